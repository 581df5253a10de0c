"""Changes that keep coming back, such as pay days or the refills of a tank.

These are the teeth of a cycle that is too sharp, or keeps time too loosely, for harmonics to
follow. They are no changes of trend.
"""

import math
from dataclasses import replace

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.trend.learning import Peak, Problem
from gpseg.trend.model import Rows

_FEWEST_TEETH = 4
_TEETH_A_CYCLE = 0.5  # with this many changes in each cycle, or more, they belong to the cycle
_LEAST_SPAN = 0.6  # of the series, over which they must be spread
_MOST_JITTER = 0.2  # of the usual time between teeth
_REGULAR_SHARE = 0.7  # of the series, in which the teeth must keep to that time
_FLAT = 0.25  # a line that takes back less of a step than this is the tread of a stair


def recur_with_cycle(problem: Problem, peak: Peak, period: float) -> bool:
    """Whether changes are left about as often as the cycle turns, even with the cycle taken out."""
    turns = problem.duration / period
    fewest = max(_TEETH_A_CYCLE * turns, _FEWEST_TEETH)
    return (
        turns >= _FEWEST_TEETH
        and len(peak.starts) - 1 >= fewest
        and _span(problem, peak) > _LEAST_SPAN
    )


def spacing(problem: Problem, peak: Peak) -> float | None:
    """The usual time between large steps of one sign, if they come regularly throughout."""
    steps, _ = _steps_and_rises(problem, peak)
    if len(steps) < _FEWEST_TEETH:
        return None
    large = np.quantile(abs(steps), 0.75) / 2
    for sign in (1, -1):
        times = problem.times[peak.starts[1:][sign * steps > large]]
        if len(times) < _FEWEST_TEETH:
            continue
        gaps = np.diff(times)
        regular = gaps[abs(gaps / np.median(gaps) - 1) < _MOST_JITTER]
        if len(regular) >= _FEWEST_TEETH - 1 and regular.sum() > _REGULAR_SHARE * problem.duration:
            return float(regular.mean())
    return None


def is_staircase(problem: Problem, peak: Peak, base: Floats) -> bool:
    """Whether flat lines step one way only.

    Such steps are changes, though a slope and a sawtooth would add up to the same.
    ``base`` is what was taken from the values to centre them.
    """
    steps, rises = _steps_and_rises(problem.with_values(problem.values + base), peak)
    is_one_way = len(steps) > 1 and abs(steps.sum()) > 0.9 * abs(steps).sum()
    return bool(is_one_way and abs(rises).sum() < _FLAT * abs(steps).sum())


def on_whole_cycles(problem: Problem, period: float) -> Problem:
    """The problem with a noise floor so high that a change must show in whole cycles.

    The floor comes from how much the mean of one cycle differs from that of the next. That noise
    is spread over the rows as if they were independent, so a lone jump proves nothing.
    """
    turn = np.unique((problem.times - problem.times[0]) // period, return_inverse=True)[1]
    counts = np.bincount(turn)
    steps = np.diff(np.bincount(turn, problem.values) / counts)
    deviation = 1.48 * np.median(abs(steps - np.median(steps))) / math.sqrt(2)  # if normal
    rows = int(np.median(counts))
    return replace(
        problem,
        scales=np.ones(len(turn)),
        gamma=problem.gamma or 0.0,
        least_noise=max(problem.least_noise, deviation * math.sqrt(rows), _swing(problem, turn)),
        shortest=max(problem.shortest, rows),
    )


def _swing(problem: Problem, turn: Rows) -> float:
    """Twice the values' deviation within a cycle, which a mistimed tooth could add to them."""
    means = np.bincount(turn, problem.values) / np.bincount(turn)
    return 2 * float(np.std(problem.values - means[turn]))


def _span(problem: Problem, peak: Peak) -> float:
    """The share of the series that lies between the first change and the last."""
    return float(np.ptp(problem.times[peak.starts[1:]])) / problem.duration


def _steps_and_rises(problem: Problem, peak: Peak) -> tuple[Floats, Floats]:
    """The step at each change, and how far each line rises over its segment."""
    lines = problem.lines(peak.starts, peak.parameters.gamma)
    rises = lines.slope * np.diff(problem.times[peak.starts], append=problem.times[-1])
    return np.diff(lines.level) - rises[:-1], rises
