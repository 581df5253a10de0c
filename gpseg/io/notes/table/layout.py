"""Where a table's rows begin, how their cells are parted, and what its headings mean."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from gpseg.base.text import parse_number, parse_pitch, shorten

TIMES = ("onset", "offset", "duration")
UNCLEAR = "cannot tell the columns apart; head them onset_s, offset_s, pitch_midi or frequency_hz"

_PREAMBLE_LINES = 100
_DELIMITERS = "\t;|, "
# A comment, but not a spreadsheet's #REF!; a Markdown fence; Audacity's range of frequencies.
_REMARK = re.compile(r"#(?!N/A|[A-Z/0]+[!?])|```|\\")
_RULE = re.compile(r"(?=.*---)[-:|+ ]+$")  # under a Markdown table's header
_UNITS = {  # best first. The last four cannot be turned into seconds from the table alone.
    "s": "s|secs?|seconds?",
    "ms": "ms|msecs?|millis|milliseconds?",
    "": "",
    "samples": "samples?",
    "frames": "frames?",
    "ticks": "ticks?|divs?",
    "beats": "beats?|quarters?",
}
_HEADINGS = {  # in lower case, letters only; the better spellings of a column first
    "onset": ("(note)?(onset|start|begin)", "time|noteon"),
    "offset": ("(note)?(offset|end|stop)", "noteoff"),
    "duration": ("(note)?(duration|dur|length)",),
    "hz": ("(frequency|freq|f)(hz)?|pitchhz|hz",),
    "midi": ("pitchmidi|midi(pitch|note|number)?|notenumber", "pitch"),
    "name": ("note|notename|pitchname",),
    "bare": ("value",),  # a pitch whose unit, Hz or MIDI number, must be told from its values
    "velocity": ("velocity|vel",),
    "confidence": ("confidence",),
    "part": ("part(name)?", "track(name)?", "voice", "instrument"),
}
_MUSICNET = "start_time,end_time,instrument,note,start_beat,end_beat,note_value"
_MUSICNET_RATE = 44_100


@dataclass
class Layout:
    """Where a table's data are, and what each column holds.

    Attributes:
        first: The index of the first line of data.
        columns: The place of each column that is read, by its key in `_HEADINGS`.
        width: The most cells that a row may fill, if that is known.
        seconds: The seconds in one unit of each column of times, if the headings tell.
        doubts: What was assumed, for a warning.
    """

    first: int
    delimiter: str
    columns: dict[str, int] = field(default_factory=dict)
    width: int | None = None
    seconds: dict[str, float] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)

    def rows(self, lines: Sequence[str]) -> Iterator[tuple[int, list[str]]]:
        """The cells of each line of data, with the line's number."""
        for number, line in enumerate(lines[self.first :], self.first + 1):
            cells = _split(line, self.delimiter)
            if any(cells) and not _REMARK.match(cells[0]) and not _RULE.match(line):
                yield number, cells


def find_layout(lines: Sequence[str]) -> Layout:
    """Find the header or, failing that, the first row of data. Then ``columns`` is left empty.

    Raises ValueError if the table is not one of notes.
    """
    above = ""
    for index, line in enumerate(lines[:_PREAMBLE_LINES]):
        for delimiter in _DELIMITERS:
            if layout := _headed(lines, index, delimiter):
                return layout
            cells = _split(line, delimiter)
            if len(cells) > 1 and all(map(is_pitch, cells[:2])):
                has_other_headings = _width(_split(above, delimiter)) == _width(cells)
                if has_other_headings or _width(cells[:3]) < 3:
                    raise ValueError(f"line {index + 1}: {UNCLEAR}")
                return Layout(index, delimiter)
            is_spoilt_row = len(cells) > 2 and all(map(is_number, cells[1:3]))
            if is_spoilt_row and delimiter != " " and not _REMARK.match(line):
                raise ValueError(f"line {index + 1}: {shorten(cells[0])!r} is not a number")
        if line and not _REMARK.match(line):
            above = line
    if any(line and not _REMARK.match(line) for line in lines):
        raise ValueError("no notes found: expected columns of onset, offset and pitch")
    return Layout(len(lines), ",")


