"""The weights by which beats, bars and the key are chosen.

`ACCENT` is set by judgement. ``python -m benchmarks.rhythm_weights`` fits and writes the others,
which are log odds for each unit of the cue that they name. `CHANCE` is the score that the best
pulse passes in one of twenty pieces of random notes. A cue that is "heard" is measured in the
recording, and not in the notes.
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
    "onset on the beat": 0.0,
    "thickness on the beat": 0.289,
    "length on the beat": 1.01,
    "gap on the beat": -0.946,
    "bass on the beat": 0.728,
    "loudness on the beat": -0.901,
    "harmony on the beat": 1.31,
    "low flux on the beat": 0.933,
    "middle flux on the beat": -0.238,
    "high flux on the beat": 2.12,
    "accent at a quarter": -1.14,
    "accent at a third": -1.61,
    "accent at a half": 0.842,
    "accent at two thirds": 0.221,
    "accent at three quarters": -0.196,
    "accent off the grid": -2.19,
    "beats with an onset": -1.01,
    "beats with an accent": 3.32,
    "begins on a beat": 1.69,
    "weaker alternate beats": -1.32,
    "repeats each beat": 3.11,
    "repeats in twos": 7.26,
    "repeats in threes": -0.264,
    "repeats in halves": -1.03,
    "repeats in thirds": -0.197,
    "repeats across the beat": 0.966,
    "slowness": 0.207,
    "slowness squared": -2.26,
    "chords a beat": -0.011,
    "chords a beat squared": -0.515,
    "kick and snare alternate": 2.8,
    "slowness with drums": -3.95,
    "slowness squared with drums": -1.33,
    "unevenness": -7.0,
    "is a metronome": 2.13,
    "pauses": -9.83,
    "harmony marks bars": 0.733,
}

CHANCE = 6.7

DOWNBEAT = {
    "onset": -0.104,
    "thickness": 0.00359,
    "length": 0.133,
    "gap": -0.0472,
    "bass": 0.0,
    "loudness": 0.0015,
    "harmony": 0.00311,
    "low flux": 0.0293,
    "middle flux": 0.000975,
    "high flux": 0.0161,
    "harmony over a beat": 0.0483,
    "harmony over two beats": 0.00539,
    "harmony over four beats": 0.037,
    "new bass note": 0.104,
    "long note just before": 0.0627,
    "chord just before": -0.0414,
    "heard bass over a beat": 0.0,
    "heard chord over a beat": 0.0,
    "heard bass over two beats": 0.0,
    "heard chord over two beats": 0.0243,
    "heard bass over four beats": 0.027,
    "heard chord over four beats": 0.0627,
    "heard bass level": 0.0785,
    "kick drum": 0.0188,
    "snare drum": -0.00422,
    "cymbal": 0.00463,
    "first beat": 0.164,
}

STRONG_BEAT = {
    "onset": -0.0941,
    "thickness": 0.0,
    "length": 0.112,
    "gap": 0.00395,
    "bass": 0.0116,
    "loudness": 0.0,
    "harmony": 0.0458,
    "low flux": 0.0619,
    "middle flux": -0.0631,
    "high flux": -0.0758,
    "harmony over a beat": 0.00789,
    "harmony over two beats": 0.0343,
    "harmony over four beats": 0.0,
    "new bass note": 0.0147,
    "long note just before": 0.0155,
    "chord just before": 0.00303,
    "heard bass over a beat": 0.0379,
    "heard chord over a beat": 0.0252,
    "heard bass over two beats": 0.0,
    "heard chord over two beats": 0.0565,
    "heard bass over four beats": 0.0,
    "heard chord over four beats": 0.0221,
    "heard bass level": 0.0,
    "kick drum": 0.0513,
    "snare drum": -0.0357,
    "cymbal": -0.0244,
    "first beat": 0.0298,
}

BAR_SIZE = {
    "rhythm repeats": 0.267,
    "harmony repeats": 0.0231,
    "two": -0.0653,
    "three": -0.0249,
    "slow two": 0.0897,
    "slow three": 0.0182,
}

KEY = {
    "major 1": 8.13,
    "major b2": -2.12,
    "major 2": -1.92,
    "major b3": -1.08,
    "major 3": 4.1,
    "major 4": 2.4,
    "major #4": -2.77,
    "major 5": 4.47,
    "major b6": -4.15,
    "major 6": -2.0,
    "major b7": -8.13,
    "major 7": 3.08,
    "minor 1": 7.68,
    "minor b2": -8.74,
    "minor 2": -0.0249,
    "minor b3": 4.02,
    "minor 3": -2.76,
    "minor 4": -0.724,
    "minor #4": -2.79,
    "minor 5": 8.32,
    "minor b6": -0.609,
    "minor 6": -4.04,
    "minor b7": -0.332,
    "minor 7": 0.00982,
    "tonic in the bass": 3.67,
    "fifth in the bass": 0.17,
    "opens on the triad": 1.9,
    "opens on the tonic": -0.925,
    "closes on the triad": 2.55,
    "closes on the tonic": -0.376,
    "minor": -1.09,
}
