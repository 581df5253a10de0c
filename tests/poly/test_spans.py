import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpseg.dsp.loudness import measure_loudness
from gpseg.dsp.sound import ArraySignal
from gpseg.models.priors import OverlappingChords
from gpseg.poly.spans import SHORTEST, Span, best_runs, find_spans, rises


def every_total(gains, openings, start=0):
    yield 0.0
    for first in range(start, len(gains)):
        for stop in range(first + SHORTEST, len(gains) + 1):
            own = openings[first] + gains[first:stop].sum()
            yield from (own + rest for rest in every_total(gains, openings, stop))


@given(st.integers(0, 12), st.integers(0, 10_000))
def test_the_runs_are_the_best_of_all(length, seed):
    gains, openings = np.random.default_rng(seed).normal(size=(2, length))
    runs = sorted(best_runs(gains, openings))
    total = sum(openings[first] + gains[first:stop].sum() for first, stop in runs)
    assert total == pytest.approx(max(every_total(gains, openings)))
    assert all(stop - first >= SHORTEST for first, stop in runs)
    assert np.all(np.diff(np.ravel(runs)) >= 0)


@pytest.mark.parametrize(("first", "joins"), [(10, True), (11, True), (16, False)])
def test_a_weak_note_is_spared_c1_only_in_a_chord(first, joins):
    def evidence(pitch):
        sounding = np.zeros(40)
        sounding[10 if pitch == 60 else first :][:10] = 50 if pitch == 60 else 20
        return sounding, np.zeros(40)

    # Ten frames of 10 ms cost 80, so the weak note is 30 ahead of c2, and short of c1.
    spans = find_spans(evidence, range(60, 62), 0.01, OverlappingChords(40, 90, 0.1))
    assert spans == [Span(10, 20, 60), *[Span(first, first + 10, 61)] * joins]


def test_a_rise_is_marked_once_where_it_is_steepest():
    found = rises(np.array([0, 0, 0, 0, 0.1, 0.5, 0.9, 1, 1, 1, 1, 1]))
    assert np.flatnonzero(found).tolist() == [5]
    assert found[5] == pytest.approx(29 / 30)


def test_loudness_ignores_rests_an_offset_and_a_click():
    samples = np.full(100_000, 0.25)
    samples[20_000:30_000] += 1e-3 * (-1) ** np.arange(10_000)
    samples[50_000] = 50
    loudness = measure_loudness(ArraySignal(samples, 8000), 100)
    assert loudness.power == pytest.approx(1e-6, rel=1e-3)
    assert loudness.sounding.tolist() == [*range(200, 300), 500]
    assert loudness.sample(2) == [225, 275]
