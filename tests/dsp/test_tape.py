import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpseg.dsp.tape import Tape


@given(
    cuts=st.lists(st.integers(0, 60), max_size=6),
    reads=st.lists(st.tuples(st.integers(-20, 80), st.integers(0, 40)), max_size=6),
)
def test_reads_are_slices_of_the_padded_stream(cuts, reads):
    samples = np.arange(1.0, 121).reshape(60, 2)
    padded = np.pad(samples, ((20, 60), (0, 0)))
    tape = Tape(np.split(samples, sorted(cuts)), 2)
    for start, length in sorted(reads):
        assert np.array_equal(tape.read(start, start + length), padded[20 + start :][:length])


def test_what_has_been_passed_cannot_be_read():
    tape = Tape(np.split(np.ones((40, 1)), 4), 1)
    tape.read(25, 30)
    with pytest.raises(ValueError, match="has gone"):
        tape.read(5, 10)
