"""Where the notes of a played staff are written to end.

Players shorten notes, overlap them, and leave them to the pedal. So a keyboard's notes each choose
among a few ends, by a softmax that was fitted to what composers wrote. The same choice gives the
staccato marks. A sung line or a strummed guitar is simply legato, with rests only at real silences.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from gpseg.base.weights import load_weights
from gpseg.dsp.arrays import Floats, Integers, Mask
from gpseg.dsp.roll import Roll
from gpseg.dsp.running import running_mean
from gpseg.music.written_time import CROTCHET, FINEST, QUAVER
from gpseg.notation.grid import Grid

Cues = Iterator[tuple[str, Floats | Integers | Mask]]  # each cue's name, and its values

_ONSETS, _BEATS = 16, 4  # a note may end at any of the next so many
_AROUND_NOTES, _BLUR_NOTES = 16, 48  # on each side of a note
_STRETCHES = (-3, -1.2, -0.6, -0.25, 0, 0.25, 0.6, 1.2, 3)  # logs of written over played length
_FAR_SEMITONES = 24

# The rest were set by trial.
# The prices in nats of holding a note that is struck alone, which puts a rest in the other voice,
# and of holding one note of a chord.
_HOLD_PRICES = (0.3, -0.6)
_DETACHED_SHARE = 0.7  # a note that sounds for more of its value is never staccato
_EXACT, _MOST_EXACT = CROTCHET / 150, 0.6  # in ticks, and as a share of the notes
_INTO_BEAT = 0.3  # of a beat: a legato note that lasts this far into one is written through it
_BREATH_S = 0.2  # a shorter silence in a legato line is no rest


def are_meant(roll: Roll, starts: Integers, ends: Integers, grid: Grid) -> bool:
    """Whether notes were entered with these ends, and not played and then moved onto the grid.

    Then most of them sound for all of their length, or for one share of it, or for one time less.
    """
    if not len(roll):
        return False
    written, shortfalls = ends - starts, ends - grid.ticks_at(roll.offsets_s)
    usual = (0, np.median(shortfalls), written * np.median(shortfalls / written))
    is_exact = np.any([abs(shortfalls - each) < _EXACT for each in usual], axis=0)
    return bool(is_exact.mean() >= _MOST_EXACT)


def legato_ends(roll: Roll, starts: Integers, grid: Grid) -> Integers:
    """Each chord lasts until the next or, before a silence, to the end of its last beat."""
    ticks, firsts, chords = np.unique(starts, return_index=True, return_inverse=True)
    offsets_s = np.maximum.reduceat(roll.offsets_s, firsts)
    releases, following = grid.ticks_at(offsets_s), np.append(ticks[1:], grid.beats[-1])
    into = _INTO_BEAT * np.diff(grid.beats)[grid.beat_numbers(releases)]
    ends = grid.beats[grid.beat_numbers(np.maximum(releases - into, ticks)) + 1]
    silences_s = np.append(roll.onsets_s[firsts[1:]], np.inf) - offsets_s
    is_rest = (silences_s >= _BREATH_S) & (following - ends >= QUAVER)
    return np.where(is_rest, ends, following)[chords]


def likeliest_ends(
    roll: Roll, starts: Integers, grid: Grid, pedalled_s: Floats
) -> tuple[Integers, Mask]:
    """Each note's end, and whether it is staccato. The notes of a chord have two ends at most.

    The ``roll``'s notes end as their keys rise, and the pedal holds each for ``pedalled_s`` more.
    """
    options, weights = Options(roll, starts, grid), load_weights("lengths")
    is_alone = starts.searchsorted(starts, "right") - starts.searchsorted(starts) == 1
    prices = np.where(is_alone, *_HOLD_PRICES)[:, None] * (options.passed > 0)
    merits = np.where(options.is_possible, -prices, -np.inf)
    sounded = grid.ticks_at(roll.offsets_s + pedalled_s) - grid.ticks_at(roll.onsets_s)
    merits[sounded > _DETACHED_SHARE * (options.ends[:, 0] - starts), 0] = -np.inf
    for name, values in options.cues():
        merits += weights[name] * values
    chosen, order = merits.argmax(axis=1), np.lexsort((roll.pitches, starts))
    for notes in np.split(order, np.flatnonzero(np.diff(starts)) + 1):
        if np.ptp(chosen[notes]):
            lower = np.cumsum(merits[notes], axis=0)  # the merits of the lowest so many notes
            upper = np.cumsum(merits[notes[::-1]], axis=0)[-2::-1]
            last = (lower.max(axis=1) + np.append(upper.max(axis=1), 0)).argmax()
            chosen[notes] = lower[last].argmax()
            chosen[notes[last + 1 :]] = upper[min(last, len(upper) - 1)].argmax()
    ends = options.ends[np.arange(len(roll)), chosen]
    # A dotted or a long value takes no staccato mark, but is cut at the beat's next division.
    is_plain = (ends - starts <= CROTCHET) & ((ends - starts) % (3 * FINEST) != 0) | (
        (starts % FINEST != 0) | (ends % FINEST != 0)
    )
    into, division, _ = _place(starts, grid)
    cut = np.minimum(starts - into % division + division, ends)
    return np.where((chosen == 0) & ~is_plain, cut, ends), (chosen == 0) & is_plain


class Options:
    """The ends that each of a staff's notes might have. Tables are (notes, options).

    Attributes:
        ends: In ticks. The first is that of a detached note. Then come the staff's next onsets,
            the next beats, and the beat at which the chord was released.
        sounding_ends: The same, but that a detached note sounds for half of its value.
        passed: Through how many later chords the note would be held.
        is_possible: False for an option that repeats another, or holds a key through a new stroke.
    """

    def __init__(self, roll: Roll, starts: Integers, grid: Grid) -> None:
        self._roll, self._grid, self._starts = roll, grid, starts[:, None]
        ticks, self._firsts, chords = np.unique(starts, return_index=True, return_inverse=True)
        later = chords[:, None] + 1 + np.arange(_ONSETS)
        onsets = np.append(ticks, grid.beats[-1]).take(later, mode="clip")
        released = grid.ticks_at(np.maximum.reduceat(roll.offsets_s, self._firsts))[chords]
        next_beats = grid.beat_numbers(self._starts) + 1 + np.arange(_BEATS)
        last_beats = np.rint(np.interp(released, grid.beats, np.arange(len(grid.beats))))
        numbers = np.maximum.accumulate(np.c_[next_beats, last_beats.astype(int)], axis=1)
        beats = grid.beats[np.minimum(numbers, len(grid.beats) - 1)]
        self.ends = np.c_[np.minimum(onsets[:, 0], beats[:, 0]), onsets, beats]
        self.sounding_ends = np.c_[(starts + self.ends[:, 0]) / 2, self.ends[:, 1:]]
        self.passed = np.minimum(np.searchsorted(ticks, self.ends) - later[:, :1], _ONSETS - 1)
        self._chords, self._is_onset = chords, np.isin(self.sounding_ends, ticks)
        self._nearest, self._steps = _nearest_notes(chords, roll.pitches, later)
        previous, leaps = _nearest_notes(chords, roll.pitches, chords[:, None] - 1)
        earlier, onward, own = previous[:, 0], self._nearest[:, 0], np.arange(len(roll))
        # A line stops, or enters, at a note that is not the nearest to its own nearest neighbour.
        self._stops, self._enters = earlier[onward] != own, onward[earlier] != own
        self._leaps = abs(leaps[:, 0])
        middles_s = grid.seconds_at((onsets + np.c_[onsets[:, 1:], onsets[:, -1]]) / 2)
        self._is_through = roll.offsets_s[:, None] > middles_s  # as (notes, later chords)
        before = np.c_[np.full(len(roll), _FAR_SEMITONES), abs(self._steps)]
        self._closest = np.take_along_axis(np.minimum.accumulate(before, axis=1), self.passed, 1)
        is_new = (np.diff(beats, prepend=-1) > 0) & (beats <= onsets[:, -1:])
        is_new &= ~self._is_onset[:, -_BEATS - 1 :]
        is_offered = np.c_[np.ones(len(roll), bool), later < len(ticks), is_new]
        self.is_possible = is_offered & (self._closest > 0)

    def cues(self) -> Cues:
        """The cues of the softmax. Each is a table, or a column that holds for every option."""
        is_detached = np.arange(self.ends.shape[1]) == 0
        is_rest = ~self._is_onset & ~is_detached
        traits = dict(self._traits())
        for kind, is_so in (
            ("detached", is_detached),
            ("held", self.passed > 0),
            ("rest", is_rest),
        ):
            for trait, values in traits.items():
                yield f"{kind}, {trait}", is_so * values[:, None]
        for name, values in self._length_cues():
            yield name, values
            yield f"{name}, in a blur", values * traits["in a blur"][:, None]
        yield from self._line_cues()
        yield from self._metre_cues(is_detached)

    def _traits(self) -> Cues:
        """What each note is like, whatever its end."""
        roll, grid, starts = self._roll, self._grid, self._starts[:, 0]
        lengths = np.log(roll.durations_s + 0.02)
        gaps = np.log(grid.seconds_at(self.ends[:, 1]) - grid.seconds_at(starts) + 0.02)
        touch = (lengths - gaps).clip(-2, 2)  # below 0 if it is released before the next chord
        (low, shortest), (high, longest) = (
            extreme.reduceat(np.c_[roll.pitches, lengths], self._firsts)[self._chords].T
            for extreme in (np.minimum, np.maximum)
        )
        sizes = np.append(np.bincount(self._chords), 0)
        yield "any note", np.ones(len(roll))
        # A hand does not hold a key under the next one to it, nor one that is out of its reach.
        is_odd = (abs(self._steps) <= 2) | (abs(self._steps) > 12)
        yield "in a blur", np.sqrt(_around((is_odd & self._is_through).max(axis=1), _BLUR_NOTES))
        yield "among held notes", _around(self._is_through[:, 0])
        yield "overlaps", touch
        yield "those around overlap", _around(touch)
        yield "long", lengths + 1.5
        yield "longer than those around", lengths - _around(lengths)
        yield "longer than its chord", (lengths - shortest).clip(0, 1.5)
        yield "shorter than its chord", (longest - lengths).clip(0, 1.5)
        yield "top", roll.pitches == high
        yield "bottom", roll.pitches == low
        yield "above those around", ((roll.pitches - _around(roll.pitches)) / 12).clip(0, 1.5)
        yield "below those around", ((_around(roll.pitches) - roll.pitches) / 12).clip(0, 1.5)
        yield "long gap", gaps + 1.5
        yield "on a strong beat", _strength(starts, grid) / 3
        yield "its line stops", self._stops
        yield "its line enters", self._enters
        yield "lines stop around it", _around(self._stops)
        yield "the next chord is thinner", sizes[self._chords + 1] < sizes[self._chords]
        yield "before a leap", abs(self._steps[:, 0]).clip(0, 12) / 6

    def _length_cues(self) -> Cues:
        """How the written length compares with the played one."""
        written_s = self._grid.seconds_at(self.sounding_ends) - self._grid.seconds_at(self._starts)
        played_s = self._roll.durations_s[:, None]
        stretch = np.log((written_s + 0.02) / (played_s + 0.02))
        for low, high in pairwise(_STRETCHES):
            yield f"stretch from {low} to {high}", stretch.clip(low, high)
        yield "far from the release", np.log(abs(written_s - played_s) + 0.05)
        yield "chords passed", np.log1p(self.passed)
        sounded = self._is_through.sum(axis=1, keepdims=True)
        yield "chords passed, to the release", np.log1p(self.passed) * np.exp(-abs(stretch) / 0.3)
        yield (
            "passes fewer chords than it sounds through",
            np.log1p((sounded - self.passed).clip(0)),
        )

    def _line_cues(self) -> Cues:
        """Whether a held note would make a line with a note at its end, apart from the others."""
        goes_on = (self.passed > 0) & self._is_onset
        steps = abs(np.take_along_axis(self._steps, self.passed, 1))
        yield "goes on by a step", goes_on & (steps <= 2)
        for most in (2, 5):
            yield f"passes within {most} semitones", self._closest <= most
        successors = np.take_along_axis(self._nearest, self.passed, 1)
        yield "goes on to a note that enters", goes_on & self._enters[successors]
        yield "goes on as the nearest forerunner", goes_on & (steps < self._leaps[successors])
        yield "passes one chord", goes_on & (self.passed == 1)
        is_open = self._enters[self._nearest] & (abs(self._steps) < self._leaps[self._nearest])
        missed = np.take_along_axis(np.cumsum(is_open, axis=1) - is_open, self.passed, 1)
        yield "passes a note that it could lead to", missed > 0
        sides = np.cumsum(np.sign(self._steps), axis=1) - np.sign(self._steps)
        yield "passes on both sides", abs(np.take_along_axis(sides, self.passed, 1)) < self.passed

    def _metre_cues(self, is_detached: Mask) -> Cues:
        """Where the end falls in its bar, and how plainly the length can be written."""
        grid, starts, ends = self._grid, self._starts, self.ends
        strengths, own = _strength(ends, grid), _strength(starts, grid)
        for level, place in enumerate(("half beat", "beat", "bar line"), 1):
            yield f"ends on a {place}", ~is_detached & (strengths >= level)
        yield "ends as strongly as it starts", (self.passed > 0) & (strengths >= own)
        lines = np.array([bar.start for bar in grid.bars])
        yield "crosses a bar line", lines.searchsorted(ends) > lines.searchsorted(starts, "right")
        crosses = grid.beat_numbers(ends - 1) > grid.beat_numbers(starts)
        yield "crosses a beat from off one", crosses & (own < 2)
        for name, ticks in (("plain", CROTCHET), ("dotted", 3 * QUAVER)):
            is_value = np.log2((ends - starts) / ticks) % 1 == 0
            yield f"a {name} value", is_value & ~is_detached
            yield f"a {name} value, detached", is_value & is_detached


def _nearest_notes(chords: Integers, pitches: Integers, later: Integers) -> tuple[Integers, ...]:
    """The note that is nearest each note's pitch in each of its ``later`` chords, and the step."""
    keys, wanted = 1000 * chords + pitches, 1000 * later + pitches[:, None]
    order = np.argsort(keys)
    above = np.searchsorted(keys[order], wanted)
    lower, upper = order.take([above - 1, above], mode="clip")
    nearest = np.where(abs(keys[lower] - wanted) < abs(keys[upper] - wanted), lower, upper)
    return nearest, (keys[nearest] - wanted).clip(-_FAR_SEMITONES, _FAR_SEMITONES)


def _around(values: Floats | Integers | Mask, notes: int = _AROUND_NOTES) -> Floats:
    return running_mean(values.astype(float), notes, notes)


def _place(ticks: Integers, grid: Grid) -> tuple[Integers, Integers, Integers]:
    """How far each tick is into its beat, the beat's half or third, and its whole length."""
    beats = grid.beat_numbers(ticks)
    lengths = np.diff(grid.beats)[beats]
    return ticks - grid.beats[beats], lengths // np.where(lengths % (3 * FINEST), 2, 3), lengths


def _strength(ticks: Integers, grid: Grid) -> Integers:
    """3 on a bar line, 2 on another beat, 1 on a beat's half or third, and 0 elsewhere."""
    into, division, length = _place(ticks, grid)
    is_bar_line = np.isin(ticks, [bar.start for bar in grid.bars])
    return np.sum([into % division == 0, into % length == 0, is_bar_line], axis=0)
