"""Train the network of `gpseg.drums.network`, and score it on held-out songs and drummers.

It is first trained on made-up bands alone, and then further on remixes of the labelled clips too:
once for the weights that ship, and once without each fold. All of ``kit`` is one drummer, so that
set is scored by weights that have heard none of it. The weights that are kept lie halfway between
those of the two steps, since the second alone takes on the habits of its few drummers.
"""

from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import torch

from gpseg.drums.hits import find_drums
from gpseg.drums.strokes import RATE
from gpseg.dsp.sound import ArraySignal
from training.corpus import Corpus
from training.drums.mixes import LABELLED, MATERIAL_CODE, made_up, recorded, remixed
from training.drums.scores import COLUMNS, counts_of, scores_of
from training.drums.transformer import Example, Model, train
from training.folds import fold_of
from training.material.clip import Array
from training.report import print_table

_CODE = ["gpseg.drums.strokes", *MATERIAL_CODE]
_MADE_UP, _EPOCHS = 3000, 12
_REMIXES = {"studio": 16, "multitrack": 24, "kit": 10}  # of each clip
_FURTHER_MADE_UP, _FURTHER_EPOCHS, _FURTHER_PACE = 500, 2, 0.3
_ONE_DRUMMER = "kit"


def fit(corpus: Corpus) -> dict[str, Any]:
    """Print the scores, and return the network's arrays."""
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    made = corpus.kept("drums/made-up", lambda: _made_up(corpus), _CODE)
    return fit_further(corpus, train(Model(made[0].strokes.cues.shape[1]), made, _EPOCHS), made)


def fit_further(corpus: Corpus, start: Model, made: list[Example]) -> dict[str, Array]:
    """The second step of `fit`, from the model that has heard only the made-up bands."""
    remixes = corpus.kept("drums/remixes", lambda: _remixes(corpus), _CODE)

    @cache
    def without(group: int | str | None) -> dict[str, Array]:
        real = [each for own, each in remixes if own != group]
        examples = real + made[: corpus.some(_FURTHER_MADE_UP)]
        further = train(start, examples, _FURTHER_EPOCHS, _FURTHER_PACE).arrays()
        return {name: (each + further[name]) / 2 for name, each in start.arrays().items()}

    _report("Drums, trained on made-up bands alone", corpus, lambda _: start.arrays())
    _report("Drums, held out", corpus, lambda path: without(_group(path)))
    _report("Drums, in sample", corpus, lambda _: without(None))
    return without(None)


def _group(path: Path) -> int | str | None:
    """What is held out while a clip is scored: its fold of songs, or its drummer."""
    name = path.parent.name
    return name if name == _ONE_DRUMMER else fold_of(name, path)


def _made_up(corpus: Corpus) -> list[Example]:
    rngs = (np.random.default_rng([0, number]) for number in range(corpus.some(_MADE_UP)))
    return [Example.of(made_up(corpus, rng)) for rng in rngs]


def _remixes(corpus: Corpus) -> list[tuple[int | str | None, Example]]:
    return [
        (
            _group(path),
            Example.of(remixed(corpus, path, np.random.default_rng([n, *path.stem.encode()]))),
        )
        for name, count in _REMIXES.items()
        for path in corpus.paths(name)
        for n in range(count)
    ]


def _report(title: str, corpus: Corpus, weights_for: Callable[[Path], Mapping[str, Array]]) -> None:
    def counts(path: Path) -> list[tuple[int, int]]:
        single = {name: each.astype(np.float32) for name, each in weights_for(path).items()}
        take = recorded(path)
        return counts_of(take.hits, find_drums(ArraySignal(take.sound, RATE), single).hits)

    rows = [(name, *scores_of(list(map(counts, corpus.paths(name))))) for name in LABELLED]
    print_table(title, COLUMNS, rows)
