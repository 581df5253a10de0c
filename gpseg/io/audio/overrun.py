"""WAV and AIFF files whose samples run on past the size in their header.

A program that writes to a pipe cannot know the size, and puts 0 or a number near 2^31 or 2^32. A
recorder that stops leaves an old size. Past 4 GB a size wraps round. libsndfile believes them all.
"""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, Literal

import numpy as np

from gpseg.io.audio.stream import BLOCK_SAMPLES, Block

# The kind and the bytes of each of soundfile's uncompressed sample formats.
PLAIN_TYPES = {
    "PCM_U8": ("u", 1),
    "PCM_S8": ("i", 1),
    "PCM_16": ("i", 2),
    "PCM_24": ("i", 3),
    "PCM_32": ("i", 4),
    "FLOAT": ("f", 4),
    "DOUBLE": ("f", 8),
}

_Order = Literal["little", "big"]
_ORDERS: dict[bytes, _Order] = {b"RIFF": "little", b"RIFX": "big", b"FORM": "big"}
_CHUNK_NAME = re.compile(rb"[A-Za-z0-9_][A-Za-z0-9_ ]{3}")
_TAGS = (b"ID3", b"TAG", b"APETAGEX", b"LIST", b"id3 ")  # even if cut short
_MOST_CHUNKS = 1000  # before the samples
_PADDING_BYTES = 4096  # so few after the samples may be the rest of a disk's block
_WRAP = 1 << 32


@dataclass(frozen=True)
class Overrun:
    """Where the samples truly lie, in bytes, and the size that the header states."""

    offset: int
    size: int
    stated: int
    order: _Order

    @property
    def is_expected(self) -> bool:
        """False where the header's size looks meant, so that the rest might not be sound."""
        return is_placeholder(self.stated) or not self.stated or self.size > _WRAP


def is_placeholder(size: int) -> bool:
    """Whether a size is of the kind that is written to a pipe."""
    return any(-(2**24) - 2**10 <= size - limit <= 2**10 for limit in (2**31, _WRAP))


def find_overrun(file: BinaryIO) -> Overrun | None:
    """None if the file is of another format, or if its end or another chunk follows the samples."""
    length = file.seek(0, os.SEEK_END)
    file.seek(0)
    if not (order := _ORDERS.get(file.read(4))):
        return None
    at = 12
    for _ in range(_MOST_CHUNKS):
        file.seek(at)
        name, stated = file.read(4), int.from_bytes(file.read(4), order)
        at += 8
        if name in (b"data", b"SSND") or at > length:
            break
        at += stated + stated % 2
    if name not in (b"data", b"SSND"):
        return None
    skipped = 8 + int.from_bytes(file.read(4), order) if name == b"SSND" else 0
    ends = range(at + stated, length + 1, _WRAP)
    slack = _PADDING_BYTES if stated else 0
    end = next(
        (e for e in ends if e >= length - slack or _is_chunk(file, e, length, order)), length
    )
    if end <= at + max(stated, skipped):
        return None
    return Overrun(at + skipped, end - at - skipped, stated, order)


def _is_chunk(file: BinaryIO, at: int, length: int, order: _Order) -> bool:
    """Whether a chunk or a tag begins here, or after a byte of padding."""
    for place in (at, at + 1):
        file.seek(place)
        head = file.read(8)
        fits = place + 8 + int.from_bytes(head[4:], order) <= length
        if head.startswith(_TAGS) or (_CHUNK_NAME.match(head) and fits):
            return True
    return False


def read_plain(
    path: Path, where: Overrun, subtype: str, channels: int, start: int, dtype: str
) -> Iterator[Block]:
    """The samples from number ``start`` on, which are of one of the `PLAIN_TYPES`."""
    kind, width = PLAIN_TYPES[subtype]
    step = width * channels
    with path.open("rb") as file:
        file.seek(where.offset + start * step)
        for first in range(start, where.size // step, BLOCK_SAMPLES):
            data = file.read(min(BLOCK_SAMPLES, where.size // step - first) * step)
            raw = np.frombuffer(data, np.uint8, len(data) // step * step).reshape(-1, width)
            if where.order == "big":
                raw = np.ascontiguousarray(raw[:, ::-1])
            if width == 3:
                raw = np.pad(raw, ((0, 0), (1, 0)))
            block = raw.view(f"<{kind}{raw.shape[1]}").reshape(-1, channels).astype(dtype)
            if kind != "f":
                block = block * 2.0 ** (1 - 8 * raw.shape[1]) - (kind == "u")
            if len(block):
                yield block
