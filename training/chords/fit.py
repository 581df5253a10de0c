"""Fit the network that names chords: on songs with no sound, and then further on recordings too.

The second part is done once without each fold, for the scores, and once for the weights that ship.
"""

import copy
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpseg.dsp.roll import Roll
from gpseg.harmony.chords import Written, find_chords
from gpseg.harmony.grid import Grid
from gpseg.io.notes.midi_reader import read_midi
from gpseg.music.chords import Chord
from training.chords import recordings
from training.chords.imitation import some_steps
from training.chords.labels import MEASURES, UNKNOWN_BASS
from training.chords.model import POP909, RWC, SONGBOOK, STEPS, Example, Model, Pool, train
from training.chords.pretraining import TEST_FOLD, pretrained
from training.chords.recordings import Take
from training.chords.songs import band_song
from training.corpus import Corpus
from training.folds import FOLDS, fold_of, may_fit, scored_in
from training.material.clip import Array
from training.report import print_means

Weights = Mapping[str, Array]

_UPDATES, _RATE = 150, 1e-3
_MADE_UP_WEIGHT = 4  # so that a rare chord that is plainly played keeps its name


@dataclass(frozen=True)
class Kind:
    """A kind of recording.

    Attributes:
        labellers: Whose habits its labels have.
        share: Its weight in each batch, where the pools of the pretraining sum to 1.
        excerpts: How many examples each take gives.
    """

    labellers: int
    share: float
    excerpts: int


KINDS = {
    "charts": Kind(SONGBOOK, 1.6, 16),
    "studio": Kind(RWC, 0.2, 16),
    "RWC renders": Kind(RWC, 0.4, 3),
    "POP909 renders": Kind(POP909, 0.15, 3),
    **dict.fromkeys(recordings.WITHOUT_CHORDS, Kind(SONGBOOK, 0.05, 8)),
}


def fit(corpus: Corpus) -> dict[str, Any]:
    """The network's arrays."""
    model, pools = pretrained(corpus)
    takes = recordings.all_takes(corpus)
    held_out = [tuned(model, pools, takes, fold, corpus.some(_UPDATES)) for fold in FOLDS]
    report(takes, held_out)
    print_means("From notes alone, held out", MEASURES, _notes_scores(corpus, held_out[TEST_FOLD]))
    return dict(tuned(model, pools, takes, None, corpus.some(_UPDATES)))


def tuned(
    model: Model, pools: Sequence[Pool], takes: Sequence[Take], held_out: int | None, updates: int
) -> Weights:
    """The arrays of a copy of the model that is trained further, on all the takes but a fold's."""
    rng = np.random.default_rng(0)
    pools = [
        Pool(examples, share * (_MADE_UP_WEIGHT if examples[0].labellers == SONGBOOK else 1))
        for examples, share in pools
    ]
    for name, kind in KINDS.items():
        own = [take for take in takes if take.kind == name and may_fit(take.folds, held_out)]
        if examples := [_example(take, rng) for take in own for _ in range(kind.excerpts)]:
            pools.append(Pool(examples, kind.share))
    model = copy.deepcopy(model)
    # So far only made-up songs have had the songbook's habits, and they abound in rare chords.
    model.habits.data[SONGBOOK] = model.habits.data[[RWC, POP909]].mean(dim=0)
    train(model, pools, updates, _RATE, rng)
    return model.arrays()


def report(takes: Sequence[Take], held_out: Sequence[Weights]) -> None:
    """Print the scores of the real recordings, each under the weights that lack its fold."""
    named, unnamed = [], []
    for take in takes:
        if "renders" not in take.kind and (fold := scored_in(take.folds)) is not None:
            chords = _found(take, held_out[fold])
            if take.kind in recordings.WITHOUT_CHORDS:
                length_s = sum(chord.end_s - chord.start_s for chord in chords)
                unnamed.append((take.kind, [length_s / take.duration_s]))
            else:
                named.append((take.kind, take.labels.scores(chords)))
    print_means("Recordings, held out", MEASURES, named)
    print_means("Sound with no chords, held out", ["time given a chord"], unnamed)


def _example(take: Take, rng: np.random.Generator) -> Example:
    grid = some_steps(take.beats, take.duration_s, STEPS, rng)
    states, basses = take.labels.targets(grid)
    if take.kind == "charts":  # its labels have no inversions, even where one is played
        basses[:] = UNKNOWN_BASS
    return Example.of(take.heard.features(grid), states, basses, KINDS[take.kind].labellers)


def _found(take: Take, weights: Weights) -> tuple[Chord, ...]:
    return find_chords(take.heard, Grid.of(take.beats, 0, take.duration_s), weights)


def _notes_scores(corpus: Corpus, weights: Weights) -> Iterator[tuple[str, list[float]]]:
    """Whole MIDI files of ``scores/pop``, on their true beats, with the tune among the notes."""
    for path in corpus.paths("scores/pop", "*.mid"):
        if fold_of("scores/pop", path) == TEST_FOLD:
            song = band_song(path, np.random.default_rng(0))
            notes = Written(Roll.of(read_midi(path).notes), Roll.of(()))
            grid = Grid.of(song.beats, 0, song.labels.spans_s.max())
            yield "scores/pop", song.labels.scores(find_chords(notes, grid, weights))
