"""Train the network of beats.

One long training leaves out all that is ever scored: the recordings, the guitarists, and a third
of the piano works. Each fold's network, and the one that is shipped, go on from there.
"""

from collections.abc import Sequence
from typing import Any

import mir_eval
import numpy as np

from gpseg.rhythm.accents import accents_of
from gpseg.rhythm.beats import decode
from gpseg.rhythm.given import Given
from gpseg.rhythm.network import Arrays
from training.beats.examples import examples
from training.beats.exercises import exercise
from training.beats.heard import RECORDED, bands, recordings, soloists
from training.beats.network import Network, train
from training.beats.performances import performances
from training.beats.piece import Piece
from training.beats.scores import Score, played, scores
from training.corpus import Corpus
from training.folds import FOLDS, may_fit, scored_in, sources, table
from training.report import print_means

TEST_FOLD = 0  # of the piano works

# The batches and the learning rate of each training.
_FIRST, _EACH_FOLD, _SHIPPED = (16_000, 0.012), (1200, 0.004), (8000, 0.007)
_EXERCISES = 500  # from which some are drawn to be rendered
_TRANSCRIBING = ("training.beats.heard", "gpseg.poly", "gpseg.drums", "gpseg.rhythm.sound")


def fit(corpus: Corpus) -> dict[str, Any]:
    """Print the scores of each fold's network, and return the weights of one that has heard all."""
    pieces, written = material(corpus)
    names = _scored_names(pieces)

    def trained(kept: Sequence[Piece], plan: tuple[int, float], start: Network | None) -> Network:
        drawn = examples([*kept, *written], np.random.default_rng(len(kept)))
        return train(drawn, corpus.some(plan[0]), plan[1], start)

    first, rows = trained([p for p in pieces if p.name not in names], _FIRST, None), []
    for fold in FOLDS:
        kept = [p for p in pieces if p.name not in names or may_fit(p.folds, fold)]
        arrays = {
            k: v.astype(np.float32) for k, v in trained(kept, _EACH_FOLD, first).arrays().items()
        }
        rows += [(p.kind, figures(p, arrays)) for p in pieces if _is_scored(p, fold)]
    print_means("Beats and bars, held out", ("Beat F", "Downbeat F"), rows)
    return trained(pieces, _SHIPPED, first).arrays()


def material(corpus: Corpus) -> tuple[list[Piece], list[Score]]:
    """All that is played, and the scores that are played afresh each time that they are drawn."""
    written = corpus.kept("beats/scores", lambda: list(scores(corpus)), ["training.beats.scores"])
    exact = corpus.kept(
        "beats/exact", lambda: list(performances(corpus)), ["training.beats.performances"]
    )
    rng = np.random.default_rng(1)

    def heard() -> list[Piece]:
        playable = [*exact, *(played(score, rng) for score in written)]
        playable += [exercise(rng) for _ in range(_EXERCISES)]
        return [*recordings(corpus), *bands(corpus), *soloists(playable, corpus)]

    return [*exact, *corpus.kept("beats/heard", heard, _TRANSCRIBING)], written


def figures(piece: Piece, arrays: Arrays) -> tuple[float, float]:
    """Beat F and downbeat F, within 70 ms, under a network's weights."""
    span_s, given = piece.music.span_s or (0, 0), Given()
    accents = accents_of(piece.music, span_s, given.features(), arrays)
    found = decode(accents, span_s, piece.music.onsets_s, given)
    times_s, firsts_s = np.array(found.times_s), piece.beats_s[piece.positions == 1]
    return (
        mir_eval.beat.f_measure(piece.beats_s, times_s),
        mir_eval.beat.f_measure(firsts_s, times_s[np.array(found.positions) == 1]),
    )


def _is_scored(piece: Piece, fold: int) -> bool:
    kinds = (*RECORDED, "scores/guitar", *(["recitals"] if fold == TEST_FOLD else []))
    return piece.kind in kinds and scored_in(piece.folds) == fold


def _scored_names(pieces: Sequence[Piece]) -> set[str]:
    """The names of all that is scored, and of what shares a player or a work with that."""
    recorded_works = {work for works in table()["folds"]["piano work"] for work in works}
    return {
        piece.name
        for piece in pieces
        if piece.kind in (*RECORDED, "scores/guitar")
        or (
            piece.kind == "scores/recitals"
            and (
                TEST_FOLD in piece.folds
                or sources(piece.kind, piece.name)["piano work"] in recorded_works
            )
        )
    }
