"""The files that a transcription can be written to. docs/formats.md describes each."""

import os
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any, Literal

from gpseg.batch.formats import Format
from gpseg.commands.playback import comparison, write_mix
from gpseg.commands.segment.options import DEFAULT_TEMPO_BPM, ExportOptions, Known, program_of
from gpseg.errors import ConfigError, OutputError
from gpseg.io.audio.recording import Recording
from gpseg.io.files import replacing
from gpseg.io.notes import text_writers
from gpseg.io.notes.result import write_result
from gpseg.io.text import reason
from gpseg.notes import Note, Transcription
from gpseg.synth import sharing

if TYPE_CHECKING:
    from gpseg.commands.segment.arrangement import Arrangement

SCORE_FORMATS = ("notation", "musicxml", "tab", "sheet")
BEAT_FORMATS = ("beats", *SCORE_FORMATS)


@dataclass(frozen=True)
class Export:
    """All that a writer may draw on. Only the sound, picture and page need the recording."""

    transcription: Transcription
    recording: Recording | None
    details: Mapping[str, Any]
    options: ExportOptions

    @cached_property
    def arrangement(self) -> "Arrangement":
        """The transcription's score, on its own beats if it has any and the options agree."""
        from gpseg.commands.segment.arrangement import Arrangement

        return Arrangement.of(self.transcription, self.options)

    @property
    def original(self) -> Recording:
        if self.recording is None:
            raise ConfigError("this format needs the recording")
        return self.recording


def needs_beats(formats: Collection[str], options: ExportOptions) -> bool:
    """Whether writing these formats needs the beats and the key."""
    return any(name in formats for name in BEAT_FORMATS) or (
        "mid" in formats and options.follows_beat
    )


def check_formats(formats: Collection[str]) -> None:
    """Raise ConfigError for a format that could not be written, before any work is done."""
    if "sheet" in formats:
        from gpseg.io.score.sheet import check_engraver

        check_engraver()


def save(
    transcription: Transcription,
    path: str | os.PathLike[str],
    *,
    tempo: float | Literal["auto"] = DEFAULT_TEMPO_BPM,
    pitch_bends: bool = False,
    quantize: bool = False,
    parts: int | None = None,
    bpm: float | None = None,
    meter: str | None = None,
    key: str | None = None,
    downbeat: float | None = None,
) -> None:
    """Write a transcription to one file, whole or not at all. A file of that name is replaced.

    A file that needs beats takes the transcription's own. If it has none, or if ``bpm``, ``meter``
    or ``downbeat`` disagrees with them, they are found from the notes alone.

    Args:
        path: Its ending gives the format: ``.mid``, ``.csv``, ``.json``, ``.TextGrid``,
            ``.labels.txt`` (Audacity), ``.notes.txt`` (mir_eval), ``.sv.csv`` (Sonic Visualiser),
            ``.beats.csv``, ``.notation.csv``, ``.musicxml``, ``.tab.txt`` or ``.sheet.html``.
        tempo: A MIDI file's beats a minute, or ``"auto"`` for a tempo map that follows the beat.
            It moves the bar lines, never the sound.
        pitch_bends: Bend MIDI notes to the measured pitch.
        quantize: Move MIDI notes to their written places, under a tempo map.
        parts: Follow this many lines, and give each a staff and a MIDI track.
        bpm: The music's tempo, in place of what would be found.
        meter: Its time signature, such as ``"6/8"``.
        key: Its key, such as ``"Eb major"``.
        downbeat: The time in seconds of any first beat of a bar.

    Raises:
        ConfigError: The ending or an option is wrong.
        OutputError: The file cannot be written.
    """
    path = Path(path)
    options = ExportOptions(tempo, pitch_bends, quantize, parts, Known(bpm, meter, key, downbeat))
    names = {form.suffix: name for name, form in _NOTE_FORMATS.items()}
    endings = [ending for ending in names if path.name.lower().endswith(ending.lower())]
    if not endings:
        raise ConfigError(f"{path}: the name must end in one of {', '.join(names)}")
    name = names[max(endings, key=len)]
    check_formats([name])
    try:
        with replacing(path) as scratch:
            _NOTE_FORMATS[name].write(scratch, Export(transcription, None, {}, options))
    except OSError as error:
        raise OutputError(f"cannot write {path}: {reason(error)}") from None


def _title(transcription: Transcription) -> str:
    """What a track, a picture or a page is called."""
    stem = Path(transcription.source.path or "gpseg").stem
    return re.sub("[\0-\x1f\ud800-\udfff]", "?", stem)  # controls, and bytes of no encoding


def _midi(path: Path, export: Export) -> None:
    from gpseg.io.notes.midi_writer import write_midi

    transcription, options = export.transcription, export.options
    name = _title(transcription)
    if options.follows_beat or options.parts:
        _score_writers().midi(path, export.arrangement, name)
    else:
        program, bpm = program_of(transcription.config), float(options.tempo_bpm)
        write_midi(path, transcription.notes, name, program, bpm, options.pitch_bends)


def _comparison(path: Path, export: Export) -> None:
    write_mix(path, comparison(export.transcription, export.original))


def _picture(path: Path, export: Export) -> None:
    from gpseg.io.plots.piano_roll import write_piano_roll

    signal = export.original.mono(sharing.RATE)
    write_piano_roll(path, export.transcription, signal, _title(export.transcription))


def _page(path: Path, export: Export) -> None:
    from gpseg.commands.segment.page import write_page

    write_page(path, export, _title(export.transcription))


def _score_writers() -> ModuleType:
    return import_module("gpseg.commands.segment.score_writers")


def _of_notes(suffix: str, write: Callable[[Path, Sequence[Note]], None]) -> Format[Export]:
    return Format(suffix, lambda path, export: write(path, export.transcription.notes), True)


def _of_score(suffix: str, writer: str) -> Format[Export]:
    """A format whose writer, a function of `score_writers`, is imported only when it is used."""

    def write(path: Path, export: Export) -> None:
        getattr(_score_writers(), writer)(path, export.arrangement, _title(export.transcription))

    return Format(suffix, write, is_text=True)


def _textgrid(path: Path, export: Export) -> None:
    text_writers.write_textgrid(path, export.transcription.notes, export.transcription.source.end_s)


FORMATS: dict[str, Format[Export]] = {
    "mid": Format(".mid", _midi),
    "csv": _of_notes(".csv", text_writers.write_csv),
    "wav": Format(".compare.wav", _comparison),
    "png": Format(".png", _picture),
    "html": Format(".html", _page),
    "audacity": _of_notes(".labels.txt", text_writers.write_audacity),
    "textgrid": Format(".TextGrid", _textgrid, is_text=True),
    "mir_eval": _of_notes(".notes.txt", text_writers.write_mir_eval),
    "sv": _of_notes(".sv.csv", text_writers.write_sonic_visualiser),
    "beats": _of_score(".beats.csv", "beats"),
    "notation": _of_score(".notation.csv", "notation"),
    "musicxml": _of_score(".musicxml", "musicxml"),
    "tab": _of_score(".tab.txt", "tab"),
    "sheet": _of_score(".sheet.html", "sheet"),
}

# The files that need no recording.
_NOTE_FORMATS: dict[str, Format[Export]] = {
    **{name: form for name, form in FORMATS.items() if name not in ("wav", "png", "html")},
    "json": Format(".json", lambda path, export: write_result(path, export.transcription)),
}
