"""Reading notes off a parse: a note is a run of segments that share a pitch."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpseg.dsp.fundamental import measure_fundamental
from gpseg.dsp.sound import Signal
from gpseg.models.templates import THESIS_RATE
from gpseg.music.notes import Note
from gpseg.poly.binding.chords import Stretch
from gpseg.poly.binding.merging import Search, Segment, chord_at, note_end

_EXTRA_LENGTH = 800  # samples added to a note's length, since a brief note's evidence is often luck
_SURE = 0.3  # the evidence at which confidence is 1 - 1/e
_SILENCE = 1e-5  # of a stretch's peak: all that resampling leaves in digital silence


@dataclass(frozen=True, slots=True)
class Run:
    """One pitch, through ``segments[first:stop]``."""

    first: int
    stop: int
    pitch: int


@dataclass(frozen=True, slots=True)
class Span:
    """A note in samples. ``evidence`` is how far the energy would rise without it, per sample."""

    start: int
    stop: int
    pitch: int
    evidence: float


def find_runs(segments: Sequence[Segment]) -> list[Run]:
    """Every unbroken run of one pitch, in order of their starts."""
    return [
        Run(i, note_end(segments, i, pitch), pitch)
        for i, segment in enumerate(segments)
        for pitch in sorted(segment.chord - chord_at(segments, i - 1))
    ]


def span_of(search: Search[Stretch], segments: Sequence[Segment], run: Run) -> Span:
    """A run's times in samples, and the evidence for it."""
    rise, length = 0.0, _EXTRA_LENGTH
    for segment in segments[run.first : run.stop]:
        if run.pitch in segment.pitches:
            stretch = search.stretch(segment.start, segment.stop)
            rise += stretch.score(segment.chord - {run.pitch}) - stretch.score(segment.chord)
            length += segment.stop - segment.start
    return Span(segments[run.first].start, segments[run.stop - 1].stop, run.pitch, rise / length)


def to_note(
    signal: Signal, span: Span, pitch_midi: int, partials_hz: NDArray[np.float64]
) -> Note | None:
    """Measure a note's frequency on its first second. There is no note in digital silence."""
    samples = signal.read(span.start, min(span.stop, span.start + THESIS_RATE))
    if np.median(np.abs(samples)) <= _SILENCE * np.abs(samples).max():
        return None
    return Note(
        span.start / THESIS_RATE,
        span.stop / THESIS_RATE,
        measure_fundamental(samples, THESIS_RATE, partials_hz),
        pitch_midi,
        confidence=-math.expm1(-max(span.evidence, 0) / _SURE),
    )
