"""The web page of a transcription: what it is given, and its limit."""

from pathlib import Path
from typing import TYPE_CHECKING

from gpseg.commands.playback import comparison
from gpseg.errors import OutputError
from gpseg.io.page import writer as page

if TYPE_CHECKING:
    from gpseg.commands.segment.formats import Export


def write_page(path: Path, export: "Export", title: str) -> None:
    """Write the page of ``-f html``."""
    transcription, recording = export.transcription, export.original
    if transcription.source.end_s - transcription.source.start_s > page.MOST_HOURS * 3600:
        raise OutputError(
            f"{recording.name}: -f html has a limit of {page.MOST_HOURS} hours; use --start, --end"
        )
    mix = comparison(transcription, recording, page.RATE)
    page.write_page(path, transcription, mix.channels[0], mix.blocks(), title)
