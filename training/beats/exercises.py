"""Made-up pieces as plain as a beginner's: one pattern over a few chords, in any metre.

The corpus has hardly any fast waltzes, bars of five or seven, or changes of metre.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.random import Generator

from gpseg.dsp.arrays import Floats, Integers
from gpseg.rhythm.music import HIT, Music, in_order
from gpseg.rhythm.states import COMPOUND, STRAIGHT, SWUNG
from training.beats.piece import Piece, notes_of
from training.folds import NO_FOLDS
from training.material.clip import log_uniform, pick

Row = tuple[float, float, float]  # start and length in beats, and degree of the scale

_LENGTH_S = 36
_MAJOR = np.array([0, 2, 4, 5, 7, 9, 11])
_PERIODS_S = {2: (0.38, 0.95), 3: (0.27, 0.8), 4: (0.33, 1.0), 5: (0.22, 0.7), 7: (0.21, 0.65)}
_COMPOUND_PERIODS_S = 0.42, 1.1
_QUICK_S = 0.34  # a shorter beat is seldom divided
_BASSES = ("held", "held", "first", "first", "strong", "every")
_CHORDS = ("none", "held", "every", "every", "weak", "weak", "off", "broken")
_TUNES = ("none", "long", "beats", "mixed", "mixed", "running", "running")
_TUNE_CHANCES = {  # of a note on a beat, and between beats
    "none": (0, 0),
    "long": (0, 0),
    "beats": (0.9, 0),
    "mixed": (0.75, 0.45),
    "running": (1, 1),
}


def exercise(rng: Generator) -> Piece:
    """Bass, chords, a tune and perhaps drums. A bar may be short, and the metre may change."""
    size, division, period_s, parts = _metre(rng)
    sizes = _sizes(size, round(_LENGTH_S / period_s / size), rng)
    firsts, upbeat = np.cumsum(sizes) - sizes, int(rng.random() < 0.3)
    tunes = _TUNES if division == STRAIGHT else _TUNES[3:]
    manner = pick(rng, _BASSES), pick(rng, _CHORDS), pick(rng, tunes)
    roots = np.repeat(rng.choice([0, 0, 1, 3, 4, 4, 5], 8), pick(rng, (1, 1, 1, 2)))
    rows: list[Row] = [(-1, 0.9, 18)] * upbeat
    for first, beats, root in zip(firsts, sizes, np.resize(roots, len(sizes)), strict=True):
        rows += [(first + at, n, root + step) for at, n, step in _bar(beats, parts, *manner, rng)]
    starts, lengths, degrees = np.transpose(rows)
    degrees = degrees.astype(int) + rng.integers(7)  # in any mode
    pitches = 12 * (degrees // 7) + _MAJOR[degrees % 7] + rng.integers(26, 38)

    counts = np.arange(-upbeat, sizes.sum() + 1)
    places = np.concatenate([np.full(upbeat, size), *(1 + np.arange(each) for each in sizes)])
    has_drums = rng.random() < 0.15
    times_s = np.r_[0, np.cumsum(period_s * _rubato(len(places), not has_drums, rng))]
    spans_s = np.interp(np.c_[starts, starts + lengths * rng.uniform(0.6, 1)], counts, times_s)
    slips_s = rng.normal(0, pick(rng, (0, 0.005, 0.012)), (len(rows), 1))
    velocities = 80 + pick(rng, (0, 0, 6, 12)) * np.isin(starts, firsts)
    hits = _drums(places, times_s, parts) if has_drums else np.zeros(0, HIT)
    music = Music(notes_of(np.c_[spans_s + slips_s, pitches, velocities]), hits)
    return Piece("exercises", "", NO_FOLDS, music, times_s[:-1], places, division)


def _metre(rng: Generator) -> tuple[int, int, float, Sequence[float]]:
    """The beats in a bar, their division, their length, and where in them notes may begin."""
    size = pick(rng, (2, 2, 3, 3, 3, 4, 4, 4, 5, 7))
    division = pick(rng, (STRAIGHT, STRAIGHT, STRAIGHT, COMPOUND, SWUNG)) if size < 5 else STRAIGHT
    if division == COMPOUND or (size == 2 and rng.random() < 0.4):
        return size, COMPOUND, log_uniform(rng, *_COMPOUND_PERIODS_S), (0, 1 / 3, 2 / 3)
    period_s = log_uniform(rng, *_PERIODS_S[size])
    if division == SWUNG:
        return size, SWUNG, period_s, (0, rng.uniform(0.6, 0.7))
    if period_s > _QUICK_S and rng.random() < 0.7:
        return size, STRAIGHT, period_s, (0, 0.5)
    is_slow = period_s > rng.uniform(0.5, 0.9)
    return size, STRAIGHT, period_s, (0, 0.25, 0.5, 0.75) if is_slow else (0,)


def _sizes(size: int, bars: int, rng: Generator) -> Integers:
    sizes, oddity = np.full(bars, size), rng.random()
    if oddity < 0.3 and size in (3, 4):
        sizes[bars // 2 :] = 7 - size
    elif oddity < 0.45 and size == 4:
        sizes[rng.integers(bars)] = 2
    return sizes


def _rubato(beats: int, may_bend: bool, rng: Generator) -> Floats:
    """The length of each beat, against the usual."""
    freedom = pick(rng, (0, 0, 0, 0, 0.01, 0.03, 0.06, 0.09)) * may_bend
    drift = np.convolve(rng.normal(0, freedom, beats + 2), np.ones(3), "valid")
    pauses = (rng.random(beats) < min(freedom, 0.04)) * rng.uniform(0.5, 2.3, beats)
    return np.exp(drift) + pauses


def _bar(
    size: int, parts: Sequence[float], bass: str, chords: str, tune: str, rng: Generator
) -> Iterator[Row]:
    """The notes of one bar on the first degree. Degree 0 is the bass, and 14 two octaves up."""
    strong = {4: (0, 2), 5: (0, 3), 7: (0, 2, 4)}.get(size, (0,))
    everywhere = [beat + part for beat in range(size) for part in parts]
    basses = {"strong": strong, "every": range(size)}.get(bass, (0,))
    yield from ((at, size if bass == "held" else 1, 4 * (at in strong[1:])) for at in basses)
    struck = {
        "held": [0],
        "every": range(size),
        "weak": [beat for beat in range(1, size) if bass != "strong" or beat not in strong],
        "off": [beat + parts[-1] for beat in range(size)],
    }
    length = size if chords == "held" else 1 - parts[-1] if chords == "off" else 1
    yield from ((at, length, degree) for at in struck.get(chords, ()) for degree in (7, 9, 11))
    if chords == "broken":
        yield from ((at, 1 / len(parts), (7, 11, 9, 11)[n % 4]) for n, at in enumerate(everywhere))
    on_beat, off_beat = _TUNE_CHANCES[tune]
    chances = [off_beat if at % 1 else on_beat if at else tune != "none" for at in everywhere]
    starts = [at for at, chance in zip(everywhere, chances, strict=True) if rng.random() < chance]
    for at, end in zip(starts, [*starts[1:], size], strict=False):
        yield at, end - at, pick(rng, (14, 16, 18, 21) if at % 1 == 0 else range(14, 21))


def _drums(places: Integers, times_s: Floats, parts: Sequence[float]) -> Floats:
    """A kick on the first beat and on the third of four, a snare on the rest, and a hi-hat."""
    is_kick = (places == 1) | ((places == 3) & (places.max() > 3))
    ticks = (np.arange(len(places))[:, None] + parts).ravel()
    hits = np.zeros(len(places) + len(ticks), HIT)
    hits["onset_s"] = np.r_[times_s[:-1], np.interp(ticks, np.arange(len(times_s)), times_s)]
    hits["drum"] = np.r_[1 - is_kick, np.full(len(ticks), 2)]
    hits["velocity"], hits["confidence"] = np.where(hits["drum"] == 2, 60, 95), 1
    return in_order(hits)
