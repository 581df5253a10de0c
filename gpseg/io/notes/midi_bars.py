"""The signatures and tempos that a MIDI file states, and its beats where they can be believed.

Every file has a tempo and a metre, if only the defaults. One that was played freely or transcribed
pays them no heed, and its beats are better found from its notes.
"""

from dataclasses import replace

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.beat_fit import fit_to_beats
from gpseg.io.notes.midi_codes import DEFAULT_QUARTER_S, KEY_SIGNATURE, TEMPO, TIME_SIGNATURE
from gpseg.io.notes.player.events import Song
from gpseg.io.notes.player.performance import Performance
from gpseg.music.bars import Beats, Markings
from gpseg.music.metre import Metre
from gpseg.music.tempo_map import TempoMap
from gpseg.music.tonality import MOST_SHARPS, Tonality

_PARTS = (8, 6, 5)  # of a crotchet, on which most entered notes begin
_RARE_PARTS = (7, 9)  # at the default tempo, these are more often steady music at another
_EXACT = 0.003  # of a crotchet: a tenth of onsets would lie this near to such a part by chance
_MOST_EXACT = 0.6  # of the onsets
_STEPS = 120  # in a crotchet, so that each of those parts is a whole number of them
_USUAL_GAP = 0.05  # of the gaps between onsets
_DEFAULT_NATS, _CHOSEN_NATS, _FOLLOWING_NATS = 12.0, 5.0, -5.0  # set by trial
_FINEST_POWER = 7  # of two, in a time signature's lower number


def stated_markings(song: Song, played: Performance) -> Markings:
    """Every signature and tempo, with the standard's defaults before the first.

    Of several at one time, the last holds. A file that is timed in SMPTE frames has keys alone.
    """
    keys = {
        time_s: Tonality(sharps, is_minor=data[1] == 1)
        for time_s, _, data in played.events_of(KEY_SIGNATURE)
        if len(data) > 1 and abs(sharps := int.from_bytes(data[:1], signed=True)) <= MOST_SHARPS
    }
    if song.division <= 0:
        return Markings(keys=tuple(keys.items()))
    metres = {0.0: Metre()} | {
        time_s: Metre(data[0], 2 ** data[1])
        for time_s, _, data in played.events_of(TIME_SIGNATURE)
        if len(data) > 1 and data[0] and data[1] <= _FINEST_POWER
    }
    tempos = {0.0: 60 / DEFAULT_QUARTER_S} | {
        time_s: 60e6 / int.from_bytes(data[:3])
        for time_s, _, data in played.events_of(TEMPO)
        if len(data) > 2 and any(data[:3])
    }
    return Markings(tuple(metres.items()), tuple(keys.items()), tuple(tempos.items()))


def believed_key(markings: Markings) -> Tonality | None:
    """The first key signature. C major is passed over, since programs write it by default."""
    return next((key for _, key in markings.keys[:1] if key != Tonality()), None)


def believed_beats(markings: Markings, onsets_s: Floats, end_s: float) -> Beats | None:
    """The file's own beats, if the onsets of its notes and hits keep to them."""
    if not markings.tempos or not len(onsets_s):
        return None
    tempo_map = TempoMap.stated(markings)
    beats = tempo_map.beats(float(onsets_s.min()), end_s)
    if beats is None or beats.metre.beats == 1:  # a file in 1/4 marks beats, but no bars
        return None
    quarters = np.unique(tempo_map.quarters_at(onsets_s.astype(np.float64)).round(4))
    parts = np.array(_PARTS if are_defaults(markings) else _PARTS + _RARE_PARTS)
    is_exact = abs(quarters[:, None] - (quarters[:, None] * parts).round() / parts) < _EXACT
    if is_exact.any(axis=1).mean() >= _MOST_EXACT:
        return None if are_defaults(markings) and _have_another_pulse(quarters) else beats
    fit = fit_to_beats(onsets_s, np.array(beats.times_s))
    if fit.nats < _least_evidence(markings, beats):
        return None
    return beats if beats.metre.is_compound else replace(beats, swing=fit.swing)


def are_defaults(markings: Markings) -> bool:
    """Whether a file has only the tempo and the metre that it would have if it stated none."""
    return all(metre == Metre() for _, metre in markings.metres) and all(
        bpm == 60 / DEFAULT_QUARTER_S for _, bpm in markings.tempos
    )


def _least_evidence(markings: Markings, beats: Beats) -> float:
    """The odds, in nats, against a file's click before its notes are looked at."""
    if are_defaults(markings):
        return _DEFAULT_NATS
    follows_a_player = 4 * len(markings.tempos) > len(beats.times_s)
    return _FOLLOWING_NATS if follows_a_player else _CHOSEN_NATS


def _have_another_pulse(quarters: Floats) -> bool:
    """Whether exact onsets move in a step that neither divides a crotchet nor is made of them.

    Steady music at 80 a minute lies on the semiquavers of 120, but on every third.
    """
    gaps, counts = np.unique(np.rint(np.diff(quarters) * _STEPS).astype(int), return_counts=True)
    step = int(np.gcd.reduce(gaps[counts >= _USUAL_GAP * counts.sum()]))
    return step > 0 and _STEPS % step > 0 and step % _STEPS > 0
