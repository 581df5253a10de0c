"""The notes of a table, with a warning for whatever had to be assumed."""

import csv
import math
import re
import statistics
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from gpseg.base.errors import InputError, warn
from gpseg.base.text import parse_number, parse_pitch, parse_time, shorten
from gpseg.dsp.pitch import hz_to_midi
from gpseg.io.notes.limits import HIGHEST_HZ, LATEST_S, LOWEST_HZ
from gpseg.io.notes.pitches import Stated, settle
from gpseg.io.notes.table.layout import TIMES, Layout, find_layout, is_number, is_pitch
from gpseg.io.notes.table.unheaded import LONGEST_LIKELY_S, name_columns
from gpseg.io.tables.cells import from_text
from gpseg.io.text import decode, is_guessed, read_bytes
from gpseg.music.notes import DEFAULT_VELOCITY, Note

MOST_BYTES = 50_000_000

_LONGEST_CREDIBLE_S = 60  # a table whose typical note is longer must say that it is in seconds
_TEXTBOOK_SEMITONES = 0.01  # a frequency this near to a semitone at A = 440 Hz was looked up
# A row in which every quotation mark belongs to a whole quoted cell.
_QUOTED_ROW = re.compile(
    r'^(?:[^"\n]*+(?<![^,;\t\n])"[^"]*+(?:""[^"]*+)*+"(?![^,;\t\n]))++[^"\n]*+$', re.MULTILINE
)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_WHOLE = re.compile(r"\d+([.,]0*)?")

Row = dict[str, str]  # the cells that are not empty, by their column's key


def read_table(path: Path) -> list[Note]:
    """The notes in order of onset, each with its part if the table has a column of them."""
    data = read_bytes(path, MOST_BYTES)
    lines = _lines(decode(data, str(path)))

    def located(message: object) -> str:
        return f"{path}{',' if str(message).startswith('line ') else ':'} {message}"

    try:
        layout = find_layout(lines)
        rows, mark = _rows(layout, lines)
        notes = _notes(layout, rows, mark)
    except (ValueError, csv.Error) as error:
        raise InputError(located(error)) from None
    foreign = next((r["part"] for r in rows.values() if not r.get("part", "").isascii()), "")
    if foreign and is_guessed(data):
        layout.doubts.append(f"it is not UTF-8, so a part's name was guessed: {shorten(foreign)!r}")
    for doubt in layout.doubts:
        warn(located(doubt))
    return sorted(notes, key=lambda note: note.onset_s)


def _lines(text: str) -> list[str]:
    """The text as one line a row.

    A row with line breaks in a quoted cell is joined, and empty lines after it keep the numbering.
    """

    def joined(row: re.Match[str]) -> str:
        return row[0].replace("\n", " ") + "\n" * row[0].count("\n")

    text = _QUOTED_ROW.sub(joined, text) if '"' in text else text
    return [line.strip(" \xa0") for line in text.split("\n")]


def _rows(layout: Layout, lines: Sequence[str]) -> tuple[dict[int, Row], str]:
    """The rows by their line's number, and the decimal mark."""
    cells = dict(layout.rows(lines))
    places = [place for key, place in layout.columns.items() if key != "part"] or range(3)
    mark = _decimal_mark([row[at] for row in cells.values() for at in places if at < len(row)])
    if cells and not layout.columns:
        name_columns(layout, list(cells.values()), mark)
        if layout.columns["bare"] == 0:  # aubio writes a line of one cell where a silence starts
            cells = {line: row for line, row in cells.items() if any(row[1:])}
    rows = {}
    for line, row in cells.items():
        if layout.width and any(row[layout.width :]):
            raise ValueError(f"line {line}: more cells than there are columns")
        rows[line] = {k: row[at] for k, at in layout.columns.items() if at < len(row) and row[at]}
    return rows, mark


def _decimal_mark(cells: Sequence[str]) -> str:
    """The decimal mark of most numbers, leaving aside those such as 1,250 that could be either."""
    marked = [cell for cell in cells if "," in cell or "." in cell]
    clear = [cell for cell in marked if not _THOUSANDS.fullmatch(cell)] or marked
    commas = sum(cell.rfind(",") > cell.rfind(".") for cell in clear)
    return "," if 2 * commas > len(clear) else "."


def _notes(layout: Layout, rows: Mapping[int, Row], mark: str) -> list[Note]:
    if not layout.seconds:
        _check_seconds(layout, rows, mark)
    _name_pitches(layout, rows, mark)
    full_velocity = 1 if max(_numbers(rows, "velocity", mark), default=0) <= 1 else 127
    spans, pitches, velocities = {}, {}, {}
    for line, row in rows.items():
        with _on_line(line):
            spans[line] = _span(row, mark, layout.seconds)
            pitches[line] = _stated(row, mark)
            velocities[line] = DEFAULT_VELOCITY
            if "velocity" in row:
                strength = _number(row, "velocity", mark, 0, full_velocity) / full_velocity
                velocities[line] = max(round(127 * strength), 1)
    return [
        Note(
            *spans[line],
            *pitch,
            _confidence(rows[line], mark),
            velocities[line],
            part=from_text(rows[line].get("part", "")),
        )
        for line, pitch in settle(pitches, layout.doubts).items()
    ]


