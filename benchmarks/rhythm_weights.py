"""Fit the weights of beats, bars and key, score them on held-out pieces, and write them.

``python -m benchmarks.rhythm_weights CORPUS`` rewrites the tables of gpseg/rhythm/weights.py.
"""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any
from unittest.mock import patch

import mir_eval
import numpy as np
from scipy.optimize import minimize

from benchmarks.rhythm_material import Clip, material, roll_of
from gpseg.dsp.arrays import Floats
from gpseg.rhythm import bars, beats, key, pulse_features, weights
from gpseg.rhythm.accents import accents_of
from training.report import print_table

FOLDS = 6
# How much a clip of each kind counts in the fit, where that is not 1.
SHARES = {"guitar notes": 0.25, "chorales": 0.3, "tunes": 0.3, "classical": 0.5, "genres": 3}
HALF_SHARE = 0.4  # times that, for each half of a recording
MUTE_SHARE = 0.15  # times that, for its notes without their sound
TRIPLE_SHARE = 2.5  # times that, for bars of three, which are rarer in the material than in music
SHARPNESS = 7  # a pulse's merit is the exponential of this times its F
SIZE_CUE_SCALE = 4  # the cues to a bar's size are scaled up, so that their weights shrink less
# Cues with these words in their names may count for a downbeat, but never against one.
NEVER_AGAINST = ("harmony", "heard", "bass", "length", "first", "thickness", "loudness")
MARK = "# Fitted tables follow.\n"


@dataclass(frozen=True, eq=False)
class Choice:
    """Alternatives, as rows of ``cues``, with the merit of each and the choice's importance."""

    piece: str
    cues: Floats
    merits: Floats
    share: float


def fit(
    choices: Sequence[Choice],
    shrinkage: float,
    is_scaled: bool = False,
    is_positive: Sequence[bool] = (),
) -> Floats:
    """The weights of a softmax over each choice that maximise the log of its expected merit.

    Args:
        shrinkage: The penalty on the sum of the squared weights.
        is_scaled: Whether that penalty is for cues scaled to a deviation of 1.
        is_positive: For each cue, whether its weight is kept from going below 0.
    """
    cues = np.vstack([choice.cues for choice in choices])
    scale = cues.std(axis=0) + 1e-9 if is_scaled else np.ones(cues.shape[1])
    cues, merits = cues / scale, np.concatenate([choice.merits for choice in choices])
    owner = np.repeat(np.arange(len(choices)), [len(choice.merits) for choice in choices])
    firsts = np.flatnonzero(np.diff(owner, prepend=-1))
    shares = np.array([choice.share for choice in choices])

    def loss(values: Floats) -> tuple[float, Floats]:
        scores = cues @ values
        odds = np.exp(scores - np.maximum.reduceat(scores, firsts)[owner]) + 1e-30
        total, good = np.bincount(owner, odds), np.bincount(owner, odds * merits)
        pull = shares[owner] * odds * (1 / total[owner] - merits / good[owner])
        value = shares @ np.log(total / good) + shrinkage * values @ values
        return value, pull @ cues + 2 * shrinkage * values

    bounds = [(0 if positive else None, None) for positive in is_positive] or None
    best = minimize(loss, np.zeros(cues.shape[1]), jac=True, method="L-BFGS-B", bounds=bounds)
    return best.x / scale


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


def pulse_choices(whole: Clip) -> Iterator[Choice]:
    """The candidate pulses of each variant, each with a merit from its beat F."""
    for clip, start_s, end_s, share in variants(whole):
        accents = accents_of(clip.roll, clip.audio, *beats.span_s(whole.roll, whole.audio))
        pulses, features = next(beats.candidates([accents.section(start_s, end_s)]))
        truth = clip.beats[(clip.beats[:, 0] > start_s) & (clip.beats[:, 0] < end_s), 0]
        found = [np.sum(abs(truth[:, None] - p).min(axis=1) < 0.07) for p in pulses]
        scores = 2 * np.array(found) / (len(truth) + np.array([len(p) for p in pulses]))
        yield Choice(clip.piece, features, np.exp(SHARPNESS * (scores - scores.max())), share)


def bar_choices(whole: Clip) -> Iterator[Choice]:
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
        yield Choice(
            clip.piece, np.array(rows), merit, share * (TRIPLE_SHARE if places.max() == 3 else 1)
        )


