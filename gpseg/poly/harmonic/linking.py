"""Notes from the frames' posteriors. The paper stops at frames."""

from itertools import pairwise

import numpy as np

from gpseg.dsp.arrays import Floats, logistic
from gpseg.dsp.pitch import midi_to_hz
from gpseg.models.priors import OverlappingChords
from gpseg.music.notes import FoundNotes, Note
from gpseg.poly.harmonic.frames import HOP_S, Posteriors, note_cost
from gpseg.poly.spans import SHORTEST, Span, find_spans, rises

_MOST_EVIDENCE = 40.0  # nats from one frame, since an attack can mislead by hundreds
_ATTACK_FRAMES = 4  # in which a rise is still the note's own attack
_STRIKE = 1.5  # the least ratio of amplitudes across a new strike


def link_notes(posteriors: Posteriors, *, c1: float, c2: float, c3: float) -> FoundNotes:
    """Join frames into notes. A note's confidence is its pitch's mean posterior over its frames."""
    lowest = posteriors.lowest

    def evidence(pitch: int) -> tuple[Floats, Floats]:
        odds = posteriors.odds[:, pitch - lowest]
        return np.clip(odds + note_cost(c3), 0, _MOST_EVIDENCE), np.zeros(len(odds))

    def note(span: Span) -> Note:
        cells = slice(span.first, span.stop), span.pitch - lowest
        measured = posteriors.frequencies_hz[cells][posteriors.frequencies_hz[cells] > 0]
        nominal_hz = midi_to_hz(span.pitch, posteriors.tuning_hz)
        return Note(
            max(span.first - 0.5, 0) * HOP_S,
            (span.stop - 0.5) * HOP_S,
            float(np.median(measured) if len(measured) else nominal_hz),
            span.pitch,
            confidence=float(logistic(posteriors.odds[cells]).mean()),
        )

    pitches = range(lowest, lowest + posteriors.odds.shape[1])
    spans = find_spans(evidence, pitches, HOP_S, OverlappingChords(c1, c2, c3))
    notes = (note(part) for span in spans for part in _strikes(span, posteriors))
    return FoundNotes(tuple(notes), posteriors.tuning_hz, details={"chords": posteriors.chords})


def _strikes(span: Span, posteriors: Posteriors) -> list[Span]:
    """A span, cut wherever its note is struck again."""
    measured = posteriors.amplitudes[span.first : span.stop, span.pitch - posteriors.lowest]
    heard = np.flatnonzero(measured)
    if not len(heard):
        return [span]
    amplitude = np.interp(np.arange(len(measured)), heard, measured[heard])
    edges = [0]
    for frame in np.flatnonzero(rises(amplitude)[:-SHORTEST]).tolist():
        if frame - edges[-1] >= _ATTACK_FRAMES:
            after, before = amplitude[frame + 1 : frame + 3], amplitude[frame - 3 : frame - 1]
            if after.min() > _STRIKE * before.max():
                edges.append(frame)
    edges.append(len(amplitude))
    return [Span(span.first + a, span.first + b, span.pitch) for a, b in pairwise(edges)]