@contextmanager
def _on_line(line: int) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"line {line}: {error}") from None


def _numbers(rows: Mapping[int, Row], key: str, mark: str) -> list[float]:
    return [parse_number(row[key], mark) for row in rows.values() if is_number(row.get(key, ""))]


def _check_seconds(layout: Layout, rows: Mapping[int, Row], mark: str) -> None:
    """Doubt or refuse times that name no unit, if as seconds they make notes too long."""
    lengths = []
    for row in rows.values():
        with suppress(KeyError, ValueError):
            onset = parse_time(row["onset"], mark)
            end = parse_time(row.get("offset") or row["duration"], mark)
            lengths.append(end - onset if "offset" in row else end)
    typical = statistics.median(lengths or [0])
    are_counts = all(_WHOLE.fullmatch(row.get(key, "0")) for row in rows.values() for key in TIMES)
    doubt = (
        f"in seconds a typical note would last {typical:g} s, so the times may be milliseconds,"
        " samples, frames or ticks; head them onset_s and offset_s, or onset_ms and offset_ms"
    )
    if typical > _LONGEST_CREDIBLE_S:
        raise ValueError(doubt)
    if typical > LONGEST_LIKELY_S / (4 if are_counts else 1):
        layout.doubts.append(doubt)


def _name_pitches(layout: Layout, rows: Mapping[int, Row], mark: str) -> None:
    """File a ``bare`` column's cells under their unit, and drop a ``note`` column of remarks."""
    if "bare" in layout.columns and not layout.columns.keys() & {"hz", "midi"}:
        unit = _bare_unit(layout, _numbers(rows, "bare", mark))
        for row in rows.values():
            if "bare" in row:
                row[unit if is_number(row["bare"]) else "midi"] = row["bare"]
    if layout.columns.keys() & {"hz", "midi"}:
        names = [row["name"] for row in rows.values() if "name" in row]
        could_be_pitch = _is_name if "midi" in layout.columns else is_pitch
        if 2 * sum(map(could_be_pitch, names)) < len(names):  # remarks, or a count of the notes
            for row in rows.values():
                row.pop("name", None)


def _is_name(text: str) -> bool:
    return is_pitch(text) and not is_number(text)


def _bare_unit(layout: Layout, values: Sequence[float]) -> str:
    """Whether a column of pitches is in Hz, as in mir_eval's and Tony's files, or MIDI numbers."""
    place, are_whole = layout.columns["bare"], all(value.is_integer() for value in values)
    if not values or max(values) > 127:
        return "hz"
    in_hz = not are_whole and (place == 1 or (place == 2 and layout.delimiter in "\t "))
    if place or not are_whole:  # aubio's are always MIDI numbers
        layout.doubts.append(
            f"the pitches were read as {'Hz' if in_hz else 'MIDI numbers'}; if that is wrong,"
            f" head their column {'pitch_midi' if in_hz else 'frequency_hz'}, and the times"
            f" onset_s and {'offset_s' if 'offset' in layout.columns else 'duration_s'}"
        )
    return "hz" if in_hz else "midi"


def _number(row: Row, key: str, mark: str, low: float, high: float) -> float:
    if key not in row:
        raise ValueError(f"the {key} is missing")
    value = (parse_time if key in TIMES else parse_number)(row[key], mark)
    if not low <= value <= high:
        what = "frequency" if key == "hz" else key
        raise ValueError(f"the {what}, {shorten(row[key])}, is not from {low:g} to {high:g}")
    return value


def _span(row: Row, mark: str, seconds: Mapping[str, float]) -> tuple[float, float]:
    """A row's onset and offset in seconds, given the ``seconds`` in a unit of each column."""

    def time_s(key: str, latest_s: float = LATEST_S) -> float:
        unit_s = seconds.get(key, 1.0)
        return _number(row, key, mark, 0, latest_s / unit_s) * unit_s

    onset_s = time_s("onset")
    if "duration" in row and "offset" not in row:
        return onset_s, onset_s + time_s("duration", LATEST_S - onset_s)
    if (offset_s := time_s("offset")) < onset_s:
        raise ValueError(f"the note ends at {offset_s:g} s, before it begins at {onset_s:g} s")
    return onset_s, offset_s


def _stated(row: Row, mark: str) -> Stated:
    def pitch(key: str) -> float | None:
        if (text := row.get(key)) is None:
            return None
        value = parse_number(text, mark) if is_number(text) else parse_pitch(text)
        if not 0 <= value <= 127:
            raise ValueError(f"the pitch, {value:g}, is no MIDI number; head Hz as frequency_hz")
        return value

    hz = _number(row, "hz", mark, LOWEST_HZ, HIGHEST_HZ) if "hz" in row else None
    is_typed = hz is not None and abs(math.remainder(hz_to_midi(hz), 1)) < _TEXTBOOK_SEMITONES
    return Stated(pitch("midi"), pitch("name"), hz, is_typed)


def _confidence(row: Row, mark: str) -> float:
    """A row's confidence, or 1 if it has none from 0 to 1. Other programs use other scales."""
    try:
        return _number(row, "confidence", mark, 0, 1)
    except ValueError:
        return 1.0
