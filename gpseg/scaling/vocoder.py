"""The phase vocoder (section 2.2), locked to the input's phases at each attack.

An output frame is an input frame with each bin turned by an angle. The angle grows by what keeps
the bin continuous (eq. 2.12), is shared by the bins of one spectral peak and by all channels, and
returns to zero for the peaks that rise at an attack (eq. 2.22 and its footnote). Notes that sound
through the attack keep their angles, and so do not break.
"""

from collections.abc import Iterable, Iterator

import numpy as np
import soxr
from numba import njit
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from gpseg.dsp.arrays import Complexes, Floats, Integers, Mask
from gpseg.dsp.spectrogram import periodic_hann
from gpseg.dsp.tape import Tape
from gpseg.scaling.timemap import TimeMap, plan

_OVERLAP = 4  # hops in a window
_RISE = 2.0  # a peak with this many times its power before an attack belongs to the attack
_BATCH_SAMPLES = 1 << 18  # in the frames that are transformed at once


def vocode(
    tape: Tape, length: int, attacks: Integers, time: float, ratio: float, window: float
) -> Iterator[Floats]:
    """``round(time * length)`` samples, with every frequency multiplied by ``ratio``.

    ``length``, ``attacks`` and ``window`` are in samples. Pitch is changed by stretching further
    and resampling.
    """
    hop = fft.next_fast_len(max(round(window / _OVERLAP), 2), real=True)
    blocks = _frames(tape, plan(attacks, length, time * ratio, hop * _OVERLAP // 2), hop)
    if ratio != 1:
        resampler = soxr.ResampleStream(ratio, 1, tape.channels, "float64")
        blocks = (resampler.resample_chunk(block) for block in blocks)
    return _first(blocks, max(round(time * length), 1))


def _first(blocks: Iterable[Floats], count: int) -> Iterator[Floats]:
    for block in blocks:
        yield block[:count]
        count -= len(block)
        if count <= 0:
            return


def _frames(tape: Tape, timemap: TimeMap, hop: int) -> Iterator[Floats]:
    """The stretched sound from its first sample, in blocks, without end."""
    size = hop * _OVERLAP
    window = periodic_hann(size)
    synthesis = window * hop / (window @ window)
    count = max(_BATCH_SAMPLES // (size * tape.channels), _OVERLAP)
    angles = np.zeros(size // 2 + 1)
    unfinished = np.zeros((_OVERLAP - 1, tape.channels, hop))
    first = 1 - _OVERLAP  # frames are numbered by the hop at which they start
    while True:
        centres = np.arange(first - 1, first + count) * hop + size // 2
        starts = timemap.source(centres) - size // 2
        regions = timemap.region(centres[1:])
        origin = starts[0] - size
        frames = sliding_window_view(tape.read(origin, starts[-1] + size), size, axis=0)
        spectra = fft.rfft(frames[starts - origin] * window)
        # The frame a hop before each is what its predecessor would have to be, to join it.
        wanted = fft.rfft(frames[starts[1:] - hop - origin] * window)
        slips = np.sum(spectra[:-1] * wanted.conj(), axis=1)
        power = _power(spectra[1:])
        rising = np.zeros(power.shape, bool)
        for region in np.unique(regions[regions >= 0]):
            earlier = _power(fft.rfft(frames[timemap.anchors[region] - size - origin] * window))
            rising[regions == region] = power[regions == region] > _RISE * earlier
        turned = spectra[1:] * _turns(power, slips, rising, angles)[:, None]
        quarters = (fft.irfft(turned) * synthesis).reshape(count, tape.channels, _OVERLAP, hop)
        hops = np.concatenate([unfinished, np.zeros((count, tape.channels, hop))])
        for quarter in range(_OVERLAP):
            hops[quarter : quarter + count] += quarters[:, :, quarter]
        unfinished = hops[count:]
        yield np.ascontiguousarray(
            hops[max(-first, 0) : count].transpose(0, 2, 1).reshape(-1, tape.channels)
        )
        first += count


def _power(spectra: Complexes) -> Floats:
    """Summed over channels, which are the last axis but one."""
    return np.sum(spectra.real**2 + spectra.imag**2, axis=-2)


@njit(cache=True)
def _turns(power: Floats, slips: Complexes, rising: Mask, angles: Floats) -> Complexes:
    """The turn of each bin of each frame. ``angles`` carries them from one call to the next."""
    turns = np.empty_like(slips)
    bins = len(angles)
    for frame in range(len(power)):
        row, low = power[frame], 0
        while low < bins:
            peak = low
            while peak + 1 < bins and row[peak + 1] >= row[peak]:
                peak += 1
            high = peak + 1
            while high < bins and row[high] < row[high - 1]:
                high += 1
            slip = slips[frame, peak]
            angle = angles[peak] + np.arctan2(slip.imag, slip.real)
            if rising[frame, peak] or peak == 0:  # an offset has no phase to turn
                angle = 0.0
            turn = complex(np.cos(angle), np.sin(angle))
            for k in range(low, high):
                angles[k], turns[frame, k] = angle, turn
            low = high
    return turns
