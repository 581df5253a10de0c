"""The record of notes that come with no recording, as those of a table or a MIDI file do."""

from collections.abc import Iterable, Sequence

import numpy as np

from gpseg.dsp.pitch import midi_to_hz
from gpseg.music.drums import Hit
from gpseg.music.notes import CONCERT_A_HZ, Note
from gpseg.music.parts import Part
from gpseg.music.timbre import RELEASE_S
from gpseg.music.transcription import Source, Transcription

_NOMINAL_RATE = 44_100  # stands in the source
_WIDEST_TUNING = 1.25  # as a ratio to concert pitch: about the range of the key `tuning`


def unrecorded(notes: Iterable[Note], hits: Sequence[Hit] = ()) -> Transcription:
    """The record of some notes, with the parts that they name. Its source has no path or hash."""
    ordered = tuple(sorted(notes, key=lambda note: note.onset_s))
    last_s = max([0, *(note.offset_s for note in ordered), *(hit.time_s for hit in hits)])
    hz, pitches = np.array([(n.frequency_hz, n.pitch_midi) for n in ordered]).reshape(-1, 2).T
    ratio = float(np.median(hz / midi_to_hz(pitches))) if ordered else 1
    return Transcription(
        ordered,
        Source(None, "", _NOMINAL_RATE, 1, 0.0, last_s + RELEASE_S),
        command="export",
        method="",
        config={},
        tuning_hz=round(CONCERT_A_HZ * min(max(ratio, 1 / _WIDEST_TUNING), _WIDEST_TUNING), 2),
        parts=tuple(map(Part, dict.fromkeys(note.part for note in ordered if note.part))),
        hits=tuple(sorted(hits, key=lambda hit: hit.time_s)),
    )
