"""The key of a transcription."""

from dataclasses import replace

from gpseg.commands.writing.options import Hints
from gpseg.dsp.roll import Roll
from gpseg.harmony.key import find_key
from gpseg.music.transcription import Transcription


def with_key(music: Transcription, hints: Hints) -> Transcription:
    """The same music, with its key found unless that is known."""
    key = hints.tonality() or music.key or find_key(Roll.of(music.notes))
    return replace(music, key=str(key) if key else None)
