"""The events of a Standard MIDI File, timed in seconds.

Only the framing is checked, and an event's content is left to whoever uses it. So a meta event that
is unknown or out of range keeps its delay and does no harm, as in a player. mido is not used, since
it loses the delay of an unknown one and refuses a file with one out of range.
"""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from operator import itemgetter

from gpseg.io.notes.midi_codes import DEFAULT_QUARTER_S, END_OF_TRACK, META, SYSEX, TEMPO

_ESCAPE = 0xF7  # it also ends a system-exclusive message
_ENDING = bytes([META, END_OF_TRACK, 0])
# The bytes after a channel message's status, by its upper half; and after a system message's.
_DATA_BYTES = {0x8: 2, 0x9: 2, 0xA: 2, 0xB: 2, 0xC: 1, 0xD: 1, 0xE: 2}
_SYSTEM_DATA_BYTES = {0xF1: 1, 0xF2: 2, 0xF3: 1}
_CLIPPED = bytes(min(byte, 127) for byte in range(256))
_CHUNK_NAME = re.compile(rb"[A-Za-z0-9 ]{4}")

# Tick, track, status and data. A meta event's data begin with its type.
_Event = tuple[int, int, int, bytes]


@dataclass
class Song:
    """A parsed file.

    Attributes:
        kind: The file's type: 0 for one track of all channels, 1 for tracks that play together.
        division: Ticks a quarter note or, if negative, SMPTE time.
        faults: What is wrong with the file and may have cost notes.
    """

    kind: int
    division: int
    events: list[_Event] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def timed(self) -> Iterator[tuple[float, int, int, bytes]]:
        """Each event in order of time: its seconds, its track from 0, its status and its data."""
        if self.division > 0:
            tick_s = DEFAULT_QUARTER_S / self.division
        else:  # frames a second, negated, and ticks a frame; there is no tempo
            frames = -(self.division >> 8)
            tick_s = 1 / ((30_000 / 1001 if frames == 29 else frames) * (self.division & 0xFF))
        changed_tick, changed_s = 0, 0.0
        for tick, track, status, data in sorted(self.events, key=itemgetter(0)):
            now_s = changed_s + (tick - changed_tick) * tick_s
            is_tempo = status == META and data[0] == TEMPO and len(data) >= 4 and any(data[1:4])
            if is_tempo and self.division > 0:
                changed_tick, changed_s = tick, now_s
                tick_s = int.from_bytes(data[1:4]) / 1e6 / self.division
            yield now_s, track, status, data


def parse_song(data: bytes) -> Song:
    """Parse a file. Raises ValueError, with the cause, if its notes or times cannot be trusted."""
    start = data.find(b"MThd", 0, 256)  # a RIFF or MacBinary wrapper may come first
    if start < 0:
        raise ValueError("not a MIDI file")
    if len(data) < start + 14:
        raise ValueError("the MIDI file is cut short")
    kind, stated, division = struct.unpack_from(">HHh", data, start + 8)
    if division <= 0 and not division & 0xFF:
        raise ValueError("damaged MIDI (its ticks have no length)")
    song, count = Song(kind, division), 0
    for count, (track, missing) in enumerate(_tracks(data, start + 14), 1):
        _read_track(song, count - 1, track, missing)
    if kind == 2 and count > 1:
        raise ValueError("MIDI of type 2 holds several pieces; save one as type 0 or 1")
    if stated and not count:
        raise ValueError("the MIDI file is cut short")
    if count < stated:
        song.faults.append(f"its header counts {stated} tracks, but it holds {count}")
    return song


def _tracks(data: bytes, at: int) -> Iterator[tuple[bytes, int]]:
    """Each track's bytes, and how many of its stated length the file lacks.

    A length that leads neither to a track's ending nor to another track is taken to be wrong.
    """
    following = 0  # where the next track begins, or else the file's end
    while at + 8 <= len(data):
        body = at + 8
        end = body + int.from_bytes(data[at + 4 : body])
        if following <= at:
            found = data.find(b"MTrk", at + 1)
            following = found if found >= 0 else len(data)
        if data.startswith(b"MTrk", at):
            is_true = end <= len(data) and data.endswith(_ENDING, body, end)
            stop = end if is_true or data.startswith(b"MTrk", end) else following
            yield data[body:stop], max(end - stop, 0) if stop == len(data) else 0
            at = stop
        else:  # a maker's own chunk, or padding
            at = end if end <= following and _CHUNK_NAME.match(data, at) else following


def _read_track(song: Song, number: int, track: bytes, missing: int) -> None:
    """Add a track's events to the song. The file lacks ``missing`` bytes of its stated length.

    Its end mark may be absent or incomplete. Any other loss raises ValueError.
    """
    at = tick = running = 0
    exclusive = bytearray()
    try:
        while at < len(track):
            delay, at = _quantity(track, at)
            tick += delay
            if _ENDING.startswith(track[at : at + 2]):
                song.events.append((tick, number, META, bytes([END_OF_TRACK])))
                if track.find(_ENDING, at + 5) >= 0:
                    song.faults.append(f"track {number + 1} goes on past its end mark, unplayed")
                if at + 2 <= len(track):
                    return
                break
            # The standard cancels running status at a meta or exclusive event. Players do not.
            status, at = (track[at], at + 1) if track[at] > 127 else (running, at)
            data, at = _data(track, at, status)
            if status < SYSEX:
                running = status
                song.events.append((tick, number, status, data.translate(_CLIPPED)))
            elif status == META:
                song.events.append((tick, number, META, data))
            elif status in (SYSEX, _ESCAPE) and (whole := _gather(exclusive, status, data)):
                song.events.append((tick, number, SYSEX, whole))
    except IndexError:
        if not missing:
            raise ValueError(f"damaged MIDI (track {number + 1} ends inside an event)") from None
        raise ValueError("the MIDI file is cut short") from None
    if missing > 1 + len(_ENDING):
        raise ValueError("the MIDI file is cut short")


def _gather(packets: bytearray, status: int, data: bytes) -> bytes:
    """Add a packet of a system-exclusive message. Returns its content once it is whole."""
    if status == SYSEX:
        packets[:] = [SYSEX]
    packets += data
    if not data or data[-1] != _ESCAPE:
        return b""
    whole = bytes(packets[1:-1]) if packets[0] == SYSEX else b""
    packets.clear()
    return whole.translate(_CLIPPED)


def _data(track: bytes, at: int, status: int) -> tuple[bytes, int]:
    """The data that follow a status, and the place after them. Raises IndexError past the end."""
    kind = b""
    if not status:
        raise ValueError("damaged MIDI (a track has data before any status)")
    if status == META:
        kind, at = track[at : at + 1], at + 1
    if status in (META, SYSEX, _ESCAPE):
        size, at = _quantity(track, at)
    else:
        size = _DATA_BYTES.get(status >> 4) or _SYSTEM_DATA_BYTES.get(status, 0)
    if at + size > len(track):
        raise IndexError
    return kind + track[at : at + size], at + size


def _quantity(track: bytes, at: int) -> tuple[int, int]:
    """A variable-length number, of seven bits a byte, and the place after it."""
    value = 0
    for place in range(at, at + 4):
        value = value << 7 | track[place] & 127
        if track[place] < 128:
            return value, place + 1
    raise ValueError("damaged MIDI (a delay or a length of over four bytes)")
