"""What the default and the trained method must make of the kinds of sound that users bring."""

import numpy as np
import pytest
import soxr

import gpseg
from gpseg.poly.notes import analysis
from tests.sounds import RATE, hz, play

pytestmark = pytest.mark.usefixtures("each_method")

SCALE = [60, 62, 64, 65, 67, 69, 71, 72]
PIECE = [(0.3 + 0.35 * n, 0.63 + 0.35 * n, pitch) for n, pitch in enumerate(SCALE)]
PIECE += [(0.3, 1.6, 45), (1.7, 3.0, 50), (3.2, 4.0, 55), (3.2, 4.0, 64), (3.2, 4.0, 70)]


def found(sound, rate=RATE, **keys):
    return gpseg.segment_poly(sound, rate, config=keys, cache=False)


def pitches(sound, rate=RATE, **keys):
    return sorted(note.pitch_midi for note in found(sound, rate, **keys).notes)


def errors(truth, notes):
    """Of each note's onset and offset, after checking that the pitches are the true ones."""
    truth = np.array(sorted(truth, key=lambda row: (row[2], row[0])))
    notes = sorted(notes, key=lambda note: (note.pitch_midi, note.onset_s))
    assert [note.pitch_midi for note in notes] == truth[:, 2].tolist()
    return np.array([(note.onset_s, note.offset_s) for note in notes]) - truth[:, :2]


def seconds(length):
    return np.arange(round(length * RATE)) / RATE


def coloured_noise(slope, length=4):
    white = np.fft.rfft(np.random.default_rng(1).normal(size=length * RATE))
    noise = np.fft.irfft(white / np.maximum(np.arange(len(white)), 20 * length) ** slope)
    return noise / noise.std()


def hum(mains_hz, length):
    return sum(np.sin(2 * np.pi * mains_hz * h * seconds(length)) / h for h in (1, 2, 3, 5))


@pytest.mark.parametrize("decay", [0, 3])
def test_clean_notes_are_on_time(decay):
    rng = np.random.default_rng(0)
    onsets = 0.2 + np.cumsum(rng.uniform(0.25, 0.6, 24))
    truth = [(at, at + 0.45, 48 + 7 * n % 31) for n, at in enumerate(onsets)]
    late = errors(truth, found(play(truth, decay=decay)).notes)
    assert np.median(abs(late[:, 0])) < 0.010
    assert np.median(abs(late[:, 1])) < 0.030


@pytest.mark.parametrize(
    ("truth", "timbre"),
    [
        pytest.param([(0, 1, 60)], {}, id="first sample"),
        pytest.param([(0.3, 1.5, 28)], {}, id="E1"),
        pytest.param([(0.3, 1, 96)], {}, id="C7"),
        pytest.param(
            [(0.3 + 0.06 * n, 0.36 + 0.06 * n, p) for n, p in enumerate(SCALE)], {}, id="60 ms"
        ),
        pytest.param(
            [(0.3 + n / 4, 0.55 + n / 4, 60) for n in range(8)], {"decay": 4}, id="strikes"
        ),
        pytest.param(
            [(0.3 + n / 4, 0.52 + n / 4, 60) for n in range(8)], {"decay": 0}, id="tongued"
        ),
        pytest.param([(0.3 + n / 9, 0.41 + n / 9, 69 + n % 2) for n in range(10)], {}, id="trill"),
        pytest.param([(0.3, 1.5, 52)], {"slope": 0.3}, id="bright"),
        pytest.param([(0.3, 1.5, 69)], {"slope": 20}, id="sine"),
        pytest.param([(0.3, 1.5, 43)], {"slope": 20}, id="low sine"),
        pytest.param([(0.3, 1.5, p) for p in (60, 64, 67)], {"slope": 20}, id="chord of sines"),
        pytest.param([(0.3, 1.5, 57), (0.3, 1.5, 69)], {}, id="octave"),
    ],
)
def test_awkward_notes(truth, timbre):
    assert abs(errors(truth, found(play(truth, **timbre)).notes)[:, 0]).max() < 0.05


