"""A metronome's beeps taken out of the sound, where each would seem to strike a held note again.

The constants were set by trial.
"""

import numpy as np

from gpseg.dsp.arrays import Floats, Integers
from gpseg.dsp.running import running_max, shifted
from gpseg.dsp.sound import ArraySignal, Samples
from gpseg.dsp.spectrogram import spectra
from gpseg.poly.notes import bands

_HOP = 256  # half a window
_CLEAR_FRAMES = 3, 5  # each way, to where the window has cleared a beep: from its middle, its edge
_MARGIN = 1.5  # times a bin's magnitude before and after: what is above this is brief
_LOWEST_BIN = 600 * 2 * _HOP // bands.RATE  # of 600 Hz
_AUDIBLE = 0.05  # of a loud frame's peak
_GONE = 4  # times its bin's magnitude just before and after: a note lasts longer
_LOBE = np.arange(-2, 3)  # the bins of one tone
_MOSTLY = 0.75  # of a brief sound's power in one tone, and of such tones' at two frequencies
_FEWEST = 8  # beeps


def without_beeps(samples: Samples) -> Samples:
    """Around each beep, every bin is cut down to the magnitude that it has before or after."""
    frames = range(len(samples) // _HOP)
    short = spectra(ArraySignal(samples, bands.RATE), frames, 2 * _HOP, _HOP)
    magnitudes = abs(short)
    near, lasting = (
        np.maximum(shifted(magnitudes, -n), shifted(magnitudes, n)) for n in _CLEAR_FRAMES
    )
    brief = np.maximum(magnitudes - _MARGIN * lasting, 0)
    is_beep = _beeps(brief, np.maximum(_AUDIBLE * bands.loud_peak(magnitudes), _GONE * near))
    mended = samples.copy()
    for frame in np.flatnonzero(running_max(is_beep, 2, 2)[1:]) + 1:
        cut = brief[frame] > 0
        excess = np.zeros_like(short[frame])
        excess[cut] = short[frame, cut] * (1 - lasting[frame, cut] / magnitudes[frame, cut])
        mended[(frame - 1) * _HOP : (frame + 1) * _HOP] -= np.fft.irfft(excess) * (_HOP / 2)
    return mended


def _beeps(brief: Floats, floors: Floats) -> Floats:
    """1 in the loudest frame of each brief tone, if they keep to a beat's and an accent's pitch."""
    tops, is_beep = brief.max(axis=1), np.zeros(len(brief))
    frames = np.flatnonzero(tops == running_max(tops, 2, 2))
    power, bins = brief[frames] ** 2, brief[frames].argmax(axis=1)
    lobes = np.take_along_axis(power, (bins[:, None] + _LOBE) % power.shape[1], axis=1)
    is_tone = (lobes.sum(axis=1) > _MOSTLY * power.sum(axis=1)) & (bins >= _LOWEST_BIN)
    is_tone &= tops[frames] > floors[frames, bins]
    frames, bins, power = frames[is_tone], bins[is_tone], lobes[is_tone].sum(axis=1)
    if len(frames):
        alike = abs(bins - bins[:, None]) <= 1
        first = alike[(alike @ power).argmax()]
        either = first | alike[(alike @ (power * ~first)).argmax()]
        if _is_steady(frames[either]) and power @ either > _MOSTLY * power.sum():
            is_beep[frames[either]] = 1
    return is_beep


def _is_steady(frames: Integers) -> bool:
    """Whether they are enough, and most follow each other at one interval."""
    gaps = np.diff(frames)
    return len(frames) >= _FEWEST and bool(np.median(abs(gaps - np.median(gaps))) <= 1)
