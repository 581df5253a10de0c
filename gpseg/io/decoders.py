"""Sound files as streams: soundfile for the files that it reads truly, and PyAV for the rest."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile

from gpseg.io.stream import BLOCK_SAMPLES, CUT_SHORT, Block, Complain, Stream

# libsndfile converts integers to floats several times more slowly than NumPy does.
_INTEGER_TYPES = {"PCM_16": "int16", "PCM_24": "int32", "PCM_32": "int32"}
_UNKNOWN_LENGTH = 2**63 - 1

# A line of libsndfile's log that sets a size in the header against the size on disk.
_WRONG_SIZE = re.compile(
    r"(?im)^ *(?:RIF[FX]|FORM|data|SSND)(?: size)? *: (\d+) \(should be (\d+)\)"
)
_MISCOUNT_BYTES = 64  # some programs count the header into a size
_OGG_PAGE_BYTES = 65_307  # the most that a page can have


def open_stream(name: str, path: Path, complain: Complain) -> Stream:
    """Read a file's header. The format is told from the content, whatever the extension.

    ``name`` is for errors. Raises InputError if the file is not sound.
    """
    if _suits_soundfile(path, complain):
        try:
            with _opened(path) as file:
                sizes = [tuple(map(int, pair)) for pair in _WRONG_SIZE.findall(file.extra_info)]
                is_unfinished = not file.frames and any(said < true for said, true in sizes)
                if not is_unfinished and file.frames != _UNKNOWN_LENGTH:
                    if any(_is_cut_short(*pair) for pair in sizes):
                        complain(CUT_SHORT)
                    return _stream(name, path, file, complain)
        except soundfile.LibsndfileError:
            pass
    return _open_media(name, path, complain)


def _stream(name: str, path: Path, header: soundfile.SoundFile, complain: Complain) -> Stream:
    def blocks(start: int, dtype: str) -> Iterator[Block]:
        try:
            for block in _read(path, start, dtype):
                start += len(block)
                yield block
        except soundfile.LibsndfileError:  # it gives up at damage, which FFmpeg reads past
            rest = _open_media(name, path, complain)
            yield from rest.blocks(start, dtype)

    return Stream(header.samplerate, header.channels, header.frames, header.subtype, blocks)


def _read(path: Path, start: int, dtype: str) -> Iterator[Block]:
    with _opened(path) as file:
        if start and file.seekable() and file.format != "OGG":  # its seeks in Ogg are not exact
            file.seek(min(start, file.frames))
            start = 0
        stored = _INTEGER_TYPES.get(file.subtype, dtype)
        while len(block := file.read(BLOCK_SAMPLES, stored, always_2d=True)):
            block, start = block[start:], max(start - len(block), 0)
            if stored != dtype:
                block = np.multiply(block, 2.0 ** (1 - 8 * block.itemsize), dtype=dtype)
            if len(block):
                yield block


@contextmanager
def _opened(path: Path) -> Iterator[soundfile.SoundFile]:
    """Opened by descriptor, since given a name soundfile would go by its extension."""
    with path.open("rb") as raw, soundfile.SoundFile(os.dup(raw.fileno())) as file:
        yield file


def _open_media(name: str, path: Path, complain: Complain) -> Stream:
    from gpseg.io.media import open_media

    return open_media(name, path, complain)


def _suits_soundfile(path: Path, complain: Complain) -> bool:
    """False for MPEG audio and for Ogg files joined end to end.

    libsndfile reads only the first part of the Ogg, may stop early in a VBR MP3, and lets its MP3
    decoder print to standard error.
    """
    with path.open("rb") as file:
        head = file.read(4096)
        if head.startswith(b"OggS"):
            file.seek(max(path.stat().st_size - _OGG_PAGE_BYTES, 0))
            page = b"OggS\0" + file.read().rpartition(b"OggS\0")[2]
            if len(page) < 27 or not page[5] & 4 or len(page) < _ogg_page_bytes(page):
                complain(CUT_SHORT)  # the last page is not whole, or is not marked as the last
                return True
            return page[14:18] == head[14:18]  # the serial numbers of their streams
    is_mpeg = head.startswith(b"ID3") or head >= b"\xff\xe0"
    is_mpeg_in_wav = re.match(rb"(?s)RIFF.*?fmt .\0\0\0\x55\0", head)
    return not (is_mpeg or is_mpeg_in_wav)


def _ogg_page_bytes(page: bytes) -> int:
    """The size that a page's header gives (RFC 3533, section 6)."""
    return 27 + page[26] + sum(page[27 : 27 + page[26]])


def _is_cut_short(said: int, true: int) -> bool:
    """A program that writes to a pipe cannot know the size, and puts one near 2^31 or 2^32."""
    is_placeholder = any(-(2**24) <= said - limit <= 2**10 for limit in (2**31, 2**32))
    return said > true + _MISCOUNT_BYTES and not is_placeholder
