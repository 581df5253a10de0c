"""Pulses: sequences of evenly or nearly evenly spaced times that might be a section's beats.

Each likely period is followed in three ways: as a metronome, as a steady player, and as a player
who takes liberties. The last two find the best path of Thornburg's model (section 3.10.2), in which
the logarithm of the tempo is a random walk. Unlike his, the path is scored on accents and not on
the signal, is drawn back towards the period, and may pause.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gpseg.dsp.arrays import TINY, Floats, Integers, vertex
from gpseg.rhythm.audio_features import FRAME_S

SHORTEST_PERIOD_S, LONGEST_PERIOD_S = 0.26, 1.6
PERIODS = 6  # how many are followed
STEPS = 24  # a path is timed in this many steps to a period

_MULTIPLES = (1, 2, 3, 4)  # a period's salience is the autocorrelation at these multiples of it
_LOG_STEP = 0.004  # between the logarithms of the periods that are tried
_DISTINCT = 0.07  # periods whose logarithms are closer than this are one
_METRONOME_PERIODS = 1 + np.linspace(-0.016, 0.016, 33)  # tried, as multiples of a likely period
_METRONOME_PHASES = 3
_SUBDIVISION = 0.4  # the worth of an accent that divides a beat, against one on the beat
_PAUSE_STEP_COST = 0.01
_PAUSE_ACCENT_COST = 0.6  # times the height of each accent that a pause passes over


@dataclass(frozen=True)
class TempoPrior:
    """How freely a tempo is kept. Costs are in units of the accent curve's deviation.

    Attributes:
        intervals: The steps from one beat to the next that are allowed.
        change_cost: Times the squared logarithm of the ratio of successive intervals.
        stray_cost: The same, for the ratio of an interval to the period.
        pause_cost: Of stopping the clock between two beats, as at a fermata.
    """

    intervals: range
    change_cost: float
    stray_cost: float
    pause_cost: float


STEADY = TempoPrior(range(21, 28), 150, 150, np.inf)
FREE = TempoPrior(range(17, 35), 40, 6, 3)


def likely_periods(accent: Floats) -> list[float]:
    """The periods in seconds at which a curve repeats best, with the best's half and double."""
    centred = accent - accent.mean()
    spectrum = np.fft.rfft(centred, 1 << (2 * len(accent)).bit_length())
    correlation = np.fft.irfft(np.abs(spectrum) ** 2)[: len(accent)]
    logs = np.arange(np.log(SHORTEST_PERIOD_S), np.log(LONGEST_PERIOD_S), _LOG_STEP)
    lags = np.outer(_MULTIPLES, np.exp(logs) / FRAME_S)
    salience = np.interp(lags, np.arange(len(accent)), correlation, right=0).sum(axis=0)
    left, middle, right = salience[:-2], salience[1:-1], salience[2:]
    tops = np.flatnonzero((middle > left) & (middle >= right))
    peaks = logs[tops + 1] + _LOG_STEP * vertex(left, middle, right)[tops]
    peaks = peaks[np.argsort(-middle[tops])]
    chosen: list[float] = []
    for log in [*peaks[:3], *(peaks[:1] - np.log(2)), *(peaks[:1] + np.log(2)), *peaks[3:]]:
        if logs[0] <= log <= logs[-1] and all(abs(log - other) > _DISTINCT for other in chosen):
            chosen.append(log)
    return np.exp(chosen[:PERIODS]).tolist()


def pulses_at(trials: Sequence[tuple[Floats, float]]) -> Iterator[list[Floats]]:
    """For each accent curve and period, pulses of about that period, in seconds from its start.

    They are a few metronomes, the `STEADY` path, that path's off-beats, and the `FREE` path.
    """
    curves = [_in_steps(accent, period_s) for accent, period_s in trials]
    paths = zip(trials, follow(curves, STEADY), follow(curves, FREE), strict=True)
    for (accent, period_s), steady_steps, free_steps in paths:
        steady, free = period_s / STEPS * steady_steps, period_s / STEPS * free_steps
        yield [*_metronomes(accent, period_s), steady, (steady[1:] + steady[:-1]) / 2, free]