@pytest.mark.parametrize("cents", [30, 60, 100])
def test_vibrato_is_one_note_at_its_centre(cents):
    t = seconds(2)
    phase = 2 * np.pi * np.cumsum(440 * 2 ** (cents / 1200 * np.sin(2 * np.pi * 5.5 * t))) / RATE
    sound = sum(np.sin(h * phase) / h for h in range(1, 9)) * np.minimum(t, t[::-1]).clip(0, 0.01)
    (note,) = found(np.pad(sound, RATE // 3)).notes
    assert note.pitch_midi == 69
    assert note.frequency_hz == pytest.approx(440, rel=0.015)
    assert note.offset_s - note.onset_s == pytest.approx(2, abs=0.15)


@pytest.mark.parametrize(
    "spoil",
    [
        pytest.param(lambda x: x * 1e-5, id="quiet"),
        pytest.param(lambda x: np.clip(3 * x, -0.5, 0.5), id="clipped"),
        pytest.param(lambda x: x + 0.4, id="offset"),
        pytest.param(lambda x: x + 0.01 * hum(50, len(x) / RATE), id="hum at 50 Hz"),
        pytest.param(lambda x: x + 0.01 * hum(60, len(x) / RATE), id="hum at 60 Hz"),
        pytest.param(lambda x: x + 0.003 * coloured_noise(0, 5)[: len(x)], id="hiss"),
        pytest.param(lambda x: np.pad(x, (0, 40 * RATE)), id="long silence"),
        pytest.param(lambda x: x / 10 + (np.arange(len(x)) == 3 * RATE // 2), id="click"),
    ],
)
def test_a_spoilt_recording_has_the_same_notes(spoil):
    assert abs(errors(PIECE, found(spoil(play(PIECE))).notes)[:, 0]).max() < 0.05


@pytest.mark.parametrize("rate", [8000, 192000])
def test_any_rate_has_the_same_notes(rate):
    notes = found(soxr.resample(play(PIECE), RATE, rate), rate).notes
    assert abs(errors(PIECE, notes)[:, 0]).max() < 0.03


@pytest.mark.parametrize(
    "make",
    [
        pytest.param(lambda: np.zeros(RATE), id="silence"),
        pytest.param(lambda: np.ones(1), id="one sample"),
        pytest.param(lambda: np.sin(2 * np.pi * 440 * seconds(0.01)), id="10 ms"),
        pytest.param(lambda: coloured_noise(0), id="white"),
        pytest.param(lambda: coloured_noise(1), id="brown"),
        pytest.param(lambda: coloured_noise(0.5) * np.exp(-12 * (seconds(4) % 0.5)), id="bursts"),
        pytest.param(lambda: hum(50, 4), id="hum"),
    ],
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_no_music_has_no_notes(make):
    assert pitches(make()) == []


@pytest.mark.parametrize(("tuning_hz", "semitones"), [(415, -1), (432, 0), (446, 0)])
def test_other_tunings_keep_their_semitones_and_true_frequencies(tuning_hz, semitones):
    result = found(play(PIECE, tuning_hz=tuning_hz))
    errors([(a, b, pitch + semitones) for a, b, pitch in PIECE], result.notes)
    assert result.tuning_hz == pytest.approx(tuning_hz * 2 ** (-semitones / 12), abs=1)
    for note in result.notes:
        assert note.frequency_hz == pytest.approx(
            hz(note.pitch_midi - semitones, tuning_hz), rel=3e-3
        )


def test_a_given_tuning_names_the_notes():
    errors(PIECE, found(play(PIECE, tuning_hz=415), tuning=415).notes)


def test_each_frequency_is_measured():
    truth = [(0.3, 0.9, 57), (1, 1.6, 64.2), (1.7, 2.3, 71.85)]
    measured = [note.frequency_hz for note in found(play(truth), tuning=440).notes]
    assert measured == pytest.approx([hz(pitch) for _, _, pitch in truth], rel=2e-3)


@pytest.mark.parametrize("stiffness", [0, 3e-4])
def test_stiffness_is_found(stiffness):
    notes = [(0.2 + 0.5 * n, 0.7 + 0.5 * n, pitch) for n, pitch in enumerate((58, 60, 62, 61))]
    assert found(play(notes, slope=0.7, stiffness=stiffness)).stiffness == stiffness


@pytest.mark.parametrize("chunk_frames", [110, 170])
def test_chunks_leave_no_seam(monkeypatch, chunk_frames):
    truth = [(0.2 + 0.23 * n, 0.42 + 0.23 * n, SCALE[n % 8]) for n in range(40)] + [(0.5, 9, 45)]
    monkeypatch.setattr(analysis, "CHUNK_FRAMES", chunk_frames)
    assert abs(errors(truth, found(play(truth, decay=0.05)).notes)).max() < 0.06


def test_an_excerpt_keeps_the_times_of_the_whole():
    notes = gpseg.segment_poly(play(PIECE), RATE, start=3.15, end=3.8, cache=False).notes
    assert abs(errors([(3.2, 3.8, pitch) for pitch in (55, 64, 70)], notes)).max() < 0.03
