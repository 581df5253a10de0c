"""Signs that a note begins, other than a change of pitch. Frames are 10 ms apart."""

import numpy as np

from gpseg.dsp.arrays import DB_A_NEPER, TINY, Floats, Mask, decibels
from gpseg.dsp.onsets import spectral_rise
from gpseg.dsp.running import running_max, running_mean, running_median, shifted
from gpseg.dsp.sound import Samples
from gpseg.mono.notes.contour import RATE
from gpseg.mono.notes.salience import SHORT_WINDOW

_BANDS = 26  # evenly spaced in mels
_RANGE_HZ = (30, 7000)
_MEL_CORNER_HZ = 700
_FLOOR, _FLOOR_FRAMES = 1e-6, 20  # bands are heard down to this share of the power near by
_MOST_DB = 20  # so that a few bands cannot speak for all
_DIP_BEFORE, _DIP_AFTER = 17, 11  # frames in which the two sides of a dip are sought
_USUAL_FRAMES = 30  # each way, in the median that gives the usual rise
_LEAST_USUAL_DB, _MOST_NOVELTY = 0.7, 8
_BREAK_FRAMES, _CLEAREST, _DEEPEST_BREAK = 9, 3.5, 2
_BLUR_FRAMES = 4
_CLICK_DB, _UNCHANGED_DB = 8, 2  # a click's least height, and the most that the level changes by it
_CLICK_FRAMES = 5  # each way, in which no onset is believed
_BEEP_FRAMES = 6  # each way, to where the window has cleared a beep
_BEEP_RATIO = 10  # its least power, over what its band has before and after
_BEEP_POWERS = (0.01, 50)  # over the note's: a louder sound is itself the note, between rests
_UNCHANGED, _UNBROKEN = 0.7, 0.6  # the least shares of the note's power, after a beep and under it


def band_powers(magnitudes: Samples) -> Floats:
    """The power in each mel band, (frames, bands), of spectra under `SHORT_WINDOW`."""
    return magnitudes**2 @ _band_filters()


def spectral_cues(power: Floats) -> tuple[Floats, Floats, Floats]:
    """Three signs of an onset in each frame, from the power of (frames, bands or harmonics).

    Returns:
        The dip: how far the bands lie below their level both before and after, in dB. Tonguing,
        a change of bow and a consonant all leave one. The rise: how much they gain over 40 ms.
        The novelty: the rise as a multiple of what is usual near by, which tremolo does not have.
    """
    floor = _FLOOR * running_max(power.sum(1, keepdims=True), _FLOOR_FRAMES, _FLOOR_FRAMES)
    bands = running_mean(decibels(power + floor), 1, 1)
    rim = np.minimum(running_max(bands, _DIP_BEFORE, 0), running_max(bands, 0, _DIP_AFTER))
    dips = np.clip(rim - shifted(bands, -1), 0, _MOST_DB)
    rises = DB_A_NEPER * spectral_rise(np.exp(bands / DB_A_NEPER), 0, back=2, ahead=2)
    rises = np.minimum(rises, _MOST_DB)
    change = np.sqrt(np.mean(rises**2, axis=1))
    novelty = change / (running_median(change, _USUAL_FRAMES) + _LEAST_USUAL_DB)
    return dips.mean(1), rises.mean(1), np.minimum(novelty, _MOST_NOVELTY)


def breaks(clarity: Floats) -> Floats:
    """How far the waveform's clarity falls for a moment, as it does when a note is played again."""
    return np.minimum(_notches(np.minimum(clarity, _CLEAREST), _BREAK_FRAMES), _DEEPEST_BREAK)


def blurs(salience: Floats) -> Floats:
    """How far the harmonics blur for an instant, as they do when a string is struck."""
    return _notches(np.maximum(salience, 0), _BLUR_FRAMES)


def near_clicks(level_db: Floats) -> Mask:
    """The frames around a spike after which the sound goes on as before."""
    before, after = shifted(level_db, -2), shifted(level_db, 2)
    spikes = np.where(np.abs(after - before) < _UNCHANGED_DB, level_db - before, 0)
    return running_max(spikes, _CLICK_FRAMES, _CLICK_FRAMES) > _CLICK_DB


def intrusions(power: Floats) -> Floats:
    """1 in the frames around a brief sound, such as a beep, under which a note goes on."""
    before, after = shifted(power, -_BEEP_FRAMES), shifted(power, _BEEP_FRAMES)
    least, most = np.minimum(before, after), np.maximum(before, after)
    total = most.sum(axis=1) + TINY
    unchanged = least.sum(axis=1) > _UNCHANGED * total
    lowest = -running_max(-power, _BEEP_FRAMES, _BEEP_FRAMES)
    unbroken = np.minimum(lowest, least).sum(axis=1) > _UNBROKEN * total
    beep = np.maximum(power - _BEEP_RATIO * most, 0).sum(axis=1) / total
    added = (beep > _BEEP_POWERS[0]) & (beep < _BEEP_POWERS[1])
    intrudes = (unchanged & unbroken & added).astype(np.float32)
    return running_max(intrudes, _BEEP_FRAMES, _BEEP_FRAMES)


def _notches(values: Floats, reach: int) -> Floats:
    """The depth of a notch, at its bottom and the frame after, when the new note has begun."""
    rim = np.minimum(running_max(values, reach, 0), running_max(values, 0, reach))
    return running_max(rim - values, 1, 0)


def _band_filters() -> Samples:
    """Overlapping triangles: (bins, bands)."""
    mels = np.log1p(np.fft.rfftfreq(SHORT_WINDOW, 1 / RATE) / _MEL_CORNER_HZ)
    low, high = np.log1p(np.divide(_RANGE_HZ, _MEL_CORNER_HZ))
    middles, width = np.linspace(low, high, _BANDS + 2, retstep=True)
    return np.maximum(1 - np.abs(mels[:, None] - middles[1:-1]) / width, 0).astype(np.float32)
