"""Where the line's notes begin, repeated notes among them.

A kick drum raises the low spectrum as a pluck does. But a held note comes out from under the kick
with its harmonics in phase and a little weaker, and a plucked one comes out louder, at new phases.
Curves of such signs are read at several lags about each frame, and the peaks of their weighted sum
are candidates. Each is then weighed again among the others, since a bass line repeats its rhythm.
"""

from dataclasses import dataclass

import numpy as np

from gpseg.dsp.arrays import TINY, Floats, Integers, logistic, vertex
from gpseg.dsp.onsets import spectral_rise
from gpseg.dsp.running import running_max, running_mean, shifted
from gpseg.mono.bass.frequency import fundamentals_hz
from gpseg.mono.bass.line import REST, Line
from gpseg.mono.bass.passage import HOP, HOP_S, LOW_RATE, PITCHES, SHORT_BIN_HZ, Passage
from gpseg.mono.bass.weights import Cues, Weights, weighted_sum

_FLOOR = 0.02  # of the reference level
_HARMONICS = 8
_GROUPS = {"harmonic 1": slice(0, 1), "harmonics 2-3": slice(1, 3), "harmonics 4-8": slice(3, 8)}
_BANDS_HZ = {"low": (30, 120), "middle": (120, 350), "high": (350, 900)}
_AHEAD = 4  # frames: a note that begins now has the line's pitch of this much later
_APART = 4  # frames each way, within which a candidate is the highest
_LEAST_ODDS, _LEAST_FINAL_ODDS = -4.5, -0.7  # of a candidate and of an onset; set by trial


@dataclass(frozen=True)
class Onsets:
    """Candidate onsets: the frame of each, its time between frames, and its log odds."""

    frames: Integers
    times_s: Floats
    log_odds: Floats


def frame_cues(passage: Passage, line: Line) -> Cues:
    """The signs, in each frame, that a note begins there."""
    hz = _coming_hz(passage, line)
    return (
        {"constant": np.ones(len(hz), np.float32)}
        | _line_cues(line)
        | _flux_cues(passage)
        | _harmonic_cues(passage, hz)
        | _envelope_cues(passage, hz)
    )


def candidates(log_odds: Floats) -> Onsets:
    """The peaks of the frames' log odds."""
    frames = np.flatnonzero(
        (log_odds >= running_max(log_odds, _APART, _APART))
        & (log_odds > np.maximum(np.r_[-np.inf, log_odds[:-1]], _LEAST_ODDS))
    )
    between = vertex(*(log_odds.take(frames + step, mode="clip") for step in (-1, 0, 1)))
    return Onsets(frames, np.maximum(frames + between, 0) * HOP_S, log_odds[frames])


def context_cues(cues: Cues, log_odds: Floats, found: Onsets, line: Line) -> Cues:
    """The signs that each candidate is an onset, given the frames' cues and their log odds."""
    at, own = found.frames, found.log_odds
    chances = logistic(own)
    curve = np.zeros(len(log_odds), np.float32)
    curve[at] = chances
    context = {
        "constant": np.ones(len(at)),
        "log odds": own,
        "log odds over -1": np.maximum(own + 1, 0),
    }
    for near, far in ((5, 8), (9, 13), (14, 20), (21, 40)):
        width = far - near
        context[f"rival {near}0-{far}0 ms before"] = shifted(running_max(curve, width, 0), -near)[
            at
        ]
        context[f"rival {near}0-{far}0 ms after"] = shifted(running_max(curve, 0, width), near)[at]
    context["against the best within 100 ms"] = own - running_max(log_odds, 10, 10)[at]
    context["against the best within 1 s"] = own - running_max(log_odds, 100, 100)[at]
    context["mean of the passage"] = np.full(len(at), chances @ own / (chances.sum() + 1))
    context |= _rhythm_cues(curve, at)
    context |= _likeness_cues(cues, found)
    changes = np.diff(line.states, prepend=REST) != 0
    changes &= line.states != REST
    is_change = running_max(changes, 5, 5)[at]
    context["the line changes"] = is_change.astype(float)
    context["the line changes, and no rival"] = (
        is_change & (own >= running_max(log_odds, 9, 9)[at])
    ).astype(float)
    context["log odds where the line changes"] = is_change * own
    return context


