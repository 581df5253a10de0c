"""The energy of a segment (thesis, eq. 29), as a sum over its samples.

``sᵀQs`` compares each sample with the one a period earlier. The thesis wraps that comparison around
the segment. Here it reaches back before the segment, so that a sample's term is the same in every
segment and sums can be shared.
"""

import math
from dataclasses import dataclass

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import read_centred
from gpseg.models.determinants import periodic_root

RATE = 8000

_RUMBLE_GAMMA = 0.95  # of the second kind of rest, without which rumble passes for a high note
_SINC_REACH = 8  # samples on each side, for a period that is not whole
_PASSBAND = 0.75  # of the spectrum: above it that interpolation fails, and whole periods would win
_CAUCHY_WIDTH = math.log(2) / 6  # a whole tone


@dataclass(frozen=True)
class Models:
    """What a segment may be: one model for each period, then two of noise, which are rests."""

    periods: Floats
    alpha: float
    gamma: float

    def squares(self, signal: Signal, start: int, stop: int) -> Floats:
        """Each sample's term of ``sᵀQs`` (eq. 19), over Q's scale: (models, samples)."""
        past = math.ceil(self.periods.max()) + 2 * _SINC_REACH
        samples = read_centred(signal, start - past - 1, stop + 2 * _SINC_REACH).astype(np.float64)
        samples = np.convolve(samples, _sinc(0, _PASSBAND), "same")
        smooth, rumble = (samples[1:] - g * samples[:-1] for g in (self.gamma, _RUMBLE_GAMMA))
        span, root = slice(past, past + stop - start), periodic_root(self.alpha)
        now = smooth[span]
        squares = np.empty((len(self.periods) + 2, len(now)))
        squares[-2], squares[-1] = now**2, rumble[span] ** 2
        own = (1 - root) ** 2 * now**2
        for row, period in enumerate(self.periods):
            squares[row] = root * (now - _delayed(smooth, span, period)) ** 2 + own
        return squares

    def constants(self) -> Floats:
        """What is left of each model's energy beside ``(n + 1) log(sum of squares / (n + 1))``.

        The precision's scale enters ``n + 1`` times through the amplitude and leaves ``n`` times
        through the determinant. The determinant also charges for the first period, which has no
        past to predict it: that is what prefers a period to its multiples.
        """
        root = periodic_root(self.alpha)
        smooth, rumble = -2 * np.log1p([-self.gamma, -_RUMBLE_GAMMA])
        notes = smooth - 2 * math.log1p(-root) - self.periods * math.log1p(-(root**2))
        return np.append(notes, [smooth, rumble])

    def jump_costs(self, prior: str, c1: float) -> Floats:
        """The cost of each model after each other (section 2.3.1). Rests come and go freely."""
        jumps = np.log(self.periods[:, None] / self.periods)
        costs = {
            "ordinary": np.zeros_like(jumps),
            "gaussian": jumps**2,
            "laplace": np.abs(jumps),
            "cauchy": np.log1p((jumps / _CAUCHY_WIDTH) ** 2),
        }
        return np.pad(c1 * costs[prior], (0, 2))


def _delayed(samples: Floats, span: slice, delay: float) -> Floats:
    """``samples[span]`` as it was ``delay`` samples earlier, by windowed-sinc interpolation."""
    whole = round(delay)
    source = samples[span.start - whole - _SINC_REACH : span.stop - whole + _SINC_REACH]
    return np.correlate(source, _sinc(whole - delay, 1), "valid")


def _sinc(centre: float, passband: float) -> Floats:
    offsets = np.arange(-_SINC_REACH, _SINC_REACH + 1) - centre
    window = np.cos(np.pi * offsets / (2 * _SINC_REACH + 1)) ** 2
    return passband * np.sinc(passband * offsets) * window
