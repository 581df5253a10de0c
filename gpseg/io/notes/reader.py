"""Notes from whatever holds them: a result, a MIDI file, or a table with or without a header."""

import csv
import re
import statistics
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from gpseg.dsp.pitch import hz_to_midi, midi_to_hz
from gpseg.errors import GpsegWarning, InputError
from gpseg.io.notes.limits import HIGHEST_HZ, LATEST_S, LOWEST_HZ
from gpseg.io.notes.midi_reader import read_midi
from gpseg.io.notes.result import load_result
from gpseg.io.text import read_text, reason
from gpseg.notes import DEFAULT_VELOCITY, Note, Transcription
from gpseg.spelling import parse_number, parse_pitch, shorten

MOST_BYTES = 50_000_000

_PREAMBLE_LINES = 100
_DELIMITERS = "\t;|, "
# A comment, but not a spreadsheet's #REF!; a Markdown fence; Audacity's range of frequencies.
_REMARK = re.compile(r"#(?!N/A|[A-Z/0]+[!?])|```|\\")
_SECONDS = "(time)?(s|sec|secs|seconds)?"
_HEADINGS = {  # in lower case, letters only
    "onset": f"(onset|start|begin|time){_SECONDS}",
    "offset": f"(offset|end|stop){_SECONDS}",
    "duration": f"(duration|dur|length){_SECONDS}",
    "hz": "(frequency|freq|f)(hz)?|pitchhz|hz",
    "midi": "pitchmidi|midi(pitch|note|number)?|notenumber",
    "pitch": "pitch",
    "name": "note|notename",
    "bare": "value",
    "velocity": "velocity|vel",
}
_PITCH_COLUMNS = ("midi", "pitch", "name")  # in order of trust
_EDITED = 0.9  # semitones from the usual detuning: more than any measured note strays
_LOWEST_BARE_PITCH = 12  # a column that stays below this holds something else, such as durations
_UNCLEAR = "cannot tell the columns apart; head them onset_s, offset_s, pitch_midi or frequency_hz"

Row = Mapping[str, str]  # the cells that are not empty, by their key in _HEADINGS


