"""Parts as the tracks of a MIDI file. The tempo moves the bar lines, and never the sound."""

import math
import struct
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import itemgetter
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gpseg.dsp.arrays import Floats
from gpseg.dsp.pitch import hz_to_midi
from gpseg.io.notes import midi_codes
from gpseg.io.notes.midi_bytes import Timed, file_bytes, message, meta
from gpseg.io.notes.midi_channels import addresses_of
from gpseg.io.notes.midi_codes import CENTRE
from gpseg.io.notes.voices import deal_voices
from gpseg.music.chords import NO_CHORD, Chord
from gpseg.music.drums import Hit
from gpseg.music.notes import CONTOUR_HOP_S, Note
from gpseg.music.parts import Part, Pedal
from gpseg.music.tempo_map import TempoMap

_TICKS_PER_BEAT = 960  # at 120 beats a minute; a slower tempo gets a multiple
_MOST_TICKS_PER_BEAT = 34 * _TICKS_PER_BEAT  # the header has 15 bits
_MOST_TICKS = 9_900_000  # pretty_midi takes a file of ten million ticks to be corrupt
_GRID_TICKS = 48  # a multiple of this holds every written rhythm exactly
_CLOCKS_PER_QUARTER, _32NDS_PER_QUARTER = 24, 8
_USUAL_RANGE, _WIDEST_RANGE = 2, 24  # of the pitch wheel, in semitones each way
_IN_TUNE_SEMITONES = 0.02  # a smaller bend, or change of bend, is not heard and not written
_HIT_QUARTERS = 1 / 8  # for which a drum's key is down

# At one tick: the old notes end and their wheel is reset, then the new are bent and begin.
_OFF, _PEDAL_UP, _RESET, _BEND, _PEDAL_DOWN, _ON = range(6)
_Event = tuple[int, int, int, int, int]  # tick, kind, channel, pitch or bend or pedal, velocity


@dataclass(frozen=True)
class Track:
    """One part's notes. A drum's hits are short notes, on its key.

    Attributes:
        quarters: The quarter notes at which each note starts and ends, as (notes, 2).
        pedal: Where its sustain pedal is down.
    """

    part: Part
    notes: Sequence[Note]
    quarters: Floats
    pedal: Sequence[Pedal] = ()

    @classmethod
    def as_played(
        cls, part: Part, notes: Sequence[Note], tempo_map: TempoMap, pedal: Sequence[Pedal] = ()
    ) -> "Track":
        """A track whose notes sound at their own times."""
        times_s = np.array([(note.onset_s, note.offset_s) for note in notes]).reshape(-1, 2)
        return cls(part, notes, tempo_map.quarters_at(times_s), pedal)

    @classmethod
    def of_hits(cls, part: Part, hits: Sequence[Hit], quarters: Floats) -> "Track":
        """A track of drums, which are struck at those quarter notes."""
        notes = [Note(h.time_s, h.time_s, 0.0, h.midi_key, velocity=h.velocity) for h in hits]
        return cls(part, notes, np.c_[quarters, quarters + _HIT_QUARTERS])


@dataclass
class _Press:
    """A note on the grid of ticks."""

    note: Note
    on: int
    off: int
    channel: int


def write_midi(
    path: Path,
    tracks: Sequence[Track],
    tempo_map: TempoMap,
    chords: Sequence[Chord] = (),
    bends: bool = False,
    title: str = "",
) -> None:
    """Write tracks on a channel each. The first also has the tempo map and the chord symbols.

    A file is called after its first track, so a ``title`` may put one with no notes before them.

    With ``bends``, the pitch wheel follows each note's measured pitch. A wheel bends a whole
    channel, so notes that sound together then get a channel each, and no pedal holds them.
    """
    resolution = _resolution(tracks, tempo_map)
    bend_range = None
    if bends:
        notes = (note for track in tracks if not track.part.is_drums for note in track.notes)
        widest = max((np.abs(_bend_semitones(note)).max() for note in notes), default=0)
        bend_range = min(max(math.ceil(widest), _USUAL_RANGE), _WIDEST_RANGE)
    opening = [
        *_tempo_map_events(tempo_map, resolution),
        *_chord_events(chords, tempo_map, resolution),
    ]
    written = []
    if title and title != tracks[0].part.name:
        written.append([(0, _text(midi_codes.TRACK_NAME, title)), *opening])
    addresses = addresses_of([track.part for track in tracks], bends)
    for track, (port, channels) in zip(tracks, addresses, strict=True):
        timed = [(0, _text(midi_codes.TRACK_NAME, track.part.name))]
        if any(port for port, _ in addresses):
            timed.append((0, meta(midi_codes.PORT, bytes([port]))))
        if not written:
            timed += opening
        own_range = None if track.part.is_drums else bend_range
        written.append([*timed, *_played(track, channels, own_range, tempo_map, resolution)])
    path.write_bytes(file_bytes(written, resolution))


