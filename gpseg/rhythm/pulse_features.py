"""The features of a pulse, whose weighted sum is the log odds that it is the beat."""

import numpy as np

from gpseg.dsp.arrays import TINY, Floats
from gpseg.rhythm import weights
from gpseg.rhythm.accents import KINDS, Accents

USUAL_PERIOD_S = 0.5
SAME_BEAT_S = 0.07  # times this close are heard as one beat
FEATURES = (
    *(f"{kind} on the beat" for kind in KINDS),
    "accent at a quarter", "accent at a third", "accent at a half", "accent at two thirds",
    "accent at three quarters", "accent off the grid",
    "beats with an onset", "beats with an accent", "begins on a beat", "weaker alternate beats",
    "repeats each beat", "repeats in twos", "repeats in threes", "repeats in halves",
    "repeats in thirds", "repeats across the beat",
    "slowness", "slowness squared", "chords a beat", "chords a beat squared",
    "kick and snare alternate",
    "slowness with drums", "slowness squared with drums",
    "unevenness", "is a metronome", "pauses", "harmony marks bars",
)  # fmt: skip

_ONSET, _LOW, _MIDDLE, _HARMONY = map(KINDS.index, ("onset", "low flux", "middle flux", "harmony"))
_PHASES = (
    12  # the accent is sampled at this many points in a beat, which include its thirds and quarters
)
_PAUSE = 1.45  # an interval this many times the median holds a pause


def overall_accent(section: Accents) -> Floats:
    """The weighted sum of a section's curves, with a mean of 0 and a deviation of 1."""
    shares = np.array([weights.ACCENT[kind] for kind in KINDS])
    total = np.sqrt(np.maximum(section.curves @ shares, 0) + 0.1)
    return (total - total.mean()) / (total.std() + TINY)


def features_of(section: Accents, accent: Floats, pulse_s: Floats) -> Floats:
    """The `FEATURES` of a pulse of two or more times, given the section's `overall_accent`."""
    intervals_s = np.diff(pulse_s)
    grid_s = pulse_s[:-1, None] + intervals_s[:, None] * (np.arange(_PHASES) / _PHASES)
    folded = Accents(accent, section.start_s).at(grid_s)  # (beats, phases)
    profile = folded.mean(axis=0)
    on_beats = section.at(pulse_s)
    means = section.means
    onsets = on_beats[:, _ONSET]

    flat = folded.ravel() - folded.mean()
    power = flat @ flat + TINY

    def repeats(beats: float) -> float:
        """The autocorrelation of the accent at a lag of so many beats."""
        lag = round(beats * _PHASES)
        return float(flat[lag:] @ flat[: max(len(flat) - lag, 0)] / power)

    period_s = np.sort(intervals_s)[len(intervals_s) // 2]
    slowness = np.log2(period_s / USUAL_PERIOD_S)
    density = np.log2(section.chords_per_s * period_s + 0.25)
    changes = np.abs(np.diff(np.log(intervals_s), prepend=np.log(period_s)))
    return np.array(
        [
            *(on_beats.mean(axis=0) - means),
            *profile[[3, 4, 6, 8, 9]],
            profile[[2, 5, 7, 10]].mean(),
            np.mean(onsets > means[_ONSET]),
            np.mean(folded[:, 0] > 0.5),
            np.abs(pulse_s - section.opening_s).min() < SAME_BEAT_S,
            _grouping(folded[:, 0], (2,)),
            repeats(1),
            (repeats(2) + repeats(4) + repeats(8)) / 3,
            (repeats(3) + repeats(6)) / 2,
            repeats(1 / 2),
            repeats(1 / 3),
            max(repeats(2 / 3) + repeats(4 / 3), repeats(3 / 4) + repeats(3 / 2)),
            slowness,
            slowness**2,
            density,
            density**2,
            section.drumming * _grouping(on_beats[:, _LOW] - on_beats[:, _MIDDLE], (2,)),
            slowness * section.drumming,
            slowness**2 * section.drumming,
            10 * np.minimum(changes, 0.2).mean(),
            changes.max() < 1e-6,
            10 * np.mean(intervals_s > _PAUSE * period_s),
            _grouping(on_beats[:, _HARMONY], (3, 4)),
        ]
    )


def _grouping(values: Floats, sizes: tuple[int, ...]) -> float:
    """How far every n-th value stands above the mean, at the best phase and n in ``sizes``."""
    count, centred = np.arange(len(values)), values - values.mean()
    return max(np.bincount(count % size, centred).max() * size / len(values) for size in sizes)
