"""Where bars begin, and what in the notes and in the sound tells it."""

import csv

import mido
import numpy as np
import pytest

import gpseg
from tests.pieces import accompaniment, performed
from tests.sounds import hz

RATE, BEATS = 16_000, 48
CLOCK = np.arange((BEATS + 2) * RATE // 2) / RATE * 2 - 1  # in beats, which begin at 0.5 s
EVEN_NOTES = [(beat, 0.9, 84) for beat in range(BEATS)]  # they say nothing of the bars
HARMONIES = [(36, 60, 64, 67), (38, 62, 65, 69), (43, 59, 62, 67), (45, 61, 64, 69)]


@pytest.fixture
def beats_of(tmp_path):
    """Gives the times of the beats that `gpseg.export` finds, and their places in the bar."""

    def find(notes, **options):
        gpseg.export(notes, tmp_path / "x.beats.csv", **options)
        rows = list(csv.DictReader((tmp_path / "x.beats.csv").read_text().splitlines()))
        return np.array([(float(row["time_s"]), int(row["beat"])) for row in rows]).T

    return find


def sine(pitch):
    return np.sin(np.pi * hz(pitch) * CLOCK)


def strokes(every, first, decay):
    """An envelope that is struck every so many beats from the ``first``."""
    return np.exp(-((CLOCK - first) % every) / decay) * (CLOCK >= 0)


def kit(kick):
    """A kick on every second beat from beat ``kick``, a snare between, and a hi-hat on quavers."""
    noise = np.random.default_rng(0).standard_normal(len(CLOCK))
    hihat = 0.05 * np.diff(noise, prepend=0) * strokes(0.5, 0, 0.02)
    return (
        0.5 * sine(35) * strokes(2, kick, 0.12) + 0.2 * noise * strokes(2, kick + 1, 0.08) + hihat
    )


def pad(first):
    """Chords that fade into one another, with no attack, every four beats from the ``first``."""
    sound = np.zeros(len(CLOCK))
    for number, chord in enumerate(HARMONIES):
        envelope = np.interp(
            CLOCK - first - 4 * number, (-0.4, 0, 3.6, 4), (0, 1, 0.7, 0), period=16
        )
        sound += envelope * sum(map(sine, chord))
    return 0.05 * sound * np.clip(CLOCK + 1, 0, 1)


def test_a_change_of_metre_is_followed(beats_of):
    waltz = [(64 + start, length, pitch) for start, length, pitch in accompaniment(16, beats=3)]
    _, places = beats_of(performed(accompaniment(16) + waltz, jitter_s=0.008))
    assert places[:112].tolist() == [1, 2, 3, 4] * 16 + [1, 2, 3] * 16


def test_a_song_may_have_one_short_bar(beats_of):
    rest = [(50 + start, length, pitch) for start, length, pitch in accompaniment(12, tonic=62)]
    short = [(48 + start, length, pitch) for start, length, pitch in accompaniment(1, 2, tonic=57)]
    _, places = beats_of(performed(accompaniment(12) + short + rest, jitter_s=0.008))
    assert places[:98].tolist() == [1, 2, 3, 4] * 12 + [1, 2] + [1, 2, 3, 4] * 12


def test_drums_alone_have_a_beat():
    beats = gpseg.segment_poly(kit(0), RATE, beats=True).beats
    assert beats.is_clear
    assert beats.times_s[:BEATS] == pytest.approx(0.5 + np.arange(BEATS) / 2, abs=0.02)


def test_a_click_alone_has_a_beat():
    beats = gpseg.segment_poly(sine(95) * strokes(1.3, 0, 0.01), RATE, beats=True).beats
    assert beats.is_clear
    assert beats.times_s == pytest.approx(0.5 + 0.65 * np.arange(38), abs=0.02)


def test_chords_that_are_held_over_a_drum_beat_get_no_fermata(beats_of):
    rows = [(at, 3 * length, pitch) for at, length, pitch in accompaniment() if at % 16 < 13]
    times_s, _ = beats_of(performed(rows, jitter_s=0.008), original=kit(0), rate=RATE)
    assert np.diff(times_s) == pytest.approx(0.5, abs=0.001)


@pytest.mark.parametrize("period_s", [0.4, 0.55])
def test_the_beat_carries_on_through_half_a_minute_of_off_beats(beats_of, period_s):
    rows = [row for row in accompaniment(44) if not 56 <= row[0] < 120 or row[0] % 1]
    times_s, _ = beats_of(performed(rows, lambda beat: 0.5 + period_s * beat, jitter_s=0.008))
    assert times_s[:176] == pytest.approx(0.5 + period_s * np.arange(176), abs=0.05)


@pytest.mark.parametrize("kick", [0, 1])
def test_bars_begin_on_the_kick_and_not_on_the_snare(beats_of, kick):
    times_s, places = beats_of(performed(EVEN_NOTES), original=kit(kick), rate=RATE)
    assert {*np.rint(2 * times_s[places == 1] - 1) % 2} == {kick}


@pytest.mark.parametrize("start_s", [0, 1.2])
@pytest.mark.parametrize("first", [1, 3])
def test_a_harmony_that_is_only_in_the_sound_tells_which_kick_is_first(beats_of, first, start_s):
    notes, sound = performed(EVEN_NOTES), kit(1) + pad(first)
    times_s, places = beats_of(notes, original=sound, rate=RATE, start=start_s)
    assert {*np.rint(2 * times_s[places == 1] - 1) % 4} == {first}


def test_the_midi_file_of_music_that_is_played_to_a_click_has_one_tempo(tmp_path):
    notes = performed(accompaniment(40), lambda beat: 0.4327 * beat, jitter_s=0.005)
    gpseg.export(notes[5:], tmp_path / "x.mid", tempo="auto")
    tempos = [
        60e6 / message.tempo
        for message in mido.MidiFile(tmp_path / "x.mid")
        if message.type == "set_tempo"
    ]
    assert tempos[-1] == pytest.approx(60 / 0.4327, abs=0.02)
    assert len(tempos) <= 2  # the first beat may be stretched, to begin with the recording
