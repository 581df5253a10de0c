"""A quick test, on a sample of frames, that rules out a lead in most piano and guitar music.

The partials of a struck string keep their frequencies, while those of a voice, a wind or a bowed
string waver all together.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpseg.base.threads import thread_map
from gpseg.dsp.arrays import TINY, Floats, Integers, Mask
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


@dataclass(frozen=True, eq=False)
class Partials:
    """The sharp peaks of the spectrum at evenly spaced places, in order of time.

    Attributes:
        place: The number of each one's place, and ``time_s`` its time.
        glides: How far it has moved 40 ms later, in semitones, and ``growth`` how much it has
            grown, in nepers.
    """

    place: Integers
    time_s: Floats
    hz: Floats
    heights: Floats
    glides: Floats
    growth: Floats

    def only(self, kept: Mask) -> "Partials":
        return Partials(*(column[kept] for column in vars(self).values()))


def may_have_lead(signal: Signal) -> bool:
    """Whether enough of a signal wavers to hold a lead. One as steady as an organ is missed."""
    return wavering_share(sample_partials(signal)) > _LEAST_WAVERING


def sample_partials(signal: Signal) -> Partials:
    """The partials at some hundreds of places, less those places that are quiet."""
    window, hop = (round(seconds * signal.rate) for seconds in (_WINDOW_S, _APART_S))
    count = len(signal) // hop
    frames = np.arange(1, count - 2, count // _MOST_PLACES + 1)
    (frame, bins, heights), (frame_later, bins_later, heights_later) = thread_map(
        lambda step: _partials(spectra(signal, (frames + step).tolist(), window, hop)), (0, 1)
    )
    if not (len(frame) and len(frame_later)):
        return Partials(frame[:0], *np.zeros((5, 0)))
    # With the frames laid end to end, one search finds each partial's nearest in the later frame.
    places, places_later = frame * window + bins, frame_later * window + bins_later
    nearest = np.searchsorted((places_later[1:] + places_later[:-1]) / 2, places)
    glides = 12 * np.log2(np.maximum(1 + (places_later[nearest] - places) / bins, TINY))
    growth = np.log(heights_later[nearest] / heights)
    tops = np.zeros(frame[-1] + 1)
    np.maximum.at(tops, frame, heights)
    every = Partials(frame, frames[frame] * _APART_S, bins / _WINDOW_S, heights, glides, growth)
    return every.only(tops[frame] > _QUIET * np.quantile(tops, 0.9))


def wavering_share(partials: Partials) -> float:
    """The share of the places at which a good part of the partials glide up or down together."""
    place, weights = partials.place, np.sqrt(partials.heights)
    is_moving = np.abs(partials.growth) < np.log(_MOST_CHANGE)
    is_moving &= partials.hz * np.abs(2 ** (partials.glides.clip(max=12) / 12) - 1) > _LEAST_HZ
    totals = np.bincount(place, weights)
    wavers = np.zeros(len(totals), bool)
    for glide in np.r_[_GLIDES, -_GLIDES]:
        slack = _SLACK + _RELATIVE_SLACK * abs(glide)
        agree = is_moving & (np.abs(partials.glides - glide) < slack)
        enough = np.bincount(place, agree) >= _LEAST_PARTIALS
        wavers |= enough & (np.bincount(place, agree * weights) > _LEAST_SHARE * totals)
    return float(wavers.sum() / max(np.count_nonzero(totals), 1))


def _partials(spectrum: NDArray[np.complex64]) -> tuple[Integers, Floats, Floats]:
    """The frame, fractional bin and height of each sharp peak in the band."""
    low, high = (round(hz * _WINDOW_S) for hz in _BAND_HZ)
    heights = np.abs(spectrum[:, low:high])
    near = np.exp(running_mean(np.log(heights.T + TINY), _NEAR_BINS, _NEAR_BINS)).T
    floor = np.maximum(_FLOOR * heights.max(axis=1, keepdims=True), _SHARP * near[:, 1:-1])
    frame, bins, tops = peaks(heights, floor)
    return frame, low + bins, tops
