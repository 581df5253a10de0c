import json

import numpy as np
import pytest
import soundfile

import gpseg
from gpseg import ConfigError, GpsegWarning, InputError
from gpseg.commands.inpaint.command import InpaintTask, inpaint
from gpseg.restore.settings import InpaintSettings
from tests.sounds import hz, play

RATE = 8000
CHORD = play([(0, 1, 52), (0.1, 1, 59), (0.2, 1, 68)], 0.9, RATE)


def snr_db(truth, result):
    return 10 * np.log10(np.sum(truth**2) / np.sum((truth - result) ** 2))


def test_gaps_are_filled_wherever_they_are_and_nothing_else_changes():
    gaps = [(0.5, 0.52), (0.51, 0.53), (0.56, 0.5601), (0.89, 0.95)]
    missing = np.isin(np.arange(len(CHORD)), np.r_[4000:4240, 4480, 7120:7200])
    broken = np.where(missing, 0.9, CHORD)
    result = inpaint(broken, RATE, gaps=gaps)
    assert result.gaps == ((0.5, 0.53), (0.56, 0.560125), (0.89, 0.9))
    assert np.array_equal(result.samples[~missing], CHORD[~missing])
    assert snr_db(CHORD[missing], result.samples[missing]) > 25
    assert broken[4000] == 0.9


def test_an_excerpt_takes_the_times_of_the_whole_file():
    result = inpaint(np.where(np.arange(7200) // 80 == 50, 0, CHORD), RATE, auto=True, start=0.3)
    assert result.gaps == ((0.5, 0.51),)
    assert snr_db(CHORD[4000:4080], result.samples[1600:1680]) > 25


def test_a_long_gap_gets_a_warning_and_a_fill_no_louder_than_the_sound():
    with pytest.warns(GpsegWarning, match="fade"):
        result = inpaint(CHORD, RATE, gaps=[(0.4, 0.7)]).samples
    assert snr_db(CHORD[3200:3400], result[3200:3400]) > 10
    assert np.abs(result).max() <= 0.55


@pytest.mark.parametrize("length", [2, 5, 80])
def test_a_scrap_of_sound_is_filled(length):
    result = inpaint(CHORD[3000:][:length], RATE, gaps=[(0, 1 / RATE)]).samples
    assert len(result) == length
    assert np.abs(result).max() < 1


@pytest.mark.parametrize(
    ("gaps", "error", "words"),
    [
        ([], ConfigError, "nothing to fill"),
        ([(0.5, 0.4)], ConfigError, "end after"),
        ([(np.nan, 1)], ConfigError, "start at 0"),
        ((0.4, 0.5), ConfigError, "pairs"),
        ([(0, 30)], ConfigError, "limit of 2 s"),
        ([(5, 5.02)], InputError, "0 to 0.9 s"),
        ([(0, 1)], InputError, "no sound"),
    ],
)
def test_wrong_gaps_are_explained(gaps, error, words):
    with pytest.raises(error, match=words):
        inpaint(CHORD, RATE, gaps=gaps)


@pytest.mark.parametrize(
    "subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW"]
)
def test_every_sample_format_is_written_back_exactly(subtype, tmp_path):
    noise = np.append(np.random.default_rng(0).uniform(-1, 1, 2000), [-1, 1])
    soundfile.write(tmp_path / "in.wav", noise, RATE, subtype)
    report = InpaintTask(InpaintSettings(), (), auto=True).run(tmp_path / "in.wav")
    report.writers[".inpainted.wav"](tmp_path / "out.wav")
    assert np.array_equal(*(soundfile.read(tmp_path / name)[0] for name in ("in.wav", "out.wav")))


def test_the_command_mends_one_channel_of_a_stereo_file(gpseg_command, tmp_path):
    tone = play([(0, 0.8, 57), (0, 0.8, 64)], 0.7, 44_100)
    broken = np.column_stack([tone, tone])
    broken[13_230:14_112, 1] = 0
    soundfile.write(tmp_path / "take.wav", broken, 44_100, "PCM_24")
    done = gpseg_command("inpaint", "take.wav", "--auto", "-f", "wav,png", "-o", ".")
    assert "filled 1 gap (20.0 ms) at 0.300 s" in done.stderr
    before, after = (soundfile.read(tmp_path / f"take{s}.wav")[0] for s in ("", ".inpainted"))
    assert snr_db(tone[13_230:14_112], after[13_230:14_112, 1]) > 30
    after[13_230:14_112, 1] = 0
    assert np.array_equal(before, after)
    record = json.loads((tmp_path / "take.inpainted.json").read_text())
    assert record["gaps"] == [{"start_s": 0.3, "end_s": 0.32, "channels": [1]}]
    assert (tmp_path / "take.inpainted.png").read_bytes().startswith(b"\x89PNG")


def test_the_command_explains_a_gap_that_it_cannot_read(gpseg_command):
    assert "START:END" in gpseg_command("inpaint", "take.wav", "--gap", "1,2", status=2).stderr


def test_refine_pitch_measures_what_a_grid_of_periods_cannot():
    sound = play([(0.1, 0.6, 72.3)], rate=16_000)
    notes = gpseg.segment_mono(sound, 16_000, method="poisson", refine_pitch=True).notes
    longest = max(notes, key=lambda note: note.offset_s - note.onset_s)
    assert longest.frequency_hz == pytest.approx(hz(72.3), rel=1e-3)


@pytest.mark.parametrize(("onset_s", "most"), [(0.52, 2.0), (0.53, 0.1)])
def test_an_attack_out_of_silence_does_not_ring_in_the_gap_before_it(onset_s, most):
    time_s = np.arange(RATE) / RATE
    sound = np.sin(2000 * time_s) * (time_s > onset_s)
    assert np.abs(inpaint(sound, RATE, gaps=[(0.5, 0.52)]).samples[4000:4160]).max() < most
