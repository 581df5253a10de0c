"""Formant tracks over a spectrogram, and one vowel's spectrum with its fit."""

from pathlib import Path

import numpy as np

from gpseg.io.plots.backdrop import draw_backdrop, spectrogram
from gpseg.io.plots.picture import ACCENT, picture
from gpseg.io.tables.formants import as_table
from gpseg.sound import Signal
from gpseg.spelling import shorten
from gpseg.vowels import Formants, VowelSpectra

_COLOURS = {"F0": "#1f77b4", "F1": ACCENT, "F2": "#f0a000", "F3": "#1fa05a"}
_BROAD_WINDOW_S = 0.006  # short enough to blur the harmonics and show the formants
_MOST_LABELS = 80
_MOST_FRAMES = 20_000  # to draw: many times the picture's width
_RANGE_DB = 80


def plot_tracks(
    path: Path, formants: Formants, measured: Formants, signal: Signal, start_s: float, title: str
) -> None:
    """A track over the spectrogram of a signal from ``start_s``, and any ``measured`` vowels."""
    length_s = max(len(signal), 1) / signal.rate
    edges = np.linspace(0, length_s, 1401), np.linspace(0, formants.band_hz, 251)
    with picture(path, title, (14, 6)) as figure:
        axes = figure.subplots()
        extent = start_s, start_s + length_s, 0, formants.band_hz
        draw_backdrop(axes, spectrogram(signal, *edges, _BROAD_WINDOW_S), extent)
        drawn = as_table(formants)[:: 1 + len(formants.time_s) // _MOST_FRAMES]
        for column, (name, colour) in enumerate(_COLOURS.items(), 1):
            axes.plot(drawn[:, 0], drawn[:, column], color=colour, lw=2, label=name)
            if measured.intervals:
                axes.plot(
                    measured.time_s, as_table(measured)[:, column], "o", color=colour, mec="k"
                )
        for interval in measured.intervals if len(measured.intervals) <= _MOST_LABELS else ():
            place = interval.middle_s, 0.95 * formants.band_hz
            axes.annotate(shorten(interval.label, 12), place, ha="center", parse_math=False)
        axes.set(xlim=extent[:2], ylim=extent[2:], xlabel="time (s)", ylabel="frequency (Hz)")
        figure.legend(loc="outside right center", reverse=True)


def plot_vowel(path: Path, vowel: Formants, spectra: VowelSpectra, title: str) -> None:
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
