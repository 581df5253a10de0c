"""The first and longer part of the training, on songs with no sound."""

from collections.abc import Callable, Sequence

import numpy as np
import torch
from numpy.random import Generator

from gpseg.harmony.features import Features
from gpseg.harmony.grid import Grid
from training.chords.imitation import as_heard, as_written, some_steps
from training.chords.model import POP909, RWC, SONGBOOK, STEPS, Example, Model, Pool, train
from training.chords.songs import Song, band_song, made_up_song, on_piano, unaccompanied
from training.corpus import Corpus
from training.folds import fold_of

TEST_FOLD = 0  # of scores/pop: no weights are fitted on it, so that one pretraining serves all
CODE = (
    "gpseg.harmony.features", "gpseg.harmony.grid", "gpseg.harmony.network",
    "training.chords.imitation", "training.chords.model", "training.chords.pretraining",
    "training.chords.songs",
)  # fmt: skip

_EXAMPLES, _MADE_UP_SONGS, _UPDATES, _RATE = 16000, 700, 2200, 5e-3


def pretrained(corpus: Corpus) -> tuple[Model, list[Pool]]:
    """The network, and the examples that it was trained on."""
    pools = corpus.kept("chords/imitations", lambda: _pools(corpus), CODE)

    def make() -> Model:
        torch.manual_seed(0)
        model = Model(pools[0].examples[0])
        train(model, pools, corpus.some(_UPDATES), _RATE, np.random.default_rng(0))
        return model

    return corpus.kept("chords/pretrained", make, CODE), pools


def _pools(corpus: Corpus) -> list[Pool]:
    rng = np.random.default_rng(0)
    tables = corpus.paths("scores/bands", "*.chords.csv")
    bands = [band_song(path.with_suffix("").with_suffix(".mid"), rng) for path in tables]
    files = corpus.paths("scores/pop", "*.mid")
    pop = [band_song(path, rng) for path in files if fold_of("scores/pop", path) != TEST_FOLD]
    pianos, tunes = [*map(on_piano, pop)], [*map(unaccompanied, bands + pop)]
    made_up = [made_up_song(rng) for _ in range(corpus.some(_MADE_UP_SONGS))]

    def pool(
        songs: Sequence[Song],
        labellers: int,
        show: Callable[[Song, Grid, Generator], Features],
        share: float,
    ) -> Pool:
        examples = []
        for number in range(corpus.some(round(share * _EXAMPLES))):
            song = songs[number % len(songs)]
            grid = some_steps(song.beats, song.labels.spans_s.max() + 1, STEPS, rng)
            examples.append(
                Example.of(show(song, grid, rng), *song.labels.targets(grid), labellers)
            )
        return Pool(examples, share)

    return [
        pool(bands, RWC, as_heard, 0.42),
        pool(pop, POP909, as_heard, 0.15),
        pool(pianos, POP909, as_heard, 0.12),
        pool(made_up, SONGBOOK, as_heard, 0.12),
        pool(tunes, SONGBOOK, as_heard, 0.015),
        pool(bands, RWC, as_written, 0.06),
        pool(pianos, POP909, as_written, 0.06),
        pool(made_up, SONGBOOK, as_written, 0.045),
        pool(tunes, SONGBOOK, as_written, 0.01),
    ]
