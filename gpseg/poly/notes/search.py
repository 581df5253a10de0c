"""The candidates that gain more than they cost under the overlapping-chords prior (thesis 3.2.3).

A note pays ``c2``, a chord onset pays ``c1``, and each sample of a note pays ``c3``. A note that
starts on a pitch already sounding is also a change of that pitch's amplitude, and pays ``c0``.

A candidate's gain is its fitted log odds, scaled and shifted so that it breaks even at the
published costs. Those values of ``c0``, ``c2`` and ``c3`` therefore cancel: only a departure from
them has any effect, and good results at the defaults say nothing for the published values.
"""

import math

import numpy as np

from gpseg.dsp.arrays import TINY, Floats, Integers
from gpseg.dsp.running import running_max
from gpseg.models.priors import OverlappingChords
from gpseg.models.templates import THESIS_RATE
from gpseg.notes import Found, Note
from gpseg.poly.notes.analysis import PITCHES, Analysis, Candidates
from gpseg.poly.notes.bands import HOP_S

_PUBLISHED_C0 = 100.0  # with `PUBLISHED`, the costs of the thesis's guitar demonstration
PUBLISHED = OverlappingChords(c1=5.0, c2=90.0, c3=0.07)
ENERGY_A_LOG_ODD = 30.0
EVEN_LOG_ODDS = -0.35  # F is greatest when a note is kept from a probability of about F / 2

_CHORD_S = 0.03  # onsets this close are one chord
_REPEAT_S = 0.08  # and of one pitch, this close, one note
_BLURRED_BELOW = 48  # C3, below which a semitone is less than a band

_SHORTEST_FRAMES = 2
_OF_PEAK, _OF_REFERENCE, _OF_RECENT = 0.04, 0.035, 0.23  # a note has ended below any of these
_RECENT_FRAMES = 8
_GAIN_RANGE = (-1.0, 0.5)  # nepers that one frame can count for, so that no frame decides alone
_LOST = 2.5  # nepers behind its best, after which a note cannot come back
_FIRST_LOOK_FRAMES = 128


def find_notes(
    analysis: Analysis, lowest: int, highest: int, c0: float, prior: OverlappingChords
) -> Found:
    """Choose the onsets, and then the end of each note."""
    found = analysis.candidates
    surplus = _surplus(found, c0, prior)
    in_range = (found.pitch >= lowest - PITCHES.start) & (found.pitch <= highest - PITCHES.start)
    hopeful = np.flatnonzero(in_range & (surplus > min(prior.c1, 0)))
    distinct = _unblurred(found, _unrepeated(found, hopeful))
    chosen = _pay_for_chords(found.onset_s, surplus, distinct, prior.c1)
    chosen = chosen[np.lexsort((found.onset_s[chosen], found.pitch[chosen]))]
    notes = []
    for index, following in zip(chosen.tolist(), [*chosen[1:].tolist(), None], strict=False):
        pitch, onset_s = int(found.pitch[index]), float(found.onset_s[index])
        is_cut = following is not None and found.pitch[following] == pitch
        latest_s = float(found.onset_s[following]) if is_cut else analysis.duration_s
        span = slice(found.frame[index], math.ceil(latest_s / HOP_S) + 1)
        life = _life(analysis.levels[pitch, span], analysis.reference[span], prior.c3)
        offset_s = min(max(float(span.start + life) * HOP_S, onset_s + HOP_S), latest_s)
        confidence = 1 / (1 + math.exp(-found.log_odds[index]))
        if onset_s + HOP_S <= latest_s:  # else the recording ends with it
            frequency_hz = float(found.frequency_hz[index])
            notes.append(Note(onset_s, offset_s, frequency_hz, PITCHES[pitch], confidence))
    return Found(tuple(notes), analysis.tuning_hz, analysis.stiffness)


