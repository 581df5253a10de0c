import math

import pytest

from gpseg.base import fields
from gpseg.base.errors import ConfigError
from gpseg.base.settings import PitchSettings

KINDS = {
    "number": fields.number(1.0, "", 0, 2000),
    "optional": fields.number(None, ""),
    "whole": fields.whole(1, "", 1, 10),
    "pitch": fields.pitch(60, ""),
    "instrument": fields.instrument(1, ""),
    "choice": fields.choice("a-b", "", ("a-b", "white")),
    "flag": fields.flag(False, ""),
}


def parse(kind, text):
    return KINDS[kind].metadata["key"].parse(text)


@pytest.mark.parametrize(
    ("kind", "text", "value"),
    [
        ("number", "e^7", math.exp(7)),
        ("number", "2000", 2000.0),
        ("optional", "Auto", None),
        ("whole", "1e1", 10),
        ("pitch", "E2", 40),
        ("instrument", "Nylon guitar", 25),
        ("instrument", "128", 128),
        ("choice", "A_B", "a-b"),
        ("flag", "Yes", True),
        ("flag", "off", False),
    ],
)
def test_values(kind, text, value):
    assert parse(kind, text) == value
    assert type(parse(kind, text)) is type(value)


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("number", "auto", "not a number"),
        ("number", "-1", "the least is 0"),
        ("number", "e^9999", "the most is 2000"),
        ("whole", "1.5", "not a whole number"),
        ("pitch", "C9", "the most is 108"),
        ("instrument", "gitar", "did you mean 'guitar'"),
        ("choice", "wite", "did you mean 'white'"),
        ("flag", "maybe", "not true or false"),
    ],
)
def test_faults(kind, text, cause):
    with pytest.raises(ValueError, match=cause):
        parse(kind, text)


def test_keys_are_checked_against_each_other():
    with pytest.raises(ConfigError, match=r"lowest \(C5\) is above highest \(C4\)"):
        PitchSettings(lowest=72, highest=60)
