"""A string and a fret for each note: the easiest path of the left hand along the neck.

A state is a way to stop one chord, with the fret under the first finger. States and moves are
priced by a log-linear model, fitted to guitarists' own choices.
"""

from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import numpy as np

from gpseg.base.weights import load_weights
from gpseg.dsp.arrays import Floats, Integers, Mask
from gpseg.dsp.roll import Roll
from gpseg.dsp.viterbi import cheapest_path
from gpseg.notation.positions import MILD_PULL, pull_to_nut

FRETS = 24
STATE_CUES = (
    "open string", "open string up the neck", "first finger stretched back", "first finger",
    "second finger", "third finger", "fourth finger", "fourth finger stretched",
    "height of a note", "height of a note squared", "height of a chord",
    "height of a chord squared",
    "note on the top string", "note on the second string", "note on the bottom string",
    "chord on the top string", "chord on the bottom string", "high on a low string",
    "span", "span squared", "skipped string", "crossed strings", "barre", "too few fingers",
)  # fmt: skip
MOVE_CUES = (
    "shift", "frets shifted", "frets shifted in haste", "strings crossed", "same string",
    "pitch changes string", "ringing note stopped",
)  # fmt: skip

_WIDEST_SPAN = 4  # frets from the lowest finger to the highest
_HIGHEST_POSITION = FRETS - 3
_MOST_SHAPES = 40  # of one chord, from the lowest on the neck
_LEAST_IN_SHAPE = 3  # notes; fewer are fingered as suits their neighbours
_HASTE_S = 0.2  # a shift with this long to spare costs half as much as one with none
_RINGS_S = 0.06  # a note that lasts this long into the next chord is still wanted
_SILENT = -1  # the fret and the pitch of a string that is not played

# Set by trial.
_STOPPING = 2  # frets: what stopping a string at all is worth
_UNUSUAL = 30.0  # nats for a chord that is not in its commonest shape
_LEFT_OUT = 8.0  # nats a note

Grip = tuple[tuple[int, int], ...]  # a chord's pitches from the lowest, each with its string


@dataclass(frozen=True, eq=False)
class States:
    """The ways to play one chord.

    Attributes:
        pitches: What each string sounds in each state, or -1, as (states, strings).
        positions: The fret under the first finger.
        frets: The sum of the frets of each, with `_STOPPING` more for each stopped string.
        cues: The `STATE_CUES` of each.
    """

    pitches: Integers
    positions: Integers
    frets: Integers
    cues: Floats

    def costs(self, pull: float) -> Floats:
        """Each state's fitted cost in nats, and ``pull`` more for each fret of each note."""
        fitted = load_weights("fingering")["state"]
        return self.cues @ [fitted[cue] for cue in STATE_CUES] + pull * self.frets

    def grip(self, state: int) -> Grip:
        """Which string sounds each pitch in a state."""
        sounded = enumerate(self.pitches[state].tolist(), 1)
        return tuple(sorted((pitch, string) for string, pitch in sounded if pitch != _SILENT))

    def hold(self, grip: Grip) -> Mask:
        """Which states have that grip."""
        return (self.pitches[:, [n - 1 for _, n in grip]] == [p for p, _ in grip]).all(axis=1)


@dataclass(frozen=True, eq=False)
class Step:
    """A chord's states, the time since the last chord, and that chord's pitches that still ring."""

    states: States
    gap_s: float
    ringing: list[int]


def finger(
    roll: Roll,
    chords: Sequence[Sequence[int]],
    strings: tuple[int, ...],
    doubtful: Container[int] = (),
) -> Integers:
    """Each note's string, from 1, or 0 if it is out of range or does not fit its chord.

    Args:
        chords: The indices of the notes that are struck together, in order of time.
        strings: The pitches of the open strings, from string 1.
        doubtful: Notes that may be another's overtones. The hand's path is found without them, so
            that one false note does not move a whole passage up the neck.
    """
    chosen = np.zeros(len(roll), np.int64)
    if has_drone(strings):
        chosen[roll.pitches == strings[-1]] = len(strings)
        stopped = ([note for note in notes if not chosen[note]] for notes in chords)
        return chosen + finger(roll, list(filter(None, stopped)), strings[:-1], doubtful)
    sure = [[note for note in notes if note not in doubtful] or notes for notes in chords]
    steps = steps_of(roll, sure, strings)
    move_costs = np.array([load_weights("fingering")["move"][cue] for cue in MOVE_CUES])
    pull = pull_to_nut(roll, sure, strings)

    def moves(before: Step, step: Step) -> Floats:
        cues = move_cues(before.states, step)
        return (move_costs @ cues.reshape(len(cues), -1)).reshape(cues.shape[1:])

    def decode(costs: list[Floats]) -> list[int]:
        return cheapest_path(costs, lambda at: moves(*steps[at - 1 : at + 1]))

    path = decode(costs := [step.states.costs(pull) for step in steps])
    grips = [step.states.grip(state) for step, state in zip(steps, path, strict=True)]
    usual = _commonest(grips)  # a second pass holds each chord to this, and its neighbours follow
    if any(each not in ((), grip) for each, grip in zip(usual, grips, strict=True)):
        unusual = (~step.states.hold(grip) for step, grip in zip(steps, usual, strict=True))
        path = decode([own + _UNUSUAL * each for own, each in zip(costs, unusual, strict=True)])
    for notes, fewer, step, state in zip(chords, sure, steps, path, strict=True):
        string_of = dict(step.states.grip(state))
        if len(fewer) < len(notes):  # fit the doubtful notes in, as near to that state as may be
            (whole,) = steps_of(roll, [notes], strings)
            best = (whole.states.costs(pull) + moves(step, whole)[state]).argmin()
            string_of = dict(whole.states.grip(int(best)))
        chosen[notes] = [string_of.get(pitch, 0) for pitch in roll.pitches[notes].tolist()]
    return chosen


