"""A table as one series, or as one for each label in a column."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from gpseg.base.errors import ConfigError, InputError, warn
from gpseg.base.text import shorten
from gpseg.io.tables import cells
from gpseg.io.tables.columns import Columns, series_keys
from gpseg.io.tables.reader import MOST_COLUMNS, Row, Table, open_table
from gpseg.io.tables.times import Column, past_midnight, read_times
from gpseg.measurements.series import MOST_ROWS, Series, Times

MOST_SERIES = 10_000

_SAMPLE_CELLS, _SAMPLE_ROWS = 100_000, 3000  # columns are told apart by no more than these
_MOST_LABEL_COLUMNS = 8
_SENTINELS = (-99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999)
_MOST_FOOTER_ROWS = 20


Key = tuple[str, ...]  # a series' labels, one for each column of ``by``


@dataclass(frozen=True)
class TableOptions:
    """What the user has said about a table. A column is a heading, or a number from 1."""

    time: str | int | None = None
    value: str | int | None = None
    date_order: str | None = None
    decimal: str | None = None
    by: str | int | None = None

    def __post_init__(self) -> None:
        if self.date_order not in (None, *cells.DATE_ORDERS):
            raise ConfigError(f"date_order must be one of {', '.join(cells.DATE_ORDERS)}")
        if self.decimal not in (None, ".", ","):
            raise ConfigError("decimal must be '.' or ','")


@dataclass(frozen=True, eq=False)
class Reading:
    """A table's series, and the names of the columns that were read.

    Attributes:
        series: Each under its labels. Without ``by`` there is one, under no labels.
        others: The other columns that might have been the value, if none was named.
        is_utc: Whether the times were moved to UTC from the zones that the table gives.
    """

    series: dict[Key, Series]
    time_name: str
    value_name: str
    by_names: tuple[str, ...] = ()
    others: tuple[str, ...] = ()
    is_utc: bool = False


def read_series(path: Path, options: TableOptions) -> Reading:
    """Read a table. Raises InputError if it holds several series and ``by`` is not given."""
    table = open_table(path)
    names = [name or f"column {i}" for i, name in enumerate(table.names, 1)]
    head = list(islice(table.rows, min(_SAMPLE_ROWS, _SAMPLE_CELLS // len(names))))
    sample = [row for _, row in head if any(row) and row != table.names]
    columns = Columns(path, table, sample or [row for _, row in head])
    by = [] if options.by is None else columns.find_all(options.by)
    time, (value, *others) = _choose(path, names, columns, options, by)
    free = [i for i in range(len(names)) if i != value and i not in time.values()]
    labels = columns.labels(free)[:_MOST_LABEL_COLUMNS] if options.by is None else by

    lines, body = _body(path, table, chain(head, table.rows), time, value, labels)
    if options.by is None:
        _check_one_series(path, names, columns, [body[i] for i in time.values()], body, labels)
    column = Column(
        path, lines, table.delimiter, options.decimal or _decimal_mark(table, body[value])
    )
    values = _without_sentinels(path, column.numbers(body[value]))
    times = None
    if time:
        mark = (
            options.decimal or _decimal_mark(table, body[next(iter(time.values()))]) or column.mark
        )
        parts = {role: body[i] for role, i in time.items()}
        times = read_times(replace(column, mark=mark), parts, options.date_order)
    return Reading(
        _split(path, values, times, [body[i] for i in by], is_clock=list(time) == ["clock"]),
        " + ".join(names[i] for i in time.values()) or "row",
        names[value],
        tuple(names[i] for i in by),
        tuple(names[i] for i in others),
        "date" in time and cells.are_in_utc(body[time["date"]]),
    )


def _choose(
    path: Path, names: Sequence[str], columns: Columns, options: TableOptions, by: Sequence[int]
) -> tuple[dict[str, int], list[int]]:
    """The time's columns by role, and the columns that might be the value, the likeliest first."""
    value = None if options.value is None else columns.find(options.value)
    free = [i for i in range(len(names)) if i != value and i not in by]
    if options.time is None:
        time = columns.time(free, needs_value=value is None)
        if not time and (unread := columns.unread_time(free)) is not None:
            warn(
                f"{path}: cannot read the column {names[unread]!r} as times, so rows are counted "
                "instead; write dates as 2024-01-31 13:00, or give --time 0"
            )
    elif len(named := columns.find_all(options.time)) > 1:
        time = columns.time(named, needs_value=False)
        if len(time) < len(named):
            raise InputError(f"{path}: the columns {options.time!r} do not make one time together")
    else:
        time = {columns.role(i): i for i in named}
    if value in time.values() or {value, *time.values()} & set(by):
        raise InputError(f"{path}: the same column is given for two of the time, the value and by")
    free = [i for i in free if i not in time.values()]
    return time, columns.values(free, time) if value is None else [value]


