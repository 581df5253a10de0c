"""Recognise speech, whose pitch is always on the move and so makes no notes worth writing."""

import numpy as np

from gpseg.dsp.arrays import Floats, Mask
from gpseg.dsp.running import running_max, running_mean
from gpseg.mono.notes.vibrato import slopes

_REACH_FRAMES = 200  # each way, over which a frame's surroundings are judged
_LEAST_FRAMES = 80  # with fewer pitched frames in that time, it may be one slide or ornament
_HOLD_FRAMES, _HOLD_SEMITONES = 9, 0.4  # a pitch is held if it stays this long within this span
_STILL = 0.03  # semitones a frame: the notes of a quick run are too short to hold, but are still
_MOST_STILL = 0.3  # the share of speech's pitched frames that are still
_MOST_HELD = {"played": 0.25, "sung": 0.18}  # and that are held: quick words are sung like speech


def spoken(line: Floats, pitched: Mask, articulation: str) -> Mask:
    """The frames that lie amid speech, given a pitch contour without its vibrato."""

    def near(frames: Mask) -> Floats:
        return running_mean(np.pad(frames * 1.0, 1), _REACH_FRAMES, _REACH_FRAMES)[1:-1]

    ahead = _HOLD_FRAMES - 1
    spans = running_max(line, 0, ahead) + running_max(-line, 0, ahead)
    holds = (spans < _HOLD_SEMITONES) & (running_max(1.0 - pitched, 0, ahead) == 0)
    held, still = running_max(holds * 1.0, ahead, 0) > 0, pitched & (slopes(line) < _STILL)
    whole = near(pitched)
    enough = whole * (2 * _REACH_FRAMES + 1) > _LEAST_FRAMES
    restless = near(held) < _MOST_HELD[articulation] * whole
    return enough & restless & (near(still) < _MOST_STILL * whole)
