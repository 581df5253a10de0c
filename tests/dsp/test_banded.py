import numpy as np
import pytest

from gpseg.dsp.banded import Banded, band_order


@pytest.mark.parametrize("order", ["C", "F"])
def test_the_product_is_that_of_the_dense_matrix(order):
    rng = np.random.default_rng(0)
    matrix = np.triu(np.tril(rng.normal(size=(170, 130)), 9), -20)
    matrix[40:100] = 0
    values = np.asarray(rng.normal(size=(130, 7)), order=order)
    product = Banded(matrix) @ values
    assert product == pytest.approx(matrix @ values)
    assert product.flags.f_contiguous == (order == "F")
    assert Banded(matrix) @ values[:, 0] == pytest.approx(matrix @ values[:, 0])


def test_shuffled_rows_are_put_back_in_their_band():
    matrix = np.triu(np.tril(np.ones((20, 24)), 4))
    shuffled = np.random.default_rng(0).permutation(matrix)
    assert np.array_equal(shuffled[band_order(shuffled)], matrix)
