"""The weights of the rhythm job.

`ACCENT` is set by judgement. ``python -m benchmarks.rhythm_weights`` fits and writes the others,
which are log odds for each unit of the cue that they name. `CHANCE` is a score that the best pulse
of notes at random times seldom reaches.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from gpseg.dsp.arrays import Floats


def row(weights: Mapping[str, float], names: Iterable[str]) -> Floats:
    """The weights of those names, in that order."""
    return np.array([weights[name] for name in names])


# Each kind of accent's share in the one curve along which pulses are followed.
ACCENT = {
    "onset": 0.1,
    "thickness": 0.2,
    "length": 0.2,
    "gap": 0.1,
    "bass": 0.1,
    "loudness": 0.1,
    "harmony": 0.15,
    "low flux": 0.3,
    "middle flux": 0.4,
    "high flux": 0.2,
}

# Fitted tables follow.
PULSE = {
    "onset on the beat": -1.46,
    "thickness on the beat": 0.339,
    "length on the beat": 1.3,
    "gap on the beat": -0.213,
    "bass on the beat": 0.79,
    "loudness on the beat": -0.0719,
    "harmony on the beat": 1.61,
    "low flux on the beat": 1.01,
    "middle flux on the beat": -0.269,
    "high flux on the beat": 1.88,
    "accent at a quarter": -0.883,
    "accent at a third": -1.58,
    "accent at a half": 0.79,
    "accent at two thirds": 0.429,
    "accent at three quarters": -0.392,
    "accent off the grid": -2.16,
    "beats with an onset": -0.637,
    "beats with an accent": 1.09,
    "begins on a beat": 1.58,
    "weaker alternate beats": -1.11,
    "repeats each beat": 3.37,
    "repeats in twos": 7.25,
    "repeats in threes": -0.037,
    "repeats in halves": -1.09,
    "repeats in thirds": -0.394,
    "repeats across the beat": 0.657,
    "slowness": 0.104,
    "slowness squared": -2.2,
    "chords a beat": -0.0187,
    "chords a beat squared": -0.468,
    "kick and snare alternate": 5.43,
    "slowness with drums": -4.88,
    "slowness squared with drums": -1.02,
    "unevenness": -6.43,
    "is a metronome": 2.03,
    "pauses": -12.5,
    "harmony marks bars": 0.835,
}

CHANCE = 6.3

DOWNBEAT = {
    "onset": -0.103,
    "thickness": 0.00321,
    "length": 0.127,
    "gap": -0.0154,
    "bass": 0.0,
    "loudness": 0.0,
    "harmony": 0.0,
    "low flux": 0.0395,
    "middle flux": 0.0164,
    "high flux": 0.0185,
    "harmony over a beat": 0.0299,
    "harmony over two beats": 0.0202,
    "harmony over four beats": 0.055,
    "new bass note": 0.00826,
    "long note just before": 0.0486,
    "chord just before": 0.0214,
    "heard bass over a beat": 0.021,
    "heard chord over a beat": 0.0,
    "heard bass over two beats": 0.0127,
    "heard chord over two beats": 0.0523,
    "heard bass over four beats": 0.0373,
    "heard chord over four beats": 0.0569,
    "heard bass level": 0.0601,
    "kick drum": -0.000405,
    "snare drum": -0.00745,
    "cymbal": -0.00544,
    "first beat": 0.153,
}

STRONG_BEAT = {
    "onset": -0.0741,
    "thickness": 0.0,
    "length": 0.0991,
    "gap": -0.00773,
    "bass": 0.0,
    "loudness": 0.0,
    "harmony": 0.0284,
    "low flux": 0.0491,
    "middle flux": -0.0699,
    "high flux": -0.0744,
    "harmony over a beat": 0.0118,
    "harmony over two beats": 0.0297,
    "harmony over four beats": 0.0,
    "new bass note": 0.0,
    "long note just before": 0.0323,
    "chord just before": -0.0328,
    "heard bass over a beat": 0.0689,
    "heard chord over a beat": 0.0323,
    "heard bass over two beats": 0.0,
    "heard chord over two beats": 0.0696,
    "heard bass over four beats": 0.0,
    "heard chord over four beats": 0.00329,
    "heard bass level": 0.0,
    "kick drum": 0.0411,
    "snare drum": -0.0414,
    "cymbal": -0.0378,
    "first beat": 0.0209,
}

BAR_SIZE = {
    "rhythm repeats": 0.294,
    "harmony repeats": 0.0327,
    "two": -0.0626,
    "three": -0.0201,
    "slow two": 0.082,
    "slow three": 0.00327,
}

KEY = {
    "major 1": 8.05,
    "major b2": -2.22,
    "major 2": -2.03,
    "major b3": -1.89,
    "major 3": 3.84,
    "major 4": 1.02,
    "major #4": -3.15,
    "major 5": 4.38,
    "major b6": -3.0,
    "major 6": -2.02,
    "major b7": -6.18,
    "major 7": 3.19,
    "minor 1": 7.07,
    "minor b2": -6.17,
    "minor 2": 2.1,
    "minor b3": 4.27,
    "minor 3": -1.9,
    "minor 4": -0.923,
    "minor #4": -2.13,
    "minor 5": 3.49,
    "minor b6": 0.36,
    "minor 6": -5.91,
    "minor b7": -0.492,
    "minor 7": 0.241,
    "tonic in the bass": 2.37,
    "fifth in the bass": 1.13,
    "opens on the triad": 2.11,
    "opens on the tonic": 0.895,
    "closes on the triad": 2.08,
    "closes on the tonic": 0.726,
    "minor": -0.282,
}
