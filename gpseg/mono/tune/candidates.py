"""Where notes of the tune may begin, a few pitches for each, and what the sound says of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from gpseg.base.forks import fork_map
from gpseg.base.weights import load_arrays
from gpseg.dsp.arrays import Floats, Integers, logistic, vertex
from gpseg.dsp.odds import against_rest
from gpseg.dsp.running import running_max, running_mean, shifted
from gpseg.dsp.sound import Samples, Signal
from gpseg.dsp.tuning import Section, tuning_at
from gpseg.mono.tune.network import LOWEST, hear
from gpseg.mono.tune.spectra import HOP, HOP_S, compressed, pitch_spectra

PITCHES = 3  # that are kept for each onset

# These were set by trial.
_PASSAGE_FRAMES, _MARGIN_FRAMES = 1500, 50  # the tune's voice is learned afresh in each passage
_FAINTEST, _CLEAR = 0.04, 0.2  # the strength of an onset that is weighed, and that ends a note
_PEAK_FRAMES = 2  # each way, within which an onset is the strongest
_BRIEF_FRAMES, _SPAN_FRAMES = 5, 25  # the start of a note, and the most that decides its pitch
_LONGEST_FRAMES = 400
_SOUNDING = 0.2  # a note lasts while its pitch is more likely than this, on the whole
_FLOOR = 0.01  # keeps the logarithms of probabilities in bounds


@dataclass(frozen=True)
class Candidates:
    """Possible notes, in order of onset. All but the first two arrays are (onsets, `PITCHES`).

    Attributes:
        strengths: About the probability that a note of some pitch begins there.
        pitches: Whole MIDI numbers, under the recording's tuning.
        ends_s: When each would end, if no other note began.
        cues: What the sound says for each, by name.
    """

    onsets_s: Floats
    strengths: Floats
    pitches: Integers
    ends_s: Floats
    cues: dict[str, Floats]


def find_candidates(middle: Signal, side: Signal, sections: Sequence[Section]) -> Candidates:
    """The possible notes of a recording, from its two signals of `pitch_spectra`."""
    count = len(middle) // HOP + 1
    edges = np.linspace(0, count, math.ceil(count / _PASSAGE_FRAMES) + 1).astype(int).tolist()
    spans = [range(*ends) for ends in pairwise(edges)]
    parts = list(fork_map(partial(_in_passage, middle, side, sections), spans))
    arrays = zip(*((p.onsets_s, p.strengths, p.pitches, p.ends_s) for p in parts), strict=True)
    onsets_s, strengths, pitches, ends_s = map(np.concatenate, arrays)
    cues = {name: np.concatenate([part.cues[name] for part in parts]) for name in parts[0].cues}
    return Candidates(onsets_s, strengths, pitches, ends_s.clip(0, len(middle) / middle.rate), cues)


def _in_passage(
    middle: Signal, side: Signal, sections: Sequence[Section], frames: range
) -> Candidates:
    first = max(frames.start - _MARGIN_FRAMES, 0)
    stop = min(frames.stop + _MARGIN_FRAMES, len(middle) // HOP + 1)
    tuning_hz = tuning_at(sections, (frames.start + frames.stop) / 2 * HOP_S)
    magnitudes = pitch_spectra(middle, side, range(first, stop + (stop - first) % 2), tuning_hz)
    return candidates_of(*hear(load_arrays("tune"), compressed(magnitudes)), first, frames)


def candidates_of(tune: Samples, onset: Samples, first: int, wanted: range) -> Candidates:
    """Those that begin in the ``wanted`` frames, given what the network heard from ``first`` on."""
    sounding, begins = np.exp(against_rest(tune))[:, :-1], running_mean(logistic(onset), 1, 1)
    strength = begins.sum(axis=1)
    is_peak = strength >= running_max(strength, _PEAK_FRAMES, _PEAK_FRAMES)
    peaks = np.flatnonzero(is_peak & (strength > np.maximum(shifted(strength, -1), _FAINTEST)))
    clear = np.append(peaks[strength[peaks] > _CLEAR], len(strength))
    starts = peaks[(peaks + first >= wanted.start) & (peaks + first < wanted.stop)]
    stops = np.minimum(clear[np.searchsorted(clear, starts, "right")], starts + _SPAN_FRAMES)
    sums = np.cumsum(np.pad(sounding, ((1, 0), (0, 0))), axis=0, dtype=float)

    def mean(since: Integers, until: Integers) -> Floats:
        """Each semitone's mean probability in those frames."""
        since, until = since.clip(0, len(sounding)), until.clip(0, len(sounding))
        return (sums[until] - sums[since]) / np.maximum(until - since, 1)[:, None]

    during, before = mean(starts, stops), mean(starts - _BRIEF_FRAMES - 1, starts - 1)
    semitones = np.argsort(-(begins[starts] + during), axis=1)[:, :PITCHES]
    own = {
        "onset at its pitch": begins[starts],
        "pitch at first": mean(starts, starts + _BRIEF_FRAMES),
        "pitch throughout": during,
        "pitch later": mean(starts + _BRIEF_FRAMES, starts + 3 * _BRIEF_FRAMES),
    }
    cues = {name: np.log(np.take_along_axis(v, semitones, 1) + _FLOOR) for name, v in own.items()}
    cues["pitch before"] = np.take_along_axis(before, semitones, 1)
    shared = {
        "constant": np.ones(len(starts)),
        "onset": strength[starts],
        "tune before": before.sum(axis=1),
        "tune throughout": during.sum(axis=1),
        "room": np.log((stops - starts) / _SPAN_FRAMES),
    }
    cues |= {name: values[:, None].repeat(PITCHES, axis=1) for name, values in shared.items()}
    exact = starts + vertex(*(shifted(strength, step)[starts] for step in (-1, 0, 1)))
    ends = _ends(sounding, starts, semitones)
    onsets_s, ends_s = (HOP_S * (first + frames).clip(0) for frames in (exact, ends))
    return Candidates(onsets_s, strength[starts], LOWEST + semitones, ends_s, cues)


def _ends(sounding: Floats, starts: Integers, semitones: Integers) -> Integers:
    """The frame after each note, to which the sum of its probability over `_SOUNDING` is most."""
    ends = np.empty_like(semitones)
    for row, (start, columns) in enumerate(zip(starts, semitones, strict=True)):
        gains = np.cumsum(sounding[start : start + _LONGEST_FRAMES, columns] - _SOUNDING, axis=0)
        is_over = np.maximum.accumulate(np.maximum.accumulate(gains) - gains > 1)
        ends[row] = start + 1 + np.where(is_over, -np.inf, gains).argmax(axis=0)
    return ends
