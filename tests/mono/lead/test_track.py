import numpy as np
import pytest

from gpseg.dsp.sound import ArraySignal
from gpseg.mono.lead import track
from gpseg.mono.lead.screen import may_have_lead
from gpseg.mono.lead.waveform import accompaniment
from tests.mono import songs
from tests.mono.melodies import NOTHING, RATE
from tests.sounds import play


def follow(sound, *limits):
    return track.follow_lead(ArraySignal(sound, RATE), *limits)


def accuracy(lead):
    truth = songs.sung_pitch(np.arange(len(lead.pitch)) / 100)
    return np.mean(np.where(truth > 0, lead.voiced & (abs(lead.pitch - truth) < 0.5), ~lead.voiced))


@pytest.mark.parametrize("gain", [1, 1e-4])
def test_a_singer_is_followed_through_a_band_to_a_few_cents(gain):
    lead = follow(gain * songs.song())
    truth = songs.sung_pitch(np.arange(len(lead.pitch)) / 100)
    assert len(lead.pitch) == 801
    assert accuracy(lead) > 0.85
    assert np.median(abs(lead.pitch - truth)[truth > 0]) < 0.05
    assert not lead.voiced[360:460].any()


def test_the_joins_between_passages_lose_nothing(monkeypatch):
    monkeypatch.setattr(track, "_PASSAGE_FRAMES", 150)
    assert accuracy(follow(songs.song())) > 0.85


def test_the_lead_keeps_within_its_range():
    lead = follow(songs.song(), 55, 72)
    assert 54 < lead.pitch[lead.voiced].min() < lead.pitch[lead.voiced].max() < 73
    assert not follow(songs.song(), 21, 30)


def test_a_faint_line_in_an_interlude_is_not_the_lead():
    interlude = 0.05 * (0.5 * songs.voice(wavering=0.2) + songs.band())
    sound = np.concatenate([np.resize(part, 29 * RATE) for part in (songs.song(), interlude)])
    signal = ArraySignal(sound, RATE)
    strict, lax = (track.follow_lead(signal, least_odds=odds).voiced for odds in (1, -30))
    assert lax[3000:].mean() > 0.4
    assert not strict[3000:].any()
    assert strict[:2800].mean() > 0.5


def test_the_band_is_what_is_left_without_the_lead():
    signal = ArraySignal(songs.song(), RATE)
    left = np.concatenate(list(accompaniment(signal, track.follow_lead(signal))))
    assert np.var(left - 0.05 * songs.band()) < 0.2 * np.var(0.05 * songs.voice())
    rest = slice(round(3.9 * RATE), round(4.4 * RATE))
    np.testing.assert_allclose(left[rest], songs.song()[rest], atol=1e-6)


def chorale():
    rows = [(n, n + 1, p) for n in range(6) for p in songs.CHORDS[n % 4]]
    return play(rows, rate=RATE, decay=0)


def picking():
    pitches = [p for chord in songs.CHORDS * 2 for p in chord]
    return play([(n / 5, n / 5 + 0.7, p + 5) for n, p in enumerate(pitches)], rate=RATE)


@pytest.mark.parametrize("make", [songs.band, chorale, picking, *NOTHING.values()])
def test_chords_and_noise_have_no_lead(make):
    assert not follow(make())
    assert not may_have_lead(ArraySignal(make(), RATE))


def test_a_song_passes_the_screen():
    assert may_have_lead(ArraySignal(songs.song(), RATE))
