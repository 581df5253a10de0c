"""The options that say how a transcription is written, checked as they are made."""

import math
import os
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from gpseg.base.errors import ConfigError
from gpseg.batch.pairs import PairedFiles
from gpseg.commands.writing.transposition import Transposition
from gpseg.music.given_beats import NOT_GIVEN, GivenBeats
from gpseg.music.metre import Metre
from gpseg.music.tonality import Tonality


class _DefaultTempo(float):
    """The tempo when none is given, which can be told from the same number when it is."""


DEFAULT_TEMPO_BPM: float = _DefaultTempo(120)
SLOWEST_BPM, FASTEST_BPM = 10, 1000  # of a MIDI file
SLOWEST_BEAT_BPM, FASTEST_BEAT_BPM = 20, 400  # of a beat that can be followed
MOST_PARTS = 15  # MIDI's channels, less the drums'
LONGEST_TITLE = 200  # characters

Downbeats = float | Iterable[float] | None  # in seconds
# A table's path, or times in seconds, or pairs of a time and a place in the bar.
BeatTable = str | os.PathLike[str] | Iterable[float] | Iterable[tuple[float, int]] | None


@dataclass(frozen=True)
class Hints:
    """What the user knows of the music, in place of what would be found.

    Attributes:
        downbeats_s: Times at which bars begin, in rising order.
    """

    bpm: float | None = None
    meter: str | None = None
    key: str | None = None
    downbeats_s: tuple[float, ...] = ()
    beats: GivenBeats | None = None

    @classmethod
    def of(
        cls,
        bpm: float | None,
        meter: str | None,
        key: str | None,
        downbeat: Downbeats,
        beats: BeatTable = None,
    ) -> "Hints":
        """From the arguments of a public function."""
        listed = () if downbeat is None else downbeat
        try:
            if isinstance(listed, str) or not isinstance(listed, Iterable):
                listed = [listed]
            downbeats_s = tuple(sorted({float(time_s) for time_s in listed}))
        except (TypeError, ValueError):
            raise ConfigError("downbeat: give a time in seconds, or a list of them") from None
        hints = cls(bpm, meter, key, downbeats_s)
        return hints if beats is None else hints.with_beats(beats)

    def with_beats(self, table: BeatTable) -> "Hints":
        """With a table's beats. If every one of them begins a bar, they are the downbeats alone."""
        beats = _given_beats(table)
        if set(beats.positions) == {1}:
            return replace(self, downbeats_s=tuple(sorted({*self.downbeats_s, *beats.times_s})))
        return replace(self, beats=beats)

    def __post_init__(self) -> None:
        if self.bpm is not None and not SLOWEST_BEAT_BPM <= self.bpm <= FASTEST_BEAT_BPM:
            raise ConfigError(
                f"bpm is {self.bpm:g}; give {SLOWEST_BEAT_BPM} to {FASTEST_BEAT_BPM} beats a minute"
            )
        for time_s in self.downbeats_s:
            if not 0 <= time_s < math.inf:
                raise ConfigError(f"downbeat is {time_s:g}; give a time in seconds, from 0")
        for name, read in (("meter", self.metre), ("key", self.tonality)):
            try:
                read()
            except ValueError as error:
                raise ConfigError(f"{name}: {error}") from None

    def metre(self) -> Metre | None:
        """``meter``, parsed."""
        return None if self.meter is None else Metre.parse(str(self.meter))

    def tonality(self) -> Tonality | None:
        """``key``, parsed."""
        return None if self.key is None else Tonality.parse(str(self.key))


@dataclass(frozen=True)
class ExportOptions:
    """The options that change what is written, but not the notes that are found.

    Attributes:
        only: The names of the parts to write, as `chosen_parts` gives them. With none, all are.
        beat_files: Where each input's table of beats is, which `for_input` reads into the hints.
        title: What the music is called, if not after its file.
    """

    tempo_bpm: float | Literal["auto"] = DEFAULT_TEMPO_BPM
    pitch_bends: bool = False
    quantize: bool = False
    parts: int | None = None
    hints: Hints = Hints()
    only: tuple[str, ...] = ()
    beat_files: PairedFiles | None = None
    title: str | None = None
    transposition: Transposition = Transposition()  # noqa: RUF009 (frozen)

    def __post_init__(self) -> None:
        tempo = self.tempo_bpm
        if tempo != "auto" and (isinstance(tempo, str) or not SLOWEST_BPM <= tempo <= FASTEST_BPM):
            shown = repr(tempo) if isinstance(tempo, str) else f"{tempo:g}"
            raise ConfigError(
                f"tempo is {shown}; give {SLOWEST_BPM} to {FASTEST_BPM} beats a minute, or auto"
            )
        if self.quantize and tempo not in ("auto", DEFAULT_TEMPO_BPM):
            raise ConfigError(
                "quantize follows the music's own beat; give its tempo as bpm, not tempo"
            )
        if self.parts is not None and self.parts not in range(1, MOST_PARTS + 1):
            raise ConfigError(f"parts is {self.parts}; give 1 to {MOST_PARTS}")
        if self.title is not None and (
            not isinstance(self.title, str) or len(self.title) > LONGEST_TITLE
        ):
            raise ConfigError(f"title must be text of at most {LONGEST_TITLE} characters")

    def for_input(self, stem: Path) -> "ExportOptions":
        """The options with that input's own beats, if any were given."""
        if not self.beat_files:
            return self
        path = self.beat_files.file_for(stem)
        hints = self.hints.with_beats(path)
        return replace(self, hints=hints, beat_files=PairedFiles(path, "beats"))

    @property
    def follows_beat(self) -> bool:
        """Whether a MIDI file gets a tempo map."""
        return self.quantize or self.tempo_bpm == "auto"

    @property
    def keeps_tempo(self) -> bool:
        """Whether no tempo was given, so that music which states its own keeps that."""
        return isinstance(self.tempo_bpm, _DefaultTempo)


def _given_beats(table: Any) -> GivenBeats:
    if isinstance(table, str | os.PathLike):
        from gpseg.io.tables.beats import read_beats

        return read_beats(Path(table))
    try:
        rows = [tuple(row) if isinstance(row, Iterable) else (row, NOT_GIVEN) for row in table]
        times_s, places = tuple(float(t) for t, _ in rows), tuple(int(p) for _, p in rows)
    except (TypeError, ValueError, OverflowError):
        raise ConfigError(
            "beats: give a table's path, times in seconds, or pairs of time and place in the bar"
        ) from None
    try:
        return GivenBeats(times_s, places)
    except ValueError as error:
        raise ConfigError(f"beats: {error}") from None


def chosen_parts(only: str | Iterable[str] | None) -> tuple[str, ...]:
    """The parts that a user asked for, from a list of names or from ``"lead,bass"``."""
    if only is None:
        return ()
    given = only.split(",") if isinstance(only, str) else map(str, only)
    names = tuple(dict.fromkeys(filter(None, map(plain_name, given))))
    if not names:
        raise ConfigError("only names no part; give some, such as lead,bass")
    return names


def plain_name(name: str) -> str:
    """A part's name as it is compared with a user's, whatever its case and spacing."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
