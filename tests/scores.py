"""Scores that `gpseg.export` writes, as music21 reads them back."""

import tempfile
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

from music21 import converter

import gpseg
from gpseg.music.bars import Beats
from gpseg.music.metre import Metre
from gpseg.music.parts import Part
from tests.pieces import performed
from tests.transcriptions import bare


def on_beats(rows, metre="4/4", bars=None, swing=0.5, time_of=lambda beat: 0.5 + 0.5 * beat):
    """A transcription that has its true beats. ``bars`` lists how many beats each bar has."""
    metre = Metre.parse(metre)
    last = max(start for start, _, _ in rows)
    bars = bars or [metre.beats] * (int(last // metre.beats) + 1)
    places = tuple(place + 1 for size in bars for place in range(size))
    times_s = tuple(float(time_of(beat)) for beat in range(len(places)))
    beats = Beats(times_s, places, metre, swing, is_clear=True)
    return replace(bare(performed(rows, time_of), end_s=times_s[-1] + 10), beats=beats)


def in_parts(*parts, **record):
    """A transcription at 120 in 4/4, from the name, the program and the rows of each part."""
    music = on_beats([row for _, _, rows in parts for row in rows])
    notes = [replace(note, part=name) for name, _, rows in parts for note in performed(rows)]
    listed = tuple(Part(name, program) for name, program, _ in parts)
    notes.sort(key=lambda note: note.onset_s)
    return replace(music, notes=tuple(notes), parts=listed, **record)


def tree_of(transcription, key="C", **options):
    """The MusicXML file of a transcription, as its root element."""
    return ElementTree.fromstring(_text(transcription, key=key, **options))


def read_back(transcription, key="C", **options):
    """The MusicXML file of a transcription, as a music21 score."""
    return converter.parseData(_text(transcription, key=key, **options), format="musicxml")


def _text(transcription, **options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "score.musicxml")
        gpseg.export(transcription, path, **options)
        return path.read_text("utf-8")


def notes_of(staff):
    """The start and length in crotchets, and the MIDI number, of each note, with ties joined."""
    return sorted(
        (float(chord.offset), float(chord.quarterLength), pitch.midi)
        for chord in staff.stripTies().flatten().notes.getElementsNotOfClass("Harmony")
        for pitch in chord.pitches
    )


def clefs_of(staff):
    """Where each clef begins, in crotchets, with its sign and its change of octave."""
    return [(clef.offset, clef.sign, clef.octaveChange) for clef in staff.flatten()["Clef"]]
