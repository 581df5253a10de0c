"""Played notes whose written places are known: pianists' own, and scores played loosely."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from gpseg.dsp.arrays import Floats
from gpseg.dsp.roll import Roll
from gpseg.io.notes.midi_reader import read_midi
from gpseg.music.bars import Beats, Markings
from gpseg.music.metre import Metre
from gpseg.notation.grid import Grid, grid_around
from gpseg.notation.played import Manner
from training.folds import NO_FOLDS, Folds, folds_of
from training.material.clip import log_uniform, pick
from training.material.recitals import Recital

_ON_GRID_BEATS = 0.03  # a note of a song this near to a semiquaver or a triplet is written there
_SLOWEST_BEAT_S = 2.0  # of beats that are counted in another way
_ERRORS_S = {"struck": (0.004, 0.025), "soft": (0.015, 0.05), "sung": (0.01, 0.05)}  # their range


@dataclass(frozen=True, eq=False)
class Take:
    """One player's notes, and each one's written place as a count of the beats, or NaN."""

    folds: Folds
    roll: Roll
    places: Floats
    beats_s: Floats
    is_compound: bool = False
    manner: Manner = "struck"

    @classmethod
    def of(cls, played: Recital) -> "Take":
        beats_s = played.beats[:, 0]
        return cls(played.folds, played.roll, played.starts, beats_s, played.metre.is_compound)

    @property
    def grid(self) -> Grid:
        """Bars of two beats, since the bar lines play no part in the division of a beat."""
        metre = Metre(6, 8) if self.is_compound else Metre(2, 4)
        positions = tuple(1 + number % 2 for number in range(len(self.beats_s)))
        beats = Beats(tuple(self.beats_s.tolist()), positions, metre)
        return grid_around(beats, Markings(), self.roll.onsets_s[0], self.roll.offsets_s.max())

    def places_in(self, grid: Grid) -> Floats:
        """The written places as counts of a grid's beats, which may begin earlier."""
        return self.places + np.searchsorted(grid.beats, grid.ticks_at(self.beats_s[:1]) - 1)

    def excerpt(self, count: int, rng: Generator) -> "Take":
        first = int(rng.integers(max(len(self.roll) - count, 0) + 1))
        own = slice(first, first + count)
        return replace(self, roll=self.roll[own], places=self.places[own])

    def recounted(self, downbeat: int, size: int) -> "Take":
        """With every ``size`` beats counted as one, if that leaves a beat which can be followed."""
        beats_s = self.beats_s[downbeat % size :: size]
        if np.median(np.diff(beats_s)) > _SLOWEST_BEAT_S:
            return self
        places = (self.places - downbeat % size) / size
        return replace(self, places=places, beats_s=beats_s, is_compound=size == 3)

    def as_written(self) -> "Take":
        """With every note at its written place, and none that the score lacks."""
        known = np.flatnonzero((self.places >= 0) & (self.places < len(self.beats_s) - 1))
        known = known[np.argsort(self.places[known], kind="stable")]
        roll, places = self.roll[known], self.places[known]
        onsets_s = np.interp(places, np.arange(len(self.beats_s)), self.beats_s)
        roll = replace(roll, onsets_s=onsets_s, offsets_s=onsets_s + roll.durations_s)
        return replace(self, roll=roll, places=places)

    def lilting(self, rng: Generator) -> "Take":
        """With the middle of every beat hurried or held back alike, as some players have it."""
        halves_s = self.beats_s[:-1] + np.diff(self.beats_s) / 2
        moved_s = np.diff(self.beats_s) * rng.normal(0, 0.045)
        order = np.argsort(edges_s := np.r_[self.beats_s, halves_s])
        shifts_s = np.r_[0 * self.beats_s, moved_s][order]
        onsets_s = self.roll.onsets_s + np.interp(self.roll.onsets_s, edges_s[order], shifts_s)
        return replace(self, roll=replace(self.roll, onsets_s=onsets_s))

    def tracked(self, rng: Generator) -> "Take":
        """With its beats a little out, as a tracker or a tapping finger gives them."""
        error_s = np.minimum(log_uniform(rng, 0.005, 0.03), np.diff(self.beats_s).min() / 4 + 0.005)
        beats_s = self.beats_s + rng.normal(0, error_s, len(self.beats_s))
        return replace(self, beats_s=np.sort(beats_s))