def follow(curves: Sequence[Floats], prior: TempoPrior) -> list[Floats]:
    """The steps of the beats on the best path through each curve, which has `STEPS` to a period.

    This is Viterbi's algorithm, where a state is a beat's step and the interval that led to it.
    To give NumPy large enough arrays, the curves are followed side by side, in blocks of the
    shortest interval: no beat in a block can follow another in it.
    """
    intervals = np.array(prior.intervals)
    shortest, longest, count = prior.intervals[0], prior.intervals[-1], len(intervals)
    logs = np.log(intervals / STEPS)
    changes = (prior.change_cost * (logs[:, None] - logs) ** 2).astype(np.float32)
    ends = longest + np.array([len(curve) for curve in curves], int)
    order = np.argsort(-ends)  # so that those which have not yet ended are always the first
    padded = np.zeros((ends.max(initial=0) + shortest, len(curves)), np.float32)
    for column, number in enumerate(order):
        padded[longest : ends[number], column] = curves[number]
    rises = np.maximum(np.diff(padded, axis=0, prepend=0), 0)
    # The cost of pausing from one step to another is the difference of this at the two.
    waited = np.cumsum(_PAUSE_STEP_COST + _PAUSE_ACCENT_COST * rises, axis=0, dtype=np.float32)
    strays = (prior.stray_cost * logs**2).astype(np.float32)[:, None, None]

    # Each table is (intervals, steps, curves). `arrived` is the best score of a path with a beat
    # there, after that interval; `ready` is that of one about to take that interval, and `resumed`
    # the same if it may have paused since its last beat.
    arrived, ready, resumed = tables = np.zeros((3, count, *padded.shape), np.float32)
    best_wait = np.full((count, 1, len(curves)), -np.inf, np.float32)
    for first in range(longest, ends.max(initial=0), shortest):
        steps, going = np.arange(first, first + shortest), np.count_nonzero(ends > first)
        block = np.s_[..., first : first + shortest, :going]
        before = resumed[np.arange(count)[:, None], steps - intervals[:, None], :going]
        now = arrived[block] = before + (_rewards(padded[:, :going], steps, intervals) - strays)
        ways = now.reshape(count, 1, -1) - changes[:, :, None]
        resumed[block] = ready[block] = best = ways.max(axis=0).reshape(now.shape)
        if prior.pause_cost < np.inf:
            waits = np.maximum.accumulate(best + waited[block], axis=1)
            np.maximum(waits, best_wait[..., :going], out=waits)
            np.maximum(best, waits - waited[block] - prior.pause_cost, out=resumed[block])
            best_wait = waits[:, -1:]
    return [
        _trace(tables[:, :, :end, column], waited[:, column], changes, prior.intervals)
        for end, column in zip(ends, np.argsort(order), strict=True)
    ]


def _in_steps(accent: Floats, period_s: float) -> Floats:
    """An accent curve resampled to `STEPS` values a period."""
    frames = np.arange(0, len(accent), period_s / STEPS / FRAME_S)
    return np.interp(frames, np.arange(len(accent)), accent)


def _trace(tables: Floats, waited: Floats, changes: Floats, intervals: range) -> Floats:
    """Go back along the best path through one curve's part of the tables of `follow`."""
    arrived, ready, resumed = tables.transpose(0, 2, 1)
    longest = intervals[-1]
    tail = max(len(arrived) - STEPS, longest)
    step, column = divmod(int(arrived[tail:].argmax()), len(intervals))
    step, beats = step + tail, []
    while step >= longest:
        beats.append(step - longest)
        step -= intervals[column]
        if resumed[step, column] > ready[step, column]:
            step = longest + int((ready[longest:step, column] + waited[longest:step]).argmax())
        column = int((arrived[step] - changes[:, column]).argmax())
    return np.array(beats[::-1], float)


def _rewards(accent: Floats, steps: Integers, intervals: Integers) -> Floats:
    """The worth of a beat after each interval at each step, with its halves or its thirds."""
    lags = np.rint(np.outer((1 / 3, 1 / 2, 2 / 3), intervals)).astype(int)
    third, half, two_thirds = accent[steps - lags[:, :, None]]
    return accent[steps] + _SUBDIVISION * np.maximum(half, (third + two_thirds) / 2)


def _metronomes(accent: Floats, period_s: float) -> Iterator[Floats]:
    """The strictly even pulses that gather most accent, at a few phases of the best period."""
    frames = np.arange(len(accent))
    periods = period_s / FRAME_S * _METRONOME_PERIODS
    phases = (frames * (STEPS / periods[:, None]) + 0.5).astype(int) % STEPS
    cells = (phases + STEPS * np.arange(len(periods))[:, None]).ravel()
    size = STEPS * len(periods)
    sums = np.bincount(cells, np.tile(accent, len(periods)), size)
    folded = (sums / (np.bincount(cells, minlength=size) + TINY)).reshape(-1, STEPS)
    best = int(folded.var(axis=1).argmax())
    profile, period = folded[best], periods[best]
    tops = np.flatnonzero((profile >= np.roll(profile, 1)) & (profile >= np.roll(profile, -1)))
    for phase in tops[np.argsort(-profile[tops])][:_METRONOME_PHASES]:
        yield FRAME_S * np.arange(phase / STEPS * period, len(accent), period)
