import pytest

from gpseg.base.fields import parse_strings
from gpseg.music.metre import Metre
from gpseg.music.tonality import Tonality


@pytest.mark.parametrize(
    ("text", "name", "sharps"),
    [
        ("Eb major", "Eb major", -3),
        ("c♯ MINOR", "C# minor", 4),
        ("bbm", "Bb minor", -5),
        ("Bm", "B minor", 2),
        ("BM", "B major", 5),
        ("F sharp", "F# major", 6),
        ("G# major", "Ab major", -4),
    ],
)
def test_keys_are_read_as_people_write_them(text, name, sharps):
    key = Tonality.parse(text)
    assert (str(key), key.sharps) == (name, sharps)


@pytest.mark.parametrize(
    ("text", "beats", "quarters"), [("6/8", 2, 1.5), ("3/8", 3, 0.5), ("2/2", 2, 2)]
)
def test_a_metre_knows_its_beat(text, beats, quarters):
    metre = Metre.parse(text)
    assert (metre.beats, metre.quarters_per_beat, metre.of_bar(beats)) == (beats, quarters, metre)


def test_strings_are_read_by_name_or_pitch():
    assert (
        parse_strings("Drop D")
        == parse_strings("D2, A2, D3, G3, B3, 64")
        == (64, 59, 55, 50, 45, 38)
    )
    with pytest.raises(ValueError, match="E2 A2"):
        parse_strings("EADGBE")
