"""Where notes may begin: a pitch's level rises, or the whole spectrum has an attack as it sounds."""

from dataclasses import dataclass

import numpy as np

from gpseg.models.spectrogram import spectra
from gpseg.models.tracks import TINY, Floats, Integers, later, running_max, running_mean, vertex
from gpseg.poly.notes import bands
from gpseg.poly.notes.piece import Piece
from gpseg.sound import Signal

_ATTACK_WINDOW = 768
_ATTACK_STEPS = 2  # frames of the attack curve in one frame of the bands
_ATTACK_HOP_S = bands.HOP_S / _ATTACK_STEPS
_ATTACK_EDGES = np.unique(np.geomspace(1, 7000 * _ATTACK_WINDOW / bands.RATE, 60).astype(int))
_ATTACK_FLOOR = 0.01  # of a loud frame's peak
_CLEAR_ATTACK = 0.15  # nepers a band, above the usual flutter: half as telling as any can be
_ATTACK_WORTH = 0.35  # a clear attack counts as a rise of this share of the pitch's level
_LEAST_STRENGTH = 0.03  # of the yardstick

_SNAP_S = 0.03  # how far from a pitch's rise its attack is looked for
_RISE_LAG_S = 0.015  # from the start of a soft onset to its steepest rise
_SILENCE_LEAD_S = 0.012  # how early the attack curve peaks for a sound out of silence


@dataclass(frozen=True, eq=False)
class Onsets:
    """Each candidate's row and column in a piece's levels, its time, and how strongly it rises."""

    frame: Integers
    pitch: Integers
    time_s: Floats
    strength: Floats


def find_onsets(signal: Signal, piece: Piece) -> Onsets:
    """Several candidates for every true note. `evidence` tells them apart."""
    attack = attack_curve(signal, piece.frames)
    near = running_max(attack, 1, 1)[::_ATTACK_STEPS, None]
    levels = piece.levels
    rise = (later(levels, 1) + later(levels, 2) - later(levels, -1) - later(levels, -2)) / 2
    after = later(running_mean(levels, 0, 2), 2)
    strength = np.maximum(rise, 0) + _ATTACK_WORTH * near / (near + _CLEAR_ATTACK) * after
    strength /= piece.yardstick[:, None]
    audible = np.minimum(strength, after / piece.yardstick[:, None]) > _LEAST_STRENGTH
    frame, pitch = np.nonzero(audible & (strength >= running_max(strength, 2, 2)))
    around = [strength[np.clip(frame + step, 0, len(levels) - 1), pitch] for step in (-1, 0, 1)]
    time_s = _placed((frame + vertex(*around)) * bands.HOP_S, attack)
    return Onsets(frame, pitch, time_s + piece.frames.start * bands.HOP_S, around[1])


def attack_curve(signal: Signal, frames: range) -> Floats:
    """How much more than usual the bands of a short window grow across each 10 ms, in nepers."""
    steps = range(frames.start * _ATTACK_STEPS, frames.stop * _ATTACK_STEPS)
    spectrum = spectra(signal, steps, _ATTACK_WINDOW, bands.HOP // _ATTACK_STEPS)
    power = np.abs(spectrum[:, : _ATTACK_EDGES[-1]]) ** 2
    magnitudes = np.sqrt(np.add.reduceat(power, _ATTACK_EDGES[:-1], axis=1))
    levels = np.log(magnitudes + _ATTACK_FLOOR * bands.loud_peak(magnitudes))
    growth = np.maximum(later(levels, 1) - later(levels, -1), 0).mean(axis=1)
    return np.maximum(growth - running_mean(growth, 50, 50), 0)


def _placed(rise_s: Floats, attack: Floats) -> Floats:
    """Move each steepest rise to the attack beside it, as far as there is one."""
    steps = np.rint(rise_s / _ATTACK_HOP_S).astype(int)[:, None] + np.arange(-7, 6)
    times_s, soft_s = steps * _ATTACK_HOP_S, rise_s - _RISE_LAG_S
    pull = np.take(attack, steps, mode="clip")
    pull = pull * np.exp(-(((times_s - soft_s[:, None]) / _SNAP_S) ** 2) / 2)
    height = pull.max(axis=1)
    sharp_s = (pull**3 * times_s).sum(axis=1) / ((pull**3).sum(axis=1) + TINY)
    sharp_s += _SILENCE_LEAD_S * np.tanh(height**2)
    trust = height**2 / (height**2 + (_CLEAR_ATTACK / 3) ** 2)
    return trust * sharp_s + (1 - trust) * soft_s
