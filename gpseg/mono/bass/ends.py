"""Where each note's sound ends, which may be well before the next note begins."""

from itertools import pairwise

import numpy as np

from gpseg.dsp.arrays import Floats, Integers
from gpseg.dsp.odds import Cues, Weights, weighted_sum
from gpseg.mono.bass.line import REST, Line
from gpseg.mono.bass.passage import Passage

_LEAST_FRAMES = 5
_FLOOR = 0.02  # of the reference level


def sounding_cues(
    passage: Passage, line: Line, starts: Integers, states: Integers, hz: Floats
) -> Cues:
    """For each frame from the first start on, the signs that the latest note still sounds."""
    frames, lengths = passage.frames[starts[0] :], np.diff(starts, append=len(passage.frames))
    age = frames - starts.repeat(lengths)
    level = np.log(np.abs(passage.partials(hz.repeat(lengths), 4)[0]).sum(axis=0) + _FLOOR)
    fall = np.maximum.reduceat(level, starts - starts[0]).repeat(lengths) - level
    return {
        "constant": np.ones(len(frames)),
        "level": level,
        "fall from the note's peak": fall,
        "fall beyond a neper": np.maximum(fall - 1, 0),
        "line has this pitch": np.sqrt(line.chances[states.repeat(lengths), frames]),
        "line rests": np.sqrt(line.chances[REST, frames]),
        "age": np.log(age / 20 + 0.2),
        "time to the next note": np.log(np.minimum(lengths.repeat(lengths) - age, 100) / 20),
    }


def find_ends(cues: Cues, starts: Integers, weights: Weights) -> Integers:
    """The frame after each note's last: the one that makes the sum of its log odds greatest."""
    sums = weighted_sum(cues, weights["sounding"]).cumsum(dtype=float)
    stops = []
    for start, stop in pairwise([*(starts - starts[0]), len(sums)]):
        least = min(start + _LEAST_FRAMES, stop)
        stops.append(least + sums[least - 1 : stop].argmax())
    return starts[0] + np.array(stops)
