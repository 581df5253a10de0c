"""The MIDI file of a transcription: its tempo map, and a track for each part."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from gpseg.commands.writing.players import drummers
from gpseg.dsp.arrays import Floats
from gpseg.dsp.roll import Roll
from gpseg.io.notes.midi_writer import Track, write_midi
from gpseg.io.notes.tempo_map import following
from gpseg.music.drums import Hit
from gpseg.music.parts import Part, Pedal
from gpseg.music.tempo_map import TempoMap
from gpseg.music.tonality import Tonality
from gpseg.music.written_time import CROTCHET

if TYPE_CHECKING:
    from gpseg.commands.writing.formats import Export

_GRACE_TICKS = CROTCHET // 8  # a quantised grace note comes this long before its main note


def write(path: Path, export: "Export", title: str) -> None:
    """Write the file. A part with no name of its own is called ``title``."""
    music, options = export.transcription, export.options
    tempo_map, origin = _tempo_map(export)
    parts, numbers = _parts(export, title)
    whole = Track.as_played(Part(), music.notes, tempo_map)
    if options.quantize:
        score = export.arrangement.score
        ticks = np.array([(each.start, each.end) for each in score.placed]).reshape(-1, 2)
        ticks[ticks[:, 0] == ticks[:, 1], 0] -= _GRACE_TICKS
        whole = replace(whole, quarters=(ticks - origin) / CROTCHET)

    def hit_quarters(hits: Sequence[Hit]) -> Floats:
        times_s = np.array([hit.time_s for hit in hits])
        if not options.quantize:
            return tempo_map.quarters_at(times_s)
        from gpseg.notation.quantise import quantise

        starts = quantise(Roll.of_hits(hits), export.arrangement.grid).starts
        return (starts - origin) / CROTCHET

    pedals = _pedals(() if options.quantize else music.pedal, export, len(parts))
    tracks = []
    for number, part in enumerate(parts):
        own = np.flatnonzero(np.equal(numbers, number)).tolist()
        tracks.append(Track(part, [music[n] for n in own], whole.quarters[own], pedals[number]))
    drums = [Track.of_hits(part, hits, hit_quarters(hits)) for part, hits in drummers(music)]
    tracks = drums if drums and not music.notes else [*tracks, *drums]
    write_midi(
        path, tracks, tempo_map, music.chords, options.pitch_bends, title if options.title else ""
    )


def _tempo_map(export: "Export") -> tuple[TempoMap, int]:
    """The file's tempo map and, if that follows the beat, the score's tick at its start."""
    markings, options = export.transcription.markings, export.options
    if not options.follows_beat:
        is_kept = markings.tempos and options.keeps_tempo
        timed = TempoMap.stated(markings) if is_kept else TempoMap.steady(float(options.tempo_bpm))
        return timed.with_keys(markings.keys), 0
    music = export.arrangement
    grid = music.grid
    if grid.is_stated:
        timed, origin = TempoMap.stated(markings), 0
    else:
        timed, origin = following(grid.bars, grid.seconds_at(grid.beats))
    key = music.key or Tonality()
    is_marked = len(markings.keys) > 1 or [each for _, each in markings.keys] == [key]
    return timed.with_keys(markings.keys if is_marked else [(0, key)]), origin


def _parts(export: "Export", title: str) -> tuple[Sequence[Part], Sequence[int]]:
    """The part of each track of notes, and the number of each note's track."""
    players, count = export.players, export.options.parts
    if len(players.parts) > 1:
        return players.parts, players.numbers
    (part,) = players.parts
    if not count:
        return [replace(part, name=part.name or title)], players.numbers
    lines = [replace(part, name=f"{title}, part {n + 1}") for n in range(count)]
    return lines, export.arrangement.staff_numbers


def _pedals(pedal: Sequence[Pedal], export: "Export", count: int) -> Sequence[Sequence[Pedal]]:
    """The pedal of each of ``count`` tracks. If parts were merged, their notes are held instead."""
    by_part = defaultdict(list)
    for each in pedal:
        by_part[each.part].append(each)
    parts = export.players.parts
    if len(parts) > 1:
        return [by_part[part.name] for part in parts]
    return [by_part[parts[0].name] or by_part[""]] * count
