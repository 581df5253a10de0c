"""The posterior over each frame's chord, as CSV."""

from collections.abc import Iterable, Sequence
from itertools import chain, starmap
from pathlib import Path

from gpseg.base.text import note_name
from gpseg.io.text import write_lines

COLUMNS = "time_s,probability,pitches_midi,notes"


def write_chords(path: Path, rows: Iterable[tuple[float, Sequence[int], float]]) -> None:
    """Write a line for each (time, chord, probability). Silence is the chord with no notes."""
    write_lines(path, chain([COLUMNS], starmap(_line, rows)))


def _line(time_s: float, chord: Sequence[int], probability: float) -> str:
    pitches, names = " ".join(map(str, chord)), " ".join(map(note_name, chord))
    return f"{time_s:.4f},{probability:.3f},{pitches},{names}"
