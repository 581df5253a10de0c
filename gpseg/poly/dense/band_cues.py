"""Cues from the rest of the band: its lead, its bass, and the other candidates as now believed."""

import numpy as np

from gpseg.dsp.arrays import Floats, Integers
from gpseg.dsp.running import running_mean
from gpseg.poly.dense.band import Band, Line
from gpseg.poly.dense.repeats import at_repeats
from gpseg.poly.notes.chunk import Chunk
from gpseg.poly.notes.cues import partials
from gpseg.poly.notes.cues.context import Context
from gpseg.poly.notes.cues.surroundings import Cue
from gpseg.poly.notes.evidence import restruck
from gpseg.poly.notes.levels import HARMONIC_STEPS
from gpseg.poly.notes.onsets import Onsets

_PERIODS = 8
_HAND = 9  # semitones each side, within which a chord's notes lie
_RIVAL_FRAMES = 6  # each side


class BandContext(Context):
    """Candidates that have had a weighing, between a band's lead and its bass."""

    def __init__(self, chunk: Chunk, onsets: Onsets, log_odds: Floats, band: Band) -> None:
        super().__init__(chunk, onsets, log_odds)
        self.lead, self.bass = Line.of(band.lead, chunk), Line.of(band.bass, chunk)

    def above(self, line: Line) -> Integers:
        """How many semitones each lies above a line's note; hundreds in a rest."""
        return self.pitch - line.pitch[self.frame]

    def of_chord(self, cue: Cue) -> Floats:
        """How far above its usual value a cue is for the other likely notes that begin then."""

        def of_others(own: Floats) -> Floats:
            sums = np.bincount(self.frame, own, len(self.chunk.levels)).astype(float)
            return 3 * running_mean(sums, 1, 1)[self.frame] - own

        excess = self.measure(cue) - self.typical(cue)
        return of_others(self.chance * excess) / (of_others(self.chance) + 0.5)


def repeated(s: BandContext) -> Floats:
    """The chance that the same note is played at the same place in other beats and bars."""
    starts = np.zeros_like(s.chunk.levels)
    starts[s.frame, s.pitch] = s.chance
    return np.log(at_repeats(3 * running_mean(starts, 1, 1), _PERIODS)[s.frame, s.pitch] + 0.03)


def chord_size(s: BandContext) -> Floats:
    """How many other notes begin at the same time."""
    return np.log(s.together.sum(axis=1) + 0.3)


def close_chord_size(s: BandContext) -> Floats:
    """The same, within a sixth of the pitch."""
    return np.log(s.beside(s.together, np.arange(-_HAND, _HAND + 1)).sum(axis=1) + 0.2)


def chord_rise(s: BandContext) -> Floats:
    """How much the partials of the notes that begin at the same time grow."""
    return s.of_chord(partials.partial_rise)


def chord_splash(s: BandContext) -> Floats:
    """How much they widen, as they do if the whole chord is struck again."""
    return s.of_chord(partials.splash)


def clash(s: BandContext) -> Floats:
    """The chance that a note begins a semitone away at the same time."""
    return s.beside(s.together, -1) + s.beside(s.together, 1)


def rival(s: BandContext) -> Floats:
    """The chance that another onset of the pitch, within 120 ms, is a note."""
    return s.beside(s.notes_within(-_RIVAL_FRAMES, _RIVAL_FRAMES), 0)


def usually_restruck(s: BandContext) -> Floats:
    """How much of their level the chunk's sure notes had before they began."""
    return s.typical(restruck)


def under_bass(s: BandContext) -> Floats:
    """1 on or below the pitch of the bass."""
    return (s.above(s.bass) <= 0).astype(np.float32)


def close_to_bass(s: BandContext) -> Floats:
    """1 in the octave above the bass, which players leave empty."""
    return np.isin(s.above(s.bass), range(1, 12)).astype(np.float32)


def partial_of_bass(s: BandContext) -> Floats:
    """1 on a partial of the bass."""
    return np.isin(s.above(s.bass), HARMONIC_STEPS).astype(np.float32)


def bass_begins(s: BandContext) -> Floats:
    """1 if a note of the bass begins at the same time."""
    return s.bass.begins[s.frame]


def on_lead(s: BandContext) -> Floats:
    """1 within a semitone of the lead, some of which is left when it is taken out."""
    return (abs(s.above(s.lead)) <= 1).astype(np.float32)


def partial_of_lead(s: BandContext) -> Floats:
    """1 on a partial of the lead."""
    return np.isin(s.above(s.lead), HARMONIC_STEPS).astype(np.float32)
