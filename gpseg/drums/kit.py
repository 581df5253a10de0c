"""The sound of each drum and the force of each hit, learned from the recording.

The power that a stroke adds to each band is shared among the drums that were hit, in proportion to
what each should add. A drum's spectrum is the median of its shares, so that the notes which begin
with some of its hits count for little. Spectra and forces are found from each other in turn.
"""

import numpy as np

from gpseg.drums.strokes import RATE
from gpseg.dsp.arrays import TINY, Floats, Mask, decibels, split
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import periodic_hann, spectra
from gpseg.music.drums import KINDS
from gpseg.music.kit import BAND_EDGES_HZ, PLAIN_KIT, DrumSound, Kit

_WINDOW = 1024
_BEFORE_S, _EARLY_S, _LATE_S = -0.03, 0.018, 0.08  # the middles of three windows, from a stroke
_CHUNK_STROKES, _ROUNDS = 256, 4
_MOST_CHANGE = 20  # of a band's share of the power, from the plain kit's, either way
_MOST_SLOWING = 3  # of a decay, likewise
_FIRM = 0.75  # the quantile of a drum's hits that has the usual velocity


def learn_kit(signal: Signal, times_s: Floats, is_hit: Mask) -> tuple[Kit, Floats]:
    """The drums that were hit, and the level of each of (strokes, drums) against its usual one."""
    early, late = _added_powers(signal, times_s)
    plain = 10 ** (np.array([PLAIN_KIT[drum].levels_db for drum in KINDS]) / 10)
    played = np.flatnonzero(is_hit.any(axis=0))
    powers, gains = plain.copy(), is_hit.astype(float)
    for _ in range(_ROUNDS):
        excess = early / (gains @ powers + TINY)
        gains *= excess @ np.sqrt(powers).T / np.sqrt(powers).sum(axis=1)
        for drum in played:
            gains[:, drum] /= (usual := np.quantile(gains[is_hit[:, drum], drum], _FIRM) + TINY)
            powers[drum] *= usual
        excess = early / (gains @ powers + TINY)
        for drum in played:
            change = powers[drum] * _typical(excess, gains[:, drum]) / plain[drum] + TINY
            middle = change @ plain[drum] / plain[drum].sum()
            powers[drum] = plain[drum] * change.clip(middle / _MOST_CHANGE, middle * _MOST_CHANGE)
    lasting = late / (gains @ powers + TINY)
    kit = (_sound(drum, powers[drum], _typical(lasting, gains[:, drum])) for drum in played)
    return tuple(kit), decibels(gains)


def _added_powers(signal: Signal, times_s: Floats) -> Floats:
    """Shape (2, strokes, bands): the mean-square power that each stroke adds, early and late."""
    edges = np.ceil(np.array(BAND_EDGES_HZ) * _WINDOW / RATE).astype(int)
    added = []
    for strokes in split(range(len(times_s)), _CHUNK_STROKES):
        middles = np.add.outer((_BEFORE_S, _EARLY_S, _LATE_S), times_s[strokes]) * RATE
        power = np.abs(spectra(signal, middles.astype(int).ravel().tolist(), _WINDOW, 1)) ** 2
        bands = np.add.reduceat(power / 3, edges, axis=1)[:, :-1].reshape(3, len(strokes), -1)
        added.append(np.maximum(bands[1:] - bands[0], bands[1:] / 100))
    return np.hstack(added)


def _typical(values: Floats, gains: Floats) -> Floats:
    """The median of (strokes, bands) over the firmer half of one drum's hits."""
    return np.median(values[gains >= np.median(gains[gains > 0] if gains.any() else 0)], axis=0)


def _sound(drum: int, early: Floats, lasting: Floats) -> DrumSound:
    """A drum from its power under the early window, and the share of it under the late one."""
    plain_s = np.array(PLAIN_KIT[KINDS[drum]].decays_ms) / 1000
    decay_s = (_LATE_S - _EARLY_S) / -np.log(lasting.clip(1e-6, 0.99))
    decay_s = decay_s.clip(plain_s / _MOST_SLOWING, plain_s * _MOST_SLOWING)
    times_s = (np.arange(_WINDOW) - _WINDOW / 2) / RATE + _EARLY_S
    weights = periodic_hann(_WINDOW) ** 2
    seen = np.exp(-times_s / decay_s[:, None]) @ (weights * (times_s >= 0)) / weights.sum()
    levels_db, decays_ms = np.rint([decibels(early / seen), 1000 * decay_s]).astype(int).tolist()
    return DrumSound(KINDS[drum], tuple(levels_db), tuple(decays_ms))
