"""Text files: read in whatever encoding they were saved, and written as UTF-8."""

import codecs
import os
import re
from collections.abc import Iterable
from pathlib import Path

from gpseg.base.errors import InputError

_BYTE_ORDER_MARKS = (  # UTF-32's marks begin with UTF-16's, so they go first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SOUND = re.compile(rb"(?s)(RIFF|RF64)....WAVE|FORM....AIF|fLaC|OggS|ID3|....ftyp")


def read_bytes(path: Path, most_bytes: int) -> bytes:
    """A whole file. Raises InputError if it cannot be read or is longer than ``most_bytes``."""
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: {reason(error)}") from None
    if len(data) > most_bytes:
        raise InputError(f"{path}: larger than the limit of {most_bytes / 1e6:g} MB")
    return data


def read_text(path: Path, most_bytes: int) -> str:
    """A whole text file, decoded as by `decode`."""
    return decode(read_bytes(path, most_bytes), str(path))


def write_lines(path: Path, lines: Iterable[str]) -> None:
    """Write lines as UTF-8, each ending in ``\\n`` on every system."""
    with path.open("w", encoding="utf-8", newline="") as file:
        for line in lines:
            file.writelines(
                (line, "\n")
            )  # apart, since a record's one line may be too long to copy


def decode(data: bytes, name: str) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, or failing those Windows-1252. Lines end in ``\\n``."""
    encoding = next((codec for mark, codec in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:256]:  # UTF-16 without its mark: mostly ASCII and zeros
        even, odd = data[0:256:2].count(0), data[1:256:2].count(0)
        if max(even, odd) > len(data[:256]) / 4:
            encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = data.decode(encoding or "cp1252", errors="replace")
        if encoding and "\0" not in text:
            raise InputError(f"{name}: damaged {encoding.upper()} text") from None
    if "\0" in text:
        hint = ", but a recording" if _SOUND.match(data) else ""
        raise InputError(f"{name}: not a text file{hint}")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").removesuffix("\x1a")  # DOS's end-of-file mark


def is_guessed(data: bytes) -> bool:
    """Whether `decode` can only guess at Windows-1252, and so may garble all that is not ASCII."""
    try:
        data.decode()
    except UnicodeDecodeError:
        return b"\0" not in data
    return False


def legible(name: str) -> str:
    """A file's name as text that can be encoded. One that is not UTF-8 is read as Windows-1252."""
    try:
        name.encode()
    except UnicodeEncodeError:
        return os.fsencode(name).decode("cp1252", errors="replace")
    return name


def reason(error: OSError) -> str:
    """The system's words for a failure, such as ``no such file or directory``."""
    return (error.strerror or str(error)).lower()
