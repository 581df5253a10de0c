"""New excerpts cut from a piece: at another tempo, swung, or in another metre.

Each is a splice of the piece's own half beats, so that a recording's sound can follow its notes.
"""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from gpseg.dsp.arrays import Floats, Integers
from gpseg.rhythm.music import Music, Table, in_order
from gpseg.rhythm.sound import CHROMA_FRAME_S, FRAME_S, Sound
from gpseg.rhythm.states import STRAIGHT, SWUNG
from training.beats.piece import Piece
from training.material.clip import pick

# Which beats of two bars of four make a bar of three, of five, and of seven.
_REBARRINGS = (
    *3 * ([[0, 1, 2], [4, 5, 6]], [[0, 1, 3], [4, 5, 7]]),
    [[0, 1, 1], [4, 5, 5]],
    [[0, 1, 2, 3, 3], [4, 5, 6, 7, 7]],
    [[0, 1, 1, 2, 3], [4, 5, 5, 6, 7]],
    [[0, 1, 2, 3, 4, 5, 6]],
    [[0, 1, 2, 3, 4, 5, 7]],
)
_SPARE_BEATS = 4  # that are added at each end of a piece, to hold an upbeat and the last chord
_EARLY_S = 0.04  # a cut falls this long before its beat, so that an early note stays with it


def varied(
    piece: Piece, length_s: float, rng: Generator, *, rebarred: bool, swung: bool, drift: float
) -> Piece:
    """An excerpt that is timed from 0, and lasts ``length_s`` if the piece is long enough.

    Args:
        rebarred, swung: Whether to change its metre and its feel, where it is in a straight four.
        drift: By how much of itself the tempo may wander in a beat.
    """
    first_s, last_s = piece.beats_s[[0, -1]]
    period_s = (last_s - first_s) / (len(piece.beats_s) - 1)
    spare_s = max(period_s, 0.5) * np.arange(1, _SPARE_BEATS + 1)
    times_s = np.r_[first_s - spare_s[::-1], piece.beats_s, last_s + spare_s]
    places = np.pad(piece.positions, _SPARE_BEATS)
    speed, sources = rng.lognormal(0, 0.14), np.arange(len(times_s) - 1)
    is_plain = piece.division in (STRAIGHT, None) and places.max() == 4
    if rebarred and is_plain:
        sources, places = _rebarred(places, rng)
        speed *= rng.uniform(1, 1.5)
    lengths_s = np.diff(times_s)[sources] / speed
    lengths_s *= np.exp(np.convolve(rng.normal(0, drift, len(sources) + 7), np.ones(8), "valid"))
    starts_s = np.r_[0, np.cumsum(lengths_s)]
    opening_s = np.interp(_opening_s(piece.music, rng), times_s[sources], starts_s[:-1])
    latest_s = max(starts_s[-_SPARE_BEATS] - length_s, opening_s)
    from_start = rng.random() < (0.15 if piece.music.sound is None else 0.3)
    starts_s -= opening_s if from_start else rng.uniform(opening_s, latest_s)
    kept = np.flatnonzero((starts_s[1:] > -2) & (starts_s[:-1] < length_s + 2))
    middle = rng.uniform(0.6, 0.7) if swung and is_plain else 0.5
    halves = np.interp(sources[kept, None] + [0, 0.5, 1], np.arange(len(times_s)), times_s)
    targets = starts_s[kept, None] + lengths_s[kept, None] * [0, middle, 1]
    spans_s = [
        np.stack([edges[:, :2].ravel(), edges[:, 1:].ravel()]) - early_s
        for edges, early_s in ((halves, _EARLY_S * speed), (targets, _EARLY_S))
    ]
    labelled = kept[places[kept] > 0]
    return replace(
        piece,
        music=_spliced(piece.music, *spans_s),
        beats_s=starts_s[labelled],
        positions=places[labelled],
        division=piece.division if middle == 0.5 else SWUNG,
    )


