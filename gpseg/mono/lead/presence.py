"""Tell a lead from the most prominent part of music that has none, such as a chorale's soprano."""

from collections.abc import Mapping

import numpy as np

from gpseg.dsp.arrays import TINY, Floats, Mask
from gpseg.dsp.running import shifted

MEAN_CUES = ("in tune", "upper", "between", "bass")  # the general cues whose means are signs

_LEAST_FRAMES = 30
_BASS_LINE = 44.5  # a line that lies mostly below A2 is no tune
_MOVE_FRAMES = 3
_STILL, _NEW_NOTE = (
    0.01,
    0.5,
)  # semitones in that time: less is no move, and more is a change of note
_SILENT_DB = 30  # below the sound's usual level under the line


def signs(
    pitch: Floats, voiced: Mask, level_db: Floats, whole_db: Floats, cues: dict[str, float]
) -> dict[str, float] | None:
    """The signs that a line leads, or None if it is too short to judge, or is the bass.

    The arrays have a value every 10 ms: ``level_db`` is the line's and ``whole_db`` the sound's.
    ``cues`` are the means of `MEAN_CUES` along the line. The other signs are the root of the share
    of frames that the line fills, the log of its median move in 30 ms in semitones, and its median
    level in dB above the whole sound's.
    """
    moves = np.abs(shifted(pitch, _MOVE_FRAMES) - pitch)
    steady = voiced & (moves < _NEW_NOTE)
    if steady.sum() < _LEAST_FRAMES or np.median(pitch[steady]) < _BASS_LINE:
        return None
    sounding = whole_db > np.median(whole_db[voiced]) - _SILENT_DB
    return cues | {
        "constant": 1.0,
        "voiced": float(np.sqrt(voiced.sum() / (sounding.sum() + TINY))),
        "wavering": float(np.log(np.median(moves[steady]) + _STILL)),
        "dominance": float(np.median((level_db - whole_db)[voiced])),
    }


def log_odds(measured: dict[str, float] | None, weights: Mapping[str, float]) -> float:
    """The log odds that a passage has a lead, given its `signs`."""
    if measured is None:
        return -np.inf
    return sum(weight * measured[name] for name, weight in weights.items())
