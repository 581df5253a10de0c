"""The sound of each drum and the force of each hit, learned from the recording.

The power that a stroke adds to each band is shared among the drums that were hit, in proportion to
what each should add. A drum's spectrum is the median of its shares, so that the notes which begin
with some of its hits count for little. Spectra and forces are found from each other in turn.
"""

import numpy as np

from gpseg.drums.strokes import RATE
from gpseg.dsp.arrays import TINY, Floats, Mask, decibels, split
from gpseg.dsp.running import running_mean
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import periodic_hann, spectra
from gpseg.music.drums import KINDS
from gpseg.music.kit import BAND_EDGES_HZ, PLAIN_KIT, DrumSound, Kit

_WINDOW = 1024
_BEFORE_S, _EARLY_S, _LATE_S = -0.03, 0.018, 0.08  # the middles of three windows, from a stroke
_HANN_GAIN = 3  # the sum of the bins' squares, over the mean-square power
_NOISE_CREST = 2  # noise's mean power is 1.78 times its geometric mean; any more is partials
_CHUNK_STROKES, _ROUNDS = 256, 4
_MOST_CHANGE = 20  # of a band's share of the power, from the plain kit's, either way
_MOST_SLOWING = 3  # of a decay, likewise
_FIRM = 0.75  # the quantile of a drum's hits that has the usual velocity


def learn_kit(signal: Signal, times_s: Floats, is_hit: Mask) -> tuple[Kit, Floats]:
    """The drums that were hit, and the level of each of (strokes, drums) against its usual one."""
    early, late = _added_powers(signal, times_s)
    plain = 10 ** (np.array([PLAIN_KIT[drum].levels_db for drum in KINDS]) / 10)
    played = np.flatnonzero(is_hit.any(axis=0)).tolist()
    powers, gains = plain.copy(), is_hit.astype(float)
    for _ in range(_ROUNDS):
        excess = early / (gains @ powers + TINY)
        gains *= excess @ np.sqrt(powers).T / np.sqrt(powers).sum(axis=1)
        for drum in played:
            gains[:, drum] /= (usual := np.quantile(gains[is_hit[:, drum], drum], _FIRM) + TINY)
            powers[drum] *= usual
        excess = early / (gains @ powers + TINY)
        for drum in played:
            change = powers[drum] * _typical(excess, gains[:, drum]) / plain[drum]
            middle = change @ plain[drum] / plain[drum].sum()
            powers[drum] = plain[drum] * change.clip(middle / _MOST_CHANGE, middle * _MOST_CHANGE)
    lasting = np.ones_like(powers)  # the share of each power that is left under the late window
    for _ in range(_ROUNDS):
        excess = late / (gains @ (powers * lasting) + TINY)
        lasting[played] *= [_typical(excess, gains[:, drum]) for drum in played]
    kit = (_sound(drum, powers[drum], lasting[drum]) for drum in played)
    return tuple(kit), decibels(gains)


def _added_powers(signal: Signal, times_s: Floats) -> Floats:
    """Shape (2, strokes, bands): the power of the noise that each stroke adds, early and late."""
    edges = np.ceil(np.array(BAND_EDGES_HZ) * _WINDOW / RATE).astype(int)
    added = []
    for strokes in split(range(len(times_s)), _CHUNK_STROKES):
        middles = np.add.outer((_BEFORE_S, _EARLY_S, _LATE_S), times_s[strokes]) * RATE
        power = np.abs(spectra(signal, middles.astype(int).ravel().tolist(), _WINDOW, 1)) ** 2
        mean, log_mean = (
            np.add.reduceat(each, edges, axis=1)[:, :-1] / np.diff(edges)
            for each in (power, np.log(power + TINY))
        )
        bands = np.minimum(mean, _NOISE_CREST * np.exp(log_mean)) * np.diff(edges) / _HANN_GAIN
        bands = bands.reshape(3, len(strokes), -1)
        added.append(np.maximum(bands[1:] - bands[0], bands[1:] / 100) + TINY)
    return np.hstack(added)


def _typical(values: Floats, gains: Floats) -> Floats:
    """The median of (strokes, bands) over the firmer half of one drum's hits."""
    return np.median(values[gains >= np.median(gains[gains > 0])], axis=0)


def _sound(drum: int, early: Floats, lasting: Floats) -> DrumSound:
    """A drum from its power under the early window, and the share of it under the late one."""
    plain_s = np.array(PLAIN_KIT[KINDS[drum]].decays_ms) / 1000
    tried_s = np.geomspace(0.005, 1, 50)
    decay_s = np.interp(lasting, _seen(tried_s, _LATE_S) / _seen(tried_s, _EARLY_S), tried_s)
    decay_s = decay_s.clip(plain_s / _MOST_SLOWING, plain_s * _MOST_SLOWING)
    decay_s = np.exp(running_mean(np.log(decay_s), 1, 1))
    levels_db = np.rint(decibels(early / _seen(decay_s, _EARLY_S))).astype(int).tolist()
    return DrumSound(KINDS[drum], tuple(levels_db), tuple(round(1000 * s) for s in decay_s))


def _seen(decay_s: Floats, middle_s: float) -> Floats:
    """The mean of a power that decays from 1, under a window whose middle is at that time."""
    times_s = (np.arange(_WINDOW) - _WINDOW / 2) / RATE + middle_s
    weights = periodic_hann(_WINDOW) ** 2
    return np.exp(-times_s / decay_s[:, None]) @ (weights * (times_s >= 0)) / weights.sum()
