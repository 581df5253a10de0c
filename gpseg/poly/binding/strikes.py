"""From runs of one pitch to notes: the second stage that the thesis's chapter 4 asks for.

The energy cannot tell a held note from one that is struck again, since it knows nothing of attack
and decay. Here a note starts where its own partials grow. Times are in samples at 8 kHz.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np
from numpy.typing import NDArray

from gpseg.base import progress
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import spectra
from gpseg.models.templates import THESIS_RATE
from gpseg.poly.binding.extended import ExtendedStretch
from gpseg.poly.binding.merging import Search, Segment, chord_at
from gpseg.poly.binding.runs import Run, Span, find_runs, span_of
from gpseg.poly.binding.survey import HOP, WINDOW

_SIDE = 560  # 70 ms before a boundary is compared with 70 ms after
_MOST_RISE = 100  # in power, so that a rise out of silence is finite
_PARTIAL_RANGE = 30  # in amplitude: a partial this far under the strongest is half ignored
_EARLIER, _LATER = 1200, 480  # how far a note's start may move to an attack that suits it better
_NEW_NOTE, _STRUCK_AGAIN = 0.3, 0.7  # the least strike for each, in nepers
_FAINTNESS = 0.1  # a strike counts for less by this share of its distance under the loudest note
_CONTEXT = 3 * THESIS_RATE  # a note is compared with those that start this near
_LEAST_EVIDENCE, _LEAST_LEVEL = 0.1, 1e-3  # as shares of the greatest in that context


@dataclass(frozen=True)
class Strikes:
    """Finds where a parse's notes are struck. ``partials_hz`` has one row a pitch."""

    signal: Signal
    search: Search[ExtendedStretch]
    segments: Sequence[Segment]
    partials_hz: NDArray[np.float64]

    def notes(self) -> list[Span]:
        """Cut each run where it is struck again, and keep the notes that were struck at all."""
        runs = find_runs(self.segments)
        strengths = [self._strengths(run) for run in progress.track(runs, len(runs))]
        greatest = np.full(len(self.segments), -np.inf)
        for index, strength in chain.from_iterable(map(dict.items, strengths)):
            greatest[index] = max(greatest[index], strength)
        chunks = [
            chunk
            for run, own in zip(runs, strengths, strict=True)
            for chunk in self._cut(run, own, greatest)
        ]
        chunks.sort(key=lambda chunk: chunk.first)
        spans = [span_of(self.search, self.segments, chunk) for chunk in chunks]
        return _prominent(spans, [self._level(chunk) for chunk in chunks]) if spans else []

    def _strength(self, index: int, pitch: int) -> float:
        """By how many nepers a pitch grows at the start of a segment.

        This is the mean of two views. Its fitted level is not misled by partials that it shares
        with other notes. Its partials' own heights show the brief dip between two equal notes.
        """
        time = self.segments[index].start
        chord = self.segments[index].chord | chord_at(self.segments, index - 1) | {pitch}
        levels = self.search.stretch(time, time + _SIDE).levels(chord)
        after = levels[pitch] + 1e-20
        before = self.search.stretch(time - _SIDE, time).levels(chord)[pitch]
        rise = np.log(after / (before + after / _MOST_RISE)) / 2
        faintness = np.log(max(*levels.values(), after) / after) / 2
        return float((rise + self._recovery(time, pitch)) / 2 - _FAINTNESS * faintness)

    def _recovery(self, time: int, pitch: int) -> float:
        """How far a pitch's partials rise at ``time``, on average, in nepers.

        Each rises from its least in the 40 ms before to its greatest in the 50 ms after.
        """
        bins = np.rint(self.partials_hz[pitch] * WINDOW / THESIS_RATE).astype(np.int64)
        frames = range(time // HOP - 4, time // HOP + 6)
        heights = np.abs(spectra(self.signal, frames, WINDOW, HOP))[:, bins[bins < WINDOW // 2]]
        low, high = heights[:6].min(axis=0), heights[6:].max(axis=0) + 1e-30
        floor = high.max() / _PARTIAL_RANGE
        return float(np.average(np.log((high + floor) / (low + floor)), weights=np.sqrt(high)))

    def _strengths(self, run: Run) -> dict[int, float]:
        """A run's `_strength` by segment: at its start, and at attacks in it or just before."""
        segments, onset = self.segments, self.segments[run.first].start
        first = run.first
        while (
            first > 0
            and segments[first - 1].start >= onset - _EARLIER
            and run.pitch not in segments[first - 1].pitches
        ):
            first -= 1
        return {
            i: self._strength(i, run.pitch)
            for i in range(first, run.stop)
            if i == run.first or segments[i].start in self.search.attacks
        }

    def _cut(
        self, run: Run, strengths: dict[int, float], greatest: NDArray[np.float64]
    ) -> Iterator[Run]:
        """The stretches of a run that each begin with a strike.

        ``greatest`` is the greatest strength of any pitch, by segment. Something caused each
        attack, so the pitch that grows most there needs less proof that it was struck again.
        """
        onset = self.segments[run.first].start
        near = [i for i in strengths if self.segments[i].start <= onset + _LATER]
        again = [
            i
            for i, strength in strengths.items()
            if i > near[-1] and strength > (_NEW_NOTE if strength == greatest[i] else _STRUCK_AGAIN)
        ]
        for start, stop in pairwise([max(near, key=strengths.__getitem__), *again, run.stop]):
            if strengths[start] > _NEW_NOTE:
                yield Run(start, stop, run.pitch)

    def _level(self, run: Run) -> float:
        """The greatest power that a run's note has in any of its segments."""
        return max(
            self.search.stretch(s.start, s.stop).levels(s.chord).get(run.pitch, 0.0)
            for s in self.segments[run.first : run.stop]
        )


def _prominent(spans: Sequence[Span], levels: Sequence[float]) -> list[Span]:
    """The notes that are not slight beside their neighbours, as sympathetic strings are.

    Whatever sounds from the first sample seems struck, hum included, so such a note is compared
    with the whole recording.
    """
    starts = np.array([span.start for span in spans])
    measures = np.column_stack([[span.evidence for span in spans], levels])
    kept = []
    for span, own in zip(spans, measures, strict=True):
        first, stop = starts.searchsorted([span.start - _CONTEXT, span.start + _CONTEXT])
        context = measures[first:stop] if span.start else measures
        if all(own > context.max(axis=0) * (_LEAST_EVIDENCE, _LEAST_LEVEL)):
            kept.append(span)
    return kept
