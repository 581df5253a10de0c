"""The files that a transcription can be written to. docs/formats.md describes each."""

import re
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gpseg.base.errors import ConfigError, warn
from gpseg.base.fields import Value
from gpseg.base.text import in_words
from gpseg.batch.formats import Format
from gpseg.commands.writing.options import ExportOptions
from gpseg.commands.writing.players import Players
from gpseg.commands.writing.selection import for_the_stand
from gpseg.commands.writing.transposition import as_recorded, pitched_in, transposed
from gpseg.io.audio.recording import Recording
from gpseg.io.notes import text_writers
from gpseg.music.bars import Beats
from gpseg.music.notes import Note
from gpseg.music.transcription import Transcription
from gpseg.synth import sharing

if TYPE_CHECKING:
    from gpseg.commands.writing.arrangement import Arrangement

PRINTED_FORMATS = ("musicxml", "tab", "sheet", "pdf")
_MOST_KEYS_TOLD = 3  # in a summary
SCORE_FORMATS = ("notation", *PRINTED_FORMATS)
STAND_FORMATS = ("musicxml", "sheet", "pdf", "chart", "html")  # which a player reads
CHORD_FORMATS = ("harmony", "chart")
BEAT_FORMATS = ("beats", *SCORE_FORMATS, *CHORD_FORMATS)


@dataclass(frozen=True)
class Export:
    """All that a writer may draw on.

    Attributes:
        recording: None if it is not at hand. Only the format ``wav`` cannot do without it.
        details: The by-products of the method, as in `FoundNotes`.
        title: What the music is called, if not after its recording.
    """

    transcription: Transcription
    recording: Recording | None
    details: Mapping[str, Any]
    options: ExportOptions
    title: str | None = None

    @cached_property
    def players(self) -> Players:
        """The transcription's own parts, unless the options ask for another number of them."""
        return Players.of(self.transcription, self.options.parts)

    @cached_property
    def arrangement(self) -> "Arrangement":
        """The transcription as written music."""
        from gpseg.commands.writing.arrangement import Arrangement

        return Arrangement(self.transcription, self.players, self.options.parts)

    @cached_property
    def engraving(self) -> "Arrangement":
        """The same for a page to play from, which leaves out a band's accompaniment."""
        shown = for_the_stand(self.transcription, self.options.only)
        if shown is self.transcription:
            music = self.arrangement
        else:
            shown = replace(shown, chords=self.arrangement.chords)
            music = replace(replace(self, transcription=shown).arrangement, lacks_other=True)
        written = self.options.transposition.written
        return replace(music, transposition=written) if written else music

    def beside_recording(self, what: str) -> "Export":
        """The same at the recording's pitch, for ``what``: a file that plays or shows it."""
        if not (self.recording and self.transcription.transposed):
            return self
        warn(f"the {what} is not transposed, since it holds the recording")
        return replace(self, transcription=as_recorded(self.transcription))

    @property
    def original(self) -> Recording:
        """The recording, for a format that cannot do without it."""
        if self.recording is None:
            raise ConfigError("this format needs the recording")
        return self.recording


def needs_beats(formats: Collection[str], options: ExportOptions) -> bool:
    """Whether writing these formats needs the beats and the key."""
    return any(name in formats for name in BEAT_FORMATS) or (
        "mid" in formats and options.follows_beat
    )


def needs_chords(formats: Collection[str]) -> bool:
    """Whether writing these formats needs the chords."""
    return any(name in formats for name in CHORD_FORMATS)


def describe_rhythm(beats: Beats, music: Transcription) -> tuple[str, dict[str, Value]]:
    """The tempo, metre and keys: as a line of a summary, and as facts for ``--json``."""
    bpm, key = round(beats.bpm, 1) if beats.bpm and beats.is_clear else None, music.key
    line = f"{beats}, {key}" if key else str(beats)
    bars = music.bars if len(music.markings.keys) > 1 else ()
    changes = [
        f"{b.key} from bar {b.number}" for a, b in pairwise(bars) if a.key and a.key != b.key
    ]
    if len(changes) > _MOST_KEYS_TOLD:
        line += f", with {len(changes)} changes of key"
    elif changes:
        line += f", then {in_words(changes)}"
    doubts = [f"{beats.other_bpm:.0f} bpm (--bpm {beats.other_bpm:.0f})"] if beats.other_bpm else []
    doubts += [f"{beats.other_metre} (--meter {beats.other_metre})"] if beats.other_metre else []
    if doubts:
        line += f"\nit could also be counted as {' or '.join(doubts)}"
    return line, {"bpm": bpm, "meter": str(beats.metre), "key": key}


