"""The recursions against brute force, and each approximation against the exact form."""

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy.optimize import minimize

from gpseg.dsp.pitch import midi_to_hz
from gpseg.dsp.sound import ArraySignal
from gpseg.models.circulant import multiplicity, periodogram, sample
from gpseg.models.templates import Template
from gpseg.poly.binding import extended
from gpseg.poly.binding.analysis import Analysis
from gpseg.poly.binding.bands import make_bands
from gpseg.poly.binding.chords import REST, best_chord
from gpseg.poly.binding.merging import LONGEST, choose_pairs, first_parse, merge_round
from gpseg.poly.binding.revision import revise
from gpseg.poly.binding.settings import BindingSettings
from gpseg.poly.binding.survey import survey

LOWEST = 48
CHORDS = [(52, 59, 68), (50, 57), (57, 61, 66), (63,)]
LENGTH = 3200
RANDOM = {"prior": "random", "c1": -300, "c2": 350}


def spectrum(chord, length):
    hz = np.fft.rfftfreq(length, 1 / 8000)
    return Template().spectrum(hz, midi_to_hz(chord)[:, None]).sum(axis=0)


def draw(chords, length=LENGTH, seed=0):
    rng = np.random.default_rng(seed)
    return np.concatenate([sample(spectrum(chord, length), length, rng) for chord in chords])


def analyse(samples, highest=72, **keys):
    signal = ArraySignal(samples, 8000)
    settings = BindingSettings(lowest=LOWEST, highest=highest, **keys)
    return Analysis(signal, survey(signal), settings, 440.0)


def all_rounds(analysis):
    parses = [first_parse(analysis.search, analysis.blocks())]
    while (parse := merge_round(analysis.search, parses[-1])).segments != parses[-1].segments:
        parses.append(parse)
    return parses


def as_chord(pitches):
    return frozenset(pitch - LOWEST for pitch in pitches)


@pytest.mark.parametrize("reach", [1, 2])
@pytest.mark.parametrize("seed", range(10))
def test_the_pairs_chosen_have_the_most_binding_energy(seed, reach):
    binding = np.random.default_rng(seed).normal(0.5, 1, seed + 1)
    allowed = [
        chosen
        for size in range(len(binding) + 1)
        for chosen in combinations(range(len(binding)), size)
        if all(b - a > reach for a, b in pairwise(chosen))
    ]
    best = max(allowed, key=lambda chosen: binding[list(chosen)].sum())
    assert choose_pairs(binding.tolist(), reach) == list(best)


