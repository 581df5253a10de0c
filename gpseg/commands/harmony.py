"""The ways in to the chords. All times here are from the start of the whole file."""

from collections.abc import Sequence
from dataclasses import replace

from gpseg.dsp.roll import Roll
from gpseg.engine.stages import Product, Run
from gpseg.harmony.chords import Heard, Written, find_chords
from gpseg.harmony.grid import Grid
from gpseg.harmony.key import find_key
from gpseg.music.bars import Beats
from gpseg.music.chords import Chord
from gpseg.music.notes import Note
from gpseg.music.parts import LEAD
from gpseg.music.tonality import Tonality
from gpseg.music.transcription import Transcription
from gpseg.poly.notes.analysis import Analysis
from gpseg.poly.notes.bands import HOP_S


def with_chords_heard(
    music: Transcription,
    run: Run,
    analysis: Product[Analysis],
    lead: Sequence[Note],
    bass: Sequence[Note],
) -> Transcription:
    """Music that has its beats and key, with the chords of `chords_heard`."""
    beats = music.beats or Beats()
    return replace(
        music, chords=chords_heard(run, analysis, beats, music.tonality, lead=lead, bass=bass)
    )


def with_chords_of_notes(music: Transcription) -> Transcription:
    """Music that has its beats, with the chords that its notes make."""
    lead = [note for note in music if note.part == LEAD]
    others = [note for note in music if note.part != LEAD]
    key = music.tonality or find_key(Roll.of(music.notes))
    span_s = music.source.start_s, music.source.end_s
    chords = chords_of_notes(others, music.beats or Beats(), key, *span_s, lead=lead)
    return replace(music, chords=chords, key=str(key) if key else None)


def chords_heard(
    run: Run,
    analysis: Product[Analysis],
    beats: Beats,
    key: Tonality | None,
    *,
    lead: Sequence[Note] = (),
    bass: Sequence[Note] = (),
) -> tuple[Chord, ...]:
    """The chords of a recording, as a cached stage.

    Args:
        analysis: The fit of its notes, with or without its lead and drums.
        lead: The notes of its tune, if that was found.
        bass: The notes of its bass line, if that was found.
    """
    given = {"beats": beats, "key": key, "lead": tuple(lead), "bass": tuple(bass)}
    return run.stage("chords", _of_levels, analysis, start_s=run.recording.start_s, **given).value


def chords_of_notes(
    notes: Sequence[Note],
    beats: Beats,
    key: Tonality | None,
    start_s: float,
    end_s: float,
    *,
    lead: Sequence[Note] = (),
) -> tuple[Chord, ...]:
    """The chords between two times, from notes alone. Any ``lead`` is left out of ``notes``."""
    if not notes or end_s <= start_s:
        return ()
    return find_chords(Written(_roll(notes), _roll(lead)), Grid.of(beats, start_s, end_s), key)


def heard_in(
    analysis: Analysis, start_s: float, lead: Sequence[Note], bass: Sequence[Note]
) -> Heard:
    """What the chords are found from, for an excerpt that begins at ``start_s``."""
    return Heard(analysis.levels, analysis.reference, start_s, HOP_S, _roll(lead), _roll(bass))


def _of_levels(
    analysis: Analysis,
    start_s: float,
    beats: Beats,
    key: Tonality | None,
    lead: Sequence[Note],
    bass: Sequence[Note],
) -> tuple[Chord, ...]:
    heard = heard_in(analysis, start_s, lead, bass)
    return find_chords(heard, Grid.of(beats, start_s, start_s + analysis.duration_s), key)


def _roll(notes: Sequence[Note]) -> Roll:
    return Roll.of(sorted(notes, key=lambda note: note.onset_s))
