"""Piano performances in which each played note is paired with its note in the score."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import cycle, groupby
from operator import attrgetter
from pathlib import Path

import numpy as np
from numpy.random import Generator

from gpseg.dsp.arrays import Floats, Integers
from gpseg.dsp.roll import Roll
from gpseg.io.notes.midi_reader import read_midi
from gpseg.music.bars import Beats, Markings
from gpseg.music.metre import Metre
from gpseg.notation.grid import Grid, grid_around
from training.corpus import Corpus
from training.folds import Folds, folds_of

_NEAR_BEATS = 0.35  # a played note lies at most this far from its written place


@dataclass(frozen=True, eq=False)
class Recital:
    """One performance. The arrays but ``beats`` have an entry for each played note.

    Attributes:
        roll: The notes, which end as their keys rise.
        damped_s: When each stops sounding, which is later if the pedal holds it.
        beats: Rows of time in seconds and place in the bar.
        hands: 0 for the upper staff, 1 for the lower, and -1 for a note that the score lacks.
        starts: Where the score's note begins, as a count of ``beats`` from 0.
        ends: Where it ends. As notation programs play them, staccato notes have half their value.
    """

    piece: str
    folds: Folds
    metre: Metre
    roll: Roll
    damped_s: Floats
    beats: Floats
    hands: Integers
    starts: Floats
    ends: Floats

    @property
    def grid(self) -> Grid:
        """The bars that the true beats make."""
        times_s, places = self.beats.T
        beats = Beats(tuple(times_s.tolist()), tuple(places.astype(int).tolist()), self.metre)
        return grid_around(beats, Markings(), self.roll.onsets_s[0], self.damped_s.max())

    def __getitem__(self, notes: slice) -> "Recital":
        columns = ("roll", "damped_s", "hands", "starts", "ends")
        return replace(self, **{name: getattr(self, name)[notes] for name in columns})


def as_transcribed(recital: Recital, rng: Generator) -> Recital:
    """With a transcription's faults: rough ends that follow the pedal, missed notes, false ones."""
    roll, count = recital.roll, len(recital.roll)
    lengths_s = (recital.damped_s - roll.onsets_s).clip(0.06, 3) * rng.lognormal(0, 0.25, count)
    kept = np.repeat(np.arange(count), rng.choice(3, count, p=(0.08, 0.89, 0.03)))
    is_false = np.diff(kept, prepend=-1) == 0
    heard = Roll(
        roll.onsets_s[kept],
        (roll.onsets_s + lengths_s)[kept],
        roll.pitches[kept] + is_false * rng.choice([-12, 12, 19], len(kept)),
        roll.velocities[kept] + rng.normal(0, 8, len(kept)).astype(int),
    )
    return replace(
        recital,
        roll=heard,
        damped_s=heard.offsets_s,
        hands=np.where(is_false, -1, recital.hands[kept]),
        starts=recital.starts[kept],
        ends=np.where(is_false, np.nan, recital.ends[kept]),
    )


def excerpts(every: Sequence[Recital], count: int, notes: int) -> Iterator[Recital]:
    """So many runs of so many notes from each piece. Every third is `as_transcribed`."""
    rng = np.random.default_rng(0)
    for _, group in groupby(every, attrgetter("piece")):
        for number, recital in zip(range(count), cycle(group)):
            first = rng.integers(max(len(recital.roll) - notes, 1))
            part = recital[first : first + notes]
            yield part if number % 3 else as_transcribed(part, rng)


def openings(every: Sequence[Recital]) -> Iterator[Recital]:
    """The first 90 s of each piece's first performance, on which models are scored."""
    for _, (recital, *_) in groupby(every, attrgetter("piece")):
        yield recital[: np.searchsorted(recital.roll.onsets_s, 90)]


def recitals(corpus: Corpus) -> list[Recital]:
    """The whole performances that have the beats of a score on two staves."""

    def pair_all() -> list[Recital]:
        found = []
        for path in corpus.paths("sequenced", "*.mid"):
            score, beats = _written(path), _beats(path)
            sign = (corpus.folder / "recitals" / f"{path.stem}.meter.txt").read_text().split()[0]
            for played in sorted(corpus.folder.glob(f"scores/recitals/{path.stem}_*.mid")):
                if len(_beats(played)) == len(beats) and score[:, 3].max() == 1:
                    found.append(_paired(path.stem, Metre.parse(sign), played, score))
        return found

    with warnings.catch_warnings(action="ignore"):
        return corpus.kept("recitals/paired", pair_all, [__name__])


def _written(path: Path) -> Floats:
    """A score's notes, as rows of start and end in beats, pitch, and staff from the top."""
    notes, beats_s = read_midi(path).notes, _beats(path)[:, 0]
    _, staves = np.unique([note.part for note in notes], return_inverse=True)
    roll = Roll.of_keys(notes)
    heights = np.bincount(staves, roll.pitches) / np.bincount(staves)
    times_s = np.c_[roll.onsets_s, roll.offsets_s]
    return np.c_[
        _in_beats(times_s, beats_s), roll.pitches, np.argsort(np.argsort(-heights))[staves]
    ]


def _paired(piece: str, metre: Metre, path: Path, score: Floats) -> Recital:
    """A played and a written note of one pitch are paired if each is the other's nearest."""
    notes, beats = read_midi(path).notes, _beats(path)
    roll, damped_s = Roll.of_keys(notes), Roll.of(notes).offsets_s
    places = _in_beats(roll.onsets_s, beats[:, 0])
    partners = np.full(len(roll), -1)
    for pitch in np.intersect1d(roll.pitches, score[:, 2]):
        played = np.flatnonzero(roll.pitches == pitch)
        written = np.flatnonzero(score[:, 2] == pitch)
        written = written[np.argsort(-score[written, 1])]  # of a unison, the longer is taken
        apart = abs(places[played, None] - score[written, 0].round(3))
        nearest = apart.argmin(axis=1)
        is_mutual = apart.argmin(axis=0)[nearest] == np.arange(len(played))
        is_paired = is_mutual & (apart.min(axis=1) < _NEAR_BEATS)
        partners[played[is_paired]] = written[nearest[is_paired]]
    starts, ends, _, hands = np.r_[score, [[np.nan, np.nan, 0, -1]]][partners].T
    folds = folds_of("scores/recitals", path)
    return Recital(piece, folds, metre, roll, damped_s, beats, hands.astype(int), starts, ends)


def _in_beats(times_s: Floats, beats_s: Floats) -> Floats:
    """Times as counts of beats, which carry on at each end."""
    far = 100
    before_s, after_s = far * (beats_s[1] - beats_s[0]), far * (beats_s[-1] - beats_s[-2])
    edges_s = np.r_[beats_s[0] - before_s, beats_s, beats_s[-1] + after_s]
    return np.interp(times_s, edges_s, np.r_[-far, : len(beats_s), len(beats_s) - 1 + far])


def _beats(path: Path) -> Floats:
    return np.loadtxt(path.with_suffix(".beats.csv"), delimiter=",", skiprows=1)
