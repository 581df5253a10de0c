import numpy as np
import pytest

from gpseg.dsp.medians import inner_medians, row_medians
from gpseg.dsp.running import running_median


@pytest.mark.parametrize("reach", range(1, 8))
def test_medians_from_minima_and_maxima_are_running_medians(reach):
    values = np.random.default_rng(0).random((40, 5)).round(1)
    expected = running_median(values, reach)
    np.testing.assert_array_equal(inner_medians(values, reach), expected[reach:-reach])
    np.testing.assert_array_equal(row_medians(values.T, reach), expected.T)


@pytest.mark.parametrize("length", [1, 2])
def test_too_few_values_have_no_inner_medians(length):
    assert not len(inner_medians(np.ones(length), 1))
