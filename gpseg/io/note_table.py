"""Notes as CSV."""

import csv
from collections.abc import Sequence
from pathlib import Path

from gpseg.notes import Note

COLUMNS = ("onset_s", "offset_s", "pitch_midi", "note", "frequency_hz", "velocity", "confidence")


def write_csv(path: Path, notes: Sequence[Note]) -> None:
    """Write one row a note."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(COLUMNS)
        for note in notes:
            times = f"{note.onset_s:.4f}", f"{note.offset_s:.4f}"
            pitch = note.pitch_midi, note.name, f"{note.frequency_hz:.2f}"
            writer.writerow((*times, *pitch, note.velocity, f"{note.confidence:.3f}"))