def _played(
    track: Track,
    channels: Sequence[int],
    bend_range: int | None,
    tempo_map: TempoMap,
    resolution: int,
) -> Iterator[Timed]:
    """A track's program, words, notes, wheel and pedal."""
    presses = _presses(track, resolution, channels[0])
    if bend_range:
        events = _deal_channels(presses, channels, bend_range, tempo_map, resolution)
    else:
        events = _pedal(presses, track.pedal, channels[0], tempo_map, resolution)
    for press in presses:
        events.append((press.on, _ON, press.channel, press.note.pitch_midi, press.note.velocity))
        events.append((press.off, _OFF, press.channel, press.note.pitch_midi, 0))
    for channel in sorted({channels[0], *(press.channel for press in presses)}):
        yield from ((0, step) for step in _setup(channel, track.part.program or 1, bend_range))
    for note, (quarter, _) in zip(track.notes, track.quarters.tolist(), strict=True):
        if note.syllable:
            yield max(round(quarter * resolution), 0), _text(midi_codes.LYRIC, note.syllable)
    yield from _messages(events)


def _text(kind: int, text: str) -> bytes:
    return meta(kind, text.encode(errors="replace"))


def _resolution(tracks: Sequence[Track], tempo_map: TempoMap) -> int:
    """The ticks to a quarter note: finer for a slow tempo, and coarser for a very long file."""
    usual_us = np.median([length_us for _, length_us in tempo_map.tempi])
    finest = min(_TICKS_PER_BEAT * math.ceil(usual_us / 500_000), _MOST_TICKS_PER_BEAT)
    last = max(1, tempo_map.tempi[-1][0], *(track.quarters.max(initial=1) for track in tracks))
    fitting = max(int(_MOST_TICKS / last), 1)
    if fitting >= _GRID_TICKS:
        fitting -= fitting % _GRID_TICKS
    return min(finest, fitting)


def _tempo_map_events(tempo_map: TempoMap, resolution: int) -> Iterator[Timed]:
    for quarter, metre in tempo_map.metres:
        power = metre.denominator.bit_length() - 1
        clocks = min(round(_CLOCKS_PER_QUARTER * metre.quarters_per_beat), 255)
        signature = bytes((metre.numerator, power, clocks, _32NDS_PER_QUARTER))
        yield round(quarter * resolution), meta(midi_codes.TIME_SIGNATURE, signature)
    for quarter, key in tempo_map.keys:
        signature = struct.pack("b?", key.sharps, key.is_minor)
        yield round(quarter * resolution), meta(midi_codes.KEY_SIGNATURE, signature)
    for quarter, length_us in tempo_map.tempi:
        yield round(quarter * resolution), meta(midi_codes.TEMPO, length_us.to_bytes(3))


def _chord_events(chords: Sequence[Chord], tempo_map: TempoMap, resolution: int) -> Iterator[Timed]:
    """A text event in Harte's syntax at each change, and ``N`` where no chord follows."""
    labels: dict[int, str] = {}
    spans = _ticks([(chord.start_s, chord.end_s) for chord in chords], tempo_map, resolution)
    for chord, (start, end) in zip(chords, spans, strict=True):
        labels |= {start: chord.label, end: NO_CHORD}
    return ((tick, _text(midi_codes.TEXT, label)) for tick, label in labels.items())


def _ticks(
    spans_s: Sequence[tuple[float, float]], tempo_map: TempoMap, resolution: int
) -> list[list[int]]:
    quarters = tempo_map.quarters_at(np.array(spans_s, float).reshape(-1, 2))
    return np.rint(quarters * resolution).clip(0).astype(int).tolist()


