"""Scoring notes against a reference: two files, or two folders whose files pair up by name."""

import math
import os
import warnings
from collections.abc import Sequence
from pathlib import Path

from gpseg.errors import GpsegWarning, InputError
from gpseg.io.audio import check_excerpt
from gpseg.io.note_reader import read_notes
from gpseg.models.scores import Scores, mean_scores, score_notes
from gpseg.notes import Note, Transcription

Notes = str | os.PathLike[str] | Transcription | Sequence[Note]

# Where several files share a name, the first of these is taken.
_SUFFIXES = (".notes.csv", ".csv", ".mid", ".midi", ".json", ".notes.txt", ".tsv", ".lab", ".txt")


def evaluate(
    reference: Notes, estimate: Notes, *, start: float | None = None, end: float | None = None
) -> Scores:
    """Score estimated notes against the true ones.

    Args:
        reference: A MIDI file, a table of notes, a result's ``.json``, a `Transcription`, a list
            of notes, or a folder of such files.
        estimate: The same. In folders, ``x.notes.csv`` pairs with ``x.csv``, ``x.mid`` and so on.
        start: Score only the notes that begin at or after this time, in seconds.
        end: And before this one.

    Returns:
        The scores. For folders they are means, and ``files`` holds those of each pair.

    Raises:
        InputError: A file cannot be read, or the folders have no name in common.
    """
    check_excerpt(start, end)
    if isinstance(reference, str | os.PathLike) and isinstance(estimate, str | os.PathLike):
        paths = Path(reference), Path(estimate)
        if any(path.is_dir() for path in paths):
            pairs = pair_files(*paths).items()
            return mean_scores({key: evaluate(*pair, start=start, end=end) for key, pair in pairs})
    truth, found = (
        [note for note in load_notes(notes) if (start or 0) <= note.onset_s < (end or math.inf)]
        for notes in (reference, estimate)
    )
    if not truth:
        name = reference if isinstance(reference, str | os.PathLike) else "the reference"
        warnings.warn(f"{name} holds no notes, so it scores 0", GpsegWarning, stacklevel=2)
    return score_notes(truth, found)


def load_notes(notes: Notes) -> Sequence[Note]:
    """The notes of a file of any kind that gpseg reads, or of a transcription."""
    loaded = read_notes(Path(notes)) if isinstance(notes, str | os.PathLike) else notes
    return loaded.notes if isinstance(loaded, Transcription) else loaded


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
    root, paths = (place, place.rglob("*")) if place.is_dir() else (place.parent, iter([place]))
    ranked = []
    for path in paths:
        name = path.relative_to(root).as_posix()
        suffix = next((suffix for suffix in _SUFFIXES if name.lower().endswith(suffix)), None)
        if suffix and path.is_file() and "/." not in f"/{name}":
            ranked.append((name[: -len(suffix)], _SUFFIXES.index(suffix), path))
    files: dict[str, list[Path]] = {}
    for name, _, path in sorted(ranked):
        files.setdefault(name, []).append(path)
    return files
