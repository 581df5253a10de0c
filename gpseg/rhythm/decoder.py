"""The likeliest chain of beats, each with its length and its place in a bar.

As in Thornburg's phase-locking network (2005, section 3.10.2), the logarithm of the tempo takes a
random walk, and the tempo, the beats and the count are chosen together. Here the walk has heavy
tails and a width that the network predicts, so that a pianist may pause and a drummer may not. The
chain visits candidate beats and not every frame, which makes Viterbi's search quick.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpseg.dsp.arrays import Floats, Integers, Mask, logistic, split, vertex
from gpseg.dsp.running import running_max
from gpseg.rhythm.accents import Accents
from gpseg.rhythm.features import STEP_S
from gpseg.rhythm.sound import FRAME_S
from gpseg.rhythm.states import PERIODS, PLACES, SHORTEST_S, Place, period_number

FORERUNNERS = 14  # the likeliest beats before each candidate, which are all that are searched

_REACH = 48  # candidates back, among which those are looked for
_PEAK_FRAMES = 2  # a candidate is the highest within so many frames each way
_WIDEST_GAP_S = 0.1  # between candidates; a wider one is filled, so that a beat can fall in a rest
_HOPELESS, _RIVAL_FRAMES = 5.5, 16  # log odds below a peak that is so near
_DEGREES = 3  # of Student's t, for changes of tempo
_BLOCK = 256  # candidates whose costs are worked out at a time
_NEVER = -1e6

# These were set by trial on held-out music, where halving or doubling any of them mattered little.
_LEAST_ODDS, _EACH_BEAT = -5.0, 0.2  # a beat scores its log odds, but no less, and this too
_DOWNBEAT_WEIGHT, _PLACE_WEIGHT, _TEMPO_WEIGHT = 1.0, 0.15, 0.6
_FREEDOM = 2.0  # the random walk is this many times as wide as the network expects
_VAGUENESS = 0.13  # and this much wider where nothing is struck, since the beat is only near there
_SHORT_BAR, _NEW_METRE = 9.0, 9.0  # the price of each, in nats


@dataclass(frozen=True, eq=False)
class Lattice:
    """The score of each step that a chain may take. A chain's score is the sum of its steps'.

    Attributes:
        forerunners: (candidates, `FORERUNNERS`): which candidates may be the beat before each.
        lengths_s: How long before it each of those is.
        links: The score of each such pair of successive beats, for its length.
        places: (candidates, places): the score of a beat there, at each place in the bar.
        widths: For each candidate, the width of the random walk in the log tempo.
        counting: (places, places): the score of going from each place to each next one.
    """

    forerunners: Integers
    lengths_s: Floats
    links: Floats
    places: Floats
    widths: Floats
    counting: Floats

    def changes(self, candidates: Integers) -> Floats:
        """(candidates, forerunners, their forerunners): the score of each change of tempo."""
        middles, logs = self.forerunners[candidates], np.log(self.lengths_s[candidates])
        misses = (logs[..., None] - np.log(self.lengths_s[middles])) / self.widths[middles, None]
        return -_TEMPO_WEIGHT * (_DEGREES + 1) / 2 * np.log1p(misses**2 / _DEGREES)


def candidates_of(accents: Accents, start_s: float, end_s: float) -> Floats:
    """The peaks of the evidence between two times, with more times spread through their gaps.

    Those that have no hope beside a strong peak are left out.
    """
    odds = accents.beat
    frames = np.flatnonzero(odds >= running_max(odds, _PEAK_FRAMES, _PEAK_FRAMES))
    frames = frames[np.diff(frames, prepend=-len(odds)) > _PEAK_FRAMES]
    beside = (odds.take(frames + offset, mode="clip") for offset in (-1, 0, 1))
    peaks_s = accents.start_s + FRAME_S * (frames + vertex(*beside))
    edges_s = np.r_[start_s, peaks_s[(peaks_s > start_s) & (peaks_s < end_s)], end_s]
    counts = np.r_[0, np.cumsum(np.ceil(np.diff(edges_s) / _WIDEST_GAP_S))]
    times_s = np.interp(np.arange(counts[-1] + 1), counts, edges_s)
    margins = odds - running_max(odds, _RIVAL_FRAMES, _RIVAL_FRAMES)
    is_likely = margins[accents.frames_at(times_s[1:-1])] > -_HOPELESS
    return times_s[np.r_[True, is_likely, True]]


def lattice_of(
    accents: Accents, times_s: Floats, is_fixed: Mask, places: Sequence[Place], is_regular: bool
) -> Lattice:
    """The scores of chains through candidates at those times, whose bars have those places.

    If the count ``is_regular``, no bar is cut short.
    """
    steps, odds = accents.steps_at(times_s), accents.beat[accents.frames_at(times_s)]
    beats = np.logaddexp(odds, _LEAST_ODDS) + _EACH_BEAT
    forerunners, links = _links(accents, times_s, is_fixed, beats)
    return Lattice(
        forerunners,
        np.maximum(times_s[:, None] - times_s[forerunners], FRAME_S),
        links,
        beats[:, None] + _place_scores(accents.place[steps], places),
        np.hypot(_FREEDOM * accents.freedom[steps], _VAGUENESS * logistic(-odds - 1)),
        _counting(places, np.inf if is_regular else _SHORT_BAR),
    )


def best_chain(lattice: Lattice, times_s: Floats, is_fixed: Mask) -> tuple[Integers, Integers]:
    """The candidates of the best chain, and the number of each one's place.

    A state is a candidate, its forerunner and its place. A chain must begin and end within a beat
    of the first and the last candidate, and pass through all that are fixed.
    """
    count, size = lattice.places.shape
    first_fixed, last_fixed = np.flatnonzero(is_fixed)[[0, -1]] if is_fixed.any() else (count, 0)
    may_begin = times_s[lattice.forerunners] - lattice.lengths_s < times_s[0]
    may_begin &= lattice.forerunners <= first_fixed
    # Of each state: the best score if the next beat takes each place, and the place that gives it.
    onward = np.full((2 * _REACH, FORERUNNERS, size), -np.inf)
    from_places = np.zeros((count, FORERUNNERS, size), np.int8)
    from_forerunners = np.zeros((count, FORERUNNERS, size), np.int8)
    openings = np.column_stack([(lattice.places + way).max(axis=1) for way in lattice.counting.T])
    best: tuple[Any, ...] = (-np.inf, 0, 0, 0)
    for block in split(range(count), _BLOCK):
        for at, changes in zip(block, lattice.changes(np.array(block)), strict=True):
            before = lattice.forerunners[at]
            ways = onward[before % len(onward)] + changes[..., None]
            from_forerunners[at], scores = ways.argmax(axis=1), ways.max(axis=1)
            if may_begin[at].any():
                begins = may_begin[at, :, None] & (openings[before] > scores)
                from_forerunners[at][begins], scores[begins] = -1, openings[before][begins]
            scores += lattice.links[at, :, None] + lattice.places[at]
            ways = scores[:, None] + lattice.counting.T
            from_places[at], onward[at % len(onward)] = ways.argmax(axis=2), ways.max(axis=2)
            if at >= last_fixed and at >= count - _REACH:
                scores[times_s[at] + lattice.lengths_s[at] <= times_s[-1]] = -np.inf
                best = max(best, (scores.max(), at, *divmod(int(scores.argmax()), size)))
    _, at, forerunner, place = best
    chain = [(at, place)]
    while (earlier := from_forerunners[at, forerunner, place]) >= 0 and at:
        at, forerunner = lattice.forerunners[at, forerunner], earlier
        chain.append((at, place := from_places[at, forerunner, place]))
    at = lattice.forerunners[at, forerunner]
    chain.append((at, (lattice.places[at] + lattice.counting[:, place]).argmax()))
    return tuple(np.array(chain[::-1], np.int64).T)


def _links(
    accents: Accents, times_s: Floats, is_fixed: Mask, beats: Floats
) -> tuple[Integers, Floats]:
    """Each candidate's forerunners, and how well the network likes a beat from each to it."""
    numbers = np.arange(len(times_s))
    steps = accents.steps_at(times_s)
    liking = accents.period - accents.period.max(axis=1, keepdims=True)
    sums = STEP_S * np.cumsum(liking, axis=0, dtype=float)[steps]
    last_fixed = np.maximum.accumulate(np.r_[0, (numbers * is_fixed)[:-1]])
    forerunners, links = [], []
    for block in split(range(len(times_s)), _BLOCK):
        now = numbers[block, None]
        before = now - np.arange(1, _REACH + 1)
        is_possible, before = before >= last_fixed[now], np.maximum(before, 0)
        lengths_s = np.maximum(times_s[now] - times_s[before], FRAME_S)
        whole, late = np.divmod(period_number(lengths_s), 1)
        periods = whole.astype(int), np.minimum(whole.astype(int) + 1, PERIODS - 1)
        shorter, longer = (sums[now, period] - sums[before, period] for period in periods)
        scores = shorter + late * (longer - shorter) + _NEVER * (lengths_s < SHORTEST_S)
        scores[~is_possible | (now == 0)] = -np.inf
        kept = np.argpartition(-scores - beats[before], FORERUNNERS, axis=1)[:, :FORERUNNERS]
        forerunners.append(np.take_along_axis(before, kept, axis=1))
        links.append(np.take_along_axis(scores, kept, axis=1))
    return np.concatenate(forerunners), np.concatenate(links)


