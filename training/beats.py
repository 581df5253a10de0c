"""Fit the weights by which the beats, the bars and the key are chosen."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any
from unittest.mock import patch

import mir_eval
import numpy as np

from gpseg.base.weights import load_weights
from gpseg.dsp.arrays import TINY, Floats
from gpseg.rhythm import bars, beats, pulse_features
from gpseg.rhythm.accents import accents_of
from training.corpus import Corpus
from training.folds import FOLDS, may_fit, scored_in
from training.material.rhythms import Clip, material, roll_of
from training.regression import Choices, softmax_regression
from training.report import print_means
from training.weights import named

# How much a clip of each kind counts in the fit, where that is not 1.
SHARES = {"guitar notes": 0.25, "chorales": 0.3, "tunes": 0.3, "classical": 0.5, "genres": 3}
HALF_SHARE = 0.4  # times that, for each half of a recording
MUTE_SHARE = 0.15  # times that, for its notes without their sound
TRIPLE_SHARE = 2.5  # times that, for bars of three, which are rarer in the material than in music
SHARPNESS = 7  # a pulse's merit is the exponential of this times its F
SIZE_CUE_SCALE = 4  # the cues to a bar's size are scaled up, so that their weights shrink less
# Cues with these words in their names may count for a downbeat, but never against one.
NEVER_AGAINST = ("harmony", "heard", "bass", "length", "first", "thickness", "loudness")
PULSE_RIDGE, BAR_RIDGE = 2.0, 400.0  # the first is in units of each cue's spread

_TRANSCRIBING = ("training.material.rhythms", "gpseg.poly", "gpseg.rhythm.audio_features")


def fit(corpus: Corpus) -> dict[str, Any]:
    """Print each clip's scores under weights that have not heard its fold, and fit to all."""
    clips = corpus.kept("beats/clips", lambda: material(corpus), _TRANSCRIBING)
    makers = pulse_choices, bar_choices
    made = [[(clip.folds, c) for clip in clips for c in make(clip)] for make in makers]

    def without(held_out: int | None) -> dict[str, Any]:
        return tables(*([c for folds, c in each if may_fit(folds, held_out)] for each in made))

    rows = []
    for fold in FOLDS:
        with patch.dict(load_weights("beats"), without(fold)):
            rows += [(clip.kind, figures(clip)) for clip in clips if scored_in(clip.folds) == fold]
    print_means("Beats, bars and key, held out", ("Beat F", "Downbeat F"), rows)
    return without(None)


def variants(clip: Clip) -> Iterator[tuple[Clip, float, float, float]]:
    """A clip with its start, end and share. A recording adds its halves, and its notes alone."""
    start_s, end_s = beats.span_s(clip.roll, clip.audio)
    end_s, share = min(end_s, start_s + beats.SECTION_S), SHARES.get(clip.kind, 1)
    yield clip, start_s, end_s, share
    if clip.audio is not None:
        middle_s = (start_s + end_s) / 2
        yield replace(clip, audio=None), start_s, end_s, share * MUTE_SHARE
        yield clip, start_s, middle_s + 1, share * HALF_SHARE
        yield clip, middle_s - 1, end_s, share * HALF_SHARE


def pulse_choices(whole: Clip) -> Iterator[Choices]:
    """The candidate pulses of each variant, each with a merit from its beat F."""
    for clip, start_s, end_s, share in variants(whole):
        accents = accents_of(clip.roll, clip.audio, *beats.span_s(whole.roll, whole.audio))
        pulses, features = next(beats.candidates([accents.section(start_s, end_s)]))
        truth = clip.beats[(clip.beats[:, 0] > start_s) & (clip.beats[:, 0] < end_s), 0]
        found = [np.sum(abs(truth[:, None] - p).min(axis=1) < 0.07) for p in pulses]
        scores = 2 * np.array(found) / (len(truth) + np.array([len(p) for p in pulses]))
        yield Choices(features[None], np.exp(SHARPNESS * (scores - scores.max()))[None], share)


