"""The kick drum's waveform, learned from a passage so that the bass can be heard under it.

Below a few hundred hertz a kick is much the same waveform at every stroke, while the bass notes
that fall on it differ in pitch and phase. So the median of the aligned strokes is the kick alone.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gpseg.dsp.arrays import TINY, Floats, Integers
from gpseg.dsp.running import running_max, running_mean, shifted
from gpseg.dsp.sound import Samples

_LEAD, _HEAD, _LENGTH = 40, 200, 800  # samples at 2 kHz: before a stroke, matched, and in all
_BLOCK = 2048  # samples that are correlated by one transform
_APART = 160  # samples between strokes, at the least
_THUMP_HOP, _THUMP_WINDOW, _THUMP_BINS = 20, 128, slice(2, 10)  # 30 to 140 Hz
_MOST_SEEDS, _LEAST_STROKES = 24, 5
_LEAST_MATCH, _LEAST_GAIN, _MOST_GAIN, _MOST_PERIODIC = 0.55, 0.5, 1.3, 0.6  # set by trial


def kick_sound(low: Samples) -> Samples:
    """The kick drum's share of samples at 2 kHz. It is silent if no thump recurs."""
    padded = np.pad(low, _LENGTH)
    sound, strokes = np.zeros_like(padded), _seeds(padded)
    for _ in range(2):
        if len(strokes) >= _LEAST_STROKES:
            strokes, gains = _matches(padded, _waveform(padded, strokes)[:_HEAD])
    if len(strokes) >= _LEAST_STROKES and not _is_pitched(waveform := _waveform(padded, strokes)):
        for first, gain in zip(strokes, gains, strict=True):
            sound[first : first + _LENGTH] = gain * waveform  # a stroke stops the one before
    return sound[_LENGTH:-_LENGTH]


def _seeds(padded: Samples) -> Integers:
    """The starts of the loudest thumps, aligned with the one that is most like the others."""
    framed = sliding_window_view(padded, _THUMP_WINDOW)[::_THUMP_HOP]
    turns = np.outer(np.arange(_THUMP_WINDOW), np.r_[_THUMP_BINS]) / _THUMP_WINDOW
    waves = (np.exp(2j * np.pi * turns) * np.hanning(_THUMP_WINDOW)[:, None]).astype(np.complex64)
    sizes = np.abs((np.ascontiguousarray(framed) @ waves.view(np.float32)).view(np.complex64))
    rise = np.sqrt(np.maximum(sizes - shifted(sizes, -4), 0)).mean(axis=1)
    tops = np.flatnonzero((rise >= running_max(rise, 10, 10)) & (rise > 0))
    starts = np.sort(tops[np.argsort(-rise[tops])[:_MOST_SEEDS]]) * _THUMP_HOP - _LEAD // 2
    if len(starts) < _LEAST_STROKES:
        return starts
    heads = padded[starts[:, None] + np.arange(_HEAD)]
    spectra = np.fft.rfft(heads / (np.linalg.norm(heads, axis=1, keepdims=True) + TINY), 256)
    lags = np.arange(-_LEAD, _LEAD)
    likeness = np.fft.irfft(spectra * spectra[:, None].conj())[..., lags]
    typical = likeness[likeness.max(axis=2).sum(axis=1).argmax()]
    return (starts + lags[typical.argmax(axis=1)])[typical.max(axis=1) > _LEAST_MATCH]


def _waveform(padded: Samples, strokes: Integers) -> Samples:
    """The median of the strokes, each until the next, shrunk where they do not agree."""
    places = np.arange(_LENGTH)
    each = padded.take(strokes[:, None] + places, mode="clip")
    is_alone = places < np.diff(strokes, append=len(padded))[:, None]
    counts = is_alone.sum(axis=0)
    ordered = np.sort(np.where(is_alone, each, np.inf), axis=0)
    median = (ordered[(counts - 1) // 2, places] + ordered[counts // 2, places]) / 2
    scatter = ((each - median) ** 2 * is_alone).sum(axis=0) / np.maximum(counts - 1, 1) ** 2
    signal, noise = (running_mean(power, 40, 40) for power in (median**2, scatter))
    return median * np.maximum(1 - 2 * noise / (signal + TINY), 0) * (counts >= _LEAST_STROKES - 1)


def _is_pitched(waveform: Floats) -> bool:
    """Whether it repeats at some period from 4 to 40 ms, as the commonest bass note would."""
    products = np.correlate(np.pad(waveform, (0, 80)), waveform)
    return bool(products[8:].max() > _MOST_PERIODIC * products[0])


def _matches(padded: Samples, head: Floats) -> tuple[Integers, Floats]:
    """Where the start of the waveform recurs, and at what gains."""
    blocks = sliding_window_view(np.pad(padded[:-_LENGTH], (0, _BLOCK)), _BLOCK)[:: _BLOCK - _HEAD]
    response = np.fft.rfft(head, _BLOCK).conj().astype(np.complex64)
    circular = np.fft.irfft(np.fft.rfft(blocks, norm="ortho") * response, norm="ortho")
    products, power = circular[:, :-_HEAD].ravel()[: len(padded) - _LENGTH], head @ head + TINY
    tops = np.flatnonzero(
        (products >= running_max(products, _APART, _APART)) & (products > _LEAST_GAIN * power)
    )
    norms = np.linalg.norm(padded[tops[:, None] + np.arange(_HEAD)], axis=1)
    tops = tops[products[tops] > _LEAST_MATCH * norms * np.sqrt(power)]
    return tops, np.minimum(products[tops] / power, _MOST_GAIN)
