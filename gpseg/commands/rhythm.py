"""The beats of a transcription, from its notes and drums, and from its sound if there is one."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from gpseg.base.errors import ConfigError
from gpseg.commands.writing.options import Hints
from gpseg.dsp.arrays import Integers
from gpseg.engine.stages import Run
from gpseg.music.bars import Beats
from gpseg.music.transcription import Transcription, played_span_s
from gpseg.rhythm.beats import find_beats
from gpseg.rhythm.given import SAME_BEAT_S, Given
from gpseg.rhythm.music import HIT, NOTE, Music
from gpseg.rhythm.sound import Sound, sound_of
from gpseg.synth.sharing import RATE

_FURTHEST_S = 60  # from the music, at which a beat may be given
_SAME_TEMPO = 0.15  # stored beats this near to a given tempo, as a share of it, agree with it
_SAME_TIME_S = 0.001


def find_rhythm(transcription: Transcription, hints: Hints, run: Run | None = None) -> Beats:
    """The beats, found afresh under the hints. A ``run`` adds its sound and its cache."""
    music = Music.of(transcription.notes, transcription.hits)
    given = _within_reach(
        Given(hints.bpm, hints.metre(), hints.downbeats_s, hints.beats), transcription
    )
    if run is None:
        return find_beats(music, given)
    sound = run.stage("accents", sound_of, run.signal(RATE), start_s=run.recording.start_s)
    # A stage's key is made from plain arrays, and far sooner from these than from the notes.
    notes, hits = music.notes.view(np.int64), music.hits.view(np.int64)
    return run.stage("beats", _beats_of, sound, notes=notes, hits=hits, given=given).value


def with_rhythm(
    transcription: Transcription, hints: Hints, run: Run | None = None
) -> Transcription:
    """The same transcription, with its beats found."""
    return replace(transcription, beats=find_rhythm(transcription, hints, run))


def agree(beats: Beats, hints: Hints) -> bool:
    """Whether beats have the metre, the tempo and the downbeats that the user gave, if any."""
    firsts_s = [t for t, place in zip(beats.times_s, beats.positions, strict=True) if place == 1]
    return (
        hints.metre() in (None, beats.metre)
        and (not hints.bpm or not beats.bpm or abs(beats.bpm / hints.bpm - 1) < _SAME_TEMPO)
        and all(any(abs(t - at) < _SAME_TIME_S for t in firsts_s) for at in hints.downbeats_s)
        and not hints.beats
    )


def keeping(beats: Beats | None, hints: Hints) -> Hints:
    """The hints for music that has beats. Given only new downbeats, it keeps its tempo and metre.

    If those all fall on its beats, it keeps the beats too.
    """
    if not beats or not beats.bpm or hints.bpm or hints.meter or hints.beats:
        return hints
    times_s = np.array(beats.times_s)
    with suppress(ConfigError):  # a file may state what cannot be followed, such as 29/32
        hints = replace(hints, meter=str(beats.metre))
        if all(abs(times_s - at).min() < SAME_BEAT_S for at in hints.downbeats_s):
            return hints.with_beats(beats.times_s)
        return replace(hints, bpm=beats.bpm)
    return hints


def _beats_of(sound: Sound, notes: Integers, hits: Integers, given: Given) -> Beats:
    return find_beats(Music(notes.view(NOTE), hits.view(HIT), sound), given)


def _within_reach(given: Given, transcription: Transcription) -> Given:
    """The hints, less any that are far from an excerpt. Raises ConfigError if all of a kind are."""
    source = transcription.source
    first_s, last_s = played_span_s(transcription) or (source.start_s, source.end_s)

    def near(what: str, times_s: tuple[float, ...], least: int) -> slice:
        first, stop = np.searchsorted(times_s, (first_s - _FURTHEST_S, last_s + _FURTHEST_S))
        if times_s and stop - first < least:
            raise ConfigError(
                f"{what} {times_s[0]:g} s; the notes are from {first_s:.1f} to {last_s:.1f} s"
            )
        return slice(first, stop)

    downbeats_s, beats = given.downbeats_s[near("downbeat is", given.downbeats_s, 1)], given.beats
    if beats:
        kept = near("the beats begin at", beats.times_s, 2)
        beats = replace(beats, times_s=beats.times_s[kept], positions=beats.positions[kept])
    return replace(given, downbeats_s=downbeats_s, beats=beats)
