"""The pitch of each note, settled among the passage's other notes.

A note has a spectrum of its own, taken between its onset and the next. The first verdicts on those
give the timbre, range and scale of this bass, under which each note is judged again.
"""

import numpy as np

from gpseg.dsp.arrays import TINY, Floats, Integers
from gpseg.dsp.odds import Cues, Weights, against_rest, weighted_sum
from gpseg.mono.bass.combs import comb_cues, range_cues, shares_of, tooth
from gpseg.mono.bass.line import REST, Line
from gpseg.mono.bass.passage import PITCHES, Passage

_MOST_FRAMES = 50  # of a note, that tell its pitch
_STEPS = PITCHES[:, None] - PITCHES  # semitones from each pitch (columns) up to each (rows)
_INTERVALS = {
    "unison": (0, 0),
    "step": (1, 2),
    "skip": (3, 7),
    "octave": (12, 12),
    "wide leap": (13, 99),
}
_STRONG, _BETWEEN_AND_ABOVE = (1, 2, 3, 4), (0.5, 1.5, 2.5, 5, 6)  # the teeth of a timbre
_SHARPNESS = 12  # of the kernel on the cosine between two notes' spectra


def judge_pitches(passage: Passage, line: Line, starts: Integers, weights: Weights) -> Floats:
    """(states, notes): the probability that each note has each of `PITCHES`, or is a rest."""
    spectra = note_spectra(passage, starts)
    alone = weighted_sum(note_cues(passage, line, starts, spectra), weights["pitch"])
    cues = company_cues(alone, spectra)
    return np.exp(against_rest(weighted_sum(cues, weights["pitch in context"]), axis=0))


def note_spectra(passage: Passage, starts: Integers) -> Floats:
    """(`GRID`, notes): the spectrum of each note, from its first frame to the next note's."""
    return passage.between(starts + 1, _stops(passage, starts))


def note_cues(passage: Passage, line: Line, starts: Integers, spectra: Floats) -> Cues:
    """The signs of each pitch in each note alone, as (`PITCHES`, notes)."""
    stops = _stops(passage, starts)
    first = np.minimum(starts + 2, stops - 1)
    chances = np.pad(line.chances, ((0, 0), (0, 1)))
    cues = range_cues() | comb_cues("note", spectra)
    for name, last in {"whole": stops, "start": np.minimum(first + 8, stops)}.items():
        sums = np.add.reduceat(chances, np.c_[first, last].ravel(), axis=1)[:, ::2]
        mean = sums / (last - first).astype(np.float32)
        cues[f"line's odds over the {name}"] = np.log((mean[:REST] + 1e-3) / (mean[REST] + 1e-3))
        cues[f"line's chance over the {name}"] = mean[:REST]
    cues["length"] = np.log((stops - starts) / 20)[None]
    return cues


def company_cues(log_odds: Floats, spectra: Floats) -> Cues:
    """The signs of each pitch in each note, given the first log odds of all the notes."""
    chances = np.exp(against_rest(log_odds, axis=0))[:REST]
    cues = range_cues() | {"log odds alone": log_odds}
    return cues | _habit_cues(chances) | _timbre_cues(chances, shares_of(spectra))


def _habit_cues(chances: Floats) -> Cues:
    """How each pitch would lie among the pitches of the other notes, and of the nearest ones."""
    others = chances.sum(axis=1, keepdims=True) - chances
    total = others.sum(axis=0) + 1
    alike = {"pitch": _STEPS == 0, "pitch class": _STEPS % 12 == 0, "register": _near(3)}
    cues = {
        f"how often this {name}": np.log((kernel @ others + 0.3) / total * 10)
        for name, kernel in alike.items()
    }
    cues["share of notes well below"] = (_STEPS > 7) @ others / total
    cues["share of notes well above"] = (_STEPS < -7) @ others / total
    for place, apart in {"next to it": 1, "next but one": 2}.items():
        padded = np.pad(chances, ((0, 0), (apart, apart)))
        beside = padded[:, : -2 * apart] + padded[:, 2 * apart :]
        for name, (least, most) in _INTERVALS.items():
            is_interval = (abs(_STEPS) >= least) & (abs(_STEPS) <= most)
            cues[f"{name} from a note {place}"] = is_interval @ beside
    return cues


def _timbre_cues(chances: Floats, shares: Floats) -> Cues:
    """How well each note would fit the timbre that this bass has near each pitch."""
    teeth = np.array([tooth(shares, multiple) for multiple in _STRONG + _BETWEEN_AND_ABOVE])
    near, sure = _near(4) + 0.01, chances**2

    def usual(values: Floats) -> Floats:
        return ((values * sure).sum(axis=2) @ near / (sure.sum(axis=1) @ near + 1e-3))[..., None]

    errors = teeth - usual(teeth)
    misfits = np.log1p(errors**2 / (usual(errors**2) + 0.005))  # Student's t, but for a factor
    strong = slice(len(_STRONG))
    shapes = shares - shares.mean(axis=0)
    shapes /= np.linalg.norm(shapes, axis=0) + TINY
    likeness = np.exp(_SHARPNESS * (shapes.T @ shapes - 1))
    np.fill_diagonal(likeness, 0)
    votes = chances @ likeness / (likeness.sum(axis=0) + 0.02)
    return {
        "harmonics weaker than the timbre's": (misfits * (errors < 0))[strong].mean(axis=0),
        "harmonics stronger than the timbre's": (misfits * (errors > 0))[strong].mean(axis=0),
        "misfit to the timbre": misfits.mean(axis=0),
        "chance among notes that sound alike": np.sqrt(votes),
    }


def _near(spread: float) -> Floats:
    """A Gaussian kernel between pitches, whose spread is in semitones."""
    return np.exp(-0.5 * (_STEPS / spread) ** 2, dtype=np.float32)


def _stops(passage: Passage, starts: Integers) -> Integers:
    return np.minimum(np.r_[starts[1:], len(passage.frames)], starts + _MOST_FRAMES)
