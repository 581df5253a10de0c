"""The record of a whole piece. Times are in seconds from the start of the whole file."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, overload

from gpseg.base.fields import Value
from gpseg.music.bars import Beats, Markings, PlayedBar, bars_of
from gpseg.music.chords import Chord
from gpseg.music.drums import Hit
from gpseg.music.kit import Kit
from gpseg.music.notes import COLUMNS, CONCERT_A_HZ, TRANSIENT_COLUMNS, Note
from gpseg.music.parts import Part, Pedal
from gpseg.music.tonality import Tonality

if TYPE_CHECKING:
    import mido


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
    """A whole piece: its notes, parts, drums, chords and bars, and how they were found.

    It has a length, iterates and is indexed as its pitched notes are, and a notebook shows its
    picture. Notes, hits, chords and the pedal are each in order of time.

    Attributes:
        command: ``transcribe``, ``segment-poly`` or ``segment-mono``, or else ``export``.
        method: The command's ``--method``. Empty for ``export``.
        config: Every key that the method read, defaults included.
        tuning_hz: The frequency of A4, measured or given.
        stiffness: The strings' inharmonicity coefficient B at middle C; 0 for none.
        key: Such as ``Eb major``, if the beats were looked for and there are notes.
        beats: The beats and bars, if they were looked for or a file stated them.
        parts: What plays the notes and the hits. With none, the config's instrument does.
        hits: The drum strokes.
        chords: The chord symbols, if they were looked for.
        pedal: Where the sustain pedal is down.
        markings: The changes of metre, key and tempo.
        kit: The drums' sounds, if they were learned from a recording.
        corrected: What a person has corrected on the page, of ``notes``, ``drums``, ``chords``,
            ``bars`` and ``key``. That is not looked for again, even if they left none of it.
        transposed: By how many semitones it has been moved up from its recording or its file.
        title: The one that its page was given, which comes back with the corrections.
    """

    notes: tuple[Note, ...]
    source: Source
    command: str
    method: str
    config: Mapping[str, Value]
    tuning_hz: float = CONCERT_A_HZ
    stiffness: float = 0.0
    key: str | None = None
    beats: Beats | None = None
    parts: tuple[Part, ...] = ()
    hits: tuple[Hit, ...] = ()
    chords: tuple[Chord, ...] = ()
    pedal: tuple[Pedal, ...] = ()
    markings: Markings = field(default=Markings(), repr=False)
    kit: Kit = field(default=(), repr=False)
    corrected: tuple[str, ...] = field(default=(), repr=False)
    transposed: int = field(default=0, repr=False)
    title: str = field(default="", repr=False)

    @property
    def tonality(self) -> Tonality | None:
        """``key``, parsed."""
        return Tonality.parse(self.key) if self.key else None

    @property
    def bars(self) -> tuple[PlayedBar, ...]:
        """Each bar, with its own beats, metre, key and tempo. Empty if there are no beats."""
        return tuple(bars_of(self.beats or Beats(), self.markings, self.tonality))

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
        if any(note.part for note in self.notes):
            table["part"] = [note.part for note in self]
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


def played_span_s(music: Transcription) -> tuple[float, float] | None:
    """From the first note or hit to the end of the last. None if nothing is played."""
    times_s = [hit.time_s for hit in music.hits]
    times_s += (time_s for note in music for time_s in (note.onset_s, note.offset_s))
    return (min(times_s), max(times_s)) if times_s else None
