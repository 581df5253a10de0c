import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpseg.dsp.arrays import quantile


@given(st.integers(1, 40), st.sampled_from([(), (3,)]), st.floats(0, 1))
def test_the_quick_quantile_is_numpys(length, columns, share):
    values = np.random.default_rng(length).integers(9, size=(length, *columns)).astype(float)
    assert quantile(values, share) == pytest.approx(np.quantile(values, share, axis=0))
