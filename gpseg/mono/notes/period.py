"""Measure a melody's period on its waveform, near the one that the combs found."""

import numpy as np
from numba import njit

from gpseg.dsp.arrays import TINY, Floats, Integers
from gpseg.dsp.pitch import hz_to_midi, midi_to_hz
from gpseg.dsp.sound import Samples, Signal
from gpseg.dsp.spectrogram import read_centred
from gpseg.mono.notes.contour import HOP, RATE

_GAMMA = 0.5  # the thesis's smoothing, undone before the residual is taken
_RESIDUAL_SAMPLES = 320
_EDGE = 1024  # samples before the first frame: more than the longest period
_LEAST_LAG = 48  # short periods are measured over several cycles, for precision
_LEAST_RESIDUAL = 1e-4  # a share of the power, which caps clarity at 4
# The waveform's period replaces the comb's if it is this clear, and within this many semitones.
_PRECISE_CLARITY, _PRECISE_REACH = 1.3, 0.7
# If it is further than this from the comb's, and this clear, it is measured again from there.
_STRAYED, _PROMISING_CLARITY = 0.3, 0.7
_PURE_CLARITY = 2.0  # that second measure is kept if it is this clear


def refine(signal: Signal, frames: range, pitch: Floats) -> tuple[Floats, Floats, Floats]:
    """Each frame's pitch, clarity and power. The comb's ``pitch`` stays if no period is clear.

    A pure tone has one broad peak, which taking off the last note's echo pushes aside. So a period
    that leaves next to nothing unexplained is followed further from the comb's.
    """
    # The inverse of the thesis's smoother, then a mild low-pass so that lags interpolate well.
    taps = np.convolve([1, -_GAMMA], [0.25, 0.5, 0.25]).astype(np.float32)
    samples = read_centred(signal, frames.start * HOP - _EDGE, frames.stop * HOP + _EDGE)
    samples = np.convolve(samples, taps, "same")
    precise, clarity, power = _measure(samples, np.arange(len(pitch)), pitch)
    trusted = (clarity > _PRECISE_CLARITY) & (np.abs(precise - pitch) < _PRECISE_REACH)
    refined = np.where(trusted, precise, pitch)
    again = np.flatnonzero((np.abs(precise - pitch) > _STRAYED) & (clarity > _PROMISING_CLARITY))
    further, purity, _ = _measure(samples, again, precise[again])
    pure = purity > _PURE_CLARITY
    refined[again[pure]], clarity[again[pure]] = further[pure], purity[pure]
    return refined, clarity, power


def _measure(samples: Samples, frames: Integers, pitch: Floats) -> tuple[Floats, Floats, Floats]:
    """The pitch, clarity and power of the best period near each given pitch."""
    periods, residual, power = _residuals(samples, frames, RATE / midi_to_hz(pitch))
    return hz_to_midi(RATE / periods), -np.log10(np.clip(residual, _LEAST_RESIDUAL, 1)), power


@njit(cache=True, nogil=True, fastmath=True)
def _residuals(samples: Samples, frames: Integers, periods: Floats) -> Floats:
    """Rows of the best period near each given one, the share of power it leaves, and the power.

    The share is the thesis's ``sᵀQs`` (eq. 19) for a strict period, with amplitude free from one
    cycle to the next. Each stretch loses its mean, or rumble would match itself at any lag.
    """
    rows = np.empty((3, len(periods)))
    fits = np.empty(7)  # the correlation at lags either side of the expected one
    for t, period in enumerate(periods):
        cycles = int(_LEAST_LAG / period) + 1
        least = round(cycles * period) - 3
        size = int(max(1, round(_RESIDUAL_SAMPLES / period)) * period)
        start = _EDGE + frames[t] * HOP - (size + least) // 2
        here, middle = samples[start : start + size], samples[start + least // 2 :][:size]
        for k in range(7):
            fits[k] = _correlation(here, samples[start + least + k :][:size])
        k = 3
        for _ in range(2):
            k += 1 if fits[k + 1] > fits[k] else -1 if fits[k - 1] > fits[k] else 0
        left, fit, right, lag = fits[k - 1], fits[k], fits[k + 1], float(least + k)
        if fit > max(left, right, 0.0):  # a cosine through the three gives the peak between them
            angle = np.arccos(max(-0.99, (left + right) / (2 * fit)))
            sine = (right - left) / (2 * np.sin(angle) + TINY)
            lag += np.arctan2(sine, fit) / (angle + TINY)
            fit = np.hypot(fit, sine)
        rows[0, t], rows[1, t], rows[2, t] = lag / cycles, 1 - fit, _dot(middle, middle) / size
    return rows


@njit(cache=True, nogil=True, fastmath=True)
def _dot(a: Samples, b: Samples) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@njit(cache=True, nogil=True, fastmath=True)
def _correlation(a: Samples, b: Samples) -> float:
    sum_a = sum_b = aa = ab = bb = 0.0
    for i in range(len(a)):
        x, y = np.float64(a[i]), np.float64(b[i])
        sum_a, sum_b, aa, ab, bb = sum_a + x, sum_b + y, aa + x * x, ab + x * y, bb + y * y
    spread = (aa - sum_a**2 / len(a)) * (bb - sum_b**2 / len(a))
    return float((ab - sum_a * sum_b / len(a)) / np.sqrt(max(spread, 0.0) + TINY**2))
