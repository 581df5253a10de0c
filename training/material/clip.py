"""A labelled clip, and the conventions of this package.

Sound is mono at `RATE`. Notes are rows of onset and offset in seconds and fractional MIDI number.
A score has a fourth column, the MIDI velocity.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import soundfile
import soxr
from numpy.random import Generator
from numpy.typing import NDArray

from gpseg.poly.notes import bands
from training.folds import NO_FOLDS, Folds

T = TypeVar("T")
Array = NDArray[Any]

RATE = bands.RATE
SECONDS = 16  # the length of a render or a remix
LENGTH = SECONDS * RATE


@dataclass(frozen=True, eq=False)
class Clip:
    """A sound and its notes.

    Attributes:
        kind: The corpus's set, or the recipe that made it.
        folds: Those of the players and pieces that are in it, as sound or as rendered notes.
        published: A recording's labels as their authors give them, before any were mended.
    """

    kind: str
    sound: Array
    notes: Array
    folds: Folds = NO_FOLDS
    name: str = ""
    published: Array | None = None

    @property
    def published_notes(self) -> Array:
        """What scores are taken against, so that they compare with other people's."""
        return self.notes if self.published is None else self.published


def read_sound(path: Path) -> Array:
    """A file's sound, in mono at `RATE`."""
    sound, rate = soundfile.read(path, always_2d=True, dtype="float32")
    return soxr.resample(sound.mean(axis=1), rate, RATE)


def pick(rng: Generator, values: Sequence[T]) -> T:
    """One of the values, at random."""
    return values[int(rng.integers(len(values)))]


def log_uniform(rng: Generator, low: float, high: float) -> float:
    """A random number whose logarithm is uniform."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def fitted(sound: Array, rate: int = RATE) -> Array:
    """The sound cut or padded to `SECONDS`, with a root mean square of 1."""
    length = SECONDS * rate
    sound = np.pad(sound[:length], (0, max(length - len(sound), 0))).astype(np.float32)
    return sound / (sound.std() + np.float32(1e-9))


def excerpt(notes: Array, start_s: float = 0.0) -> Array:
    """The notes that begin in the `SECONDS` from ``start_s``, timed from there."""
    kept = notes[(notes[:, 0] >= start_s) & (notes[:, 0] < start_s + SECONDS - 0.1)].copy()
    kept[:, :2] = np.minimum(kept[:, :2] - start_s, SECONDS)
    return kept