def has_drone(strings: tuple[int, ...]) -> bool:
    """Whether the last string is a banjo's short fifth, which is only ever played open."""
    return len(strings) == 5 and strings[-1] > strings[0]


def difficulty(pitches: Sequence[int], strings: tuple[int, ...]) -> float:
    """The cost in nats of a chord's easiest shape, and of any notes that it leaves out."""
    if has_drone(strings):
        return difficulty([pitch for pitch in pitches if pitch != strings[-1]], strings[:-1])
    kept = _playable(list(pitches), strings)
    easiest = float(_states(kept, strings).costs(MILD_PULL).min())
    return easiest + _LEFT_OUT * (len(pitches) - len(kept))


def _commonest(grips: Sequence[Grip]) -> list[Grip]:
    """How each chord's pitches are most often held.

    One of too few notes, or one that is part of a fuller chord, gets the empty grip, which every
    state has: it is left to follow its neighbours.
    """
    usual = {frozenset(dict(grip)): grip for grip, _ in reversed(Counter(grips).most_common())}
    for pitches in list(usual):
        for size in range(_LEAST_IN_SHAPE, len(pitches)):
            usual |= dict.fromkeys(map(frozenset, combinations(pitches, size)), ())
    return [usual[frozenset(dict(grip))] if len(grip) >= _LEAST_IN_SHAPE else () for grip in grips]


def steps_of(roll: Roll, chords: Sequence[Sequence[int]], strings: tuple[int, ...]) -> list[Step]:
    """A `Step` for each chord. One that no hand can stop loses its softest notes."""
    pitches, velocities = roll.pitches.tolist(), roll.velocities.tolist()
    steps, last_s = [], -np.inf
    last: Sequence[int] = ()
    for notes in chords:
        loudest_first = sorted(notes, key=lambda note: -velocities[note])
        wanted = list(dict.fromkeys(pitches[note] for note in loudest_first))
        now_s = float(roll.onsets_s[notes[0]])
        ringing = [pitches[note] for note in last if roll.offsets_s[note] > now_s + _RINGS_S]
        states = _states(_playable(wanted, strings), strings)
        steps.append(Step(states, max(now_s - last_s, 0), ringing))
        last, last_s = notes, now_s
    return steps


def move_cues(before: States, step: Step) -> Floats:
    """The `MOVE_CUES` from each state of one chord to each of the next, as (cues, from, to)."""
    after = step.states
    old, new = before.pitches, after.pitches
    shift = np.abs(before.positions[:, None] - after.positions)
    was_used, is_used = old >= 0, new >= 0
    numbers = np.arange(old.shape[1])
    centres = [used @ numbers / max(used[0].sum(), 1) for used in (was_used, is_used)]
    is_kept = (old[:, None] == new) & is_used
    rings = (old[:, :, None] == step.ringing).any(axis=2)
    shared = len(set(old[0].tolist()) & set(new[0].tolist()) - {_SILENT})
    crossed = np.abs(centres[0][:, None] - centres[1])
    cues = {
        "shift": shift > 0,
        "frets shifted": shift,
        "frets shifted in haste": shift / (1 + step.gap_s / _HASTE_S),
        "strings crossed": crossed,
        "same string": crossed == 0,
        "pitch changes string": shared - is_kept.sum(axis=2),
        "ringing note stopped": (rings[:, None] & is_used & ~is_kept).sum(axis=2),
    }
    return np.array([cues[name] for name in MOVE_CUES], float)


