"""Writers of the formats that need beats or a score. Each takes a path, the music and a title."""

from pathlib import Path

from gpseg.commands.writing.arrangement import Arrangement
from gpseg.io.score.musicxml import to_musicxml, write_musicxml
from gpseg.io.score.pdf import write_pdf
from gpseg.io.score.sheet import write_sheet
from gpseg.io.score.tablature import write_tablature
from gpseg.io.score.tables import write_beats, write_notation


def beats(path: Path, music: Arrangement, _title: str) -> None:
    write_beats(path, music.beats)


def notation(path: Path, music: Arrangement, _title: str) -> None:
    music.warn_of_unplayable_notes()
    write_notation(path, music.notes, music.score)


def musicxml(path: Path, music: Arrangement, title: str) -> None:
    music.warn_of_omissions()
    write_musicxml(path, music.score, title)


def sheet(path: Path, music: Arrangement, title: str) -> None:
    music.warn_of_omissions()
    write_sheet(path, to_musicxml(music.score, ""), title)


def pdf(path: Path, music: Arrangement, title: str) -> None:
    music.warn_of_omissions()
    write_pdf(path, to_musicxml(music.score, ""), title)


def tab(path: Path, music: Arrangement, title: str) -> None:
    music = music.fretted()
    music.warn_of_unplayable_notes()
    write_tablature(path, music.score, title)
