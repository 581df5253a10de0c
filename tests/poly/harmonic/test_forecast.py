from numba import njit

from gpseg.base import progress
from gpseg.poly.harmonic.forecast import announce_compiling, spoken_duration


def test_compiling_is_announced_once_and_only_when_it_happens():
    double, said = njit(lambda x: 2 * x), []
    for _ in range(2):
        with progress.announcing_to(said.append), announce_compiling():
            assert (double(1), double(1.5)) == (2, 3)
        assert len(said) == 1
    assert "compiling" in said[0]


def test_durations_are_spoken_in_a_fitting_unit():
    assert [spoken_duration(s) for s in (0.1, 42, 600, 9000)] == ["1 s", "42 s", "10 min", "2.5 h"]
