"""Formants as a table, as a record and as pictures."""

import csv
import math
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpseg.io.backdrop import draw_backdrop, spectrogram
from gpseg.io.picture import ACCENT, picture
from gpseg.sound import Signal
from gpseg.spelling import shorten
from gpseg.vowels import Formants, VowelSpectra

FORMAT_VERSION = 1
COLUMNS = ("time_s", "f0_hz", "f1_hz", "f2_hz", "f3_hz", "b1_hz", "b2_hz", "b3_hz")

_COLOURS = {"F0": "#1f77b4", "F1": ACCENT, "F2": "#f0a000", "F3": "#1fa05a"}
_BROAD_WINDOW_S = 0.006  # short enough to blur the harmonics and show the formants
_MOST_LABELS = 80
_MOST_FRAMES = 20_000  # to draw: many times the picture's width
_RANGE_DB = 80


def write_csv(path: Path, formants: Formants, labelled: bool) -> None:
    """One row a frame or a vowel. ``labelled`` adds each interval's label and times."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(COLUMNS + ("label", "start_s", "end_s") * labelled)
        for i, (time_s, *measures) in enumerate(map(np.ndarray.tolist, _table(formants))):
            row = [f"{time_s:.4f}", *("" if math.isnan(hz) else f"{hz:.1f}" for hz in measures)]
            if labelled:
                interval = formants.intervals[i]
                row += _as_text(interval.label), f"{interval.start_s:.4f}", f"{interval.end_s:.4f}"
            writer.writerow(row)


def to_record(formants: Formants) -> dict[str, Any]:
    """The table by columns, with null for no estimate."""
    columns = {
        name: _listed(column.round(1 if name.endswith("hz") else 4))
        for name, column in zip(COLUMNS, _table(formants).T, strict=True)
    }
    intervals = [vars(interval) for interval in formants.intervals]
    return {"band_hz": round(formants.band_hz, 1), "columns": columns, "intervals": intervals}


def write_tracks(
    path: Path, formants: Formants, measured: Formants, signal: Signal, start_s: float, title: str
) -> None:
    """A track over the spectrogram of a signal from ``start_s``, and any ``measured`` vowels."""
    length_s = max(len(signal), 1) / signal.rate
    edges = np.linspace(0, length_s, 1401), np.linspace(0, formants.band_hz, 251)
    with picture(path, title, (14, 6)) as figure:
        axes = figure.subplots()
        extent = start_s, start_s + length_s, 0, formants.band_hz
        draw_backdrop(axes, spectrogram(signal, *edges, _BROAD_WINDOW_S), extent)
        drawn = _table(formants)[:: 1 + len(formants.time_s) // _MOST_FRAMES]
        for column, (name, colour) in enumerate(_COLOURS.items(), 1):
            axes.plot(drawn[:, 0], drawn[:, column], color=colour, lw=2, label=name)
            if measured.intervals:
                axes.plot(measured.time_s, _table(measured)[:, column], "o", color=colour, mec="k")
        for interval in measured.intervals if len(measured.intervals) <= _MOST_LABELS else ():
            place = interval.middle_s, 0.95 * formants.band_hz
            axes.annotate(shorten(interval.label, 12), place, ha="center", parse_math=False)
        axes.set(xlim=extent[:2], ylim=extent[2:], xlabel="time (s)", ylabel="frequency (Hz)")
        figure.legend(loc="outside right center", reverse=True)


def write_vowel(path: Path, vowel: Formants, spectra: VowelSpectra, title: str) -> None:
    """One vowel's spectrum, with the fit and linear prediction over it."""
    heard, fitted, predicted = (
        10 * np.log10(power + 1e-30) for power in (spectra.heard, spectra.fitted, spectra.predicted)
    )
    with picture(path, title, (10, 5)) as figure:
        axes = figure.subplots()
        axes.plot(spectra.frequency_hz, heard, color="0.6", lw=1, label="spectrum")
        axes.plot(spectra.frequency_hz, predicted, "--", color=_COLOURS["F0"], label="LPC")
        axes.plot(spectra.frequency_hz, fitted, color=_COLOURS["F1"], lw=2, label="gpseg")
        top = heard.max() + 15
        for number, hz in enumerate(vowel.formants_hz[0], 1):
            axes.axvline(hz, color=_COLOURS["F1"], lw=0.7, ls=":")
            axes.annotate(f" F{number} {hz:.0f}", (hz, top - 4 * number))
        axes.set(xlim=(0, vowel.band_hz), ylim=(top - _RANGE_DB, top))
        axes.set(xlabel="frequency (Hz)", ylabel="level (dB)")
        axes.legend(loc="upper right")


def _table(formants: Formants) -> NDArray[np.float64]:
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
