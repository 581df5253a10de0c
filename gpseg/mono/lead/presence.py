"""Tell a lead from the most prominent part of music that has none, such as a chorale's soprano."""

import numpy as np

from gpseg.dsp.arrays import TINY, Floats, Mask
from gpseg.dsp.running import shifted

# The log odds that a passage has a lead, from `benchmarks.mono_lead`.
WEIGHTS = {
    "constant": 11.91,
    "voiced": 8.13,  # the root of the share of its frames that the line fills
    "wavering": 2.97,  # the log of the line's median move in 30 ms, in semitones
    "dominance": 0.69,  # the line's median level, in dB above the whole sound's
    "in tune": -5.32,  # the means of four of its cues
    "upper": -0.84,
    "between": -2.84,
    "bass": -14.01,
}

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
    """What `WEIGHTS` multiply, or None if the line is too short to judge, or is the bass.

    The arrays have a value every 10 ms: ``level_db`` is the line's and ``whole_db`` the sound's.
    ``cues`` are the means along the line of those general cues that `WEIGHTS` names.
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


def log_odds(measured: dict[str, float] | None) -> float:
    """The log odds that a passage has a lead, given its `signs`."""
    if measured is None:
        return -np.inf
    return sum(weight * measured[name] for name, weight in WEIGHTS.items())
