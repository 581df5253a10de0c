import numpy as np
import pytest

from gpseg.music.notes import Note
from gpseg.restore.draft import draft
from gpseg.restore.fill import fill, uncertainty
from gpseg.restore.gaps import Gap, merged, passages, patched
from gpseg.restore.settings import InpaintSettings
from tests.sounds import hz, play

RATE = 8000
GAP = Gap(900, 1060, 0)
PASSAGE = passages([GAP], 900, 1960)[0]


def scene(rows, **timbre):
    """A passage that starts 0.1 s into the notes, with noise, and the notes timed from it."""
    sound = play(rows, 1.0, RATE, **timbre)[800:][:1960]
    sound += 1e-3 * np.random.default_rng(0).standard_normal(len(sound))
    return sound, [
        Note(on - 0.1, off - 0.1, hz(pitch), round(pitch)) for on, off, pitch, *_ in rows
    ]


def restored(sound, notes, **keys):
    samples, settings = sound[:, None].copy(), InpaintSettings(**keys)
    samples[GAP.start : GAP.stop] = 7
    [samples] = patched([samples], draft(samples, PASSAGE))
    [samples] = patched([samples], fill(samples, RATE, PASSAGE, notes, settings))
    return samples


def snr_db(sound, notes, **keys):
    error = restored(sound, notes, **keys)[:, 0] - sound
    return 10 * np.log10(np.sum(sound[GAP.start : GAP.stop] ** 2) / np.sum(error**2))


@pytest.mark.parametrize("mixture", [True, False])
def test_ecq_beats_ec_and_eq_on_a_decaying_chord(mixture):
    sound, notes = scene([(0, 1, 50), (0, 1, 57.2), (0, 1, 66)], decay=12)
    ecq, ec, eq = (snr_db(sound, notes, kernel=k, mixture=mixture) for k in ("ecq", "ec", "eq"))
    assert ecq > max(ec, eq, 15)


def test_a_change_window_keeps_the_next_note_out_of_the_gap():
    sound, notes = scene([(0, 1, 57, 0.1), (0.28, 1, 62)])
    assert snr_db(sound, notes) > max(snr_db(sound, []) + 3, 15)


def test_gain_and_offset_carry_through():
    sound, notes = scene([(0, 1, 57)])
    moved = restored(1e-6 * (sound + 3), notes) / 1e-6 - 3
    assert moved == pytest.approx(restored(sound, notes), abs=1e-3)


def test_silence_is_filled_with_silence():
    assert not restored(np.zeros(1960), []).any()


def test_the_deviation_is_the_size_of_the_error():
    sound = np.convolve(np.random.default_rng(2).standard_normal(1999), np.hanning(40), "valid")
    doubt = uncertainty(restored(sound, []), RATE, PASSAGE, [], InpaintSettings())
    errors = (doubt.samples - sound)[GAP.start : GAP.stop] / doubt.deviation
    assert 0.4 < errors.std() < 2.5
    assert doubt.deviation[0] < doubt.deviation[80] / 5


def test_gaps_merge_within_a_channel_and_near_ones_share_a_passage():
    gaps = merged([Gap(150, 300, 0), Gap(100, 200, 0), Gap(190, 210, 1), Gap(380, 390, 0)])
    assert gaps == [Gap(100, 300, 0), Gap(190, 210, 1), Gap(380, 390, 0)]
    first, second = passages(gaps, 120, 450)
    assert (first.start, first.stop, first.gaps) == (0, 420, tuple(gaps[:2]))
    assert (second.start, second.stop, second.gaps) == (260, 450, (gaps[2],))
    assert np.array_equal(np.flatnonzero(~second.observed(0)), np.r_[:40, 120:130])


@pytest.mark.parametrize("gap", [GAP, Gap(0, 100, 0), Gap(1900, 1960, 0)])
def test_the_draft_continues_sinusoids_from_either_side(gap):
    sound = np.sin(0.21 * np.arange(1960)) + 0.5 * np.cos(0.57 * np.arange(1960))
    sound += 1e-3 * np.random.default_rng(0).standard_normal(1960)
    [passage] = passages([gap], 1960, 1960)
    [patch] = draft(np.where(passage.observed(0), sound, 7)[:, None], passage)
    assert patch.samples == pytest.approx(sound[gap.start : gap.stop], abs=0.02)
