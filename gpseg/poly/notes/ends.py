"""Where each note ends.

Every frame after the onset is a possible end. Its score is the sum of what the frames before it
gain by being in the note, plus what speaks for an end just there. That makes a small conditional
random field, whose weights `training.log_linear` fits to the ends of labelled notes.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial, reduce

import numpy as np

from gpseg.base.threads import thread_map
from gpseg.dsp.arrays import Floats, Integers, Mask, split
from gpseg.dsp.running import running_max, running_mean, shifted
from gpseg.poly.notes.analysis import Analysis
from gpseg.poly.notes.weights import SHIPPED, NoteWeights, Table

SHORTEST_FRAMES = 2

_FIRST_LOOK_FRAMES, _LOOK_GROWTH = 48, 4  # most notes are short, so the look starts so
_PAST_FRAMES = 6  # beyond a look, which its last frames' cues need
_MOST_CELLS = 40_000  # notes times frames, at a time
_LOST = 1.5  # log odds behind its best, after which a note cannot come back
_SILENT = 0.01  # of the reference level
_FAINT = -2.5  # nepers, below which a level counts against a frame anew
_AUDIBLE = -2.3  # nepers: the weights know no old notes, so such a note must keep above this level
_GONE = -4.0  # nepers below its peak: a note is over, whatever the cues say
_RECENT_FRAMES = 8
_OLD_FRAMES = 100  # past this age a note is no likelier to end
_STEP = 5  # semitones: how far a part usually moves at most


@dataclass(frozen=True, eq=False)
class UnendedNotes:
    """Notes whose onsets are settled.

    Attributes:
        chosen: Their indices among the candidates.
        room: For each, the frames until its pitch is struck again or the recording ends.
    """

    analysis: Analysis
    chosen: Integers
    room: Integers

    @cached_property
    def starts(self) -> Integers:
        """For each frame, a bit for each five semitones in which some note begins about then."""
        found = self.analysis.candidates
        bits = np.zeros(len(self.analysis.reference) + 2, np.int64)
        for step in (0, 1, 2):
            registers = 1 << (found.pitch[self.chosen] // _STEP + 1)
            np.bitwise_or.at(
                bits, np.minimum(found.frame[self.chosen] + step, len(bits) - 1), registers
            )
        return bits[1:-1]

    def cues(self, notes: Integers, look: int) -> dict[str, Floats]:
        """For some notes, arrays that broadcast to (``look`` frames from the onset, notes)."""
        analysis, found = self.analysis, self.analysis.candidates
        index, ages = self.chosen[notes], np.arange(look + _PAST_FRAMES)[:, None]
        pitch, (count, width) = found.pitch[index], analysis.levels.shape
        frames = np.minimum(found.frame[index] + ages, count - 1)
        reference = analysis.reference[frames]

        def level(semitones: int) -> Floats:
            cells = frames * width + (pitch + semitones).clip(0, width - 1)
            return analysis.levels.take(cells).astype(np.float32) + _SILENT * reference[0]

        own = level(0)
        smooth = np.log(running_mean(own, 1, 1))
        starts = self.starts[frames]
        cues = {
            "fade": np.maximum(np.log(own / np.maximum.accumulate(own)), _GONE),
            "level": np.log(own / reference),
            "drop": np.log(own / running_max(own, _RECENT_FRAMES, 0)),
            "leakage": np.log1p(np.maximum(level(-1), level(1)) / own),
            "age": np.log1p(np.minimum(ages, _OLD_FRAMES), dtype=np.float32),
            "fall": shifted(smooth, -2) - shifted(smooth, 2),
            "fall ahead": shifted(smooth, 1) - shifted(smooth, 5),
            "new note": (starts > 0).astype(np.float32),
            "new note near": ((starts >> (pitch // _STEP)) & 7 > 0).astype(np.float32),
            "no more room": (ages == self.room[notes]).astype(np.float32),
        }
        cues["faint"] = np.minimum(cues["level"] - _FAINT, 0)
        cues["cut off"] = cues["no more room"] * cues["fade"]
        return {name: cue[:look] for name, cue in cues.items()} | {
            "octaves": (pitch[None] / 12 - 3).astype(np.float32),
            "always": np.ones((1, len(notes)), np.float32),
        }

    def traits(self, notes: Integers) -> Floats:
        return self.analysis.candidates.traits[self.chosen[notes]].astype(np.float32)


# From the cues and traits of `UnendedNotes` to what each frame gains in the note, and as its end.
Judge = Callable[[Mapping[str, Floats], Floats], tuple[Floats, Floats]]


def terms(names: Iterable[str], cues: Mapping[str, Floats], traits: Floats) -> list[Floats]:
    """What each weight multiplies. ``fade, sustained`` is that cue times that trait."""
    return [cues[cue] * factor for cue, factor in _factors(names, traits)]


def weighted_sums(
    cues: Mapping[str, Floats], traits: Floats, weights: NoteWeights = SHIPPED
) -> tuple[Floats, Floats]:
    """The default method's `Judge`: each table's weights times their `terms`, summed."""

    def total(table: Table) -> Floats:
        slopes: dict[str, Floats] = {}  # gathered by cue, since the cues are the large arrays
        for (cue, factor), weight in zip(_factors(table, traits), table.values(), strict=True):
            slopes[cue] = slopes.get(cue, 0) + weight * factor
        return reduce(np.add, (cues[cue] * slope for cue, slope in slopes.items()))

    return total(weights.in_note), total(weights.at_end)


def _factors(names: Iterable[str], traits: Floats) -> list[tuple[str, Floats]]:
    """For each weight's name, its cue's name and each note's trait, or 1 if it names none."""
    factors = {"": np.ones_like(traits[:, 0]), "sustained": traits[:, 0], "dry": traits[:, 1]}
    return [(cue, factors[trait]) for cue, _, trait in (name.partition(", ") for name in names)]


