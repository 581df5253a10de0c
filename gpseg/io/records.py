"""The JSON files that gpseg stores: each names its format, and the version of that format."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gpseg.base.errors import InputError
from gpseg.base.text import shorten
from gpseg.io.text import read_text, write_lines


def write_record(path: Path, record: Mapping[str, Any]) -> None:
    """Write a record as one line of JSON."""
    write_lines(path, [json.dumps(record, allow_nan=False, separators=(",", ":"))])


def read_record(path: Path, kind: str, version: int, what: str, most_bytes: int) -> dict[str, Any]:
    """The content of a file whose format is ``kind``, at ``version`` or an earlier one.

    Args:
        what: Such a file in a few words, for messages: "a saved dictionary".

    Raises:
        InputError: The file is not JSON, is of another format, or is from a newer gpseg.
    """
    try:
        record = json.loads(read_text(path, most_bytes))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON ({error.msg})") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: not {what}: nested too deep, or a number too long") from None
    if not isinstance(record, dict) or record.get("format") != kind:
        raise InputError(f"{path}: not {what}")
    found = record.get("format_version")
    if not isinstance(found, int | float) or not found >= 1 or found % 1:
        raise InputError(f"{path}: damaged: format_version must be a whole number from 1")
    if found > version:
        raise InputError(
            f"{path}: format version {found}, but this gpseg reads up to {version}; upgrade gpseg"
        )
    return record


def number_within(value: Any, name: str, low: float, high: float) -> float:
    """A JSON value as a number. Raises ValueError, calling it ``name``, if it is out of range."""
    if type(value) not in (int, float) or not low <= value <= high:
        raise ValueError(f"{name} is {shorten(repr(value))}, not a number from {low:g} to {high:g}")
    return float(value)
