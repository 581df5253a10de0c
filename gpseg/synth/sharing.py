"""The power of a short-time spectrum, shared out among the partials that may have made it.

A partial's power is its note's envelope times its height in the note's filter. Each round gives
every frequency bin to the partials that reach it, in proportion to what they predict there, and
refits the envelopes and filters to those shares: EM for a sum of spectra. A partial alone in its
bins gets all their power at once. Rounds matter only where partials coincide, as in an octave.

Lists of lists are laid end to end. A *row* is one note in one frame, and a *cell* is one partial
of one row.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpseg.dsp import spectrogram
from gpseg.dsp.arrays import Floats, Integers
from gpseg.dsp.sound import Signal
from gpseg.music.timbre import ENVELOPE_HOP_S, HIGHEST_PARTIAL_HZ

RATE = 16_000

_ROUNDS = 2  # more gain under 0.1 dB on mixes of recorded notes
_WINDOW_SAMPLES = 1024
_HOP_SAMPLES = round(ENVELOPE_HOP_S * RATE)
_WINDOW = spectrogram.periodic_hann(_WINDOW_SAMPLES).astype(np.float32)
_ENERGY_AFTER = np.cumsum(_WINDOW[::-1] ** 2)[::-1] / np.sum(_WINDOW**2)
_NOISE_BINS = 1.5  # what the squares of the window's response add up to
_BINS = _WINDOW_SAMPLES // 2 + 1
_TINY = np.float32(1e-12)  # of the chunk's greatest power

# How the window spreads a partial over its three nearest bins, by sixteenths of a bin.
_FRACTIONS = 16
_DISTANCES = np.arange(-1, 2)[:, None] - ((np.arange(_FRACTIONS) + 0.5) / _FRACTIONS - 0.5)
_SPREAD = (spectrogram.hann_response(_DISTANCES) ** 2 / _NOISE_BINS).astype(np.float32)


class Cells(NamedTuple):
    """One entry a cell, in order of row."""

    frame: Integers
    hz: Floats
    row: Integers
    slot: Integers  # its place in the notes' filters, laid end to end


def ragged(counts: Integers) -> tuple[Integers, Integers]:
    """For lists of these lengths laid end to end: each item's list, and its place in that list."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - starts_of(counts)[owner]


def starts_of(counts: Integers) -> Integers:
    """Where each of the lists begins."""
    return np.cumsum(counts) - counts


def power_spectra(signal: Signal, first: int, count: int) -> Floats:
    """Frames centred every 25 ms from frame ``first``. Each sums to its mean-square power."""
    frames = range(first, first + count)
    amplitudes = spectrogram.spectra(signal, frames, _WINDOW_SAMPLES, _HOP_SAMPLES)
    power = np.abs(amplitudes) ** 2 / (2 * _NOISE_BINS)
    return power.astype(np.float32, copy=False)


def coverage(since_onset_s: NDArray[Any]) -> Floats:
    """The share of a frame's energy that comes after an onset so long before its centre."""
    sample = np.rint(_WINDOW_SAMPLES // 2 - since_onset_s * RATE).clip(0, _WINDOW_SAMPLES - 1)
    return _ENERGY_AFTER[sample.astype(int)]


def share_power(spectra: Floats, cells: Cells, guess: Floats, numbers: Integers) -> Floats:
    """Each cell's power.

    Args:
        guess: For each row, its power relative to the others', to start from.
        numbers: For each slot, the number of its partial, from 1.
    """
    frame, hz, row, slot = cells
    scale = max(spectra.max(), np.float32(1e-30))
    place = (np.minimum(hz, HIGHEST_PARTIAL_HZ) * (_WINDOW_SAMPLES / RATE) + 0.5).clip(1, None)
    nearest = place.astype(np.intp)
    bins = frame * _BINS + nearest + np.arange(-1, 2)[:, None]
    spread = _SPREAD.take((place * _FRACTIONS).astype(np.intp) & (_FRACTIONS - 1), axis=1)
    spread *= hz <= HIGHEST_PARTIAL_HZ
    offered = spectra.ravel().take(bins) / scale * spread
    row_starts = np.flatnonzero(np.diff(row, prepend=-1))

    def shares(predicted: Floats) -> Floats:
        claimed = np.full(spectra.size, _TINY**2)
        np.add.at(claimed, bins.ravel(), (spread * predicted).ravel())
        return predicted * (offered / claimed.take(bins)).sum(axis=0)

    power = shares(guess.take(row) * (1 / numbers**2).astype(np.float32).take(slot))
    for _ in range(_ROUNDS):
        envelope = np.add.reduceat(power, row_starts) + _TINY
        heights = _smooth(np.bincount(slot, power, len(numbers)) + _TINY, numbers)
        power = shares(envelope.take(row) * heights.take(slot))
    return power * scale


def _smooth(heights: NDArray[Any], numbers: Integers) -> Floats:
    """Filters that sum to 1, drawn towards each partial's neighbours.

    Without this, the data could not say whether a lower note's even partials are its own or those
    of a note an octave up.
    """
    is_first = numbers == 1
    is_last = np.roll(is_first, -1)
    below = np.where(is_first, heights, np.roll(heights, 1))
    above = np.where(is_last, heights, np.roll(heights, -1))
    heights = np.sqrt(heights * np.sqrt(below * above))
    totals = np.add.reduceat(heights, np.flatnonzero(is_first))
    return (heights / totals[np.cumsum(is_first) - 1]).astype(np.float32)