def _playable(wanted: list[int], strings: tuple[int, ...]) -> tuple[int, ...]:
    """As many of the pitches as one hand can stop together, preferring the earlier."""
    whole = tuple(sorted(wanted))
    if len(whole) <= len(strings) and _shapes(whole, strings):
        return whole
    kept: tuple[int, ...] = ()
    for pitch in wanted:
        if _shapes(more := tuple(sorted((*kept, pitch))), strings):
            kept = more
    return kept


@lru_cache(maxsize=4096)
def _shapes(pitches: tuple[int, ...], strings: tuple[int, ...]) -> list[tuple[int, ...]]:
    """Every way to put the pitches on different strings within a hand's span, as frets a string."""
    if not pitches:
        return [(_SILENT,) * len(strings)]
    shapes = []
    for shape in _shapes(pitches[:-1], strings):
        for string, open_pitch in enumerate(strings):
            fret = pitches[-1] - open_pitch
            if shape[string] == _SILENT and 0 <= fret <= FRETS:
                stopped = [each for each in (*shape, fret) if each > 0] or [0]
                if max(stopped) - min(stopped) <= _WIDEST_SPAN:
                    shapes.append((*shape[:string], fret, *shape[string + 1 :]))
    return shapes


@lru_cache(maxsize=4096)
def _states(pitches: tuple[int, ...], strings: tuple[int, ...]) -> States:
    """Each of a chord's shapes, in each position from which the hand can reach it."""
    rows = []
    for shape in sorted(_shapes(pitches, strings), key=max)[:_MOST_SHAPES]:
        stopped = [fret for fret in shape if fret > 0]
        lowest = max(max(stopped, default=0) - _WIDEST_SPAN, 1)
        highest = min(min(stopped, default=FRETS) + 1, _HIGHEST_POSITION)
        rows += [(*shape, position) for position in range(lowest, highest + 1)]
    table = np.array(rows)
    frets, positions = table[:, :-1], table[:, -1]
    sounded = np.where(frets >= 0, frets + strings, _SILENT)
    cues = _state_cues(frets, positions, sounded, strings)
    return States(sounded, positions, ((frets > 0) * (frets + _STOPPING)).sum(axis=1), cues)


def _state_cues(
    frets: Integers, positions: Integers, sounded: Integers, strings: tuple[int, ...]
) -> Floats:
    """The `STATE_CUES` as (states, cues). ``frets`` and ``sounded`` are (states, strings)."""
    is_used, is_stopped = frets >= 0, frets > 0
    count = is_used.sum(axis=1)
    is_note, is_chord, height = count == 1, count > 1, positions / 5
    lowest = np.where(is_stopped, frets, FRETS).min(axis=1)
    span = np.maximum(frets.max(axis=1) - lowest, 0)
    at_lowest = (is_stopped & (frets == lowest[:, None])).sum(axis=1)
    is_inside = (is_used.cumsum(axis=1) > 0) & (is_used[:, ::-1].cumsum(axis=1)[:, ::-1] > 0)
    lowest_so_far = np.minimum.accumulate(np.where(is_used, sounded, 128), axis=1)
    is_in_order = np.minimum.accumulate(strings) == strings  # a ukulele's fourth string is not
    opens = (frets == 0).sum(axis=1)

    def stopped_at(reach: int) -> Integers:
        """How many strings are stopped so many frets above the first finger."""
        return (is_stopped & (frets - positions[:, None] == reach)).sum(axis=1)

    cues = {
        "open string": opens,
        "open string up the neck": opens * height,
        "first finger stretched back": stopped_at(-1),
        "first finger": stopped_at(0),
        "second finger": stopped_at(1),
        "third finger": stopped_at(2),
        "fourth finger": stopped_at(3),
        "fourth finger stretched": stopped_at(4),
        "height of a note": is_note * height,
        "height of a note squared": is_note * height**2,
        "height of a chord": is_chord * height,
        "height of a chord squared": is_chord * height**2,
        "note on the top string": is_note & is_used[:, 0],
        "note on the second string": is_note & is_used[:, 1],
        "note on the bottom string": is_note & is_used[:, -1],
        "chord on the top string": is_chord & is_used[:, 0],
        "chord on the bottom string": is_chord & is_used[:, -1],
        "high on a low string": np.maximum(frets - 7, 0) @ np.linspace(0, 1, frets.shape[1]) / 3,
        "span": span,
        "span squared": span**2 / 4,
        "skipped string": (is_inside & ~is_used).sum(axis=1),
        "crossed strings": (is_in_order & (sounded > lowest_so_far)).sum(axis=1),
        "barre": np.maximum(at_lowest - 1, 0),
        "too few fingers": np.maximum(is_stopped.sum(axis=1) - at_lowest - 3, 0),
    }
    return np.column_stack([cues[name] for name in STATE_CUES])
