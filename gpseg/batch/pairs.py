"""Files of notes under two places, paired by name."""

import warnings
from pathlib import Path

from gpseg.base.errors import GpsegWarning, InputError

# Where several files share a name, the first of these is taken.
_SUFFIXES = (".notes.csv", ".csv", ".mid", ".midi", ".json", ".notes.txt", ".tsv", ".lab", ".txt")
# gpseg writes these beside the notes, and they hold something else.
_NOT_NOTES = (
    ".beats.csv", ".chords.csv", ".f0.csv", ".notation.csv", ".tab.txt", ".dictionary.json",
    ".export.json", ".resynth.json", ".separated.json", ".inpainted.json", ".stretched.json",
    ".formants.csv", ".formants.json", ".trend.csv", ".trend.points.csv", ".trend.json",
)  # fmt: skip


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
