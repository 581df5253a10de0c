"""The beats of some notes, from them and from their sound if there is one."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import mode

import numpy as np

from gpseg.base.errors import ConfigError
from gpseg.commands.writing.options import Hints
from gpseg.dsp.roll import Roll
from gpseg.engine.stages import Run
from gpseg.music.bars import Beats
from gpseg.music.given_beats import GivenBeats
from gpseg.music.metre import Metre
from gpseg.music.notes import Note
from gpseg.music.transcription import Transcription
from gpseg.rhythm.audio_features import extract_features
from gpseg.rhythm.beats import find_beats
from gpseg.rhythm.division import how_beats_divide
from gpseg.synth.sharing import RATE

_FURTHEST_DOWNBEAT_S = 60  # from the notes
_SAME_TEMPO = 0.15  # stored beats this near to a given tempo, as a share of it, agree with it
_SAME_TIME_S = 0.001
_LIKELY = 0.38  # about the least confidence at which a piano's note is kept
_DENSE = 0.1  # the share of notes under that: a fifth or more in a band, and a fiftieth elsewhere


def likely_roll(notes: Sequence[Note]) -> Roll:
    """The notes that the beats and the key are told from.

    A dense mix keeps many doubtful notes, which would blur both, so there they are left out.
    """
    likely = [note for note in notes if note.confidence >= _LIKELY]
    return Roll.of(likely if 0 < len(likely) < (1 - _DENSE) * len(notes) else notes)


def find_rhythm(notes: Sequence[Note], hints: Hints, run: Run | None = None) -> Beats:
    """The beats of notes in order of onset. A ``run`` adds its sound and its cache."""
    roll, downbeat_s = likely_roll(notes), min(hints.downbeats_s, default=None)
    if hints.beats:
        return _as_given(hints.beats, roll, hints.metre())
    if notes and downbeat_s is not None:
        first_s, last_s = roll.onsets_s[0], roll.offsets_s.max()
        if not first_s - _FURTHEST_DOWNBEAT_S <= downbeat_s <= last_s + _FURTHEST_DOWNBEAT_S:
            raise ConfigError(
                f"downbeat is {downbeat_s:g} s; the notes are from {first_s:.1f} to {last_s:.1f} s"
            )
    if run is None or not notes:
        return find_beats(None, roll, hints.bpm, hints.metre(), downbeat_s)
    accents = run.stage(
        "accents", extract_features, run.signal(RATE), start_s=run.recording.start_s
    )
    given = {"bpm": hints.bpm, "metre": hints.metre(), "downbeat_s": downbeat_s}
    return run.stage("beats", find_beats, accents, roll=roll, **given).value


def with_rhythm(
    transcription: Transcription, hints: Hints, run: Run | None = None
) -> Transcription:
    """The same transcription, with its beats found."""
    return replace(transcription, beats=find_rhythm(transcription.notes, hints, run))


def _as_given(given: GivenBeats, roll: Roll, metre: Metre | None) -> Beats:
    """The user's beats as they stand. Places that are not given are counted on."""
    firsts = np.flatnonzero(np.array(given.positions) == 1)
    usual = metre.beats if metre else mode(np.diff(firsts).tolist() or [4])
    is_compound, swing = how_beats_divide(roll.onsets_s, np.array(given.times_s))
    metre = metre or (Metre(3 * usual, 8) if is_compound else Metre(usual, 4))
    places = [int(-firsts[0]) % usual if len(firsts) else 0]
    for place in given.positions:
        places.append(place or places[-1] % usual + 1)
    return Beats(given.times_s, tuple(places[1:]), metre, 0.5 if metre.is_compound else swing, True)


def agree(beats: Beats, hints: Hints) -> bool:
    """Whether beats have the metre, the tempo and the downbeat that the user gave, if any."""
    firsts_s = [t for t, place in zip(beats.times_s, beats.positions, strict=True) if place == 1]
    return (
        hints.metre() in (None, beats.metre)
        and (not hints.bpm or not beats.bpm or abs(beats.bpm / hints.bpm - 1) < _SAME_TEMPO)
        and all(any(abs(t - at) < _SAME_TIME_S for t in firsts_s) for at in hints.downbeats_s)
        and not hints.beats
    )
