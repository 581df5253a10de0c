"""Each quick step of the search for beats, against a slow and obvious one."""

from functools import cache

import numpy as np
import pytest

from gpseg.rhythm import network
from gpseg.rhythm.accents import Accents
from gpseg.rhythm.decoder import best_chain, candidates_of, lattice_of
from gpseg.rhythm.features import on_frames
from gpseg.rhythm.given import Given
from gpseg.rhythm.reading import read
from gpseg.rhythm.states import PERIODS, PLACES, period_number
from gpseg.rhythm.timing import at_one_level, settled, straightened

STEPS = 100


def random_accents(rng):
    def logs(size):
        return np.log(rng.dirichlet(np.ones(size), STEPS))

    odds, freedom = rng.normal(-2, 2, 2 * STEPS), rng.uniform(0.02, 0.3, STEPS)
    return Accents(0.0, odds, logs(PERIODS), logs(len(PLACES)), logs(3), freedom)


@pytest.mark.parametrize(("seed", "fixed"), [(0, []), (1, []), (2, [9, 30]), (3, [0, -1])])
def test_the_chain_is_the_one_that_a_plain_recursion_finds(seed, fixed):
    accents, places = random_accents(np.random.default_rng(seed)), PLACES[:5]
    times_s = candidates_of(accents, 0.1, 3.0)
    is_fixed = np.zeros(len(times_s), bool)
    is_fixed[fixed] = True
    lattice = lattice_of(accents, times_s, is_fixed, places, is_regular=False)
    changes = lattice.changes(np.arange(len(times_s)))

    @cache
    def best(at, link, place):
        """The best score and chain that end with that forerunner of a candidate, and then it."""
        before, ways = int(lattice.forerunners[at, link]), [(-np.inf, ())]
        if not np.isfinite(own := lattice.links[at, link] + lattice.places[at, place]):
            return ways[0]
        for last in np.flatnonzero(np.isfinite(lattice.counting[:, place])).tolist():
            step = own + lattice.counting[last, place]
            if 2 * times_s[before] - times_s[at] < times_s[0] and not is_fixed[:before].any():
                ways.append((step + lattice.places[before, last], ((before, last),)))
            for earlier, change in enumerate(changes[at, link]):
                score, chain = best(before, earlier, last)
                ways.append((score + step + change, chain))
        score, chain = max(ways)
        return score, (*chain, (at, place))

    _, chain = max(
        best(at, link, place)
        for (at, link), length_s in np.ndenumerate(lattice.lengths_s)
        if times_s[at] + length_s > times_s[-1] and not is_fixed[at + 1 :].any()
        for place in range(len(places))
    )
    chosen, numbers = best_chain(lattice, times_s, is_fixed)
    assert tuple(zip(chosen.tolist(), numbers.tolist(), strict=True)) == chain
    assert is_fixed[chosen].sum() == len(fixed)


@pytest.mark.parametrize("steps", [3, 60, 400])
def test_the_repeats_are_those_of_a_sum_over_lags(steps):
    channels = np.random.default_rng(0).normal(size=(steps, network.KEYS + 2 * network.HEADS))
    sharpness, centred = np.array([3.0, 9.0]), channels - channels.mean(axis=0)
    least, most = network.LAGS
    padded = np.pad(centred, ((most, most), (0, 0)))
    lags = [lag for lag in range(-most, most + 1) if abs(lag) >= least]
    moved, means = np.array([padded[most + lag :][:steps] for lag in lags]), []
    for head, keys in enumerate(np.split(np.arange(network.KEYS), network.HEADS)):
        sums = (moved * centred)[:, :, keys].sum(axis=(1, 2))
        shares = np.exp(sharpness[head] * sums / ((centred[:, keys] ** 2).sum() + 1))
        means.append(
            np.tensordot(shares / shares.sum(), moved, 1)[:, network.KEYS + 2 * head :][:, :2]
        )
    expected = np.hstack([*means, np.hstack(means) * centred[:, network.KEYS :]])
    assert network._repeats(channels, sharpness) == pytest.approx(expected, abs=1e-9)


def test_an_event_is_shared_between_its_two_frames():
    frames = on_frames(np.array([-1, 0.25, 1, 9]), np.array([[9.0], [4], [2], [9]]), 3)
    assert frames.ravel().tolist() == [3, 3, 0]


def test_a_beat_moves_to_its_chord_and_one_in_a_rest_lies_between_its_neighbours():
    onsets_s, is_heard = np.array([0.01, 0.03, 0.25, 1.02]), np.array([True, False, True, True])
    times_s = settled(np.array([0, 0.45, 1, 1.6]), is_heard, onsets_s)
    assert times_s == pytest.approx([0.02, 0.52, 1.02, 1.6])


def test_a_click_is_made_even_on_each_side_of_a_change_of_tempo_and_a_rubato_is_left():
    click_s = np.cumsum(np.repeat([0.5, 0.4], 60))
    played_s = click_s + np.random.default_rng(0).normal(0, 0.008, 120)
    lengths_s = np.diff(straightened(played_s))
    assert np.delete(lengths_s, range(57, 62)) == pytest.approx(np.repeat([0.5, 0.4], 57), abs=3e-4)
    rubato_s = click_s + 0.2 * np.sin(np.arange(120) / 3)
    assert straightened(rubato_s).tolist() == rubato_s.tolist()


@pytest.mark.parametrize("step", [2, 0.5])
@pytest.mark.parametrize("first", [0, 40, 80])
def test_a_passage_at_half_or_double_the_tempo_is_counted_like_the_rest(step, first):
    counts = np.r_[0:first, first : first + 30 : step, first + 30 : 111]
    assert at_one_level(counts / 2, 1.0 * (counts % 1 == 0)) == pytest.approx(np.arange(111) / 2)


def test_a_passage_at_another_tempo_is_left():
    times_s = np.cumsum(np.repeat([0.5, 0.8, 0.3, 0.5], 30))
    assert at_one_level(times_s, np.ones(120)).tolist() == times_s.tolist()


@pytest.mark.parametrize(("rival", "is_named"), [(0.45, True), (0.1, False)])
def test_a_runner_up_is_named_only_if_it_is_close(rival, is_named):
    period, place = np.full(PERIODS, 1e-9), np.full(len(PLACES), 1e-9)
    period[period_number(np.array([0.8, 0.4])).round().astype(int)] = 1 - rival, rival
    place[[PLACES.index((4, 1)), PLACES.index((3, 1))]] = 1 - rival, rival
    logs = (np.log(np.tile(row, (STEPS, 1))) for row in (period, place, [0.98, 0.01, 0.01]))
    accents, times_s = Accents(0.0, np.ones(2 * STEPS), *logs, np.ones(STEPS)), 0.8 * np.arange(5)
    beats = read(accents, times_s, np.arange(5) % 4 + 1, 4, times_s, Given())
    expected = (pytest.approx(150), "3/4") if is_named else (None, "None")
    assert (beats.other_bpm, str(beats.other_metre)) == expected
