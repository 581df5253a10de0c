"""From notes, and their sound if there is one, to beats, key, parts and a score.

Nothing here knows how the notes were found. `Arrangement` is the way in for a bare list of notes.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from gpseg.base.errors import ConfigError, InputError, warn
from gpseg.base.fields import INSTRUMENTS, Value, parse_strings
from gpseg.base.text import counted
from gpseg.commands.writing.named_parts import NamedParts
from gpseg.commands.writing.options import ExportOptions, Hints, program_of
from gpseg.dsp.roll import Roll
from gpseg.engine.stages import Run
from gpseg.music.bars import Beats
from gpseg.music.notes import Note
from gpseg.music.score import Score
from gpseg.music.tonality import Tonality
from gpseg.music.transcription import Transcription
from gpseg.notation.layout import write_out
from gpseg.notation.parts import Parts, divide
from gpseg.notation.tunings import BASSES, GUITARS
from gpseg.rhythm.audio_features import extract_features
from gpseg.rhythm.beats import find_beats
from gpseg.rhythm.key import find_key
from gpseg.synth.sharing import RATE

_FURTHEST_DOWNBEAT_S = 60  # from the notes
_SAME_TEMPO = 0.15  # stored beats this near to a given tempo, as a share of it, agree with it
_SAME_TIME_S = 0.001


@dataclass(frozen=True)
class Instrument:
    """What plays the notes: a General MIDI program from 1 and, if known, its strings and capo."""

    program: int = 1
    strings: tuple[int, ...] | None = None
    capo: int = 0

    @classmethod
    def of(cls, config: Mapping[str, Value]) -> "Instrument":
        """From the keys ``instrument``, ``strings`` and ``capo``, any of which may be absent."""
        strings, capo = config.get("strings"), config.get("capo")
        try:
            pitches = None if strings is None else parse_strings(str(strings))
        except ValueError as error:
            raise InputError(f"the result's config is damaged: strings: {error}") from None
        return cls(program_of(config), pitches, capo if isinstance(capo, int) and capo > 0 else 0)


def find_rhythm(notes: Sequence[Note], hints: Hints, run: Run | None = None) -> Beats:
    """The beats of notes in order of onset. A ``run`` adds its sound and its cache."""
    roll, downbeat_s = Roll.of(notes), hints.downbeat_s
    if notes and downbeat_s is not None:
        first_s, last_s = roll.onsets_s[0], roll.offsets_s.max()
        if not first_s - _FURTHEST_DOWNBEAT_S <= downbeat_s <= last_s + _FURTHEST_DOWNBEAT_S:
            raise ConfigError(
                f"downbeat is {downbeat_s:g} s; the notes are from {first_s:.1f} to {last_s:.1f} s"
            )
    if run is None or not notes:
        return find_beats(None, roll, hints.bpm, hints.metre(), downbeat_s)
    accents = run.stage(
        "accents", extract_features, run.signal(RATE), start_s=run.recording.start_s
    )
    given = {"bpm": hints.bpm, "metre": hints.metre(), "downbeat_s": downbeat_s}
    return run.stage("beats", find_beats, accents, roll=roll, **given).value


def with_rhythm(
    transcription: Transcription, hints: Hints, run: Run | None = None
) -> Transcription:
    """The same transcription, with its beats and key."""
    key = hints.tonality() or find_key(Roll.of(transcription.notes))
    beats = find_rhythm(transcription.notes, hints, run)
    return replace(transcription, key=str(key) if key else None, beats=beats)


@dataclass(frozen=True)
class Arrangement:
    """Notes as music. Each of its properties is worked out when it is first asked for.

    Attributes:
        notes: In order of onset.
        found_beats: Beats that are already hints, as from `find_rhythm` with the sound. They are
            used unless the options contradict them.
        found_key: Likewise, the key.
        named: The parts that a file gave the notes. They are used unless the options ask for
            another number of parts.
    """

    notes: Sequence[Note]
    instrument: Instrument = field(default_factory=Instrument)
    options: ExportOptions = field(default_factory=ExportOptions)
    found_beats: Beats | None = None
    found_key: Tonality | None = None
    named: NamedParts | None = None

    @classmethod
    def of(
        cls, transcription: Transcription, options: ExportOptions, named: NamedParts | None = None
    ) -> "Arrangement":
        """From a transcription, with its own instrument and any beats and key that it has."""
        notes = sorted(transcription.notes, key=lambda note: note.onset_s)
        key = Hints(key=transcription.key).tonality()
        played = Instrument.of(transcription.config)
        named = named if named and options.parts in (None, len(named.names)) else None
        return cls(notes, played, options, transcription.beats, key, named)

    @cached_property
    def beats(self) -> Beats:
        """Those already found if they suit the options, or else beats from the notes alone."""
        found, hints = self.found_beats, self.options.hints
        return found if found and agree(found, hints) else find_rhythm(self.notes, hints)

    @cached_property
    def key(self) -> Tonality | None:
        """The key as given, as already found, or else from the notes. None if there are none."""
        return self.options.hints.tonality() or self.found_key or find_key(Roll.of(self.notes))

    @cached_property
    def parts(self) -> Parts:
        """Each note's staff. It does not need the beats."""
        played = self.instrument
        if self.named:
            return self.named.staves_for(self.notes, [program for _, program in self.players])
        return divide(self.notes, played.program, self.options.parts, played.strings, played.capo)

    @property
    def players(self) -> list[tuple[str, int]]:
        """The name and the program of each named part, from the top. Empty if none is named."""
        return self.named.players(self.instrument.program) if self.named else []

    @cached_property
    def score(self) -> Score:
        """The notes as they are written, in bars and on staves."""
        key = self.key or Tonality()
        return write_out(self.notes, self.instrument.program, self.parts, self.beats, key)

    def fretted(self) -> "Arrangement":
        """The same music as one part for a fretted instrument: its own, or else a guitar."""
        if self.parts.fretboard:
            return self
        played = self.instrument
        has_frets = played.program in GUITARS or played.program in BASSES
        played = played if has_frets else replace(played, program=INSTRUMENTS["guitar"])
        return Arrangement(self.notes, played, ExportOptions(), self.beats, self.key)

    def warn_of_unplayable_notes(self) -> None:
        """Warn if the score has tablature, and that has to leave out some notes."""
        count = sum(placed.head.string is None for placed in self.score.placed)
        if count and self.score.fretboard:
            message = (
                f"the tablature leaves out {counted(count, 'note')} beyond the strings or the "
                "hand; check the keys strings and capo"
            )
            warn(message)


def agree(beats: Beats, hints: Hints) -> bool:
    """Whether beats have the metre, the tempo and the downbeat that the user gave, if any."""
    firsts_s = [t for t, place in zip(beats.times_s, beats.positions, strict=True) if place == 1]
    return (
        hints.metre() in (None, beats.metre)
        and (not hints.bpm or not beats.bpm or abs(beats.bpm / hints.bpm - 1) < _SAME_TEMPO)
        and (
            hints.downbeat_s is None
            or any(abs(t - hints.downbeat_s) < _SAME_TIME_S for t in firsts_s)
        )
    )