def bar_choices(whole: Clip) -> Iterator[Choices]:
    """Each size and phase of bar, along the true beats."""
    for clip, start_s, end_s, share in variants(whole):
        times_s, places = clip.beats[(clip.beats[:, 0] > start_s) & (clip.beats[:, 0] < end_s)].T
        if len(times_s) < 12 or not (places == 1).any():
            continue
        accents = accents_of(clip.roll, clip.audio, *beats.span_s(whole.roll, whole.audio))
        cues, size_cues = bars.evidence(clip.roll, clip.audio, accents, times_s)
        rows, merits = [], []
        for number, size in enumerate(bars.SIZES):
            for phase in range(size):
                place = (np.arange(len(times_s)) - phase) % size
                is_strong = (place == 0) | ((place == 2) & (size == 4))
                parts = cues[place == 0], cues[is_strong], SIZE_CUE_SCALE * size_cues[:, number]
                rows.append(np.concatenate([part.sum(axis=0) for part in parts]))
                shared = np.sum((place == 0) & (places == 1))
                merits.append(2 * shared / (np.sum(place == 0) + np.sum(places == 1)))
        merit = np.exp(2 * SHARPNESS * (np.array(merits) - max(merits)))
        importance = share * (TRIPLE_SHARE if places.max() == 3 else 1)
        yield Choices(np.array(rows)[None], merit[None], importance)


@cache
def free_rhythms() -> list[Floats]:
    """The features of the pulses of notes at random times."""
    rng, found = np.random.default_rng(0), []
    for _ in range(60):
        onsets_s = np.cumsum(rng.gamma(2, rng.uniform(0.08, 0.4), 200))
        onsets_s = onsets_s[onsets_s < rng.uniform(12, 30)]
        lengths_s, pitches = rng.uniform((0.1, 50), (0.8, 80), (len(onsets_s), 2)).T
        roll = roll_of(np.column_stack([onsets_s, onsets_s + lengths_s, pitches]))
        span_s = beats.span_s(roll, None)
        section = accents_of(roll, None, *span_s).section(*span_s)
        found.append(next(beats.candidates([section]))[1])
    return found


def tables(of_pulses: Sequence[Choices], of_bars: Sequence[Choices]) -> dict[str, Any]:
    """The tables of ``beats.json`` that those choices give."""
    is_bounded = [any(word in cue for word in NEVER_AGAINST) for cue in bars.CUES]
    fitted = softmax_regression(of_bars, BAR_RIDGE, np.flatnonzero(2 * is_bounded).tolist())
    first, strong, sizes = np.split(fitted, [len(bars.CUES), 2 * len(bars.CUES)])
    # Left free, this weight turns negative, and a metronome that misses the notes can then win.
    onset = pulse_features.FEATURES.index("onset on the beat")
    variances = np.vstack([each.cues[0] for each in of_pulses]).var(axis=0) + TINY
    pulse = softmax_regression(of_pulses, PULSE_RIDGE * variances, [onset])
    chance = np.quantile([max(each @ pulse) for each in free_rhythms()], 0.95).item()
    return {
        "pulse": named(pulse_features.FEATURES, pulse),
        "chance": round(chance, 1),
        "downbeat": named(bars.CUES, first, decimals=4),
        "strong_beat": named(bars.CUES, strong, decimals=4),
        "bar_size": named(bars.SIZE_CUES, SIZE_CUE_SCALE * sizes, decimals=4),
    }


def figures(clip: Clip) -> tuple[float, float]:
    """Beat F and downbeat F, under the weights now loaded."""
    found = beats.find_beats(clip.audio, clip.roll)
    times_s, places = np.array(found.times_s), np.array(found.positions)
    true_s, true_places = clip.beats.T
    firsts_s = true_s[true_places == 1]
    return (
        mir_eval.beat.f_measure(true_s, times_s),
        mir_eval.beat.f_measure(firsts_s, times_s[places == 1]) if len(firsts_s) else np.nan,
    )