def is_number(cell: str) -> bool:
    """Whether a cell is a plain number, with either decimal mark."""
    try:
        parse_number(cell, ".")
    except ValueError:
        return False
    return True


def is_pitch(cell: str) -> bool:
    """True for a number, and for a note's name."""
    try:
        parse_pitch(cell)
    except ValueError:
        return is_number(cell)
    return True


def _headed(lines: Sequence[str], index: int, delimiter: str) -> Layout | None:
    """The layout, if this line is a header with an onset, an end and a pitch."""
    cells = _split(lines[index].lstrip("#% "), delimiter)
    meanings = enumerate(map(_meaning, cells))
    ranked = sorted((meaning, place) for place, meaning in meanings if meaning)
    layout, units = Layout(index + 1, delimiter), {}
    for (_, key, unit), place in ranked:
        if key not in layout.columns:
            layout.columns[key], units[key] = place, unit
    keys = layout.columns.keys()
    if not (
        "onset" in keys and keys & {"offset", "duration"} and keys & {"hz", "midi", "name", "bare"}
    ):
        return None
    counts = [key for key in TIMES if units.get(key, "") not in ("s", "ms", "")]
    if keys >= set(TIMES) and counts in (["offset"], ["duration"]):  # the other end will do
        del layout.columns[counts.pop()]
    if counts:
        raise ValueError(
            f"the column {shorten(cells[layout.columns[counts[0]]])!r} counts {units[counts[0]]},"
            " whose length the table does not give; convert the times to seconds"
        )
    if stated := next((units[key] for key in TIMES if key in keys and units[key]), ""):
        # A column of times that names no unit has that of the first which does.
        layout.seconds = {k: 1e-3 if (units[k] or stated) == "ms" else 1 for k in keys & TIMES}
    # An unknown last column may run on over many cells, as Basic Pitch's pitch bends do.
    layout.width = len(cells) if _meaning(cells[-1]) else None
    _, row = next(layout.rows(lines), (0, cells))
    if len(row) == 1:  # Onsets and Frames writes its header with commas, and its rows with tabs
        layout.delimiter = next((d for d in _DELIMITERS if len(_split(row[0], d)) > 2), delimiter)
    elif ",".join(cells) == _MUSICNET and "".join(row[:2]).isdigit():
        layout.seconds = dict.fromkeys(TIMES, 1 / _MUSICNET_RATE)
        layout.doubts.append("its times were read as samples at 44.1 kHz, as MusicNet's are")
    return layout


def _meaning(heading: str) -> tuple[tuple[int, int], str, str] | None:
    """A heading's rank among those for the same column, the column's key, and its unit."""
    word = re.sub(r"[\W_]", "", heading.lower())
    word = {"f0": "f", "f0hz": "f", "frame": "timeframe"}.get(word, word)
    for key, spellings in _HEADINGS.items():
        for rank, spelling in enumerate(spellings):
            if key not in TIMES:
                if re.fullmatch(spelling, word):
                    return (0, rank), key, ""
            elif found := re.fullmatch(f"(?:{spelling})(?:time)?(?:in)?(?P<unit>.*)", word):
                for place, (unit, pattern) in enumerate(_UNITS.items()):
                    if re.fullmatch(pattern, found["unit"]):
                        is_plural = found["unit"] == "s" and heading.lower().isalpha()  # "onsets"
                        return (place, rank), key, "" if is_plural else unit
    return None


def _split(line: str, delimiter: str) -> list[str]:
    if '"' in line:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(None if delimiter == " " else delimiter)
    return [cell.strip() for cell in cells] or [""]


def _width(cells: Sequence[str]) -> int:
    return sum(map(bool, cells))
