"""A text table or a workbook as rows of cells, with its header found and its titles left out."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import cache
from itertools import chain, islice
from pathlib import Path

from gpseg.base.errors import InputError, warn
from gpseg.io.tables import cells
from gpseg.io.text import decode, read_bytes

MOST_TABLE_BYTES = 100_000_000
MOST_COLUMNS = 2000

_MOST_UNPACKED_BYTES = 4 * MOST_TABLE_BYTES
_SHEET_EPOCH = datetime(1899, 12, 31)
_SAMPLE_ROWS = 300  # the layout is told from the first rows
_DATA = ("number", "date", "clock")  # the kinds of cell that are not text
_DELIMITERS = ("\t", ";", "|", ",", " ")  # a tie goes to the one least likely to be in a cell
_SPACED_CELL = re.compile(
    r'"([^"]*)"|(\S+(?: \d\d?:\d\d\S*(?: [AaPp][Mm]\b)?(?: (?:UTC|[A-Z]{2,3}T)\b)?)?)'
)
# A spreadsheet's #DIV/0! is no comment. Audacity's line of a label's frequencies is one.
_COMMENT = re.compile(r'\s*"?(#(?![\w/]+[!?]|N/A)|//|%|\\\t)')

Row = tuple[int, list[str]]  # the line's number, from 1, and its cells


@dataclass(frozen=True)
class Table:
    """A table that can be read through once.

    Attributes:
        names: Each column's heading, or an empty string.
        kinds: What most of each column holds: ``number``, ``date``, ``clock`` or ``text``.
        delimiter: Empty for a workbook, and for a single column.
        rows: From the first row of data on, each as wide as ``names`` at least.
    """

    names: list[str]
    kinds: list[str]
    delimiter: str
    rows: Iterator[Row]


def open_table(path: Path) -> Table:
    """Find a table's layout. The kind of file is told from its content."""
    data = read_bytes(path, MOST_TABLE_BYTES)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or encrypted Excel file; save it as .xlsx or .csv")
    if data.startswith(b"PK\x03\x04"):
        return _lay_out(path, _sheet_rows(path, data), "", {})
    text = decode(data, str(path))
    comments: dict[int, str] = {}
    head = list(islice(filter(str.strip, _lines(text, comments)), _SAMPLE_ROWS))
    stated = re.fullmatch(r'"?sep=(.)"?\s*', head[0]) if head else None
    delimiter = stated[1] if stated and stated[1] in _DELIMITERS else _delimiter(path, head)
    return _lay_out(path, _text_rows(path, _lines(text, {}), delimiter), delimiter, comments)


def _lines(text: str, comments: dict[int, str]) -> Iterator[str]:
    """The lines, with each comment put in ``comments`` and replaced by an empty string."""
    for number, match in enumerate(re.finditer(r".*\n|.+", text), 1):
        if mark := _COMMENT.match(match[0]):
            comments[number] = match[0][mark.end() :]
        yield "" if mark else match[0]


