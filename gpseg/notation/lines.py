"""Notes shared among a given number of melodic lines, by register, continuity and timbre.

A beam search gives each note to a line. Each line's usual pitch and timbre are then measured from
its notes, and the search is run again, until no note moves.
"""

from collections.abc import Callable, Sequence

import numpy as np

from gpseg.dsp.arrays import Floats, Integers
from gpseg.dsp.roll import Roll
from gpseg.music.notes import Note
from gpseg.music.timbre import from_steps

MOST_ROUNDS = 4
BEAM = 24

_PARTIALS = 8  # a timbre is the levels of this many
_REGISTER_SEMITONES = 5.0  # the deviation of a line's notes about its mean
_LEAP_COST = 0.3  # for each semitone from a line's last note, up to an octave
_OVERLAP_COST = 5.0  # of a note that begins while its line's last still sounds
_OVERLAP_S = (0.08, 0.25)  # the cost rises from nothing to the whole between these overlaps
_CROSSING_COST = 2.5  # of a note above a sounding note of a higher line, or below one of a lower
_TIMBRE_WEIGHT = 0.6  # less than 1, since partials that two notes share are poorly measured
_MOST_TIMBRE_COST = 3.0


def follow_lines(notes: Sequence[Note], count: int) -> Integers:
    """For each note, in order of onset, its line: 0 for the highest, up to ``count`` - 1."""
    if not notes:
        return np.zeros(0, np.int64)
    roll, timbres = Roll.of(notes), _timbres(notes)
    order = np.lexsort((-roll.pitches, roll.chords()))
    means = np.quantile(roll.pitches, 1 - (np.arange(count) + 0.5) / count)
    timbre_costs: Floats = np.zeros((len(roll), count))
    lines = np.full(len(roll), -1)
    for _ in range(MOST_ROUNDS):
        costs = 0.5 * ((roll.pitches[:, None] - means) / _REGISTER_SEMITONES) ** 2 + timbre_costs
        found = _search(roll[order], costs[order])
        if np.array_equal(lines[order], found):
            break
        lines[order] = found
        members = lines[:, None] == np.arange(count)
        means = (roll.pitches @ members + means) / (members.sum(axis=0) + 1)
        if timbres is not None:
            timbre_costs = _timbre_costs(timbres, lines, count)
    return np.argsort(np.argsort(-means, kind="stable"))[lines]


def _search(roll: Roll, costs: Floats) -> list[int]:
    """Each note's line. ``costs``, (notes, lines), are of register and timbre."""
    count = costs.shape[1]
    is_higher = (np.arange(count)[:, None] < np.arange(count)).astype(float)
    pitches, offsets_s = np.append(roll.pitches, np.nan), np.append(roll.offsets_s, -np.inf)

    def of_note(note: int, lasts: Integers) -> Floats:
        leaps = pitches[note] - pitches[lasts]
        overlaps = np.interp(offsets_s[lasts] - roll.onsets_s[note], _OVERLAP_S, (0, 1))
        crossings = (overlaps * (leaps > 0)) @ is_higher + (overlaps * (leaps < 0)) @ is_higher.T
        ways = costs[note] + _LEAP_COST * np.fmin(np.abs(leaps), 12)
        return ways + _OVERLAP_COST * overlaps + _CROSSING_COST * crossings

    return cheapest_lines(len(roll), count, of_note)


def cheapest_lines(notes: int, count: int, costs: Callable[[int, Integers], Floats]) -> list[int]:
    """For each of so many notes in turn, one of ``count`` lines, by a beam search.

    A hypothesis is the last note of each line, or -1 for none. From a note and a table of those,
    as (hypotheses, lines), ``costs`` gives the cost of adding the note to each line.
    """
    lasts, totals, steps = np.full((1, count), -1), np.zeros(1), []
    for note in range(notes):
        ways = totals[:, None] + costs(note, lasts)
        best = np.argsort(ways, axis=None)[: 2 * BEAM]
        parents, lines = np.divmod(best, count)
        lasts = lasts[parents]
        lasts[np.arange(len(best)), lines] = note
        # Of hypotheses with the same last notes, only the first, which is the cheapest, is kept.
        states = list(map(tuple, lasts.tolist()))
        firsts = {state: row for row, state in reversed(list(enumerate(states)))}
        kept = sorted(firsts.values())[:BEAM]
        lasts, totals = lasts[kept], ways.ravel()[best[kept]]
        steps.append((parents[kept], lines[kept]))
    row, path = 0, []
    for parents, lines in reversed(steps):
        path.append(int(lines[row]))
        row = parents[row]
    return path[::-1]


def _timbres(notes: Sequence[Note]) -> Floats | None:
    """The amplitudes of each note's lowest partials, compressed; None unless all are fitted."""
    shares = np.zeros((len(notes), _PARTIALS))
    for row, note in zip(shares, notes, strict=True):
        if note.timbre is None:
            return None
        partials = from_steps(note.timbre.filters[:, :_PARTIALS]).mean(axis=0)
        row[: len(partials)] = partials
    return shares**0.25


def _timbre_costs(timbres: Floats, lines: Integers, count: int) -> Floats:
    """The cost of each note in each line, from its squared Mahalanobis distance to the line.

    All lines share one covariance.
    """
    members = lines[:, None] == np.arange(count)
    means = (members.T @ timbres + timbres.mean(axis=0)) / (members.sum(axis=0) + 1)[:, None]
    residuals = timbres - means[lines]
    covariance = residuals.T @ residuals / len(lines) + 1e-3 * np.eye(_PARTIALS)
    apart = timbres[:, None] - means
    costs = 0.5 * np.sum(apart @ np.linalg.inv(covariance) * apart, axis=2)
    excess = costs - costs.min(axis=1, keepdims=True)
    return np.minimum(_TIMBRE_WEIGHT * excess, _MOST_TIMBRE_COST)
