"""Cues from the spectrum itself, at the places of the candidate's partials."""

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.poly.notes.amplitudes import FLOOR
from gpseg.poly.notes.cues.surroundings import AFTER, BEFORE, Surroundings
from gpseg.poly.notes.dictionary import TUNINGS

_DEEPEST = 0.002  # of a loud frame's peak: the floor of the unwhitened spectrum
_FULL_RISE = 1.5  # nepers: a partial that rises further says no more
_SETTLED = (2, 7)  # frames
_ASIDE = (2, 4)  # bands: past a partial's own peak, and past a neighbour's
_SKIRT = 3  # bands from a steady partial to where it has faded


def partial_rise(s: Surroundings) -> Floats:
    """How much the partials that are the pitch's own grow across the onset."""
    return s.over_own_partials(np.clip(_growth(s), 0, _FULL_RISE))


def greatest_rise(s: Surroundings) -> Floats:
    """The most that any of the first four partials grows."""
    return (_growth(s) * s.is_heard)[:, :4].max(axis=1)


def least_rise(s: Surroundings) -> Floats:
    """The least that any of the first three partials grows."""
    return np.where(s.is_heard, _growth(s), np.inf)[:, :3].min(axis=1).clip(-2, 3)


def partial_level(s: Surroundings) -> Floats:
    """The height of the spectrum at the pitch's partials, whoever owns them."""
    return s.over_partials(np.log(s.heights))


def unexplained(s: Surroundings) -> Floats:
    """How far the spectrum at the pitch's partials exceeds the model without that pitch."""
    return s.over_partials(np.log(s.heights / s.others))


def missing_fundamental(s: Surroundings) -> Floats:
    """Negative if the fundamental is weaker than the template says.

    The notes of a chord can pass for the partials of a bass note that nobody played.
    """
    height = s.chunk.dictionary.matrix[s.pitch * TUNINGS + TUNINGS // 2, s.partial_bands[:, 0]]
    return np.minimum(np.log(s.heights[:, 0] / (s.level(AFTER) * s.reference * height + FLOOR)), 0)


def splash(s: Surroundings) -> Floats:
    """How much the partials widen at the onset, as a sinusoid does that starts abruptly."""

    def skirt(span: tuple[int, int]) -> Floats:
        sides = (s.at_partials(s.chunk.magnitudes, span, side) for side in (-_SKIRT, _SKIRT))
        return np.log(np.minimum(*sides) + _DEEPEST)

    widening = skirt((-1, 1)) - (skirt((-6, -3)) + skirt((3, 6))) / 2
    return s.over_partials(widening) + s.over_own_partials(widening)


def prominence(s: Surroundings) -> Floats:
    """How far the partials stand above the bands on either side."""
    return s.over_partials(standing(s, s.chunk.spectrum, FLOOR))


def raw_prominence(s: Surroundings) -> Floats:
    """The same, in the spectrum as it was measured."""
    return s.over_partials(standing(s, s.chunk.magnitudes, _DEEPEST))


def standing(s: Surroundings, spectrum: Floats, floor: float) -> Floats:
    """(candidates, partials): the height of each over the higher of the valleys beside it."""
    below, above = (
        np.minimum(*(s.at_partials(spectrum, _SETTLED, side * bands) for bands in _ASIDE))
        for side in (-1, 1)
    )
    return np.log((s.at_partials(spectrum, _SETTLED) + floor) / (np.maximum(below, above) + floor))


def _growth(s: Surroundings) -> Floats:
    after, before = (s.at_partials(s.chunk.magnitudes, span) + _DEEPEST for span in (AFTER, BEFORE))
    return np.log(after / before)
