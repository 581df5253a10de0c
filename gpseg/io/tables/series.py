"""Two columns of a table as a series: which they are, and what their cells mean."""

import math
import re
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np

from gpseg.errors import ConfigError, GpsegWarning, InputError
from gpseg.io.tables import cells
from gpseg.io.tables.reader import MOST_COLUMNS, Table, open_table
from gpseg.series import MOST_ROWS, Series, Times
from gpseg.spelling import shorten, suggestion

T = TypeVar("T")

_TIME_NAME = re.compile(
    r"(date|time|year|yr|month|day|period|week|quarter)s?\b|t$|date ?time|timestamp"
)
_NOT_A_VALUE = re.compile(r"(id|index|row|year|month|day|hour|decimal( ?(date|year))?|unnamed.*)$")
_ANNUAL_NAMES = ("j-d", "annual", "ann")  # the mean, in a table with a column a month
_SENTINELS = (-99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999)
_MOST_FOOTER_ROWS = 20


@dataclass(frozen=True)
class TableOptions:
    """What the user has said about a table. A column is a heading, or a number from 1."""

    time: str | int | None = None
    value: str | int | None = None
    date_order: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if self.date_order not in (None, *cells.DATE_ORDERS):
            raise ConfigError(f"date_order must be one of {', '.join(cells.DATE_ORDERS)}")
        if self.decimal not in (None, ".", ","):
            raise ConfigError("decimal must be '.' or ','")


def read_series(path: Path, options: TableOptions) -> tuple[Series, str, str]:
    """The series, and the names of its time and its value."""
    table = open_table(path)
    time_columns, value_column = _choose_columns(path, table, options)
    lines, time_cells, value_cells = _body(path, table, time_columns, value_column)
    column = _Column(path, lines, table.delimiter, options.decimal or _mark(table, value_cells))
    values = _without_sentinels(path, column.numbers(value_cells))
    times = None
    if time_columns:
        is_dated = table.kinds[time_columns[0]] == "date" or len(time_columns) > 1
        if is_dated or _are_compact_dates(time_cells):
            times = column.dates(time_cells, options.date_order)
        else:
            mark = options.decimal or _mark(table, time_cells) or column.mark
            times = _Column(path, lines, table.delimiter, mark).numbers(time_cells)
            if table.names[time_columns[0]].casefold() == "date":
                times = _from_serial_days(times)
    names = [name or f"column {i}" for i, name in enumerate(table.names, 1)]
    time_name = " + ".join(names[i] for i in time_columns) or "row"
    return Series.of(values, times, str(path)), time_name, names[value_column]


def _choose_columns(path: Path, table: Table, options: TableOptions) -> tuple[list[int], int]:
    """The time's columns (none, one, or such as year and month), and the value's."""
    names = [name.casefold().replace("_", " ") for name in table.names]
    value = None if options.value is None else _find(path, table, options.value)
    usable = [i for i, kind in enumerate(table.kinds) if kind != "text" and i != value]
    numeric = [i for i in usable if table.kinds[i] == "number"]
    dated = [i for i in usable if table.kinds[i] == "date"]
    if options.time is not None:
        is_row = str(options.time) == "0" and "0" not in names
        time = [] if is_row else [_find(path, table, options.time)]
    elif dated:
        time = dated[:2] if [names[i] for i in dated[:2]] == ["date", "time"] else dated[:1]
    elif {"year", "month"} <= set(names):
        time = [names.index(part) for part in ("year", "month", "day") if part in names]
    elif len(numeric) >= (2 if value is None else 1):
        time = ([i for i in numeric if _TIME_NAME.match(names[i])] or numeric)[:1]
    else:
        time = []
    if value is None:
        rest = [i for i in numeric if i not in time]
        annual = [i for i in rest if names[i] in _ANNUAL_NAMES and "jan" in names]
        plain = [i for i in rest if names[i] and not _NOT_A_VALUE.match(names[i])]
        if not rest:
            raise InputError(f"{path}: holds times, but no column of values")
        value = (annual or plain or rest)[0]
    if value in time:
        raise InputError(f"{path}: the time and the value are the same column")
    return time, value


def _find(path: Path, table: Table, wanted: str | int) -> int:
    for fold in (str, str.casefold) if isinstance(wanted, str) else ():
        with suppress(ValueError):
            return list(map(fold, table.names)).index(fold(" ".join(str(wanted).split())))
    if re.fullmatch(r"\d{1,9}", str(wanted)) and 1 <= int(wanted) <= len(table.names):
        return int(wanted) - 1
    listed = shorten(", ".join(repr(name) for name in table.names if name), 150)
    choices = f"a number from 1 to {len(table.names)}" + (listed and f", or one of {listed}")
    hint = suggestion(str(wanted), table.names) or f"; give {choices}"
    raise InputError(f"{path}: no column {wanted!r}{hint}")


