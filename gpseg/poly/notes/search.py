"""The candidates that gain more than they cost under the overlapping-chords prior (thesis 3.2.3).

A note pays ``c2``, a chord onset pays ``c1``, and each sample of a note pays ``c3``. A note that
starts on a pitch already sounding is also a change of that pitch's amplitude, and pays ``c0``.

A candidate's gain is its fitted log odds, scaled and shifted so that it breaks even at the
published costs. Those values of ``c0``, ``c2`` and ``c3`` therefore cancel: only a departure from
them has any effect, and good results at the defaults say nothing for the published values.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from gpseg.dsp.arrays import Floats, Integers, logistic
from gpseg.models.priors import OverlappingChords
from gpseg.models.templates import THESIS_RATE
from gpseg.music.notes import FoundNotes, Note
from gpseg.poly.notes import ends
from gpseg.poly.notes.analysis import Analysis, Candidates
from gpseg.poly.notes.bands import HOP_S
from gpseg.poly.notes.cues.ending import Scene
from gpseg.poly.notes.dictionary import PITCHES

PUBLISHED_C0 = 100.0  # with `PUBLISHED`, the costs of the thesis's guitar demonstration
PUBLISHED = OverlappingChords(c1=5.0, c2=90.0, c3=0.07)
ENERGY_A_LOG_ODD = 30.0

_DOUBTFUL = -2.0  # log odds
_CHORD_S = 0.03  # onsets this close are one chord
_REPEAT_S = 0.08  # and of one pitch, this close, one note
_BLURRED_BELOW = 48  # C3, below which a semitone is less than a band


def find_notes(
    analysis: Analysis, c0: float, prior: OverlappingChords, judge: ends.Judge = ends.weighted_sum
) -> FoundNotes:
    """Choose the onsets, and then the end of each note.

    The detail ``doubtful`` holds the notes that just missed, for a person to bring back.
    """
    found = analysis.candidates
    frame_cost = (prior.c3 - PUBLISHED.c3) * HOP_S * THESIS_RATE / ENERGY_A_LOG_ODD
    chosen = choose(found, c0, prior)
    plausible = _unrepeated(found, np.flatnonzero(found.log_odds > _DOUBTFUL))
    measure = partial(ends.lengths, Scene(analysis, chosen), judge=judge, frame_cost=frame_cost)
    notes, doubtful = (
        _ended(analysis, c, measure) for c in (chosen, np.setdiff1d(plausible, chosen))
    )
    return FoundNotes(notes, analysis.tuning_hz, analysis.stiffness, details={"doubtful": doubtful})


def choose(found: Candidates, c0: float, prior: OverlappingChords) -> Integers:
    """The indices of the candidates that are notes."""
    surplus = _surplus(found, c0, prior)
    distinct = _unblurred(found, _unrepeated(found, np.flatnonzero(surplus > min(prior.c1, 0))))
    return _pay_for_chords(found.onset_s, surplus, distinct, prior.c1)


def begin(analysis: Analysis, chosen: Integers) -> tuple[Integers, Integers, Floats]:
    """The chosen candidates by pitch and time, the frames that each may last, and until when."""
    found = analysis.candidates
    chosen = chosen[np.lexsort((found.onset_s[chosen], found.pitch[chosen]))]
    is_cut = np.diff(found.pitch[chosen], append=-1) == 0
    latest_s = np.where(is_cut, np.roll(found.onset_s[chosen], -1), analysis.duration_s)
    room = np.rint(latest_s / HOP_S).astype(int) - found.frame[chosen]
    return chosen, np.maximum(room, ends.SHORTEST_FRAMES), latest_s


def _ended(
    analysis: Analysis, chosen: Integers, measure: Callable[[Integers, Integers], Integers]
) -> tuple[Note, ...]:
    found, (chosen, room, latest_s) = analysis.candidates, begin(analysis, chosen)
    lengths = measure(chosen, room)
    onset_s = found.onset_s[chosen]
    offset_s = np.maximum((found.frame[chosen] + lengths) * HOP_S, onset_s + HOP_S)
    offset_s = np.where(lengths < room, np.minimum(offset_s, latest_s), latest_s)
    pitch, confidence = found.pitch[chosen] + PITCHES.start, logistic(found.log_odds[chosen])
    columns = onset_s, offset_s, found.frequency_hz[chosen], pitch, confidence
    kept = onset_s + HOP_S <= latest_s  # else the recording ends with it
    return tuple(map(Note, *(column[kept].tolist() for column in columns)))


def _surplus(found: Candidates, c0: float, prior: OverlappingChords) -> Floats:
    """What each candidate gains as the shortest of notes, before its chord is paid for."""

    def cost(c0: float, prior: OverlappingChords) -> Floats:
        return (
            c0 * found.restruck + prior.c2 + prior.c3 * ends.SHORTEST_FRAMES * HOP_S * THESIS_RATE
        )

    gain = ENERGY_A_LOG_ODD * (found.log_odds - found.even) + cost(PUBLISHED_C0, PUBLISHED)
    return gain - cost(c0, prior)


def _unrepeated(found: Candidates, indices: Integers) -> Integers:
    """Of two onsets of a pitch that are too close to be two notes, keep the likelier."""
    indices = indices[np.lexsort((found.onset_s[indices], found.pitch[indices]))]
    pitch, onset_s, log_odds = (
        column[indices].tolist() for column in (found.pitch, found.onset_s, found.log_odds)
    )
    kept: list[int] = []
    for n in range(len(indices)):
        if not kept or pitch[n] != pitch[kept[-1]] or onset_s[n] - onset_s[kept[-1]] > _REPEAT_S:
            kept.append(n)
        elif log_odds[n] > log_odds[kept[-1]]:
            kept[-1] = n
    return indices[kept]


def _unblurred(found: Candidates, indices: Integers) -> Integers:
    """Of two low notes a semitone apart that start together, keep the likelier."""
    low = indices[found.pitch[indices] < _BLURRED_BELOW - PITCHES.start]
    low = low[np.argsort(found.onset_s[low])]
    onset_s = found.onset_s[low]
    firsts, stops = np.searchsorted(onset_s, [onset_s - _REPEAT_S / 2, onset_s + _REPEAT_S / 2])
    pitch, log_odds = found.pitch[low].tolist(), found.log_odds[low].tolist()
    is_blur = [
        any(abs(pitch[m] - pitch[n]) == 1 and log_odds[m] > log_odds[n] for m in range(first, stop))
        for n, (first, stop) in enumerate(zip(firsts.tolist(), stops.tolist(), strict=True))
    ]
    return indices[~np.isin(indices, low[is_blur])]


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
