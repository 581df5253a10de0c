"""Where the line's notes begin.

The peaks of the frames' log odds are candidates. Each is weighed again, under weights that
tell it from a drum and not from the frames beside it, and among the others, since a bass line
repeats its rhythm and its notes begin alike.
"""

from dataclasses import dataclass

import numpy as np

from gpseg.dsp.arrays import TINY, Floats, Integers, logistic, vertex
from gpseg.dsp.odds import Cues, Weights, weighted_sum
from gpseg.dsp.running import running_max, running_mean, shifted
from gpseg.mono.bass.attacks import attack_cues
from gpseg.mono.bass.line import Line
from gpseg.mono.bass.passage import HOP_S, Passage

_APART = 4  # frames each way, within which a candidate is the highest
_LEAST_ODDS, _LEAST_FINAL_ODDS = -4.5, -0.7  # of a candidate and of an onset; set by trial
_RIVAL_FRAMES = ((5, 8), (9, 13), (14, 20), (21, 40))
_LONGEST_LAG = 600  # frames
_RECURRENCES = {"beat": (9, 70, 2), "bar": (70, _LONGEST_LAG, 5)}  # a span of lags, and how many
_SHARPNESS = 10  # of the kernel on the cosine between two candidates' cues


@dataclass(frozen=True)
class Onsets:
    """Onsets or candidates: the frame of each, its time between frames, and its log odds."""

    frames: Integers
    times_s: Floats
    log_odds: Floats


def find_onsets(passage: Passage, line: Line, weights: Weights) -> Onsets:
    """The onsets of a line that does not rest throughout."""
    return accepted(*candidates(attack_cues(passage, line), line, weights), weights)


def candidates(attacks: Cues, line: Line, weights: Weights) -> tuple[Onsets, Cues]:
    """The candidates that the frames' cues give, and the cues of each in its context."""
    log_odds = weighted_sum(attacks, weights["onset"])
    is_rising = log_odds > np.maximum(shifted(log_odds, -1), _LEAST_ODDS)
    frames = np.flatnonzero(is_rising & (log_odds >= running_max(log_odds, _APART, _APART)))
    between = vertex(*(log_odds.take(frames + step, mode="clip") for step in (-1, 0, 1)))
    found = Onsets(frames, (frames + between) * HOP_S, log_odds[frames])
    chances = np.zeros_like(log_odds)
    chances[frames] = logistic(found.log_odds)
    context = attacks | _standing_cues(log_odds, chances, line) | _rhythm_cues(chances)
    cues = {name: cue[frames] for name, cue in context.items()}
    return found, cues | _likeness_cues(attacks, found)


def accepted(found: Onsets, context: Cues, weights: Weights) -> Onsets:
    """The candidates that are likely enough in their context, with their final log odds."""
    log_odds = weighted_sum(context, weights["onset in context"])
    kept = log_odds > _LEAST_FINAL_ODDS
    return Onsets(found.frames[kept], found.times_s[kept], log_odds[kept])


def _standing_cues(log_odds: Floats, chances: Floats, line: Line) -> Cues:
    """How each frame stands among those near it. ``chances`` is 0 but at the candidates."""
    changes = running_max(line.changes, 5, 5)
    cues = {
        "log odds": log_odds,
        "log odds over -1": np.maximum(log_odds + 1, 0),
        "against the best within 100 ms": log_odds - running_max(log_odds, 10, 10),
        "against the best within 1 s": log_odds - running_max(log_odds, 100, 100),
        "mean of the passage": np.full_like(log_odds, chances @ log_odds / (chances.sum() + 1)),
        "line changes": changes,
        "line changes, and no rival": changes * (log_odds >= running_max(log_odds, 9, 9)),
        "log odds where the line changes": changes * log_odds,
    }
    for near, far in _RIVAL_FRAMES:
        span = f"{near * HOP_S * 1000:.0f}-{far * HOP_S * 1000:.0f} ms"
        cues[f"rival {span} before"] = shifted(running_max(chances, far - near, 0), -near)
        cues[f"rival {span} after"] = shifted(running_max(chances, 0, far - near), near)
    return cues


def _rhythm_cues(chances: Floats) -> Cues:
    """Whether there are onsets at the lags at which the passage's rhythm recurs."""
    smooth = running_mean(chances, 1, 1) - chances.mean()
    size = 1 << (len(chances) + _LONGEST_LAG).bit_length()
    recurrence = np.fft.irfft(np.abs(np.fft.rfft(smooth, size)) ** 2)[:_LONGEST_LAG]
    is_peak = recurrence >= running_max(recurrence, _APART, _APART)
    heights = np.maximum(recurrence * is_peak, 0) / (recurrence[0] + TINY)
    near = np.pad(running_max(chances, 2, 2), _LONGEST_LAG, constant_values=np.nan)
    cues = {}
    for name, (least, most, count) in _RECURRENCES.items():
        lags = least + np.argsort(-heights[least:most])[:count]
        others = np.array([near[_LONGEST_LAG + lag :][: len(chances)] for lag in (*lags, *-lags)])
        shares = np.tile(heights[lags], 2) ** 2
        mean = np.sqrt(shares @ np.nan_to_num(others) / (shares @ np.isfinite(others) + 1e-4))
        cues[f"onsets a {name} away"] = mean
        cues[f"onsets a {name} away, by regularity"] = (mean - 0.4) * heights[lags[0]]
    return cues


def _likeness_cues(attacks: Cues, found: Onsets) -> Cues:
    """What is thought of the candidates that sound most like each."""
    rows = np.array([cue[found.frames] for name, cue in attacks.items() if "line" not in name])
    rows -= rows.sum(axis=1, keepdims=True) / max(len(found.frames), 1)
    rows /= np.linalg.norm(rows, axis=1, keepdims=True) + 0.01
    rows /= np.linalg.norm(rows, axis=0) + TINY
    likeness = rows.T @ rows
    np.fill_diagonal(likeness, -1)
    shares, chances = np.exp(_SHARPNESS * likeness), logistic(found.log_odds)
    return {
        "log odds of its likes": shares @ found.log_odds / shares.sum(axis=1),
        "likeness to the sure": likeness @ chances / (chances.sum() + 1),
    }
