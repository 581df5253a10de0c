"""The bass of a whole recording, found a passage at a time."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress, pairwise

import numpy as np

from gpseg.base.forks import fork_map
from gpseg.base.weights import load_weights
from gpseg.dsp.arrays import Mask
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import read_centred
from gpseg.dsp.viterbi import cheapest_path
from gpseg.mono.bass.line import follow_line
from gpseg.mono.bass.notes import passage_notes
from gpseg.mono.bass.passage import RATE, Passage
from gpseg.mono.bass.presence import presence_cues
from gpseg.mono.bass.screen import balance_cues
from gpseg.mono.bass.weights import Cues, Weights, weighted_sum
from gpseg.music.notes import Note, shift_notes

_PASSAGE_S = 30  # about how long a passage is
_MARGIN = RATE  # samples that are heard on each side of it
_SILENCE = RATE // 5  # samples
_SAME_ONSET_S = 0.05
_SCREEN_ODDS = -3.5  # log odds of a bass, below which a passage is passed over; set by trial
_CHANGE_COST = 3.0  # of a bass that comes or goes between passages, in log odds; set by trial
_NO_BASS = -20.0  # the log odds of a passage with no sound or no notes


def find_bass(signal: Signal, weights: Weights | None = None) -> tuple[Note, ...]:
    """The notes of the bass of a signal at `RATE`, in order, one at a time. There may be none."""
    tables = weights or load_weights("bass")
    spans = _spans(len(signal))
    balances = [balance_cues(signal, span) for span in spans]
    odds = [weighted_sum(cues, tables["screen"])[0] if cues else _NO_BASS for cues in balances]
    passed = np.flatnonzero(_steadied(np.array(odds) - _SCREEN_ODDS) & list(map(bool, balances)))
    lines: list[list[Note]] = [[] for _ in spans]
    presences = [_NO_BASS for _ in spans]
    found = fork_map(lambda n: _hear(signal, spans[n], balances[n], tables), passed.tolist())
    for number, result in zip(passed, found, strict=True):
        lines[number], presences[number] = result
    notes: list[Note] = []
    for span, line in compress(zip(spans, lines, strict=True), _steadied(presences)):
        _join(notes, line, span.start / RATE, span.stop / RATE)
    return tuple(_clipped(note, len(signal) / RATE) for note in notes if note.offset_s > 0)


def _spans(length: int) -> list[range]:
    """The samples of each passage of a signal of that length."""
    count = max(round(length / RATE / _PASSAGE_S), 1)
    return [range(*ends) for ends in pairwise(length * n // count for n in range(count + 1))]


def read_passage(signal: Signal, span: range) -> tuple[Passage, float]:
    """A passage with its margins, and the time of its first sample.

    It opens with silence, so that a note that is already sounding has an onset.
    """
    start = max(span.start - _MARGIN, 0) - _SILENCE
    samples = read_centred(signal, start, min(span.stop + _MARGIN, len(signal) + _SILENCE))
    samples[:_SILENCE] = 0
    return Passage(samples), start / RATE


def _hear(signal: Signal, span: range, balance: Cues, weights: Weights) -> tuple[list[Note], float]:
    """A passage's notes, with those of its margins, and the log odds that a bass played them."""
    passage, start_s = read_passage(signal, span)
    line = follow_line(passage, weights)
    notes = passage_notes(passage, line, weights)
    if not notes:
        return [], _NO_BASS
    cues = balance | presence_cues(passage, line, notes)
    return shift_notes(notes, start_s), float(weighted_sum(cues, weights["presence"])[0])


def _steadied(log_odds: Sequence[float]) -> Mask:
    """Which passages have a bass, given each one's own log odds and a cost for each change."""
    costs = np.clip(log_odds, -3 * _CHANGE_COST, 3 * _CHANGE_COST)[:, None] * [0, -1]
    return np.array(cheapest_path(costs, _CHANGE_COST * (1 - np.eye(2))), bool)


def _join(notes: list[Note], line: Sequence[Note], start_s: float, stop_s: float) -> None:
    """Add a passage's own notes. It also tells the end of one that is held over into it."""
    first_s = max(start_s - _SAME_ONSET_S, notes[-1].onset_s + _SAME_ONSET_S if notes else -np.inf)
    earlier = [note for note in line if note.onset_s < first_s]
    own = [note for note in line[len(earlier) :] if note.onset_s < stop_s - _SAME_ONSET_S / 2]
    if notes and notes[-1].offset_s > start_s:
        last = notes[-1]
        is_held = earlier and earlier[-1].pitch_midi == last.pitch_midi
        offset_s = max(last.offset_s, earlier[-1].offset_s) if is_held else last.offset_s
        notes[-1] = replace(last, offset_s=offset_s)
    if notes and own:
        notes[-1] = replace(notes[-1], offset_s=min(notes[-1].offset_s, own[0].onset_s))
    notes += own


def _clipped(note: Note, duration_s: float) -> Note:
    return replace(note, onset_s=max(note.onset_s, 0.0), offset_s=min(note.offset_s, duration_s))
