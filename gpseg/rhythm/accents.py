"""Curves that peak where music is accented, one for each kind of accent.

Beats tend to fall on thick chords, on long, low and loud notes, on changes of harmony and on drum
strokes. Every curve has a value each 10 ms, and is 0 where nothing begins.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gpseg.dsp.arrays import TINY, Floats
from gpseg.dsp.roll import Roll
from gpseg.dsp.running import running_max, running_mean, running_sum
from gpseg.rhythm.audio_features import FRAME_S, AudioFeatures

KINDS = (
    "onset", "thickness", "length", "gap", "bass", "loudness", "harmony",
    "low flux", "middle flux", "high flux",
)  # fmt: skip

_TIMING_S = 0.025  # the standard deviation of a player's onsets about the beat
_FLUX_TIMING_S = 0.015  # less, since the window has already blurred the flux
_SHORT_NOTE_S = 0.25  # lengths and gaps count as the logarithm of 1 + their ratio to this
_LONGEST_S = 2.0
_HARMONY_S = 0.7  # pitch classes are compared over this long before and after a chord
_NEIGHBOURS = 4  # a chord is low or loud by comparison with this many on each side
_FLUX_FLOOR_FRAMES = 15  # flux counts above its mean over this many frames each way


@dataclass(frozen=True, eq=False)
class Accents:
    """The curves of all `KINDS`, as (frames, kinds), with frame 0 at ``start_s``.

    ``opening_s`` is the time of the first note, or infinite if the recording begins in mid-piece.
    """

    curves: Floats
    start_s: float
    opening_s: float = np.inf

    @property
    def end_s(self) -> float:
        return self.start_s + FRAME_S * (len(self.curves) - 1)

    @cached_property
    def means(self) -> Floats:
        return self.curves.mean(axis=0)

    @cached_property
    def chords_per_s(self) -> float:
        onsets = self.curves[:, KINDS.index("onset")]
        peaks = (onsets[1:-1] > onsets[:-2]) & (onsets[1:-1] >= onsets[2:])
        return peaks.sum() / (len(onsets) * FRAME_S)

    @cached_property
    def drumming(self) -> float:
        """How likely drums are, from 0 to 1: how little the high flux follows the notes' onsets.

        It is 0 where there is no recording.
        """
        notes, high = (self.curves[:, KINDS.index(kind)] for kind in ("onset", "high flux"))
        notes, high = notes - notes.mean(), high - high.mean()
        scale = np.linalg.norm(notes) * np.linalg.norm(high)
        return float(np.clip(1 - notes @ high / scale / 0.7, 0, 1)) if scale else 0.0

    def at(self, times_s: Floats) -> Floats:
        """The curves at those times, along a new last axis."""
        frames = np.rint((times_s - self.start_s) / FRAME_S).astype(int)
        return self.curves[frames.clip(0, len(self.curves) - 1)]

    def section(self, start_s: float, end_s: float) -> "Accents":
        """A stretch, with each curve scaled to a root mean square of 1 unless it is empty."""
        first, last = (max(round((t - self.start_s) / FRAME_S), 0) for t in (start_s, end_s))
        curves = self.curves[first : last + 1]
        scale = np.sqrt(np.mean(curves**2, axis=0)) + TINY
        return Accents(curves / scale, self.start_s + first * FRAME_S, self.opening_s)


def accents_of(roll: Roll, audio: AudioFeatures | None, start_s: float, end_s: float) -> Accents:
    """The accents from ``start_s`` to ``end_s``."""
    first = round(start_s / FRAME_S)
    frames = np.arange(first, round(end_s / FRAME_S) + 1)
    curves = np.zeros((len(frames), len(KINDS)), np.float32)
    times_s, strengths = _chord_accents(roll)
    where = np.rint(times_s / FRAME_S).astype(int) - first
    for kind, strength in enumerate(strengths):
        impulses = np.bincount(where, strength, len(frames)).astype(float)
        curves[:, kind] = _blurred(impulses, _TIMING_S)
    if audio:
        flux = audio.flux
        peaks = np.maximum(flux - running_mean(flux, _FLUX_FLOOR_FRAMES, _FLUX_FLOOR_FRAMES), 0)
        frames = frames - round(audio.start_s / FRAME_S)
        is_inside = (frames >= 0) & (frames < len(flux))
        for kind, register in enumerate(peaks.T, len(strengths)):
            curves[is_inside, kind] = _blurred(register, _FLUX_TIMING_S)[frames[is_inside]]
    return Accents(curves, first * FRAME_S, np.inf if audio and audio.is_cut else times_s[0])


def harmonic_change(
    chroma: Callable[[Floats, Floats], Floats], before_s: Floats, times_s: Floats, after_s: Floats
) -> Floats:
    """From 0 to 1: how far the pitch classes after each time differ from those before it.

    ``chroma(starts_s, ends_s)`` gives the weight of each pitch class in each of some stretches.
    """
    sides = np.sqrt(chroma(np.append(before_s, times_s), np.append(times_s, after_s)))
    norms = np.linalg.norm(sides, axis=-1, keepdims=True)
    old, new = np.split(sides / (norms + 0.01 * norms.mean() + TINY), 2)
    return np.sum(np.maximum(new - old, 0) ** 2, axis=-1)


def _chord_accents(roll: Roll) -> tuple[Floats, list[Floats]]:
    """The time of each chord, and its strength in each of the `KINDS` but the three of flux."""
    chords = roll.chords()
    times_s = roll.chord_times_s(chords)
    firsts = np.flatnonzero(np.diff(chords, prepend=-1))

    def length(seconds: Floats) -> Floats:
        return np.log1p(np.minimum(seconds, _LONGEST_S) / _SHORT_NOTE_S)

    held = length(np.maximum.reduceat(roll.durations_s, firsts))
    lowest = np.minimum.reduceat(roll.pitches, firsts).astype(float)
    bass = -running_max(-lowest, _NEIGHBOURS // 2, _NEIGHBOURS // 2)  # the lowest note nearby
    depth = (running_mean(lowest, _NEIGHBOURS, _NEIGHBOURS) - lowest).clip(0, 12) / 12
    loudest = np.maximum.reduceat(roll.velocities, firsts).astype(float)
    return times_s, [
        np.ones(len(times_s)),
        np.log(np.bincount(chords)),
        held,
        length(np.diff(times_s, append=roll.offsets_s.max())),
        depth * (lowest - bass < 3),
        (loudest / running_mean(loudest, _NEIGHBOURS, _NEIGHBOURS)) ** 2,
        harmonic_change(roll.chroma, times_s - _HARMONY_S, times_s, times_s + _HARMONY_S),
    ]


def _blurred(values: Floats, deviation_s: float) -> Floats:
    reach = round(3 * deviation_s / FRAME_S)
    offsets_s = FRAME_S * np.arange(-reach, reach + 1)
    return running_sum(values, np.exp(-0.5 * (offsets_s / deviation_s) ** 2))