def _place_scores(logs: Floats, places: Sequence[Place]) -> Floats:
    """How well each place suits a beat, against the best: as a downbeat or not, and as itself."""
    is_first = np.array([position == 1 for _, position in PLACES])
    first, other = (np.logaddexp.reduce(logs[:, side], axis=1) for side in (is_first, ~is_first))
    scores = np.column_stack(
        [
            _DOWNBEAT_WEIGHT * (first if place[1] == 1 else other)
            + (_PLACE_WEIGHT * logs[:, PLACES.index(place)] if place in PLACES else 0)
            for place in places
        ]
    )
    return scores - scores.max(axis=1, keepdims=True)


def _counting(places: Sequence[Place], short_bar: float) -> Floats:
    """The count goes on by one. At a price, a bar may be cut short or the metre may change."""
    sizes, positions = np.transpose(places)
    is_same, is_last = sizes[:, None] == sizes, (positions == sizes)[:, None]
    # Two bars of two read as well as one of four, so no piece goes from the one to the other.
    change = np.where(sizes[:, None] * sizes == 2 * 4, np.inf, _NEW_METRE)
    new_bar = -np.where(is_last, 0, short_bar) - np.where(is_same, 0, change)
    goes_on = is_same & (positions[:, None] + 1 == positions)
    return np.where(positions == 1, new_bar, np.where(goes_on, 0, -np.inf))
