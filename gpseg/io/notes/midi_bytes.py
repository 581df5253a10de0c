"""The bytes of a Standard MIDI File (1.0). mido takes ten times as long to check and write them."""

import struct
from collections.abc import Iterable, Sequence
from operator import itemgetter

from gpseg.io.notes.midi_codes import END_OF_TRACK, META

Timed = tuple[int, bytes]  # a tick, and the message that is sent at it


def message(kind: int, channel: int, *data: int) -> bytes:
    """A message to one channel. Raises ValueError for data that do not fit in seven bits."""
    if max(data) > 127:
        raise ValueError(f"MIDI's values are from 0 to 127, not {max(data)}")
    return bytes((kind | channel, *data))


def meta(kind: int, data: bytes = b"") -> bytes:
    """A message about the file, which is not sent to an instrument."""
    return bytes((META, kind)) + _quantity(len(data)) + data


def file_bytes(tracks: Sequence[Iterable[Timed]], ticks_per_quarter: int) -> bytes:
    """A file of type 1, whose tracks play together. Messages of one tick keep their order."""
    header = _chunk(b"MThd", struct.pack(">3h", 1, len(tracks), ticks_per_quarter))
    return header + b"".join(_chunk(b"MTrk", _track(track)) for track in tracks)


def _track(timed: Iterable[Timed]) -> bytearray:
    """Each message after its delay, in running status: a repeated status byte is left out."""
    data, now, status = bytearray(), 0, META
    for tick, event in sorted(timed, key=itemgetter(0)):
        data += _quantity(tick - now)
        is_running = event[0] == status and status != META
        data += event[1:] if is_running else event
        now, status = tick, event[0]
    return data + _quantity(0) + meta(END_OF_TRACK)


def _chunk(name: bytes, data: bytes | bytearray) -> bytes:
    return name + struct.pack(">L", len(data)) + data


def _quantity(number: int) -> bytes:
    """A variable-length number: seven bits a byte, with the eighth set in all but the last."""
    digits = [number & 0x7F]
    while (number := number >> 7) > 0:
        digits.append(number & 0x7F | 0x80)
    return bytes(digits[::-1])
