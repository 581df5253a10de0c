"""The writers of the formats that need beats or parts. Each takes a path, the music and a title."""

from pathlib import Path

import numpy as np

from gpseg.commands.writing.arrangement import Arrangement
from gpseg.io.score.musicxml import write_musicxml
from gpseg.io.score.sheet import write_sheet
from gpseg.io.score.tablature import write_tablature
from gpseg.io.score.tables import write_beats, write_notation
from gpseg.music.score import TICKS

_GRACE_TICKS = 3  # a quantised grace note comes this long before its main note


def beats(path: Path, music: Arrangement, _title: str) -> None:
    write_beats(path, music.beats)


def notation(path: Path, music: Arrangement, _title: str) -> None:
    music.warn_of_unplayable_notes()
    write_notation(path, music.notes, music.score)


def musicxml(path: Path, music: Arrangement, title: str) -> None:
    music.warn_of_unplayable_notes()
    write_musicxml(path, music.score, title, music.instrument.program, music.players)


def sheet(path: Path, music: Arrangement, title: str) -> None:
    music.warn_of_unplayable_notes()
    write_sheet(path, music.score, title, music.instrument.program, music.players)


def tab(path: Path, music: Arrangement, title: str) -> None:
    music = music.fretted()
    music.warn_of_unplayable_notes()
    write_tablature(path, music.score, title)


def midi(path: Path, music: Arrangement, title: str) -> None:
    """A MIDI file with a tempo map, with quantised notes, or with a track for each part."""
    from gpseg.io.notes.midi_writer import Track, write_tracks
    from gpseg.io.notes.tempo_map import TempoMap, following

    options = music.options
    if options.follows_beat:
        tempo_map, first_quarter = following(music.score)
    else:
        tempo_map, first_quarter = TempoMap.steady(float(options.tempo_bpm)), 0
    whole = Track.as_played(title, music.notes, tempo_map)
    if options.quantize:
        ticks = np.array([(each.start, each.end) for each in music.score.placed]).reshape(-1, 2)
        ticks[ticks[:, 0] == ticks[:, 1], 0] -= _GRACE_TICKS
        quarters = first_quarter + ticks / TICKS * music.score.metre.quarters_per_beat
        whole = Track(title, music.notes, quarters)
    tracks = [whole]
    numbered = [(f"{title}, part {n + 1}", None) for n in range(options.parts or 0)]
    if players := music.players or numbered:
        tracks = []
        for staff, (name, program) in enumerate(players):
            own = np.flatnonzero(music.parts.staves == staff).tolist()
            tracks.append(Track(name, [music.notes[n] for n in own], whole.quarters[own], program))
    write_tracks(path, tracks, tempo_map, music.instrument.program, options.pitch_bends)
