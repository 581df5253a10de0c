"""Formants as a table and as a record."""

import csv
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpseg.io.tables.cells import as_text
from gpseg.measurements.vowels import Formants, Interval

FORMAT_VERSION = 1

# For each of a result's arrays, its columns and their decimal places.
_ALWAYS = {
    "time_s": (("time_s",), 4),
    "f0_hz": (("f0_hz",), 1),
    "formants_hz": (("f1_hz", "f2_hz", "f3_hz"), 1),
    "bandwidths_hz": (("b1_hz", "b2_hz", "b3_hz"), 1),
}
_ON_REQUEST = {
    "points": (("point_percent",), 1),
    "intensity_db": (("intensity_db",), 1),
    "errors_hz": (("f1_error_hz", "f2_error_hz", "f3_error_hz"), 1),
    "lobanov": (("f1_z", "f2_z", "f3_z"), 3),
}
_Arrays = Mapping[str, tuple[tuple[str, ...], int]]


def write_csv(path: Path, formants: Formants) -> None:
    """One row a frame, a vowel or a point, with a column for all that the result holds."""
    columns = _printed(formants, _ALWAYS)
    if formants.is_labelled:
        columns["label"] = (as_text(interval.label) for interval in formants.intervals)
        columns["start_s"] = (f"{interval.start_s:.4f}" for interval in formants.intervals)
        columns["end_s"] = (f"{interval.end_s:.4f}" for interval in formants.intervals)
    columns |= _printed(formants, _ON_REQUEST)
    for name, texts in (("file", formants.files), ("speaker", formants.speakers)):
        if texts is not None:
            columns[name] = map(as_text, texts)
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(zip(*columns.values(), strict=True))


def to_record(formants: Formants) -> dict[str, Any]:
    """The table by columns, with null for no estimate."""
    numbers = _numbers(formants, _ALWAYS | _ON_REQUEST)
    return {
        "band_hz": round(formants.band_hz, 1),
        "columns": {name: _listed(column.round(places)) for name, column, places in numbers},
        "intervals": [vars(interval) for interval in formants.intervals],
        "is_labelled": formants.is_labelled,
    }


def from_record(record: Mapping[str, Any]) -> Formants:
    """The result that `to_record` was given, to the digits that it keeps."""
    arrays: dict[str, Any] = {}
    for field, (names, _) in (_ALWAYS | _ON_REQUEST).items():
        if names[0] in record["columns"]:
            table = np.array([record["columns"][name] for name in names], np.float64).T
            arrays[field] = table if len(names) > 1 else table[:, 0]
    intervals = tuple(Interval(**interval) for interval in record["intervals"])
    is_labelled = record.get("is_labelled", any(interval.label for interval in intervals))
    return Formants(
        **arrays, band_hz=record["band_hz"], intervals=intervals, is_labelled=is_labelled
    )


def _numbers(formants: Formants, arrays: _Arrays) -> list[tuple[str, NDArray[np.float64], int]]:
    """The name, the values and the decimal places of each column that the result has."""
    return [
        (name, column, places)
        for field, (names, places) in arrays.items()
        if (array := getattr(formants, field)) is not None
        for name, column in zip(names, array.reshape(-1, len(names)).T, strict=True)
    ]


def _printed(formants: Formants, arrays: _Arrays) -> dict[str, Iterable[str]]:
    """Each column's cells as text, under its name. NaN is an empty cell."""

    def cells(column: NDArray[np.float64], places: int) -> Iterable[str]:
        return ("" if math.isnan(x) else f"{x:.{places}f}" for x in column)

    return {name: cells(column, places) for name, column, places in _numbers(formants, arrays)}


def _listed(column: NDArray[np.float64]) -> list[float | None]:
    """A column for JSON, with None for NaN. Equal numbers share one object, to save memory."""
    distinct, places = np.unique(column, return_inverse=True)
    shared = np.array([None if math.isnan(x) else x for x in distinct.tolist()], object)
    return shared[places].tolist()
