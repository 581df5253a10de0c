"""A quick test, on a sample of frames, that rules out a lead in most piano and guitar music.

The partials of a struck string keep their frequencies, while those of a voice, a wind or a bowed
string waver all together.
"""

import numpy as np
from numpy.typing import NDArray

from gpseg.base.threads import thread_map
from gpseg.dsp.arrays import TINY, Floats, Integers
from gpseg.dsp.running import running_mean
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import peaks, spectra

_MOST_PLACES = 800  # in the recording, at each of which two spectra are compared
_WINDOW_S, _APART_S = 0.064, 0.04
_BAND_HZ = (300, 4000)
_FLOOR = 0.02  # a partial's least height, as a share of the frame's highest
_SHARP, _NEAR_BINS = 3.0, 8  # and as a multiple of the geometric mean of the bins near by
_QUIET = 0.05  # frames whose highest peak is below this share of the loud frames' are passed over
_LEAST_HZ = 4.0  # a peak that moves less may be beating with another
_MOST_CHANGE = 2.0  # the most that a partial's height changes, as a ratio
_GLIDES = np.arange(0.06, 0.7, 0.06)  # semitones
_SLACK, _RELATIVE_SLACK = 0.03, 0.2  # within which partials make the same glide
_LEAST_PARTIALS, _LEAST_SHARE = 3, 0.2  # that glide together in a frame that wavers
_LEAST_WAVERING = 0.055  # the share of such frames in a recording with a lead


def may_have_lead(signal: Signal) -> bool:
    """Whether enough of a signal wavers to hold a lead. One as steady as an organ is missed."""
    shares = gliding_shares(signal)
    return bool(np.sum(shares > _LEAST_SHARE) > _LEAST_WAVERING * len(shares))


def gliding_shares(signal: Signal) -> Floats:
    """At evenly spaced places, the share of the partials that glide up or down together."""
    window, hop = (round(seconds * signal.rate) for seconds in (_WINDOW_S, _APART_S))
    count = len(signal) // hop
    frames = np.arange(1, count - 2, count // _MOST_PLACES + 1)
    (frame, bins, heights), (frame_later, bins_later, heights_later) = thread_map(
        lambda step: _partials(spectra(signal, (frames + step).tolist(), window, hop)), (0, 1)
    )
    if not (len(frame) and len(frame_later)):
        return np.zeros(0)
    # With the frames laid end to end, one search finds each partial's nearest in the later frame.
    places, places_later = frame * window + bins, frame_later * window + bins_later
    nearest = np.searchsorted((places_later[1:] + places_later[:-1]) / 2, places)
    moved = places_later[nearest] - places
    glides = 12 * np.log2(np.maximum(1 + moved / bins, TINY))
    is_moving = np.abs(np.log(heights_later[nearest] / heights)) < np.log(_MOST_CHANGE)
    is_moving &= np.abs(moved) > _LEAST_HZ * _WINDOW_S
    weights, most = np.sqrt(heights), np.zeros(frame[-1] + 1)
    for glide in np.r_[_GLIDES, -_GLIDES]:
        agree = is_moving & (np.abs(glides - glide) < _SLACK + _RELATIVE_SLACK * abs(glide))
        enough = np.bincount(frame, agree) >= _LEAST_PARTIALS
        most = np.maximum(most, np.bincount(frame, agree * weights) * enough)
    tops = np.zeros(len(most))
    np.maximum.at(tops, frame, heights)
    loud = tops > _QUIET * np.quantile(tops, 0.9)
    return most[loud] / np.bincount(frame, weights)[loud]


def _partials(spectrum: NDArray[np.complex64]) -> tuple[Integers, Floats, Floats]:
    """The frame, fractional bin and height of each sharp peak in the band."""
    low, high = (round(hz * _WINDOW_S) for hz in _BAND_HZ)
    heights = np.abs(spectrum[:, low:high])
    near = np.exp(running_mean(np.log(heights.T + TINY), _NEAR_BINS, _NEAR_BINS)).T
    floor = np.maximum(_FLOOR * heights.max(axis=1, keepdims=True), _SHARP * near[:, 1:-1])
    frame, bins, tops = peaks(heights, floor)
    return frame, low + bins, tops
