"""What the music says of each possible note: its key, chords and beat, and the rest of the tune."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.odds import Cues
from gpseg.dsp.running import running_mean
from gpseg.mono.tune.candidates import Candidates
from gpseg.music.chords import QUALITIES, Chord, fifths_of_degree
from gpseg.music.tonality import Tonality

# These were set by trial.
_CROWDED_S = 0.09  # two onsets this near are likely to be one
_PHRASE_S, _VERSE_S = 0.7, 8.0  # the reach of the tune's pitches near by, and of its compass
_NEIGHBOURS = 60  # onsets each way that are looked at
_ANTICIPATION_S = 0.1  # a note is heard against the chord of this much later
_MOST_STRAYS = 0.12  # a key is not trusted at all if this share of the tune lies outside it
_FEW_NOTES = 10  # that are counted as inside it, so that one note is not evidence against a key
_ON_GRID_S = 0.04
_TICKS = 4  # in a beat
_LONGEST_LAG = 64  # beats, after which the tune may repeat itself
_ALIKE_TICKS = 16  # each way, over which two places are compared
_SPARSE = 0.003  # added to a place's mean power, so that a few faint notes are like nothing
_UNIQUE = 0.1  # the weight of a place's having no like
_USUAL_ECHO = 0.4  # less than this, at a place that does repeat, counts against a note


@dataclass(frozen=True)
class Backing:
    """The beats, chords and key of a recording, timed as its candidates are. Any may be lacking."""

    beats_s: Sequence[float] = ()
    chords: Sequence[Chord] = ()
    key: Tonality | None = None
    key_changes: Sequence[tuple[float, Tonality]] = ()


def backing_cues(found: Candidates, backing: Backing) -> Cues:
    """How each candidate fits the key, the chord and the beat: 0 where those are not known."""
    fifths = 7 * found.pitches % 12
    in_key, in_chord = np.zeros((2, *fifths.shape))
    if backing.key:
        sharps = np.full(fifths.shape, backing.key.sharps)
        for time_s, key in backing.key_changes:
            sharps[found.onsets_s + _ANTICIPATION_S >= time_s] = key.sharps
        in_key = np.where((fifths - sharps + 1) % 12 < 7, 0.0, -1.0)
        strays = -in_key[:, 0] @ found.strengths**2 / (np.sum(found.strengths**2) + _FEW_NOTES)
        in_key *= max(1 - strays / _MOST_STRAYS, 0)
    for chord in backing.chords:
        rows = slice(
            *np.searchsorted(found.onsets_s + _ANTICIPATION_S, [chord.start_s, chord.end_s])
        )
        tones = [
            (chord.root + fifths_of_degree(d)) % 12 for d in QUALITIES[chord.quality][1].split()
        ]
        in_chord[rows] = np.isin(fifths[rows], tones) - 0.5
    cues = {"in key": in_key, "in chord": in_chord}
    for name, parts in (("on a beat", 1), ("on a quaver", 2), ("on a semiquaver", 4)):
        cues[name] = np.broadcast_to(_on_grid(found.onsets_s, backing.beats_s, parts), fifths.shape)
    return cues


def tune_cues(found: Candidates, chances: Floats, backing: Backing) -> Cues:
    """How each candidate fits the others, given the probability of each from a first weighing."""
    count = len(chances)
    rivals, twins, near, leaps, verse, usual, heard = np.zeros((7, *chances.shape))
    for step in (*range(-_NEIGHBOURS, 0), *range(1, _NEIGHBOURS + 1)):
        others = np.arange(count) + step
        theirs = chances.take(others, 0, mode="clip") * ((others >= 0) & (others < count))[:, None]
        apart_s = np.abs(found.onsets_s.take(others, mode="clip") - found.onsets_s)[:, None]
        moves = np.abs(
            found.pitches[:, :, None] - found.pitches.take(others, 0, mode="clip")[:, None]
        )
        any_pitch, same = theirs.sum(1, keepdims=True), np.einsum("opq,oq->op", moves == 0, theirs)
        crowding = np.exp(-((apart_s / _CROWDED_S) ** 2) / 2)
        rivals += crowding * any_pitch
        twins += crowding * same
        nearness = np.exp(-apart_s / _PHRASE_S)
        near += nearness * any_pitch
        leaps += nearness * np.einsum("opq,oq->op", np.minimum(moves, 12), theirs)
        nearness = np.exp(-apart_s / _VERSE_S)
        verse += nearness * any_pitch
        usual += nearness * same
        heard += nearness * any_pitch**2
    return {
        "crowded": rivals,
        "crowded at its pitch": twins,
        "company": np.log(near + 0.1),
        "leap": (leaps + 0.3) / (near + 0.1) / 12,
        "usual pitch": np.log((usual + 0.1) / (verse + 1)),
        "clear tune": heard / (verse + 0.1),
        "repeat": _repeats(found, chances, backing.beats_s),
    }


def _in_beats(times_s: Floats, beats_s: Sequence[float]) -> Floats:
    """The place of each time among two or more beats, which go on evenly past the two ends."""
    beat = np.clip(np.searchsorted(beats_s, times_s) - 1, 0, len(beats_s) - 2)
    return beat + (times_s - np.take(beats_s, beat)) / np.diff(beats_s)[beat]


def _on_grid(times_s: Floats, beats_s: Sequence[float], parts: int) -> Floats:
    """As (times, 1): how much nearer each is than chance to a division of the beat."""
    if len(beats_s) < 2:
        return np.zeros((len(times_s), 1))
    step_s, places = np.median(np.diff(beats_s)) / parts, parts * _in_beats(times_s, beats_s)
    nearness = np.exp(-(((places - np.rint(places)) * step_s / _ON_GRID_S) ** 2) / 2)
    return (nearness - min(2.5 * _ON_GRID_S / step_s, 1))[:, None]


def _repeats(found: Candidates, chances: Floats, beats_s: Sequence[float]) -> Floats:
    """The chance of the same note at the places where the tune is most like what it is here."""
    if len(beats_s) < 2 or not len(chances):
        return np.zeros_like(chances)
    places = _TICKS * _in_beats(found.onsets_s, beats_s)
    ticks, late = np.divmod(places[:, None] - np.floor(places[0]), 1)
    before, after = ((ticks.astype(int) + step, found.pitches % 12) for step in (0, 1))
    roll = np.zeros((after[0].max() + 1, 12))
    np.add.at(roll, before, chances * (1 - late))
    np.add.at(roll, after, chances * late)
    power = running_mean((roll**2).sum(axis=1), _ALIKE_TICKS, _ALIKE_TICKS) + _SPARSE
    echo, total = np.zeros_like(roll), np.full(len(roll), _UNIQUE)
    for lag in range(2 * _TICKS, min(_LONGEST_LAG * _TICKS + 1, len(roll)), _TICKS):
        both = (roll[lag:] * roll[:-lag]).sum(axis=1)
        shared = running_mean(both, _ALIKE_TICKS, _ALIKE_TICKS) - both / (2 * _ALIKE_TICKS + 1)
        alike = (shared**2 / (power[lag:] * power[:-lag])) ** 2
        for here, there in permutations((slice(lag, None), slice(-lag))):
            echo[here] += alike[:, None] * roll[there]
            total[here] += alike
    echo /= total[:, None]
    compared = 1 - _UNIQUE / total[before[0]]
    return np.sqrt(np.maximum(echo[before], echo[after])) - _USUAL_ECHO * np.sqrt(compared)
