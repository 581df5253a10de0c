"""Where a dense mix's notes may begin: on every pitch that sounds after any attack.

A strummed chord's pitches hardly rise from one strum to the next, so a search for rises misses a
third of a band's notes. Pitches that rise with no attack are candidates too.
"""

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.running import running_max, running_mean, shifted
from gpseg.poly.notes import attacks
from gpseg.poly.notes.chunk import Chunk
from gpseg.poly.notes.onsets import Onsets, find_onsets, rises, strengths

# These were set by trial.
_FAINTEST_ATTACK = 0.008  # nepers of spectral flux
_ATTACK_STEPS = 4  # each side, within which an attack is the greatest
_FAINTEST = 0.03  # of the reference level: for a pitch after an attack, and for a rise with none
_SAME_FRAMES = 2  # each side, within which a rise is the attack's own


def find_dense_onsets(chunk: Chunk) -> Onsets:
    """The candidates at attacks, followed by the rises that lie at none."""
    flux = running_mean(chunk.attacks.curve, 1, 1)
    is_attack = flux >= running_max(flux, _ATTACK_STEPS, _ATTACK_STEPS)
    steps = np.flatnonzero(is_attack & (flux > _FAINTEST_ATTACK))
    frames = np.minimum((steps + 1) // attacks.STEPS, len(chunk.levels) - 1)
    attack, pitch = np.nonzero(_level_after(chunk)[frames] > _FAINTEST)
    is_taken = np.zeros_like(chunk.levels)
    is_taken[frames[attack], pitch] = 1
    is_free = running_max(is_taken, _SAME_FRAMES, _SAME_FRAMES) == 0
    is_free &= rises(chunk.levels) > _FAINTEST * chunk.reference[:, None]
    soft = find_onsets(chunk)
    soft = soft.only(is_free[soft.frame, soft.pitch])
    frame, pitch = np.r_[frames[attack], soft.frame], np.r_[pitch, soft.pitch]
    time_s = np.r_[steps[attack] * attacks.STEP_S, soft.time_s]
    return Onsets(frame, pitch, time_s, strengths(chunk)[frame, pitch])


def _level_after(chunk: Chunk) -> Floats:
    return shifted(running_mean(chunk.levels, 0, 3), 2) / chunk.reference[:, None]
