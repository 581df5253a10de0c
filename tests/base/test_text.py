import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpseg.base.text import note_name, parse_number, parse_pitch, parse_time, shorten, suggestion


@pytest.mark.parametrize(
    ("text", "mark", "number"),
    [
        ("0,5", None, 0.5),
        ("0,075", None, 0.075),
        (" −2 ", None, -2),
        ("1,5E3", None, 1500),
        ("１２", None, 12),
        ("1.234", None, 1.234),
        ("1.234", ",", 1234),
        ("1,234", ",", 1.234),
        ("1,234", ".", 1234),
        ("1,234,567", None, 1234567),
        ("1,234.5", None, 1234.5),
        ("1.234,5", None, 1234.5),
        ("1\u202f234,5", None, 1234.5),
        ("1’234.5", None, 1234.5),
    ],
)
def test_numbers(text, mark, number):
    assert parse_number(text, mark) == number


@pytest.mark.parametrize(
    "text",
    ["", "nan", "inf", "1e999", "1,234", "1,2,3", "1.2.3", "12 34", "0x10", "10²", "5%", "-"],
)
def test_what_is_not_surely_a_number(text):
    with pytest.raises(ValueError, match=r"not a number|ambiguous"):
        parse_number(text)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_float_reads_back(number):
    assert parse_number(repr(number)) == number
    assert parse_number(repr(number).replace(".", ","), ",") == number


def test_pitches():
    assert [parse_pitch(text) for text in ("C4", "Bb3", "bb3", "f♯4", "60.5")] == [
        60,
        58,
        58,
        66,
        60.5,
    ]
    assert all(parse_pitch(note_name(pitch)) == pitch for pitch in range(128))
    with pytest.raises(ValueError, match="such as E2"):
        parse_pitch("H2")


def test_times():
    times = {"65": 65, "1:05": 65, " 0:01,250": 1.25, "90:00.5": 5400.5, "1:02:03": 3723}
    assert {text: parse_time(text) for text in times} == times
    for text in ("1:5", "1:75", "1:", ":05", "-1:05", "1:2:3:04", "1.5:00"):
        with pytest.raises(ValueError, match="not a time"):
            parse_time(text)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("violin", None), ("min_duration", None), ("duration", None), ("bassoon", None),
        ("VOICE", "voice"), ("cvs", "csv"), ("midi", "mid"), ("xml", "musicxml"),
        ("iter", "iterations"),
    ],
)  # fmt: skip
def test_only_a_near_word_is_suggested(typed, meant):
    known = ["voice", "iterations", "bass", "csv", "mid", "musicxml"]
    assert suggestion(typed, known) == (f"; did you mean {meant!r}?" if meant else "")


def test_hints():
    assert suggestion("gama", ["alpha", "gamma"]) == "; did you mean 'gamma'?"
    assert suggestion("xyz", ["alpha", "gamma"]) == ""
    assert (shorten("abcdef", 6), shorten("abcdefg", 6)) == ("abcdef", "abc...")