def labelled_recital(labels: Path) -> Take:
    """The performance that a ``.written.csv`` of ``recitals`` gives the places in the beat of."""
    path = labels.with_name(labels.name.removesuffix(".written.csv") + ".mid")
    roll, metre = Roll.of_keys(read_midi(path).notes), path.with_suffix(".meter.txt").read_text()
    rows, beats = (
        np.loadtxt(each, delimiter=",", skiprows=1)
        for each in (labels, path.with_suffix(".beats.csv"))
    )
    is_compound = Metre.parse_any(metre.split()[0]).is_compound
    take = Take(folds_of("recitals", path), roll, np.zeros(len(roll)), beats[:, 0], is_compound)
    notes = (abs(roll.onsets_s - rows[:, :1]) + abs(roll.pitches - rows[:, 1:2])).argmin(axis=1)
    grid, places = take.grid, np.full(len(roll), np.nan)
    played = np.interp(grid.ticks_at(roll.onsets_s), grid.beats, np.arange(len(grid.beats)))
    places[notes] = np.rint(played[notes] - rows[:, 2]) + rows[:, 2] - take.places_in(grid)[0]
    return replace(take, places=places)


def song_parts(path: Path) -> dict[str, Take]:
    """The tune and the accompaniments of a file of ``scores/pop``, each as it is written."""
    notes, beats_s = read_midi(path).notes, np.loadtxt(path.with_suffix(".beat_midi.txt"))[:, 0]
    parts = {}
    for name in {note.part for note in notes}:
        roll = Roll.of_keys([note for note in notes if note.part == name])
        played = np.interp(roll.onsets_s, beats_s, np.arange(len(beats_s)), np.nan, np.nan)
        plain, triple = np.rint(4 * played) / 4, np.rint(6 * played) / 6
        is_near = [abs(each - played) < _ON_GRID_BEATS for each in (plain, triple)]
        places = np.select(is_near, [plain, triple], np.nan)
        if np.isfinite(places).mean() > 0.9:
            parts[name] = Take(folds_of("scores/pop", path), roll, places, beats_s)
    return parts


def made_up(rng: Generator, beats: int = 100) -> Take:
    """A tune whose beats change their division more often than most music's do."""
    is_compound = rng.random() < 0.25
    usual = (1, 3, 3, 3, 6, 2) if is_compound else (1, 2, 2, 2, 4, 4, 3, 3, 6, 8)
    sizes, fullness = rng.choice(usual, 5), rng.uniform(0.6, 1)
    places = np.concatenate(
        [beat + np.arange(size) / size for beat, size in enumerate(rng.choice(sizes, beats))]
    )
    places = places[rng.random(len(places)) < np.where(places % 1, fullness, 0.9)]
    onsets_s = 1 + 0.75 * places
    pitches = 66 + np.cumsum(rng.integers(-4, 5, len(places))) % 24
    roll = Roll(onsets_s, np.append(onsets_s[1:], onsets_s[-1] + 1), pitches, 0 * pitches + 64)
    return Take(NO_FOLDS, roll, places, 1 + 0.75 * np.arange(beats + 1.0), is_compound)


def loosely(take: Take, manner: Manner, paces: tuple[float, float], rng: Generator) -> Take:
    """The same notes at another tempo, each early or late, as one who plays in that manner is."""
    roll, pace = take.roll, log_uniform(rng, *paces)
    chords = roll.chords()
    error_s = log_uniform(rng, *_ERRORS_S[manner])
    slips_s = error_s * rng.standard_t(5, chords[-1] + 1)[chords] + rng.normal(0, 0.012)
    slips_s += error_s * pick(rng, (0.3, 0.6)) * rng.normal(size=len(roll))
    if manner == "struck" and rng.random() < 0.3:  # strummed
        order = np.lexsort((roll.pitches, chords)).argsort() - np.searchsorted(chords, chords)
        slips_s += rng.uniform(0.005, 0.02) * (order - (np.bincount(chords)[chords] - 1) / 2)
    onsets_s = pace * roll.onsets_s + slips_s
    offsets_s = onsets_s + pace * roll.durations_s * rng.uniform(0.7, 1.1, len(roll))
    order = np.argsort(onsets_s)
    played = Roll(onsets_s, offsets_s, roll.pitches, roll.velocities)[order]
    return Take(
        take.folds, played, take.places[order], pace * take.beats_s, take.is_compound, manner
    )
