"""What the sound and the transcription say of whose each cell of a passage is.

A cue broadcasts to (frames, columns). The spans and floors were set by trial.
"""

import numpy as np

from gpseg.dsp.arrays import TINY, Floats
from gpseg.dsp.medians import inner_medians, row_medians
from gpseg.dsp.odds import Cues
from gpseg.dsp.running import running_mean, shifted
from gpseg.music.drums import KINDS
from gpseg.separation.band.passage import Passage
from gpseg.separation.band.played import LAGS, partials, roll, strokes

FLOOR = np.float32(2e-3)  # of a magnitude

_NEAR = 4  # the frames or columns, each way, in a running median
_STEADY_HZ, _STEADY_FRAMES = 2500, 3  # below which, and over how long, a phase is compared
_RING_FRAMES = 4  # in which a drum is taken to fall by a factor of e


def plain_cues(passage: Passage) -> Cues:
    """Those that every round weighs."""
    levels, hits = np.log(passage.magnitudes + FLOOR), strokes(passage)
    singing = roll(passage, passage.lead)[1].sum(axis=1, keepdims=True).clip(0, 1)
    sung, unsung = (
        passage.usual(when * levels) / (passage.usual(when) + 1 / len(when))
        for when in (singing, 1 - singing)
    )
    floors, held = row_medians(levels, _NEAR), _held(levels)
    return {
        "constant": np.ones(1),
        "log frequency": np.log(passage.hz + 20) - 6,
        "level": levels / 2,
        "level over its mean": levels - passage.usual(levels),
        "level over the second around": levels - running_mean(held, 20, 20),
        "level over the frames around": levels - held,
        "level over the columns around": levels - floors,
        "level over the broad floor": levels - running_mean(floors.T, 12, 12).T,
        "rise of the floor": running_mean((floors - _held(floors)).T, 3, 3).T,
        "louder while the lead plays": (sung - unsung) * singing,
        "share that the hits predict": _predicted_share(hits, passage.magnitudes),
        "partials of the bass": partials(passage, passage.bass),
        "partials of the others": partials(passage, passage.others),
        "width": _width(passage),
        "partials of the lead": partials(passage, passage.lead),
        "lead plays": singing,
        "match with the lead": passage.lead_match,
        "match with the bass": passage.bass_match,
    }


def first_cues(passage: Passage) -> Cues:
    """Those that only the first round weighs."""
    hits, after = strokes(passage), np.array(LAGS)
    singing = roll(passage, passage.lead)[1].sum(axis=1, keepdims=True).clip(0, 1)
    cues = {
        "match while the lead plays": passage.lead_match * singing,
        "steady phase": _steadiness(passage),
    }
    for drum, struck in zip(KINDS[:3], hits.swapaxes(0, 1), strict=False):
        cues[drum] = struck[:, np.abs(after) <= 1].sum(axis=1, keepdims=True)
        cues[f"{drum} rings"] = struck @ ((after > 1) * np.exp(-after / _RING_FRAMES))[:, None]
    return cues


def _held(levels: Floats) -> Floats:
    return inner_medians(np.pad(levels, ((_NEAR, _NEAR), (0, 0)), "edge"), _NEAR)


def _predicted_share(hits: Floats, magnitudes: Floats) -> Floats:
    """The log of the share of the magnitudes that a ridge regression puts down to the hits."""
    hits = hits.reshape(len(hits), -1)
    centred = hits - hits.mean(axis=0)
    ridge = np.eye(hits.shape[1], dtype=np.float32) / 2
    sounds = np.linalg.inv(centred.T @ centred + ridge) @ (centred.T @ magnitudes)
    return np.log((hits @ sounds).clip(0) / (magnitudes + FLOOR) + np.float32(0.1))


def _width(passage: Passage) -> Floats:
    """How much further from the middle a cell is than its column usually is. It is 0 in mono."""
    sides, whole = (running_mean(each, 1, 1) for each in (passage.sides, passage.middle))
    widths = np.sqrt(sides / (whole + sides))
    return 3 * (widths - passage.usual(widths))


def _steadiness(passage: Passage) -> Floats:
    """1 where the phase turns as fast after a frame as before it, as a held note's does."""
    spectra = passage.spectra[0, :, : round(_STEADY_HZ / passage.framing.bin_hz)]
    phases = np.angle(spectra)
    bends = shifted(phases, _STEADY_FRAMES) - 2 * phases + shifted(phases, -_STEADY_FRAMES)
    return passage.pooled(np.cos(bends) * np.abs(spectra) ** 2) / (passage.middle + TINY)
