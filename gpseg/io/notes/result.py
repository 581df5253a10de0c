"""A transcription as the versioned JSON result. docs/formats.md describes the fields.

A reader ignores fields that it does not know, so the version rises only when a meaning changes.
"""

import base64
import hashlib
import json
import os
import warnings
from dataclasses import asdict
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gpseg.base.errors import GpsegWarning, InputError
from gpseg.base.text import parse_pitch
from gpseg.io.audio.recording import LEAST_RATE, MOST_CHANNELS, MOST_RATE
from gpseg.io.notes.limits import HIGHEST_HZ, LATEST_S, LOWEST_HZ
from gpseg.io.notes.result_edits import with_edits
from gpseg.io.records import number_within, read_record, write_record
from gpseg.music.notes import Note
from gpseg.music.timbre import MOST_PARTIALS, Steps, Timbre
from gpseg.music.transcription import Source, Transcription

if TYPE_CHECKING:
    from gpseg.music.bars import Beats

FORMAT = "gpseg-transcription"
FORMAT_VERSION = 1
MOST_BYTES = 500_000_000

_MOST_CENTS = 4800
_LEAST_BEAT_S = 0.01
_KINDS: dict[type, str] = {dict: "an object", list: "a list", str: "text", bool: "true or false"}


def to_record(transcription: Transcription) -> dict[str, Any]:
    """The content of a result file."""
    beats = transcription.beats
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "command": transcription.command,
        "method": transcription.method,
        "source": asdict(transcription.source),
        "config": dict(transcription.config),
        "tuning_hz": transcription.tuning_hz,
        "stiffness": transcription.stiffness,
        **({"key": transcription.key, "beats": _beats_record(beats)} if beats else {}),
        "notes": [_note_record(note) for note in transcription.notes],
    }


def write_result(path: Path, transcription: Transcription) -> None:
    """Write the JSON result, without the receipt that a command adds."""
    write_record(path, to_record(transcription))


def load_result(path: str | os.PathLike[str]) -> Transcription:
    """Read the ``.json`` result of ``segment-poly`` or ``segment-mono``.

    Where a note's ``pitch_midi``, ``note`` and ``frequency_hz`` disagree, the odd one out is taken
    for a correction, and the others follow it.

    Raises:
        InputError: The file is no such result, is damaged, or is from a newer gpseg.
    """
    what = "a result of segment-poly or segment-mono"
    record = read_record(Path(path), FORMAT, FORMAT_VERSION, what, MOST_BYTES)
    doubts: list[str] = []
    try:
        transcription = _transcription(record, doubts)
    except ValueError as error:
        raise InputError(f"{path}: a damaged result: {error}") from None
    for doubt in doubts:
        warnings.warn(f"{path}, {doubt}", GpsegWarning, stacklevel=2)
    return transcription


def _beats_record(beats: "Beats") -> dict[str, Any]:
    return {
        "bpm": beats.bpm and round(beats.bpm, 1),
        "meter": str(beats.metre),
        "swing": beats.swing,
        "is_clear": beats.is_clear,
        "times_s": beats.times_s,
        "positions": beats.positions,
    }


def _note_record(note: Note) -> dict[str, Any]:
    record: dict[str, Any] = {
        "onset_s": note.onset_s,
        "offset_s": note.offset_s,
        "frequency_hz": note.frequency_hz,
        "pitch_midi": note.pitch_midi,
        "confidence": note.confidence,
        "velocity": note.velocity,
        "note": note.name,
    }
    if note.contour_cents:
        record["contour_cents"] = note.contour_cents
    if note.transient_s is not None:
        record["transient_s"] = note.transient_s
    if timbre := note.timbre:
        record["timbre"] = {
            "level_db": timbre.level_db,
            "envelope": base64.b64encode(timbre.envelope.tobytes()).decode(),
            "partials": timbre.filters.shape[1],
            "filters": base64.b64encode(timbre.filters.tobytes()).decode(),
        }
    return record


def _transcription(record: dict[str, Any], doubts: list[str]) -> Transcription:
    """The transcription in a record. Warnings about edited pitches are added to ``doubts``."""
    notes, names = [], []
    for count, note in enumerate(_field(record, "notes", list), 1):
        try:
            notes.append(_note(note))
            names.append(_named_pitch(note))
        except ValueError as error:
            raise ValueError(f"note {count}: {error}") from None
    config = _field(record, "config", dict)
    if any(isinstance(value, dict | list) for value in config.values()):
        raise ValueError("config must hold single values")
    tuning_hz = _number(record, "tuning_hz", LOWEST_HZ, HIGHEST_HZ)
    is_intact = _matches_receipt(record)
    if not is_intact:
        notes = with_edits(notes, names, tuning_hz, is_changed=is_intact is False, doubts=doubts)
    return Transcription(
        tuple(sorted(notes, key=lambda note: note.onset_s)),
        _source(_field(record, "source", dict)),
        _field(record, "command", str),
        _field(record, "method", str),
        config,
        tuning_hz,
        _number(record, "stiffness", 0, 1),
        _key(record),
        None if record.get("beats") is None else _beats(_field(record, "beats", dict)),
    )


