"""The chords as CSV, with a row for every stretch of the piece, even where there is no chord."""

from collections.abc import Iterator
from pathlib import Path

from gpseg.io.text import write_lines
from gpseg.music.chords import NO_CHORD, NO_CHORD_NAME
from gpseg.music.transcription import Transcription

COLUMNS = "start_s,end_s,chord,name"


def write_harmony(path: Path, transcription: Transcription) -> None:
    """``chord`` is in Harte's syntax, and ``name`` is as a musician writes it."""
    rows = (f"{a:.4f},{b:.4f},{label},{name}" for a, b, label, name in stretches(transcription))
    write_lines(path, [COLUMNS, *rows])


def stretches(transcription: Transcription) -> Iterator[tuple[float, float, str, str]]:
    """The start, end, label and name of each chord and each gap, to a tenth of a millisecond."""
    time_s, last_s = round(transcription.source.start_s, 4), round(transcription.source.end_s, 4)
    for chord in transcription.chords:
        start_s, end_s = max(round(chord.start_s, 4), time_s), round(chord.end_s, 4)
        if start_s < end_s:
            if time_s < start_s:
                yield time_s, start_s, NO_CHORD, NO_CHORD_NAME
            yield start_s, end_s, chord.label, chord.name
            time_s = end_s
    if time_s < last_s:
        yield time_s, last_s, NO_CHORD, NO_CHORD_NAME
