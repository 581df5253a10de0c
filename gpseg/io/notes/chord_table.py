"""The posterior over each frame's chord, as CSV."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from gpseg.spelling import note_name

COLUMNS = ("time_s", "probability", "pitches_midi", "notes")


def write_chords(path: Path, rows: Iterable[tuple[float, Sequence[int], float]]) -> None:
    """One line for each time, chord and probability. Silence is the chord with no notes."""
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(f"{','.join(COLUMNS)}\n")
        for time_s, chord, probability in rows:
            pitches, names = " ".join(map(str, chord)), " ".join(map(note_name, chord))
            file.write(f"{time_s:.4f},{probability:.3f},{pitches},{names}\n")