def key_choices(clip: Clip) -> Iterator[Choice]:
    """The 24 keys, of which only the true one has merit."""
    if clip.key:
        right = 12 * clip.key.is_minor + 7 * clip.key.tonic_fifths % 12
        merits = 1.0 * (np.arange(24) == right)
        yield Choice(clip.piece, key.cues_of(clip.roll), merits, SHARES.get(clip.kind, 1))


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


def tables(choices: dict[str, list[Choice]], held_out: set[str]) -> dict[str, Any]:
    """The module's tables, fitted without some pieces."""
    kept = {k: [c for c in each if c.piece not in held_out] for k, each in choices.items()}

    def named(names: Sequence[str], values: Floats) -> dict[str, float]:
        return {name: float(f"{value:.3g}") for name, value in zip(names, values, strict=True)}

    is_positive = [any(word in cue for word in NEVER_AGAINST) for cue in bars.CUES]
    fitted = fit(kept["bars"], 200, is_positive=2 * is_positive + [False] * len(bars.SIZE_CUES))
    first, strong, sizes = np.split(fitted, [len(bars.CUES), 2 * len(bars.CUES)])
    # Left free, this weight turns negative, and a metronome that misses the notes can then win.
    is_onset = [name == "onset on the beat" for name in pulse_features.FEATURES]
    pulse = fit(kept["pulses"], 1.0, is_scaled=True, is_positive=is_onset)
    chance = np.quantile([max(each @ pulse) for each in free_rhythms()], 0.95).item()
    return {
        "PULSE": named(pulse_features.FEATURES, pulse),
        "CHANCE": round(chance, 1),
        "DOWNBEAT": named(bars.CUES, first),
        "STRONG_BEAT": named(bars.CUES, strong),
        "BAR_SIZE": named(bars.SIZE_CUES, SIZE_CUE_SCALE * sizes),
        "KEY": named(key.CUES, fit(kept["keys"], 0.03)),
    }


def figures(clip: Clip) -> tuple[float, float, float]:
    """Beat F, downbeat F and MIREX's weighted key score, under the weights now in the module."""
    found = beats.find_beats(clip.audio, clip.roll)
    times_s, places = np.array(found.times_s), np.array(found.positions)
    true_s, true_places = clip.beats.T
    firsts_s = true_s[true_places == 1]
    names = (str(each).replace("Cb", "B") for each in (clip.key, key.find_key(clip.roll)))
    return (
        mir_eval.beat.f_measure(true_s, times_s),
        mir_eval.beat.f_measure(firsts_s, times_s[places == 1]) if len(firsts_s) else np.nan,
        mir_eval.key.weighted_score(*names) if clip.key else np.nan,
    )


def choices_of(clips: Sequence[Clip]) -> dict[str, list[Choice]]:
    makers = {"pulses": pulse_choices, "bars": bar_choices, "keys": key_choices}
    return {name: [c for clip in clips for c in make(clip)] for name, make in makers.items()}


def folds(clips: Sequence[Clip]) -> list[set[str]]:
    pieces = sorted({clip.piece for clip in clips})
    return [set(pieces[fold::FOLDS]) for fold in range(FOLDS)]


def cross_validate(clips: Sequence[Clip], choices: dict[str, list[Choice]]) -> None:
    scores: dict[str, list[tuple[float, float, float]]] = {clip.kind: [] for clip in clips}
    for held_out in folds(clips):
        with patch.multiple(weights, **tables(choices, held_out)):
            for clip in clips:
                if clip.piece in held_out:
                    scores[clip.kind].append(figures(clip))
    rows = [(kind, len(each), *np.nanmean(each, axis=0).tolist()) for kind, each in scores.items()]
    print_table("Held out by piece", ("Set", "Clips", "Beat F", "Downbeat F", "Key"), rows)


def write_tables(module: ModuleType, fitted: dict[str, Any]) -> None:
    """Replace the fitted tables at the end of a module. ``ruff format`` then lays them out."""
    path = Path(str(module.__file__))
    lines = [f"{name} = {table!r}\n" for name, table in fitted.items()]
    path.write_text(path.read_text().partition(MARK)[0] + MARK + "\n".join(lines))


def main(corpus: Path) -> None:
    clips = material(corpus)
    choices = choices_of(clips)
    cross_validate(clips, choices)
    write_tables(weights, tables(choices, set()))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
