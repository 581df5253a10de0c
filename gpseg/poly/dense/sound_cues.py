"""Cues from a dense mix's sound. A moment of it says little, so most take a longer view."""

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.running import running_max, running_mean
from gpseg.poly.dense.repeats import at_repeats
from gpseg.poly.notes import attacks
from gpseg.poly.notes.amplitudes import FLOOR
from gpseg.poly.notes.cues import levels, partials
from gpseg.poly.notes.cues.surroundings import QUIET, Surroundings

_PULSES = 12  # periods of the attacks
_NO_ATTACK = 0.02
_RIVAL_STEPS = 12  # each side
_MIDDLE = slice(15, 75)  # the five octaves from C2, in the levels


def lasting_level(s: Surroundings) -> Floats:
    """The pitch's mean level over the second around the onset."""
    return np.log(_mean_levels(s, 20, 30)[s.frame, s.pitch] + QUIET)


def lasting_contrast(s: Surroundings) -> Floats:
    """How far the pitch stands above the semitones beside it over the next 0.4 s. No drum does."""
    lasting = _mean_levels(s, 5, 20) + QUIET / 2
    return np.log(lasting / running_mean(lasting.T, 2, 2).T)[s.frame, s.pitch]


def plunge(s: Surroundings) -> Floats:
    """How far a new pitch's level falls from 40 to 200 ms, as that of a ringing drum does."""
    return np.maximum(np.log(s.level((1, 3)) / s.level((8, 12))), 0) * (1 - s.restruck)


def in_harmony(s: Surroundings) -> Floats:
    """The level of the pitch's name in all octaves, compared with that of the other names."""
    names = _mean_levels(s, 5, 20)[:, _MIDDLE].reshape(len(s.chunk.levels), -1, 12).sum(axis=1)
    shares = (names + QUIET) / (names + QUIET).mean(axis=1, keepdims=True)
    return np.log(shares[s.frame, (s.pitch - _MIDDLE.start) % 12])


def level_before(s: Surroundings) -> Floats:
    """The pitch's level a tenth of a second before the onset."""
    return np.log(s.level((-6, -3)))


def overtones_stand_out(s: Surroundings) -> Floats:
    """How far the second and third partials stand above the bands beside them. A drum has none."""
    return partials.standing(s, s.chunk.spectrum, FLOOR)[:, 1:3].mean(axis=1)


def fundamental_level(s: Surroundings) -> Floats:
    """The height of the spectrum at the pitch's lowest partial."""
    return np.log(s.heights[:, 0])


def off_centre(s: Surroundings) -> Floats:
    """The square of the pitch's distance from middle C, in octaves."""
    return s.measure(levels.octaves_up) ** 2


def on_pulse(s: Surroundings) -> Floats:
    """How strong the attacks are at the same place in other beats and bars."""
    flux = running_mean(np.sqrt(s.chunk.attacks.curve), 1, 1)
    usual = at_repeats(flux[:, None], _PULSES)[:, 0] + _NO_ATTACK
    return np.log(_at_onsets(s, usual) / usual.mean())


def chief_attack(s: Surroundings) -> Floats:
    """0 at the greatest attack within 120 ms, and negative at a lesser one."""
    flux = s.chunk.attacks.curve + _NO_ATTACK
    own, greatest = (running_max(flux, steps, steps) for steps in (1, _RIVAL_STEPS))
    return np.log(_at_onsets(s, own / greatest))


def _mean_levels(s: Surroundings, before: int, after: int) -> Floats:
    return running_mean(s.chunk.levels / s.chunk.reference[:, None], before, after)


def _at_onsets(s: Surroundings, curve: Floats) -> Floats:
    return curve.take(np.rint(s.onsets.time_s / attacks.STEP_S).astype(int), mode="clip")
