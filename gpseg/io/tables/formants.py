"""Formants as a table and as a record."""

import csv
import math
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpseg.vowels import Formants

FORMAT_VERSION = 1
COLUMNS = ("time_s", "f0_hz", "f1_hz", "f2_hz", "f3_hz", "b1_hz", "b2_hz", "b3_hz")


def write_csv(path: Path, formants: Formants, labelled: bool) -> None:
    """One row a frame or a vowel. ``labelled`` adds each interval's label and times."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(COLUMNS + ("label", "start_s", "end_s") * labelled)
        for i, (time_s, *measures) in enumerate(map(np.ndarray.tolist, as_table(formants))):
            row = [f"{time_s:.4f}", *("" if math.isnan(hz) else f"{hz:.1f}" for hz in measures)]
            if labelled:
                interval = formants.intervals[i]
                row += _as_text(interval.label), f"{interval.start_s:.4f}", f"{interval.end_s:.4f}"
            writer.writerow(row)


def to_record(formants: Formants) -> dict[str, Any]:
    """The table by columns, with null for no estimate."""
    columns = {
        name: _listed(column.round(1 if name.endswith("hz") else 4))
        for name, column in zip(COLUMNS, as_table(formants).T, strict=True)
    }
    intervals = [vars(interval) for interval in formants.intervals]
    return {"band_hz": round(formants.band_hz, 1), "columns": columns, "intervals": intervals}


def as_table(formants: Formants) -> NDArray[np.float64]:
    """The measurements as one array, with a column for each of `COLUMNS`."""
    return np.c_[formants.time_s, formants.f0_hz, formants.formants_hz, formants.bandwidths_hz]


def _listed(column: NDArray[np.float64]) -> list[float | None]:
    """Equal numbers share one object, or an hour's lists would outweigh its analysis."""
    distinct, places = np.unique(column, return_inverse=True)
    return np.array([None if math.isnan(x) else x for x in distinct.tolist()], object)[
        places
    ].tolist()


def _as_text(label: str) -> str:
    """A label that a spreadsheet would run as a formula gets the apostrophe that stops it."""
    return f"'{label}" if len(label) > 1 and label[0] in "=+-@" else label
