"""Formant tracks over a spectrogram, and one vowel's spectrum with its fit."""

from pathlib import Path

import numpy as np

from gpseg.base.text import shorten
from gpseg.dsp.arrays import Floats
from gpseg.dsp.sound import Signal
from gpseg.io.plots.backdrop import draw_backdrop, spectrogram
from gpseg.io.plots.picture import ACCENT, picture
from gpseg.measurements.vowels import Formants, VowelSpectra

_COLOURS = {"F0": "#1f77b4", "F1": ACCENT, "F2": "#f0a000", "F3": "#1fa05a"}
_BROAD_WINDOW_S = 0.006  # short enough to blur the harmonics and show the formants
_MOST_LABELS = 80
_MOST_FRAMES = 20_000  # to draw: many times the picture's width
_RANGE_DB = 80


def plot_tracks(
    path: Path,
    measured: Formants,
    title: str = "",
    track: Formants | None = None,
    signal: Signal | None = None,
    start_s: float = 0.0,
) -> None:
    """Formants against time: a track as lines, and vowels as dots.

    Behind them go the ``track`` that the vowels were taken from, and the spectrogram of a signal
    that begins at ``start_s``, if these are given.
    """
    track = track if measured.intervals else measured
    with picture(path, title, (14, 6)) as figure:
        axes = figure.subplots()
        if signal is not None:
            length_s = max(len(signal), 1) / signal.rate
            edges = np.linspace(0, length_s, 1401), np.linspace(0, measured.band_hz, 251)
            extent = start_s, start_s + length_s, 0, measured.band_hz
            draw_backdrop(axes, spectrogram(signal, *edges, _BROAD_WINDOW_S), extent)
            axes.set_xlim(extent[:2])
        for number, (name, colour) in enumerate(_COLOURS.items()):
            if track is not None:
                line = _times_and_hz(track, number)[:, :: 1 + len(track.time_s) // _MOST_FRAMES]
                axes.plot(*line, color=colour, lw=2, label=name)
            if measured.intervals:
                label = name if track is None else None
                axes.plot(*_times_and_hz(measured, number), "o", color=colour, mec="k", label=label)
        intervals = dict.fromkeys(measured.intervals)
        if len(intervals) <= _MOST_LABELS:
            for interval in intervals:
                place = interval.middle_s, 0.95 * measured.band_hz
                axes.annotate(shorten(interval.label, 12), place, ha="center", parse_math=False)
        axes.set(ylim=(0, measured.band_hz), xlabel="time (s)", ylabel="frequency (Hz)")
        figure.legend(loc="outside right center", reverse=True)


def _times_and_hz(formants: Formants, number: int) -> Floats:
    """The times and the frequencies of formant ``number``, or of F0 for 0, as (2, rows)."""
    hz = formants.formants_hz[:, number - 1] if number else formants.f0_hz
    return np.array([formants.time_s, hz])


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