@pytest.mark.parametrize("published", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_forward_loop_reduce_finds_the_best_of_all_chords(seed, published):
    played = np.random.default_rng(seed).choice(range(LOWEST, 60), 1 + seed % 3, replace=False)
    stretch = analyse(draw([played], seed=seed), 59, published=published).search.stretch(0, LENGTH)
    neighbours = frozenset({0, 5})

    def cost(chord):
        return 200 * len(chord) + 90 * len(chord - neighbours)

    every = [frozenset(chord) for size in range(5) for chord in combinations(range(12), size)]
    best = min(every, key=lambda chord: stretch.score(chord) + cost(chord))
    assert best_chord(stretch, cost, neighbours, 4, loop=True) == best


@pytest.mark.parametrize("published", [True, False])
@pytest.mark.parametrize("keys", [{}, RANDOM], ids=["overlapping", "random"])
def test_sampled_chords_are_recovered_and_no_round_raises_the_energy(keys, published):
    analysis = analyse(draw(CHORDS), published=published, **keys)
    parses = all_rounds(analysis)
    energies = [analysis.search.energy(parse.segments) for parse in parses]
    assert all(later < earlier for earlier, later in pairwise(energies))
    last = parses[-1].segments
    for i, chord in enumerate(CHORDS):
        inner = range(i * LENGTH + 400, (i + 1) * LENGTH - 400)  # but for 50 ms at each end
        found = {s.chord for s in last if s.stop > inner.start and s.start < inner.stop}
        assert found == {as_chord(chord)}


@pytest.mark.parametrize("keys", [{}, RANDOM], ids=["overlapping", "random"])
def test_unions_kept_from_earlier_rounds_are_those_that_would_be_fitted_afresh(keys):
    analysis = analyse(draw(CHORDS, 1200), published=True, **keys)
    for parse, following in pairwise(all_rounds(analysis)):
        afresh = merge_round(analysis.search, replace(parse, unions=[None] * len(parse.unions)))
        assert afresh.segments == following.segments


def test_blocks_of_one_sample_merge_into_the_note():
    analysis = analyse(draw([(69,)], 400), published=True, block=1)
    parses = all_rounds(analysis)
    assert len(parses[0].segments) == 400
    assert [segment.chord for segment in parses[-1].segments] == [as_chord([69])]


def test_a_long_note_is_several_segments_but_one_note():
    analysis = analyse(np.sin(2 * np.pi * 440 / 8000 * np.arange(80_000)), block=4000)
    segments = all_rounds(analysis)[-1].segments
    assert max(segment.stop - segment.start for segment in segments) <= LONGEST
    assert [(n.onset_s, n.offset_s, n.name) for n in analysis.notes(segments).notes] == [
        (0, 10, "A4")
    ]


def exact_p(samples, chord, cell=400):
    """Eq. 44, with a circulant for each fragment."""
    best = {0: 0.0}
    for stop in range(cell, len(samples) + 1, cell):
        trials = []
        for start, before in best.items():
            n = stop - start
            mu, counts = spectrum(chord, n), multiplicity(n)
            variance = counts @ (periodogram(samples[start:stop]) / mu) / (n + 1)
            trials.append(before + 100 + (n + 1) * np.log(variance) + counts @ np.log(mu))
        best[stop] = min(trials)
    return best[len(samples)]


@pytest.mark.parametrize("step", [1, 3])
def test_whitening_once_ranks_chords_as_the_exact_recursion_does(step):
    samples = draw(CHORDS[:1]) * np.repeat([1, step], LENGTH // 2)
    analysis = analyse(samples, published=True)
    stretch, scaled = analysis.search.stretch(0, LENGTH), samples / analysis.survey.loudness
    rivals = [CHORDS[0], CHORDS[0][:2], (52,), CHORDS[1]]
    exact = np.array([exact_p(scaled, chord) for chord in rivals])
    fast = np.array([stretch.energy(as_chord(chord)) for chord in rivals])
    constant = np.array([stretch.score(as_chord(chord)) for chord in rivals])
    assert exact.argmin() == fast.argmin() == constant.argmin() == 0
    if step == 1:
        assert fast[0] == pytest.approx(exact[0], abs=0.05)
    else:  # exact fragments also pay for the jump where each wraps around
        assert exact[0] - 0.25 * LENGTH < fast[0] < exact[0]


def test_a_few_multiplicative_steps_come_close_to_the_best_levels():
    bands = make_bands(2048, Template(), midi_to_hz(CHORDS[0]), 0.0, np.ones(2))
    templates, counts, rng = bands.templates, bands.shares, np.random.default_rng(0)
    truth = np.array([30, 5, 10, *[0.02] * 6])
    power = (truth @ templates * rng.exponential(size=len(counts))).astype(np.float32)

    def energy(log_levels):
        mu = np.exp(log_levels) @ templates
        return counts @ (np.log(mu) + power / mu)

    levels, _ = extended._fit_levels(power, counts, templates, np.arange(len(truth)))
    assert energy(np.log(levels)) < minimize(energy, np.log(truth)).fun + 0.005


def test_revision_mends_a_wrong_octave_a_false_note_and_a_late_boundary():
    search = replace(analyse(draw([(60,), (65,)])).search, attacks=frozenset())
    pieces = [(0, 1600, [48]), (1600, 3600, [48]), (3600, 5000, [65, 70]), (5000, 6400, [65, 70])]
    wrong = [search.segment(start, stop, as_chord(chord)) for start, stop, chord in pieces]
    revised = revise(search, wrong)
    assert [s.chord for s in revised] == [as_chord([pitch]) for pitch in (60, 60, 65, 65)]
    assert revised[1].stop == pytest.approx(LENGTH, abs=160)
    assert search.energy(revised) < search.energy(wrong)


def test_noise_is_a_rest_only_in_the_extended_model():
    noise = np.random.default_rng(0).standard_normal(LENGTH)
    for published in (False, True):
        fit = analyse(noise, published=published).search.fit(0, LENGTH, REST, REST, 2)
        assert bool(fit.pitches) == published
