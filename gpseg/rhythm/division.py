"""Whether beats divide in two, in three, or unevenly as in swing."""

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.music.bars import STRAIGHT

_NEAR = 0.07  # of a beat: an onset this near to a subdivision counts for it
_LATE = (0.58, 0.73)  # where in the beat a swung quaver falls
_LEAST_LATE = 0.12  # of the beats must have an onset there, or else the rhythm is straight
_FIRST_THIRDS = 0.6  # in compound time, the least ratio of onsets at 1/3 of a beat to those at 2/3


def how_beats_divide(onsets_s: Floats, beats_s: Floats) -> tuple[bool, float]:
    """Whether the metre is compound, and where in the beat an off-beat quaver falls if not."""
    phases = np.interp(onsets_s, beats_s, np.arange(len(beats_s))) % 1
    # Quarters are counted a little early, so that their window stays nearly clear of the thirds'.
    half, third, quarter = (np.sum(abs(phases - at) < _NEAR) for at in (1 / 2, 1 / 3, 1 / 4 - 0.04))
    late = phases[(phases > _LATE[0]) & (phases < _LATE[1])]
    if len(late) < max(_LEAST_LATE * len(beats_s), 4) or len(late) < 1.2 * half:
        return False, STRAIGHT
    if third > _FIRST_THIRDS * len(late):
        return bool(third > 1.2 * quarter), STRAIGHT
    return False, round(float(np.median(late)), 2)
