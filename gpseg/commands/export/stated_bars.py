"""The choice between a MIDI file's own bars and those found in its notes, and how it is told."""

from dataclasses import replace
from typing import Literal

import numpy as np

from gpseg.base.errors import ConfigError, warn
from gpseg.base.text import in_words
from gpseg.commands.export.music import Music
from gpseg.commands.writing.options import Hints
from gpseg.io.notes.midi_bars import are_defaults
from gpseg.music.bars import STRAIGHT, Markings
from gpseg.music.tempo_map import TempoMap
from gpseg.music.transcription import Transcription, played_span_s
from gpseg.music.written_time import CROTCHET, ticks_of

Bars = Literal["stated", "found"] | None

_NEAR_S = 0.06  # a downbeat that is typed this near to one of the file's quavers means that one


def check_bars(bars: Bars, hints: Hints) -> None:
    """Raise ConfigError if the choice is unknown, or is at odds with the hints."""
    if bars not in (None, "stated", "found"):
        raise ConfigError(f"bars is {bars!r}; give stated or found")
    if bars == "stated" and (hints.bpm or hints.meter or hints.beats):
        raise ConfigError("bars stated keeps a file's own; give no bpm, meter or beats with it")


def with_chosen_bars(music: Music, bars: Bars, hints: Hints) -> Music:
    """The music with its stated bars, moved to any downbeat, or with none if they are sought."""
    whole = music.transcription
    if bars == "found":
        return replace(music, transcription=replace(whole, beats=None))
    is_kept = bool(whole.beats and whole.beats.is_stated and whole.markings.tempos)
    if not is_kept and not bars:
        return music
    if not whole.markings.tempos:
        raise ConfigError(f"{music.name}: it states no bars; only a MIDI file does")
    markings = _moved_to_downbeat(whole.markings, hints)
    if is_kept and markings == whole.markings:
        return music
    beats = TempoMap.stated(markings).beats(*played_span_s(whole) or (0, 0))
    if beats is None:
        raise ConfigError(f"{music.name}: its stated beats are too quick or too many to write")
    beats = replace(beats, swing=whole.beats.swing if whole.beats and is_kept else STRAIGHT)
    return replace(music, transcription=replace(whole, beats=beats, markings=markings))


def _moved_to_downbeat(markings: Markings, hints: Hints) -> Markings:
    """A file's one time signature, stated again at the first bar line that a downbeat implies."""
    if len(markings.metres) != 1 or len(hints.downbeats_s) != 1:
        return markings
    tempo_map, ((_, metre),) = TempoMap.stated(markings), markings.metres
    quarters = np.rint(2 * tempo_map.quarters_at(np.array(hints.downbeats_s))) / 2
    upbeat = quarters % (ticks_of(metre) / CROTCHET)
    if not upbeat[0] or abs(tempo_map.seconds_at(quarters)[0] - hints.downbeats_s[0]) > _NEAR_S:
        return markings
    return replace(markings, metres=((0.0, metre), (float(tempo_map.seconds_at(upbeat)[0]), metre)))


def whose_bars(music: Transcription, bars: Bars) -> list[str]:
    """A line of the summary, for music with beats from a file that states a tempo."""
    if not (music.beats and music.markings.tempos):
        return []
    if not music.beats.is_stated:
        cause = "" if bars else ", which ignore the file's tempo"
        return [f"the bars were found from the notes{cause}; --bars stated keeps the file's"]
    counts = {
        "tempo": len({bpm for _, bpm in music.markings.tempos}),
        "metre": len({bar.metre for bar in music.bars}),
    }
    changing = [name for name, count in counts.items() if count > 1]
    changes = f", with its changes of {in_words(changing)}" if changing else ""
    return [f"the bars are the file's own{changes}; --bars found looks for others"]


def warn_if_set_aside(music: Transcription, name: str) -> None:
    """Warn that beats will be found although the file's tempo or metre was chosen by someone."""
    if music.markings.tempos and not are_defaults(music.markings) and len(music.notes) > 1:
        warn(
            f"{name}: its tempo and time signature do not fit its notes, so they were set "
            "aside; --bars stated keeps them"
        )
