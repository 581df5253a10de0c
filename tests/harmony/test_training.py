import numpy as np
import pytest

from gpseg.harmony.grid import Grid
from gpseg.harmony.network import weigh
from gpseg.harmony.vocabulary import NONE, QUALITY_NAMES
from gpseg.music.chords import Chord
from training.chords.imitation import as_heard, some_steps
from training.chords.labels import UNKNOWN_BASS, Labels
from training.chords.songs import made_up_song


def test_a_label_beyond_the_vocabulary_allows_its_nearest_names():
    names = ["D:min7/b3", "D:maj(9)", "D:sus4(b7)", "N"]
    labels = Labels.of([(at, at + 1, name) for at, name in enumerate(names)])
    states, basses = labels.targets(Grid(np.arange(5.0), np.zeros(4, int)))
    expected = [2 * len(QUALITY_NAMES) + QUALITY_NAMES.index(q) for q in ("min7", "maj", "sus4")]
    assert np.nonzero(states)[1].tolist() == [*expected, NONE]
    assert basses.tolist() == [3, 0, 0, UNKNOWN_BASS]


def test_scores_are_shares_of_time_and_count_gaps_as_no_chord():
    labels = Labels.of([(0, 1, "N"), (1, 2, "C:maj"), (2, 3, "G:7"), (3, 4, "A:min")])
    found = [Chord.parse(1, 2, "C:maj/3"), Chord.parse(2, 3, "G:maj")]
    assert labels.scores(found) == pytest.approx([0.75, 0.75, 0.5, 0.5])


def test_the_network_that_is_trained_is_the_one_that_runs():
    torch = pytest.importorskip("torch")
    from training.chords.model import SONGBOOK, STEPS, Example, Model

    rng = np.random.default_rng(0)
    torch.manual_seed(0)
    song = made_up_song(rng)
    grid = some_steps(song.beats, 30, STEPS, rng)
    features = as_heard(song, grid, rng)
    model = Model(Example.of(features, *song.labels.targets(grid), SONGBOOK))
    with torch.no_grad():
        _, bass, overall = model(*(torch.from_numpy(each)[None] for each in features))
    odds = weigh(features, {name: each.astype(np.float32) for name, each in model.arrays().items()})
    np.testing.assert_allclose(odds.basses, bass[0].log_softmax(dim=-1), atol=0.01)
    np.testing.assert_allclose(odds.changes, overall[0, :, 1], atol=0.01)
