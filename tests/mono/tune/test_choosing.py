"""From what the network hears to notes, and the part that the music plays in it."""

import numpy as np
import pytest

from gpseg.base.weights import load_arrays, load_weights
from gpseg.mono.lead.line import no_lead
from gpseg.mono.tune.candidates import candidates_of
from gpseg.mono.tune.context import Backing, backing_cues, tune_cues
from gpseg.mono.tune.network import LOWEST, SEMITONES, hear
from gpseg.mono.tune.notes import TuneWeights, choose
from gpseg.mono.tune.spectra import BINS, HOP_S
from gpseg.mono.tune.tracked import with_tracked_cues
from gpseg.music.chords import Chord
from gpseg.music.tonality import Tonality

WEIGHTS = TuneWeights(**load_weights("tune"))
BEATS_S = tuple(np.arange(0, 20, 0.5))


def heard(rows, length_s=20):
    """The candidates of rows of onset, offset, MIDI number and the probability of the onset."""
    frames = range(round(length_s / HOP_S))
    tune, onset = np.full((2, len(frames), SEMITONES), -12, np.float32)
    for onset_s, offset_s, pitch, chance in rows:
        start = round(onset_s / HOP_S)
        tune[start : round(offset_s / HOP_S), pitch - LOWEST] = 4
        bump = chance * np.array([0.6, 1, 0.6])
        onset[start - 1 : start + 2, pitch - LOWEST] = np.log(bump / (1 - bump))
    return with_tracked_cues(candidates_of(tune, onset, 0, frames), no_lead(length_s))


def test_clear_notes_come_out_as_they_went_in():
    rows = [(1, 1.5, 60, 0.9), (1.5, 2, 60, 0.9), (2, 2.2, 67, 0.9), (3, 6, 64, 0.9)]
    chosen = choose(heard(rows), Backing(BEATS_S), WEIGHTS)
    assert chosen[:, :3] == pytest.approx(np.array(rows)[:, :3], abs=1e-3)


@pytest.mark.parametrize(("key", "pitch"), [("C major", 65), ("G major", 66)])
def test_the_key_settles_a_note_between_two_semitones(key, pitch):
    rows = [(1, 1.5, 62, 0.9), (1.5, 2, 65, 0.45), (1.5, 2, 66, 0.45), (2, 2.5, 69, 0.9)]
    chosen = choose(heard(rows), Backing(key=Tonality.parse(key)), WEIGHTS)
    assert chosen[:, 2].tolist() == [62, pitch, 69]


def test_the_cues_know_the_chord_and_the_beat():
    found = heard([(1, 1.2, 60, 0.9), (1.26, 1.4, 61, 0.9), (3.12, 3.5, 60, 0.9)])
    chords = [Chord.parse(0, 2, "A:min"), Chord.parse(2, 4, "A:maj")]
    cues = backing_cues(found, Backing(BEATS_S, chords))
    assert (cues["in chord"][:, 0] > 0).tolist() == [True, False, False]
    assert (cues["on a beat"][:, 0] > 0).tolist() == [True, False, False]
    assert (cues["on a quaver"][:, 0] > 0).tolist() == [True, True, False]


def test_a_phrase_that_comes_again_speaks_for_its_own_notes():
    phrase = [(0.5 + n / 2, 1 + n / 2, p, 0.9) for n, p in enumerate([60, 62, 64, 65, 67, 69, 71])]
    again = [(onset_s + 8, offset_s + 8, *rest) for onset_s, offset_s, *rest in phrase]
    found = heard([*phrase, *again, (10.26, 10.5, 70, 0.9)])
    chances = np.tile([0.9, 0, 0], (len(found.onsets_s), 1))
    repeats = tune_cues(found, chances, Backing(BEATS_S))["repeat"][:, 0]
    assert (repeats < 0).tolist() == (found.pitches[:, 0] == 70).tolist()


def test_the_network_is_the_one_that_was_trained():
    torch = pytest.importorskip("torch")
    from training.tune.network import forward

    arrays = load_arrays("tune")
    spectra = np.random.default_rng(0).exponential(1, (3, 150, BINS)).astype(np.float32)
    tensors = {name: torch.tensor(array) for name, array in arrays.items()}
    *slow, _ = forward(tensors, torch.tensor(spectra)[:, None])
    np.testing.assert_allclose(hear(arrays, spectra), torch.cat(slow), atol=1e-3)
