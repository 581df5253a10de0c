"""The notes that a MIDI file plays, in seconds: with its tempo map, pedal and bends, less drums."""

import io
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import mido
import numpy as np

from gpseg.dsp.pitch import midi_to_hz
from gpseg.errors import InputError
from gpseg.io.notes.limits import HIGHEST_HZ, LATEST_S, LOWEST_HZ
from gpseg.io.text import read_bytes
from gpseg.notes import CONTOUR_HOP_S, Note

MOST_BYTES = 10_000_000

_DRUMS = 9
_DATA, _DATA_FINE, _PEDAL, _ALL_SOUND_OFF, _RESET, _ALL_NOTES_OFF = 6, 38, 64, 120, 121, 123
_UNREGISTERED, _REGISTERED = (98, 99), (100, 101)  # controls that choose what _DATA sets
_LONGEST_CONTOUR_S = 600  # a longer note holds its pitch from there on
_MOST_BENT_HOURS = 24  # of all notes together


@dataclass
class _Press:
    pitch: int
    velocity: int
    onset_s: float
    offset_s: float | None = None


@dataclass
class _Channel:
    """One channel of a synthesiser, which remembers what it has played."""

    presses: list[_Press] = field(default_factory=list)
    held: dict[tuple[int, int], deque[_Press]] = field(default_factory=lambda: defaultdict(deque))
    ringing: dict[int, list[_Press]] = field(default_factory=lambda: defaultdict(list))
    pedal_down: bool = False
    wheel: list[tuple[float, float]] = field(default_factory=lambda: [(0.0, 0.0)])  # s, semitones
    bend_range: float = 2.0
    parameter: dict[int, int] = field(default_factory=dict)

    def play(self, now_s: float, track: int, message: mido.Message) -> None:
        if message.type == "note_on" and message.velocity:
            self._end(self.ringing.pop(message.note, []), now_s)
            self.presses.append(_Press(message.note, message.velocity, now_s))
            self.held[track, message.note].append(self.presses[-1])
        elif message.type in ("note_on", "note_off"):
            if keys := self.held.get((track, message.note)):
                self._lift(keys.popleft(), now_s)
        elif message.type == "pitchwheel":
            self.wheel.append((now_s, message.pitch / 8192 * self.bend_range))
        elif message.type == "control_change":
            self._control(now_s, message.control, message.value)

    def notes(self, end_s: float) -> Iterator[Note]:
        """What was played. A key that is never lifted sounds until ``end_s``."""
        moved_s, bends = np.array(self.wheel).T.copy()
        for press in self.presses:
            offset_s = end_s if press.offset_s is None else press.offset_s
            if offset_s <= press.onset_s:
                continue
            first = moved_s.searchsorted(press.onset_s, "right") - 1
            bend, contour = bends[first], ()
            if moved_s.searchsorted(offset_s) > first + 1:
                span_s = min(offset_s - press.onset_s, _LONGEST_CONTOUR_S)
                times_s = press.onset_s + np.arange(0, span_s, CONTOUR_HOP_S)
                # The wheel is read a little late, since its moves were rounded to ticks.
                curve = bends[moved_s.searchsorted(times_s + min(1e-3, span_s / 2)) - 1]
                bend = np.median(curve)
                contour = tuple((100 * (curve - bend)).tolist())
            hz = min(max(float(midi_to_hz(press.pitch + bend)), LOWEST_HZ), HIGHEST_HZ)
            yield Note(press.onset_s, offset_s, hz, press.pitch, 1.0, press.velocity, contour)

    def _control(self, now_s: float, control: int, value: int) -> None:
        if control in (_PEDAL, _RESET):
            self.pedal_down = control == _PEDAL and value >= 64
        if control == _RESET:
            self.wheel.append((now_s, 0.0))
        elif control in (_ALL_SOUND_OFF, _ALL_NOTES_OFF):
            while self.held:
                for press in self.held.popitem()[1]:
                    self._lift(press, now_s)
        elif control in _REGISTERED:
            self.parameter[control] = value
        elif control in _UNREGISTERED:
            self.parameter.clear()
        elif control in (_DATA, _DATA_FINE) and self.parameter == dict.fromkeys(_REGISTERED, 0):
            semitones = min(value, 48) if control == _DATA else self.bend_range // 1 + value / 100
            self.bend_range = semitones
        while self.ringing and (control == _ALL_SOUND_OFF or not self.pedal_down):
            self._end(self.ringing.popitem()[1], now_s)

    def _lift(self, press: _Press, now_s: float) -> None:
        if self.pedal_down:
            self.ringing[press.pitch].append(press)
        else:
            press.offset_s = now_s

    @staticmethod
    def _end(presses: list[_Press], now_s: float) -> None:
        for press in presses:
            press.offset_s = now_s


