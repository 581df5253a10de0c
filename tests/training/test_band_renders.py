"""The mixing of a band's render, its file, and its excerpts. None of these needs a SoundFont."""

import numpy as np
import pytest

from training.material.bands.mixing import mix_down
from training.material.bands.render import BAND_LENGTH, STEMS, BandRender
from training.material.bands.songs import NO_NOTES, Song, Track


def test_a_mixed_render_is_limited_keeps_a_missing_part_silent_and_is_read_back(tmp_path):
    rng = np.random.default_rng(0)
    dry = {name: rng.normal(size=BAND_LENGTH).astype("f") * (name != "lead") for name in STEMS}
    dry["drums"] *= np.arange(BAND_LENGTH) % 40_000 < 200
    labels = np.ones((1, 4)), np.array(["bass"]), np.ones((1, 3)), np.ones((1, 2))
    made = BandRender("RWC_P001", 3, 1, mix_down(dry, rng), *labels, ((0, 2, "A:min"),), "", {})
    assert abs(made.mix).max() == pytest.approx(1)
    assert made.mix.std() > 0.1
    made.save(tmp_path / "band.npz")
    read = BandRender.load(tmp_path / "band.npz")
    assert not read.stems["lead"].any()
    assert abs(read.mix - made.mix).max() < 2e-4
    assert (read.chords, read.notes_of("bass").tolist()) == (made.chords, [[1, 1, 1, 1]])


def test_an_excerpt_moves_notes_hits_beats_and_chords_together():
    times_s = np.arange(100.0)
    score = np.c_[times_s, times_s + 0.5, times_s, times_s]
    chords = tuple((t, t + 1, str(t)) for t in times_s)
    song = Song("", score, NO_NOTES, (Track(0, score),), score[:, [0, 2, 3]], score[:, ::2], chords)
    part = song.excerpt(np.random.default_rng(1))
    assert part.start_s > 0
    named = [part.lead[:, ::2], part.others[0].score[:, ::2], part.hits[:, :2], part.beats]
    for time_s, written_s in (*np.vstack(named), *((a, float(c)) for a, _, c in part.chords[1:])):
        assert time_s + part.start_s == pytest.approx(written_s)
