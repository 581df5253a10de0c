"""The notes that a MIDI file sounds, in seconds and at their true pitches, less the drums."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gpseg.base.errors import InputError, warn
from gpseg.dsp.pitch import midi_to_hz
from gpseg.io.notes.limits import LATEST_S, STRAY_SEMITONES
from gpseg.io.notes.midi_codes import DEVICE_NAME, META, PORT, SYSEX, TRACK_NAME
from gpseg.io.notes.pitches import usual_detuning
from gpseg.io.notes.player.channel import Press
from gpseg.io.notes.player.events import Song, parse_song
from gpseg.io.notes.player.exclusive import apply_exclusive
from gpseg.io.notes.player.synthesiser import Synthesiser
from gpseg.io.text import read_bytes
from gpseg.music.notes import CONTOUR_HOP_S, Note

MOST_BYTES = 10_000_000

_YAMAHA_PORT = b"\x7f\x43\x00\x01"  # the start of Yamaha's own meta event for a track's port
_LONGEST_CONTOUR_S = 600  # a longer note holds its pitch from there on
_MOST_BENT_HOURS = 24  # of all notes together
_WIDEST_TUNING = 1.5  # semitones: a bend that most notes share, up to this, is the piece's tuning


@dataclass(frozen=True)
class Performance:
    """A file's notes in order of onset, with each one's part and General MIDI program, from 1."""

    notes: list[Note]
    parts: list[str]
    programs: list[int]
    song: Song


def read_performance(path: Path) -> Performance:
    """Read a MIDI file as a synthesiser would play it. Raises InputError with the cause."""
    data = read_bytes(path, MOST_BYTES)
    try:
        song = parse_song(data)
        presses, names = _play(song)
        notes = _notes(presses)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    for fault in song.faults[:1]:
        warn(f"{path}: {fault}")
    parts = _parts(presses, names, song.kind)
    order = sorted(range(len(notes)), key=lambda i: (notes[i].onset_s, notes[i].pitch_midi))
    programs = [presses[i].instrument[1] + 1 for i in order]
    return Performance([notes[i] for i in order], [parts[i] for i in order], programs, song)


def _play(song: Song) -> tuple[list[Press], dict[int, str]]:
    """The presses that sound, and the tracks' names. A key never lifted sounds until the end."""
    synths: dict[bytes, Synthesiser] = {}
    ports: dict[int, bytes] = {}
    names: dict[int, str] = {}
    now_s = 0.0
    for now_s, track, status, data in song.timed():
        if status != META:
            port = ports.get(track, b"\0")
            synth = synths.get(port) or synths.setdefault(port, Synthesiser())
            if status == SYSEX:
                apply_exclusive(synth, now_s, data)
            else:
                synth.play(now_s, track, status, data)
        elif data[0] == TRACK_NAME and not names.get(track):
            names[track] = _text(data[1:])
        elif data[0] in (PORT, DEVICE_NAME) and data[1:]:
            ports[track] = data[1:]
        elif data.startswith(_YAMAHA_PORT):
            ports[track] = data[-1:]
    presses = [press for synth in synths.values() for press in synth.presses]
    for press in presses:
        press.offset_s = now_s if press.offset_s is None else press.offset_s
        if press.offset_s > LATEST_S:
            raise ValueError(f"runs past the limit of {LATEST_S:.0f} s")
    if not presses and any(synth.drum_strokes for synth in synths.values()):
        song.faults.append("all its notes are drums, as on channel 10, and are left out")
    return [press for press in presses if (press.offset_s or 0) > press.onset_s], names


def _text(data: bytes) -> str:
    """A track's name. The standard names no encoding, so it is UTF-8 or else Windows-1252."""
    try:
        text = data.decode()
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
    return " ".join(text.replace("\0", " ").split())


def _notes(presses: Sequence[Press]) -> list[Note]:
    """The note of each press.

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
    for press, bend, (pitch, contour) in zip(presses, bends, pitches, strict=True):
        semitone = press.semitone if abs(bend - usual) < STRAY_SEMITONES else round(pitch - usual)
        hz, semitone = float(midi_to_hz(pitch)), min(max(semitone, 0), 127)
        offset_s = press.offset_s or 0
        notes.append(Note(press.onset_s, offset_s, hz, semitone, 1.0, press.velocity, contour))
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


def _parts(presses: Sequence[Press], names: Mapping[int, str], kind: int) -> list[str]:
    """Each press's track: its name, or else its number among those with notes.

    Where one track holds a whole band, as in a file of type 0, the channels are the parts.
    """
    tracks = sorted({press.track for press in presses})
    instruments = {press.instrument for press in presses}
    channels = {channel for channel, _ in instruments}
    programs = {program for _, program in instruments}
    if len(tracks) == 1 and len(channels) > 1 and (kind == 0 or len(programs) > 1):
        return [str(press.instrument[0] + 1) for press in presses]
    labels = {track: names.get(track) or str(number) for number, track in enumerate(tracks, 1)}
    counts = Counter(labels.values())
    for number, track in enumerate(tracks, 1):
        if counts[labels[track]] > 1:
            labels[track] += f" {number}"
    return [labels[press.track] for press in presses]
