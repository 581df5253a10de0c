"""The network and its inputs, against slow and obvious forms, and the file that ships."""

from dataclasses import astuple
from importlib.resources import files

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpseg
from gpseg.poly.trained import inputs
from gpseg.poly.trained.weights import shipped
from tests.sounds import RATE, play


def test_the_weights_are_plain_arrays_of_under_a_megabyte():
    file = files("gpseg") / "weights" / "network.npz"
    assert len(file.read_bytes()) < 1_000_000
    assert all(np.isfinite(array).all() for array in astuple(shipped().network))


def test_the_two_halves_of_the_first_layer_are_one_perceptron():
    net, rng = shipped().network, np.random.default_rng(0)
    sound, neighbours = rng.normal(size=len(net.sound)), rng.random(len(net.neighbours))
    layer = np.r_[(sound - net.sound_mean) / net.sound_scale, neighbours]
    layer = np.maximum(layer @ np.vstack([net.sound, net.neighbours]) + net.first_bias, 0)
    layer = np.maximum(layer @ net.second + net.second_bias, 0)
    outputs = net.outputs(net.hear(sound[None]), neighbours[None])[:, 0]
    assert outputs == pytest.approx(layer @ net.last + net.last_bias)


@given(st.integers(0, 2**32 - 1))
def test_neighbours_are_counted_as_a_loop_would(seed):
    rng = np.random.default_rng(seed)
    frame, pitch = np.divmod(rng.choice(80 * 30, 60, replace=False), 30)
    log_odds = rng.normal(0, 2, 60)
    chance = 1 / (1 + np.exp(-log_odds))

    def count(me, span, steps):
        near = (frame - frame[me] >= span[0]) & (frame - frame[me] <= span[1])
        return chance[near & np.isin(pitch - pitch[me], steps) & (np.arange(60) != me)].sum()

    for me, row in enumerate(inputs.neighbour_inputs(frame, pitch, log_odds)[:5]):
        slow = [count(me, span, 0) for span in inputs._OWN_SPANS]
        slow += [
            count(me, span, step) for span in inputs._RELATED_SPANS for step in inputs._RELATED
        ]
        slow += [count(me, span, range(-88, 88)) for span in inputs._CHORD_SPANS]
        assert np.expm1(row[: len(slow)]) == pytest.approx(slow, abs=1e-4)


def test_the_two_methods_do_not_answer_for_each_other_from_the_cache():
    sound = play([(0.2, 1, 57), (0.6, 1.4, 64)])
    usual, trained = (gpseg.segment_poly(sound, RATE, method=m) for m in ("notes", "trained"))
    assert [note.pitch_midi for note in trained.notes] == [note.pitch_midi for note in usual.notes]
    assert trained.notes[0].confidence != usual.notes[0].confidence
