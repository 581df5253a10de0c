"""Notes from the activity of each pitch: the step that the paper leaves to the reader's eye.

A pitch's level is its amplitude relative to the loudest pitch of the surrounding second. The
constants turn levels into evidence on the scale of the thesis's published costs: above
`_HALF_LEVEL` a frame's evidence exceeds the cost of its duration (``c3``), and a clear strike's
exceeds the cost of a note (``c2``).
"""

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.fundamental import measure_fundamental
from gpseg.dsp.pitch import midi_to_hz, partial_hz
from gpseg.dsp.running import running_max, running_mean
from gpseg.dsp.sound import Signal
from gpseg.models.priors import OverlappingChords
from gpseg.music.notes import FoundNotes, Note
from gpseg.poly.spans import Span, find_spans, rises
from gpseg.poly.sparse_coding.analysis import Activity
from gpseg.poly.sparse_coding.spectra import HOP, HOP_S, RATE

_CONTEXT_FRAMES = 25  # on either side
_QUIETEST = 0.05  # added to the loudest amplitude, so that a rest is not lifted to a note's level
_OVERTONES, _LEAK = (12, 19, 24), 0.15  # a note leaks this share to the pitches of its partials
_FRAME_EVIDENCE, _HALF_LEVEL = 22.4, 0.12  # the most from a frame, and where it is half that
_STRIKE_EVIDENCE, _HALF_RISE = 180.0, 0.25  # likewise, from a rise in level
_OPENING_FRAMES, _EVEN_LEVEL = 8, 0.2  # a note that opens at this level has confidence 1/2
_MEASURED_FRAMES, _MEASURED_PARTIALS = 25, np.arange(1, 6)  # that a frequency is measured on


def find_notes(
    signal: Signal, activity: Activity, *, c1: float, c2: float, c3: float
) -> FoundNotes:
    """The notes that are worth their costs, each with its frequency measured on the signal."""
    amplitudes = activity.amplitudes
    loudest = running_max(amplitudes.max(axis=1), _CONTEXT_FRAMES, _CONTEXT_FRAMES)
    context = running_mean(loudest, _CONTEXT_FRAMES // 2, _CONTEXT_FRAMES // 2) + _QUIETEST

    def level(pitch: int, frames: slice = slice(None)) -> Floats:
        column = pitch - activity.lowest
        under = amplitudes[frames, [column - step for step in _OVERTONES if column >= step]]
        own = np.maximum(amplitudes[frames, column] - _LEAK * under.sum(axis=1), 0)
        return own / context[frames]

    def evidence(pitch: int) -> tuple[Floats, Floats]:
        own = level(pitch)
        rise = rises(own)
        sounding = _FRAME_EVIDENCE * own / (own + _HALF_LEVEL)
        return sounding, _STRIKE_EVIDENCE * rise / (rise + _HALF_RISE)

    def note(span: Span) -> Note:
        start, stop = span.first * HOP, min(span.stop * HOP, len(signal))
        nominal_hz = midi_to_hz(span.pitch, activity.tuning_hz)
        partials_hz = partial_hz(nominal_hz, _MEASURED_PARTIALS, activity.dictionary.stiffness)
        samples = signal.read(start, min(stop, start + _MEASURED_FRAMES * HOP))
        opening = level(span.pitch, slice(span.first, span.stop))[:_OPENING_FRAMES].mean()
        return Note(
            start / RATE,
            stop / RATE,
            measure_fundamental(samples, RATE, partials_hz),
            span.pitch,
            confidence=float(opening**2 / (opening**2 + _EVEN_LEVEL**2)),
        )

    pitches = range(activity.lowest, activity.lowest + amplitudes.shape[1])
    spans = find_spans(evidence, pitches, HOP_S, OverlappingChords(c1, c2, c3))
    details = {"dictionary": activity.dictionary, "denoising": activity.denoising}
    return FoundNotes(
        tuple(map(note, spans)), activity.tuning_hz, activity.dictionary.stiffness, details=details
    )