def _surplus(found: Candidates, c0: float, prior: OverlappingChords) -> Floats:
    """What each candidate gains as the shortest of notes, before its chord is paid for."""

    def cost(c0: float, prior: OverlappingChords) -> Floats:
        return c0 * found.restruck + prior.c2 + prior.c3 * _SHORTEST_FRAMES * HOP_S * THESIS_RATE

    gain = ENERGY_A_LOG_ODD * (found.log_odds - EVEN_LOG_ODDS) + cost(_PUBLISHED_C0, PUBLISHED)
    return gain - cost(c0, prior)


def _unrepeated(found: Candidates, indices: Integers) -> Integers:
    """Of two onsets of a pitch that are too close to be two notes, keep the likelier."""
    kept: list[int] = []
    for index in indices[np.lexsort((found.onset_s[indices], found.pitch[indices]))].tolist():
        if (
            not kept
            or found.pitch[kept[-1]] != found.pitch[index]
            or found.onset_s[index] - found.onset_s[kept[-1]] > _REPEAT_S
        ):
            kept.append(index)
        elif found.log_odds[index] > found.log_odds[kept[-1]]:
            kept[-1] = index
    return np.array(kept, np.int64)


def _unblurred(found: Candidates, indices: Integers) -> Integers:
    """Of two low notes a semitone apart that start together, keep the likelier."""
    low = indices[found.pitch[indices] < _BLURRED_BELOW - PITCHES.start]
    low = low[np.argsort(found.onset_s[low])]
    onset_s = found.onset_s[low]
    firsts, stops = np.searchsorted(onset_s, [onset_s - _REPEAT_S / 2, onset_s + _REPEAT_S / 2])
    blurs = []
    for index, first, stop in zip(low, firsts, stops, strict=True):
        is_beside = abs(found.pitch[low[first:stop]] - found.pitch[index]) == 1
        if (found.log_odds[low[first:stop]][is_beside] > found.log_odds[index]).any():
            blurs.append(index)
    return indices[~np.isin(indices, blurs)]


def _pay_for_chords(onset_s: Floats, surplus: Floats, indices: Integers, c1: float) -> Integers:
    """A chord is its best note and all others in surplus. It stays if together they pay ``c1``."""
    indices = indices[np.argsort(onset_s[indices], kind="stable")]
    stops = np.searchsorted(onset_s[indices], onset_s[indices] + _CHORD_S).tolist()
    surpluses, kept, first = surplus[indices].tolist(), [], 0
    while first < len(indices):
        members = range(first, stops[first])
        best = max(members, key=surpluses.__getitem__)
        chord = [member for member in members if member == best or surpluses[member] > 0]
        if sum(surpluses[member] for member in chord) > c1:
            kept += chord
        first = members.stop
    return indices[np.array(kept, np.int64)]


def _life(levels: Floats, reference: Floats, c3: float) -> int:
    """The frames from a note's onset to its last: the stretch that most outweighs its cost.

    A frame gains by how far the level stands above the point at which the note counts as ended.
    """
    look = _FIRST_LOOK_FRAMES
    while True:
        level = levels[:look].astype(np.float32) + TINY
        if len(level) <= _SHORTEST_FRAMES:
            return _SHORTEST_FRAMES
        ended = np.maximum(
            _OF_PEAK * np.maximum.accumulate(level), _OF_REFERENCE * reference[:look]
        )
        gains = np.log(level / ended) + 1 - c3 / PUBLISHED.c3
        gains = np.minimum(
            gains, np.log(level / (_OF_RECENT * running_max(level, _RECENT_FRAMES, 0)))
        )
        totals = np.cumsum(np.clip(gains[_SHORTEST_FRAMES:], *_GAIN_RANGE))
        lost = np.flatnonzero(np.maximum.accumulate(totals) - totals > _LOST)
        if len(lost) or look >= len(levels):
            return _SHORTEST_FRAMES + int(totals[: lost[0] if len(lost) else None].argmax())
        look *= 4
