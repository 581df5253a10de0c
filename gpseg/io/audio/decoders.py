"""Sound files as streams: soundfile for the files that it reads truly, and PyAV for the rest."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import soundfile

from gpseg.base.errors import InputError
from gpseg.io.audio.ogg import channel_order, survey_pages
from gpseg.io.audio.overrun import PLAIN_TYPES, Overrun, find_overrun, is_placeholder, read_plain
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
        overrun = find_overrun(raw)
    if overrun and not _is_mpeg(head) and (stream := _open_overrun(name, path, overrun, complain)):
        return stream
    # libsndfile may stop early in a VBR MP3, and lets its MP3 decoder print to standard error.
    # In Ogg it closes up holes, which moves all later times, and reads only the first stream.
    if not (_is_mpeg(head) or pages in ("damaged", "mixed")):
        with suppress(soundfile.LibsndfileError), _opened(path) as file:
            # RAW is a guess from the extension, which libsndfile sees only on Windows.
            if file.format != "RAW" and (file.frames != _UNKNOWN_LENGTH or pages):
                if pages == "cut short" or _is_cut_short(file.extra_info):
                    complain(CUT_SHORT)
                order = channel_order(head, file.channels) if pages else None
                return _stream(name, path, file, order, complain)
    stream = _open_media(name, path, complain)
    if pages == "damaged":
        complain(DAMAGED)
    return stream


def _open_overrun(name: str, path: Path, overrun: Overrun, complain: Complain) -> Stream | None:
    """All the samples of a file that is longer than its header says, if that can be done."""
    with suppress(soundfile.LibsndfileError), _opened(path) as file:
        if file.subtype in PLAIN_TYPES:
            if not overrun.is_expected:
                complain("the file is longer than its header says; it was read to its end")
            where = replace(overrun, order="little") if file.endian == "LITTLE" else overrun
            samples = where.size // (PLAIN_TYPES[file.subtype][1] * file.channels)
            blocks = partial(read_plain, path, where, file.subtype, file.channels)
            return Stream(file.samplerate, file.channels, samples, file.subtype, blocks)
    if not overrun.stated:
        return _open_media(name, path, complain)
    complain("the file is longer than its header says; the rest was not read")
    return None


def _stream(
    name: str, path: Path, header: soundfile.SoundFile, order: list[int] | None, complain: Complain
) -> Stream:
    """``order`` picks the channels, if they are not stored in WAV's order."""
    rate, channels = header.samplerate, header.channels

    def blocks(start: int, dtype: str) -> Iterator[Block]:
        try:
            for block in _read(path, start, dtype):
                start += len(block)
                yield np.ascontiguousarray(block[:, order]) if order else block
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
    """Opened by descriptor, since given a name soundfile would go by its extension.

    On Windows libsndfile's C runtime does not know Python's descriptors, so there it is given the
    name or, for the one extension that soundfile would not look past, Python's own file.
    """
    if sys.platform != "win32":
        with path.open("rb") as raw, soundfile.SoundFile(os.dup(raw.fileno())) as file:
            yield file
    elif path.suffix.lower() != ".raw":
        with soundfile.SoundFile(path) as file:
            yield file
    else:
        with (
            path.open("rb") as raw,
            os.fdopen(raw.fileno(), "rb", closefd=False) as nameless,
            soundfile.SoundFile(nameless) as file,
        ):
            yield file


def _open_media(name: str, path: Path, complain: Complain) -> Stream:
    from gpseg.io.audio.media import open_media

    return open_media(name, path, complain)


def _is_mpeg(head: bytes) -> bool:
    """Whether a file opens with an ID3 tag or a frame's eleven set bits, or is MP3 within WAV."""
    is_in_wav = re.match(rb"(?s)RIFF.*?fmt .\0\0\0\x55\0", head)
    return head.startswith(b"ID3") or head >= b"\xff\xe0" or bool(is_in_wav)


def _is_cut_short(log: str) -> bool:
    return any(
        int(said) > int(true) + _MISCOUNT_BYTES and not is_placeholder(int(said))
        for said, true in _WRONG_SIZE.findall(log)
    )
