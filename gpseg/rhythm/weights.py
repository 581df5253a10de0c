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
    "onset on the beat": -1.62,
    "thickness on the beat": 0.336,
    "length on the beat": 1.31,
    "gap on the beat": 0.0069,
    "bass on the beat": 1.01,
    "loudness on the beat": -0.0597,
    "harmony on the beat": 1.78,
    "low flux on the beat": 2.14,
    "middle flux on the beat": -0.211,
    "high flux on the beat": 0.765,
    "accent at a quarter": -0.887,
    "accent at a third": -1.38,
    "accent at a half": 0.919,
    "accent at two thirds": 0.268,
    "accent at three quarters": -0.182,
    "accent off the grid": -2.02,
    "beats with an onset": -1.0,
    "beats with an accent": 1.41,
    "begins on a beat": 0.957,
    "weaker alternate beats": -0.705,
    "repeats each beat": 3.02,
    "repeats in twos": 7.32,
    "repeats in threes": 0.456,
    "repeats in halves": -1.15,
    "repeats in thirds": -0.0505,
    "repeats across the beat": 0.704,
    "slowness": -0.0207,
    "slowness squared": -2.17,
    "chords a beat": -0.146,
    "chords a beat squared": -0.501,
    "kick on the beat": -2.28,
    "cymbal on the beat": 3.87,
    "kick and snare alternate": 5.38,
    "slowness with drums": -5.18,
    "slowness squared with drums": -0.821,
    "unevenness": -6.99,
    "is a metronome": 1.66,
    "pauses": -13.5,
    "harmony marks bars": 0.666,
    "bass marks bars": -0.402,
    "length marks bars": 0.262,
}

DOWNBEAT = {
    "onset": -0.101,
    "thickness": 0.019,
    "length": 0.139,
    "gap": -0.0373,
    "bass": 0.0,
    "loudness": 0.0,
    "harmony": 0.0,
    "low flux": 0.043,
    "middle flux": -0.000336,
    "high flux": 0.0537,
    "harmony over a beat": 0.038,
    "harmony over two beats": 0.0263,
    "harmony over four beats": 0.051,
    "new bass note": 0.0336,
    "long note just before": 0.0466,
    "chord just before": 0.0438,
    "heard bass over a beat": 0.0221,
    "heard chord over a beat": 0.0,
    "heard bass over two beats": 0.0143,
    "heard chord over two beats": 0.0331,
    "heard bass over four beats": 0.0463,
    "heard chord over four beats": 0.0497,
    "heard bass level": 0.0558,
    "kick drum": -0.0136,
    "snare drum": -0.0193,
    "cymbal": -0.00134,
    "first beat": 0.204,
}

STRONG_BEAT = {
    "onset": -0.0874,
    "thickness": 0.0,
    "length": 0.0912,
    "gap": -0.00859,
    "bass": 0.0,
    "loudness": 0.0,
    "harmony": 0.0671,
    "low flux": 0.0479,
    "middle flux": -0.0897,
    "high flux": -0.0531,
    "harmony over a beat": 0.00661,
    "harmony over two beats": 0.0394,
    "harmony over four beats": 0.0,
    "new bass note": 0.00438,
    "long note just before": 0.0394,
    "chord just before": -0.0233,
    "heard bass over a beat": 0.055,
    "heard chord over a beat": 0.0,
    "heard bass over two beats": 0.0,
    "heard chord over two beats": 0.0473,
    "heard bass over four beats": 0.0,
    "heard chord over four beats": 0.0,
    "heard bass level": 0.0,
    "kick drum": 0.0327,
    "snare drum": -0.0617,
    "cymbal": -0.0428,
    "first beat": 0.00306,
}

BAR_SIZE = {
    "rhythm repeats": 0.266,
    "harmony repeats": -0.00995,
    "two": -0.0544,
    "three": -0.0403,
    "slow two": 0.0762,
    "slow three": -0.00749,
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

CHANCE = 6.5
