"""The thesis's periodic templates (section 2.2.1), as the analysis window and the bands show them.

Every semitone has three templates, a little flat, in tune and a little sharp, and a few broad ones
stand for noise.
"""

import math
from dataclasses import dataclass, replace
from functools import cache, cached_property, reduce

import numpy as np

from gpseg.dsp.arrays import TINY, Floats, Integers
from gpseg.dsp.pitch import midi_to_hz, partial_hz
from gpseg.dsp.spectrogram import hann_response
from gpseg.models.templates import Template
from gpseg.poly.notes import bands

# All are fitted, whatever range is asked for: else a sound outside it is forced on one inside.
PITCHES = range(21, 109)
TUNINGS = 3
PARTIALS = 28

_ROLL_OFF = 0.5  # partial h has h to this power less amplitude than the thesis gives it
_FAINT_FROM = 16  # and falls faster from this partial, unless its filter says otherwise
_NOISE_TEMPLATES = 6
_LINE_BINS = 6  # a partial's main lobe and first side lobes
_WIDEST_SPREAD = 1 / 3  # semitones: beyond it a neighbour's templates are nearer


@dataclass(frozen=True, eq=False)
class Dictionary:
    """The templates of a range of pitches.

    Attributes:
        spread: How flat and sharp the outer templates are, in semitones.
        partials_hz: (pitches, tunings, partials).
        heights: The amplitude of each partial, in the same shape.
        line_bands: The few bands that each partial touches, along a fourth axis.
        lines: The magnitude that a partial of unit amplitude has in those bands.
    """

    spread: float
    partials_hz: Floats
    heights: Floats
    line_bands: Integers
    lines: Floats

    @property
    def pitched(self) -> int:
        """How many of the matrix's rows are notes. The rest are noise."""
        return len(self.heights) * TUNINGS

    @cached_property
    def matrix(self) -> Floats:
        """(templates, bands), each row of unit length."""
        count = len(bands.centres_hz())
        values = self.heights[..., None] * self.lines
        notes = np.bincount(self._cells.ravel(), values.ravel(), self.pitched * count)
        slots = np.linspace(0, _NOISE_TEMPLATES - 1, count) - np.arange(_NOISE_TEMPLATES)[:, None]
        rows = np.vstack([notes.reshape(-1, count), np.maximum(1 - abs(slots), 0)])
        return (rows / (np.linalg.norm(rows, axis=1, keepdims=True) + TINY)).astype(np.float32)

    def by_tuning(self, amplitudes: Floats) -> list[Floats]:
        """From (frames, templates) to (frames, pitches) for the flat, in tune and sharp ones."""
        return [amplitudes[:, first : self.pitched : TUNINGS] for first in range(TUNINGS)]

    def levels(self, amplitudes: Floats) -> Floats:
        """From (frames, templates) to (frames, pitches), whatever the tuning."""
        return reduce(np.add, self.by_tuning(amplitudes))

    def by_partial(self, values: Floats) -> Floats:
        """Values for (note templates, bands), weighted by each partial's share of its template.

        The result is (pitches, partials), summed over the tunings.
        """
        return np.einsum("ptnb,ptnb->pn", values.take(self._cells), self._shares)

    def filtered(self, gains: Floats) -> "Dictionary":
        """With each partial's height multiplied by ``gains``, (pitches, partials)."""
        return replace(self, heights=self.heights * gains[:, None, :])

    @cached_property
    def _cells(self) -> Integers:
        """The place of each of the `lines` in the flattened matrix."""
        rows = np.arange(self.pitched).reshape(-1, TUNINGS, 1, 1)
        return rows * len(bands.centres_hz()) + self.line_bands

    @cached_property
    def _shares(self) -> Floats:
        shares = self.heights[..., None] * self.lines
        return shares / (np.sqrt((shares**2).sum(axis=(2, 3), keepdims=True)) + TINY)


def build(template: Template, pitches: range, tuning_hz: float, stiffness: float) -> Dictionary:
    """The dictionary of a family of templates, on strings of the given stiffness."""
    spread = _spread(template.alpha)
    detunings = spread * np.linspace(-1, 1, TUNINGS)
    fundamental_hz = midi_to_hz(np.array(pitches)[:, None] + detunings, tuning_hz)[..., None]
    numbers = np.arange(1, PARTIALS + 1)
    partials_hz = partial_hz(fundamental_hz, numbers, stiffness)
    heights = np.sqrt(template.partial_power(numbers, fundamental_hz)) * numbers**-_ROLL_OFF
    heights /= np.hypot(1, (numbers / _FAINT_FROM) ** 2)
    return Dictionary(spread, partials_hz, heights, *_lines(partials_hz))


def _spread(alpha: float) -> float:
    """How far a note may be out of tune, in semitones: the full width of the fundamental's peak.

    Equation 13 falls to half its height 1 / (2π √α) of the fundamental either side of a harmonic.
    """
    return min(12 * math.log2(1 + 1 / (math.pi * math.sqrt(alpha))), _WIDEST_SPREAD)


def _lines(partials_hz: Floats) -> tuple[Integers, Floats]:
    """The bands around each partial, and its magnitude in them. Zero above the top band."""
    line_bands, shares = _pooled_lines()
    centre = partials_hz / bands.BIN_HZ
    lowest = np.clip(centre.astype(int) + 1 - _LINE_BINS // 2, 0, len(shares) - 1)
    offsets = ((lowest - centre)[..., None] + np.arange(_LINE_BINS)).astype(np.float32)
    power = hann_response(offsets) ** 2 * (centre < len(bands.pooling()))[..., None]
    return line_bands[lowest], np.sqrt((power[..., None, :] @ shares[lowest])[..., 0, :])


@cache
def _pooled_lines() -> tuple[Integers, Floats]:
    """For the `_LINE_BINS` bins from each bin: the bands that they feed, and by what shares."""
    pooling = bands.pooling()
    bins = np.arange(len(pooling) - _LINE_BINS + 1)[:, None] + np.arange(_LINE_BINS)
    first = np.minimum(bands.place(bins[:, :1] * bands.BIN_HZ), pooling.shape[1] - _LINE_BINS - 1)
    line_bands = first.astype(int) + np.arange(_LINE_BINS + 1)
    return line_bands, pooling[bins[:, :, None], line_bands[:, None, :]]
