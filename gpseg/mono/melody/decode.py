"""The second stage: cut a contour into notes, and join the pieces that a musician hears as one."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gpseg.mono.events import Event, to_notes
from gpseg.mono.frames import Floats, running_median
from gpseg.mono.melody.contour import Contour
from gpseg.mono.melody.evidence import WEIGHTS, Evidence, Weights, onset_gain
from gpseg.mono.melody.search import best_notes
from gpseg.mono.settings import NOTE_COST
from gpseg.notes import CONTOUR_HOP_S, Found

_CENTRES_PER_SEMITONE = 5
_ON_PITCH = 1.0  # semitones: frames this near a note's centre measure its pitch
_CLEAN_SALIENCE = 0.7

_TOUCHING_FRAMES = 6
_SLURRED, _SEAMLESS = 0.6, 0.3  # onset evidence at a join, as a share of the cost of a note
_GLIDE_SPAN, _GLIDE_FRAMES = 0.35, 60  # a glide moves this far from each third to the next
_GLIDE_STEP = 1.0  # and no step at its join is larger
_HARMONIC_INTERVALS = (12, 19)
_CHIRP_FRAMES, _CHIRP_RATIO = 10, 8  # a false start in another register, against its note
_SAME_PITCH = 0.4


@dataclass(frozen=True)
class Span:
    """A note's frames, and its pitch as a MIDI number."""

    start: int
    stop: int
    pitch: float

    def __len__(self) -> int:
        return self.stop - self.start


def decode(
    contour: Contour, c2: float, drift: float, articulation: str, tuning: float | None
) -> Found:
    """The notes of a contour. The other arguments are config keys."""
    evidence, weights = Evidence(contour), WEIGHTS[articulation]
    spans = find_spans(evidence, weights, c2, drift)
    heard = (evidence.trust(weights) >= 1) & (contour.clarity > 0)
    return to_notes([_event(span, evidence, heard) for span in spans], tuning)


def find_spans(evidence: Evidence, weights: Weights, c2: float, drift: float) -> list[Span]:
    """Search, then join."""
    line, variance, cost = evidence.line, (drift / 100) ** 2, weights.note * c2 / NOTE_COST
    grid = np.unique(np.round(evidence.pitches_heard() * _CENTRES_PER_SEMITONE))
    centres = grid / _CENTRES_PER_SEMITONE
    trust, motion, onset = (
        evidence.trust(weights),
        evidence.motion(weights),
        evidence.onset(weights),
    )
    rows = best_notes(
        line,
        evidence.voicing(weights) - trust * motion,
        trust / variance,
        (weights.worst_frame - motion) * variance,
        onset_gain(onset, cost, weights),
        centres,
    )
    spans: list[Span] = []
    for start, stop, centre in rows.tolist():
        near = line[start:stop][np.abs(line[start:stop] - centres[centre]) < _ON_PITCH]
        if len(near):
            spans.append(Span(start, stop, float(np.median(near))))
    return _join(spans, line, onset / weights.note, weights.dropout_frames)


def _join(spans: list[Span], line: Floats, onset: Floats, dropout_frames: int) -> list[Span]:
    """Give each glide to the note that it reaches, or else to the one it leaves; mend slips."""
    notes: list[Span] = []
    for span in reversed(spans):
        if notes and _leads_into(span, notes[-1], line, onset):
            notes[-1] = replace(notes[-1], start=span.start)
        else:
            notes.append(span)
    spans, notes = notes[::-1], []
    for span in spans:
        if notes and _trails_from(notes[-1], span, line, onset, dropout_frames):
            notes[-1] = replace(notes[-1], stop=span.stop)
        else:
            notes.append(span)
    return notes


def _leads_into(first: Span, note: Span, line: Floats, onset: Floats) -> bool:
    """Whether ``first`` is a scoop or slide into ``note``, or its start in the wrong register."""
    if note.start - first.stop > _TOUCHING_FRAMES:
        return False
    is_brief = len(first) <= min(_CHIRP_FRAMES, len(note) / _CHIRP_RATIO)
    if is_brief and round(abs(first.pitch - note.pitch)) >= min(_HARMONIC_INTERVALS):
        return True
    if _is_harmonic(first, note):
        return len(first) < len(note) and _seam(first, note, onset) < _SEAMLESS
    return _is_slurred(first, note, line, onset) and _is_glide(first, line)


def _trails_from(note: Span, last: Span, line: Floats, onset: Floats, dropout_frames: int) -> bool:
    """Whether ``last`` is a fall from ``note``, or the same note after the tracker lost it."""
    gap = last.start - note.stop
    if 0 < gap <= dropout_frames and abs(last.pitch - note.pitch) < _SAME_PITCH:
        return _seam(note, last, onset) < _SLURRED
    if gap > _TOUCHING_FRAMES:
        return False
    if _is_harmonic(note, last):
        return _seam(note, last, onset) < _SEAMLESS
    return _is_slurred(note, last, line, onset) and _is_glide(last, line)


def _seam(first: Span, second: Span, onset: Floats) -> float:
    """The most evidence of an onset between two spans."""
    return float(onset[first.stop - 1 : second.start + 2].max())


def _is_harmonic(first: Span, second: Span) -> bool:
    return round(abs(first.pitch - second.pitch)) in _HARMONIC_INTERVALS


def _is_slurred(first: Span, second: Span, line: Floats, onset: Floats) -> bool:
    steps = np.abs(np.diff(line[first.stop - 2 : second.start + 2]))
    return steps.max() < _GLIDE_STEP and _seam(first, second, onset) < _SLURRED


def _is_glide(span: Span, line: Floats) -> bool:
    """Whether the pitch keeps moving one way, and rests nowhere."""
    if len(span) > _GLIDE_FRAMES:
        return False
    moves = np.diff([np.median(third) for third in np.array_split(line[span.start : span.stop], 3)])
    return bool(moves.min() > _GLIDE_SPAN or moves.max() < -_GLIDE_SPAN)


def _event(span: Span, evidence: Evidence, heard: NDArray[np.bool_]) -> Event:
    contour, frames = evidence.contour, slice(span.start, span.stop)
    on_pitch = np.abs(evidence.line[frames] - span.pitch) < _ON_PITCH
    fit = np.clip(contour.salience[frames] / _CLEAN_SALIENCE, 0, 1)
    onset_s = max(span.start - 0.5, 0) * CONTOUR_HOP_S
    return Event(
        onset_s,
        min((span.stop - 0.5) * CONTOUR_HOP_S, contour.duration_s),
        span.pitch,
        float(contour.level_db[frames][on_pitch].max()),
        float(np.mean(fit * on_pitch)),
        _cents(
            contour.pitch[frames] - span.pitch, heard[frames], onset_s / CONTOUR_HOP_S - span.start
        ),
    )


def _cents(semitones: Floats, heard: NDArray[np.bool_], first: float) -> tuple[float, ...]:
    """A note's contour from frame ``first`` on, bridging frames that are unclear or cut off.

    A frame is cut off when a leap lies between it and the note's own pitch, as the last note's
    tail and a slip of an octave are.
    """
    stretch = np.cumsum(np.abs(np.diff(semitones, prepend=semitones[0])) > _GLIDE_STEP)
    kept = np.flatnonzero(heard & np.isin(stretch, stretch[np.abs(semitones) < _ON_PITCH / 2]))
    if not len(kept):
        return (0.0,) * len(semitones)
    smooth = running_median(semitones[kept], 1)
    cents = 100 * np.interp(first + np.arange(len(semitones)), kept, smooth)
    return tuple(np.round(cents, 1).tolist())
