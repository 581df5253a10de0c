"""The tune's stages, from a sound to notes."""

import numpy as np
import pytest

from gpseg.commands.segment.methods import tune
from gpseg.commands.segment.methods.lead import band_lead_stage, find_band_lead, lead_stage
from gpseg.commands.segment.methods.tune import tune_stage
from gpseg.dsp.sound import ArraySignal
from gpseg.dsp.tuning import Section
from gpseg.engine.stages import Product, Run
from gpseg.io.audio.recording import Recording
from gpseg.mono.tune import candidates
from gpseg.mono.tune.context import Backing
from gpseg.music.bars import Beats
from gpseg.music.chords import Chord
from tests.mono import songs
from tests.mono.melodies import NOTHING, RATE, noise, seconds
from tests.sounds import hz, play

PLAYED = [(0.5 + n / 2, 0.95 + n / 2, p) for n, p in enumerate([76, 79, 77, 77, 74, 71, 72] * 2)]
NO_ROWS = np.zeros((0, 4))


def tune_of(sound, rate=RATE, tuning_hz=440.0):
    with Run(Recording(sound, rate), use_cache=False) as run:
        lead = band_lead_stage(run, Product("a band", lambda: True))
        sections = Product("tuning", lambda: (Section(0.0, tuning_hz),))
        return tune_stage(run, lead, sections, Beats(), (), None).value


def assert_is(notes, rows):
    assert [note.pitch_midi for note in notes] == [row[2] for row in rows]
    errors_s = np.sort([abs(note.onset_s - row[0]) for note, row in zip(notes, rows, strict=True)])
    assert errors_s[-2] < 0.05
    assert errors_s[-1] < 0.13  # the band strikes the singer's first pitch 0.1 s before she does


def song():
    """The voice is 6 dB above the band."""
    return 0.05 * songs.voice() + 0.025 * songs.band()


def instrument():
    line = play(PLAYED, songs.LENGTH_S, RATE, decay=0.5)
    return line / line.std()


@pytest.mark.parametrize("gain", [1, 1e-4])
def test_a_singer_gives_her_notes_and_her_rests(gain):
    notes = tune_of(gain * song())
    assert_is(notes, songs.SUNG)
    assert [n.offset_s for n in notes] == pytest.approx([row[1] for row in songs.SUNG], abs=0.15)


def test_a_band_as_loud_as_the_singer_hides_none_of_her_notes_and_adds_at_most_one():
    notes = tune_of(songs.song())
    for onset_s, _, pitch in songs.SUNG:
        assert any(n.pitch_midi == pitch and abs(n.onset_s - onset_s) < 0.13 for n in notes)
    assert len(notes) <= len(songs.SUNG) + 1


def test_a_note_that_the_tracker_followed_has_its_measured_pitch():
    note = tune_of(song())[1]
    times_s = note.onset_s + np.arange(len(note.contour_cents)) / 100
    heard_hz = note.frequency_hz * 2 ** (np.array(note.contour_cents) / 1200)
    assert heard_hz[15:45] == pytest.approx(hz(songs.sung_pitch(times_s[15:45])), rel=0.01)


def test_an_instrument_may_take_the_tune():
    assert_is(tune_of(0.05 * (instrument() + songs.band())), PLAYED)


def test_the_tracker_follows_a_steady_instrument_in_a_band():
    signal = ArraySignal(0.05 * (instrument() + songs.band()), RATE)
    lead = find_band_lead(signal)
    middles = [round(50 * (onset_s + offset_s)) for onset_s, offset_s, _ in PLAYED]
    assert lead.voiced[middles].all()
    assert lead.pitch[middles] == pytest.approx([row[2] for row in PLAYED], abs=0.1)


def test_notes_are_named_under_the_tuning():
    speed = 2 ** (-0.45 / 12)
    notes = tune_of(song(), round(RATE * speed), 440 * speed)
    assert_is(notes, [(onset_s / speed, 0, pitch) for onset_s, _, pitch in songs.SUNG])


@pytest.mark.parametrize("right", [1, 0, -1])
def test_one_sound_in_two_channels_is_the_same_tune(right):
    assert_is(tune_of(np.outer(song(), [1, right])), songs.SUNG)


def test_the_joins_between_passages_lose_and_double_nothing(monkeypatch):
    monkeypatch.setattr(candidates, "_PASSAGE_FRAMES", 140)
    assert_is(tune_of(song()), songs.SUNG)


def drums():
    since_s = seconds(6) % 0.5
    kicks = np.sin(2 * np.pi * (50 * since_s - 3 * np.exp(-since_s / 0.03))) * np.exp(
        -since_s / 0.1
    )
    return 0.2 * kicks + noise(6, 0.1) * np.exp(-((seconds(6) + 0.25) % 0.5) / 0.05)


@pytest.mark.parametrize("make", [drums, *NOTHING.values()])
def test_drums_and_noise_have_no_tune(make):
    assert tune_of(make()) == ()


def test_an_excerpt_hears_the_music_of_its_own_time(monkeypatch):
    given = []
    monkeypatch.setattr(tune, "choose", lambda _, backing, __: given.append(backing) or NO_ROWS)
    with Run(Recording(song(), RATE, 2.0, 4.0), use_cache=False) as run:
        sections = Product("tuning", lambda: (Section(0.0, 440.0),))
        music = Beats((2.5, 3.0), (1, 2)), [Chord(2.0, 3.5, 0)], None
        assert tune_stage(run, lead_stage(run), sections, *music).value == ()
    assert given == [Backing((0.5, 1.0), (Chord(0.0, 1.5, 0),))]
