"""Files of notes or of beats, paired by name with inputs or with each other."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Literal

from gpseg.base.errors import GpsegWarning, InputError

# Where several files share a name, the first of these is taken.
_SUFFIXES = (".notes.csv", ".csv", ".mid", ".midi", ".json", ".notes.txt", ".tsv", ".lab", ".txt")
# gpseg writes these beside the notes, and they hold something else.
_NOT_NOTES = (
    ".beats.csv", ".chords.csv", ".f0.csv", ".notation.csv", ".tab.txt", ".dictionary.json",
    ".export.json", ".resynth.json", ".separated.json", ".inpainted.json", ".stretched.json",
    ".formants.csv", ".formants.json", ".trend.csv", ".trend.points.csv", ".trend.json",
)  # fmt: skip
_BEAT_SUFFIXES = (
    ".beats.csv", ".beats.txt", ".beats.tsv", ".beats.xlsx", ".beats", ".csv", ".txt", ".tsv",
    ".xlsx", ".lab",
)  # fmt: skip


@dataclass(frozen=True)
class PairedFiles:
    """One file for every input, or a folder in which each input has its own, by name."""

    place: Path
    holds: Literal["notes", "beats"] = "notes"

    def __post_init__(self) -> None:
        if not self.place.exists():
            raise InputError(f"{self.place}: no such file or folder")

    @cached_property
    def _files(self) -> dict[str, list[Path]]:
        if self.holds == "notes":
            return note_files(self.place)
        return _by_name(self.place, self.place.rglob("*"), _BEAT_SUFFIXES)

    def file_for(self, stem: Path) -> Path:
        """An input's file.

        For ``live/song`` it is the one at that place in the folder or, failing that, the only one
        named ``song`` anywhere in it. ``song.parts.csv`` is preferred to ``song.csv`` for notes,
        and ``song.beats.csv`` for beats. ``song.notes.csv`` has the beats of ``song``.
        """
        if not self.place.is_dir():
            return self.place
        own, is_notes = stem.as_posix(), self.holds == "notes"
        names = (f"{own}.parts", own) if is_notes else (own.removesuffix(".notes"), own)
        for name in names:
            if name in self._files:
                return self._files[name][0]
        for name in (name.split("/")[-1] for name in names):
            found = [files[0] for key, files in self._files.items() if key.split("/")[-1] == name]
            if len(found) > 1:
                both = f"both {found[0]} and {found[1]}"
                raise InputError(f"{both} could be its {self.holds}; name one")
            if found:
                return found[0]
        examples = f"{stem.name}.csv or {stem.name}.{'mid' if is_notes else 'txt'}"
        raise InputError(f"{self.place} holds no {self.holds} for it, such as {examples}")


def pair_files(reference: Path, estimate: Path) -> dict[str, tuple[Path, Path]]:
    """The reference and the estimate of each name. Either argument may be a file or a folder."""
    for path in (reference, estimate):
        if not path.exists():
            raise InputError(f"{path}: no such file or folder")
    if not reference.is_dir() and not estimate.is_dir():
        return {estimate.name: (reference, estimate)}
    references, estimates = note_files(reference), note_files(estimate)
    pairs = {}
    for name, (truth, *_) in references.items():
        # The two may share a folder, and a file is not its own estimate.
        if others := [path for path in estimates.get(name, []) if not path.samefile(truth)]:
            pairs[name] = truth, others[0]
    if not pairs:
        raise InputError(
            f"{reference} and {estimate} have no note files with a name in common,"
            " such as x.notes.csv and x.mid"
        )
    missing = [name for name in references if name not in pairs]
    if missing and estimate.is_dir() and not estimate.samefile(reference):
        names = ", ".join(missing[:3]) + ", ..." * (len(missing) > 3)
        message = f"left out {len(missing)} of {len(references)} with no estimate: {names}"
        warnings.warn(message, GpsegWarning, stacklevel=2)
    return pairs


def note_files(place: Path) -> dict[str, list[Path]]:
    """The note files at or under ``place``, best first, by their path there without a suffix."""
    root, paths = place.parent, [place]
    if place.is_dir():
        root = place
        paths = [path for path in place.rglob("*") if not path.name.lower().endswith(_NOT_NOTES)]
    return _by_name(root, paths, _SUFFIXES)


def _by_name(root: Path, paths: Iterable[Path], suffixes: Sequence[str]) -> dict[str, list[Path]]:
    ranked = []
    for path in paths:
        name = path.relative_to(root).as_posix()
        suffix = next((suffix for suffix in suffixes if name.lower().endswith(suffix)), None)
        if suffix and path.is_file() and "/." not in f"/{name}":
            ranked.append((name[: -len(suffix)], suffixes.index(suffix), path))
    files: dict[str, list[Path]] = {}
    for name, _, path in sorted(ranked):
        files.setdefault(name, []).append(path)
    return files
