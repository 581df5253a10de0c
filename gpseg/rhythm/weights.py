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
    "onset on the beat": -1.37,
    "thickness on the beat": 0.407,
    "length on the beat": 1.2,
    "gap on the beat": -0.212,
    "bass on the beat": 0.789,
    "loudness on the beat": -0.149,
    "harmony on the beat": 1.53,
    "low flux on the beat": 2.22,
    "middle flux on the beat": -0.199,
    "high flux on the beat": 0.94,
    "accent at a quarter": -0.846,
    "accent at a third": -1.43,
    "accent at a half": 0.83,
    "accent at two thirds": 0.274,
    "accent at three quarters": -0.448,
    "accent off the grid": -2.39,
    "beats with an onset": -0.693,
    "beats with an accent": 1.33,
    "begins on a beat": 1.55,
    "weaker alternate beats": -0.903,
    "repeats each beat": 3.16,
    "repeats in twos": 7.3,
    "repeats in threes": 0.224,
    "repeats in halves": -1.08,
    "repeats in thirds": -0.325,
    "repeats across the beat": 0.689,
    "slowness": 0.124,
    "slowness squared": -2.19,
    "chords a beat": -0.0312,
    "chords a beat squared": -0.46,
    "kick on the beat": -3.07,
    "cymbal on the beat": 3.96,
    "kick and snare alternate": 5.36,
    "slowness with drums": -5.3,
    "slowness squared with drums": -1.08,
    "unevenness": -7.08,
    "is a metronome": 1.8,
    "pauses": -12.8,
    "harmony marks bars": 0.566,
}

CHANCE = 5.9

DOWNBEAT = {
    "onset": -0.129,
    "thickness": 0.0221,
    "length": 0.139,
    "gap": -0.0341,
    "bass": 0.0,
    "loudness": 0.0,
    "harmony": 0.0,
    "low flux": 0.0522,
    "middle flux": 0.0103,
    "high flux": 0.0527,
    "harmony over a beat": 0.0375,
    "harmony over two beats": 0.0165,
    "harmony over four beats": 0.0663,
    "new bass note": 0.0156,
    "long note just before": 0.0464,
    "chord just before": 0.0461,
    "heard bass over a beat": 0.0118,
    "heard chord over a beat": 0.0,
    "heard bass over two beats": 0.00596,
    "heard chord over two beats": 0.0395,
    "heard bass over four beats": 0.0672,
    "heard chord over four beats": 0.0721,
    "heard bass level": 0.0948,
    "kick drum": -0.0207,
    "snare drum": -0.0138,
    "cymbal": 0.00429,
    "first beat": 0.204,
}

STRONG_BEAT = {
    "onset": -0.0768,
    "thickness": 0.0,
    "length": 0.0839,
    "gap": 0.00318,
    "bass": 0.0,
    "loudness": 0.0,
    "harmony": 0.063,
    "low flux": 0.0548,
    "middle flux": -0.11,
    "high flux": -0.0722,
    "harmony over a beat": 0.00836,
    "harmony over two beats": 0.0333,
    "harmony over four beats": 0.0,
    "new bass note": 0.0,
    "long note just before": 0.0367,
    "chord just before": -0.0244,
    "heard bass over a beat": 0.0816,
    "heard chord over a beat": 0.0175,
    "heard bass over two beats": 0.0,
    "heard chord over two beats": 0.0654,
    "heard bass over four beats": 0.0,
    "heard chord over four beats": 0.0,
    "heard bass level": 0.0,
    "kick drum": 0.0403,
    "snare drum": -0.0714,
    "cymbal": -0.0457,
    "first beat": 0.00336,
}

BAR_SIZE = {
    "rhythm repeats": 0.253,
    "harmony repeats": -0.0263,
    "two": -0.0668,
    "three": -0.0426,
    "slow two": 0.0868,
    "slow three": -0.0105,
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
