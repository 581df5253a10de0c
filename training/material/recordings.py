"""The corpus's labelled recordings, each with the players or pieces that it holds."""

import re
from pathlib import Path

import numpy as np

from training.material.clip import Array, Clip, read_sound

POLYPHONIC = (
    "guitar", "guitar-pickup", "piano", "ensemble", "concert", "amp", "chamber", "band",
    "accompanied",
)  # fmt: skip
MELODIC = ("solo", "flute", "singing")

_SINGING_SHARP = 0.2  # semitones by which that set's labels lie above the sound


def recordings(corpus: Path, kinds: tuple[str, ...]) -> list[Clip]:
    """The clips of those sets, with the known faults of their labels mended."""
    paths = [(kind, path) for kind in kinds for path in sorted((corpus / kind).glob("*.flac"))]
    return [
        Clip(
            kind,
            read_sound(path),
            _true_notes(kind, path),
            sources(kind, path.stem),
            path.stem,
            read_notes(path.with_suffix(".notes.csv")),
        )
        for kind, path in paths
    ]


def sources(kind: str, name: str) -> frozenset[str]:
    """The player or piece of a clip of the corpus. A mix has two."""
    if kind == "accompanied":
        voice, backing = name.split("+")
        return sources("singing", voice) | sources(_backing_kind(backing), backing)
    pattern = {
        "guitar": r"\d\d",  # the player
        "guitar-pickup": r"\d\d",
        "ensemble": r"\d\d-[^-]+",  # the chorale, whose parts are in solo
        "solo": r"\d\d-[^-]+",
        "piano": r"[a-z]+",  # the composer
        "concert": r"[a-z]+_[a-z]+",  # where the excerpt was published
        "amp": r"[a-z]+_\d+",  # the performance, which was played through several amplifiers
        "band": r"[a-z]+_\d+",
        "flute": r"[a-z]+",
    }.get(kind, ".*")
    found = re.match(pattern, name)
    family = {"guitar-pickup": "guitar", "solo": "ensemble"}.get(kind, kind)
    return frozenset([f"{family} {found[0] if found else name}"])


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
