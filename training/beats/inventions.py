"""Made-up pieces: a metronome, which is all beat, and notes at random, which have none."""

import numpy as np
from numpy.random import Generator

from gpseg.rhythm.music import HIT, Music
from gpseg.rhythm.states import STRAIGHT
from training.beats.piece import Piece, notes_of
from training.folds import NO_FOLDS
from training.material.clip import log_uniform, pick

FREE = "free rhythms"

_LENGTH_S = 40


def metronome(rng: Generator) -> Piece:
    """Clicks, which may be heard as hits or as notes, and may stress the first of each bar."""
    times_s = np.arange(0, _LENGTH_S, log_uniform(rng, 0.3, 1.3))
    is_stressed = rng.random() < 0.6
    places = np.arange(len(times_s)) % (pick(rng, (2, 3, 3, 4, 4, 4, 5)) if is_stressed else 4) + 1
    stress = 1.0 * (places == 1) * is_stressed
    velocities, pitches = (
        70 + rng.uniform(15, 45) * stress,
        rng.integers(60, 96) + pick(rng, (0, 5, 12)) * stress,
    )
    notes = notes_of(np.c_[times_s, times_s + rng.uniform(0.03, 0.25), pitches, velocities])
    hits = np.zeros(len(times_s), HIT)
    hits["onset_s"], hits["velocity"], hits["confidence"] = times_s, velocities, 1
    hits["drum"] = rng.integers(4)
    music = Music(notes, hits[:0]) if rng.random() < 0.5 else Music(notes[:0], hits)
    return Piece("metronomes", "", NO_FOLDS, music, times_s, places, STRAIGHT)


def free_rhythm(rng: Generator) -> Piece:
    """A tune or chords at random times. Its beats only serve to cut excerpts, and are not true."""
    gaps_s = rng.gamma(shape := rng.uniform(1, 3), log_uniform(rng, 0.15, 1.2) / shape, 400)
    gaps_s *= rng.random(len(gaps_s)) > pick(rng, (0, 0, 0.3, 0.6))
    onsets_s = np.cumsum(gaps_s)
    lengths_s = 0.05 + np.roll(gaps_s, -1) + pick(rng, (0, 1)) * rng.exponential(0.6, len(gaps_s))
    line = rng.uniform(50, 75) + np.convolve(rng.normal(0, 2.5, len(gaps_s)), np.ones(8), "same")
    pitches = line + pick(rng, (0, 10)) * rng.normal(size=len(line))
    rows = np.c_[
        onsets_s, onsets_s + lengths_s, pitches.clip(24, 100), rng.normal(75, 10, len(line))
    ]
    count = np.arange(2 * _LENGTH_S)
    return Piece(
        FREE, "", NO_FOLDS, Music(notes_of(rows), np.zeros(0, HIT)), count / 2, count % 4 + 1
    )
