"""Fit `gpseg.drums.screen`, by logistic regression on blocks with and without drums."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import soxr

from gpseg.drums import screen, strokes
from gpseg.dsp.sound import ArraySignal
from training.corpus import Corpus
from training.drums.mixes import LABELLED, MATERIAL_CODE, Take, made_up, recorded, remixed
from training.folds import FOLDS, Folds, may_fit, scored_in
from training.material.clip import Array
from training.regression import logistic_regression
from training.report import print_table

DRUMLESS = (
    "piano", "concert", "guitar", "ensemble", "flute", "guitar-pickup", "amp", "chamber", "band",
    "accompanied", "singing",
)  # fmt: skip

_MADE_UP = 240
_REMIXES = {"guitar": 10, "guitar-pickup": 3, "amp": 3, "band": 3, "piano": 2, "concert": 2}
_REMIXES |= dict.fromkeys(LABELLED, 2)  # of each clip
_LEAST_HITS = 6  # of a block with drums; one with fewer, but some, is not fitted on
_RECORDED_IMPORTANCE, _RIDGE = 3, 1.5


@dataclass(frozen=True, eq=False)
class Blocks:
    """The cues of a take's blocks, and how many hits each has. A remix has no ``set_name``."""

    cues: Array
    hits: Array
    folds: Folds
    set_name: str

    @classmethod
    def of(cls, take: Take, set_name: str = "") -> "Blocks":
        sound = soxr.resample(take.sound, strokes.RATE, screen.RATE)
        cues = screen.block_cues(ArraySignal(sound, screen.RATE))
        hits = np.bincount((take.hits[:, 0] // screen.BLOCK_S).astype(int), minlength=len(cues))
        return cls(cues, hits[: len(cues)], take.folds, set_name)


def fit(corpus: Corpus) -> dict[str, Any]:
    """Print what the screen says of each set, held out, and return the weights."""
    weights, rows = [without_fold(corpus, fold) for fold in FOLDS], []
    for name in (*DRUMLESS, *LABELLED):
        own = [(each, scored_in(each.folds)) for each in _material(corpus) if each.set_name == name]
        odds = [screen.odds_of(each.cues, weights[fold]) for each, fold in own if fold is not None]
        heard = sum(each.max() > 0 for each in odds)
        rows.append((name, len(odds), heard, float(np.mean(np.hstack([[], *odds]) > 0))))
    print_table("The screen, held out", ("Set", "Clips", "With drums", "Share of blocks"), rows)
    return {"block": without_fold(corpus, None)}


@cache
def without_fold(corpus: Corpus, held_out: int | None) -> dict[str, float]:
    """The weights that the other folds give."""
    every = [each for each in _material(corpus) if may_fit(each.folds, held_out)]
    hits = np.hstack([each.hits for each in every])
    importances = np.hstack(
        [np.full(len(each.hits), _RECORDED_IMPORTANCE if each.set_name else 1) for each in every]
    )
    importances *= (hits == 0) | (hits >= _LEAST_HITS)
    cues = np.vstack([each.cues for each in every])
    weights = logistic_regression(cues, (hits > 0) * 1.0, importances, _RIDGE)
    return dict(zip(screen.CUES, weights.round(4).tolist(), strict=True))


@cache
def _material(corpus: Corpus) -> list[Blocks]:
    def remixes(path: Path, count: int) -> list[Take]:
        rng = np.random.default_rng([*path.stem.encode()])
        return [remixed(corpus, path, rng) for _ in range(count)]

    def make() -> list[Blocks]:
        rngs = (np.random.default_rng([1, number]) for number in range(corpus.some(_MADE_UP)))
        every = [Blocks.of(made_up(corpus, rng)) for rng in rngs]
        for name in (*DRUMLESS, *LABELLED):
            for path in corpus.paths(name):
                every.append(Blocks.of(recorded(path), name))
                every += map(Blocks.of, remixes(path, _REMIXES.get(name, 0)))
        return every

    return corpus.kept("drums/screen", make, ["gpseg.drums.screen", *MATERIAL_CODE])