def _text_rows(path: Path, lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    """The lines split into cells. With no ``delimiter``, each line is one cell."""
    if delimiter in ("", " "):
        for number, line in enumerate(lines, 1):
            if line and delimiter:
                found = islice(_SPACED_CELL.finditer(line), MOST_COLUMNS + 1)
                yield number, [cell[2] or cell[1] for cell in found]
            elif line:
                yield number, [line.strip().strip('"')]
        return
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    first = 1
    try:
        for row in reader:
            if reader.line_num - first > 2:  # a cell of a few lines is a note; more is a mistake
                raise csv.Error
            yield first, [cell.strip() for cell in row[: MOST_COLUMNS + 1]]
            first = reader.line_num + 1
    except csv.Error:
        raise InputError(f"{path}, line {first}: a quote is left open, or a cell is huge") from None


def _delimiter(path: Path, lines: list[str]) -> str:
    """The delimiter that gives most rows with two cells of data, or failing that with one."""
    kind = cache(_kind)

    def score(delimiter: str) -> tuple[int, int]:
        rows = chain.from_iterable(_text_rows(path, [line[:2000]], delimiter) for line in lines)
        counts = [sum(kind(cell) in _DATA for cell in row[:20]) for _, row in rows]
        return sum(count > 1 for count in counts), sum(count > 0 for count in counts)

    scores = {delimiter: score(delimiter) for delimiter in ("", *_DELIMITERS)}
    best = max(scores, key=lambda delimiter: scores[delimiter])
    if best == "," and scores[""][1] >= scores[","][1]:  # "3,14": two cells, or one?
        firsts = [line.partition(",")[0] for line in lines if kind(line.strip()) == "number"]
        is_headed = kind(lines[0].strip()) == "text"
        # A header shows how many columns there are. Without one, times would not repeat.
        is_one_column = "," not in lines[0] if is_headed else len(set(firsts)) < len(firsts)
        if is_one_column:
            return ""
    return best


def _sheet_rows(path: Path, data: bytes) -> Iterator[Row]:
    """The first visible sheet that holds anything. Formulas give their saved values."""
    import openpyxl

    try:
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
        if sum(member.file_size for member in members) > _MOST_UNPACKED_BYTES:
            raise InputError(f"{path}: unpacks past the limit of {_MOST_UNPACKED_BYTES / 1e6:g} MB")
        with warnings.catch_warnings(action="ignore"):  # of styles that do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        for sheet in sheets:
            sheet.reset_dimensions()  # some writers state them wrongly
        sheets = [s for s in sheets if any(map(any, s.iter_rows(max_row=50, values_only=True)))]
        if len(sheets) > 1:
            message = f"{path}: read the sheet {sheets[0].title!r}, the first of {len(sheets)}"
            warn(message)
        clocks: set[int] = set()
        for number, row in enumerate(sheets[0].iter_rows(values_only=True) if sheets else (), 1):
            clocks |= {i for i, cell in enumerate(row) if isinstance(cell, time)}
            texts = [
                _sheet_text(cell, i in clocks) for i, cell in enumerate(row[: MOST_COLUMNS + 1])
            ]
            if not (texts and _COMMENT.match(texts[0])):
                yield number, texts
    except InputError:
        raise
    except Exception as error:  # zip, zlib, XML and openpyxl each have their own
        raise InputError(f"{path}: not an .xlsx workbook, or a damaged one") from error


def _sheet_text(cell: object, has_clock: bool) -> str:
    """A cell as text. In a column of clock times, hours past 24 arrive as dates early in 1900."""
    if has_clock and isinstance(cell, datetime) and cell - _SHEET_EPOCH < timedelta(days=60):
        cell = cell - _SHEET_EPOCH
    return "" if cell is None else str(cell).strip()


def _lay_out(path: Path, rows: Iterator[Row], delimiter: str, comments: dict[int, str]) -> Table:
    """Find the kinds of the columns, the first row of data and the header, from the first rows."""
    sample: list[Row] = []
    for line, row in rows:
        if len(row) > MOST_COLUMNS:
            raise InputError(f"{path}: more than the limit of {MOST_COLUMNS} columns")
        if any(row) or (sample and len(sample[-1][1]) == 1):  # in one column, a blank is a gap
            sample.append((line, row))
        if len(sample) == _SAMPLE_ROWS:
            break
    kind = cache(_kind)
    kinds = _column_kinds([row for _, row in sample], kind)
    if set(kinds) <= {"text"}:
        raise InputError(f"{path}: holds no column of numbers")
    first = _first_data_row([list(map(kind, row)) for _, row in sample], kinds)
    above = [row for _, row in sample[:first] if any(row)]
    remarks = [text for line, text in comments.items() if line < sample[first][0] and text.strip()]
    commented = [row for _, row in _text_rows(path, remarks[-1:], delimiter)]
    names = _header(above, len(kinds), delimiter) or _header(commented, len(kinds), " ")
    names = [" ".join(name.split()) for name in names] + [""] * (len(kinds) - len(names))
    body = chain(sample[first:], rows)
    padded = ((line, row + [""] * (len(kinds) - len(row))) for line, row in body)
    return Table(names[: len(kinds)], kinds, delimiter, padded)


def _kind(cell: str) -> str:
    """``number``, ``date``, ``clock``, ``text``, or nothing for a missing value."""
    if cells.is_missing(cell):
        return ""
    if cells.is_number(cell):
        return "number"
    return "clock" if cells.is_duration(cell) else "date" if cells.is_date(cell) else "text"


def _column_kinds(rows: Sequence[list[str]], kind: Callable[[str], str]) -> list[str]:
    """What each column mostly holds, in the rows with data. A title may hold a number too."""
    kinds = [list(map(kind, row)) for row in rows]
    kinds = [row for row in kinds if set(row) & set(_DATA)]
    later = kinds[len(kinds) // 2 : -1]  # clear of any title, and of a footer
    width = max(map(len, later or kinds), default=0)
    counts = [Counter(row[i] for row in kinds if i < len(row)) for i in range(width)]
    likeliest = [max((*_DATA, "text"), key=count.__getitem__) for count in counts]
    return [name if count[name] else "text" for name, count in zip(likeliest, counts, strict=True)]


def _first_data_row(rows: list[list[str]], kinds: list[str]) -> int:
    """Where the data begin, from each cell's kind. A row with a slip in it is still data."""
    columns = [i for i, kind in enumerate(kinds) if kind != "text"]
    found = [[row[i] for i in columns if i < len(row)] for row in rows]
    whole = [kinds[i] for i in columns]

    def begins_well(i: int) -> bool:
        return next(filter(None, found[i]), "text") != "text" and len(rows[i]) >= min(len(kinds), 2)

    last = len(rows) - 1
    sure = (i for i in range(last) if found[i] == whole or (begins_well(i) and begins_well(i + 1)))
    first = next(sure, last)
    # A row under a full header is data if it holds any number at all.
    is_headed = (
        first > 1 and len(rows[first - 2]) == len(kinds) and set(found[first - 2]) == {"text"}
    )
    if is_headed and len(rows[first - 1]) == len(kinds) and "number" in found[first - 1]:
        first -= 1
    while first and "text" not in rows[first - 1]:  # a row cut short, or a gap
        first -= 1
    return first


def _header(above: list[list[str]], width: int, delimiter: str) -> list[str]:
    """The headings among the rows above the data: not a title over them, nor units under them."""
    if delimiter == " ":  # only the count of words tells a header from a title
        return next((row for row in above[::-1][:2] if len(row) == width), [])
    # Of the last two rows, the upper wins if it is as full, unless there is only one column.
    header: list[str] = []
    for row in above[::-1][:2]:
        if sum(map(bool, row)) >= max(sum(map(bool, header)), (width + 1) // 2):
            header = row if width > 1 or not header else header
    return header