def read_notes(path: Path) -> Transcription | list[Note]:
    """A whole result, or else the bare notes in order of onset. The content tells which."""
    try:
        with path.open("rb") as file:
            head = file.read(256)
    except OSError as error:
        raise InputError(f"{path}: {reason(error)}") from None
    if b"MThd\0" in head or path.suffix.lower() in (".mid", ".midi"):
        return read_midi(path)
    if head.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{") or path.suffix == ".json":
        return load_result(path)
    return read_note_table(path)


def read_note_table(path: Path) -> list[Note]:
    """The notes of a table. Without a header, its columns are onset, offset and pitch."""
    lines = [line.strip(" \xa0") for line in read_text(path, MOST_BYTES).split("\n")]
    try:
        first, delimiter, columns = _layout(lines)
        rows = dict(_rows(lines, first, delimiter, columns))
        texts = "".join(cell for row in rows.values() for cell in row.values())
        mark = "," if "," in texts and "." not in texts else "."
        if "bare" in columns:
            unit = _bare_unit(path, _numbers(rows, "bare", mark), delimiter)
            rows = {number: {**row, unit: row.get("bare", "")} for number, row in rows.items()}
    except (ValueError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None
    strongest = 1 if max(_numbers(rows, "velocity", mark), default=0) <= 1 else 127
    notes = {}
    for number, row in rows.items():
        try:
            notes[number] = _note(row, mark, strongest)
        except ValueError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
    _warn_of_edits(path, notes)
    return sorted(notes.values(), key=lambda note: note.onset_s)


def _layout(lines: Sequence[str]) -> tuple[int, str, list[str]]:
    """The index of the first line of data, the delimiter, and each column's key."""
    above = ""
    for index, line in enumerate(lines[:_PREAMBLE_LINES]):
        for delimiter in _DELIMITERS:
            columns = [_heading(cell) for cell in _split(line.lstrip("# "), delimiter)]
            has_end = {"offset", "duration"} & {*columns}
            if "onset" in columns and has_end and {"hz", "bare", *_PITCH_COLUMNS} & {*columns}:
                return index + 1, delimiter, columns
            cells = _split(line, delimiter)
            if len(cells) > 1 and all(map(_is_number, cells[:2])):
                has_other_headings = _width(_split(above, delimiter)) == _width(cells)
                if has_other_headings or not (columns := _unheaded(cells)):
                    raise ValueError(f"line {index + 1}: {_UNCLEAR}")
                return index, delimiter, columns
        if line and not _REMARK.match(line):
            above = line
    if any(line and not _REMARK.match(line) for line in lines):
        raise ValueError("no notes found: expected columns of onset, offset and pitch")
    return len(lines), ",", []


def _unheaded(cells: Sequence[str]) -> list[str]:
    """The columns of a file from mir_eval or Audacity, or of a layer from Sonic Visualiser."""
    if _width(cells) == 3:
        return ["onset", "offset", "bare"]
    if len(cells) == 5 and all(map(_is_number, cells[:4])):
        _, pitch, duration_s, level = (parse_number(cell, ".") for cell in cells[:4])
        if level <= 1 and duration_s < pitch:
            return ["onset", "bare", "duration", "velocity", ""]
    return []


def _rows(
    lines: Sequence[str], first: int, delimiter: str, columns: Sequence[str]
) -> Iterator[tuple[int, Row]]:
    """Each line of data, with its number."""
    for number, line in enumerate(lines[first:], first + 1):
        cells = _split(line, delimiter)
        if not any(cells) or _REMARK.match(cells[0]):
            continue
        if any(cells[len(columns) :]) and columns[-1]:  # Basic Pitch's last column runs on
            raise ValueError(f"line {number}: more cells than there are columns")
        yield number, {key: cell for key, cell in zip(columns, cells, strict=False) if key and cell}


def _split(line: str, delimiter: str) -> list[str]:
    if '"' in line:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(None if delimiter == " " else delimiter)
    return [cell.strip() for cell in cells]


def _width(cells: Sequence[str]) -> int:
    return sum(map(bool, cells))


def _heading(cell: str) -> str:
    word = "f" if cell.lower() in ("f0", "f0_hz") else re.sub(r"[\W_]", "", cell.lower())
    return next((key for key, pattern in _HEADINGS.items() if re.fullmatch(pattern, word)), "")


def _is_number(cell: str) -> bool:
    try:
        parse_number(cell, ".")
    except ValueError:
        return False
    return True


def _numbers(rows: Mapping[int, Row], key: str, mark: str) -> list[float]:
    return [parse_number(row[key], mark) for row in rows.values() if _is_number(row.get(key, ""))]


def _bare_unit(path: Path, values: Sequence[float], delimiter: str) -> str:
    """Whether a column of pitches is in Hz, as in mir_eval's files, or in MIDI numbers or names."""
    if values and max(values) < _LOWEST_BARE_PITCH:
        raise ValueError(_UNCLEAR)
    if not values or max(values) > 127:
        return "hz" if values else "name"
    in_hz = delimiter in "\t " and not all(value.is_integer() for value in values)
    warnings.warn(
        f"{path}: the pitches were read as {'Hz' if in_hz else 'MIDI numbers'}; if that is"
        f" wrong, head the columns onset_s, offset_s, {'pitch_midi' if in_hz else 'frequency_hz'}",
        GpsegWarning,
        stacklevel=1,
    )
    return "hz" if in_hz else "midi"


def _note(row: Row, mark: str, strongest: int) -> Note:
    """``strongest`` is the top of the scale of velocities."""

    def number(name: str, low: float, high: float) -> float:
        if not row.get(name):
            raise ValueError(f"the {name} is missing")
        value = parse_number(row[name], mark)
        if not low <= value <= high:
            what = "frequency" if name == "hz" else name
            raise ValueError(f"the {what}, {shorten(row[name])}, is not from {low:g} to {high:g}")
        return value

    onset_s = number("onset", 0, LATEST_S)
    if "duration" in row and "offset" not in row:
        offset_s = onset_s + number("duration", 0, LATEST_S - onset_s)
    else:
        offset_s = number("offset", 0, LATEST_S)
    if offset_s < onset_s:
        raise ValueError(f"the note ends at {offset_s:g} s, before it begins at {onset_s:g} s")
    pitch = _pitch(row, mark)
    if row.get("hz"):
        hz = number("hz", LOWEST_HZ, HIGHEST_HZ)
    elif pitch is None:
        raise ValueError("the pitch is missing")
    else:
        hz = float(midi_to_hz(pitch))
    semitone = min(max(round(hz_to_midi(hz) if pitch is None else pitch), 0), 127)
    strength = number("velocity", 0, strongest) / strongest if "velocity" in row else None
    velocity = DEFAULT_VELOCITY if strength is None else max(round(127 * strength), 1)
    return Note(onset_s, offset_s, hz, semitone, velocity=velocity)


def _pitch(row: Row, mark: str) -> float | None:
    text = next((row[name] for name in _PITCH_COLUMNS if row.get(name)), None)
    if text is None:
        return None
    pitch = parse_number(text, mark) if _is_number(text) else parse_pitch(text)
    if not 0 <= pitch <= 127:
        raise ValueError(f"the pitch, {pitch:g}, is no MIDI number; head Hz as frequency_hz")
    return pitch


def _warn_of_edits(path: Path, notes: Mapping[int, Note]) -> None:
    """Someone who corrects a pitch in a spreadsheet may forget the frequency beside it."""
    detunings = {line: hz_to_midi(n.frequency_hz) - n.pitch_midi for line, n in notes.items()}
    usual = statistics.median(detunings.values() or [0])
    wrong = [line for line, semitones in detunings.items() if abs(semitones - usual) > _EDITED]
    if wrong:
        warnings.warn(
            f"{path}, line {wrong[0]}: the pitch and the frequency disagree; the frequency was"
            " used, so empty its cell to use the pitch",
            GpsegWarning,
            stacklevel=1,
        )
