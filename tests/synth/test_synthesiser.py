import numpy as np
import pytest

from gpseg.models.templates import Template
from gpseg.synth import synthesiser as render
from gpseg.synth.partials import RATE
from tests.transcriptions import fitted, note


def played(notes, start_s=0.0, end_s=2.0, stiffness=0.0, seed=0, **template):
    synthesiser = render.Synthesiser(Template(**template), stiffness, seed)
    return np.concatenate(list(synthesiser.play(notes, start_s, end_s)))


def spectrum(sound):
    """At each whole number of Hz."""
    return np.abs(np.fft.rfft(sound[:RATE] * np.hanning(RATE)))


def test_pieces_and_excerpts_leave_no_seam(tmp_path, monkeypatch):
    bent = note(0.3, 1.7, 70, contour_cents=tuple(150 * np.sin(np.arange(100) / 5)))
    notes = [*fitted(tmp_path / "x.wav")[0].notes, bent]
    whole = played(notes)
    monkeypatch.setattr(render, "_CHUNK_SAMPLES", 2001)
    assert np.allclose(played(notes), whole, atol=1e-5)
    assert np.allclose(played(notes, 0.7), whole[14000:], atol=1e-5)


def test_the_seed_decides_the_sound():
    notes = [note(0, 1, 60)]
    assert np.array_equal(played(notes, seed=3), played(notes, seed=3))
    assert not np.allclose(played(notes, seed=3), played(notes, seed=4), atol=1e-3)


@pytest.mark.parametrize("name", ["white", "brownian", "odd"])
def test_a_plain_note_has_the_templates_heights(name):
    heights = spectrum(played([note(0, 2, 57)], name=name, alpha=1e8))[220 * np.arange(1, 20)] ** 2
    expected = Template(name, 1e8).partial_power(np.arange(1, 20), 220)
    assert heights / heights[0] == pytest.approx(expected / expected[0], rel=0.07, abs=1e-4)


def test_stiffness_stretches_the_partials():
    heights = spectrum(played([note(0, 2, 60)], stiffness=1e-3, alpha=1e8))
    assert 2600 + heights[2600:2850].argmax() == round(2616.26 * np.sqrt(1.1 / 1.001))


def test_a_contour_is_followed_from_the_onset():
    slide = note(0.5, 1.5, 118, contour_cents=tuple(np.linspace(-300, 0, 101)))
    sound = played([slide], alpha=1e9)
    assert not sound[:10000].any() and sound[10010:10020].any()
    for at_s, cents in ((0.7, -240), (1.3, -60)):
        window = sound[round(at_s * RATE) - 200 :][:400] * np.hanning(400)
        peak_hz = np.abs(np.fft.rfft(window, RATE)).argmax()
        assert peak_hz == pytest.approx(slide.frequency_hz * 2 ** (cents / 1200), rel=1e-3)


def test_there_are_no_pops(tmp_path):
    """The notes have 15 partials, below 2.5 kHz, so a step would be all that lay above 4 kHz."""
    rows = [(0.1, 0.5, 45), (0.5, 0.9, 50, 0.1), (0.9, 1.3, 45), (1.5, 1.56, 48)]
    sound = played(fitted(tmp_path / "x.wav", rows)[0].notes)
    high = np.fft.irfft(np.fft.rfft(sound) * (np.fft.rfftfreq(len(sound), 1 / RATE) > 4000))
    assert np.abs(high).max() < 2e-3 * np.abs(sound).max()


@pytest.mark.parametrize("seed", range(4))
def test_the_powers_of_coinciding_notes_add_whatever_their_phases(seed):
    def power(*notes):
        return np.mean(played(notes, seed=seed, alpha=1e9) ** 2)

    loud, soft = note(0, 1, 118, velocity=100), note(0, 1, 118, velocity=60)
    assert power(loud, soft) == pytest.approx(power(loud) + power(soft), rel=0.01)


def test_half_the_velocity_is_a_quarter_of_the_amplitude():
    soft, loud = (played([note(0, 1, 60, velocity=v)]).std() for v in (50, 100))
    assert loud / soft == pytest.approx(4, rel=1e-3)


def test_notes_sound_in_a_batch_as_they_do_one_at_a_time(tmp_path, monkeypatch):
    rows = [(0.1, 0.5, 45), (0.2, 0.55, 64), (0.5, 0.95, 50, 0.1), (0.9, 1.3, 81), (1.5, 1.56, 48)]
    plain = [note(0.1, 0.5, 60), note(0.3, 0.8, 72, velocity=40), note(1, 1.4, 127)]
    notes = [*fitted(tmp_path / "x.wav", rows)[0].notes, *plain]
    together = played(notes, stiffness=1e-4)
    monkeypatch.setattr(render, "_BATCH_HOPS", 1)
    assert np.allclose(played(notes, stiffness=1e-4), together, atol=1e-5)
