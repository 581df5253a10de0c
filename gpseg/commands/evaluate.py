"""Scoring notes against a reference: two files, or two folders whose files pair up by name."""

import os
import warnings
from collections.abc import Iterable
from pathlib import Path

from gpseg.base.errors import GpsegWarning
from gpseg.batch.pairs import pair_files
from gpseg.io.audio.recording import check_excerpt
from gpseg.io.notes.reader import read_notes
from gpseg.music.notes import Note, notes_between
from gpseg.music.transcription import Transcription
from gpseg.scoring.scores import Scores, mean_scores, score_notes

Notes = str | os.PathLike[str] | Transcription | Iterable[Note]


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
    truth, found = (notes_between(load_notes(notes), start, end) for notes in (reference, estimate))
    if not truth:
        name = reference if isinstance(reference, str | os.PathLike) else "the reference"
        warnings.warn(f"{name} holds no notes, so it scores 0", GpsegWarning, stacklevel=2)
    return score_notes(truth, found)


def load_notes(notes: Notes) -> list[Note]:
    """Read the notes of a MIDI file, a table or a result's ``.json``, in order of onset.

    The file's content tells which it is. A `Transcription` or a list gives its own notes.

    Raises:
        InputError: The file cannot be read, or holds no table of notes.
    """
    return list(read_notes(Path(notes)) if isinstance(notes, str | os.PathLike) else notes)
