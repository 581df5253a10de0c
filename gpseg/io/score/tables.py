"""Beats, and each note's place in a score, as CSV."""

from bisect import bisect_right
from collections.abc import Sequence
from pathlib import Path

from gpseg.io.text import write_lines
from gpseg.music.bars import Beats
from gpseg.music.notes import Note
from gpseg.music.score import Score

BEAT_COLUMNS = "time_s,bar,beat"
NOTATION_COLUMNS = "onset_s,pitch_midi,part,bar,beat,duration_beats,spelling,string,fret"


def write_beats(path: Path, beats: Beats) -> None:
    """One row a beat. ``beat`` counts from 1 in each bar, and an upbeat is in bar 0."""
    rows = zip(beats.times_s, beats.bars, beats.positions, strict=True)
    write_lines(path, [BEAT_COLUMNS, *(f"{time_s:.4f},{bar},{beat}" for time_s, bar, beat in rows)])


def write_notation(path: Path, notes: Sequence[Note], score: Score) -> None:
    """One row a note. ``beat`` counts from 1 in each bar, with a fraction off the beat."""
    starts = [bar.start for bar in score.bars]
    lines = [NOTATION_COLUMNS]
    for note, placed in zip(notes, score.placed, strict=True):
        bar, head = score.bars[bisect_right(starts, placed.start) - 1], placed.head
        beat = 1 + (placed.start - bar.downbeat) / bar.beat
        length = (placed.end - placed.start) / bar.beat
        string_and_fret = f"{head.string},{head.fret}" if head.string else ","
        lines.append(
            f"{note.onset_s:.4f},{note.pitch_midi},{placed.part},{bar.number},"
            f"{round(beat, 4):g},{round(length, 4):g},{head},{string_and_fret}"
        )
    write_lines(path, lines)