def _body(
    path: Path, table: Table, time: Sequence[int], value: int
) -> tuple[list[int], list[str], list[str]]:
    """Each data row's line, time and value. A repeated header and a footer are left out."""
    lines: list[int] = []
    times: list[str] = []
    values: list[str] = []
    joint = " " if time and table.kinds[time[0]] == "date" else "-"
    headed = [i + 1 for i, name in enumerate(table.names) if name]
    width = headed[-1] if headed and table.delimiter == "," else MOST_COLUMNS
    for count, (line, row) in enumerate(table.rows):
        if count >= 2 * MOST_ROWS or len(lines) == MOST_ROWS:
            raise InputError(f"{path}: more than the limit of {MOST_ROWS:,} rows")
        if (any(row) or len(table.names) == 1) and not (row[value] and row == table.names):
            if any(map(cells.is_number, row[width:])):
                raise InputError(
                    f"{path}, line {line}: more numbers than the header has columns; "
                    "a number with a comma in it needs quotes"
                )
            lines.append(line)
            times.append(joint.join(row[i] for i in time))
            values.append(row[value])
    keys = times if time else values
    stop = len(keys)
    while stop and not (cells.is_number(keys[stop - 1]) or cells.is_date(keys[stop - 1])):
        stop -= 1
        if len(keys) - stop > _MOST_FOOTER_ROWS and keys[stop]:
            return lines, times, values
    if footer := [i for i in range(stop, len(keys)) if not cells.is_missing(keys[i])]:
        shown = shorten(keys[footer[0]])
        message = f"{path}: took line {lines[footer[0]]} ({shown!r}) and any after it for a footer"
        warnings.warn(message, GpsegWarning, stacklevel=1)
    return lines[:stop], times[:stop], values[:stop]


def _mark(table: Table, column: Sequence[str]) -> str | None:
    return cells.shown_decimal_mark(column) or ("." if table.delimiter == "," else None)


def _are_compact_dates(column: Sequence[str]) -> bool:
    """Whether all are like 20240131, or 202401."""
    compact = re.compile(r"(1[6-9]|2[01])\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])?")
    return bool(column) and all(map(compact.fullmatch, column))


def _from_serial_days(days: Times) -> Times:
    """Dates, if these look like a spreadsheet's counts of days between 1927 and 2119."""
    if not (len(days) and ((days > 10_000) & (days < 80_000)).all()):
        return days
    return np.datetime64("1899-12-30", "s") + (days * 86_400).round().astype("timedelta64[s]")


def _day_first(column: Sequence[str]) -> bool:
    """Whether a column that fits no order is nearer to day first, for the sake of the message."""
    return any(re.match(r"(1[3-9]|[23]\d)\D", cell) for cell in column)


def _without_sentinels(path: Path, values: Times) -> Times:
    """A value such as -999 is a mark for "missing" where it lies far below all the others."""
    is_marked = np.isin(values, _SENTINELS)
    others = values[~is_marked & ~np.isnan(values)]
    if not is_marked.any() or not len(others):
        return values
    is_marked &= values < 2 * min(others.min(), 0)
    if is_marked.any():
        message = f"{path}: took {values[is_marked][0]:g} to mean a missing value"
        warnings.warn(message, GpsegWarning, stacklevel=1)
    return np.where(is_marked, np.nan, values)


@dataclass(frozen=True)
class _Column:
    """Reads a column's cells, and names the line of one that it cannot."""

    path: Path
    lines: Sequence[int]
    delimiter: str
    mark: str | None

    def numbers(self, column: Sequence[str]) -> Times:
        mark = self.mark
        if mark is None and self.delimiter == ";" and any("," in cell for cell in column):
            mark = ","  # which is why the file has semicolons
        return np.array(self._each(column, lambda cell: cells.number(cell, mark), math.nan))

    def dates(self, column: Sequence[str], order: str | None) -> Times:
        """Without an order, the one that fits every cell; day first if the dates have dots."""
        readings: list[list[datetime | None]] = []
        errors: list[InputError] = []
        is_dotted = any(re.match(r"\d\d?\.\d\d?\.", cell) for cell in column[:10])
        is_year_first = any(cell[:4].isdecimal() for cell in column[:10])
        for tried in [order] if order else cells.DATE_ORDERS:
            if readings and (is_dotted or is_year_first or tried == "ymd"):
                break
            try:
                readings.append(self._each(column, partial(cells.date, order=tried), None))
            except InputError as error:
                errors.append(error)
        if not readings:
            raise errors[0 if order or _day_first(column) else 1]
        for line, cell, one, other in zip(
            self.lines, column, readings[0], readings[-1], strict=True
        ):
            if one != other:
                raise InputError(
                    f"{self.path}, line {line}: day and month are ambiguous in {cell!r}; "
                    "give --date-order dmy or mdy"
                )
        return np.array(readings[0], "datetime64[us]")

    def _each(self, column: Sequence[str], parse: Callable[[str], T], missing: T) -> list[T]:
        parsed = []
        for line, cell in zip(self.lines, column, strict=True):
            try:
                parsed.append(missing if cells.is_missing(cell) else parse(cell))
            except ValueError as error:
                remedy = ", or give --decimal" if "ambiguous" in str(error) else ""
                raise InputError(f"{self.path}, line {line}: {error}{remedy}") from None
        return parsed
