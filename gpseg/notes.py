"""Notes and transcriptions. Times are in seconds from the start of the whole file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from gpseg.keys import Value
from gpseg.spelling import note_name
from gpseg.timbre import Timbre

if TYPE_CHECKING:
    from gpseg.metre import Beats

CONCERT_A_HZ = 440.0
CONTOUR_HOP_S = 0.01
DEFAULT_VELOCITY = 80  # of a note whose loudness is not known


@dataclass(frozen=True, slots=True)
class Note:
    """One note.

    Attributes:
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
        """Such as ``C#4``."""
        return note_name(self.pitch_midi)


@dataclass(frozen=True)
class Found:
    """What a method finds in a signal: bare notes, timed from the signal's first sample.

    Attributes:
        tuning_hz: The frequency of A4.
        stiffness: The strings' inharmonicity coefficient B at middle C; 0 for none.
        warnings: For the user; kept here so that a cached result gives them again.
        remarks: For the summary, such as that a lead was followed through an accompaniment.
        details: By-products for the method's own output formats. They are not stored.
    """

    notes: tuple[Note, ...]
    tuning_hz: float = CONCERT_A_HZ
    stiffness: float = 0.0
    warnings: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    remarks: tuple[str, ...] = ()


@dataclass(frozen=True)
class Source:
    """The recording that was analysed: ``start_s`` to ``end_s`` of it. An array has no path."""

    path: str | None
    sha256: str
    rate: int
    channels: int
    start_s: float
    end_s: float


@dataclass(frozen=True)
class Transcription:
    """The notes of a recording, in order of onset, and how they were found.

    Attributes:
        command: ``segment-poly`` or ``segment-mono``.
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
