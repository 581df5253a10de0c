"""The keys of a piece, with a change only where a musician would write a new signature.

Each bar's notes are weighed against the twelve signatures, and Viterbi's algorithm finds the
signatures that fit best, less a cost for each change. The cost is high, so that a passing
modulation is left to accidentals. Signatures are counted here in sharps, from 0 to 11.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from gpseg.base.weights import load_weights
from gpseg.dsp.arrays import TINY, Floats
from gpseg.dsp.odds import log_shares
from gpseg.dsp.viterbi import cheapest_path
from gpseg.harmony.key import DEGREES, Passage, key_scores
from gpseg.harmony.network import ROTATIONS
from gpseg.music.bars import Beats
from gpseg.music.tonality import Tonality

CHANGES = BY_A_FIFTH, UP_A_STEP, OTHER = "by a fifth", "up a step", "other"

_KINDS = {1: BY_A_FIFTH, 11: BY_A_FIFTH, 2: UP_A_STEP, 7: UP_A_STEP}  # by the sharps added
_EARLY_S = 0.05  # a note that comes this long before a bar line is in the new bar
_LONGEST_BAR_S = 4.0  # a longer bar counts no more
_LEAST_CHANCE = 0.001  # of any signature in any bar, so that one wild bar decides nothing
_TONICS = 7 * np.arange(12) % 12  # the pitch class of each signature's major key


def find_keys(
    passage: Passage, beats: Beats, weights: Mapping[str, Any] | None = None
) -> tuple[tuple[float, Tonality], ...]:
    """Each key after the time from which it holds: 0, or a bar line. No notes have no key.

    Args:
        weights: The tables of ``key.json``, in place of those that come with gpseg.
    """
    if not len(passage.roll):
        return ()
    weights, starts_s = weights or load_weights("key"), bar_starts_s(passage, beats)
    costs = misfits(passage, starts_s, weights["signature"])
    firsts = np.flatnonzero(np.diff(signatures(costs, weights["change"]), prepend=-1))
    edges_s = pairwise([*starts_s[firsts] - _EARLY_S, np.inf])
    sections = [passage.between(*each) for each in edges_s]
    sharps = np.add.reduceat(costs, firsts).argmin(axis=1)  # unswayed by which change is cheap
    named = _named(sections, sharps.tolist(), weights["key"])
    keys = [(0.0, named[0])]
    for start_s, key in zip(starts_s[firsts[1:]].tolist(), named[1:], strict=True):
        last = keys[-1][1]
        if (key.sharps - last.sharps) % 12:
            is_sharper = key.sharps == -6 and last.sharps > 0  # F sharp after E, and not G flat
            keys.append((start_s, Tonality(6, key.is_minor) if is_sharper else key))
    return tuple(keys)


def bar_starts_s(passage: Passage, beats: Beats) -> Floats:
    """The starts of the bars in which a note begins. The first is that of the first note."""
    onsets_s = passage.roll.onsets_s
    lines_s = np.array(beats.times_s)[np.array(beats.positions) == 1]
    bars = np.unique(np.searchsorted(lines_s - _EARLY_S, onsets_s, "right"))
    return np.append(onsets_s[0], lines_s[bars[1:] - 1])


def bar_cues(passage: Passage, starts_s: Floats) -> Floats:
    """The square root of each degree's share of the notes, as (bars, major keys, `DEGREES`)."""
    bars = np.searchsorted(starts_s - _EARLY_S, passage.roll.onsets_s, "right") - 1
    cells = 12 * bars + passage.roll.pitches % 12
    totals = np.bincount(cells, passage.weights, 12 * len(starts_s)).reshape(-1, 12)
    return np.sqrt(totals / (totals.sum(axis=1, keepdims=True) + TINY))[:, ROTATIONS[_TONICS]]


def misfits(passage: Passage, starts_s: Floats, weights: Mapping[str, float]) -> Floats:
    """The cost of each signature in each bar: its surprise, times the bar's length in seconds."""
    chances = np.exp(log_shares(bar_cues(passage, starts_s) @ [weights[at] for at in DEGREES]))
    lengths_s = np.diff(starts_s, append=passage.roll.offsets_s.max()).clip(0, _LONGEST_BAR_S)
    return -np.log(chances + _LEAST_CHANCE) * lengths_s[:, None]


def signatures(bar_misfits: Floats, change_costs: Mapping[str, float]) -> list[int]:
    """The signature of each bar, given the cost of each kind of change in `CHANGES`."""
    costs = np.array([0, *(change_costs[_KINDS.get(added, OTHER)] for added in range(1, 12))])
    return cheapest_path(bar_misfits, costs[(np.arange(12) - np.arange(12)[:, None]) % 12])


def _named(
    sections: Sequence[Passage], sharps: Sequence[int], weights: Mapping[str, float]
) -> list[Tonality]:
    """Each section's key. One that returns, or only moves up a step, is named with its like."""
    kin: dict[int, int] = {}  # for each signature, the first one with which it is named
    scores: dict[int, Floats] = defaultdict(lambda: np.zeros((2, 12)))
    for section, last, own in zip(sections, [sharps[0], *sharps], sharps, strict=False):
        kin.setdefault(own, kin[last] if _KINDS.get((own - last) % 12) == UP_A_STEP else own)
        by_degree = key_scores(section, weights).reshape(2, 12)[:, ROTATIONS[_TONICS[own]]]
        scores[kin[own]] += by_degree * (section.weights.sum() + TINY)
    best = (divmod(int(scores[kin[own]].argmax()), 12) for own in sharps)
    return [
        Tonality.on(int(_TONICS[own] + degree) % 12, bool(is_minor))
        for own, (is_minor, degree) in zip(sharps, best, strict=True)
    ]
