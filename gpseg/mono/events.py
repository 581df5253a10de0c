"""From what a search found to notes: drop the background, find the tuning, name the semitones."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpseg.dsp.hum import semitones_from_mains
from gpseg.dsp.pitch import hz_to_midi, midi_to_hz
from gpseg.mono.tuning import follow_tuning
from gpseg.music.notes import CONCERT_A_HZ, FoundNotes, Note

_FAINTEST_DB = 45  # below the loudest note
_ON_MAINS = 0.06  # semitones: a note this near 50 or 60 Hz is hum
_NEAR_MAINS, _HUM_DB = 0.3, 12  # and so is one this near a low harmonic, and this far below


@dataclass(frozen=True, slots=True)
class Event:
    """A note before tuning. ``pitch`` is a fractional MIDI number at A = 440 Hz."""

    onset_s: float
    offset_s: float
    pitch: float
    level_db: float
    confidence: float
    contour_cents: tuple[float, ...] = ()
    transient_s: float | None = None


def to_notes(events: Sequence[Event], tuning_hz: float | None) -> FoundNotes:
    """The events that are music, named under ``tuning_hz`` or else under their own tuning."""
    loudest_db = max((event.level_db for event in events), default=0.0)
    events = [event for event in events if not _is_background(event, loudest_db)]
    shifts = np.full(len(events), float(hz_to_midi(tuning_hz or CONCERT_A_HZ)) - 69)
    if tuning_hz is None:
        rows = np.array([(e.onset_s, e.offset_s, e.pitch) for e in events]).reshape(-1, 3)
        tuning_hz, shifts = follow_tuning(*rows.T)
    notes = (
        Note(
            round(event.onset_s, 6),
            round(event.offset_s, 6),
            float(midi_to_hz(event.pitch)),
            round(event.pitch - shift),
            event.confidence,
            contour_cents=event.contour_cents,
            transient_s=event.transient_s,
        )
        for event, shift in zip(events, shifts.tolist(), strict=True)
    )
    return FoundNotes(tuple(notes), tuning_hz)


def _is_background(event: Event, loudest_db: float) -> bool:
    below_db = loudest_db - event.level_db
    if below_db > _FAINTEST_DB:
        return True
    if below_db > _HUM_DB:
        return semitones_from_mains(event.pitch, harmonics=3) < _NEAR_MAINS
    return semitones_from_mains(event.pitch, harmonics=1) < _ON_MAINS
