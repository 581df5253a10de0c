"""Bars: each beat's place, by a hidden Markov model that counts in twos, threes or fours.

The model may also leave the last beats of a held chord uncounted, which is what a fermata does.
"""

from collections.abc import Callable, Iterator

import numpy as np

from gpseg.dsp.arrays import TINY, Floats, Integers, true_runs
from gpseg.dsp.roll import Roll
from gpseg.dsp.running import running_mean
from gpseg.dsp.viterbi import cheapest_path
from gpseg.rhythm import weights
from gpseg.rhythm.accents import KINDS, Accents, harmonic_change
from gpseg.rhythm.audio_features import AudioFeatures
from gpseg.rhythm.pulse_features import USUAL_PERIOD_S

SIZES = (2, 3, 4)  # the beats in a bar that are looked for
CUES = (
    *KINDS,
    "harmony over a beat", "harmony over two beats", "harmony over four beats", "new bass note",
    "long note just before", "chord just before",
    "heard bass over a beat", "heard chord over a beat",
    "heard bass over two beats", "heard chord over two beats",
    "heard bass over four beats", "heard chord over four beats", "heard bass level",
    "kick drum", "snare drum", "cymbal", "first beat",
)  # fmt: skip
SIZE_CUES = ("rhythm repeats", "harmony repeats", "two", "three", "slow two", "slow three")

_CONTEXT_BEATS = 16  # a cue is measured against this many beats on each side
_SPANS = (1, 2, 4)  # harmony is compared over so many beats before and after
_EARLY = 0.2  # of a beat: a harmony that comes this early belongs to the beat
_FIRST_BEAT = 8.0  # the size of the cue at the piece's first beat: large, since it occurs once
_CUT_S = 0.05  # an excerpt that starts this near to a beat was cut on it
_CHANGE_COST = 7.0  # of a bar cut short, or a change of metre
_HOLD_COST = -1.0  # of leaving a held beat uncounted: where tempo is free, fermatas are usual
_CADENCE = 2.0  # the reward for a held chord that begins on a strong beat
_HOLD_BEATS = 2  # the most that a fermata adds
_HOLD_VOICES = 2  # the fewest notes in a chord that may be held
_STRICT_TEMPO = 0.012  # no fermatas if successive beats differ by less than this share, on average
_NEVER = 1e6  # the cost of what is ruled out


def count_bars(
    roll: Roll,
    audio: AudioFeatures | None,
    accents: Accents,
    times_s: Floats,
    allowed: tuple[int, ...],
    downbeat_s: float | None,
) -> tuple[Floats, Integers, int]:
    """The beats that are counted, their places in the bar from 1, and the usual beats to a bar.

    Args:
        allowed: The beats that a bar may have: some of `SIZES`, or any one number.
        downbeat_s: The time of a beat that is known to begin a bar.
    """
    states = [(each, place) for each in allowed for place in range(each)]
    sizes, places = np.array(states).T
    if len(times_s) < 2 * max(SIZES):  # too few to tell, so count from the start or the downbeat
        known = 0 if downbeat_s is None else np.abs(times_s - downbeat_s).argmin()
        return times_s, (np.arange(len(times_s)) - known) % allowed[-1] + 1, allowed[-1]
    cues, size_cues = evidence(roll, audio, accents, times_s)
    costs = -np.outer(cues @ weights.row("downbeat", CUES), places == 0)
    is_strong = (places == 0) | ((sizes > 2) & (2 * places == sizes))
    costs -= np.outer(cues @ weights.row("strong_beat", CUES), is_strong)
    if len(allowed) > 1:
        costs -= (size_cues @ weights.row("bar_size", SIZE_CUES))[:, sizes - SIZES[0]]
    is_held = np.zeros(len(times_s), bool)
    for start, stop in _long_chords(roll, times_s):
        is_held[stop - _HOLD_BEATS : stop] = True
        costs[start + 1 : stop + 1] = 0  # the next phrase sounds new, whatever beat it begins on
        costs[start] -= _CADENCE * is_strong
    if downbeat_s is not None:
        known = np.abs(times_s - downbeat_s).argmin()
        costs[known, places != 0], is_held[known] = _NEVER, False

    is_next = (sizes[:, None] == sizes) & ((places[:, None] + 1) % sizes == places)
    may_change = (places[:, None] > 0) & (places == 0) & (len(allowed) > 1)
    counting = np.where(is_next, 0, np.where(may_change, _CHANGE_COST, _NEVER))
    holding = np.where(np.eye(len(states), dtype=bool), _HOLD_COST, counting)
    path = np.array(cheapest_path(costs, lambda beat: holding if is_held[beat] else counting))
    is_counted = np.diff(path, prepend=-1) != 0
    path = path[is_counted]
    return times_s[is_counted], places[path] + 1, int(np.bincount(sizes[path]).argmax())


