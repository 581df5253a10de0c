"""The web page of a transcription, with the sound of its recording if that is at hand."""

from pathlib import Path
from typing import TYPE_CHECKING

from gpseg.base.errors import OutputError
from gpseg.commands.playback import comparison
from gpseg.commands.writing.options import DEFAULT_TEMPO_BPM
from gpseg.commands.writing.players import instrument_of
from gpseg.io.audio.recording import Recording
from gpseg.io.page import writer
from gpseg.music.notes import shift_notes
from gpseg.music.transcription import Transcription

if TYPE_CHECKING:
    from gpseg.commands.writing.formats import Export


def write_page(path: Path, export: "Export", title: str) -> None:
    """Write the page of ``-f html``. ``export.recording`` may be None."""
    transcription, tempo = export.transcription, export.options.tempo_bpm
    doubtful = shift_notes(export.details.get("doubtful", ()), transcription.source.start_s)
    writer.write_page(
        path,
        transcription,
        title,
        sound=None if export.recording is None else _sound(transcription, export.recording),
        doubtful=doubtful,
        program=instrument_of(transcription.config).program or 1,
        tempo_bpm=DEFAULT_TEMPO_BPM if tempo == "auto" else tempo,
    )


def _sound(transcription: Transcription, recording: Recording) -> writer.Sound:
    hours = writer.MOST_HOURS
    if transcription.source.end_s - transcription.source.start_s > hours * 3600:
        raise OutputError(
            f"{recording.name}: -f html has a limit of {hours} hours; use --start, --end"
        )
    mix = comparison(transcription, recording, writer.RATE)
    return writer.Sound(mix.channels[0], mix.blocks())
