"""Generated series of the kinds that economies, populations and sensors give, with marked changes.

The marks are model-labelled: each recipe says where a person looking at the plot would put them.
Where people would disagree, a series has several sets of marks.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

from gpseg.dsp.arrays import Floats

Marked = tuple[Floats, list[list[int]]]  # the values, and each set of rows at which they change


def _cuts(rng: Generator, rows: int, most: int) -> list[int]:
    """From one to ``most`` rows, at uneven distances."""
    shares = 0.3 + rng.exponential(size=rng.integers(1, most + 1) + 1)
    return sorted({*np.clip(rows * shares.cumsum()[:-1] / shares.sum(), 3, rows - 3).astype(int)})


def _noise(rng: Generator, rows: int, memory: float) -> Floats:
    """AR(1) noise of unit deviation, whose shocks may have heavy tails."""
    shocks = rng.standard_t(rng.choice([4, 30]), rows + 200)
    noise = lfilter([1], [1, -memory], shocks)[200:]
    return (noise - noise.mean()) / noise.std()


def _rough(rng: Generator, rows: int) -> Floats:
    """Noise on every time scale at once, as measurements of the world have."""
    parts = [_noise(rng, rows, memory) for memory in (0, 0.7, 1 - min(20 / rows, 0.3))]
    return np.sqrt(rng.dirichlet([1, 1, 1])) @ parts


def _levels(rng: Generator, rows: int, cuts: list[int]) -> Floats:
    steps = rng.choice([-1, 1], len(cuts) + 1) * rng.uniform(0.6, 1.6, len(cuts) + 1)
    return np.repeat(steps.cumsum(), np.diff([0, *cuts, rows]))


def _zigzag(rng: Generator, rows: int, cuts: list[int]) -> Floats:
    """Lines from 0 to 1 that rise, rest and fall, never the same twice running."""
    moves = (rng.integers(1, 3, len(cuts) + 2).cumsum() % 3 - 1) * rng.uniform(1, 2, len(cuts) + 2)
    path = np.interp(np.arange(rows), [0, *cuts, rows], moves.cumsum())
    return (path - path.min()) / np.ptp(path)


def _season(rng: Generator, rows: int) -> Floats:
    period = min(rng.choice([7, 12, 12, 24, 52]), rows // 5)
    phase = 2 * np.pi * (np.arange(rows) / period + rng.random())
    shape = sum(rng.normal(k == 1, 0.6 / k) * np.cos(k * phase + k * k) for k in (1, 2, 3))
    return shape / np.std(shape) * (1 + 0.15 * _noise(rng, rows, 0.97))


def level_shifts(rng: Generator, rows: int) -> Marked:
    cuts = _cuts(rng, rows, 4)
    return _levels(rng, rows, cuts) + rng.uniform(0.1, 0.45) * _noise(rng, rows, 0.2), [cuts]


def shifts_with_outliers(rng: Generator, rows: int) -> Marked:
    values, marks = level_shifts(rng, rows)
    return values + (rng.random(rows) < 0.02) * rng.normal(0, 3, rows), marks


def sensor_states(rng: Generator, rows: int) -> Marked:
    """A sensor that takes a while to settle in each state, and is louder in some."""
    cuts = _cuts(rng, rows, min(7, rows // 15))
    loudness = np.repeat(rng.lognormal(-2.8, 0.7, len(cuts) + 1), np.diff([0, *cuts, rows]))
    levels = gaussian_filter1d(_levels(rng, rows, cuts), rows * rng.uniform(0.002, 0.01))
    return levels + loudness * _rough(rng, rows), [cuts]


def turns(rng: Generator, rows: int) -> Marked:
    cuts = _cuts(rng, rows, 3)
    return _zigzag(rng, rows, cuts) + rng.uniform(0.02, 0.08) * _rough(rng, rows), [cuts]


def smooth_turns(rng: Generator, rows: int) -> Marked:
    """A population or a rate of births, with hardly any noise."""
    cuts = _cuts(rng, rows, 3)
    path = _zigzag(rng, rows, cuts) + rng.uniform(0.01, 0.05) * _noise(rng, rows, 0.9)
    return gaussian_filter1d(path, rows / 60, mode="nearest"), [cuts]


def booms_and_crashes(rng: Generator, rows: int) -> Marked:
    """A price that wanders by its own percentages, and may fall by half in a few rows."""
    cuts = _cuts(rng, rows, 4)
    crash = rng.choice([0, 0.7]) * gaussian_filter1d(1.0 * (np.arange(rows) >= rng.choice(cuts)), 2)
    wander = rng.uniform(0.04, 0.12) * _noise(rng, rows, 1 - min(10 / rows, 0.3))
    return np.exp(rng.uniform(0.7, 2) * _zigzag(rng, rows, cuts) - crash + wander), [cuts]


def bubble(rng: Generator, rows: int) -> Marked:
    cuts = (rows * (rng.uniform(0.2, 0.55) + np.r_[0, rng.uniform(0.07, 0.2, 2)].cumsum())).round()
    heights = [0, rng.uniform(0, 0.4), rng.uniform(1.5, 3), *rng.uniform(0, 0.8) * np.ones(2)]
    path = np.interp(np.arange(rows), [0, *cuts, rows], heights)
    first, peak, last = cuts.astype(int).tolist()
    rise = (first + peak) // 2
    return np.exp(path + 0.1 * _noise(rng, rows, 0.9)), [[first, peak, last], [rise, last]]


def random_walk(rng: Generator, rows: int) -> Marked:
    """Some mark nothing, and others each peak and trough between swings of half the range."""
    walk = rng.standard_t(5, rows).cumsum()
    marks: list[int] = []
    swing, low, high, way = np.ptp(walk) / 2, 0, 0, 0
    for row, value in enumerate(walk):
        low, high = (row if value < walk[low] else low), (row if value > walk[high] else high)
        if way <= 0 and value > walk[low] + swing:
            marks, high, way = [*marks, low], row, 1
        elif way >= 0 and value < walk[high] - swing:
            marks, low, way = [*marks, high], row, -1
    return walk, [marks, marks, []]


def exponential_growth(rng: Generator, rows: int) -> Marked:
    """Flat for long and then climbing. The take-off is put at 7 % or 15 % of the last value."""
    rate = rng.uniform(4, 10)
    path = rate * np.arange(rows) / rows + rng.uniform(0.01, 0.1) * _noise(rng, rows, 0.9)
    return np.exp(path), [[int(rows * (1 + np.log(share) / rate))] for share in (0.07, 0.15)]


def logistic_growth(rng: Generator, rows: int) -> Marked:
    middle, width = rows * rng.uniform(0.35, 0.7), rows * rng.uniform(0.03, 0.1)
    path = 1 / (1 + np.exp((middle - np.arange(rows)) / width))
    marks = [int(middle - 2.2 * width), int(middle + 2.2 * width)]
    return (path + 0.05) * np.exp(rng.uniform(0.005, 0.06) * _rough(rng, rows)), [marks]


def steady_growth(rng: Generator, rows: int) -> Marked:
    """An economy that grows by much the same each year, with small recessions."""
    t = np.arange(rows) / rows
    wander = rng.uniform(0.005, 0.03) * _noise(rng, rows, 1 - min(15 / rows, 0.4))
    return t + rng.uniform(-0.15, 0.3) * t**2 + wander, [[]]


def noise_with_the_level(rng: Generator, rows: int) -> Marked:
    cuts = _cuts(rng, rows, 3)
    path = (_levels, _zigzag)[rng.integers(2)](rng, rows, cuts)
    mean = 0.1 + (path - path.min()) / np.ptp(path)
    return mean * np.exp(rng.uniform(0.05, 0.25) * _rough(rng, rows)), [cuts]


def seasons(rng: Generator, rows: int) -> Marked:
    """Sales or passengers, with a season in proportion to a level that turns or steps."""
    cuts = _cuts(rng, rows, 2)
    path = (_levels, _zigzag)[rng.integers(2)](rng, rows, cuts)
    swing = rng.uniform(0.03, 0.15) * _season(rng, rows) + 0.04 * _rough(rng, rows)
    return (0.5 + (path - path.min()) / np.ptp(path)) * np.exp(swing), [cuts]


def epidemics(rng: Generator, rows: int) -> Marked:
    """Counts that come in waves, until they are all but ended."""
    cut = int(rows * rng.uniform(0.3, 0.8))
    waves = np.exp(0.6 * _season(rng, rows) + 0.5 * _noise(rng, rows, 0.9))
    mean = rng.choice([10, 1000]) * waves * np.where(np.arange(rows) < cut, 1, 0.08)
    return 1.0 * rng.poisson(mean), [[cut]]


def on_and_off(rng: Generator, rows: int) -> Marked:
    """A machine or a room that is in use a few times, at loosely regular times."""
    lengths = np.tile([1, rng.uniform(0.4, 1.5)], rng.integers(2, 3 + min(rows // 40, 5)))
    lengths *= rng.lognormal(0, rng.uniform(0.08, 0.3), len(lengths))
    cuts = (rows * lengths.cumsum()[:-1] / lengths.sum()).astype(int).tolist()
    levels = np.arange(len(lengths)) % 2 + rng.normal(0, 0.08, len(lengths))
    noise = rng.uniform(0.03, 0.15) * _rough(rng, rows)
    return np.repeat(levels, np.diff([0, *cuts, rows])) + noise, [cuts]


def refills(rng: Generator, rows: int) -> Marked:
    """A tank or an account that is topped up too often for anyone to mark each time."""
    spans = np.maximum(rows / rng.uniform(10, 25) * rng.lognormal(0, 0.08, 50), 4).astype(int)
    teeth = [rng.normal(1, 0.15) * np.linspace(1, 0, span) for span in spans]
    return np.concatenate(teeth)[:rows] + 0.04 * _rough(rng, rows), [[]]


def no_change(rng: Generator, rows: int) -> Marked:
    """A line, perhaps with a season, under noise that may grow."""
    t = np.arange(rows) / rows
    noise = _noise(rng, rows, rng.uniform(0, 0.8 if rows > 99 else 0.4)) * (1 + rng.choice(3) * t)
    return rng.normal(0, 4) * t + rng.choice([0, 2]) * _season(rng, rows) + noise, [[]]


KINDS: tuple[Callable[[Generator, int], Marked], ...] = (
    *(level_shifts, shifts_with_outliers, sensor_states, turns, smooth_turns, booms_and_crashes),
    *(bubble, random_walk, exponential_growth, logistic_growth, steady_growth),
    *(noise_with_the_level, seasons, epidemics, no_change, on_and_off, refills),
)


def draw(kind: Callable[[Generator, int], Marked], seed: int) -> Marked:
    """A series of 25 to 600 rows."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    return kind(rng, int(np.exp(rng.uniform(np.log(25 if seed % 4 == 0 else 80), np.log(600)))))
