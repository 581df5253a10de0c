"""Whether an Ogg file's pages are all there (RFC 3533, section 6), and its channels' order."""

import struct
import zlib
from typing import BinaryIO, Literal

_HEADER = struct.Struct("<4sxB8xII4sB")  # mark, flags, serial, number, checksum, segments
_IS_FIRST, _IS_LAST = 2, 4
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
# Vorbis puts the centre second and the subwoofer last (Vorbis I, section 4.3.9). For each number of
# channels, these are the places of WAV's: left, right, centre, subwoofer, back, sides.
_WAV_ORDERS = {
    3: [0, 2, 1],
    5: [0, 2, 1, 3, 4],
    6: [0, 2, 1, 5, 3, 4],
    7: [0, 2, 1, 6, 5, 3, 4],
    8: [0, 2, 1, 7, 5, 6, 3, 4],
}


def channel_order(head: bytes, channels: int) -> list[int] | None:
    """The stored channels to take for WAV's order, if it differs. ``head`` begins the file.

    Opus has Vorbis's order only in mapping family 1 (RFC 7845, section 5.1.1).
    """
    packet = head[_HEADER.size + head[_HEADER.size - 1] :]
    is_surround_opus = packet.startswith(b"OpusHead") and packet[18:19] == b"\1"
    is_vorbis = packet.startswith(b"\1vorbis")
    return _WAV_ORDERS.get(channels) if is_vorbis or is_surround_opus else None


def survey_pages(file: BinaryIO) -> Literal["whole", "cut short", "damaged", "mixed"]:
    """``mixed`` is a file of several streams: a video, or recordings joined end to end."""
    previous, has_ended = None, False
    while len(header := file.read(_HEADER.size)) == _HEADER.size:
        mark, flags, serial, number, checksum, segments = _HEADER.unpack(header)
        if mark != b"OggS":
            return "whole" if has_ended else "damaged"  # taggers append ID3 to anything
        sizes = file.read(segments)
        body = file.read(sum(sizes))
        if len(sizes) < segments or len(body) < sum(sizes):
            return "cut short"
        page = header[:22] + bytes(4) + header[26:] + sizes + body
        if checksum != _checksum(page):
            return "damaged"
        if previous not in (None, (serial, number - 1)):
            return "mixed" if flags & _IS_FIRST else "damaged"
        previous, has_ended = (serial, number), bool(flags & _IS_LAST)
    return "whole" if has_ended else "cut short"


def _checksum(page: bytes) -> bytes:
    """Ogg's CRC is zlib's with the bits in the other order, and without its two inversions."""
    mirrored = zlib.crc32(page.translate(_MIRRORED), 0xFFFFFFFF) ^ 0xFFFFFFFF
    return mirrored.to_bytes(4, "big").translate(_MIRRORED)
