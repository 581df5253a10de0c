"""The times, level, confidence and bends of the notes that the search found."""

from collections.abc import Sequence

import numpy as np

from gpseg.dsp.arrays import Floats, Integers, Mask
from gpseg.dsp.medians import inner_medians
from gpseg.mono.events import Event
from gpseg.mono.notes.evidence import Evidence
from gpseg.mono.notes.join import LEAP, Span
from gpseg.music.notes import CONTOUR_HOP_S

ON_PITCH = 1.0  # semitones: frames this near a note's centre measure its pitch and its level

_CLEAN_SALIENCE = 0.7  # that of a clean note, at which confidence is 1


def measure_notes(spans: Sequence[Span], evidence: Evidence, heard: Mask) -> list[Event]:
    """An event for each span. ``heard`` marks the frames whose pitch is clear enough for a bend."""
    contour, events = evidence.contour, []
    fits = np.clip(contour.salience / _CLEAN_SALIENCE, 0, 1)
    leaps = np.cumsum(np.abs(np.diff(contour.pitch, prepend=0)) > LEAP)
    for span in spans:
        frames = slice(span.start, span.stop)
        on_pitch = np.abs(evidence.line[frames] - span.pitch) < ON_PITCH
        level_db = float(contour.level_db[frames][on_pitch].max())
        confidence = float((fits[frames] * on_pitch).sum() / len(span))
        onset_s = max(span.start - 0.5, 0) * CONTOUR_HOP_S
        offset_s = min((span.stop - 0.5) * CONTOUR_HOP_S, contour.duration_s)
        semitones, stretches = contour.pitch[frames] - span.pitch, leaps[frames] - leaps[span.start]
        cents = _cents(semitones, heard[frames], stretches, onset_s / CONTOUR_HOP_S - span.start)
        events.append(Event(onset_s, offset_s, span.pitch, level_db, confidence, cents))
    return events


def _cents(semitones: Floats, heard: Mask, stretches: Integers, first: float) -> tuple[float, ...]:
    """A note's contour from the fractional frame ``first`` on, smoothed by medians of three.

    ``stretches`` counts the leaps before each frame. A stretch that never comes to the note's own
    pitch, such as the last note's tail or a slip of an octave, is bridged, as unclear frames are.
    """
    reaches_pitch = np.bincount(stretches, np.abs(semitones) < ON_PITCH / 2) > 0
    (kept,) = (heard & reaches_pitch[stretches]).nonzero()
    if not len(kept):
        return (0.0,) * len(semitones)
    smooth = semitones[kept]
    smooth[1:-1] = inner_medians(smooth, 1)
    cents = 100 * np.interp(first + np.arange(len(semitones)), kept, smooth)
    return tuple(cents.round(1).tolist())
