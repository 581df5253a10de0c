"""Creak: glottal pulses so far apart that each dies away before the next.

Their timing is too uneven for the waveform to repeat. The waveform's envelope still swells and
fades once a pulse, and its swells are broad enough to line up in spite of the jitter.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gpseg.dsp.arrays import Floats, vertex
from gpseg.dsp.running import running_sum
from gpseg.dsp.sound import Signal
from gpseg.formants.model import HOP, RATE

HIGHEST_HZ = 80

_BAND_HZ = (200, 3000)  # where the formants ring
_STRIDE = 8  # samples to a point of the envelope
_SMOOTHING = np.hanning(13)  # over points: the swell of a pulse is at least this broad
_WINDOW_S = 0.1
_FFT_SIZE = 512  # over twice the window's points, so that lags do not wrap around
_DEEP = 0.5  # the envelope's deviation over its mean; that of noise or a steady voice is less
_FASTER_SHARE = 0.5  # an earlier peak this high means that the pulses come faster than creak


def candidates(signal: Signal, lowest_hz: float, frames: range) -> Floats:
    """Each frame's likeliest rate of pulses in Hz, and their regularity, as (2, frames).

    The regularity is the envelope's autocorrelation: up to 1, or -1 where there is no creak.
    """
    if lowest_hz >= HIGHEST_HZ:
        return np.array([[HIGHEST_HZ], [-1.0]]).repeat(len(frames), axis=1)
    rate, half = RATE / _STRIDE, round(_WINDOW_S * RATE / _STRIDE / 2)
    envelope = _envelope(
        signal, frames[0] * HOP - half * _STRIDE, frames[-1] * HOP + half * _STRIDE
    )
    stretches = sliding_window_view(envelope, 2 * half + 1)[:: HOP // _STRIDE]
    window = np.hanning(2 * half + 1)
    mean = stretches @ window / window.sum()
    lagged = _autocorrelation((stretches - mean[:, None]) * window)
    taper = _autocorrelation(window)
    depth = np.sqrt(np.maximum(lagged[:, 0], 0) / taper[0]) / (mean + 1e-30)
    lags = np.arange(int(rate / lowest_hz * 1.05) + 3)
    curve = lagged[:, lags] / (lagged[:, :1] + 1e-30) * (taper[0] / taper[lags])

    before, at, after = curve[:, :-2], curve[:, 1:-1], curve[:, 2:]
    heights = np.where((at > before) & (at >= after), np.minimum(at, 1), -1)
    is_slow = lags[1:-1] >= rate / HIGHEST_HZ
    best = np.where(is_slow, heights, -2).argmax(axis=1)[:, None]
    height = np.take_along_axis(heights, best, axis=1)[:, 0]
    shift = np.take_along_axis(vertex(before, at, after), best, axis=1)
    is_faster = heights[:, ~is_slow].max(axis=1) > _FASTER_SHARE * height
    is_creak = (height > 0) & ~is_faster & (depth > _DEEP)
    rate_hz = np.where(is_creak, rate / (best + 1 + shift)[:, 0], HIGHEST_HZ)
    return np.array([rate_hz, np.where(is_creak, height, -1)])


def _envelope(signal: Signal, first: int, last: int) -> Floats:
    """The smoothed magnitude of the sound in the band, at every `_STRIDE` samples."""
    margin = 2 * HOP
    samples = signal.read(first - margin, last + margin)
    size = 1 << (len(samples) - 1).bit_length()
    spectrum = np.fft.rfft(samples, size)
    low_hz, high_hz = _BAND_HZ
    hz = np.fft.rfftfreq(size, 1 / RATE)
    spectrum *= np.interp(hz, [low_hz / 2, low_hz, high_hz, RATE / 4], [0, 1, 1, 0])
    magnitude = abs(np.fft.ifft(spectrum[: size // 4]))  # at a quarter of the rate
    points = magnitude.reshape(-1, _STRIDE // 4).mean(axis=1)
    smoothed = running_sum(points, _SMOOTHING)
    return smoothed[margin // _STRIDE :][: (last - first) // _STRIDE + 1]


def _autocorrelation(rows: Floats) -> Floats:
    return np.fft.irfft(abs(np.fft.rfft(rows, _FFT_SIZE)) ** 2)