def _title(export: Export) -> str:
    """What a track, a picture or a page is called."""
    music = export.transcription
    stem = music.title or export.title or Path(music.source.path or "gpseg").stem
    given = export.options.title
    title = stem if given is None else " ".join(unicodedata.normalize("NFC", given).split())
    return re.sub("[\0-\x1f\ud800-\udfff]", "?", title)  # controls, and bytes of no encoding


def _midi(path: Path, export: Export) -> None:
    from gpseg.commands.writing import midi

    midi.write(path, export, _title(export))


def _comparison(path: Path, export: Export) -> None:
    from gpseg.commands.playback import comparison, write_mix

    music = export.beside_recording("comparison").transcription
    write_mix(path, comparison(music, export.original))


def _picture(path: Path, export: Export) -> None:
    from gpseg.io.plots.piano_roll import write_piano_roll

    signal = export.recording.mono(sharing.RATE) if export.recording else None
    write_piano_roll(path, export.beside_recording("picture").transcription, signal, _title(export))


def _page(path: Path, export: Export) -> None:
    from gpseg.commands.writing.page import write_page

    write_page(path, export.beside_recording("page"), _title(export))


def _of_notes(suffix: str, write: Callable[[Path, Sequence[Note]], None]) -> Format[Export]:
    return Format(suffix, lambda path, export: write(path, export.transcription.notes), True)


def _of_score(suffix: str, writer: str, is_whole: bool = False) -> Format[Export]:
    """A format whose writer, a function of `score_writers`, is imported only when it is used.

    Unless it ``is_whole``, it is a page to play from.
    """

    def write(path: Path, export: Export) -> None:
        writers = import_module("gpseg.commands.writing.score_writers")
        getattr(writers, writer)(
            path, export.arrangement if is_whole else export.engraving, _title(export)
        )

    return Format(suffix, write, is_text=True)


def _table(path: Path, export: Export) -> None:
    music = export.transcription
    text_writers.write_csv(path, music.notes, with_parts=music.command == "transcribe")


def _drums(path: Path, export: Export) -> None:
    text_writers.write_drums(path, export.transcription.hits)


def _harmony(path: Path, export: Export) -> None:
    from gpseg.io.chords.table import write_harmony

    write_harmony(path, export.transcription)


def _chart(path: Path, export: Export) -> None:
    from gpseg.io.chords.chart import write_chart

    written = export.options.transposition.written
    music = transposed(replace(export.transcription, notes=()), written)
    write_chart(
        path, music, _title(export) + f" (for instruments {pitched_in(written)})" * bool(written)
    )


def _textgrid(path: Path, export: Export) -> None:
    text_writers.write_textgrid(path, export.transcription.notes, export.transcription.source.end_s)


FORMATS: dict[str, Format[Export]] = {
    "mid": Format(".mid", _midi),
    "csv": Format(".csv", _table, is_text=True),
    "wav": Format(".compare.wav", _comparison),
    "png": Format(".png", _picture),
    "html": Format(".html", _page),
    "audacity": _of_notes(".labels.txt", text_writers.write_audacity),
    "textgrid": Format(".TextGrid", _textgrid, is_text=True),
    "mir_eval": _of_notes(".notes.txt", text_writers.write_mir_eval),
    "sv": _of_notes(".sv.csv", text_writers.write_sonic_visualiser),
    "drums": Format(".drums.csv", _drums, is_text=True),
    "harmony": Format(".harmony.csv", _harmony, is_text=True),
    "chart": Format(".chart.txt", _chart, is_text=True),
    "beats": _of_score(".beats.csv", "beats", is_whole=True),
    "notation": _of_score(".notation.csv", "notation", is_whole=True),
    "musicxml": _of_score(".musicxml", "musicxml"),
    "tab": _of_score(".tab.txt", "tab"),
    "sheet": _of_score(".sheet.html", "sheet"),
    "pdf": replace(_of_score(".pdf", "pdf"), is_text=False),
}
