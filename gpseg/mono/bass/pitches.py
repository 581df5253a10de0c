"""The pitch of each note, settled among the passage's other notes.

A note has a spectrum of its own, taken between its onset and the next. The first verdicts on those
give the timbre, range and scale of this bass, under which each note is judged again.
"""

import numpy as np

from gpseg.dsp.arrays import TINY, Floats, Integers
from gpseg.mono.bass.combs import comb_cues, range_cues, tooth
from gpseg.mono.bass.line import REST, Line, against_rest
from gpseg.mono.bass.passage import BASS_BINS, PITCHES, Passage
from gpseg.mono.bass.weights import Cues, Weights, weighted_sum

_MOST_FRAMES = 50  # of a note, that tell its pitch
_TIMBRE_TEETH = (0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6)


def note_spectra(passage: Passage, starts: Integers) -> Floats:
    """(`GRID`, notes): the spectrum of each note, from its first frame to the next note's."""
    return passage.between(starts + 1, _stops(passage, starts))


def note_cues(passage: Passage, line: Line, starts: Integers, spectra: Floats) -> Cues:
    """The signs of each pitch in each note alone, as (`PITCHES`, notes)."""
    stops = _stops(passage, starts)
    first = np.minimum(starts + 2, stops - 1)
    sums = np.pad(line.chances, ((0, 0), (1, 0))).cumsum(axis=1)
    cues = range_cues() | comb_cues("note", spectra)
    for name, last in {"whole": stops, "start": np.minimum(first + 8, stops)}.items():
        mean = np.maximum(sums[:, last] - sums[:, first], 0) / (last - first)
        cues[f"line's odds over the {name}"] = np.log((mean[:REST] + 1e-3) / (mean[REST] + 1e-3))
        cues[f"line's chance over the {name}"] = mean[:REST]
    cues["length"] = np.log((stops - starts) / 20)[None]
    return cues


def company_cues(log_odds: Floats, spectra: Floats, starts: Integers) -> Cues:
    """The signs of each pitch in each note, given the first log odds of all the notes."""
    chances = np.exp(against_rest(log_odds))[:REST]
    others = chances.sum(axis=1, keepdims=True) - chances
    total = others.sum(axis=0) + 1
    steps = PITCHES[:, None] - PITCHES
    cues = range_cues() | {"log odds alone": log_odds}
    cues["how often this pitch"] = np.log((others + 0.3) / total * 10)
    cues["how often this pitch class"] = np.log(((steps % 12 == 0) @ others + 0.3) / total * 10)
    cues["how often this register"] = np.log(
        (np.exp(-0.5 * (steps / 3) ** 2) @ others + 0.3) / total
    )
    cues["share of notes well below"] = (steps > 7) @ others / total
    cues["share of notes well above"] = (steps < -7) @ others / total
    padded = np.pad(chances, ((0, 0), (2, 2)))
    beside = {
        "next to it": padded[:, 1:-3] + padded[:, 3:-1],
        "but one": padded[:, :-4] + padded[:, 4:],
    }
    for place, near in beside.items():
        for name, (least, most) in {
            "unison": (0, 0),
            "step": (1, 2),
            "skip": (3, 7),
            "octave": (12, 12),
            "wide leap": (13, 99),
        }.items():
            cues[f"{name} from a note {place}"] = (
                (abs(steps) >= least) & (abs(steps) <= most)
            ) @ near
    return cues | _timbre_cues(chances, spectra)


def _timbre_cues(chances: Floats, spectra: Floats) -> Cues:
    """How well a note at each pitch would fit the timbre of the others near that pitch."""
    shares = np.sqrt(spectra / (spectra[BASS_BINS].max(axis=0) + 0.03))
    teeth = np.array([tooth(shares, multiple) for multiple in _TIMBRE_TEETH])
    steps = PITCHES[:, None] - PITCHES
    near = (np.exp(-0.5 * (steps / 4) ** 2) + 0.01).astype(np.float32)
    sure = chances**2
    count = near @ sure.sum(axis=1) + 1e-3
    mean = (teeth * sure).sum(axis=2) @ near / count
    errors = teeth - mean[..., None]
    variance = ((errors**2 * sure).sum(axis=2) @ near / count + 0.005)[..., None]
    cues = {
        "harmonics weaker than the timbre's": np.log1p(np.minimum(errors, 0) ** 2 / variance)[
            [1, 3, 5, 6]
        ].mean(axis=0),
        "harmonics stronger than the timbre's": np.log1p(np.maximum(errors, 0) ** 2 / variance)[
            [1, 3, 5, 6]
        ].mean(axis=0),
        "misfit to the timbre": np.log1p(errors**2 / variance).mean(axis=0),
    }
    shapes = shares - shares.mean(axis=0)
    shapes /= np.linalg.norm(shapes, axis=0) + TINY
    likeness = np.exp(12 * (shapes.T @ shapes - 1))
    np.fill_diagonal(likeness, 0)
    votes = chances @ likeness / (likeness.sum(axis=0) + 0.02)
    cues["chance among notes that sound alike"] = np.sqrt(votes)
    return cues


def judge_pitches(passage: Passage, line: Line, starts: Integers, weights: Weights) -> Floats:
    """(states, notes): the probability that each note has each of `PITCHES`, or is a rest."""
    spectra = note_spectra(passage, starts)
    alone = weighted_sum(note_cues(passage, line, starts, spectra), weights["pitch"])
    cues = company_cues(alone, spectra, starts)
    return np.exp(against_rest(weighted_sum(cues, weights["pitch in context"])))


def _stops(passage: Passage, starts: Integers) -> Integers:
    return np.minimum(np.r_[starts[1:], len(passage.frames)], starts + _MOST_FRAMES)
