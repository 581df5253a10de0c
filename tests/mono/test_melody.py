import subprocess
import sys

import numpy as np
import pytest
import soundfile

import gpseg
from gpseg.base.errors import GpsegWarning
from gpseg.dsp.sound import ArraySignal
from gpseg.mono.lead.notes import lead_notes
from gpseg.mono.lead.track import follow_lead
from gpseg.mono.notes.decode import decode
from gpseg.mono.notes.follow import follow
from tests.mono import songs
from tests.mono.melodies import RATE, noise, run_in_a_hall, run_of, seconds, sing, through
from tests.sounds import hz, play

pytestmark = pytest.mark.filterwarnings("error::gpseg.base.errors.GpsegWarning")


def pitches(sound, **keys):
    return [note.pitch_midi for note in gpseg.segment_mono(sound, RATE, overrides=keys).notes]


def test_a_song_gives_the_singers_notes():
    signal = ArraySignal(songs.song(), RATE)
    for notes in (
        gpseg.segment_mono(songs.song(), RATE).notes,
        lead_notes(signal, follow_lead(signal)),
    ):
        assert [note.pitch_midi for note in notes] == [row[2] for row in songs.SUNG]
        onsets_s = [note.onset_s for note in notes]
        errors_s = np.abs(np.subtract(onsets_s, [row[0] for row in songs.SUNG]))
        assert np.median(errors_s) < 0.02
        assert errors_s.max() < 0.12


def test_a_song_through_segment_poly_needs_no_slow_import(tmp_path):
    soundfile.write(path := tmp_path / "song.wav", songs.song(), RATE)
    code = "import sys, gpseg; gpseg.segment_poly(sys.argv[1]); print(*sys.modules)"
    modules = set(subprocess.check_output([sys.executable, "-c", code, path], text=True).split())
    assert {"gpseg.mono.lead.notes", "gpseg.mono.lead.waveform"} <= modules
    assert not {"numba", "scipy"} & modules


def test_a_band_alone_gives_no_lead_notes_and_a_warning():
    assert not follow_lead(ArraySignal(songs.band(), RATE))
    with pytest.warns(GpsegWarning, match="segment-poly"):
        pitches(songs.band())


def test_quick_legato_in_a_hall_keeps_its_notes():
    sound, played = run_in_a_hall()
    assert pitches(sound) == played


def test_bells_that_ring_on_keep_their_pitches():
    played = [79, 81, 83, 84, 86, 88, 86, 83]
    rows = [(0.2 + 0.4 * n, 4.2, pitch) for n, pitch in enumerate(played)]
    assert pitches(play(rows, rate=RATE, decay=2.5, slope=4)) == played


def test_the_default_range_holds_a_five_string_bass():
    sound, played = run_of([23, 26, 24, 28], 0.5, 0.05)
    assert pitches(sound) == played


def test_notes_outside_the_range_are_counted():
    sound, _ = run_of([40, 60, 43, 62, 90], 0.5, 0.05)
    with pytest.warns(GpsegWarning) as caught:
        pitches(sound, lowest="C3", highest="C6")
    assert [str(warning.message) for warning in caught] == [
        "left out 2 notes below lowest (C3): use --set lowest=E2",
        "left out 1 note above highest (C6): use --set highest=F#6",
    ]


def test_a_passage_with_no_notes_is_named_in_the_files_time():
    sound = play([(3, 5, 60)], 6, RATE, decay=0)
    with pytest.warns(GpsegWarning, match=r"no notes at 3\.\d to [45]\.\d s"):
        gpseg.segment_mono(sound, RATE, overrides={"c2": 1e6}, start=1)


@pytest.mark.parametrize("beep_hz", [880, 1500])
def test_a_metronome_splits_no_note(beep_hz):
    sound, played = run_of([60, 64], 1.2, 0.05, decay=0)
    times_s = seconds(len(sound) / RATE)
    beeps = np.sin(2 * np.pi * beep_hz * times_s) * (abs(times_s % 0.6 - 0.5) < 0.015)
    assert pitches(sound + 0.3 * beeps * (times_s < 2.5)) == played


def decoded(sound):
    return decode(follow(ArraySignal(sound, RATE), 36, 88), 80, 90, "sung", None)


def test_speech_makes_no_notes_but_keeps_its_pitch():
    rng = np.random.default_rng(0)
    starts, moves = rng.uniform(46, 52, 12), rng.choice([-2, -1.4, 1.4, 2], 12)
    syllables = [
        through((0, a), (0.2, a + b))[2800:-2800] for a, b in zip(starts, moves, strict=True)
    ]
    found = decoded(np.concatenate(syllables))
    assert not found.notes
    assert "speech" in found.remarks[0]
    assert np.mean(found.details["f0_hz"] > 0) > 0.7


def test_applause_makes_no_notes():
    claps = np.random.default_rng(0).random(3 * RATE) < 60 / RATE
    assert not pitches(
        0.1 * noise(3, 0.3) * np.convolve(claps, np.exp(-np.arange(600) / 100), "same")
    )


def test_a_slide_too_quick_to_be_a_note_is_in_the_f0():
    found = decoded(sing(55 + 50 * seconds(0.3)))
    assert not found.notes
    assert found.details["f0_hz"][35] == pytest.approx(hz(62.5), rel=0.02)