def lengths(unended: UnendedNotes, judge: Judge, frame_cost: float) -> Integers:
    """Each note's length in frames, when each frame costs ``frame_cost`` in log odds."""

    def within(look: int, notes: Integers) -> tuple[Integers, Mask]:
        """The notes' lengths if none is longer than ``look`` frames, and which of them may be."""
        cues = unended.cues(notes, look)
        gains, ends = judge(cues, unended.traits(notes))
        gains = gains - frame_cost - (cues["fade"] <= _GONE)
        gains[_OLD_FRAMES:] = np.minimum(gains, cues["level"] - _AUDIBLE)[_OLD_FRAMES:]
        totals = np.cumsum(gains, axis=0) - gains
        is_lost = np.logical_or.accumulate(np.maximum.accumulate(totals) - totals > _LOST)
        ages = np.arange(look)[:, None]
        is_possible = (ages >= SHORTEST_FRAMES) & (ages <= unended.room[notes]) & ~is_lost
        return _likeliest(np.where(is_possible, totals + ends, -1e9)), is_possible[-1]

    found = np.zeros(len(unended.chosen), np.int64)
    pending, look = np.arange(len(found)), _FIRST_LOOK_FRAMES
    while len(pending):
        parts = [pending[part] for part in split(range(len(pending)), max(_MOST_CELLS // look, 1))]
        results = thread_map(partial(within, look), parts)
        found[pending], is_open = map(np.concatenate, zip(*results, strict=True))
        pending, look = pending[is_open], look * _LOOK_GROWTH
    return np.maximum(found, SHORTEST_FRAMES)


def _likeliest(scores: Floats) -> Integers:
    """The posterior median of each column's frame, which a lone spike cannot draw far away."""
    mass = np.cumsum(np.exp(scores - scores.max(axis=0)), axis=0)
    return (mass < mass[-1] / 2).sum(axis=0)
