"""A model of each source, fitted to its share of a passage, as cues for another round.

Each model pools what its source ought to have in common between cells, so that what leaked in from
the others is averaged away. The spans and floors were set by trial.
"""

import numpy as np

from gpseg.dsp.arrays import TINY, Floats
from gpseg.dsp.odds import Cues
from gpseg.dsp.pitch import midi_to_hz
from gpseg.dsp.running import running_max, running_mean, shifted
from gpseg.separation.band.cues import FLOOR
from gpseg.separation.band.passage import Passage
from gpseg.separation.band.played import combs, roll, strokes

SOURCES = ("lead", "bass", "drums", "rest")

_LEAST_SHARE = np.float32(0.03)  # a model that predicts less counts as this
_NEIGHBOURS, _APART_FRAMES = 8, 12  # the like frames that are averaged, and their least distance
_PITCHES = np.arange(40, 90, 0.2)  # that the lead may have
_PITCH_TOP_HZ = 4500  # harmonics above this say little of it
_SPREAD, _ELSEWHERE = 0.7, 0.03  # its deviation from a note in semitones, and its odds off any
_SHARPNESS = 1.5  # turns the match of a comb into log odds
_VOWEL_COLUMNS = 20  # each way, over which its harmonics have about the same height


def model_cues(passage: Passage, shares: Floats) -> Cues:
    """Given (`SOURCES`, frames, columns) shares: the log of the share that each model predicts."""
    magnitudes = passage.magnitudes
    lead, bass, drums, rest = sources = shares * magnitudes
    hits = strokes(passage).reshape(len(magnitudes), -1)
    hits = np.pad(hits, ((0, 0), (0, 1)), constant_values=0.1)  # the last is a steady wash
    coarse = np.sqrt(np.add.reduceat(drums, range(0, drums.shape[1], 3), axis=1))
    groove = np.hstack([shifted(coarse, step) for step in (-2, 0, 2)])
    models = {
        "lead smoothed": running_mean(lead, 3, 3),
        "lead as a comb": _lead_model(passage, lead, rest),
        "bass by its notes": _factorised(bass, roll(passage, passage.bass)[1], refit=True),
        "drums by their hits": _factorised(drums, hits),
        "drums in like frames": _in_like_frames(np.sqrt(drums), groove) ** 2,
        "rest in like frames": _in_like_frames(np.sqrt(rest), np.sqrt(rest[:, :200])) ** 2,
    }
    for name, source in zip(SOURCES, sources, strict=True):
        models[f"{name} on average"] = np.sqrt(passage.usual(source**2))
        models[f"{name} before"] = source
    scale, levels = 1 / (magnitudes + FLOOR), np.log(magnitudes + FLOOR)
    cues = {name: np.log(model * scale + _LEAST_SHARE) for name, model in models.items()}
    cues["level over frames of like bass"] = levels - _in_like_frames(levels, np.sqrt(bass[:, :60]))
    prominence = np.sum(lead**2, axis=1) / (np.sum(lead * magnitudes, axis=1) + TINY)
    return cues | {"lead in the frame": prominence[:, None]}


def _lead_model(passage: Passage, lead: Floats, rest: Floats) -> Floats:
    """The lead as a comb under a smooth envelope, at the pitch that best suits it and its notes."""
    teeth, hz = combs(passage, _PITCHES), passage.hz
    trust = (hz < _PITCH_TOP_HZ) * np.sqrt(passage.widths) / (1 + hz / 1500)
    trust = trust * (hz > midi_to_hz(_PITCHES)[:, None] / 2).astype(np.float32) + np.float32(1e-9)
    sieves = (teeth - np.average(teeth, 1, trust)[:, None]) * trust
    sieves /= np.linalg.norm(sieves, axis=1, keepdims=True) + np.float32(TINY)
    heard = np.sqrt(lead + 0.15 * rest)
    heard /= np.sqrt(running_mean(np.mean(heard**2, axis=1, keepdims=True), 20, 20)) + 1e-4
    matches = sieves @ heard.T
    near = running_max(matches, 2, 2).T
    log_odds = _SHARPNESS * (matches.T + 0.4 * (shifted(near, 1) + shifted(near, -1)))
    pitches, sounding = roll(passage, passage.lead)
    closeness = np.exp(-(((_PITCHES - pitches[:, None]) / _SPREAD) ** 2).clip(0, 40) / 2)
    prior = running_mean(sounding, 3, 3) @ closeness.astype(np.float32) + _ELSEWHERE
    chances = prior * np.exp((log_odds - log_odds.max(axis=1, keepdims=True)).clip(-20))
    comb = (chances / chances.sum(axis=1, keepdims=True)) @ teeth
    columns = np.arange(len(hz))
    mean = (np.abs(columns - columns[:, None]) <= _VOWEL_COLUMNS) / np.float32(2 * _VOWEL_COLUMNS)
    return comb * ((lead * comb) @ mean) / (comb**2 @ mean + 0.02)


def _factorised(source: Floats, strengths: Floats, refit: bool = False) -> Floats:
    """A source as a sum of spectra at (frames, spectra) strengths, which are refitted if asked.

    It is one round of non-negative factorisation under the Kullback-Leibler divergence.
    """
    floor = np.float32(1e-5)
    spectra, strengths = strengths.T @ source + floor, strengths + 0.01 * refit
    ratios = source / (strengths @ spectra + floor)
    spectra *= strengths.T @ ratios / (strengths.sum(axis=0)[:, None] + floor)
    if refit:
        ratios = source / (strengths @ spectra + floor)
        strengths *= ratios @ spectra.T / (spectra.sum(axis=1) + floor)
    return strengths @ spectra


def _in_like_frames(values: Floats, looks: Floats) -> Floats:
    """For each frame, the mean of the values in the frames elsewhere that look most like it."""
    looks = looks - looks.mean(axis=0)
    looks /= np.linalg.norm(looks, axis=1, keepdims=True) + np.float32(TINY)
    frames = np.arange(len(looks))
    likeness = looks @ looks[: len(looks) // _APART_FRAMES * _APART_FRAMES].T
    runs = likeness.reshape(len(looks), -1, _APART_FRAMES)
    best = runs.argmax(axis=2) + _APART_FRAMES * np.arange(runs.shape[1])
    is_apart = np.abs(best - frames[:, None]) >= _APART_FRAMES
    ranks = np.argsort(-np.where(is_apart, likeness[frames[:, None], best], -1))[:, :_NEIGHBOURS]
    like = best[frames[:, None], ranks].T
    return values[like].mean(axis=0)