def read_midi(path: Path) -> list[Note]:
    """The notes of all tracks, in order of onset."""
    channels: dict[int, _Channel] = defaultdict(_Channel)
    now_s = 0.0
    for now_s, track, message in _timed_messages(_open(path)):
        if now_s > LATEST_S:
            raise InputError(f"{path}: runs past the limit of {LATEST_S:.0f} s")
        if not message.is_meta and getattr(message, "channel", _DRUMS) != _DRUMS:
            channels[message.channel].play(now_s, track, message)
    notes, bent_s = [], 0.0
    for note in (note for channel in channels.values() for note in channel.notes(now_s)):
        notes.append(note)
        bent_s += len(note.contour_cents) * CONTOUR_HOP_S
        if bent_s > _MOST_BENT_HOURS * 3600:
            raise InputError(f"{path}: its bent notes pass the limit of {_MOST_BENT_HOURS} hours")
    return sorted(notes, key=lambda note: (note.onset_s, note.pitch_midi))


def _open(path: Path) -> mido.MidiFile:
    data = read_bytes(path, MOST_BYTES)
    start = data.find(b"MThd", 0, 256)  # a RIFF or MacBinary wrapper may come first
    if start < 0:
        raise InputError(f"{path}: not a MIDI file")
    try:
        file = _parse(b"".join(_known_chunks(data, start)))
    except EOFError:
        raise InputError(f"{path}: the MIDI file is cut short") from None
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(f"{path}: damaged MIDI ({error})") from None
    if file.type == 2 and len(file.tracks) > 1:
        raise InputError(f"{path}: MIDI of type 2 holds several pieces; save one as type 0 or 1")
    if file.ticks_per_beat <= 0 and not file.ticks_per_beat & 0xFF:
        raise InputError(f"{path}: damaged MIDI (its ticks have no length)")
    return file


def _known_chunks(data: bytes, start: int) -> Iterator[bytes]:
    """The header and the tracks. The standard lets makers add other chunks, but mido does not."""
    while start < len(data):
        end = start + 8 + int.from_bytes(data[start + 4 : start + 8])
        if data.startswith((b"MThd", b"MTrk"), start):
            yield data[start:end]
        start = end


def _parse(data: bytes) -> mido.MidiFile:
    try:
        return mido.MidiFile(file=io.BytesIO(data), clip=True)
    except mido.KeySignatureError:  # common, and of no matter here: relabel it as a maker's own
        return mido.MidiFile(file=io.BytesIO(data.replace(b"\xff\x59", b"\xff\x7f")), clip=True)


def _timed_messages(file: mido.MidiFile) -> Iterator[tuple[float, int, mido.Message]]:
    """Every message in order of time, with its time in seconds and its track's number."""
    events = []
    for number, track in enumerate(file.tracks):
        tick = 0
        for message in track:
            tick += message.time
            events.append((tick, number, message))
    division = file.ticks_per_beat
    if division > 0:
        tick_s = 0.5 / division
    else:  # SMPTE time: frames a second, negated, and ticks a frame. It has no tempo.
        frames = -(division >> 8)
        tick_s = 1 / ((29.97 if frames == 29 else frames) * (division & 0xFF))
    changed_tick, changed_s = 0, 0.0
    for tick, number, message in sorted(events, key=lambda event: event[0]):
        now_s = changed_s + (tick - changed_tick) * tick_s
        if message.type == "set_tempo" and division > 0:
            changed_tick, changed_s, tick_s = tick, now_s, message.tempo / 1e6 / division
        yield now_s, number, message