def evidence(
    roll: Roll, audio: AudioFeatures | None, accents: Accents, times_s: Floats
) -> tuple[Floats, Floats]:
    """Each beat's `CUES` to a downbeat, and its `SIZE_CUES` of each of the `SIZES` of bar.

    The shapes are (beats, cues) and (beats, sizes, size cues).
    """
    count = np.arange(len(times_s))

    def at(beats: float) -> Floats:
        """The time that lies so many beats after each beat."""
        return np.interp(count + beats, count, times_s)

    def change(chroma: Callable[[Floats, Floats], Floats], beats: int) -> Floats:
        values = harmonic_change(chroma, at(-beats - _EARLY), at(-_EARLY), at(beats - _EARLY))
        values[[0, -1]] = values[1:-1].mean(axis=0)
        return values

    bass = roll[roll.pitches <= np.quantile(roll.pitches, 0.3)]
    before = accents.at(at(-0.5))[:, [KINDS.index("length"), KINDS.index("thickness")]]
    changes = [*(change(roll.chroma, beats) for beats in _SPANS), change(bass.chroma, 2)]
    sound = np.zeros((len(count), 2 * len(_SPANS) + 1))
    if audio:
        bass_level = np.sqrt(audio.chroma_between(at(0), at(1))[:, 0].sum(axis=1))
        sound = np.column_stack(
            [
                *(change(audio.chroma_between, n) for n in _SPANS),
                bass_level / (bass_level.mean() + TINY),
            ]
        )
    cues = _standardised(np.column_stack([accents.at(times_s), *changes, before, sound]))
    drums = accents.drumming * cues[:, KINDS.index("low flux") : len(KINDS)]
    if audio and audio.is_cut:  # a cut that falls right on a beat was probably made at a bar line
        is_first = np.abs(times_s - audio.start_s) < _CUT_S
    else:
        is_first = np.abs(times_s - accents.opening_s) < np.median(np.diff(times_s)) / 4

    rhythm = np.hstack([_standardised(accents.at(at(part / 4))) for part in range(4)])
    chroma = _standardised(np.sqrt(roll.chroma(at(0), at(1))))
    slowness = np.log2(_local_mean(np.gradient(times_s)) / USUAL_PERIOD_S)
    size_cues = [
        [
            _repetition(rhythm, size),
            _repetition(chroma, size),
            *(np.full(len(count), size == other) for other in SIZES[:-1]),
            *(slowness * (size == other) for other in SIZES[:-1]),
        ]
        for size in SIZES
    ]
    return np.column_stack([cues, drums, _FIRST_BEAT * is_first]), np.transpose(
        size_cues, (2, 0, 1)
    )


def _local_mean(values: Floats) -> Floats:
    reach = (_CONTEXT_BEATS, _CONTEXT_BEATS)
    padded = np.pad(values, [reach] + [(0, 0)] * (values.ndim - 1), "reflect")
    return running_mean(padded, *reach)[_CONTEXT_BEATS:-_CONTEXT_BEATS]


def _standardised(values: Floats) -> Floats:
    """Each column less its local mean, over its local deviation."""
    centred = values - _local_mean(values)
    floor = 0.1 * centred.std(axis=0) + 1e-6
    return centred / (np.sqrt(np.abs(_local_mean(centred**2))) + floor)


def _repetition(features: Floats, size: int) -> Floats:
    """How much more a beat is like those one and two bars on than like its other neighbours."""

    def likeness(lags: tuple[int, ...]) -> Floats:
        products = [(features * np.roll(features, -lag, axis=0)).mean(axis=1) for lag in lags]
        return np.mean(products, axis=0)

    whole_bars = likeness((size, 2 * size))
    one_beat_off = likeness((size - 1, size + 1, 2 * size - 1, 2 * size + 1))
    return _local_mean(whole_bars - one_beat_off)


def _long_chords(roll: Roll, times_s: Floats) -> Iterator[tuple[int, int]]:
    """For each chord that may have a fermata, the indices of its beat and of the next chord's."""
    intervals_s = np.diff(times_s)
    if np.mean(np.abs(np.diff(np.log(intervals_s))).clip(0, 0.1)) < _STRICT_TEMPO:
        return
    edges_s = np.append(times_s[1:] - 0.3 * intervals_s, times_s[-1] + intervals_s[-1])
    begun = np.diff(np.searchsorted(roll.onsets_s, edges_s), prepend=0)
    voices = roll.polyphony(times_s)
    is_empty = begun <= np.median(begun) / 3  # a held chord may waver into a false note
    for start, stop in true_runs(is_empty).tolist():
        is_long = stop - start >= _HOLD_BEATS and voices[start] >= _HOLD_VOICES
        if is_long and start > 0 and stop < len(times_s):
            yield start - 1, stop
