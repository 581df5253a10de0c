"""Where a recording's semitones lie."""

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.pitch import hz_to_midi
from gpseg.dsp.spectrogram import peaks, spectra
from gpseg.notes import CONCERT_A_HZ
from gpseg.sound import Signal

_WINDOW_S = 0.128
_MOST_FRAMES = 400
_BAND_HZ = (130, 2200)  # above mains hum, and below the partials that stray from the scale
_PEAK_FLOOR = 0.03  # of the frame's highest peak
_HALF_VIBRATO_S = 0.09
_PHASES = 3  # frames in that time, so that they do not fall in step with the vibrato
_WIDEST_SWING = 1.8  # semitones
_STEP_TOLERANCE = 0.12  # semitones from a whole number, within which a move is a change of note
_FLEETING = 0.2  # the weight of a peak that is gone by then, and may have been an extreme
_FRAME_SPAN = 1000  # more than any MIDI number, so that peaks sort by frame and then by pitch


def measure_tuning(signal: Signal) -> float:
    """The frequency of A4 within a quarter tone of 440 Hz, from the peaks of spaced spectra.

    Vibrato dwells at its extremes, so each peak is averaged with itself half a cycle later.
    """
    hop = round(_HALF_VIBRATO_S * signal.rate / _PHASES)
    count = len(signal) // hop + 1
    frames = np.linspace(0, count - 1, min(count, _MOST_FRAMES)).astype(int)
    pitches, heights = _peak_pitches(signal, frames.tolist(), hop)
    later = np.r_[-np.inf, _peak_pitches(signal, (frames + _PHASES).tolist(), hop)[0], np.inf]
    above = np.searchsorted(later, pitches)
    up, down = later[above] - pitches, later[above - 1] - pitches
    move = np.clip(np.where(up < -down, up, down), -_WIDEST_SWING, _WIDEST_SWING)
    is_swing = (abs(move) < _WIDEST_SWING) & (abs(move - np.rint(move)) > _STEP_TOLERANCE)
    weights = heights * np.where(is_swing | (abs(move) <= _STEP_TOLERANCE), 1, _FLEETING)
    return mean_tuning(pitches + is_swing * move / 2, weights)


def mean_tuning(pitches: Floats, weights: Floats, least_agreement: float = 0.0) -> float:
    """The frequency of A4 under which some fractional MIDI numbers lie nearest to semitones.

    It is their weighted circular mean within the semitone. If the mean resultant length, from 0
    to 1, is no more than ``least_agreement``, they do not agree on one and concert pitch is given.
    """
    resultant = weights @ np.exp(2j * np.pi * pitches)
    if abs(resultant) <= least_agreement * weights.sum():
        return CONCERT_A_HZ
    return float(CONCERT_A_HZ * 2 ** (np.angle(resultant) / (2 * np.pi * 12)))


def _peak_pitches(signal: Signal, frames: list[int], hop: int) -> tuple[Floats, Floats]:
    """The peaks' MIDI numbers, plus `_FRAME_SPAN` for each earlier frame, and their heights."""
    window = 2 * round(_WINDOW_S * signal.rate / 2)
    magnitudes = np.abs(spectra(signal, frames, window, hop))
    frame, bins, heights = peaks(magnitudes, _PEAK_FLOOR * magnitudes.max(axis=1, keepdims=True))
    frequency_hz = bins.astype(np.float64) * signal.rate / window
    kept = (frequency_hz > _BAND_HZ[0]) & (frequency_hz < _BAND_HZ[1])
    return (hz_to_midi(frequency_hz) + _FRAME_SPAN * frame)[kept], heights[kept]
