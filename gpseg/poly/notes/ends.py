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

_LOOK_FRAMES, _LOOK_CELLS = (10, 256), 6000  # the fewer notes are left, the further each look goes
_MOST_NOTES = 2000  # at a time
_OVER = 0.05  # the chance of still sounding, below which a note is followed no further

# These and the merits were set by trial.
_OLD_FRAMES, _SLIGHT, _PLAIN, _DYING = 100, 0.3, 0.0, 1.0
_HUSH, _FADED = -2.0, -2.0  # nepers. Labels let a faded note last into silence, where it is given
_HUSHED = 0.3  # at least this hazard
_COST_WEIGHT = 3  # from a frame's cost to the log odds of its hazard

# An end is worth the sum of these merits, for each tolerance within which it is right. A tolerance
# is the greater of so many frames and such a share of the length.
_MERITS = {(0, 0.0): 0.1, (1, 0.0): 0.3, (1, 0.1): 0.3, (2, 0.2): 1.0}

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
            ages = range(age, age + np.clip(_LOOK_CELLS // len(pending), *_LOOK_FRAMES))
            cues = scene.cues(notes[pending], room[pending], ages)
            is_hushed = scene.loudness(notes[pending], ages) < _HUSH + frame_cost
            hazards = _spared(logistic(judge(cues) + _COST_WEIGHT * frame_cost), cues, ages)
            lasts = 1 - np.maximum(hazards, _HUSHED * is_hushed * (cues["fade"] < _FADED))
            lasts *= np.array(ages)[:, None] < room[pending]
            survival = np.vstack([survival, survival[-1] * np.cumprod(lasts, axis=0)])
            is_over = survival[-1] < _OVER
            found[pending[is_over]] = _best(-np.diff(survival[:, is_over], axis=0))
            pending, survival = pending[~is_over], survival[:, ~is_over]

    list(thread_map(follow, split(range(len(notes)), _MOST_NOTES)))
    return found.clip(SHORTEST_FRAMES, room)


def _spared(hazards: Floats, cues: Cues, ages: range) -> Floats:
    """Less the slight hazards of a plain, held note, which would add up to the end of any drone."""
    is_held = (cues["sustained"] > 0.5) | (np.array(ages)[:, None] > _OLD_FRAMES)
    is_plain = (cues["level"] > _PLAIN) & (cues["lasting fall"] < _DYING)
    return hazards * ~(is_held & is_plain & (hazards < _SLIGHT))


def _best(chances: Floats) -> Integers:
    """From the chances of (lengths, notes), the length of each with the most expected merit."""
    ages = np.arange(len(chances))
    below, merits = np.cumsum(np.pad(chances, ((1, 0), (0, 0))), axis=0), np.zeros_like(chances)
    for (least, share), merit in _MERITS.items():
        reach = np.maximum(share * ages, least).astype(int)
        stop, first = (
            below.take(edge, 0, mode="clip") for edge in (ages + reach + 1, ages - reach)
        )
        merits += merit * (stop - first)
    return merits.argmax(axis=0)
