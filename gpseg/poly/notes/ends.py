"""Where each note ends.

A note that has lasted until a frame has a chance of ending there: its hazard, as survival analysis
calls it. The log odds of that are a weighted sum of the cues in `cues.ending`, whose weights
`training.ends` fits. A note ends at the latest when its pitch is struck again.
"""

from collections.abc import Callable

import numpy as np

from gpseg.base.threads import thread_map
from gpseg.base.weights import load_weights
from gpseg.dsp.arrays import Floats, Integers, logistic, split
from gpseg.poly.notes.cues.ending import Cues, Scene
from gpseg.poly.notes.weights import Table

SHORTEST_FRAMES = 2

_FIRST_LOOK_FRAMES, _LONGEST_LOOK_FRAMES = 16, 256  # most notes are short, so the look starts so
_MOST_NOTES = 1000  # at a time
_OVER = 0.03  # the chance of still sounding, below which a note is followed no further

# Slight hazards would add up to the end of any drone, so an old note that sounds plainly is spared
# them. These and the merits were set by trial.
_OLD_FRAMES, _SLIGHT, _PLAIN = 100, 0.02, -0.5

# An end is worth the sum of these merits, for each share of the length within which it is right.
_MERITS = {0.0: 0.1, 0.1: 0.4, 0.2: 1.0}
_BRIEF_FRAMES = 12  # a shorter note's end need be no more exact than this one's

Judge = Callable[[Cues], Floats]  # gives the log odds of each frame's hazard


def weighted_sum(cues: Cues, weights: Table | None = None) -> Floats:
    """The default method's `Judge`. The weight ``fade, dry`` is that of one cue times the other."""
    total = np.zeros_like(cues["fade"])
    for name, weight in (weights or load_weights("ends")["hazard"]).items():
        cue, _, other = name.partition(", ")
        total += cues[cue] * (weight * cues[other] if other else weight)
    return total


def lengths(
    scene: Scene, notes: Integers, room: Integers, judge: Judge, frame_cost: float = 0.0
) -> Integers:
    """The length in frames of each of some candidates, up to its ``room``.

    Args:
        frame_cost: What each frame of a note costs, in log odds.
    """
    found = np.zeros(len(notes), np.int64)

    def follow(some: range) -> None:
        pending, survival = np.array(some), np.ones((SHORTEST_FRAMES + 1, len(some)), np.float32)
        while len(pending):
            age = len(survival) - 1
            ages = range(age, age + min(max(age, _FIRST_LOOK_FRAMES), _LONGEST_LOOK_FRAMES))
            cues = scene.cues(notes[pending], room[pending], ages)
            lasts = logistic(-judge(cues))
            if age > _OLD_FRAMES:
                lasts[(lasts > 1 - _SLIGHT) & (cues["level"] > _PLAIN)] = 1
            lasts *= np.array(ages)[:, None] < room[pending]
            survival = np.vstack([survival, survival[-1] * np.cumprod(lasts, axis=0)])
            is_over = survival[-1] < (_OVER if frame_cost >= 0 else _OVER**4)
            found[pending[is_over]] = _best(-np.diff(survival[:, is_over], axis=0), frame_cost)
            pending, survival = pending[~is_over], survival[:, ~is_over]

    list(thread_map(follow, split(range(len(notes)), _MOST_NOTES)))
    return found.clip(SHORTEST_FRAMES, room)


def _best(chances: Floats, frame_cost: float) -> Integers:
    """From the chances of (lengths, notes), the length of each with the most expected merit."""
    ages = np.arange(len(chances))
    if frame_cost:
        logs = np.log(chances, where=chances > 0, out=np.full_like(chances, -np.inf))
        logs -= frame_cost * ages[:, None]
        chances = np.exp(logs - logs.max(axis=0))
    below, merits = np.cumsum(np.pad(chances, ((1, 0), (0, 0))), axis=0), np.zeros_like(chances)
    for share, merit in _MERITS.items():
        reach = (share * np.maximum(ages, _BRIEF_FRAMES)).astype(int)
        stop, first = (
            below.take(edge, 0, mode="clip") for edge in (ages + reach + 1, ages - reach)
        )
        merits += merit * (stop - first)
    return merits.argmax(axis=0)
