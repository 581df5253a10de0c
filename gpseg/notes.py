"""Notes and transcriptions. Times are in seconds from the start of the whole file."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, overload

from gpseg.keys import Value
from gpseg.spelling import note_name
from gpseg.timbre import Timbre

if TYPE_CHECKING:
    import mido

    from gpseg.metre import Beats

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
class Found:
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


@dataclass(frozen=True)
class Source:
    """The recording that was analysed: ``start_s`` to ``end_s`` of it.

    Attributes:
        path: None for an array, and for notes that were read from a table or a MIDI file.
        sha256: The hash of its content. Empty if there was no recording.
        rate: Its samples a second.
        channels: How many channels were analysed.
        channel: The one that was chosen, from 1, or None for the mix of all.
    """

    path: str | None
    sha256: str
    rate: int
    channels: int
    start_s: float
    end_s: float
    channel: int | None = None


@dataclass(frozen=True)
class Transcription:
    """The notes of a recording, in order of onset, and how they were found.

    It has a length, iterates and is indexed as its notes are, and a notebook shows its picture.

    Attributes:
        command: ``segment-poly`` or ``segment-mono``; ``export`` for notes from another file.
        method: The command's ``--method``. Empty for ``export``.
        config: Every key that the method read, defaults included.
        tuning_hz: The frequency of A4, measured or given.
        stiffness: The strings' inharmonicity coefficient B at middle C; 0 for none.
        key: Such as ``Eb major``, if the beats were looked for and there are notes.
        beats: The beats and bars, if they were looked for.
    """

    notes: tuple[Note, ...]
    source: Source
    command: str
    method: str
    config: Mapping[str, Value]
    tuning_hz: float = CONCERT_A_HZ
    stiffness: float = 0.0
    key: str | None = None
    beats: "Beats | None" = None

    def __len__(self) -> int:
        return len(self.notes)

    def __bool__(self) -> bool:
        """A transcription of silence is still a result, so ``if result`` does not count notes."""
        return True

    def __iter__(self) -> Iterator[Note]:
        return iter(self.notes)

    @overload
    def __getitem__(self, index: int) -> Note: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Note, ...]: ...
    def __getitem__(self, index: int | slice) -> Note | tuple[Note, ...]:
        return self.notes[index]

    def to_table(self) -> dict[str, list[Any]]:
        """The columns of the CSV file, unrounded, as ``pandas.DataFrame`` takes them."""
        table = {
            column: [getattr(note, "name" if column == "note" else column) for note in self.notes]
            for column in COLUMNS
        }
        if any(note.transient_s is not None for note in self.notes):
            starts, ends = TRANSIENT_COLUMNS
            table[starts] = [None if n.transient_s is None else n.onset_s for n in self]
            table[ends] = [
                None if n.transient_s is None else n.onset_s + n.transient_s for n in self
            ]
        return table

    # The methods below call on the writers, which build on this module, so they import them late.

    def save(self, path: str | os.PathLike[str], **options: Any) -> None:
        """Write a file in the format of its ending. The options are those of `gpseg.save`."""
        from gpseg.commands.export.saving import save

        save(self, path, **options)

    def to_midi(self, **options: Any) -> "mido.MidiFile":
        """The notes as mido's MIDI file. The options are those of `gpseg.save`."""
        from gpseg.commands.export.saving import as_midi

        return as_midi(self, **options)

    def _repr_png_(self) -> bytes:
        """The picture that a notebook shows: the notes, over the recording if it can be found."""
        from gpseg.commands.export.saving import as_png

        return as_png(self)
