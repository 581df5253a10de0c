"""Pitched notes. Times are in seconds from the start of the whole file."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from gpseg.base.text import note_name
from gpseg.music.timbre import Timbre

CONCERT_A_HZ = 440.0
CONTOUR_HOP_S = 0.01
DEFAULT_VELOCITY = 80  # of a note whose loudness is not known

# The columns of a table of notes. The last two are there only if the method measured transients.
COLUMNS = ("onset_s", "offset_s", "pitch_midi", "note", "frequency_hz", "velocity", "confidence")
TRANSIENT_COLUMNS = ("transient_start_s", "transient_end_s")


@dataclass(frozen=True, slots=True)
class Note:
    """One note.

    Attributes:
        onset_s: When it begins, in seconds from the start of the whole file.
        offset_s: When it ends.
        frequency_hz: The measured fundamental, not rounded to a semitone.
        pitch_midi: The semitone, under the recording's own tuning.
        confidence: From 0 to 1: how likely it is that the note was played.
        velocity: Loudness on MIDI's scale, 1 to 127.
        contour_cents: The pitch every 10 ms from the onset, relative to ``frequency_hz``.
            Empty where the method holds pitch constant.
        transient_s: How long the attack lasts, where the method measures it.
        timbre: The fitted envelope and filter, from which the note is resynthesised.
        part: The name of its `Part`. Empty if the piece has only one, or does not tell.
        syllable: The words that are sung to it, as its file spells them.
        pedalled_s: For how long before ``offset_s`` its key was up, and only the pedal held it.

    Notes are equal if they sound alike, whatever their last four attributes.
    """

    onset_s: float
    offset_s: float
    frequency_hz: float
    pitch_midi: int
    confidence: float = 1.0
    velocity: int = DEFAULT_VELOCITY
    contour_cents: tuple[float, ...] = field(default=(), repr=False)
    transient_s: float | None = None
    timbre: Timbre | None = field(default=None, repr=False, compare=False)
    part: str = field(default="", repr=False, compare=False)
    syllable: str = field(default="", repr=False, compare=False)
    pedalled_s: float = field(default=0.0, repr=False, compare=False)

    @property
    def name(self) -> str:
        """The name of ``pitch_midi``, with sharps, such as ``C#4``."""
        return note_name(self.pitch_midi)


def shift_notes(notes: Iterable[Note], by_s: float) -> list[Note]:
    """The same notes, ``by_s`` seconds later, or earlier if it is negative."""
    if not by_s:
        return list(notes)
    return [replace(n, onset_s=n.onset_s + by_s, offset_s=n.offset_s + by_s) for n in notes]


def notes_between(notes: Iterable[Note], start_s: float | None, end_s: float | None) -> list[Note]:
    """The notes that begin at or after ``start_s`` and before ``end_s``. None sets no limit."""
    return [note for note in notes if (start_s or 0) <= note.onset_s < (end_s or math.inf)]


@dataclass(frozen=True)
class FoundNotes:
    """What a method finds in a signal: bare notes, timed from the signal's first sample.

    Attributes:
        tuning_hz: The frequency of A4.
        stiffness: The strings' inharmonicity coefficient B at middle C; 0 for none.
        warnings: For the user; kept here so that a cached result gives them again.
        remarks: For the summary, such as that a lead was followed through an accompaniment.
        details: By-products for the method's own output formats. They are not in the record.
    """

    notes: tuple[Note, ...]
    tuning_hz: float = CONCERT_A_HZ
    stiffness: float = 0.0
    warnings: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    remarks: tuple[str, ...] = ()