def find_onsets(passage: Passage, line: Line, weights: Weights) -> Onsets:
    """The onsets of a line that does not rest throughout."""
    cues = frame_cues(passage, line)
    log_odds = weighted_sum(cues, weights["onset"])
    found = candidates(log_odds)
    return accepted(found, context_cues(cues, log_odds, found, line), weights)


def accepted(found: Onsets, context: Cues, weights: Weights) -> Onsets:
    """The candidates that are likely enough in their context, with their final log odds."""
    log_odds = weighted_sum(context, weights["onset in context"])
    kept = log_odds > _LEAST_FINAL_ODDS
    return Onsets(found.frames[kept], found.times_s[kept], log_odds[kept])


def _rhythm_cues(curve: Floats, at: Integers) -> Cues:
    """Whether there are onsets at the lags at which the passage's rhythm recurs."""
    wide = running_max(curve, 2, 2)
    smooth = running_mean(curve, 1, 1)
    smooth = smooth - smooth.mean()
    recurrence = np.fft.irfft(np.abs(np.fft.rfft(smooth, 2 * len(curve) + 1200)) ** 2)[:600]
    recurrence /= recurrence[0] + TINY
    is_peak = recurrence >= running_max(recurrence, 4, 4)
    cues = {}
    for name, (least, most, count) in {"beat": (9, 70, 2), "bar": (70, 600, 5)}.items():
        heights = np.maximum(recurrence * is_peak, 0)[least:most]
        best = np.argsort(-heights)[:count]
        others = at[:, None] + np.r_[least + best, -least - best]
        shares = np.tile(heights[best], 2) ** 2 * ((others >= 0) & (others < len(curve)))
        mean = (wide.take(others, mode="clip") * shares).sum(axis=1) / (shares.sum(axis=1) + 1e-4)
        cues[f"onsets a {name} away"] = np.sqrt(mean)
        cues[f"onsets a {name} away, by regularity"] = (np.sqrt(mean) - 0.4) * heights.max()
    return cues


def _likeness_cues(cues: Cues, found: Onsets) -> Cues:
    """The log odds of the candidates that sound most like each."""
    if len(found.frames) < 2:
        return dict.fromkeys(
            ("log odds of its likes", "likeness to the sure"), np.zeros(len(found.frames))
        )
    rows = np.array(
        [cue[found.frames] for name, cue in cues.items() if not name.startswith("line")]
    )
    rows -= rows.mean(axis=1, keepdims=True)
    rows /= rows.std(axis=1, keepdims=True) + 1e-3
    rows /= np.linalg.norm(rows, axis=0) + TINY
    likeness = rows.T @ rows
    np.fill_diagonal(likeness, -1)
    shares, chances = np.exp(10 * likeness), logistic(found.log_odds)
    return {
        "log odds of its likes": shares @ found.log_odds / shares.sum(axis=1),
        "likeness to the sure": likeness @ chances / (chances.sum() + 1),
    }


def _coming_hz(passage: Passage, line: Line) -> Floats:
    """In each frame, the frequency that a note would have if it began there."""
    sounding = np.flatnonzero(line.states != REST)
    following = sounding.take(np.searchsorted(sounding, passage.frames), mode="clip")
    states = line.states[following]
    starts = np.flatnonzero(np.diff(states, prepend=REST))
    hz = fundamentals_hz(passage, starts, PITCHES[states[starts]])
    return shifted(hz.repeat(np.diff(starts, append=len(states))), _AHEAD)


def _at_lags(name: str, curve: Floats, lags: tuple[int, ...]) -> Cues:
    return {f"{name} at {10 * lag:+} ms": shifted(curve, lag) for lag in lags}


def _line_cues(line: Line) -> Cues:
    frames = np.arange(len(line.states))
    coming = shifted(line.states, _AHEAD)
    sounds = (coming != REST).astype(np.float32)
    changes = ((np.diff(line.states, prepend=REST) != 0) & (line.states != REST)).astype(np.float32)
    cues = {"line sounds": sounds}
    cues |= _at_lags(
        "line changes", running_mean(running_mean(changes, 1, 1), 1, 1) * 3, (-6, -3, 0, 3, 6)
    )
    cues |= _at_lags("line rests", np.sqrt(line.chances[REST]), (-5, -2, 2, 6))
    for lag in (-9, -5, -2, 2, 5, 9):
        chance = line.chances[coming, (frames + lag).clip(0, frames[-1])]
        cues[f"line has this pitch at {10 * lag:+} ms"] = np.sqrt(chance) * sounds
    return cues


