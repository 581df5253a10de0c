"""The first stage: a pitch for every 10 ms, and the signs that a note begins there."""

from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
from numba import njit

from gpseg.dsp.arrays import TINY, Floats, Integers, decibels, split, vertex
from gpseg.dsp.pitch import hz_to_midi, midi_to_hz
from gpseg.dsp.spectrogram import read_centred
from gpseg.mono.notes.onsets import band_powers, intrusions, spectral_cues
from gpseg.mono.notes.salience import HOP, NOISE_SALIENCE, RATE, STEP, Combs
from gpseg.sound import Samples, Signal
from gpseg.threads import thread_map

Setting = Literal["alone", "ringing", "accompanied"]

_PIANO = (21, 108)  # notes outside the range asked for are looked for within this one
_PLAINLY = 0.2  # the salience by which such a note must beat the best within the range
_PIECE_FRAMES = 800
_MARGIN_FRAMES = 50  # context on each side of a piece, enough for paths to agree at the join
_GLIDE_COST, _LEAP_COST = 0.08, 0.9  # in salience: for each semitone moved, and at most

_GAMMA = 0.5  # the thesis's smoothing, undone before the residual is taken
_RESIDUAL_SAMPLES = 320
_EDGE = 1024  # samples before the first frame: more than the longest period
_LEAST_LAG = 48  # short periods are measured over several cycles, for precision
_LEAST_RESIDUAL = 1e-4  # a share of the power, which caps clarity at 4
_PRECISE_CLARITY, _PRECISE_REACH = 1.3, 0.7  # when the waveform's own period replaces the comb's
_STRAYED, _PROMISING_CLARITY = 0.3, 0.7  # semitones from the comb's: when it is sought again
_PURE_CLARITY = 2.0  # and when what is then found is kept


@dataclass(frozen=True)
class Contour:
    """One value for each frame. Frame ``i`` is centred ``10 i`` ms into the signal.

    Attributes:
        pitch: The best MIDI number at A = 440 Hz, whether or not anything sounds.
        salience: How well that pitch's comb fits.
        clarity: ``-log10`` of the share of power that the period leaves unexplained.
        level_db: Power over a whole number of periods.
        dip_db, rise_db, novelty: See `spectral_cues`.
        intrusion: 1 around a brief sound that is no part of the melody, and otherwise 0.
        outside: The pitch where one outside the range is plainly the better, and otherwise 0.
        setting: How the melody was heard: alone, among its own ringing notes, or over a band.
    """

    duration_s: float
    setting: Setting
    pitch: Floats
    salience: Floats
    clarity: Floats
    level_db: Floats
    dip_db: Floats
    rise_db: Floats
    novelty: Floats
    intrusion: Floats
    outside: Floats


