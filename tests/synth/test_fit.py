import subprocess
import sys

import numpy as np
import pytest

from gpseg.dsp.sound import ArraySignal
from gpseg.music.notes import FoundNotes, Note
from gpseg.music.timbre import from_steps
from gpseg.synth import fit
from tests.sounds import hz, play, tone
from tests.transcriptions import CHORALE, note

RATE = 16000


def fitted(sound, notes, stiffness=0.0):
    found = FoundNotes(tuple(notes), stiffness=stiffness)
    return fit.with_timbres(found, fit.fit_timbres(found, ArraySignal(sound, RATE))).notes


def from_rows(rows, gain=1.0, dc=0.0):
    return fitted(gain * play(rows, rate=RATE) + dc, [note(*row[:3]) for row in rows])


def heights_db(note, stretch=1):
    heights = 10 * np.log10(from_steps(note.timbre.filters[stretch]))
    return heights - heights[0]


@pytest.mark.parametrize("pitch", [40, 57.3, 76])
def test_level_decay_and_filter_of_one_note(pitch):
    wave = 0.1 * tone(hz(pitch), 1.0, RATE, decay=3.0)
    (found,) = fitted(np.pad(wave, 1700), [note(1700 / RATE, 1700 / RATE + 1, pitch)])
    envelope_db = found.timbre.level_db + 10 * np.log10(from_steps(found.timbre.envelope))
    start_db = 10 * np.log10(0.01 / 2 * np.sum(np.arange(1.0, 16) ** -2.4))
    expected_db = start_db - 20 * np.log10(np.e) * 3.0 * 0.025 * np.arange(38)
    assert envelope_db[2:38] == pytest.approx(expected_db[2:], abs=0.5)
    assert envelope_db[0] == pytest.approx(start_db, abs=1.5)
    assert heights_db(found)[:8] == pytest.approx(-24 * np.log10(np.arange(1, 9)), abs=1)


def test_stiff_partials_are_sought_where_they_lie():
    wave, notes = tone(hz(60), 1.0, RATE, stiffness=1e-3), [note(0, 1, 60)]
    assert heights_db(fitted(wave, notes, 1e-3)[0])[11] == pytest.approx(-25.9, abs=1)
    assert heights_db(fitted(wave, notes)[0])[11] < -50


def test_partials_are_followed_along_a_slide():
    cents = np.linspace(-200, 200, 101)
    speed = 2 ** (np.interp(np.arange(RATE), np.arange(101) * 160, cents) / 1200)
    wave = np.sin(2 * np.pi * 880 * np.cumsum(speed) / RATE)
    (found,) = fitted(wave, [Note(0, 1, 880, 81, contour_cents=tuple(cents))])
    assert found.timbre.level_db == pytest.approx(-3, abs=0.3)
    assert found.timbre.envelope[2:38].max() <= 1


@pytest.mark.parametrize("interval", [4, 7, 12, 19])
@pytest.mark.parametrize("gain", [0.5, 2])
def test_notes_that_share_partials_keep_their_own_levels(interval, gain):
    low, high = from_rows([(0.1, 1.1, 50), (0.4, 1.1, 50 + interval, gain)])
    assert high.timbre.level_db - low.timbre.level_db == pytest.approx(20 * np.log10(gain), abs=2)


def test_velocity_follows_loudness_but_not_gain_or_offset():
    rows = [(k / 2, k / 2 + 0.4, 60, gain) for k, gain in enumerate([1, 1, 1 / 4, 1 / 16])]
    velocities = [n.velocity for n in from_rows(rows)]
    assert velocities == pytest.approx([100, 100, 50, 25], abs=1)
    assert [n.velocity for n in from_rows(rows, 1e-5)] == velocities
    assert [n.velocity for n in from_rows(rows, dc=0.3)] == velocities


def test_pieces_leave_no_seam(monkeypatch):
    whole = from_rows(CHORALE)
    monkeypatch.setattr(fit, "_CHUNK_FRAMES", 13)
    for a, b in zip(whole, from_rows(CHORALE), strict=True):
        assert from_steps(b.timbre.envelope) == pytest.approx(
            from_steps(a.timbre.envelope), abs=0.15
        )
        assert from_steps(b.timbre.filters) == pytest.approx(from_steps(a.timbre.filters), abs=0.1)


@pytest.mark.filterwarnings("error")
def test_notes_at_the_edges_of_what_can_be():
    notes = [note(0, 0, 60), note(0, 0.001, 0), note(0.05, 30, 127), note(20, 21, 60)]
    for sound in (np.zeros(1), np.random.default_rng(0).normal(size=RATE)):
        for found in fitted(sound, notes):
            assert np.isfinite(found.timbre.level_db) and 1 <= found.velocity <= 127
    assert fitted(np.zeros(9), []) == ()


def test_the_path_of_every_run_imports_nothing_heavy():
    code = "import sys, gpseg.commands.segment.command; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numba", "scipy", "matplotlib", "mir_eval"} & set(modules)
