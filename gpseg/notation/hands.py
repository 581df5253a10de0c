"""A keyboard's notes shared between two hands.

A logistic regression gives each note its odds of being in the left hand, from where it lies among
its neighbours. Later rounds also weigh the hands that the round before gave to those neighbours, as
mean-field inference does in a conditional random field. Last, each chord is split at one place.
"""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gpseg.base.weights import load_weights
from gpseg.dsp.arrays import Floats, Integers, logistic, split
from gpseg.dsp.roll import Roll

Cues = Iterator[tuple[str, Floats]]  # each cue's name, and its value for each note

ROUNDS = ("first", "second", "third")

_NEIGHBOURS, _NEAR_S = 24, 4.0  # a note's neighbours are so many on each side, within this time
_CHUNK_NOTES = 2000
_OVERLAP_S = 0.06  # a note that lasts this far past another's onset is held through it
_WHENS = ("together", "overlapping", "adjacent", "within 0.3 s", "within 1 s", "later")
_INTERVALS = (0, 1, 3, 5, 8, 12, 13, 17)  # in semitones: the least of each class of interval
_WIDEST_SEMITONES, _REACH_COST = 14, 0.5  # in nats a semitone beyond a hand's span; set by trial


def share_hands(roll: Roll) -> Integers:
    """For each note, 0 for the right hand or 1 for the left. Notes should end as keys rise."""
    margin, log_odds = len(ROUNDS) * _NEIGHBOURS, np.zeros(len(roll))
    for chunk in split(range(len(roll)), _CHUNK_NOTES):
        first = max(chunk.start - margin, 0)
        passage = Passage(roll[first : chunk.stop + margin])
        odds = passage.log_odds(load_weights("hands"))[np.argsort(passage.order)]
        log_odds[chunk.start : chunk.stop] = odds[chunk.start - first : chunk.stop - first]
    return _split_chords(roll, log_odds)


def _split_chords(roll: Roll, log_odds: Floats) -> Integers:
    """The likeliest hands that do not cross within a chord, given each note's odds of the left."""
    chords, hands = roll.chords(), (log_odds > 0).astype(np.int64)
    order = np.lexsort((roll.pitches, chords))
    for notes in np.split(order, np.flatnonzero(np.diff(chords)) + 1):
        if len(notes) > 1:
            pitches = roll.pitches[notes]
            spans = np.array(
                [np.append(0, pitches - pitches[0]), np.append(pitches[-1] - pitches, 0)]
            )
            beyond = np.maximum(spans - _WIDEST_SEMITONES, 0).sum(axis=0)
            gains = np.append(0, np.cumsum(log_odds[notes])) - _REACH_COST * beyond
            hands[notes] = np.arange(len(notes)) < gains.argmax()
    return hands


