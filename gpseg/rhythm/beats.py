"""The beats and bars of a piece: a network hears accents, and one chain is decoded from them."""

from dataclasses import replace

import numpy as np

from gpseg.base.weights import load_arrays
from gpseg.dsp.arrays import Floats, Integers, Mask
from gpseg.music.bars import Beats
from gpseg.music.given_beats import NOT_GIVEN
from gpseg.music.metre import Metre
from gpseg.rhythm.accents import Accents, accents_of
from gpseg.rhythm.decoder import best_chain, candidates_of, lattice_of
from gpseg.rhythm.given import SAME_BEAT_S, Given, recounted, steered, with_fixed
from gpseg.rhythm.music import Music
from gpseg.rhythm.reading import read
from gpseg.rhythm.states import PLACES, SHORTEST_S
from gpseg.rhythm.timing import at_one_level, carried_through, settled, straightened

_USUAL_PERIOD_S = 0.5
_LEAST_SPAN_S = 1.5  # from the first onset to the last, for a tempo to show
_LEAST_ONSETS = 4  # with fewer, only a clear beat in the sound is believed
_HEARD_ODDS = -1.0  # a beat with lower log odds, and no onset, is in a rest


def find_beats(music: Music, given: Given = Given()) -> Beats:  # noqa: B008 (frozen)
    """The beats and bars of some music. Silence has none, and one note has even, unclear ones."""
    fixed_s, _ = given.fixed()
    onsets_s, span_s = music.onsets_s, music.span_s
    if span_s is None and not given.beats:
        return Beats(metre=given.metre or Metre())
    edges_s = np.r_[span_s or (), fixed_s]
    span_s = float(edges_s.min()), float(edges_s.max())
    if given.beats or span_s[1] - span_s[0] >= _LEAST_SPAN_S:
        accents = accents_of(music, span_s, given.features(), load_arrays("beats"))
        beats = decode(accents, span_s, onsets_s, given)
        if beats.is_clear or np.sum(np.diff(onsets_s) > SAME_BEAT_S) + 1 >= _LEAST_ONSETS:
            return beats
    return _metronome(onsets_s, given) if len(onsets_s) else Beats(metre=given.metre or Metre())


def decode(accents: Accents, span_s: tuple[float, float], onsets_s: Floats, given: Given) -> Beats:
    """The beats of the best chain from one onset to another."""
    accents, size = steered(accents, given), given.size
    places = [(size, position) for position in range(1, size + 1)] if size else PLACES

    def chain(candidates_s: Floats, is_fixed: Mask) -> tuple[Integers, Integers]:
        lattice = lattice_of(accents, candidates_s, is_fixed, places, bool(given.metre))
        return best_chain(lattice, candidates_s, is_fixed)

    around_s = max(span_s[0] - SAME_BEAT_S, 0), span_s[1] + SAME_BEAT_S
    candidates_s, is_fixed = with_fixed(candidates_of(accents, *around_s), given, accents)
    chosen, numbers = chain(candidates_s, is_fixed)
    times_s, is_fixed = candidates_s[chosen], is_fixed[chosen]
    odds = accents.beat[accents.frames_at(times_s)]
    exact_s = settled(times_s, (odds > _HEARD_ODDS) | is_fixed, onsets_s)
    if not is_fixed.any():  # steady music keeps one pulse, along which the bars are counted again
        is_steady = accents.is_steady(times_s)
        exact_s = carried_through(at_one_level(exact_s, odds) if is_steady else exact_s)
        if len(exact_s) != len(times_s) or abs(exact_s - times_s).max() > SHORTEST_S:
            times_s, is_fixed = exact_s, np.zeros(len(exact_s), bool)
            _, numbers = chain(times_s, ~is_fixed)
    exact_s = straightened(exact_s).clip(0).round(4)
    sizes, positions = np.array(places)[numbers].T
    stated: Integers = np.full(len(times_s), NOT_GIVEN)
    stated[is_fixed] = given.fixed()[1]
    positions, usual = recounted(sizes, positions, stated), int(np.bincount(sizes).argmax())
    beats = read(accents, np.where(is_fixed, times_s, exact_s), positions, usual, onsets_s, given)
    return beats if beats.is_clear else replace(beats, other_bpm=None, other_metre=None)


def _metronome(onsets_s: Floats, given: Given) -> Beats:
    """Even beats around some onsets. A bar begins at the first downbeat or the first onset."""
    metre, period_s = given.metre or Metre(), given.period_s or _USUAL_PERIOD_S
    origin_s = min(given.downbeats_s, default=onsets_s[0])
    first = min(np.floor((onsets_s[0] + SAME_BEAT_S - origin_s) / period_s), 0)
    counts = np.arange(first, max((onsets_s[-1] - origin_s) / period_s, 0) + 2, dtype=int)
    counts = counts[origin_s + period_s * counts >= 0]
    times_s = (origin_s + period_s * counts).round(4)
    return Beats(tuple(times_s.tolist()), tuple((counts % metre.beats + 1).tolist()), metre)
