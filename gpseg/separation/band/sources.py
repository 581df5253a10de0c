"""The model of a band's magnitude spectrogram, and its fit.

Each source is a non-negative factorisation that starts from what was transcribed: combs where its
notes sound, or bursts of noise at its hits. The rounds are EM under the generalised
Kullback-Leibler divergence.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.pitch import midi_to_hz
from gpseg.music.drums import KINDS, Hit
from gpseg.music.notes import Note

_FLOOR = np.float32(1e-6)
_ROUNDS = 8
_PITCHES = np.arange(23, 97)
_RING_S = (0.04, 0.04, 0.04, 0.1, 0.2)  # of each of `KINDS`


@dataclass(frozen=True)
class Band:
    """What each member plays, timed from the sound's first sample."""

    lead: Sequence[Note] = ()
    bass: Sequence[Note] = ()
    hits: Sequence[Hit] = ()
    others: Sequence[Note] = ()


def fit_sources(magnitudes: Floats, times_s: Floats, hz: Floats, band: Band) -> Floats:
    """The lead's, bass's, drums' and rest's magnitudes, as (4, frames, bins)."""
    magnitudes = magnitudes / (magnitudes.mean() + _FLOOR**3)
    harmonics = hz / midi_to_hz(_PITCHES)[:, None]
    away = (harmonics - harmonics.round().clip(1)) * midi_to_hz(_PITCHES)[:, None]
    combs = np.exp(-(away**2) / (2 * (hz[1] ** 2 + (0.015 * hz) ** 2))) / harmonics.clip(1)
    bursts = np.zeros((len(times_s), len(KINDS)))
    for hit in band.hits:
        if times_s[0] - 1 < hit.time_s < times_s[-1]:
            kind, after_s = KINDS.index(hit.drum), times_s - hit.time_s
            bursts[:, kind] += np.exp(np.minimum(after_s / 0.015, -after_s / _RING_S[kind]))
    starts = (
        (_sounding(band.lead, times_s), combs),
        (_sounding(band.bass, times_s), combs / harmonics.clip(1)),
        (3 * bursts, np.ones((len(KINDS), 1)) / (1 + hz / 300)),
        (0.3 * _sounding(band.others, times_s) + 0.01, combs + 0.01),
    )
    strengths = np.hstack([each for each, _ in starts]).astype(np.float32)
    spectra = np.vstack([each for _, each in starts]).astype(np.float32) + _FLOOR
    owners = np.repeat(range(4), [len(each) for _, each in starts])
    strengths, spectra, owners = (
        strengths[:, (used := strengths.any(0))],
        spectra[used],
        owners[used],
    )
    for _ in range(_ROUNDS):
        strengths *= (
            magnitudes / (strengths @ spectra + _FLOOR) @ spectra.T / (spectra.sum(1) + _FLOOR)
        )
        ratios = magnitudes / (strengths @ spectra + _FLOOR)
        spectra *= np.sqrt(strengths.T @ ratios / (strengths.sum(axis=0)[:, None] + _FLOOR))
    sources = np.array([strengths[:, owners == n] @ spectra[owners == n] for n in range(4)])
    sources[-1] += _FLOOR
    return sources


def _sounding(notes: Sequence[Note], times_s: Floats) -> Floats:
    roll = np.zeros((len(times_s), len(_PITCHES)))
    for note in notes:
        if (
            note.onset_s < times_s[-1]
            and note.offset_s > times_s[0]
            and note.pitch_midi in _PITCHES
        ):
            first, stop = np.searchsorted(times_s, (note.onset_s - 0.03, note.offset_s + 0.05))
            roll[first:stop, note.pitch_midi - _PITCHES[0]] = 1
    return roll