class Passage:
    """Notes among their neighbours. Tables are (neighbours, notes).

    Attributes:
        order: The roll's notes, chord by chord from the lowest. Cues and odds are in this order.
    """

    def __init__(self, roll: Roll) -> None:
        chords = roll.chords()
        self.order = np.lexsort((roll.pitches, chords))
        self._roll, chords = roll[self.order], chords[self.order]
        self._steps = _apart(self._roll.pitches)
        self._lags_s = lags_s = _apart(self._roll.chord_times_s(chords)[chords], np.inf)
        self._is_near = abs(lags_s) < _NEAR_S
        lengths_s = self._roll.durations_s
        self._is_held = (lags_s < 0) & (lags_s + _around(lengths_s) > _OVERLAP_S)
        self._is_under = (lags_s > 0) & (lags_s < lengths_s - _OVERLAP_S)
        is_adjacent = (abs(_apart(chords)) == 1) & self._is_near
        whens = [lags_s == 0, self._is_held | self._is_under, is_adjacent]
        when = np.select([*whens, abs(lags_s) < 0.3, abs(lags_s) < 1], range(5), 5)
        interval = np.searchsorted(_INTERVALS, abs(self._steps), "right") - 1
        self._cells = (when * len(_INTERVALS) + interval) * len(roll) + np.arange(len(roll))
        self._own = list(self._place_cues())

    def log_odds(self, rounds: Mapping[str, Mapping[str, float]]) -> Floats:
        """Each note's odds of the left hand, after a round with each of the tables of weights."""
        odds = np.zeros(0)
        for weights in rounds.values():
            odds = np.sum([weights[cue] * values for cue, values in self.cues(odds)], axis=0)
        return odds

    def cues(self, log_odds: Floats) -> Cues:
        """The cues of a round, given the odds that the one before found: none, for the first."""
        yield from self._own
        if len(log_odds):
            yield "last round", log_odds / 4
            lefts = _around(logistic(log_odds), 0.5)
            yield from self._votes((2 * lefts - 1) * self._is_near)
            yield from self._hand_cues("left", lefts, self._steps)
            yield from self._hand_cues("right", 1 - lefts, -self._steps)

    def _place_cues(self) -> Cues:
        """The note itself, and how far and how many the notes above it and below it are."""
        roll, lags_s = self._roll, self._lags_s
        yield "constant", np.ones(len(roll))
        yield "octaves above D4", (roll.pitches - 62) / 12
        yield "above middle C", np.tanh((roll.pitches - 60) / 5)
        yield "long", np.log(roll.durations_s + 0.03) + 1
        yield "soft", (_apart(roll.velocities) * self._is_near).mean(axis=0) / 15
        groups = {"chord": lags_s == 0, "held": self._is_held, "under it": self._is_under}
        for reach_s in (0.25, 0.8):
            groups[f"last {reach_s} s"] = (lags_s < 0) & (lags_s > -reach_s)
            groups[f"next {reach_s} s"] = (lags_s > 0) & (lags_s < reach_s)
        for group, is_in in (groups | {"all": self._is_near}).items():
            for side, steps in (("above", self._steps), ("below", -self._steps)):
                counts = is_in & (steps > 0)
                yield f"{group}: furthest {side}", (steps * counts).max(axis=0).clip(0, 24) / 12
                yield f"{group}: nearest {side}", steps.min(0, where=counts, initial=18) / 9 - 1
                yield f"{group}: number {side}", np.sqrt(counts.sum(axis=0)) / 2

    def _votes(self, votes: Floats) -> Cues:
        """The neighbours' votes for the left, by time and interval, and by likeness of touch."""
        roll, cells, names = self._roll, self._cells.ravel(), len(_WHENS) * len(_INTERVALS)
        sums, counts = (
            np.bincount(cells, v.ravel(), names * len(roll)) for v in (votes, self._is_near)
        )
        labels = (f"{when}, {least} semitones off" for when in _WHENS for least in _INTERVALS)
        yield from zip(labels, (sums / np.sqrt(1 + counts)).reshape(names, -1), strict=True)
        likenesses = {
            "any": np.float32(0),
            "as long": abs(_apart(np.log(roll.durations_s + 0.03))) / 0.3,
            "as loud": abs(_apart(roll.velocities)) / 6,
            "as early": abs(_apart(roll.onsets_s)) / 0.012,
        }
        near = np.exp(-abs(self._lags_s) / 0.5 - abs(self._steps) / 7)
        chord = (self._lags_s == 0) * np.exp(-abs(self._steps) / 12)
        for likeness, distance in likenesses.items():
            for group, closeness in (("near", near), ("chord", chord)):
                shares = closeness * np.exp(-distance.clip(0, 20))
                yield f"{group}, {likeness}", (shares * votes).sum(0) / np.sqrt(1 + shares.sum(0))

    def _hand_cues(self, hand: str, shares: Floats, inward: Floats) -> Cues:
        """Where one hand is and what it is doing. ``inward`` is each step towards the other."""
        lags_s, apart_s = self._lags_s, abs(self._lags_s)
        soon = np.exp(-apart_s / 0.3)
        spells = {"before": soon * (lags_s < 0), "after": soon * (lags_s > 0)}
        for spell, nearness in (spells | {"around": np.exp(-apart_s / 1.5)}).items():
            weights = nearness * shares**2
            place = (weights * inward).sum(axis=0) / (weights.sum(axis=0) + 0.02)
            yield f"{hand} {spell}: distance", abs(place).clip(0, 18) / 6
            yield f"{hand} {spell}: crossed by", place.clip(0, 12) / 6
            yield f"{hand} {spell}: notes", np.log(weights.sum(axis=0) + 0.1) / 2
        groups = {"in the chord": lags_s == 0, "overlapping": self._is_held | self._is_under}
        groups |= {f"within {s} s": (apart_s > 0) & (apart_s < s) for s in (0.2, 0.6)}
        for group, is_in in groups.items():
            weights = is_in * shares
            yield f"{hand} {group}: stretch", (weights * (abs(inward) - 7).clip(0, 9)).max(0) / 5
            yield f"{hand} {group}: busy", weights.max(axis=0)
            yield f"{hand} {group}: crossed", (weights * (inward > 0)).max(axis=0)


def _apart(values: Floats | Integers, missing: float = 0) -> Floats:
    """Each neighbour's value less the note's own."""
    return (_around(values, missing, float) - values).astype(np.float32)


def _around(values: Floats | Integers, missing: float = 0, kind: type = np.float32) -> Floats:
    """The values of each note's neighbours, with ``missing`` past the ends."""
    padded: Floats = np.pad(values.astype(kind), _NEIGHBOURS, constant_values=missing)
    return np.delete(sliding_window_view(padded, len(values)), _NEIGHBOURS, axis=0)
