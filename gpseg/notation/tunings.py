"""The strings of a fretted instrument, where the user has not named them."""

import re
from collections import Counter

import numpy as np

from gpseg.base.fields import parse_strings
from gpseg.dsp.roll import Roll
from gpseg.music.instruments import BANJO, BASSES, GUITARS
from gpseg.music.parts import Part
from gpseg.music.score import Fretboard
from gpseg.notation.fingering import difficulty

# Each instrument's tunings, from the commonest. The last is the lowest. A part is taken for the
# first of these that its name holds, so the longer names come first.
_TUNINGS = {
    "tenor banjo": ["tenor-banjo", "G2 D3 A3 E4"],
    "banjo": ["banjo", "G4 C3 G3 B3 D4", "G4 C3 G3 C4 D4", "guitar"],
    "baritone uk": ["baritone-ukulele"],
    "ukulele": ["ukulele", "G3 C4 E4 A4", "baritone-ukulele"],
    "mandolin": ["mandolin", "G2 D3 A3 E4"],
    "bass guitar": [
        "bass", "Eb1 Ab1 Db2 Gb2", "D1 A1 D2 G2", "five-string-bass", "A0 E1 A1 D2 G2",
    ],
    "guitar": [
        "guitar", "half-step-down", "drop-d", "whole-step-down", "dadgad", "open-g", "open-d",
        "Db2 Ab2 Db3 Gb3 Bb3 Eb4", "C#2 F#2 B2 E3 G#3 C#4", "C2 G2 C3 F3 A3 D4",
        "C2 F2 Bb2 Eb3 G3 C4", "seven-string", "B1 F#2 B2 E3 G#3 C#4", "B1 E2 A2 D3 F#3 B3",
        "A1 E2 A2 D3 G3 B3 E4", "F#1 B1 E2 A2 D3 G3 B3 E4", "E1 B1 E2 A2 D3 G3 B3 E4",
    ],
}  # fmt: skip
_OTHER_NAMES = {r"\buke\b|ukelele": "ukulele", r"(electric|e\.?) ?bass\b": "bass guitar"}

_LEAST_NOTES, _LEAST_SHARE = 3, 0.02  # fewer notes below the lowest string are taken for slips
_MOST_CHORDS = 40  # the commonest, by which a tuning is judged
_RARER = 0.25  # nats a chord that a tuning must save over a commoner one; set by trial


def fretboard_of(part: Part, roll: Roll) -> Fretboard | None:
    """The part's own strings, or those that suit its instrument and notes. None if it has no frets.

    The standard tuning serves unless enough notes lie below it. Then, of the tunings that reach
    them, the commonest is taken, unless another makes the chords clearly easier.
    """
    if part.strings:
        return Fretboard(part.strings, part.capo)
    if not (instrument := _instrument(part)):
        return None
    standard, *others = tunings = [parse_strings(name) for name in _TUNINGS[instrument]]
    pitches = roll.pitches - part.capo
    below = np.sort(pitches[(pitches < min(standard)) & (pitches >= min(tunings[-1]))])
    if len(below) < max(_LEAST_NOTES, _LEAST_SHARE * len(pitches)):
        return Fretboard(standard, part.capo)
    lowest = below[len(below) // 10]
    struck = np.split(pitches, np.flatnonzero(np.diff(roll.chords())) + 1)
    chords = Counter(tuple(sorted(set(chord.tolist()))) for chord in struck)
    common, counts = zip(*chords.most_common(_MOST_CHORDS), strict=True)
    reaching = [strings for strings in others if min(strings) <= lowest]
    costs = [
        np.average([difficulty(c, strings) if len(c) > 1 else 0 for c in common], weights=counts)
        + _RARER * (np.log2(1 + place) + 2 * (lowest - min(strings)))
        for place, strings in enumerate(reaching)
    ]
    return Fretboard(reaching[np.argmin(costs)], part.capo)


def _instrument(part: Part) -> str | None:
    """One of `_TUNINGS`. A name counts if the program is plucked, or is the piano of a default."""
    program = part.program or 1
    if program in BASSES:
        return "bass guitar"
    if program not in (1, *GUITARS, BANJO):
        return None
    name = " ".join(re.split(r"[\s_-]+", part.name.casefold()))
    for pattern, usual in _OTHER_NAMES.items():
        name = re.sub(pattern, usual, name)
    by_program = {1: None, BANJO: "banjo"}.get(program, "guitar")
    return next((instrument for instrument in _TUNINGS if instrument in name), by_program)
