"""Join the pieces that the search leaves apart, but that a musician hears as one note."""

from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from gpseg.dsp.arrays import Floats, Mask

LEAP = 1.5  # semitones: a larger step from one frame to the next breaks the line

_TOUCHING_FRAMES = 6  # spans no further apart than this may be one note
_SLURRED, _SEAMLESS = 0.6, 0.3  # the most onset evidence at a slur, and at a slip of register
_GLIDE_SPAN, _GLIDE_FRAMES = 0.35, 60  # a glide moves this far from each third to the next
_OCTAVE, _TWELFTH = 12, 19
# A span this short, an octave or more from the next, is that note's false start if the note is this
# many times as long, or if the span has less than this share of its clarity.
_FALSE_START_FRAMES, _LONGER, _FAINTER = 10, 8, 0.5
_SAME_PITCH = 0.4  # semitones


@dataclass(frozen=True)
class Span:
    """A note's frames, and its pitch as a MIDI number."""

    start: int
    stop: int
    pitch: float

    def __len__(self) -> int:
        return self.stop - self.start


@dataclass(frozen=True)
class Joiner:
    """What the joins are judged on, frame by frame.

    Attributes:
        line: The pitch, without its vibrato.
        onset: The evidence of an onset, as a share of the cost of a note.
        sounding: Whether a pitch is plainly heard, steady or not.
        dropout_frames: The longest gap within a note.
    """

    line: Floats
    clarity: Floats
    onset: Floats
    sounding: Mask
    dropout_frames: int

    def join(self, spans: list[Span]) -> list[Span]:
        """Join each glide, or slip of register, to the note it reaches, or else that it leaves."""
        notes: list[Span] = []
        for span in reversed(spans):
            if notes and self._leads_into(span, notes[-1]):
                notes[-1] = replace(notes[-1], start=span.start)
            else:
                notes.append(span)
        spans, notes = notes[::-1], []
        for span in spans:
            if notes and self._trails_from(notes[-1], span):
                notes[-1] = replace(notes[-1], stop=span.stop)
            else:
                notes.append(span)
        return self._with_ornaments(notes)

    def _with_ornaments(self, notes: list[Span]) -> list[Span]:
        """Hold each note for as long as its line goes on, through turns too quick to be notes."""
        unbroken = self.sounding & (np.abs(np.diff(self.line, prepend=0)) < LEAP)
        ends = np.append(np.flatnonzero(~unbroken), len(unbroken))
        stops = ends[np.searchsorted(ends, [note.stop for note in notes])].tolist()
        limits = [note.start for note in notes[1:]] + [len(unbroken)]
        return [replace(note, stop=min(stops[i], limits[i])) for i, note in enumerate(notes)]

    def _leads_into(self, first: Span, note: Span) -> bool:
        """Whether ``first`` is a scoop into ``note``, or its start in the wrong register."""
        if note.start - first.stop > _TOUCHING_FRAMES:
            return False
        if len(first) <= _FALSE_START_FRAMES and _interval(first, note) >= _OCTAVE:
            own, other = (np.median(self.clarity[s.start : s.stop]) for s in (first, note))
            if _LONGER * len(first) <= len(note) or own < _FAINTER * other:
                return True
        if _interval(first, note) in (_OCTAVE, _TWELFTH):
            return len(first) < len(note) and self._seam(first, note) < _SEAMLESS
        return self._is_slurred(first, note) and self._is_glide(first)

    def _trails_from(self, note: Span, last: Span) -> bool:
        """Whether ``last`` is a fall from ``note``, or the same note, lost and found again."""
        gap = last.start - note.stop
        if 0 < gap <= self.dropout_frames and abs(last.pitch - note.pitch) < _SAME_PITCH:
            return self._seam(note, last) < _SLURRED
        if gap > _TOUCHING_FRAMES:
            return False
        if _interval(note, last) in (_OCTAVE, _TWELFTH):
            return self._seam(note, last) < _SEAMLESS
        return self._is_slurred(note, last) and self._is_glide(last)

    def _seam(self, first: Span, second: Span) -> float:
        """The most evidence of an onset between two spans."""
        return float(self.onset[first.stop - 1 : second.start + 2].max())

    def _is_slurred(self, first: Span, second: Span) -> bool:
        """Whether the line runs from one span to the next with no leap and no plain onset."""
        steps = np.abs(np.diff(self.line[first.stop - 2 : second.start + 2]))
        return steps.max() < LEAP and self._seam(first, second) < _SLURRED

    def _is_glide(self, span: Span) -> bool:
        """Whether the pitch keeps moving one way, and rests nowhere."""
        if len(span) > _GLIDE_FRAMES:
            return False
        thirds = np.array_split(self.line[span.start : span.stop], 3)
        first, middle, last = (median(third.tolist()) for third in thirds)
        moves = middle - first, last - middle
        return bool(min(moves) > _GLIDE_SPAN or max(moves) < -_GLIDE_SPAN)


def _interval(first: Span, second: Span) -> int:
    return round(abs(first.pitch - second.pitch))
