"""A MIDI file as a `Transcription`: what it sounds, at true times and pitches, and its bars."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from gpseg.base.errors import InputError, warn
from gpseg.dsp.pitch import midi_to_hz
from gpseg.io.notes import midi_bars, midi_text
from gpseg.io.notes.limits import STRAY_SEMITONES
from gpseg.io.notes.midi_parts import parts_of, pedal_of
from gpseg.io.notes.pitches import usual_detuning
from gpseg.io.notes.player.channel import Press
from gpseg.io.notes.player.events import Song, parse_song
from gpseg.io.notes.player.performance import play
from gpseg.io.notes.unrecorded import unrecorded
from gpseg.io.text import read_bytes
from gpseg.music.drums import Hit, drum_of
from gpseg.music.notes import CONTOUR_HOP_S, Note
from gpseg.music.transcription import Transcription

MOST_BYTES = 10_000_000

_LONGEST_CONTOUR_S = 600  # a longer note holds its pitch from there on
_MOST_BENT_HOURS = 24  # of all notes together
_WIDEST_TUNING = 1.5  # semitones: a bend that most notes share, up to this, is the piece's tuning


def read_midi(path: Path) -> Transcription:
    """Read a MIDI file as a synthesiser would play it. Raises InputError with the cause."""
    data = read_bytes(path, MOST_BYTES)
    try:
        song = parse_song(data)
        transcription = _transcription(song)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    for fault in song.faults[:1]:
        warn(f"{path}: {fault}")
    return transcription


def _transcription(song: Song) -> Transcription:
    played = play(song)
    pitched, kits = parts_of(played, song.kind)
    parts = tuple(dict.fromkeys([*pitched, *kits]))
    names = [part.name if len(parts) > 1 else "" for part in pitched]
    notes = _notes(played.presses, names, midi_text.syllables(played))
    hits = [
        Hit(stroke.time_s, drum_of(stroke.key), stroke.velocity, 1.0, stroke.key, kit.name)
        for stroke, kit in zip(played.strokes, kits, strict=True)
    ]
    markings = midi_bars.stated_markings(song, played)
    hits_s = [hit.time_s for hit in hits]
    onsets_s = [*(note.onset_s for note in notes), *hits_s]
    ends_s = [*(note.offset_s for note in notes), *hits_s]
    key = midi_bars.believed_key(markings)
    return replace(
        unrecorded(sorted(notes, key=lambda note: note.pitch_midi), hits),
        config={"instrument": statistics.mode([part.program for part in pitched] or [1])},
        key=str(key) if key else None,
        beats=midi_bars.believed_beats(markings, np.array(onsets_s), max(ends_s, default=0)),
        parts=parts,
        chords=midi_text.chords(played),
        pedal=pedal_of(played, names),
        markings=markings,
    )


def _notes(presses: Sequence[Press], parts: Sequence[str], sung: Mapping[Press, str]) -> list[Note]:
    """The note of each press, given the name of its part and any syllable.

    Its MIDI number is its key's, unless it is bent to another semitone of the piece's tuning.
    """
    pitches, bent_s = [], 0.0
    for press in presses:
        pitches.append(_pitch(press))
        bent_s += len(pitches[-1][1]) * CONTOUR_HOP_S
        if bent_s > _MOST_BENT_HOURS * 3600:
            raise ValueError(f"its bent notes pass the limit of {_MOST_BENT_HOURS} hours")
    bends = [pitch - press.semitone for press, (pitch, _) in zip(presses, pitches, strict=True)]
    usual = usual_detuning(bends)
    if abs(usual) >= _WIDEST_TUNING:
        usual = 0
    notes = []
    for press, part, bend, (pitch, contour) in zip(presses, parts, bends, pitches, strict=True):
        semitone = press.semitone if abs(bend - usual) < STRAY_SEMITONES else round(pitch - usual)
        offset_s = press.offset_s or 0
        note = Note(
            press.onset_s,
            offset_s,
            float(midi_to_hz(pitch)),
            min(max(semitone, 0), 127),
            velocity=press.velocity,
            contour_cents=contour,
            part=part,
            syllable=sung.get(press, ""),
            pedalled_s=0.0 if press.lifted_s is None else offset_s - press.lifted_s,
        )
        notes.append(note)
    return notes


def _pitch(press: Press) -> tuple[float, tuple[float, ...]]:
    """The median pitch, as a MIDI number, and the contour about it in cents if it moves."""
    onset_s, offset_s = press.onset_s, press.offset_s or 0
    steady = press.semitone + press.detuning
    if not any(curve.moves(onset_s, offset_s) for curve in press.bends):
        pitch = steady + sum(curve.at(onset_s) for curve in press.bends)
        return min(max(pitch, -0.5), 127.5), ()
    span_s = min(offset_s - onset_s, _LONGEST_CONTOUR_S)
    # The wheel is read a little late, since its moves were rounded to ticks.
    times_s = onset_s + np.arange(0, span_s, CONTOUR_HOP_S) + min(1e-3, span_s / 2)
    # In MPE a note stops following its own channel's wheel once its key is lifted.
    own_s = press.lifted_s if press.is_mpe and press.lifted_s else offset_s
    own, *shared = press.bends
    bends = own.along(np.minimum(times_s, max(math.nextafter(own_s, 0), onset_s)))
    bends += sum(c.along(np.minimum(times_s, math.nextafter(offset_s, 0))) for c in shared)
    pitches = np.clip(steady + bends, -0.5, 127.5)
    median = float(np.median(pitches))
    return median, tuple((100 * (pitches - median)).tolist())