def _body(
    path: Path,
    table: Table,
    rows: Iterable[Row],
    time: Mapping[str, int],
    value: int,
    labels: Sequence[int],
) -> tuple[list[int], dict[int, list[str]]]:
    """Each data row's line, and the wanted columns' cells, less repeated headers and a footer."""
    lines: list[int] = []
    body: dict[int, list[str]] = {i: [] for i in (*time.values(), value, *labels)}
    headed = [i + 1 for i, name in enumerate(table.names) if name]
    width = headed[-1] if headed and table.delimiter == "," else MOST_COLUMNS
    for count, (line, row) in enumerate(rows):
        if count >= 2 * MOST_ROWS or len(lines) == MOST_ROWS:
            raise InputError(f"{path}: more than the limit of {MOST_ROWS:,} rows")
        if (any(row) or len(table.names) == 1) and not (row[value] and row == table.names):
            if any(map(cells.is_number, row[width:])):
                raise InputError(
                    f"{path}, line {line}: more numbers than the header has columns; "
                    "a number with a comma in it needs quotes"
                )
            lines.append(line)
            for i, column in body.items():
                column.append(row[i])
    stop = _footer(path, lines, next(iter(body.values())))
    return lines[:stop], {i: column[:stop] for i, column in body.items()}


def _footer(path: Path, lines: Sequence[int], keys: Sequence[str]) -> int:
    """The index of the footer: the last few rows, whose ``keys`` are neither times nor numbers."""
    stop, kinds = len(keys), (cells.is_number, cells.is_date, cells.is_duration)
    while stop and not any(is_kind(keys[stop - 1]) for is_kind in kinds):
        stop -= 1
        if len(keys) - stop > _MOST_FOOTER_ROWS and keys[stop]:
            return len(keys)
    if footer := [i for i in range(stop, len(keys)) if not cells.is_missing(keys[i])]:
        shown = shorten(keys[footer[0]])
        warn(f"{path}: took line {lines[footer[0]]} ({shown!r}) and any after it for a footer")
    return stop


def _check_one_series(
    path: Path,
    names: Sequence[str],
    columns: Columns,
    time: Sequence[Sequence[str]],
    body: Mapping[int, Sequence[str]],
    labels: Sequence[int],
) -> None:
    """Refuse a table that plainly holds several series, and warn of one that may."""
    if keys := series_keys(list(zip(*time, strict=True)), {i: body[i] for i in labels}):
        count = len(set(zip(*(body[i] for i in keys), strict=True)))
        by = ",".join(names[i] for i in keys)
        raise InputError(
            f"{path}: holds {count} series, told apart by {by!r}; "
            f"give --by {by!r} to fit each, or --by 0 to average them"
        )
    for i in filter(columns.is_identifier, labels):
        if 1 < (count := len(set(body[i]))) <= len(body[i]) / 3:
            name = names[i]
            warn(f"{path}: read as one series, but {name!r} has {count} labels; see --by {name!r}")
            return


def _split(
    path: Path, values: Times, times: Times | None, by: Sequence[Sequence[str]], is_clock: bool
) -> dict[Key, Series]:
    """A series for each set of labels, in the order of the table. Very short ones are left out."""
    groups: dict[Key, list[int]] = {} if by else {(): list(range(len(values)))}
    for row, key in enumerate(zip(*by, strict=True)):
        groups.setdefault(key, []).append(row)
    if len(groups) > MOST_SERIES:
        raise InputError(f"{path}: {len(groups):,} series; the limit is {MOST_SERIES:,}")
    is_time_of_day = is_clock and times is not None and not (times >= np.timedelta64(1, "D")).any()
    found, errors = {}, []
    for key, members in groups.items():
        rows = np.array(members, np.intp)
        own = None if times is None else times[rows]
        if own is not None and is_time_of_day:
            own = past_midnight(own)
        try:
            series = Series.of(values[rows], own, ", ".join((str(path), *map(repr, key))))
        except InputError as error:
            errors.append(error)
        else:
            found[key] = replace(series, rows=rows[series.rows], is_time_of_day=is_time_of_day)
    if not found:
        raise errors[0] if errors else InputError(f"{path}: holds no rows of data")
    if errors:
        warn(f"{errors[0]}; left out {len(errors)} of the {len(groups)} series")
    return found


def _decimal_mark(table: Table, column: Sequence[str]) -> str | None:
    """The mark that the column shows, or else a point if commas part the cells."""
    return cells.shown_decimal_mark(column) or ("." if table.delimiter == "," else None)


def _without_sentinels(path: Path, values: Times) -> Times:
    """The values, with NaN for a code such as -999 where it lies far below all the others."""
    is_marked = np.isin(values, _SENTINELS)
    others = values[~is_marked & ~np.isnan(values)]
    if not is_marked.any() or not len(others):
        return values
    is_marked &= values < 2 * min(others.min(), 0)
    if is_marked.any():
        warn(f"{path}: took {values[is_marked][0]:g} to mean a missing value")
    return np.where(is_marked, np.nan, values)
