from functools import partial

import pytest

import gpseg


@pytest.fixture(params=["notes", "trained"])
def each_method(request, monkeypatch):
    """Runs a test once with each weighing, as the default method of `gpseg.segment_poly`."""
    segment = partial(gpseg.segment_poly, method=request.param)
    monkeypatch.setitem(vars(gpseg), "segment_poly", segment)
