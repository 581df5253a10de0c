"""The files that ``fit-formants`` can write."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gpseg.base import progress
from gpseg.batch.formats import Format
from gpseg.commands.formants.selection import Selection
from gpseg.dsp.arrays import Floats
from gpseg.formants.analysis import Analysis
from gpseg.formants.model import HOP, RATE
from gpseg.io.audio.recording import Recording
from gpseg.io.audio.wav import write_wav
from gpseg.io.plots.formants import plot_tracks, plot_vowel
from gpseg.io.plots.vowel_chart import plot_chart
from gpseg.io.tables.formants import write_csv
from gpseg.measurements.vowels import Formants


@dataclass(frozen=True, eq=False)
class Measured:
    """A result, and what its pictures and its sound are made from."""

    formants: Formants
    analysis: Analysis
    recording: Recording
    selection: Selection


def _table(path: Path, measured: Measured) -> None:
    write_csv(path, measured.formants)


def _chart(path: Path, measured: Measured) -> None:
    plot_chart(path, measured.formants, Path(measured.recording.name).name)


def _picture(path: Path, measured: Measured) -> None:
    formants, analysis = measured.formants, measured.analysis
    signal, title = measured.recording.mono(RATE), Path(measured.recording.name).name
    is_one_row = measured.selection.is_one_vowel and formants.points is None
    if is_one_row and np.isfinite(formants.f0_hz[0]):
        plot_vowel(path, formants, analysis.spectra(signal, formants.intervals[0]), title)
    else:
        plot_tracks(path, formants, title, analysis.track(), signal, analysis.start_s)


def _comparison(path: Path, measured: Measured) -> None:
    """The original on the left and the fit on the right."""
    signal, frames = measured.recording.mono(RATE), measured.analysis.sound()
    starts = range(0, len(signal), HOP)

    def blocks() -> Iterator[Floats]:
        for start, fitted in progress.track(zip(starts, frames, strict=False), len(starts)):
            yield np.c_[signal.read(start, start + HOP), fitted][: len(signal) - start]

    write_wav(path, blocks(), RATE, 2, "FLOAT")


FORMATS = {
    "csv": Format(".formants.csv", _table, is_text=True),
    "png": Format(".formants.png", _picture),
    "wav": Format(".formants.wav", _comparison),
    "chart": Format(".formants.chart.png", _chart),
}
