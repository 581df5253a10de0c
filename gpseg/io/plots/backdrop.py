"""A spectrogram to draw results over. Its cost grows with its pixels, not with the samples."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from gpseg.base.text import note_name
from gpseg.base.threads import thread_map
from gpseg.dsp.pitch import midi_to_hz
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import spectra
from gpseg.music.notes import CONCERT_A_HZ

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ROWS_PER_SEMITONE = 4
BLACK = 1.25  # the shade that would be drawn black: the loudest is grey, so that marks stand out
_SEMITONES_AN_INCH = 16  # up to this density there is room to name E and G as well as C

_PITCH_WINDOW_S = 0.128
_RANGE_DB = 50  # from white to black
_MOST_FRAMES = 4  # averaged into one column
_COLUMNS_AT_ONCE = 128

Shades = NDArray[np.float32]  # (rows from low to high, columns), from 0 (quiet) to 1 (loud)


def spectrogram(
    signal: Signal, times_s: NDArray[Any], edges_hz: NDArray[Any], window_s: float
) -> Shades:
    """The greatest power in each cell of a grid, given by the edges of its columns and rows.

    Times count from the signal's first sample. The shades do not depend on its gain.
    """
    length = round(window_s * signal.rate)
    size = 2 << (length - 1).bit_length()
    bins = np.rint(np.minimum(edges_hz * size / signal.rate, size // 2)).astype(int)
    frames = int(np.clip(np.diff(times_s).max() / window_s * 2, 1, _MOST_FRAMES))
    centres_s = times_s[:-1, None] + np.diff(times_s)[:, None] * (np.arange(frames) + 0.5) / frames
    centres = np.rint(centres_s * signal.rate).astype(int)

    def columns(first: int) -> NDArray[np.float32]:
        mine = centres[first : first + _COLUMNS_AT_ONCE].ravel().tolist()
        heights = np.abs(spectra(signal, mine, length, 1, size))
        power = heights.reshape(-1, frames, size // 2 + 1).mean(axis=1) ** 2
        return np.maximum.reduceat(power, bins, axis=1)[:, :-1].T

    chunks = thread_map(columns, range(0, len(centres), _COLUMNS_AT_ONCE))
    power = np.concatenate(list(chunks), axis=1)
    power /= max(np.quantile(power.max(axis=0), 0.95), 1e-30)
    shades = np.log10(np.maximum(power, 1e-30, out=power), out=power)
    shades *= 10 / _RANGE_DB
    shades += 1
    return shades.clip(0, 1, out=shades)


def pitch_spectrogram(
    signal: Signal,
    times_s: NDArray[Any],
    lowest: int,
    highest: int,
    tuning_hz: float = CONCERT_A_HZ,
) -> Shades:
    """A `spectrogram` with `ROWS_PER_SEMITONE` for each MIDI number from lowest to highest."""
    edges = np.linspace(lowest - 0.5, highest + 0.5, (highest - lowest + 1) * ROWS_PER_SEMITONE + 1)
    return spectrogram(signal, times_s, midi_to_hz(edges, tuning_hz), _PITCH_WINDOW_S)


def draw_backdrop(axes: "Axes", shades: Shades, extent: tuple[float, float, float, float]) -> None:
    """Fill (left, right, bottom, top) in greys, light enough for coloured marks to stand out."""
    axes.imshow(
        shades, "Greys", vmin=0, vmax=BLACK, origin="lower", aspect="auto", extent=extent,
        interpolation_stage="data",
    )  # fmt: skip


def label_pitches(axes: "Axes", lowest: int, highest: int) -> None:
    """Make the vertical axis one of MIDI numbers, named as notes."""
    inches = axes.bbox.height / axes.figure.dpi
    steps = (0, 4, 7) if highest - lowest <= _SEMITONES_AN_INCH * inches else (0,)
    ticks = [pitch for pitch in range(lowest, highest + 1) if pitch % 12 in steps]
    axes.set_yticks(ticks, [note_name(pitch) for pitch in ticks])
    axes.set_ylim(lowest - 0.5, highest + 0.5)
