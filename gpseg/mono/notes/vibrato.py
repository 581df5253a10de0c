"""Take the vibrato out of a pitch contour, and leave trills, scoops and steps in."""

from itertools import pairwise

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.running import shifted

_LEAST_SWING, _WIDEST_SWING = 0.15, 4.5  # semitones from crest to trough
_SWING_FRAMES = range(5, 15)  # half a cycle at 3.5 to 10 Hz
_LEAST_SWINGS = 4  # in a row, to be vibrato and not an ornament
_LIKENESS = 0.6  # of the widths of successive swings
_STEEPEST = 2.1  # a swing's steepest slope over its mean: π/2 for a sine, far more for a trill


def centre_line(pitch: Floats) -> Floats:
    """The contour, with each stretch of vibrato replaced by the line through its middle."""
    line = pitch.copy()
    for turns in _vibratos(pitch):
        half_swing = (turns[1] - turns[0]) // 2
        frames = np.arange(max(turns[0] - half_swing, 0), min(turns[-1] + half_swing, len(pitch)))
        times, middles = ((ends[1:] + ends[:-1]) / 2 for ends in (np.array(turns), pitch[turns]))
        line[frames] = np.interp(frames, times, middles)
    return line


def slopes(pitch: Floats) -> Floats:
    """How fast the pitch moves, in semitones a frame."""
    return np.abs(shifted(pitch, 1) - shifted(pitch, -1)) / 2


def _vibratos(pitch: Floats) -> list[list[int]]:
    """The turning points of each run of smooth, like swings."""
    steps = slopes(pitch)
    runs: list[list[int]] = []
    last_width = 0.0
    for start, stop in pairwise(_turning_points(pitch)):
        width = float(abs(pitch[stop] - pitch[start]))
        if (
            stop - start not in _SWING_FRAMES
            or width > _WIDEST_SWING
            or steps[start:stop].max() * (stop - start) > _STEEPEST * width
        ):
            last_width = 0.0
            continue
        if min(width, last_width) > _LIKENESS * max(width, last_width):
            runs[-1].append(stop)
        else:
            runs.append([start, stop])
        last_width = width
    return [run for run in runs if len(run) > _LEAST_SWINGS]


def _turning_points(pitch: Floats) -> list[int]:
    """Crests and troughs in turn, passing over wiggles of less than `_LEAST_SWING`."""
    values, turns = pitch.tolist(), []
    direction, extreme = 1, 0
    for frame, value in enumerate(values):
        onward = direction * (value - values[extreme])
        if onward > 0:
            extreme = frame
        elif onward < -_LEAST_SWING:
            turns.append(extreme)
            direction, extreme = -direction, frame
    return turns
