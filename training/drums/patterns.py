"""What a drummer plays. A pattern is rows of time, General MIDI key and velocity."""

from functools import cache

import numpy as np
from numpy.random import Generator

from gpseg.io.notes.midi_reader import read_midi
from training.corpus import Corpus
from training.drums.kits import PIECE_OF_KEY, PIECES
from training.material.clip import SECONDS, Array, log_uniform, pick

_SOFTEST_VELOCITY = 16  # an electronic kit reports softer hits that nobody played
_REST = 0  # in place of a key
_SWAPS = (  # keys, what may be played instead, and the chance that it is
    ((22, 26, 42, 46), (51, 51, 51, 51, 54, 70, 49, 46, 41, _REST, _REST), 0.3),
    ((51, 53, 59), (42, 46), 0.1),
    ((44,), (_REST,), 0.5),
    ((38, 40), (37, 39, _REST), 0.12),
    ((35, 36), (_REST,), 0.04),
)


def pattern_for(corpus: Corpus, beats: Array, written: Array, rng: Generator) -> Array:
    """The written drums or a drummer's groove, with some parts changed, added or left out."""
    if len(beats) < 8 or not np.isfinite(beats).all():
        times_s = np.arange(rng.random(), SECONDS + 1, log_uniform(rng, 0.3, 0.85))
        beats = np.c_[times_s, np.arange(len(times_s)) % 4 + 1]
    if len(written) > SECONDS and rng.random() < 0.55:
        pattern = written.copy()
        pattern[:, 0] += rng.normal(0, rng.uniform(0, 0.008), len(pattern))
    else:
        pattern = _groove(corpus, beats, rng)
    for keys, others, chance in _SWAPS:
        if rng.random() < chance:
            is_swapped = np.isin(pattern[:, 1], keys) & _stretch(pattern, 0.3, rng)
            pattern[is_swapped, 1] = pick(rng, others)
    for _ in range(rng.poisson(0.7)):
        pattern = _with_fill(pattern, beats[:, 0], rng)
    is_played = np.isin(pattern[:, 1], list(PIECE_OF_KEY)) & (pattern[:, 2] >= _SOFTEST_VELOCITY)
    pattern = within(pattern[is_played & _stretch(pattern, 0.15, rng)])
    return pattern[np.argsort(pattern[:, 0])]


def within(rows: Array) -> Array:
    """The rows whose time lies in the `SECONDS` of a clip."""
    return rows[(rows[:, 0] >= 0) & (rows[:, 0] < SECONDS)]


def _stretch(pattern: Array, chance: float, rng: Generator) -> Array:
    """A mask of all the hits or, by that chance, of those before or after some time."""
    is_late = pattern[:, 0] > rng.uniform(3, SECONDS - 3)
    return (is_late == (rng.random() < 0.6)) | (rng.random() > chance)


def _with_fill(pattern: Array, beats_s: Array, rng: Generator) -> Array:
    """The hands leave the groove for a few beats of snare and toms, and return with a crash."""
    length, division = int(rng.integers(1, 5)), pick(rng, (2, 3, 4, 4))
    places = rng.integers(len(beats_s) - length) + np.arange(length * division + 1) / division
    times_s = np.interp(places, np.arange(len(beats_s)), beats_s) + rng.normal(
        0, 0.005, len(places)
    )
    keys = np.sort(rng.choice((38, 41, 43, 45, 47, 48, 50), len(places)))[::-1]
    keys[: rng.integers(len(keys) // 2 + 1)], keys[-1] = 38, 49
    fill = np.c_[times_s, keys, rng.uniform(70, 120, len(keys))][rng.random(len(keys)) < 0.85]
    is_clear = (pattern[:, 0] < times_s[0] - 0.04) | (pattern[:, 0] > times_s[-1] + 0.04)
    return np.vstack([pattern[is_clear | np.isin(pattern[:, 1], PIECES["kick"][2])], fill])


def _groove(corpus: Corpus, beats: Array, rng: Generator) -> Array:
    """Some bars of a performance of about the same tempo, laid on the beats."""
    grooves = _grooves(corpus)
    misfits = np.log([beat_s for beat_s, _ in grooves] / np.median(np.diff(beats[:, 0])))
    pattern = grooves[np.argmin(abs(misfits) + rng.random(len(grooves)))][1].copy()
    pattern[:, 0] -= 4 * rng.integers(max((pattern[-1, 0] - len(beats)) // 4, 1)) + beats[0, 1] - 1
    pattern[:, 0] = np.interp(pattern[:, 0], np.arange(len(beats)), beats[:, 0], -1, -1)
    return within(pattern)


@cache
def _grooves(corpus: Corpus) -> list[tuple[float, Array]]:
    """Each long performance's beat in seconds, and its pattern timed in beats."""
    grooves = []
    for path in corpus.paths("scores/grooves", "*.mid"):
        beat_s, hits = 60 / float(path.stem.split("_")[-3]), read_midi(path).hits
        if hits and hits[-1].time_s > SECONDS:
            rows = [(hit.time_s / beat_s, hit.midi_key, hit.velocity) for hit in hits]
            grooves.append((beat_s, np.array(rows)))
    return grooves
