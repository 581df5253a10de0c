"""Endless examples for the network, each a new variation on some piece."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from gpseg.dsp.arrays import Floats
from gpseg.rhythm.features import STEP_S, features_of
from gpseg.rhythm.sound import FRAME_S
from gpseg.rhythm.states import COMPOUND, PLACES, given_features, period_number
from training.beats.exercises import exercise
from training.beats.imitation import disturbed, imitated
from training.beats.inventions import FREE, free_rhythm, metronome
from training.beats.piece import Piece
from training.beats.scores import Score, played
from training.beats.variations import at_another_level, varied
from training.material.clip import pick

STEPS = 480  # of an example
UNKNOWN = -1  # in a column of classes


@dataclass(frozen=True)
class Recipe:
    """How often a kind of piece is drawn, and the chance of each thing that may be done to it."""

    share: float
    imitated: float = 0.0
    rebarred: float = 0.0
    swung: float = 0.0
    drifting: float = 0.0


_SONGS = Recipe(1, rebarred=0.12, swung=0.03, drifting=0.15)
RECIPES = {
    "parts": Recipe(8, 0.45, 0.05, 0.1, 0.2),
    "scores/recitals": Recipe(40, 0.25, 0.06, 0, 0.4),
    "scores/bands": Recipe(12, 0.8, 0.09, 0.06, 0.25),
    "scores/pop": Recipe(5, 0.6, 0.12, 0.05, 0.3),
    "scores/guitar": Recipe(7, 0.6, 0.05, 0.03, 0.2),
    "scores/grooves": Recipe(2, 0.7, 0.1, 0.03, 0.2),
    "chorales": Recipe(3, 0.7),
    "quartets": Recipe(1, 0.5),
    "dances": Recipe(2, 0.5),
    "airs": Recipe(1.5, 0.5),
    "folk songs": Recipe(2.5, 0.5, 0.08, 0.08),
    "exercises": Recipe(6, 0.4),
    "metronomes": Recipe(0.6, 0.7),
    FREE: Recipe(1.5, 0.5),
    "solo renders": Recipe(9),
    "band renders": replace(_SONGS, share=8),
    "genres": replace(_SONGS, share=2.5),
    "charts": replace(_SONGS, share=3),
    "studio": replace(_SONGS, share=0.8),
    "multitrack": replace(_SONGS, share=0.6),
    "band": replace(_SONGS, share=0.2),
    "guitar": replace(_SONGS, share=0.4),
    "piano": Recipe(1.2),
    "concert": Recipe(0.1),
    "ensemble": Recipe(0.4),
}
_INVENTIONS = {"exercises": exercise, "metronomes": metronome, FREE: free_rhythm}
_DENSE = ("scores/bands",)
_TOLD = 0.12  # how often the network is told the tempo, and how often the metre
_BEAT_WIDTH_S = 0.025
_PLACE_NUMBERS = np.full((256, 256), UNKNOWN)
_PLACE_NUMBERS[tuple(np.transpose(PLACES))] = range(len(PLACES))


def examples(pieces: Iterable[Piece | Score], rng: Generator) -> Iterator[dict[str, Floats]]:
    """The features and `targets_of` excerpts, drawn by the `RECIPES` of the kinds at hand."""
    by_kind = defaultdict(list)
    for each in pieces:
        by_kind[each.kind].append(each)
    kinds = [kind for kind in RECIPES if kind in by_kind or kind in _INVENTIONS]
    shares = np.array([RECIPES[kind].share for kind in kinds])
    while True:
        kind = kinds[rng.choice(len(kinds), p=shares / shares.sum())]
        drawn = _INVENTIONS[kind](rng) if kind in _INVENTIONS else pick(rng, by_kind[kind])
        piece = played(drawn, rng) if isinstance(drawn, Score) else drawn
        if len(piece.beats_s) > 7 and len((piece := _variation(piece, rng)).beats_s) > 3:
            yield _example(piece, rng)


def targets_of(piece: Piece) -> dict[str, Floats]:
    """What the network should say of each step, and of each frame for the beat itself.

    ``barred`` is 1 in the steps whose beat is labelled, and ``timed`` where its absence is too.
    """
    beats_s, frames_s = piece.beats_s, FRAME_S * np.arange(2 * STEPS)
    counts = np.interp(frames_s, beats_s, np.arange(len(beats_s)))
    nearest, current = (
        np.rint(counts).astype(int),
        counts[::2].astype(int).clip(0, len(beats_s) - 2),
    )
    lengths_s = np.diff(beats_s)
    changes = np.pad(np.diff(np.log(lengths_s)), 1, "edge")
    inside = (frames_s[::2] > beats_s[0] - 0.1) & (frames_s[::2] < beats_s[-1] + 0.1)
    is_metrical = piece.kind != FREE
    return {
        "beat": np.exp(-0.5 * ((frames_s - beats_s[nearest]) / _BEAT_WIDTH_S) ** 2) * is_metrical,
        "timed": inside,
        "barred": inside * is_metrical,
        "period": period_number(lengths_s[current]),
        "phase": counts[::2] % 1,
        "place": _PLACE_NUMBERS[piece.sizes, piece.positions][nearest[::2]],
        "downbeat": piece.positions[nearest[::2]] == 1,
        "division": np.full(STEPS, UNKNOWN if piece.division is None else piece.division),
        "change": changes[nearest[::2]],
    }


def _variation(piece: Piece, rng: Generator) -> Piece:
    recipe, length_s = RECIPES[piece.kind], STEPS * STEP_S
    rebarred, swung, drifting = rng.random(3) < (recipe.rebarred, recipe.swung, recipe.drifting)
    drift = drifting * rng.uniform(0, 0.012)
    piece = varied(piece, length_s, rng, rebarred=rebarred, swung=swung, drift=drift)
    music = piece.music
    if rng.random() < recipe.imitated:
        music = imitated(music, length_s, rng, is_dense=piece.kind in _DENSE)
    return replace(piece, music=disturbed(music, rng))


def _example(piece: Piece, rng: Generator) -> dict[str, Floats]:
    period_s = size = is_compound = None
    if rng.random() < _TOLD and piece.kind != FREE:
        other = at_another_level(piece, rng)
        piece = other if rng.random() < 0.4 and len(other.beats_s) > 3 else piece
        period_s = float(np.median(np.diff(piece.beats_s))) * rng.lognormal(0, 0.06)
    if rng.random() < _TOLD and piece.kind != FREE:
        size = int(np.median(piece.sizes))
        is_compound = None if piece.division is None else piece.division == COMPOUND
    given = given_features(period_s, size, is_compound)
    return {"features": features_of(piece.music, 0, STEPS), "given": given, **targets_of(piece)}
