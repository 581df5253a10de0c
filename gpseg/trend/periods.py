"""The search for a cycle's period, in residuals that have been whitened.

A cycle puts narrow peaks in the periodogram, at its harmonics. Changes and wandering errors raise
it too, but broadly. So each harmonic is judged against the frequencies beside it, and not against
a model of the noise. Time is in steps, and evidence is in natural logarithms.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft, next_fast_len, rfft
from scipy.ndimage import median_filter

from gpseg.dsp.arrays import Floats

_MOST_HARMONICS = 100

_FEWEST_ROWS = 16
_MANY_ROWS = 5000  # with more, a harmonic that has no evidence is too faint to be worth its time
_FEWEST_CYCLES = 1.9  # in the series
_MOST_STEPS = 2_000_000  # that the series may span, gaps included
_PADDING = 8  # points of the periodogram for each independent frequency
_UNEVEN_GRID = 8  # points a step, for times that lie on no grid
_BESIDE = np.r_[-12:0, 1:13]  # the independent frequencies that a peak is judged against
_PEAKS, _HIGHEST_HARMONIC = 4, 7  # so many peaks are tried, each as any harmonic up to this
_FINE_LAGS = 2  # points of the autocorrelation a step
_HARMONIC_COST = 2.0  # twice the evidence that a harmonic gets from noise alone
_MARGIN = 5.5  # the evidence needed, beyond what the best of all periods has by chance
_ROUND_BONUS = 2.0  # for a period that is a whole number of steps


class Cycle(NamedTuple):
    """A period in steps, and the harmonics that give the cycle its shape, the clearest first."""

    period: float
    harmonics: tuple[int, ...] = (1,)


def mean_step(times: Floats) -> float:
    """The mean of the gaps that are about one step. That of months differs from their median."""
    gaps = np.diff(times)
    usual = gaps[abs(gaps - 1) < 0.25]
    return float(usual.mean()) if len(usual) else 1.0


class Periodogram:
    """The spectrum of whitened residuals at increasing times, which may have gaps."""

    def __init__(self, times: Floats, shocks: Floats) -> None:
        self._tick = mean_step(times)
        ticks = (times - times[0]) / self._tick
        fineness = 1 if abs(ticks - ticks.round()).max() < 0.2 else _UNEVEN_GRID
        self._span, self._rows = float(ticks[-1]) + 1, len(times)
        self._is_usable = len(times) >= _FEWEST_ROWS and self._span <= _MOST_STEPS and shocks.any()
        if not self._is_usable:
            return
        # A few lone spikes line up at some period by chance, and then all its harmonics agree.
        self._trusted_harmonics = max(
            round(float(np.sum(shocks**2) ** 2 / np.sum(shocks**4)) / 2), 1
        )
        fineness = min(fineness, int(_MOST_STEPS / self._span))
        places = (ticks * fineness).round().astype(np.intp)
        self._length = 2 * next_fast_len(int(self._span * _PADDING / 2) + 1)
        size, half = self._length * fineness, self._length // 2 + 1
        self._spectrum = rfft(np.bincount(places, shocks - shocks.mean()), size)[:half]
        self._window = rfft(np.bincount(places), size)[:half] / len(times)
        power = abs(self._spectrum) ** 2
        coarse = median_filter(power[::_PADDING], len(_BESIDE) + 1, mode="mirror")
        self._height = power / (np.repeat(coarse, _PADDING)[:half] + 1e-12 * power.max() + 1e-300)

    def best(self, expected: Sequence[float]) -> Cycle | None:
        """The clearest cycle, if any is clear. ``expected`` periods need less evidence."""
        if not self._is_usable:
            return None
        chance = math.log(self._span)
        tried = [(self._tick / period, 0.0) for period in expected]
        for frequency in (*self._from_peaks(), *self._from_autocorrelation()):
            whole = round(1 / frequency)
            tried += [(frequency, chance), (1 / whole, chance - _ROUND_BONUS)]
        best, most = None, _MARGIN
        for frequency, cost in tried:
            if _FEWEST_CYCLES / self._span <= frequency <= 0.501:
                evidence = self._gains(frequency)[: self._trusted_harmonics].cumsum().max() - cost
                if evidence > most:
                    best, most = frequency, evidence
        return None if best is None else self.shaped(self._tick / best / self._repetitions(best))

    def shaped(self, period: float) -> Cycle:
        """A cycle of a known period, with the harmonics that it has evidence for."""
        if not self._is_usable:
            return Cycle(period, tuple(range(1, min(int(period / 2), 3) + 1)))
        gains = self._gains(min(self._tick / period, 0.5))
        gains = gains[: gains.cumsum().argmax() + 1]
        order = np.argsort(-gains)
        if self._rows > _MANY_ROWS:
            order = order[: max(np.count_nonzero(gains > 0), 1)]
        return Cycle(period, tuple((order + 1).tolist()))

    def _repetitions(self, frequency: float) -> int:
        """How often a cycle repeats in its period: k, if only every k-th harmonic is evident."""
        gains = self._gains(frequency)
        for parts in range(min(int(gains.cumsum().argmax()) + 1, _HIGHEST_HARMONIC), 1, -1):
            if np.delete(gains, np.s_[parts - 1 :: parts]).cumsum().max() < _MARGIN:
                return parts
        return 1

    def _from_peaks(self) -> Iterator[float]:
        """Frequencies that have one of the highest peaks as a harmonic."""
        peaks = _peaks(abs(self._spectrum))
        peaks = peaks[peaks >= _FEWEST_CYCLES * self._length / self._span]
        for peak in peaks[np.argsort(-self._height[peaks])[:_PEAKS]]:
            yield from (self._sharpened(peak, k) for k in range(1, _HIGHEST_HARMONIC + 1))
            yield peak / self._length

    def _from_autocorrelation(self) -> Iterator[float]:
        """Frequencies from the autocorrelation's peaks, for a sharp cycle with many harmonics."""
        fine = irfft(abs(self._spectrum) ** 2, self._length * _FINE_LAGS)
        echoes = fine[: int(self._span / _FEWEST_CYCLES * _FINE_LAGS)]
        peaks = _peaks(echoes)
        peaks = peaks[peaks > _HIGHEST_HARMONIC * _FINE_LAGS]
        for lag in peaks[np.argsort(-echoes[peaks])[:_PEAKS]] / _FINE_LAGS:
            yield from (self._sharpened(self._length / lag * times, 1) for times in (1, 2, 3))

    def _sharpened(self, place: float, number: int) -> float:
        """The frequency whose harmonics stand highest, of those with one near ``place``.

        That one is harmonic ``number``, and ``place`` counts points of the spectrum.
        """
        near = (place + np.linspace(-2, 2, 81)) / number
        harmonics = np.arange(1, min(self._length / 2 / near[40], _MOST_HARMONICS) + 1.01)
        sums = self._height[self._folded(np.outer(near, harmonics))].sum(axis=1)
        return float(near[sums == sums.max()].mean()) / self._length

    def _gains(self, frequency: float) -> Floats:
        """Each harmonic's evidence less its cost, for a ``frequency`` in cycles a step."""
        numbers = np.arange(1, min(int(0.501 / frequency), _MOST_HARMONICS, self._rows // 4) + 1)
        centres = self._folded(numbers * frequency * self._length)[:, None]
        offsets = (_BESIDE * self._length / self._span).round().astype(np.intp)
        beside = centres + offsets
        cycles = frequency * self._span
        is_between = abs((_BESIDE + cycles / 2) % cycles - cycles / 2) > 0.75
        # Near zero, only as far up as down: what is left of a trend falls steeply there.
        is_fair = (abs(_BESIDE) < numbers[:, None] * cycles + 2) & is_between
        is_fair &= (beside > _PADDING / 2) & (beside < len(self._spectrum))
        leak = self._window[np.minimum(abs(offsets), len(self._window) - 1)]
        leak = self._spectrum[centres] * np.where(offsets < 0, leak.conj(), leak)
        around = (abs(self._spectrum[self._folded(beside)] - leak) ** 2 * is_fair).sum(axis=1)
        ratio = abs(self._spectrum[centres[:, 0]]) ** 2 / (around + 1e-300)
        evidence = is_fair.sum(axis=1) * np.log1p(np.minimum(ratio, 1e30))  # -log p of an F test
        evidence[numbers * frequency > 0.499] /= 2  # at two steps there is a cosine but no sine
        return evidence - _HARMONIC_COST

    def _folded(self, places: Floats) -> NDArray[np.intp]:
        """The nearest points of the spectrum, which is mirrored at both its ends."""
        points = np.rint(places).astype(np.intp) % self._length
        return np.minimum(points, self._length - points)


def _peaks(curve: Floats) -> NDArray[np.intp]:
    """The indices of the curve's local maxima. Its last point may be one."""
    return 1 + np.flatnonzero((curve[1:] > curve[:-1]) & (curve[1:] >= np.append(curve[2:], 0)))
