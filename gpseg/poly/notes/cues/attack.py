"""Cues from the short window, in which an attack is sharp. Steps are 10 ms from the onset."""

import numpy as np

from gpseg.dsp.arrays import TINY, Floats
from gpseg.dsp.running import running_max
from gpseg.poly.notes import attacks
from gpseg.poly.notes.cues.surroundings import Surroundings

_NO_ATTACK = 0.03  # nepers of spectral flux
_STRUCK_BEND = 0.3  # nepers off a straight line, root mean square, as any strike leaves partials
_LEAST_SURPRISE = 0.003  # of a loud frame's peak


def flux(s: Surroundings) -> Floats:
    """The whole spectrum's flux at the onset."""
    greatest = running_max(s.chunk.attacks.curve, 1, 1)
    steps = np.rint(s.onsets.time_s / attacks.STEP_S).astype(int)
    return np.log(greatest.take(steps, mode="clip") + _NO_ATTACK)


def dip(s: Surroundings) -> Floats:
    """How far the partials dip at the onset, as they do between two notes of one pitch."""
    level = np.log(s.over_own_partials(s.close_up.magnitudes(-8, 8)) + attacks.DEEPEST)
    sides = np.minimum(level[:, :3].mean(axis=1), level[:, -4:].mean(axis=1))
    return np.maximum(sides - level[:, 4:11].min(axis=1), 0)


def early_fade(s: Surroundings) -> Floats:
    """The partials' change from 30 to 80 ms after the onset. Those of a click or a drum plunge."""
    levels = s.over_own_partials(s.close_up.levels(3, 8))
    return levels[:, -1] - levels[:, 0]


def disturbance(s: Surroundings) -> Floats:
    """Negative if the partials fade in a straight line through the onset, untouched by it."""
    levels, steps = s.close_up.levels(-8, 8), np.arange(-8, 9, dtype=np.float32)
    slopes = np.einsum("csp,s->cp", levels, steps / (steps @ steps))
    bends = np.sqrt(np.maximum(levels.var(axis=1) - slopes**2 * steps.var(), 0))
    return np.minimum(np.log(s.over_own_partials(bends) / _STRUCK_BEND + 0.1), 0)


def surprise(s: Surroundings) -> Floats:
    """How badly the partials' past predicts them after the onset, in phase as well as in level.

    A string that is struck again may be no louder than before, but its phase starts afresh.
    """
    size = s.close_up.magnitudes(-3, 3)
    return s.over_own_partials(_ratio(s.close_up.error(2, 4), size[:, 0] + size[:, -1]))


def sudden_surprise(s: Surroundings) -> Floats:
    """The error of prediction at the onset, compared with that 70 ms earlier."""
    return s.over_own_partials(_ratio(s.close_up.error(2, 2), s.close_up.error(-5, 2)))


def tonal_surprise(s: Surroundings) -> Floats:
    """The error of prediction at the partials, compared with the noise beside them.

    A drum spoils the prediction of a held note too, but no more there than anywhere else.
    """
    noise = s.chunk.attacks.beside(s.onsets.time_s, s.partials_hz)
    return s.over_own_partials(_ratio(s.close_up.error(2, 4), noise))


def unsteadiness(s: Surroundings) -> Floats:
    """The error of prediction once the note should have settled. Speech and noise never do."""
    return s.over_partials(_ratio(s.close_up.error(11, 4), s.close_up.magnitudes(7, 7)[:, 0]))


def _ratio(error: Floats, scale: Floats) -> Floats:
    return np.log((error + _LEAST_SURPRISE) / (scale + _LEAST_SURPRISE + TINY))
