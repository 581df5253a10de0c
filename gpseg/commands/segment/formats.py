"""The files that a transcription can be written to. docs/formats.md describes each."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gpseg.batch.formats import Format
from gpseg.commands.playback import comparison, write_mix
from gpseg.errors import ConfigError, OutputError
from gpseg.io.audio.recording import Recording
from gpseg.io.files import replacing
from gpseg.io.notes import text_writers
from gpseg.io.notes.result import write_result
from gpseg.io.text import reason
from gpseg.notes import Transcription
from gpseg.synth import sharing

DEFAULT_TEMPO_BPM = 120.0
SLOWEST_BPM, FASTEST_BPM = 10, 1000


@dataclass(frozen=True)
class ExportOptions:
    """The options that change what is written, but not what is found."""

    tempo_bpm: float = DEFAULT_TEMPO_BPM
    pitch_bends: bool = False

    def __post_init__(self) -> None:
        if not SLOWEST_BPM <= self.tempo_bpm <= FASTEST_BPM:
            raise ConfigError(
                f"tempo is {self.tempo_bpm:g}; give {SLOWEST_BPM} to {FASTEST_BPM} beats a minute"
            )


@dataclass(frozen=True)
class Export:
    """All that a writer may draw on."""

    transcription: Transcription
    recording: Recording
    details: Mapping[str, Any]
    options: ExportOptions


def save(
    transcription: Transcription,
    path: str | os.PathLike[str],
    *,
    tempo: float = DEFAULT_TEMPO_BPM,
    pitch_bends: bool = False,
) -> None:
    """Write a transcription to one file, whole or not at all. A file of that name is replaced.

    Args:
        path: Its ending gives the format: ``.mid``, ``.csv``, ``.json``, ``.TextGrid``,
            ``.labels.txt`` (Audacity), ``.notes.txt`` (mir_eval) or ``.sv.csv`` (Sonic Visualiser).
        tempo: A MIDI file's beats a minute. It moves the bar lines, never the sound.
        pitch_bends: Bend MIDI notes to the measured pitch.

    Raises:
        ConfigError: The ending or the tempo is wrong.
        OutputError: The file cannot be written.
    """
    path, options = Path(path), ExportOptions(tempo, pitch_bends)
    endings = [ending for ending in _NOTE_WRITERS if path.name.lower().endswith(ending.lower())]
    if not endings:
        raise ConfigError(f"{path}: the name must end in one of {', '.join(_NOTE_WRITERS)}")
    try:
        with replacing(path) as scratch:
            _NOTE_WRITERS[max(endings, key=len)](scratch, transcription, options)
    except OSError as error:
        raise OutputError(f"cannot write {path}: {reason(error)}") from None


def _title(transcription: Transcription) -> str:
    """What a track, a picture or a page is called."""
    stem = Path(transcription.source.path or "gpseg").stem
    return re.sub("[\0-\x1f\ud800-\udfff]", "?", stem)  # controls, and bytes of no encoding


def _midi(path: Path, transcription: Transcription, options: ExportOptions) -> None:
    from gpseg.io.notes.midi_writer import write_midi

    given = transcription.config.get("instrument")
    instrument = given if isinstance(given, int) and 1 <= given <= 128 else 1
    name = _title(transcription)
    write_midi(path, transcription.notes, name, instrument, options.tempo_bpm, options.pitch_bends)


def _comparison(path: Path, export: Export) -> None:
    write_mix(path, comparison(export.transcription, export.recording))


def _picture(path: Path, export: Export) -> None:
    from gpseg.io.plots.piano_roll import write_piano_roll

    signal = export.recording.mono(sharing.RATE)
    write_piano_roll(path, export.transcription, signal, _title(export.transcription))


def _page(path: Path, export: Export) -> None:
    from gpseg.io.page import writer as page

    transcription, recording = export.transcription, export.recording
    if transcription.source.end_s - transcription.source.start_s > page.MOST_HOURS * 3600:
        raise OutputError(
            f"{recording.name}: -f html has a limit of {page.MOST_HOURS} hours; use --start, --end"
        )
    mix = comparison(transcription, recording, page.RATE)
    page.write_page(path, transcription, mix.channels[0], mix.blocks(), _title(transcription))


# The files that need no recording, by their endings.
_NOTE_WRITERS: dict[str, Callable[[Path, Transcription, ExportOptions], None]] = {
    ".mid": _midi,
    ".csv": lambda path, t, _: text_writers.write_csv(path, t.notes),
    ".json": lambda path, t, _: write_result(path, t),
    ".labels.txt": lambda path, t, _: text_writers.write_audacity(path, t.notes),
    ".TextGrid": lambda path, t, _: text_writers.write_textgrid(path, t.notes, t.source.end_s),
    ".notes.txt": lambda path, t, _: text_writers.write_mir_eval(path, t.notes),
    ".sv.csv": lambda path, t, _: text_writers.write_sonic_visualiser(path, t.notes),
}


def _of_notes(suffix: str, is_text: bool = True) -> Format[Export]:
    write = _NOTE_WRITERS[suffix]
    return Format(suffix, lambda path, e: write(path, e.transcription, e.options), is_text)


FORMATS: dict[str, Format[Export]] = {
    "mid": _of_notes(".mid", is_text=False),
    "csv": _of_notes(".csv"),
    "wav": Format(".compare.wav", _comparison),
    "png": Format(".png", _picture),
    "html": Format(".html", _page),
    "audacity": _of_notes(".labels.txt"),
    "textgrid": _of_notes(".TextGrid"),
    "mir_eval": _of_notes(".notes.txt"),
    "sv": _of_notes(".sv.csv"),
}
