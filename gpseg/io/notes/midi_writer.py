"""Notes as a MIDI file of one track. The tempo moves the bar lines, and never the sound."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import mido
import numpy as np
from numpy.typing import NDArray

from gpseg.dsp.pitch import hz_to_midi
from gpseg.io.notes.voices import deal_voices
from gpseg.notes import CONTOUR_HOP_S, Note

_CHANNELS = (*range(9), *range(10, 16))  # General MIDI keeps the tenth for drums
_TICKS_PER_BEAT = 960  # at 120 beats a minute; a slower tempo gets a multiple
_USUAL_RANGE, _WIDEST_RANGE = 2, 24  # of the pitch wheel, in semitones each way
_FULL_BEND = 8192
_IN_TUNE_SEMITONES = 0.02  # a smaller bend, or change of bend, is not heard and not written

# At one tick: the old note ends and its wheel is reset, then the new note is bent and begins.
_OFF, _RESET, _BEND, _ON = range(4)
_Event = tuple[int, int, int, int, int]  # tick, kind, channel, pitch or bend, velocity


@dataclass
class _Press:
    """A note on the grid of ticks."""

    note: Note
    on: int
    off: int
    channel: int = 0


def write_midi(
    path: Path, notes: Sequence[Note], name: str, instrument: int, tempo_bpm: float, bends: bool
) -> None:
    """Write a track called ``name``, for General MIDI program ``instrument`` (from 1).

    With ``bends``, the pitch wheel follows each note's measured pitch. A wheel bends a whole
    channel, so notes that sound together then get a channel each.
    """
    tempo = mido.bpm2tempo(tempo_bpm)
    ticks_per_beat = _TICKS_PER_BEAT * math.ceil(120 / tempo_bpm)
    ticks_per_s = ticks_per_beat * 1e6 / tempo
    presses = _presses(notes, ticks_per_s)
    events: list[_Event] = []
    bend_range = None
    if bends:
        widest = max((np.abs(_bend_semitones(p.note)).max() for p in presses), default=0)
        bend_range = min(max(math.ceil(widest), _USUAL_RANGE), _WIDEST_RANGE)
        for press, voice in zip(presses, deal_voices((p.on, p.off) for p in presses), strict=True):
            press.channel = _CHANNELS[voice % len(_CHANNELS)]
            if voice < len(_CHANNELS):
                events += _bend_events(press, bend_range, ticks_per_s)
    for press in presses:
        events.append((press.on, _ON, press.channel, press.note.pitch_midi, press.note.velocity))
        events.append((press.off, _OFF, press.channel, press.note.pitch_midi, 0))

    track = mido.MidiTrack()
    track.append(mido.MetaMessage("track_name", name=name))
    track.append(mido.MetaMessage("time_signature", numerator=4, denominator=4))
    track.append(mido.MetaMessage("set_tempo", tempo=tempo))
    for channel in sorted({0, *(press.channel for press in presses)}):
        track.extend(_setup(channel, instrument, bend_range))
    track.extend(_messages(events))
    mido.MidiFile(type=1, ticks_per_beat=ticks_per_beat, charset="utf-8", tracks=[track]).save(path)


def _presses(notes: Sequence[Note], ticks_per_s: float) -> list[_Press]:
    """In order of onset. A key that is struck while down is lifted first, and held for both."""
    presses = []
    latest: dict[int, _Press] = {}
    for note in sorted(notes, key=lambda note: note.onset_s):
        on = round(note.onset_s * ticks_per_s)
        press = _Press(note, on, max(round(note.offset_s * ticks_per_s), on + 1))
        if (earlier := latest.get(note.pitch_midi)) and earlier.off > on:
            press.off = max(press.off, earlier.off)
            if earlier.on == on:
                earlier.off = press.off
                continue
            earlier.off = on
        presses.append(press)
        latest[note.pitch_midi] = press
    return presses


def _bend_semitones(note: Note) -> NDArray[np.float64]:
    """From the key's pitch at A = 440 Hz to the measured pitch, along the contour."""
    steady = hz_to_midi(note.frequency_hz) - note.pitch_midi
    return steady + np.array(note.contour_cents or (0.0,)) / 100


def _bend_events(press: _Press, bend_range: int, ticks_per_s: float) -> Iterator[_Event]:
    held = 0.0
    for step, measured in enumerate(_bend_semitones(press.note).tolist()):
        tick = press.on + round(step * CONTOUR_HOP_S * ticks_per_s)
        if tick < press.off and abs(measured - held) >= _IN_TUNE_SEMITONES:
            held = measured if abs(measured) >= _IN_TUNE_SEMITONES else 0.0
            bend = min(max(round(held / bend_range * _FULL_BEND), -_FULL_BEND), _FULL_BEND - 1)
            yield tick, _BEND, press.channel, bend, 0
    if held:
        yield press.off, _RESET, press.channel, 0, 0


def _setup(channel: int, instrument: int, bend_range: int | None) -> Iterator[mido.Message]:
    yield mido.Message("program_change", channel=channel, program=instrument - 1)
    if bend_range:
        # Choose registered parameter 0, the wheel's range; set it; then choose none.
        controls = (101, 0), (100, 0), (6, bend_range), (38, 0), (101, 127), (100, 127)
        for control, value in controls:
            yield mido.Message("control_change", channel=channel, control=control, value=value)


def _messages(events: list[_Event]) -> Iterator[mido.Message]:
    now = 0
    for tick, kind, channel, value, velocity in sorted(events):
        if kind in (_ON, _OFF):
            name = "note_on" if kind == _ON else "note_off"
            yield mido.Message(
                name, channel=channel, note=value, velocity=velocity, time=tick - now
            )
        else:
            yield mido.Message("pitchwheel", channel=channel, pitch=value, time=tick - now)
        now = tick