def _pedal(
    presses: list[_Press],
    pedal: Sequence[Pedal],
    channel: int,
    tempo_map: TempoMap,
    resolution: int,
) -> list[_Event]:
    """The pedal's moves. A key that was lifted under the pedal is lifted at that time again."""
    spans = _ticks([(each.start_s, each.end_s) for each in pedal], tempo_map, resolution)
    spans = [[down, up] for down, up in spans if up > down]
    early = [press for press in presses if spans and press.note.pedalled_s]
    keyed_s = [(p.note.onset_s, p.note.offset_s - p.note.pedalled_s) for p in early]
    for press, (_, lifted) in zip(early, _ticks(keyed_s, tempo_map, resolution), strict=True):
        down, up = spans[max(bisect_right(spans, lifted, key=itemgetter(0)) - 1, 0)]
        if down <= lifted and press.off <= up:
            press.off = min(max(lifted, down + 1, press.on + 1), press.off)
    moves = [move for down, up in spans for move in ((down, _PEDAL_DOWN), (up, _PEDAL_UP))]
    return [(tick, kind, channel, 127 * (kind == _PEDAL_DOWN), 0) for tick, kind in moves]


def _deal_channels(
    presses: list[_Press],
    channels: Sequence[int],
    bend_range: int,
    tempo_map: TempoMap,
    resolution: int,
) -> list[_Event]:
    """Give notes that sound together a channel each, and return the moves of their wheels."""
    events: list[_Event] = []
    for press, voice in zip(presses, deal_voices((p.on, p.off) for p in presses), strict=True):
        press.channel = channels[voice % len(channels)]
        if voice < len(channels):
            steps = np.arange(len(press.note.contour_cents) or 1)
            quarters = tempo_map.quarters_at(press.note.onset_s + CONTOUR_HOP_S * steps)
            ticks = press.on + np.rint((quarters - quarters[0]) * resolution).astype(int)
            events += _bend_events(press, bend_range, ticks.tolist())
    return events


def _presses(track: Track, resolution: int, channel: int) -> list[_Press]:
    """A track's notes in ticks, in order of onset.

    A key that is struck while it is down is lifted first, and then held until both notes end.
    """
    presses = []
    latest: dict[int, _Press] = {}
    ticks = np.rint(track.quarters * resolution).clip(0).astype(int).tolist()
    for number in sorted(range(len(ticks)), key=lambda number: ticks[number][0]):
        (on, off), note = ticks[number], track.notes[number]
        press = _Press(note, on, max(off, on + 1), channel)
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
    """The semitones from the key's pitch at A = 440 Hz to each point of the note's contour."""
    steady = hz_to_midi(note.frequency_hz) - note.pitch_midi
    return steady + np.array(note.contour_cents or (0.0,)) / 100


def _bend_events(press: _Press, bend_range: int, ticks: list[int]) -> Iterator[_Event]:
    """The wheel's moves along a note whose contour falls at ``ticks``, and its reset after."""
    sent = 0.0
    for tick, measured in zip(ticks, _bend_semitones(press.note).tolist(), strict=True):
        if tick < press.off and abs(measured - sent) >= _IN_TUNE_SEMITONES:
            sent = measured if abs(measured) >= _IN_TUNE_SEMITONES else 0.0
            bend = min(max(round(sent / bend_range * CENTRE), -CENTRE), CENTRE - 1)
            yield tick, _BEND, press.channel, bend, 0
    if sent:
        yield press.off, _RESET, press.channel, 0, 0


def _setup(channel: int, instrument: int, bend_range: int | None) -> Iterator[bytes]:
    yield message(midi_codes.PROGRAM, channel, instrument - 1)
    if bend_range:
        # Choose registered parameter 0, the wheel's range; set it; then choose none.
        controls = (
            (midi_codes.REGISTERED, 0),
            (midi_codes.REGISTERED_FINE, 0),
            (midi_codes.DATA_ENTRY, bend_range),
            (midi_codes.DATA_ENTRY_FINE, 0),
            (midi_codes.REGISTERED, 127),
            (midi_codes.REGISTERED_FINE, 127),
        )
        for control, value in controls:
            yield message(midi_codes.CONTROL, channel, control, value)


def _messages(events: list[_Event]) -> Iterator[Timed]:
    for tick, kind, channel, value, velocity in sorted(events):
        if kind in (_ON, _OFF):
            status = midi_codes.NOTE_ON if kind == _ON else midi_codes.NOTE_OFF
            yield tick, message(status, channel, value, velocity)
        elif kind in (_PEDAL_UP, _PEDAL_DOWN):
            yield tick, message(midi_codes.CONTROL, channel, midi_codes.SUSTAIN, value)
        else:
            coarse, fine = divmod(value + CENTRE, 128)
            yield tick, message(midi_codes.WHEEL, channel, fine, coarse)
