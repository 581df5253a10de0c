"""An amplitude for every template in every frame, and a filter for every pitch.

The Gaussian energy of a spectrum x under a model v (thesis, eq. 45) is, but for a constant, the
Itakura-Saito divergence Σ x/v - log(x/v) - 1. The thesis gives a chord one amplitude; here each
template has its own, found by multiplicative updates. The energy is taken on magnitudes rather
than powers, which makes it more forgiving of a partial that is too loud.
"""

import numpy as np

from gpseg.base.threads import quiet_map
from gpseg.dsp.arrays import TINY, Floats, split
from gpseg.dsp.banded import Banded, band_order
from gpseg.poly.notes.dictionary import TUNINGS, Dictionary
from gpseg.poly.notes.levels import reference_level, subharmonic_levels, transposed

FLOOR = 0.015  # of a loud frame's peak: added to spectrum and model, so that less does not count

_BLOCK = 216  # frames whose arrays fit in the processor's cache together
_LEAST = 1e-7  # an amplitude can still grow back from here, and never becomes subnormal
_ROUGHLY_RIGHT = 4  # the round from which a fit with a given start is counted
_MOST_STEP = 3.0  # the most by which a step of an outdated size may raise or lower an amplitude
_SURE_LEVEL = 0.15  # of the reference level: a pitch this clear of its rivals is half believed
_PRIOR_WEIGHT = 20.0  # what the template's own height counts for, against the frames' evidence
_REGISTER = 12  # semitones: pitches about this near share what is learned of their partials
_FILTER_STEP = 1.3  # one update falls short of the best filter, so it is lengthened


def fit(spectrum: Floats, matrix: Floats, rounds: int, start: Floats | None = None) -> Floats:
    """Amplitudes, (frames, templates), whose sum of templates is near ``spectrum``.

    Args:
        matrix: The templates, (templates, bands).
        start: Amplitudes to begin from, which should be roughly right already.
    """
    order = band_order(matrix)
    ordered = matrix[order]
    templates, model_of, totals = Banded(ordered), Banded(ordered.T), ordered.sum(axis=1)

    def fit_block(frames: range) -> Floats:
        target = np.ascontiguousarray(spectrum[frames.start : frames.stop].T)
        if start is None:
            block = templates @ target + FLOOR
            block *= (target.sum(axis=0) + FLOOR) / (totals @ block)
        else:
            block = start[frames.start : frames.stop].T[order]
        first = 1 if start is None else _ROUGHLY_RIGHT
        _descend(block, target + FLOOR, templates, model_of, range(first, first + rounds))
        return block[np.argsort(order)].T

    amplitudes = np.empty((len(spectrum), len(matrix)), np.result_type(spectrum, matrix))
    blocks = split(range(len(spectrum)), _BLOCK)
    for fitted, frames in zip(quiet_map(fit_block, blocks), blocks, strict=True):
        amplitudes[frames.start : frames.stop] = fitted
    return amplitudes


def _descend(
    block: Floats, target: Floats, templates: Banded, model_of: Banded, rounds: range
) -> None:
    """Update amplitudes in place. Arrays have a column a frame, which is the quicker way round.

    The usual update multiplies an amplitude by W(x/v²) / W(1/v), where W are the templates. That
    is 1 + W((x - v)/v²) / W(1/v), in which the divisor only sets the size of the step. It settles
    as the model does, so it is worked out in rounds 1, 2, 4, 8... alone. From round 2 each step is
    lengthened by half, and later half of the one before is added, as momentum. Together these
    halve the products of matrices that a fit needs.
    """
    # NumPy's maximum and minimum are far slower with a scalar.
    least, lowest, highest = (np.full_like(block, x) for x in (_LEAST, 1 / _MOST_STEP, _MOST_STEP))
    previous: Floats | float = 1.0
    for number in rounds:
        inverse = model_of @ block
        inverse += FLOOR
        np.reciprocal(inverse, out=inverse)
        error = target * inverse
        error -= 1
        error *= inverse
        step = templates @ error
        if is_fresh := number.bit_count() == 1:
            divisor = templates @ inverse + TINY
        step /= divisor
        step += 1
        np.maximum(step, least if is_fresh else lowest, out=step)
        if not is_fresh:
            np.minimum(step, highest, out=step)
        if number > 1:
            step *= np.sqrt(step * previous)
        if number > rounds.start:
            previous = step
        block *= step
        np.maximum(block, least, out=block)


def divergence(spectrum: Floats, model: Floats) -> float:
    """The energy of a spectrum under a model, less that of a perfect fit."""
    ratio = (spectrum + FLOOR) / (model + FLOOR)
    return float((ratio - np.log(ratio) - 1).sum(dtype=np.float64))


def learn_filters(spectrum: Floats, amplitudes: Floats, dictionary: Dictionary, b: float) -> Floats:
    """A gain for each partial of each pitch (thesis 3.3), from the frames where it surely sounds.

    Pitches that may be only the partials of lower ones are left out of the model here, so that
    the lower note's filter takes over what they explained. A pitch that is seldom heard takes the
    filter of its register, since that is mostly the instrument's.
    """
    levels = dictionary.levels(amplitudes)
    rivals = (
        subharmonic_levels(levels) + np.maximum(transposed(levels, 1), transposed(levels, -1)) / 2
    )
    odds = np.clip((levels - rivals) / reference_level(levels)[:, None] / _SURE_LEVEL, 0, 3) ** 2
    believed = amplitudes.copy()
    believed[:, : dictionary.pitched] *= np.repeat(odds / (1 + odds), TUNINGS, axis=1)
    believed[believed < _LEAST] = 0
    model = believed @ dictionary.matrix + FLOOR
    notes, weight = believed[:, : dictionary.pitched].T, 1 / np.sqrt(model)
    seen = dictionary.by_partial(notes @ (weight * (spectrum + FLOOR) / model))
    expected = dictionary.by_partial(notes @ weight)
    pitches = np.arange(len(seen))
    near = np.exp(-(((pitches[:, None] - pitches) / _REGISTER) ** 2) / 2) - np.eye(len(seen))
    common = (near @ seen + _PRIOR_WEIGHT) / (near @ expected + _PRIOR_WEIGHT)
    ratio = (seen + _PRIOR_WEIGHT * common) / (expected + _PRIOR_WEIGHT)
    return np.exp(_without_octave(np.log(ratio)) * _FILTER_STEP * 2 * b / (1 + b))


def _without_octave(log_gains: Floats) -> Floats:
    """Less whatever lifts three of the first four even partials above the odd: that is a note."""
    above = log_gains[:, 1:8:2] - (log_gains[:, 0:7:2] + log_gains[:, 2:9:2]) / 2
    is_even = np.arange(log_gains.shape[1]) % 2
    return log_gains - np.maximum(np.sort(above)[:, 1:2], 0) * is_even
