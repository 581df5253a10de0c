import pytest

from gpseg import GpsegError
from gpseg.base.weights import load_arrays, load_weights


@pytest.mark.parametrize("load", [load_arrays, load_weights])
def test_missing_weights_are_blamed_on_the_install_and_not_on_the_input(load):
    with pytest.raises(GpsegError, match=r"gpseg lacks its file .*absent\.\w+; install it again"):
        load("absent")
