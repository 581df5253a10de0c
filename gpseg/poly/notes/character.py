"""What kind of sound a piece holds, told from its bands before any note is known."""

import numpy as np

from gpseg.dsp.arrays import TINY, Floats
from gpseg.dsp.running import shifted
from gpseg.dsp.spectrogram import peaks
from gpseg.poly.notes import bands

_STRONG = 0.1  # of the frame's peak
_FADE_FRAMES = 3
_FADE_STEADY, _FADE_JUMP = 0.03, 0.7  # nepers over those frames: no change; a start or an end
_FADE_STRUCK, _FADE_HELD = -0.28, -0.12  # the vote of struck and of held sounds, at their nearest

_FUNDAMENTAL = 0.4  # of the frame's peak
_OVERTONES = np.array([2, 3])
_NO_OVERTONE, _MOSTLY = 0.015, 0.6  # of the fundamental; and in this share of the frames
_LOWEST_PURE_HZ = 115  # below, semitones are told apart only by their overtones


def is_pure_toned(magnitudes: Floats) -> bool:
    """Whether the lowest strong peak mostly lacks overtones, as a whistle's or a sine's does.

    A chord of such tones is better explained by a bass note's partials, unless the templates know.
    """
    tops = magnitudes.max(axis=1, keepdims=True)
    frame, band, height = peaks(magnitudes, _FUNDAMENTAL * np.maximum(tops, _STRONG * tops.max()))
    frame, lowest = np.unique(frame, return_index=True)
    root_hz = bands.frequency_at(band[lowest])
    above = np.rint(bands.place(root_hz[:, None] * _OVERTONES)).astype(int)
    overtone = magnitudes[frame[:, None], above].max(axis=1) / height[lowest]
    is_pure = (overtone < _NO_OVERTONE) & (root_hz > _LOWEST_PURE_HZ)
    return bool(is_pure.sum() > _MOSTLY * len(frame))


def held_share(magnitudes: Floats) -> float:
    """0 for struck sounds and 1 for held: strong partials vote on whether they fade or grow."""
    now, soon = magnitudes[::4] + TINY, shifted(magnitudes, _FADE_FRAMES)[::4] + TINY
    change = np.log(soon / now)
    strong = now > _STRONG * now.max(axis=1, keepdims=True)
    weights = np.minimum(now, soon) * (strong & (abs(change) < _FADE_JUMP))
    vote = (weights * np.tanh(change / _FADE_STEADY)).sum() / (weights.sum() + TINY)
    return float(np.interp(vote, (_FADE_STRUCK, _FADE_HELD), (0, 1)))
