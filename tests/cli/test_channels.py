"""``--channel``, ``--name``, and times as a player shows them."""

import json
from pathlib import Path

import numpy as np
import pytest
import soundfile
from click.testing import CliRunner

import gpseg
from gpseg.cli.inpaint import _parse_gap
from gpseg.cli.main import group
from gpseg.io.audio.recording import Recording
from tests.sounds import RATE, play
from tests.transcriptions import note

STEREO = np.column_stack([play([(0.1, 0.7, 50)]), play([(0.1, 0.7, 57)])])


@pytest.fixture(autouse=True)
def _duet(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("duet.wav", STEREO, RATE, "DOUBLE")
    soundfile.write("right.wav", STEREO[:, 1], RATE, "DOUBLE")


def invoke(*arguments):
    result = CliRunner().invoke(group, arguments)
    assert result.exit_code == 0, (result.exception, result.output)
    return result.stdout


def test_a_chosen_channel_is_a_recording_of_its_own():
    left, right, both = (Recording("duet.wav", channel=channel) for channel in (1, 2, None))
    assert len({left.identity, right.identity, both.identity}) == 3
    assert np.array_equal(np.concatenate(list(right.blocks("float64"))), STEREO[:, 1:])
    source = right.source(right.length)
    assert (source.channels, source.channel) == (1, 2)
    with pytest.raises(gpseg.InputError, match="has 2 channels, so no channel 3"):
        Recording("duet.wav", channel=3)
    with pytest.raises(gpseg.ConfigError, match="from 1"):
        Recording(STEREO, RATE, channel=0)


@pytest.mark.parametrize("command", ["segment-poly", "segment-mono", "fit-formants"])
def test_a_channel_gives_what_it_would_as_a_file(command):
    def table(*arguments):
        return invoke(command, *arguments, "--end", "0:00.8", "-o", "-")

    assert (
        table("duet.wav", "--channel", "2")
        == table("right.wav")
        != table("duet.wav", "--channel", "1")
    )


def test_a_result_remembers_its_channel():
    gpseg.segment_mono("duet.wav", channel=2).save("a.json")
    gpseg.export("a.json", "a.compare.wav")
    for sound in (soundfile.read("a.compare.wav")[0], gpseg.resynth("a.json", compare=True)[0]):
        assert np.corrcoef(sound[:, 0], STEREO[:, 1])[0, 1] > 0.999


def test_stretch_gives_the_channel_alone():
    invoke("stretch", "duet.wav", "--channel", "2", "--time", "1.5")
    alone = gpseg.stretch(STEREO[:, 1], RATE, time=1.5).samples
    assert np.array_equal(gpseg.stretch(STEREO, RATE, time=1.5, channel=2).samples, alone)
    np.testing.assert_allclose(soundfile.read("gpseg-out/duet.stretched.wav")[0], alone, atol=1e-6)


def test_separate_takes_the_channel_apart_under_another_name():
    gpseg.save([note(0.1, 0.7, 57)], "duet.csv")
    invoke("separate", "duet.wav", "--notes", ".", "--channel", "2", "--name", "right")
    parts = [soundfile.read(path)[0] for path in Path("gpseg-out").glob("right.*.wav")]
    assert len(parts) == 2
    np.testing.assert_allclose(sum(parts), STEREO[:, 1], atol=1e-6)
    apart = gpseg.separate(STEREO, RATE, notes="duet.csv", channel=2)
    np.testing.assert_allclose(sum(apart.values()), STEREO[:, 1], atol=1e-6)


def test_a_name_is_that_of_the_one_file_made_from_many():
    invoke("fit-formants", "duet.wav", "right.wav", "--at", "0.4", "--combine", "--name", "all")
    invoke("tune", "duet.wav", "--channel", "2", "--name", "mine")
    made = {path.name for path in Path("gpseg-out").iterdir()}
    assert {"all.csv", "all.json", "duet.formants.csv", "mine.yaml"} <= made
    assert (
        Path("gpseg-out/mine.yaml").read_text().startswith(invoke("tune", "right.wav", "-o", "-"))
    )


def test_inpaint_repairs_one_channel_and_keeps_the_other(tmp_path):
    invoke("inpaint", "duet.wav", "--channel", "2", "--gap", "0:00.4-0:00.405")
    changed = soundfile.read("gpseg-out/duet.inpainted.wav")[0] != STEREO
    assert changed.any(axis=0).tolist() == [False, True]
    [gap] = json.loads((tmp_path / "gpseg-out/duet.inpainted.json").read_text())["gaps"]
    assert (gap["start_s"], gap["end_s"]) == pytest.approx((0.4, 0.405), abs=1e-4)
    with pytest.raises(gpseg.InputError, match="no channel 3"):
        gpseg.inpaint("duet.wav", auto=True, channel=3)


def test_gaps_as_people_type_them():
    for text in ("65:65.5", "1:05:1:05.5", "1:05-1:05.5", "65 - 1:05,5", "650e-1:65.5"):
        assert _parse_gap(text) == (65, 65.5)
    for text in ("65", "1:05:66", "1:5-1:6", ""):
        with pytest.raises(gpseg.ConfigError, match="START:END"):
            _parse_gap(text)