def _flux_cues(passage: Passage) -> Cues:
    magnitudes = np.abs(passage.short)
    rise = spectral_rise(magnitudes, _FLOOR, back=2, ahead=1)
    cues: Cues = {}
    for name, band_hz in _BANDS_HZ.items():
        band = slice(*(round(hz / SHORT_BIN_HZ) for hz in band_hz))
        cues |= _at_lags(
            f"{name} flux", np.sqrt(rise[:, band].mean(axis=1)), (-5, -3, -1, 0, 1, 3, 5)
        )
    kick = np.abs(passage.kick[: len(passage.frames) * HOP]).reshape(-1, HOP).max(axis=1)
    rise = spectral_rise(kick, 0.3, back=1, ahead=1, memory=3)
    cues |= _at_lags("kick", np.minimum(rise, 1), (-4, -2, 0, 2, 4))
    rise = spectral_rise(passage.treble, _FLOOR / 20, back=1, ahead=1, memory=2)
    for name, band in {"lower": slice(0, 6), "upper": slice(6, 12)}.items():
        cues |= _at_lags(
            f"{name} treble flux", np.sqrt(rise[:, band].mean(axis=1)), (-2, -1, 0, 1, 2, 3)
        )
    return cues


def _harmonic_cues(passage: Passage, hz: Floats) -> Cues:
    lags = (-9, -6, -3, -1, 1, 3, 6, 10)
    partials = {lag: passage.partials(passage.frames + lag, hz, _HARMONICS) for lag in lags}
    sizes = {lag: np.abs(values) for lag, values in partials.items()}
    cues = {}
    for name, group in _GROUPS.items():
        for lag in lags:
            cues[f"{name} at {10 * lag:+} ms"] = np.log(sizes[lag][group].mean(axis=0) + _FLOOR)
    numbers = np.arange(1, _HARMONICS + 1, dtype=np.float32)[:, None]
    for before, after in ((-1, 1), (-3, 3), (-3, 6), (-6, 10), (-9, -3), (3, 10)):
        span = f"from {10 * before:+} to {10 * after:+} ms"
        advance = numbers * (2 * np.pi * HOP_S * (after - before) * hz).astype(np.float32)
        turns = partials[after] * partials[before].conj()
        products = sizes[after] * sizes[before]
        kept = turns.real * np.cos(advance) + turns.imag * np.sin(advance)
        broken = np.sqrt(np.maximum(1 - kept / (products + TINY), 0))
        shares = np.sqrt(products)
        for name, group in {"1-3": slice(0, 3), "4-8": slice(3, 8)}.items():
            cues[f"phases {name} break {span}"] = (broken[group] * shares[group]).sum(axis=0) / (
                shares[group].sum(axis=0) + _FLOOR
            )
        growth = np.log((sizes[after] + _FLOOR) / (sizes[before] + _FLOOR))
        cues[f"harmonics grow {span}"] = np.clip(growth, 0, 1).mean(axis=0)
        cues[f"harmonics fade {span}"] = np.clip(-growth, 0, 1).mean(axis=0)
    return cues


def _envelope_cues(passage: Passage, hz: Floats) -> Cues:
    """The power over one period, which dips as a finger stops the string before plucking it."""
    energy = np.r_[0, np.cumsum(passage.low.astype(float) ** 2)]
    period = np.rint(LOW_RATE / hz).astype(int)
    cues = {}
    for lag in (-4, -2, -1, 0, 1, 2, 4):
        first = (passage.frames + lag) * HOP - period // 2
        power = (
            energy.take(first + period, mode="clip") - energy.take(first, mode="clip")
        ) / period
        cues[f"envelope at {10 * lag:+} ms"] = np.log(power + _FLOOR).astype(np.float32) / 2
    return cues
