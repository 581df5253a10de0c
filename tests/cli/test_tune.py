import pytest
import soundfile
from click.testing import CliRunner

import gpseg
from gpseg.cli.main import group
from gpseg.cli.terminal import console
from tests.sounds import RATE, play

NOTES = [(0.2 + 0.22 * n, 0.4 + 0.22 * n, 50 + 5 * n % 23) for n in range(24)]


@pytest.fixture
def clip(tmp_path):
    soundfile.write(tmp_path / "clip.wav", play(NOTES), RATE)
    rows = "".join(f"{a},{b},{pitch}\n" for a, b, pitch in NOTES)
    (tmp_path / "clip.notes.csv").write_text(f"onset,offset,pitch\n{rows}")
    return tmp_path / "clip.wav"


@pytest.mark.parametrize("reference", [(), ("--reference", ".", "-j", "2")])
def test_the_written_config_mends_a_bad_start(gpseg_command, clip, reference):
    done = gpseg_command("tune", ".", "-c", "guitar", "--set", "c2=900", *reference)
    assert "changed c2 from 900" in done.stderr
    assert ("cross-validated: note F 1.000" in done.stderr) == bool(reference)
    result = gpseg.segment_poly(clip, config=clip.parent / "gpseg-out" / "tuned.yaml")
    assert gpseg.evaluate(clip.with_suffix(".notes.csv"), result).note_f > 0.95
    assert result.config["lowest"] == 33


def test_only_its_own_file_is_replaced(gpseg_command, clip):
    mine = clip.with_name("mine.yaml")
    gpseg_command("tune", clip, "-o", mine)
    gpseg_command("tune", clip, "-o", mine)
    edited = mine.read_text().replace("c1: 5", "c1: 6")
    mine.write_text(edited)
    assert "--force" in gpseg_command("tune", clip, "-o", mine, status=1).stderr
    gpseg_command("tune", clip, "-c", mine, "-o", mine, "--force", status=1)
    assert mine.read_text() == edited


def test_what_cannot_be_tuned_is_refused(clip):
    with pytest.raises(gpseg.ConfigError, match="only against --reference"):
        gpseg.tune(clip, method="binding")
    with pytest.raises(gpseg.InputError, match="needs at least 20"):
        gpseg.tune(clip, reference=clip.parent, end=2)
    soundfile.write(clip.with_name("silence.wav"), [0.0] * RATE, RATE)
    with pytest.raises(gpseg.InputError, match="no reference named silence"):
        gpseg.tune(clip.parent, reference=clip.parent)
    with pytest.raises(gpseg.InputError, match="no notes"):
        gpseg.tune(clip.with_name("silence.wav"))


@pytest.mark.parametrize("option", ["-o", "--reference"])
def test_an_empty_name_is_not_the_current_folder(gpseg_command, clip, option):
    assert "name is empty" in gpseg_command("tune", clip, option, "", status=2).stderr


@pytest.mark.parametrize("options", [(), ("-q",)])
def test_a_terminal_gets_a_bar_unless_quiet(clip, monkeypatch, options):
    asked = []
    monkeypatch.setattr(console, "_is_terminal", lambda: asked.append(True))
    assert CliRunner().invoke(group, ["tune", str(clip), "-o", "-", *options]).exit_code == 0
    assert bool(asked) != bool(options)
