"""Sound files as streams: soundfile for the files that it reads truly, and PyAV for the rest."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import soundfile

from gpseg.errors import InputError
from gpseg.io.audio.ogg import survey_pages
from gpseg.io.audio.stream import BLOCK_SAMPLES, CUT_SHORT, DAMAGED, Block, Complain, Stream

# libsndfile converts integers to floats several times more slowly than NumPy does.
_INTEGER_TYPES = {"PCM_16": "int16", "PCM_24": "int32", "PCM_32": "int32"}
_UNKNOWN_LENGTH = 2**63 - 1

# A line of libsndfile's log that sets a size in the header against the size on disk.
_WRONG_SIZE = re.compile(
    r"(?im)^ *(?:RIF[FX]|FORM|data|SSND)(?: size)? *: (\d+) \(should be (\d+)\)"
)
_MISCOUNT_BYTES = 64  # some programs count the header into a size


def open_stream(name: str, path: Path, complain: Complain) -> Stream:
    """Read a file's header. The format is told from the content, whatever the extension.

    ``name`` is for errors. Raises InputError if the file is not sound.
    """
    with path.open("rb") as raw:
        head = raw.read(4096)
        raw.seek(0)
        pages = survey_pages(raw) if head.startswith(b"OggS") else None
    # libsndfile may stop early in a VBR MP3, and lets its MP3 decoder print to standard error.
    # In Ogg it closes up holes, which moves all later times, and reads only the first stream.
    if not (_is_mpeg(head) or _is_unfinished_wav(head, path) or pages in ("damaged", "mixed")):
        with suppress(soundfile.LibsndfileError), _opened(path) as file:
            if file.frames != _UNKNOWN_LENGTH or pages:
                if pages == "cut short" or _is_cut_short(file.extra_info):
                    complain(CUT_SHORT)
                return _stream(name, path, file, complain)
    stream = _open_media(name, path, complain)
    if pages == "damaged":
        complain(DAMAGED)
    return stream


def _stream(name: str, path: Path, header: soundfile.SoundFile, complain: Complain) -> Stream:
    rate, channels = header.samplerate, header.channels

    def blocks(start: int, dtype: str) -> Iterator[Block]:
        try:
            for block in _read(path, start, dtype):
                start += len(block)
                yield block
        except soundfile.LibsndfileError:  # it gives up at damage, which FFmpeg reads past
            rest = _open_media(name, path, complain)
            if (rest.rate, rest.channels) != (rate, channels):
                raise InputError(f"{name}: damaged audio, at {start / rate:.3f} s") from None
            yield from rest.blocks(start, dtype)

    return Stream(rate, channels, header.frames % _UNKNOWN_LENGTH, header.subtype, blocks)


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
    from gpseg.io.audio.media import open_media

    return open_media(name, path, complain)


def _is_mpeg(head: bytes) -> bool:
    is_in_wav = re.match(rb"(?s)RIFF.*?fmt .\0\0\0\x55\0", head)
    return head.startswith(b"ID3") or head >= b"\xff\xe0" or bool(is_in_wav)


def _is_unfinished_wav(head: bytes, path: Path) -> bool:
    """True if a recorder stopped before it could put the sizes into the header."""
    header = re.match(rb"(?s)RIFF(....)WAVE.*?data(....)", head)
    if not header or any(header[2]):
        return False
    return int.from_bytes(header[1], "little") <= header.end() < path.stat().st_size


def _is_cut_short(log: str) -> bool:
    """A program that writes to a pipe cannot know a size, and puts one near 2^31 or 2^32."""
    return any(
        int(said) > int(true) + _MISCOUNT_BYTES
        and not any(-(2**24) <= int(said) - limit <= 2**10 for limit in (2**31, 2**32))
        for said, true in _WRONG_SIZE.findall(log)
    )
