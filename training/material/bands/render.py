"""A band's render and its labels, and the folder in which renders are kept.

Sound is mono at `BAND_RATE`, which is higher than the other material's so that cymbals are whole.
Times are in seconds from the clip's first sample.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soxr

from training.folds import Folds, folds_of
from training.material.clip import RATE, SECONDS, Array, Clip

BAND_RATE = 22050
BAND_LENGTH = SECONDS * BAND_RATE
STEMS = ("lead", "bass", "drums", "other")

Chord = tuple[float, float, str]  # start, end, and a label in Harte's syntax

UNISON_S = 0.03  # strokes of one key that are this close are one

_ARRAYS = ("notes", "parts", "hits", "beats")
_FULL_SCALE = 2**14  # of a stored stem; one may peak above the mix, whose peak is 1


def is_doubling(notes: Array) -> Array:
    """Which rows of onset, offset and pitch are in unison with an earlier row."""
    unisons = (notes[:, 2:3] == notes[:, 2]) & (abs(notes[:, :1] - notes[:, 0]) < UNISON_S)
    return np.tril(unisons, -1).any(axis=1)


@dataclass(frozen=True, eq=False)
class BandRender:
    """An excerpt of a song, as a band might have recorded it.

    Attributes:
        song: The name of its MIDI file, such as ``RWC_P001``.
        start_s: Where in that file it begins.
        speed: How much faster, and so higher, it is played than written.
        stems: The sound of each of `STEMS`, silent if the band has no such part. They sum to `mix`.
        notes: Rows of onset, offset, fractional MIDI number and velocity, in order of onset. Notes
            that several instruments play in unison are listed once.
        parts: For each note ``lead``, ``bass`` or ``other``.
        hits: Rows of time, General MIDI key and velocity.
        beats: Rows of time and place in the bar, from 1.
        chords: Empty if the song's chords are not known.
        key: Such as ``Gb:maj``, or empty if it is not known.
        players: What plays the ``lead``, ``bass`` and ``drums``, such as ``tuned voice``,
            ``program 33`` or ``tr808``. A part that the band lacks has no entry.
    """

    song: str
    start_s: float
    speed: float
    stems: Mapping[str, Array]
    notes: Array
    parts: Array
    hits: Array
    beats: Array
    chords: tuple[Chord, ...]
    key: str
    players: Mapping[str, str]

    @property
    def mix(self) -> Array:
        """The record."""
        return np.sum(list(self.stems.values()), axis=0)

    @property
    def folds(self) -> Folds:
        """Those of its song."""
        collection, _, number = self.song.partition("_")
        if collection == "POP909":
            return folds_of("scores/pop", number)
        return folds_of("scores/bands", self.song)

    def notes_of(self, part: str) -> Array:
        """The rows of `notes` that one part plays."""
        return self.notes[self.parts == part]

    def clip(self) -> Clip:
        """The mix and its pitched notes, in the form of the other material."""
        sound = soxr.resample(self.mix, BAND_RATE, RATE)
        return Clip("record", sound, self.notes[:, :3], self.folds, self.song)

    def save(self, path: Path) -> None:
        """Store it as plain arrays. The file appears whole or not at all."""
        words = {k: v for k, v in vars(self).items() if k not in (*_ARRAYS, "stems")}
        stems = np.clip([self.stems[name] for name in STEMS], -1.99, 1.99) * _FULL_SCALE
        arrays = {name: getattr(self, name) for name in _ARRAYS}
        draft = path.with_suffix(".draft")
        with draft.open("wb") as file:
            np.savez(file, words=json.dumps(words), stems=np.rint(stems).astype(np.int16), **arrays)
        draft.replace(path)

    @classmethod
    def load(cls, path: Path) -> "BandRender":
        """Read what `save` stored."""
        with np.load(path) as stored:
            words = json.loads(str(stored["words"]))
            words["chords"] = tuple(map(tuple, words["chords"]))
            stems = dict(zip(STEMS, stored["stems"].astype(np.float32) / _FULL_SCALE, strict=True))
            return cls(stems=stems, **words, **{name: stored[name] for name in _ARRAYS})
