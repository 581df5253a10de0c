"""The ways in to the chords, and to the key that is told from them and then spells them.

All times here are from the start of the whole file.
"""

from collections.abc import Sequence
from dataclasses import replace

from gpseg.dsp.roll import Roll
from gpseg.engine.stages import Product, Run
from gpseg.harmony.chords import Heard, Written, find_chords
from gpseg.harmony.grid import Grid
from gpseg.harmony.key import Passage
from gpseg.harmony.modulation import find_keys
from gpseg.harmony.spelling import spelt
from gpseg.music.bars import Beats, keys_in_force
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
    """Music that has its beats, with the chords of `chords_heard` and with its key."""
    chords = chords_heard(run, analysis, music.beats or Beats(), lead=lead, bass=bass)
    return _with_chords(music, chords)


def with_chords_of_notes(music: Transcription) -> Transcription:
    """Music that has its beats, with the chords that its notes make and with its key."""
    return _with_chords(music, chords_of_parts(music))


def with_key(music: Transcription, chords: Sequence[Chord] | None = None) -> Transcription:
    """Music that has its beats, with its key and any changes of key, unless those are known.

    Args:
        chords: What the keys are told from. By default the music's own, or those of its notes.
    """
    marked = music.markings.keys
    if music.key or not music.notes:
        return music
    if len({key for _, key in marked}) > 1:  # no program writes a change by default
        return replace(music, key=str(marked[0][1]))
    if chords is None:
        chords = music.chords or chords_of_parts(music)
    return _in_keys(music, find_keys(Passage.of(music.notes, chords), music.beats or Beats()))


def in_given_key(music: Transcription, key: Tonality | None) -> Transcription:
    """The same music in one key throughout, if the user gave one."""
    return _in_keys(music, ((0.0, key),)) if key else music


def chords_of_parts(music: Transcription) -> tuple[Chord, ...]:
    """The `chords_of_notes` of some music, with its lead taken for the tune."""
    lead = [note for note in music if note.part == LEAD]
    others = [note for note in music if note.part != LEAD]
    span_s = music.source.start_s, music.source.end_s
    return chords_of_notes(others, music.beats or Beats(), *span_s, lead=lead)


def chords_heard(
    run: Run,
    analysis: Product[Analysis],
    beats: Beats,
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
    given = {"beats": beats, "lead": tuple(lead), "bass": tuple(bass)}
    return run.stage("chords", _of_levels, analysis, start_s=run.recording.start_s, **given).value


def chords_of_notes(
    notes: Sequence[Note],
    beats: Beats,
    start_s: float,
    end_s: float,
    *,
    lead: Sequence[Note] = (),
) -> tuple[Chord, ...]:
    """The chords between two times, from notes alone. Any ``lead`` is left out of ``notes``."""
    if not notes or end_s <= start_s:
        return ()
    return find_chords(Written(_roll(notes), _roll(lead)), Grid.of(beats, start_s, end_s))


def heard_in(
    analysis: Analysis, start_s: float, lead: Sequence[Note], bass: Sequence[Note]
) -> Heard:
    """What the chords are found from, for an excerpt that begins at ``start_s``."""
    return Heard(analysis.levels, analysis.reference, start_s, HOP_S, _roll(lead), _roll(bass))


def _with_chords(music: Transcription, chords: Sequence[Chord]) -> Transcription:
    music = with_key(music, chords)
    return replace(music, chords=spelt(chords, keys_in_force(music.markings, music.tonality)))


def _in_keys(music: Transcription, keys: tuple[tuple[float, Tonality], ...]) -> Transcription:
    """The music under those keys, with its chords spelt for them unless a person named them."""
    marked = keys if len(keys) > 1 or music.markings.keys else ()
    chords = music.chords if "chords" in music.corrected else spelt(music.chords, keys)
    markings = replace(music.markings, keys=marked)
    return replace(music, key=str(keys[0][1]), markings=markings, chords=chords)


def _of_levels(
    analysis: Analysis,
    start_s: float,
    beats: Beats,
    lead: Sequence[Note],
    bass: Sequence[Note],
) -> tuple[Chord, ...]:
    heard = heard_in(analysis, start_s, lead, bass)
    return find_chords(heard, Grid.of(beats, start_s, start_s + analysis.duration_s))


def _roll(notes: Sequence[Note]) -> Roll:
    return Roll.of(sorted(notes, key=lambda note: note.onset_s))
