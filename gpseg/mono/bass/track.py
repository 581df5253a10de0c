"""The bass of a whole recording, found a passage at a time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gpseg.base.forks import fork_map
from gpseg.base.weights import load_weights
from gpseg.dsp.arrays import Mask, split_evenly
from gpseg.dsp.odds import Cues, Weights, weighted_sum
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import read_centred
from gpseg.dsp.viterbi import cheapest_path
from gpseg.mono.bass.line import REST, follow_line
from gpseg.mono.bass.notes import passage_notes
from gpseg.mono.bass.passage import HOP_S, RATE, Passage
from gpseg.mono.bass.presence import presence_cues
from gpseg.mono.bass.screen import balance_cues
from gpseg.music.notes import Note, shift_notes

_PASSAGE_S = 30  # about how long a passage is
_MARGIN = RATE  # samples that are heard on each side of it
_SILENCE = RATE // 5  # samples about a recording, so that a note at its start has an onset
_SAME_ONSET_S = 0.05
_SCREEN_ODDS = -3.5  # log odds of a bass, below which a passage is passed over; set by trial
_CHANGE_COST = 2.0  # of a bass that comes or goes between passages, in log odds; set by trial
_NO_BASS = -20.0  # the log odds of a passage with no sound or no notes


@dataclass(frozen=True)
class _Heard:
    """What one passage holds, timed from the signal's first sample.

    Attributes:
        log_odds: That a bass plays in it.
        notes: With those of its margins.
        held_s: Until when the line keeps the pitch that it has as the passage proper begins.
    """

    log_odds: float = _NO_BASS
    notes: Sequence[Note] = ()
    held_s: float = 0.0


def find_bass(signal: Signal, weights: Weights | None = None) -> tuple[Note, ...]:
    """The notes of the bass of a signal at `RATE`, in order, one at a time. There may be none."""
    tables = weights or load_weights("bass")
    spans = split_evenly(range(len(signal)), _PASSAGE_S * RATE)
    balances = [balance_cues(signal, span) for span in spans]
    odds = [weighted_sum(cues, tables["screen"])[0] if cues else _NO_BASS for cues in balances]
    is_passed = _steadied([each - _SCREEN_ODDS for each in odds])
    passed = [n for n, cues in enumerate(balances) if cues and is_passed[n]]
    found = fork_map(lambda n: _hear(signal, spans[n], balances[n], tables), passed)
    heard = dict(zip(passed, found, strict=True))
    every = [heard.get(n, _Heard()) for n in range(len(spans))]
    notes: list[Note] = []
    for n in np.flatnonzero(_steadied([each.log_odds for each in every])):
        _join(notes, every[n], spans[n].start / RATE, spans[n].stop / RATE)
    return tuple(_clipped(note, len(signal) / RATE) for note in notes if note.offset_s > 0)


def read_passage(signal: Signal, span: range) -> tuple[Passage, float]:
    """A passage with its margins, and the time of its first sample."""
    start = max(span.start - _MARGIN, -_SILENCE)
    stop = min(span.stop + _MARGIN, len(signal) + _SILENCE)
    return Passage(read_centred(signal, start, stop)), start / RATE


def _hear(signal: Signal, span: range, balance: Cues, weights: Weights) -> _Heard:
    passage, start_s = read_passage(signal, span)
    line = follow_line(passage, weights)
    if not (notes := passage_notes(passage, line, weights)):
        return _Heard()
    log_odds = weighted_sum(balance | presence_cues(passage, line, notes), weights["presence"])
    states = line.states[round((span.start / RATE - start_s) / HOP_S) :]
    held_s = span.start / RATE + HOP_S * int(
        np.cumprod((states == states[0]) & (states != REST)).sum()
    )
    return _Heard(float(log_odds[0]), shift_notes(notes, start_s), held_s)


def _steadied(log_odds: Sequence[float]) -> Mask:
    """Which passages have a bass, given each one's own log odds and a cost for each change."""
    costs = np.clip(log_odds, -3 * _CHANGE_COST, 3 * _CHANGE_COST)[:, None] * [0, -1]
    return np.array(cheapest_path(costs, _CHANGE_COST * (1 - np.eye(2))), bool)


def _join(notes: list[Note], heard: _Heard, start_s: float, stop_s: float) -> None:
    """Add a passage's own notes, and let it end a note that outlasted the margin of the last."""
    first_s = max(start_s - _SAME_ONSET_S, notes[-1].onset_s + _SAME_ONSET_S if notes else -np.inf)
    own = [note for note in heard.notes if first_s <= note.onset_s < stop_s - _SAME_ONSET_S / 2]
    if notes:
        offset_s = notes[-1].offset_s
        if offset_s > start_s + _MARGIN / RATE - 2 * _SAME_ONSET_S:
            offset_s = max(offset_s, heard.held_s)
        notes[-1] = replace(notes[-1], offset_s=min(offset_s, own[0].onset_s if own else np.inf))
    notes += own


def _clipped(note: Note, duration_s: float) -> Note:
    return replace(note, onset_s=max(note.onset_s, 0.0), offset_s=min(note.offset_s, duration_s))
