"""What the user should know about a melody's notes: what was followed, and what was left out."""

from dataclasses import replace

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.missed import missed_warnings, range_warnings
from gpseg.dsp.sound import Signal
from gpseg.mono.melody import Melody
from gpseg.mono.texture import Texture
from gpseg.music.notes import FoundNotes

_CHORDS = "several notes seem to sound at once: segment-mono follows only one, so try segment-poly"
_LEAD = "followed the lead through an accompaniment; segment-poly gives the other parts too"

_LEAST_FRAMES = 10  # of a note outside the range
_NEW_NOTE = 0.6  # semitones from one frame to the next


def with_advice(found: FoundNotes, signal: Signal, texture: Texture, start_s: float) -> FoundNotes:
    """The same notes, with a warning of chords, or else of any pitched passage without notes."""
    if found.notes and texture.is_chordal:
        return replace(found, warnings=(*found.warnings, _CHORDS))
    return replace(
        found, warnings=(*found.warnings, *missed_warnings(signal, found.notes, start_s))
    )


def with_melody_advice(
    found: FoundNotes,
    signal: Signal,
    texture: Texture,
    melody: Melody,
    lowest: int,
    highest: int,
    start_s: float,
) -> FoundNotes:
    """As `with_advice`, unless there is a lead to remark on, or notes out of range to count."""
    if melody.leads:
        return replace(found, remarks=(*found.remarks, _LEAD))
    outside = _range_warnings(melody.contour.outside, lowest, highest)
    if outside and not texture.is_chordal:
        return replace(found, warnings=(*found.warnings, *outside))
    return with_advice(found, signal, texture, start_s)


def _range_warnings(outside: Floats, lowest: int, highest: int) -> list[str]:
    """Warnings of the notes that `Contour.outside` holds, each a run of nearly one pitch."""
    runs = np.split(outside, np.flatnonzero(np.abs(np.diff(outside)) > _NEW_NOTE) + 1)
    pitches = [round(float(np.median(r))) for r in runs if len(r) >= _LEAST_FRAMES and r[0] > 0]
    return range_warnings(pitches, lowest, highest)
