"""A dictionary beside the spectrogram that it denoises (Abdallah and Plumbley, figs. 3 and 4)."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from gpseg.base.text import note_name
from gpseg.dsp.pitch import hz_to_midi
from gpseg.io.plots.picture import ACCENT, picture
from gpseg.measurements.dictionary import Denoising, Dictionary

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RANGE_DB = 40  # from white to black
_TICKS_HZ = (200, 500, 1000, 2000, 4000)


def plot_dictionary(
    path: Path, dictionary: Dictionary, denoising: Denoising, start_s: float, end_s: float
) -> None:
    """The atoms in order of pitch, then the recording as observed and as rebuilt from them."""
    pitched = dictionary.pitches_hz > 0
    order = np.argsort(np.where(pitched, dictionary.pitches_hz, np.inf), kind="stable")
    atoms = dictionary.atoms[order]
    with picture(path, "Sparse coding", (14, 7.5)) as figure:
        panels = figure.subplot_mosaic("ao;ar", width_ratios=(2, 3))
        _draw(panels["a"], atoms / atoms.max(axis=1, keepdims=True), dictionary, 0, len(atoms))
        _label_atoms(panels["a"], dictionary.pitches_hz[order])
        panels["a"].set_title(f"{pitched.sum()} pitched and {(~pitched).sum()} unpitched atoms")
        _draw(panels["o"], denoising.observed, dictionary, start_s, end_s)
        panels["o"].set_title("observed")
        _draw(panels["r"], denoising.rebuilt, dictionary, start_s, end_s)
        panels["r"].set(title="denoised", xlabel="time (s)")


def _draw(
    axes: "Axes", power: NDArray[np.floating], dictionary: Dictionary, left: float, right: float
) -> None:
    """``power`` has a row for each column of the picture, and is black at 1."""
    bands_hz = dictionary.bands_hz
    decibels = 10 * np.log10(np.maximum(power.T, 1e-20))
    extent = left, right, -0.5, len(bands_hz) - 0.5
    axes.imshow(
        decibels, "Greys", vmin=-_RANGE_DB, vmax=0, origin="lower", aspect="auto", extent=extent
    )
    axes.set_yticks(np.interp(_TICKS_HZ, bands_hz, np.arange(len(bands_hz))), map(str, _TICKS_HZ))
    axes.set_ylabel("Hz")


def _label_atoms(axes: "Axes", pitches_hz: NDArray[np.floating]) -> None:
    """Name about ten of the pitched atoms, which come first, and rule off the others."""
    pitches = np.rint(hz_to_midi(pitches_hz[pitches_hz > 0])).astype(int).tolist()
    places = range(0, len(pitches), len(pitches) // 10 + 1)
    axes.set_xticks([place + 0.5 for place in places], [note_name(pitches[i]) for i in places])
    axes.axvline(len(pitches), color=ACCENT, linewidth=1)
    axes.set_xlabel("atom, by the pitch found for it")
