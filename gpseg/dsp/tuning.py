"""Where a recording's semitones lie."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpseg.base.threads import thread_map
from gpseg.dsp.arrays import TINY, Complexes, Floats, Integers, split
from gpseg.dsp.pitch import hz_to_midi, midi_to_hz
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import peaks, spectra
from gpseg.dsp.viterbi import cheapest_path
from gpseg.music.notes import CONCERT_A_HZ

_WINDOW_S = 0.128
_LEAST_FRAMES = 400  # that are looked at
_CHUNK_FRAMES = 200  # at a time
_BAND_HZ = (130, 2200)  # above mains hum, and below the partials that stray from the scale
_PEAK_FLOOR = 0.03  # of the frame's highest peak
_HALF_VIBRATO_S = 0.09
_PHASES = 3  # frames in that time, so that they do not fall in step with the vibrato
_WIDEST_SWING = 1.8  # semitones
_STEP_TOLERANCE = 0.12  # semitones from a whole number, within which a move is a change of note
_FLEETING = 0.2  # the weight of a peak that is gone by then, and may have been an extreme
_FRAME_SPAN = 1000  # more than any MIDI number, so that peaks sort by frame and then by pitch

_VOTE_S = 0.6  # between the spectra of a long recording
_QUIET = 0.1  # of a loud spectrum's peaks: one this quiet has half a vote
_OFFSETS = np.arange(-10, 10) / 20  # the tunings that a path may take, in semitones from 440 Hz
# The rest were set by trial.
_NEAR_COST, _FAR_COST = 3.0, 4.0  # of a change of tuning, in seconds of a clear vote
_NEAR = 0.27  # semitones
_SLIGHT = 0.12  # semitones: a change this small is a drift, however sudden
_GLIDES_S = (10, 30, 90)  # the lengths of drift that a change is compared with
_FURTHEST = 0.85  # semitones from 440 Hz, past which even a drift renames the notes


@dataclass(frozen=True)
class Section:
    """From ``start_s`` until the next section, A4 is at ``tuning_hz``."""

    start_s: float
    tuning_hz: float


def measure_tuning(signal: Signal) -> float:
    """The frequency of A4 within a quarter tone of 440 Hz, from the peaks of spaced spectra."""
    _, pitches, weights = _votes(signal, np.linspace(0, len(signal), _LEAST_FRAMES))
    return mean_tuning(pitches, weights)


def follow_tuning(signal: Signal) -> tuple[Section, ...]:
    """The tuning in sections, of which there is one unless it drifts or jumps.

    Each moment votes for a tuning, and the Viterbi path through the votes pays for each change.
    Votes cannot tell tunings a semitone apart. A drift may carry the tuning past a quarter tone
    from 440 Hz without renaming the notes, but after a jump, as between pieces, it starts afresh.
    """
    count = max(_LEAST_FRAMES, round(len(signal) / signal.rate / _VOTE_S))
    places = np.linspace(0, len(signal), count)
    votes, totals = np.zeros(count, complex), np.zeros(count)
    chunks = split(range(count), _CHUNK_FRAMES)
    polls = thread_map(lambda chunk: _votes(signal, places[chunk]), chunks)
    for (frame, pitches, weights), chunk in zip(polls, chunks, strict=True):
        np.add.at(votes, chunk.start + frame, weights * np.exp(2j * np.pi * pitches))
        np.add.at(totals, chunk.start + frame, weights)
    votes *= places[1] / signal.rate / (totals + _QUIET * np.quantile(totals, 0.9) + TINY)
    firsts, times_s = _section_starts(votes), places / signal.rate
    sums = np.add.reduceat(votes, firsts)
    offsets = np.unwrap(np.angle(sums) / (2 * np.pi), period=1)
    jumps = [
        k
        for k in range(1, len(firsts))
        if _is_jump(votes, times_s - times_s[firsts[k]], offsets[k - 1], offsets[k])
    ]
    for piece in np.split(np.arange(len(firsts)), jumps):
        # Players start in tune more often than they end so, so the opening counts for half.
        mean = np.average(offsets[piece], weights=abs(sums[piece]) + TINY)
        offsets[piece] -= round((offsets[piece[0]] + mean) / 2)
    offsets -= np.rint(offsets) * (abs(offsets) > _FURTHEST)
    return tuple(map(Section, times_s[firsts].tolist(), midi_to_hz(69 + offsets).tolist()))


def main_tuning(sections: Sequence[Section], duration_s: float) -> float:
    """The frequency of A4 in the longest section."""
    lengths_s = np.diff([section.start_s for section in sections], append=duration_s)
    return sections[int(lengths_s.argmax())].tuning_hz


def tuning_at(sections: Sequence[Section], time_s: float) -> float:
    """The frequency of A4 at that time."""
    return next(each.tuning_hz for each in reversed(sections) if each.start_s <= time_s)


def mean_tuning(pitches: Floats, weights: Floats, least_agreement: float = 0.0) -> float:
    """The frequency of A4 under which some fractional MIDI numbers lie nearest to semitones.

    It is their weighted circular mean within the semitone. If the mean resultant length, from 0
    to 1, is no more than ``least_agreement``, they do not agree on one and concert pitch is given.
    """
    resultant = weights @ np.exp(2j * np.pi * pitches)
    if abs(resultant) <= least_agreement * weights.sum():
        return CONCERT_A_HZ
    return float(CONCERT_A_HZ * 2 ** (np.angle(resultant) / (2 * np.pi * 12)))


def _votes(signal: Signal, places: Floats) -> tuple[Integers, Floats, Floats]:
    """The peaks of the spectra at those samples: which spectrum, the MIDI number, and a weight.

    Vibrato dwells at its extremes, so each peak is averaged with itself half a cycle later.
    """
    hop = round(_HALF_VIBRATO_S * signal.rate / _PHASES)
    frames = (places // hop).astype(int)
    pitches, heights = _peak_pitches(signal, frames.tolist(), hop)
    later = np.r_[-np.inf, _peak_pitches(signal, (frames + _PHASES).tolist(), hop)[0], np.inf]
    above = np.searchsorted(later, pitches)
    up, down = later[above] - pitches, later[above - 1] - pitches
    move = np.clip(np.where(up < -down, up, down), -_WIDEST_SWING, _WIDEST_SWING)
    is_swing = (abs(move) < _WIDEST_SWING) & (abs(move - np.rint(move)) > _STEP_TOLERANCE)
    weights = heights * np.where(is_swing | (abs(move) <= _STEP_TOLERANCE), 1, _FLEETING)
    frame, pitches = np.divmod(pitches + is_swing * move / 2, _FRAME_SPAN)
    return frame.astype(int), pitches, weights


def _section_starts(votes: Complexes) -> Integers:
    """The first vote of each stretch of the path through `_OFFSETS` that agrees best with them."""
    agreement = (votes[:, None] * np.exp(-2j * np.pi * _OFFSETS)).real
    steps = abs((_OFFSETS[:, None] - _OFFSETS + 0.5) % 1 - 0.5)
    costs = np.where(steps > _NEAR, _FAR_COST, _NEAR_COST) * (steps > 0)
    return np.flatnonzero(np.diff(cheapest_path(-agreement, costs), prepend=-1))


def _is_jump(votes: Complexes, times_s: Floats, before: float, after: float) -> bool:
    """Whether a step between two offsets at time 0 suits the votes better than any glide."""
    near = slice(*np.searchsorted(times_s, [-_GLIDES_S[-1] / 2, _GLIDES_S[-1] / 2]))
    glides = [np.interp(times_s[near], [-s / 2, s / 2], [before, after]) for s in _GLIDES_S]
    paths = np.array([np.where(times_s[near] < 0, before, after), *glides])
    agreement = (np.exp(-2j * np.pi * paths) @ votes[near]).real
    return bool(abs(after - before) > _SLIGHT and agreement.argmax() == 0)


def _peak_pitches(signal: Signal, frames: list[int], hop: int) -> tuple[Floats, Floats]:
    """The peaks' MIDI numbers, plus `_FRAME_SPAN` for each earlier frame, and their heights."""
    window = 2 * round(_WINDOW_S * signal.rate / 2)
    magnitudes = np.abs(spectra(signal, frames, window, hop))
    frame, bins, heights = peaks(magnitudes, _PEAK_FLOOR * magnitudes.max(axis=1, keepdims=True))
    frequency_hz = bins.astype(np.float64) * signal.rate / window
    kept = (frequency_hz > _BAND_HZ[0]) & (frequency_hz < _BAND_HZ[1])
    return (hz_to_midi(frequency_hz) + _FRAME_SPAN * frame)[kept], heights[kept]
