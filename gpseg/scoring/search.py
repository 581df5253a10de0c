"""A cautious search over settings, one key at a time, and its cross-validation.

A few clips are easy to overfit, so a key moves only when the gain is clear across the clips.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gpseg.scoring.scores import Scores

Judge = Callable[[Any], Sequence[Scores]]  # from settings to the scores of every clip

# The values tried for each key, as multiples of the method's default. The costs come first:
# they matter most, and trying one reuses every stage but the last.
FACTORS = {
    "c2": (0.5, 0.7, 0.85, 0.93, 1.07, 1.15, 1.3, 1.6, 2.0),
    "c0": (0.5, 0.75, 1.25, 1.5, 2.0),
    "c1": (0.0, 3.0, 8.0),
    "c3": (0.0, 0.5, 1.5, 2.0, 3.0),
    "gamma": (0.6, 1.4),
    "b": (0.3, 3.0),
}

_MOST_FOLDS = 5
_STANDARD_ERRORS = 2.5  # that a gain must exceed; high, since it is the best of several tries
_LEAST_GAIN = 0.003
_FRAME_SHARE = 1 / 3  # of the merit: note F alone is content with notes a few frames long


def search(start: Any, judge: Judge, clips: Sequence[int]) -> Any:
    """The settings that do best on those clips. ``start`` is a settings dataclass."""
    defaults = {key: getattr(type(start), key) for key in FACTORS if hasattr(start, key)}

    def merits(settings: Any) -> np.ndarray:
        """What is maximised, for each clip: a weighted mean of note F and frame F."""
        scores = [judge(settings)[clip] for clip in clips]
        return np.array([(1 - _FRAME_SHARE) * s.note_f + _FRAME_SHARE * s.frame_f for s in scores])

    def best_of(current: Any, changes: Sequence[Mapping[str, float]], errors: float) -> Any:
        """The best change if it gains over ``errors`` standard errors, or else ``current``."""
        tries = [replace(current, **change) for change in changes]
        best = max(tries, key=lambda settings: merits(settings).mean())
        gains = merits(best) - merits(current)
        error = gains.std(ddof=1) / math.sqrt(len(gains))
        return best if gains.mean() > max(errors * error, _LEAST_GAIN) else current

    # From a start far from sense, no one key helps until the others are mended too. The defaults
    # were not picked on these clips, so less proof is asked of them.
    current = best_of(start, [defaults, *({key: value} for key, value in defaults.items())], 1)
    for key, default in defaults.items():
        values = (float(f"{default * factor:.3g}") for factor in (1, *FACTORS[key]))
        current = best_of(current, [{key: value} for value in values], _STANDARD_ERRORS)
    return current


def cross_validate(start: Any, judge: Judge, count: int) -> list[Scores]:
    """The score of each of ``count`` clips (three or more) under settings found without it."""
    folds = min(count, _MOST_FOLDS)
    chosen = [
        search(start, judge, [clip for clip in range(count) if clip % folds != fold])
        for fold in range(folds)
    ]
    return [judge(chosen[clip % folds])[clip] for clip in range(count)]
