"""What the shared stages are given reaches their cache keys."""

import pytest

import gpseg
from gpseg.engine.catalogue import find_method
from gpseg.engine.configure import configure
from gpseg.engine.stages import Run
from gpseg.io.audio.recording import Recording
from tests.sounds import RATE, play

SOUND = play([(0.2, 1.0, 69)])


@pytest.mark.parametrize(
    ("segment", "method"),
    [
        (gpseg.segment_poly, "notes"),
        (gpseg.segment_mono, "notes"),
        (gpseg.segment_mono, "poisson"),
    ],
)
def test_another_given_tuning_is_not_answered_from_the_cache(segment, method):
    for tuning_hz, pitch in (440, 69), (415.3, 70):
        found = segment(SOUND, RATE, method=method, overrides={"tuning": tuning_hz})
        assert (found.tuning_hz, [note.pitch_midi for note in found.notes]) == (tuning_hz, [pitch])


def test_another_given_stiffness_is_not_answered_from_the_cache():
    for stiffness in 0, 1e-4:
        found = gpseg.segment_poly(SOUND, RATE, overrides={"stiffness": stiffness})
        assert found.stiffness == stiffness


def test_the_same_samples_at_another_rate_are_not_answered_from_the_cache():
    for rate, pitch in (RATE, 69), (2 * RATE, 81):
        assert [note.pitch_midi for note in gpseg.segment_poly(SOUND, rate).notes] == [pitch]


@pytest.mark.parametrize(
    "method", [find_method("segment-poly", "binding"), find_method("segment-mono", "poisson")]
)
def test_the_keys_that_only_writers_read_reach_no_stage(method):
    def key_of(**keys):
        with Run(Recording(SOUND, RATE), use_cache=False) as run:
            return method.module().transcribe(run, configure(method, keys)).key

    assert key_of(instrument="harp", strings="drop-d", capo=2) == key_of() != key_of(c0=50)