def _matches_receipt(record: dict[str, Any]) -> bool | None:
    """Whether a result is as a command wrote it, by the hash in its receipt. None without one."""
    receipt = record.get("written")
    if not isinstance(receipt, dict):
        return None
    rest = {key: value for key, value in record.items() if key != "written"}
    body = json.dumps(rest, separators=(",", ":")).removesuffix("}")
    return receipt.get("record_sha256") == hashlib.sha256(body.encode()).hexdigest()


def _key(record: dict[str, Any]) -> str | None:
    if record.get("key") is None:
        return None
    from gpseg.music.tonality import Tonality

    return str(Tonality.parse(_field(record, "key", str)))


def _beats(record: dict[str, Any]) -> "Beats":
    from gpseg.music.bars import Beats
    from gpseg.music.metre import MOST_BEATS, Metre

    times_s = [
        number_within(t, "a beat's time", 0, 2 * LATEST_S) for t in _field(record, "times_s", list)
    ]
    positions = [
        int(number_within(n, "a beat's position", 1, MOST_BEATS))
        for n in _field(record, "positions", list)
    ]
    metre = Metre.parse(_field(record, "meter", str))
    if len(positions) != len(times_s) or any(b - a < _LEAST_BEAT_S for a, b in pairwise(times_s)):
        raise ValueError("beats must have rising times, and a position for each")
    swing, is_clear = _number(record, "swing", 0.5, 0.8), _field(record, "is_clear", bool)
    return Beats(tuple(times_s), tuple(positions), metre, swing, is_clear)


def _source(record: dict[str, Any]) -> Source:
    start_s = _number(record, "start_s", 0, LATEST_S)
    return Source(
        None if record.get("path") is None else _field(record, "path", str),
        _field(record, "sha256", str),
        _whole(record, "rate", LEAST_RATE, MOST_RATE),
        _whole(record, "channels", 1, MOST_CHANNELS),
        start_s,
        _number(record, "end_s", start_s, LATEST_S),
        None if record.get("channel") is None else _whole(record, "channel", 1, MOST_CHANNELS),
    )


def _note(record: object) -> Note:
    if not isinstance(record, dict):
        raise ValueError("not an object")
    onset_s = _number(record, "onset_s", 0, LATEST_S)
    contour = _field(record, "contour_cents", list) if "contour_cents" in record else ()
    return Note(
        onset_s,
        _number(record, "offset_s", onset_s, LATEST_S),
        _number(record, "frequency_hz", LOWEST_HZ, HIGHEST_HZ),
        _whole(record, "pitch_midi", 0, 127),
        _number(record, "confidence", 0, 1),
        _whole(record, "velocity", 1, 127),
        tuple(
            number_within(cents, "contour_cents", -_MOST_CENTS, _MOST_CENTS) for cents in contour
        ),
        _number(record, "transient_s", 0, LATEST_S) if "transient_s" in record else None,
        _timbre(_field(record, "timbre", dict)) if "timbre" in record else None,
    )


def _named_pitch(record: dict[str, Any]) -> float | None:
    """The MIDI number of a note's name, if it has one."""
    if not record.get("note"):
        return None
    return number_within(parse_pitch(_field(record, "note", str)), "note", 0, 127)


def _timbre(record: dict[str, Any]) -> Timbre:
    partials = _whole(record, "partials", 1, MOST_PARTIALS)
    filters = _level_bytes(record, "filters")
    if len(filters) % partials:
        raise ValueError(f"filters do not come in rows of {partials}")
    level_db = _number(record, "level_db", -400, 300)
    return Timbre(level_db, _level_bytes(record, "envelope"), filters.reshape(-1, partials))


def _level_bytes(record: dict[str, Any], name: str) -> Steps:
    text = _field(record, name, str)
    try:
        data = base64.b64decode(text, validate=True)
    except ValueError:
        raise ValueError(f"{name} is not base64") from None
    if not data:
        raise ValueError(f"{name} is empty")
    return np.frombuffer(data, np.uint8)


def _field(record: dict[str, Any], name: str, kind: type) -> Any:
    if not isinstance(record.get(name), kind):
        raise ValueError(f"{name} must be {_KINDS[kind]}")
    return record[name]


def _number(record: dict[str, Any], name: str, low: float, high: float) -> float:
    if name not in record:
        raise ValueError(f"{name} is missing")
    return number_within(record[name], name, low, high)


def _whole(record: dict[str, Any], name: str, low: int, high: int) -> int:
    value = _number(record, name, low, high)
    if not value.is_integer():
        raise ValueError(f"{name} is {value:g}, not a whole number")
    return int(value)