def at_another_level(piece: Piece, rng: Generator) -> Piece:
    """The same music counted twice as fast or half as fast, as a user's tempo may ask."""
    if piece.division != STRAIGHT or piece.positions.max() not in (2, 4):
        return piece
    if np.median(np.diff(piece.beats_s)) < rng.uniform(0.45, 0.75) and piece.positions.max() == 4:
        strong = piece.positions % 2 == 1
        return replace(
            piece, beats_s=piece.beats_s[strong], positions=piece.positions[strong] // 2 + 1
        )
    halves = np.arange(2 * len(piece.beats_s) - 1)
    times_s = np.interp(halves / 2, np.arange(len(piece.beats_s)), piece.beats_s)
    places = (2 * piece.positions[halves // 2] - 2 + halves % 2) % 4 + 1
    return replace(piece, beats_s=times_s, positions=places)


def _opening_s(music: Music, rng: Generator) -> float:
    """Where a recording begins, or a little before the first note."""
    return music.sound.start_s if music.sound else music.onsets_s[0] - rng.uniform(0.1, 0.7)


def _rebarred(places: Integers, rng: Generator) -> tuple[Integers, Integers]:
    """The source and the new place of each beat, when pairs of bars are cut to a pattern.

    In some pieces the pattern comes and goes, so that the metre changes.
    """
    firsts, pattern = np.flatnonzero(places[:-9] == 1)[::2], pick(rng, _REBARRINGS)
    if len(firsts) < 3:
        return np.arange(len(places) - 1), places
    is_plain = (np.arange(len(firsts)) // 3 % 2 == 1) & (rng.random() < 0.3)
    bars = [
        first + np.array(bar)
        for first, is_kept in zip(firsts, is_plain, strict=True)
        for bar in ([range(4), range(4, 8)] if is_kept else pattern)
    ]
    sources = np.concatenate(bars)
    return sources, np.concatenate([1 + np.arange(len(bar)) for bar in bars]) * (
        places[sources] > 0
    )


def _spliced(music: Music, sources_s: Floats, targets_s: Floats) -> Music:
    """With each span of the sources, (2, spans), stretched onto that of the targets."""
    scales = np.diff(targets_s, axis=0)[0] / np.diff(sources_s, axis=0)[0]

    def moved(events: Table, ends: tuple[str, ...]) -> Table:
        firsts, stops = np.searchsorted(events["onset_s"], sources_s)
        spans = np.repeat(np.arange(len(firsts)), stops - firsts)
        taken = events[np.arange(len(spans)) + (stops - np.cumsum(stops - firsts))[spans]]
        onsets_s = targets_s[0, spans] + scales[spans] * (taken["onset_s"] - sources_s[0, spans])
        for end in ends:
            taken[end] = onsets_s + scales.mean() * (taken[end] - taken["onset_s"])
        taken["onset_s"] = onsets_s
        return in_order(taken)

    def resampled(frames: Floats, step_s: float, start_s: float) -> Floats:
        times_s = np.arange(0, targets_s[1, -1], step_s)
        spans = np.searchsorted(targets_s[1, :-1], times_s)
        at = (
            sources_s[0, spans] + (times_s - targets_s[0, spans]) / scales[spans] - start_s
        ) / step_s
        whole, late = np.divmod(at[: max(np.searchsorted(at, len(frames) - 1), 1)], 1)
        early, later = (frames.take(whole.astype(int) + n, axis=0, mode="clip") for n in (0, 1))
        return (early.T + late * (later - early).T).T

    sound = music.sound and Sound(
        resampled(music.sound.flux, FRAME_S, music.sound.start_s),
        resampled(music.sound.chroma, CHROMA_FRAME_S, music.sound.start_s),
    )
    return Music(moved(music.notes, ("release_s", "offset_s")), moved(music.hits, ()), sound)
