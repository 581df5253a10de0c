"""Where notes may begin: a pitch's level rises, or the spectrum has an attack as it sounds."""

from dataclasses import dataclass

import numpy as np

from gpseg.dsp.arrays import TINY, Floats, Integers, Mask, vertex
from gpseg.dsp.running import running_max, running_mean, shifted
from gpseg.poly.notes import attacks, bands
from gpseg.poly.notes.chunk import Chunk

_CLEAR_ATTACK = 0.15  # nepers a band, above the usual flutter: half as telling as any can be
_ATTACK_WORTH = 0.35  # a clear attack counts as a rise of this share of the pitch's level
_LEAST_STRENGTH = 0.03  # of the reference level

_SNAP_S = 0.03  # how far from a pitch's rise its attack is looked for
_SNAP_STEPS = np.arange(-7, 6)  # of the attack curve: twice that, about the start of the rise
_RISE_LAG_S = 0.011  # from the start of a soft onset to its steepest rise
_SILENCE_LEAD_S = 0.012  # how early the attack curve peaks for a sound out of silence


@dataclass(frozen=True, eq=False)
class Onsets:
    """Each candidate's row and column in a chunk's levels, its time there, and its rise."""

    frame: Integers
    pitch: Integers
    time_s: Floats
    strength: Floats

    def only(self, kept: Mask) -> "Onsets":
        return Onsets(self.frame[kept], self.pitch[kept], self.time_s[kept], self.strength[kept])


def find_onsets(chunk: Chunk) -> Onsets:
    """Several candidates for every true note. `evidence` tells them apart."""
    levels, strength = chunk.levels, strengths(chunk)
    audible = np.minimum(strength, _after(levels) / chunk.reference[:, None]) > _LEAST_STRENGTH
    frame, pitch = np.nonzero(audible & (strength >= running_max(strength, 2, 2)))
    around = [strength[np.clip(frame + step, 0, len(levels) - 1), pitch] for step in (-1, 0, 1)]
    time_s = _placed((frame + vertex(*around)) * bands.HOP_S, chunk.attacks.curve)
    return Onsets(frame, pitch, time_s, around[1])


def strengths(chunk: Chunk) -> Floats:
    """(frames, pitches): each level's rise, and a share of it where there is an attack."""
    near = running_max(chunk.attacks.curve, 1, 1)[:: attacks.STEPS, None]
    struck = _ATTACK_WORTH * near / (near + _CLEAR_ATTACK) * _after(chunk.levels)
    return (np.maximum(rises(chunk.levels), 0) + struck) / chunk.reference[:, None]


def rises(levels: Floats) -> Floats:
    """How much higher each level is in the next two frames than in the last two."""
    return (shifted(levels, 1) + shifted(levels, 2) - shifted(levels, -1) - shifted(levels, -2)) / 2


def _after(levels: Floats) -> Floats:
    return shifted(running_mean(levels, 0, 2), 2)


def _placed(rise_s: Floats, attack: Floats) -> Floats:
    """Move each steepest rise to the attack beside it, as far as there is one."""
    steps = np.rint(rise_s / attacks.STEP_S).astype(int)[:, None] + _SNAP_STEPS
    times_s, soft_s = steps * attacks.STEP_S, rise_s - _RISE_LAG_S
    nearness = np.exp(-(((times_s - soft_s[:, None]) / _SNAP_S) ** 2) / 2)
    beside = np.take(attack, steps, mode="clip")
    height = (beside * nearness).max(axis=1)
    pull = (np.tanh(beside) * nearness) ** 3  # bounded, or a great attack would draw the next note
    pull /= pull.sum(axis=1, keepdims=True) + TINY
    sharp_s = (pull * (times_s + _SILENCE_LEAD_S * np.tanh(beside**2))).sum(axis=1)
    trust = height**2 / (height**2 + (_CLEAR_ATTACK / 3) ** 2)
    return trust * sharp_s + (1 - trust) * soft_s