def follow(signal: Signal, lowest: int, highest: int, ringing: bool = False) -> Contour:
    """Analyse a signal at `RATE`, a piece at a time. ``ringing`` suits a hall, or bells."""
    pieces = split(range(len(signal) // HOP + 1), _PIECE_FRAMES)
    combs = Combs(min(lowest, _PIANO[0]), max(highest, _PIANO[1]), ringing)
    allowed = slice(*np.searchsorted(combs.pitches, [lowest - 1, highest + 1 + STEP]))
    rows = thread_map(partial(_follow_piece, signal, combs, allowed), pieces)
    return Contour(len(signal) / RATE, "ringing" if ringing else "alone", *np.hstack(list(rows)))


def best_pitch(scores: Samples, pitches: Floats) -> tuple[Floats, Floats]:
    """The pitch and the salience along the best path through the combs' scores."""
    offsets, salience = _climb(scores, best_path(scores, _GLIDE_COST * STEP, _LEAP_COST))
    return pitches[0] + STEP * offsets, salience


def _follow_piece(signal: Signal, combs: Combs, allowed: slice, frames: range) -> Floats:
    wider = range(frames.start - _MARGIN_FRAMES, frames.stop + _MARGIN_FRAMES)
    scores = combs.salience(signal, wider)
    pitch, salience = best_pitch(np.ascontiguousarray(scores[:, allowed]), combs.pitches[allowed])
    outside = np.zeros_like(pitch)
    if len(combs.pitches[allowed]) < len(combs.pitches):
        free, its_salience = best_pitch(scores, combs.pitches)
        outside = free * (its_salience > np.maximum(salience, NOISE_SALIENCE) + _PLAINLY)

    # The inverse of the thesis's smoother, then a mild low-pass so that lags interpolate well.
    taps = np.convolve([1, -_GAMMA], [0.25, 0.5, 0.25]).astype(np.float32)
    samples = read_centred(signal, wider.start * HOP - _EDGE, wider.stop * HOP + _EDGE)
    whitened = np.convolve(samples, taps, "same")
    pitch, clarity, power = _refine(whitened, pitch)

    bands = band_powers(signal, wider)
    cues = *spectral_cues(bands), intrusions(bands)
    rows = pitch, salience, clarity, decibels(power), *cues, outside
    return np.array(rows, np.float32)[:, _MARGIN_FRAMES:-_MARGIN_FRAMES]


def _refine(samples: Samples, pitch: Floats) -> tuple[Floats, Floats, Floats]:
    """Each frame's pitch, clarity and power, by the waveform's own period where that is clear.

    A pure tone has one broad peak, which taking off the last note's echo pushes aside. So a period
    that leaves next to nothing unexplained is followed further from the comb's.
    """
    precise, clarity, power = _measure(samples, np.arange(len(pitch)), pitch)
    trusted = (clarity > _PRECISE_CLARITY) & (np.abs(precise - pitch) < _PRECISE_REACH)
    refined = np.where(trusted, precise, pitch)
    frames = np.flatnonzero((np.abs(precise - pitch) > _STRAYED) & (clarity > _PROMISING_CLARITY))
    further, purity, _ = _measure(samples, frames, precise[frames])
    pure = purity > _PURE_CLARITY
    refined[frames[pure]], clarity[frames[pure]] = further[pure], purity[pure]
    return refined, clarity, power


def _measure(samples: Samples, frames: Integers, pitch: Floats) -> tuple[Floats, Floats, Floats]:
    periods, residual, power = _residuals(samples, frames, RATE / midi_to_hz(pitch))
    return hz_to_midi(RATE / periods), -np.log10(np.clip(residual, _LEAST_RESIDUAL, 1)), power


def _climb(scores: Samples, path: Integers) -> tuple[Floats, Floats]:
    """The position and height of the peak beside the path, which itself lags behind vibrato."""
    frames, around = np.arange(len(path)), np.array([[-1], [0], [1]])
    path = np.clip(path, 1, scores.shape[1] - 2)
    for _ in range(2):
        path = np.clip(path + scores[frames, path + around].argmax(0) - 1, 1, scores.shape[1] - 2)
    left, middle, right = scores[frames, path + around]
    return path + vertex(left, middle, right), middle


@njit(cache=True, nogil=True)
def best_path(scores: Samples, step_cost: float, leap_cost: float) -> Integers:
    """The path of most score, when a move costs ``min(steps * step_cost, leap_cost)``."""
    frames, count = scores.shape
    origins = np.empty((frames, count), np.int16)
    totals = np.zeros(count)
    best = 0
    for t in range(frames):
        origin, leap = origins[t], totals[best] - leap_cost
        for k in range(count):
            origin[k] = k if totals[k] >= leap else best
            totals[k] = max(totals[k], leap)
        for k in range(1, count):
            if totals[k - 1] - step_cost > totals[k]:
                totals[k], origin[k] = totals[k - 1] - step_cost, origin[k - 1]
        for k in range(count - 2, -1, -1):
            if totals[k + 1] - step_cost > totals[k]:
                totals[k], origin[k] = totals[k + 1] - step_cost, origin[k + 1]
        best = 0
        for k in range(count):
            totals[k] += scores[t, k]
            if totals[k] > totals[best]:
                best = k
    path = np.empty(frames, np.int64)
    for t in range(frames - 1, -1, -1):
        path[t] = best
        best = origins[t, best]
    return path


@njit(cache=True, nogil=True, fastmath=True)
def _residuals(samples: Samples, frames: Integers, periods: Floats) -> Floats:
    """Rows of the best period near each given one, the share of power it leaves, and the power.

    The share is the thesis's ``sᵀQs`` (eq. 19) for a strict period, with amplitude free from one
    cycle to the next. Each stretch loses its mean, or rumble would match itself at any lag.
    """
    rows = np.empty((3, len(periods)))
    fits = np.empty(7)  # the correlation at lags either side of the expected one
    for t, period in enumerate(periods):
        cycles = int(_LEAST_LAG / period) + 1
        least = round(cycles * period) - 3
        size = int(max(1, round(_RESIDUAL_SAMPLES / period)) * period)
        start = _EDGE + frames[t] * HOP - (size + least) // 2
        here, middle = samples[start : start + size], samples[start + least // 2 :][:size]
        for k in range(7):
            fits[k] = _correlation(here, samples[start + least + k :][:size])
        k = 3
        for _ in range(2):
            k += 1 if fits[k + 1] > fits[k] else -1 if fits[k - 1] > fits[k] else 0
        left, fit, right, lag = fits[k - 1], fits[k], fits[k + 1], float(least + k)
        if fit > max(left, right, 0.0):  # a cosine through the three gives the peak between them
            angle = np.arccos(max(-0.99, (left + right) / (2 * fit)))
            sine = (right - left) / (2 * np.sin(angle) + TINY)
            lag += np.arctan2(sine, fit) / (angle + TINY)
            fit = np.hypot(fit, sine)
        rows[0, t], rows[1, t], rows[2, t] = lag / cycles, 1 - fit, _dot(middle, middle) / size
    return rows


@njit(cache=True, nogil=True, fastmath=True)
def _dot(a: Samples, b: Samples) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@njit(cache=True, nogil=True, fastmath=True)
def _correlation(a: Samples, b: Samples) -> float:
    sum_a = sum_b = aa = ab = bb = 0.0
    for i in range(len(a)):
        x, y = np.float64(a[i]), np.float64(b[i])
        sum_a, sum_b, aa, ab, bb = sum_a + x, sum_b + y, aa + x * x, ab + x * y, bb + y * y
    spread = (aa - sum_a**2 / len(a)) * (bb - sum_b**2 / len(a))
    return float((ab - sum_a * sum_b / len(a)) / np.sqrt(max(spread, 0.0) + TINY**2))
