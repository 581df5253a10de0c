"""A transcription as the versioned JSON result. docs/formats.md describes the fields.

A reader ignores fields that it does not know, so the version rises only when a meaning changes.
"""

import base64
import hashlib
import json
import os
import warnings
from dataclasses import asdict
from pathlib import Path

import numpy as np

from gpseg.base.errors import GpsegWarning, InputError
from gpseg.base.text import parse_pitch, shorten
from gpseg.io.audio.recording import LEAST_RATE, MOST_CHANNELS, MOST_RATE
from gpseg.io.notes.limits import HIGHEST_HZ, LATEST_S, LOWEST_HZ
from gpseg.io.notes.result_edits import with_edits
from gpseg.io.notes.result_fields import Fields, each, field, number, text, whole, whole_or_none
from gpseg.io.notes.result_music import music_fields, with_music
from gpseg.io.records import number_within, read_record, write_record
from gpseg.io.text import is_guessed, read_bytes
from gpseg.music.notes import Note
from gpseg.music.timbre import MOST_PARTIALS, Steps, Timbre
from gpseg.music.transcription import Source, Transcription

FORMAT = "gpseg-transcription"
FORMAT_VERSION = 1
MOST_BYTES = 500_000_000

_MOST_CENTS = 12_800  # a MIDI file can bend a note across all of its keys


def to_record(transcription: Transcription) -> Fields:
    """The content of a result file."""
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "command": transcription.command,
        "method": transcription.method,
        "source": asdict(transcription.source),
        "config": dict(transcription.config),
        "tuning_hz": transcription.tuning_hz,
        "stiffness": transcription.stiffness,
        **music_fields(transcription),
        "notes": [_note_record(note) for note in transcription.notes],
    }


def write_result(path: Path, transcription: Transcription) -> None:
    """Write the JSON result, without the receipt that a command adds."""
    write_record(path, to_record(transcription))


def load_result(path: str | os.PathLike[str]) -> Transcription:
    """Read the ``.json`` result of ``transcribe``, ``segment-poly`` or ``segment-mono``.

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
    doubts += _guessed_text(Path(path), transcription)
    for doubt in doubts:
        warnings.warn(f"{path}, {doubt}", GpsegWarning, stacklevel=2)
    return transcription


def _guessed_text(path: Path, music: Transcription) -> list[str]:
    """A doubt, if the file was saved in a code page and has words whose letters depend on which."""
    texts = [part.name for part in music.parts] + [music.source.path or ""]
    texts += (text for note in music for text in (note.part, note.syllable))
    foreign = next((text for text in texts if not text.isascii()), "")
    if foreign and is_guessed(read_bytes(path, MOST_BYTES)):
        return [f"which is not UTF-8: the letters of {shorten(foreign)!r} were guessed"]
    return []


def _note_record(note: Note) -> Fields:
    record: Fields = {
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
    for name in ("part", "syllable", "pedalled_s"):
        if value := getattr(note, name):
            record[name] = value
    if timbre := note.timbre:
        record["timbre"] = {
            "level_db": timbre.level_db,
            "envelope": base64.b64encode(timbre.envelope.tobytes()).decode(),
            "partials": timbre.filters.shape[1],
            "filters": base64.b64encode(timbre.filters.tobytes()).decode(),
        }
    return record


def _transcription(record: Fields, doubts: list[str]) -> Transcription:
    """The transcription in a record. Warnings about edited pitches are added to ``doubts``."""
    field(record, "notes", list)
    notes = each(record, "notes", "note", _note)
    names = each(record, "notes", "note", _named_pitch)
    config = field(record, "config", dict)
    if any(isinstance(value, dict | list) for value in config.values()):
        raise ValueError("config must hold single values")
    tuning_hz = number(record, "tuning_hz", LOWEST_HZ, HIGHEST_HZ)
    is_intact = _matches_receipt(record)
    if not is_intact:
        is_changed, is_from_page = is_intact is False, "corrected" in record
        notes = with_edits(notes, names, tuning_hz, is_changed, is_from_page, doubts)
    transcription = Transcription(
        tuple(sorted(notes, key=lambda note: note.onset_s)),
        _source(field(record, "source", dict)),
        field(record, "command", str),
        field(record, "method", str),
        config,
        tuning_hz,
        number(record, "stiffness", 0, 1),
    )
    return with_music(transcription, record)


def _matches_receipt(record: Fields) -> bool | None:
    """Whether a result is as a command wrote it, by the hash in its receipt. None without one."""
    receipt = record.get("written")
    if not isinstance(receipt, dict):
        return None
    rest = {key: value for key, value in record.items() if key != "written"}
    body = json.dumps(rest, separators=(",", ":")).removesuffix("}")
    return receipt.get("record_sha256") == hashlib.sha256(body.encode()).hexdigest()


def _source(record: Fields) -> Source:
    start_s = number(record, "start_s", 0, LATEST_S)
    return Source(
        None if record.get("path") is None else field(record, "path", str),
        field(record, "sha256", str),
        whole(record, "rate", LEAST_RATE, MOST_RATE),
        whole(record, "channels", 1, MOST_CHANNELS),
        start_s,
        number(record, "end_s", start_s, LATEST_S),
        whole_or_none(record, "channel", 1, MOST_CHANNELS),
    )


def _note(record: Fields) -> Note:
    onset_s = number(record, "onset_s", 0, LATEST_S)
    contour = field(record, "contour_cents", list) if "contour_cents" in record else ()
    return Note(
        onset_s,
        number(record, "offset_s", onset_s, LATEST_S),
        number(record, "frequency_hz", LOWEST_HZ, HIGHEST_HZ),
        whole(record, "pitch_midi", 0, 127),
        number(record, "confidence", 0, 1),
        whole(record, "velocity", 1, 127),
        tuple(
            number_within(cents, "contour_cents", -_MOST_CENTS, _MOST_CENTS) for cents in contour
        ),
        number(record, "transient_s", 0, LATEST_S) if "transient_s" in record else None,
        _timbre(field(record, "timbre", dict)) if "timbre" in record else None,
        text(record, "part"),
        text(record, "syllable"),
        number(record, "pedalled_s", 0, LATEST_S) if "pedalled_s" in record else 0.0,
    )


def _named_pitch(record: Fields) -> float | None:
    """The MIDI number of a note's name, if it has one."""
    if not record.get("note"):
        return None
    return number_within(parse_pitch(field(record, "note", str)), "note", 0, 127)


def _timbre(record: Fields) -> Timbre:
    partials = whole(record, "partials", 1, MOST_PARTIALS)
    filters = _level_bytes(record, "filters")
    if len(filters) % partials:
        raise ValueError(f"filters do not come in rows of {partials}")
    level_db = number(record, "level_db", -400, 300)
    return Timbre(level_db, _level_bytes(record, "envelope"), filters.reshape(-1, partials))


def _level_bytes(record: Fields, name: str) -> Steps:
    encoded = field(record, name, str)
    try:
        data = base64.b64decode(encoded, validate=True)
    except ValueError:
        raise ValueError(f"{name} is not base64") from None
    if not data:
        raise ValueError(f"{name} is empty")
    return np.frombuffer(data, np.uint8)
