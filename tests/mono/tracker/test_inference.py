import numpy as np
import pytest

from gpseg.mono.tracker import inference
from gpseg.mono.tracker.inference import HELD_MOVES, ONSET_AMPLITUDES, Likelihoods
from gpseg.mono.tracker.modes import CP, CT, GRAMMAR, NULL, OP, OT, PITCHED, poisson_start

NOTES, TUNINGS, LEVELS = 2, len(inference.TUNINGS), len(ONSET_AMPLITUDES)
STATES = NOTES * TUNINGS * LEVELS
START = poisson_start(0.02)


def random_likelihoods(frames):
    rng = np.random.default_rng(frames)
    shapes = (frames, NOTES, TUNINGS * LEVELS), (frames, LEVELS)
    return Likelihoods(*(rng.lognormal(0, 3, shape) for shape in shapes))


def state_moves(before, after):
    """Table 3.3, as a dense matrix over (note, tuning, amplitude)."""
    if before in PITCHED and after == CP:
        return np.kron(np.eye(NOTES), HELD_MOVES)
    amplitudes = inference.NULL_AMPLITUDES if after == NULL else ONSET_AMPLITUDES
    moves = np.kron(inference.TUNING_MOVES, np.tile(amplitudes, (LEVELS, 1)))
    return np.kron(np.full((NOTES, NOTES), 1 / NOTES), moves)


@pytest.mark.parametrize("survivors_only", [False, True])
def test_filtering_equals_the_dense_recursion(survivors_only):
    likelihoods = random_likelihoods(6)
    moves = np.array([[START[a, b] * state_moves(a, b) for b in range(5)] for a in range(5)])
    belief = np.outer(np.arange(5) == NULL, np.ones(STATES))
    for t, pair in enumerate(
        inference.filter_pairs(likelihoods, START, survivors_only=survivors_only)
    ):
        seen = np.tile(likelihoods.unpitched[t], (5, NOTES * TUNINGS))
        seen[PITCHED] = likelihoods.pitched[t].ravel()
        joint = np.einsum("as,absz,bz->abz", belief, moves, seen)
        if survivors_only:
            joint *= (np.arange(5)[:, None] == joint.sum(2).argmax(0))[:, :, None]
        assert pair == pytest.approx(joint.sum(2) / joint.sum())
        belief = joint.sum(0)


def test_smoothing_equals_the_sum_over_paths():
    pitched = random_likelihoods(3).pitched
    first = np.tile(ONSET_AMPLITUDES, TUNINGS) * pitched[0]
    paths = np.einsum("na,ab,nb,bc,nc->nabc", first, HELD_MOVES, pitched[1], HELD_MOVES, pitched[2])
    expected = paths.sum((2, 3)).reshape(NOTES, TUNINGS, LEVELS).sum(2) / paths.sum()
    assert inference.smooth(pitched)[0] == pytest.approx(expected)


def test_the_poisson_start_follows_the_grammar():
    assert START.sum(1) == pytest.approx(1)
    assert (START[GRAMMAR] > 0).all()
    assert START[~GRAMMAR].max() == 1e-3
    assert START[CP, CP] == pytest.approx(np.exp(-0.02 / 0.58), abs=1e-4)
    assert START[OT, CT] == pytest.approx(np.exp(-0.02 / 0.023), abs=0.01)


def test_em_learns_how_long_notes_last():
    note = np.tile(np.arange(10) < 5, 40)  # five frames of a note, then five of silence
    pitched = np.full((400, NOTES, TUNINGS * LEVELS), 1e-6)
    pitched[note, 0] = 1
    unpitched = np.full((400, LEVELS), 1e-6)
    unpitched[~note, 0] = 1
    likelihoods, transitions = Likelihoods(pitched, unpitched), START
    for _ in range(5):
        transitions = inference.reestimate([likelihoods], transitions, START)
    assert transitions[CP, NULL] == pytest.approx(1 / 4, abs=0.04)
    assert inference.best_modes(likelihoods, transitions)[10:20].tolist() == [
        OP,
        *[CP] * 4,
        *[NULL] * 5,
    ]
