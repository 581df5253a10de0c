"""How far a dropout's damage reaches past its silence.

A resampler or a codec that came after the dropout has smeared each edge into ringing. The fill
leans most on the samples next to the gap, so even a few of those left outside would ruin it.
"""

import numpy as np

from gpseg.dsp.arrays import TINY, Floats
from gpseg.restore.toeplitz import autocorrelation, levinson

# A smeared edge also rings into the silence. Its rims are the first and last moments of that.
_RIM_S, _RIM_SAMPLES = 0.0004, 5
_RINGING = 3  # a rim rings if it has this many times the level of the whole silence
_NOISY = 0.005  # a silence with this share of the sound's level holds a codec's noise
_LEAST_S, _REACH_S = 0.001, 0.002  # the least and the most that a smeared edge is moved
_INTACT_S = 0.03  # of sound beyond that reach, to fit a predictor to: a period of the lowest note
_ORDER = 16  # of the predictor
_FLOOR = 1e-5  # ringing with less of the sound's power does no harm
_DAMAGE_RATIO = 1.5  # a damaged sample's prediction error, over the intact sound's worst


def margins(before: Floats, silence: Floats, after: Floats, rate: int) -> tuple[int, int]:
    """How many samples are damaged just before a silence and just after. A clean cut has none."""
    found = _damaged_length(before, rate), _damaged_length(after[::-1], rate)
    levels, rim = np.abs(silence - np.median(silence)), max(round(_RIM_S * rate), _RIM_SAMPLES)
    rims = max(np.median(levels[:rim]), np.median(levels[-rim:]))
    is_noisy = np.median(levels) > _NOISY * before[-round(_INTACT_S * rate) :].std()
    if not (any(found) or is_noisy or rims > _RINGING * np.median(levels)):
        return 0, 0
    least = round(_LEAST_S * rate)
    return min(max(found[0], least), len(before)), min(max(found[1], least), len(after))


def _damaged_length(approach: Floats, rate: int) -> int:
    """How many of the last samples of ``approach``, which leads up to a silence, are damaged.

    Damage begins at the first sample that the sound before it predicts far worse than usual.
    """
    reach = round(_REACH_S * rate)
    sound = approach[-reach - round(_INTACT_S * rate) :]
    if len(sound) < 2 * reach + 2 * _ORDER:
        return 0
    sound = sound - sound[:-reach].mean()
    lags = autocorrelation(sound[:-reach] * np.hanning(len(sound) - reach))[: _ORDER + 1]
    lags[0] += _FLOOR * lags[0] + TINY
    errors = np.abs(np.convolve(sound, levinson(lags), "valid"))
    usual = max(errors[:-reach].max(), np.sqrt(_FLOOR) * sound.std())
    damaged = np.flatnonzero(errors[-reach:] > _DAMAGE_RATIO * usual)
    return reach - int(damaged[0]) if len(damaged) else 0
