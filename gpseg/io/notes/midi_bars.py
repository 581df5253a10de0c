"""The signatures and tempos that a MIDI file states, and its beats where they can be believed.

Every file has a tempo and a metre, if only the defaults. One that was played freely or transcribed
pays them no heed, and its beats are better found from its notes.
"""

from operator import itemgetter

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.io.notes.midi_codes import (
    DEFAULT_QUARTER_S,
    KEY_SIGNATURE,
    META,
    NOTE_ON,
    TEMPO,
    TIME_SIGNATURE,
)
from gpseg.io.notes.player.events import Song
from gpseg.io.notes.player.performance import Performance
from gpseg.music.bars import Beats, Markings
from gpseg.music.metre import MOST_BEATS, Metre
from gpseg.music.tonality import MOST_SHARPS, Tonality

_PLACES = np.array([0, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 3 / 4, 1])  # in a beat, of most written notes
_COMPOUND_PLACES = np.arange(7) / 6
_NEAR_BEATS = 0.02  # a quarter of onsets would lie this near to one of those places by chance
_LEAST_ON_GRID = 0.7  # of the onsets
_LEAST_ON_BEAT = 0.6  # of the onsets or of the beats, whichever are fewer
_SHORTEST_BEAT_S, _LONGEST_BEAT_S = 0.15, 3.0
_MOST_BEATS_IN_ALL = 200_000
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


def stated_beats(song: Song) -> Beats | None:
    """The file's own beats, if its notes keep to them or its tempo changes to follow them."""
    onsets = np.unique(
        [tick for tick, _, status, data in song.events if status & 0xF0 == NOTE_ON and data[1]]
    )
    if song.division <= 0 or len(onsets) < 2:
        return None
    ticks = sorted(event[0] for event in song.events)
    times_s = [time_s for time_s, *_ in song.timed()]
    barred = _bars(song, ticks[-1])
    if barred is None:
        return None
    metre, beat_ticks, positions = barred
    beats_s = np.interp(beat_ticks, ticks, times_s)
    lengths_s = np.diff(beats_s)
    if len(beats_s) < 2 or lengths_s.min() < _SHORTEST_BEAT_S or lengths_s.max() > _LONGEST_BEAT_S:
        return None
    is_tempo_map = len(np.unique(lengths_s.round(4))) > 2
    counts = onsets / (metre.quarters_per_beat * song.division)
    if not is_tempo_map and not _lie_on_grid(counts, metre):
        return None
    if np.allclose(lengths_s, DEFAULT_QUARTER_S) and not _fall_on_beats(counts):
        return None
    return Beats(tuple(beats_s.tolist()), tuple(positions), metre, is_clear=True, is_stated=True)


def _bars(song: Song, last_tick: int) -> tuple[Metre, Floats, list[int]] | None:
    """The main metre, and each beat's tick and place in its bar, if all bars are whole beats."""
    signatures = {0: (4, 4)}
    metas = (event for event in song.events if event[2] == META)
    for tick, _, _, data in sorted(metas, key=itemgetter(0)):
        if data[0] == TIME_SIGNATURE and len(data) > 2:
            signatures[tick] = data[1], 2 ** data[2]
    starts = np.array(list(signatures), float)
    lengths = np.diff(starts, append=last_tick + 1)
    numerator, denominator = list(signatures.values())[lengths.argmax()]
    try:
        metre = Metre.parse(f"{numerator}/{denominator}")
    except ValueError:
        return None
    step = metre.quarters_per_beat * song.division
    if last_tick / step > _MOST_BEATS_IN_ALL or (starts % step).any():
        return None
    positions: list[int] = []
    for (numerator, denominator), length in zip(signatures.values(), lengths, strict=True):
        size = 4 * numerator / denominator / metre.quarters_per_beat
        if size not in range(1, MOST_BEATS + 1):
            return None
        positions += [1 + beat % int(size) for beat in range(int(np.ceil(length / step)))]
    if len(starts) > 1 and (upbeat := int(lengths[0] / step)) < metre.beats:
        positions[:upbeat] = range(metre.beats - upbeat + 1, metre.beats + 1)
    return metre, step * np.arange(len(positions), dtype=float), positions


def _lie_on_grid(onsets: Floats, metre: Metre) -> bool:
    """Whether onsets, counted in beats, lie where written notes would."""
    places = _COMPOUND_PLACES if metre.is_compound else _PLACES
    misses = abs(onsets[:, None] % 1 - places).min(axis=1)
    return bool(np.mean(misses < _NEAR_BEATS) >= _LEAST_ON_GRID)


def _fall_on_beats(onsets: Floats) -> bool:
    """Whether enough onsets, counted in beats, fall on whole beats.

    Lying on the grid is not enough at the default tempo: music at 80 a minute lies on that of 120.
    """
    on_beat = abs(onsets - onsets.round()) < _NEAR_BEATS
    return bool(on_beat.sum() >= _LEAST_ON_BEAT * min(len(onsets), float(np.ptp(onsets)) + 1))
