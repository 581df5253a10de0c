"""The key of a passage, by a log-linear score of its notes and chords against each tonic and mode.

Every tonic shares the same weights, which are in ``gpseg/weights/key.json``. Arrays over the 24
keys hold the major keys from C upwards, and then the minor.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gpseg.dsp.arrays import TINY, Floats, Mask
from gpseg.dsp.roll import Roll
from gpseg.dsp.running import running_max
from gpseg.harmony.network import ROTATIONS
from gpseg.music.chords import QUALITIES, Chord
from gpseg.music.notes import Note
from gpseg.music.parts import LEAD

DEGREES = ("1", "b2", "2", "b3", "3", "4", "#4", "5", "b6", "6", "b7", "7")
# Each of these has a weight for every degree of either mode. They are the square roots of shares,
# so that a rare note or chord tells just by being there.
PROFILES = ("notes on", "early notes on", "bass on", "tune on", "major chord on", "minor chord on")
# Each of these has a weight for the tonic alone.
TONICS = ("last held bass", "first chord", "chords")
CUES = (
    *(f"{mode}: {each} {at}" for mode in ("major", "minor") for each in PROFILES for at in DEGREES),
    *(f"tune dwells on the {note}" for note in ("tonic", "third", "fifth")),
    *(f"{each} on the tonic" for each in TONICS),
    "minor",
)

# These were set by trial.
_EARLY_S, _FIRST_CHORD_S = 6.0, 2.5  # the time constants with which those two cues fade
_DWELLS_S = 2.0  # the tune dwells no more on a longer note
_LONGEST_S = 1.0  # a longer note counts no more than this, so that a pedal cannot hide a melody
_RINGS_S = 1.5  # a last chord that is held so long is surely the end of the piece
_OCTAVE_WEIGHT = 4.0  # in the last chord, a note counts this much more than its octave
_OUTER_S, _OUTER_SEMITONES = 0.5, 4  # an outer voice is this near to the extreme of its moment
_TOP_AS_TUNE = 0.15  # the weight in the tune of a top note that is not known to be the lead's
_CHORDAL = 2 / 3  # chords are trusted in full if notes overlap for this share of the time


@dataclass(frozen=True, eq=False)
class Passage:
    """The notes and chords that a key is told from.

    Attributes:
        is_lead: Whether each note is known to be the tune's.
    """

    roll: Roll
    confidences: Floats
    is_lead: Mask
    chords: Sequence[Chord]

    @classmethod
    def of(cls, notes: Sequence[Note], chords: Sequence[Chord]) -> "Passage":
        """From notes in order of onset."""
        roll, confidences = Roll.of(notes), np.array([note.confidence for note in notes])
        return cls(roll, confidences, np.array([note.part == LEAD for note in notes], bool), chords)

    @cached_property
    def weights(self) -> Floats:
        """How much each note counts, by its length and its confidence."""
        return np.sqrt(self.roll.durations_s.clip(0, _LONGEST_S)) * self.confidences**2

    def between(self, start_s: float, end_s: float) -> "Passage":
        """The notes that begin in a stretch of time, and the chords that reach into it."""
        own = slice(*np.searchsorted(self.roll.onsets_s, [start_s, end_s]))
        chords = [each for each in self.chords if each.end_s > start_s and each.start_s < end_s]
        return Passage(self.roll[own], self.confidences[own], self.is_lead[own], chords)


def key_scores(passage: Passage, weights: Mapping[str, float]) -> Floats:
    """The log odds, up to a constant, of each key of a passage that has notes."""
    return cues_of(passage) @ np.array([weights[cue] for cue in CUES])


def cues_of(passage: Passage) -> Floats:
    """The `CUES` of each key, as (24, cues)."""
    found = _of_notes(passage) | _of_chords(passage)
    above = {name: (each - each.mean())[ROTATIONS] for name, each in found.items()}
    by_mode = np.kron(np.eye(2), np.hstack([above[name] for name in PROFILES]))
    shared = [
        [above["dwells"][:, [0, third, 7]], *(above[name][:, 0] for name in TONICS)]
        for third in (4, 3)
    ]
    return np.column_stack(
        [by_mode, np.vstack([*map(np.column_stack, shared)]), np.arange(24) > 11]
    )


def _of_notes(passage: Passage) -> dict[str, Floats]:
    """The share of each pitch class among the notes of each kind."""
    roll = passage.roll
    first_s, last_s = roll.onsets_s[[0, -1]]

    def shares(counted: Floats | Mask | float) -> Floats:
        totals = np.bincount(roll.pitches % 12, passage.weights * counted, 12)
        return totals / (totals.sum() + TINY)

    lowness = _OCTAVE_WEIGHT ** ((roll.pitches.min() - roll.pitches) / 12)
    tune = passage.is_lead + _TOP_AS_TUNE * _is_outer(passage, 1)
    ringing = min((roll.offsets_s.max() - last_s) / _RINGS_S, 1)
    return {
        "notes on": np.sqrt(shares(1)),
        "bass on": np.sqrt(shares(_is_outer(passage, -1))),
        "early notes on": np.sqrt(shares(np.exp((first_s - roll.onsets_s) / _EARLY_S))),
        "tune on": np.sqrt(shares(tune)),
        "dwells": np.sqrt(shares(tune * roll.durations_s.clip(0, _DWELLS_S) ** 1.5)),
        "last held bass": ringing * shares((roll.offsets_s > last_s) * lowness),
    }


def _of_chords(passage: Passage) -> dict[str, Floats]:
    """The share of the time that each root has. A solo's chords are guesses, and count little."""
    roll, chords = passage.roll, passage.chords
    first_s, end_s = roll.onsets_s[0], roll.offsets_s.max()
    spans_s = np.reshape([(each.start_s, each.end_s) for each in chords], (-1, 2))
    spans_s = spans_s.clip(first_s, end_s)
    roots = np.array([7 * each.root % 12 for each in chords], int)
    triads = np.array([" ".join(QUALITIES[each.quality][1].split()[:3]) for each in chords], str)

    def by_root(growing: Floats, counted: Mask | bool = True) -> Floats:
        return np.bincount(roots, np.diff(growing)[:, 0] * counted, 12).astype(float)

    played = spans_s / (end_s - first_s + TINY)
    found = {
        "major chord on": np.sqrt(by_root(played, triads == "1 3 5")),
        "minor chord on": np.sqrt(by_root(played, triads == "1 b3 5")),
        "chords": by_root(played),
        "first chord": by_root(-np.exp((first_s - spans_s) / _FIRST_CHORD_S)),
    }
    trust = min(_overlapping(roll) / _CHORDAL, 1)
    return {name: trust * each for name, each in found.items()}


def _is_outer(passage: Passage, direction: int) -> Mask:
    """Whether each note is among the highest of its moment or, for direction -1, the lowest.

    A doubtful note, such as a stray overtone, does not hide the voice beside it.
    """
    roll, is_likely = passage.roll, passage.confidences > 0.5
    moments = ((roll.onsets_s - roll.onsets_s[0]) / _OUTER_S).astype(int)
    heights, extremes = direction * roll.pitches, np.full(moments[-1] + 1, -np.inf)
    np.maximum.at(extremes, moments[is_likely], heights[is_likely])
    return heights >= running_max(extremes, 1, 1)[moments] - _OUTER_SEMITONES


def _overlapping(roll: Roll) -> float:
    """Of the time for which any note sounds, the share for which two or more do."""
    times_s = np.append(roll.onsets_s, roll.offsets_s)
    order = np.argsort(times_s, kind="stable")
    counts, lengths_s = np.cumsum(np.where(order < len(roll), 1, -1))[:-1], np.diff(times_s[order])
    return float(lengths_s @ (counts > 1) / (lengths_s @ (counts > 0) + TINY))
