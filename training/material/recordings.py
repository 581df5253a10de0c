"""The corpus's labelled recordings, with the known faults of their labels mended."""

from pathlib import Path

import numpy as np

from training.folds import folds_of
from training.material.clip import Array, Clip, read_sound

POLYPHONIC = (
    "guitar", "guitar-pickup", "piano", "ensemble", "concert", "amp", "chamber", "band",
    "accompanied",
)  # fmt: skip
MELODIC = ("solo", "flute", "singing")

_SINGING_SHARP = 0.2  # semitones by which that set's labels lie above the sound


def recording(path: Path) -> Clip:
    """A clip of one of the corpus's sets of notes."""
    kind, published = path.parent.name, read_notes(path.with_suffix(".notes.csv"))
    sound, notes = read_sound(path), _true_notes(kind, path)
    return Clip(kind, sound, notes, folds_of(kind, path), path.stem, published)


def read_notes(path: Path) -> Array:
    """The first three columns of a table of notes."""
    return np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2, usecols=(0, 1, 2))


def _true_notes(kind: str, path: Path) -> Array:
    """Weights fitted to labels that are early or sharp would learn to be so too."""
    table = path.with_suffix(".notes.csv")
    notes, is_sung = read_notes(table), np.array(kind == "singing")
    lag_s = _label_lead_s(kind, path.stem)
    if kind == "accompanied":
        is_sung = np.loadtxt(table, str, delimiter=",", skiprows=1, usecols=3) != "backing"
        lag_s = _label_lead_s(_backing_kind(path.stem), path.stem)
    notes[:, :2] += lag_s * ~is_sung[..., None]
    notes[:, 2] -= _SINGING_SHARP * is_sung
    return notes


def _label_lead_s(kind: str, name: str) -> float:
    if kind == "piano":
        return 0.022 if name.endswith("Am") else 0.007  # the far and the close microphones
    return 0.013 if kind in ("ensemble", "solo") else 0.0


def _backing_kind(name: str) -> str:
    return "piano" if "ENST" in name else "guitar"
