"""The installed command: help, wrong calls, completion, ``config``, ``cache``, and a real batch."""

import json
import shutil
import subprocess
import sys

import click
import pytest
import soundfile
from click.testing import CliRunner

import gpseg
from gpseg.base.errors import ConfigError
from gpseg.cli.main import group
from gpseg.cli.values import choose_formats
from gpseg.commands.writing.formats import FORMATS
from gpseg.engine.catalogue import COMMANDS, METHODS
from gpseg.engine.configure import configure
from gpseg.io.config import presets, read_config
from tests.io.audio.encoded import encode
from tests.sounds import RATE, play


def invoke(*arguments, **environment):
    result = CliRunner().invoke(group, arguments, prog_name="gpseg", env=environment)
    assert result.exit_code == 0, result.exception
    return result.stdout


def test_help_and_version_import_nothing_heavy(gpseg_command):
    assert gpseg.__version__ in gpseg_command("--version").stdout
    command = [sys.executable, "-X", "importtime", "-m", "gpseg", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert all(name in done.stdout for name in COMMANDS)
    assert not {"numpy", "rich", "yaml"} & set(done.stderr.split())


@pytest.mark.parametrize("name", COMMANDS)
def test_each_commands_help_has_an_example(name):
    assert isinstance(group.get_command(click.Context(group), name), click.Command)
    assert f"gpseg {name} " in invoke(name, "-h").partition("Example")[2]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["segment-ploy"], "did you mean 'segment-poly'?"),
        (["my song.wav", "-c", "guitar"], "or `gpseg segment-mono 'my song.wav'`"),
        (["song.mid"], "try `gpseg export song.mid`"),
        (["--nope"], "(see `gpseg --help`)"),
        (["config", "show", "--for", "x"], "(see `gpseg config show --help`)"),
        (["config", "show", "--for", "trend", "--method", "x"], "only one, with no name"),
        (["config", "show", "gitar"], "did you mean 'guitar'?"),
    ],
)
def test_a_wrong_call_is_one_line_and_status_2(gpseg_command, arguments, cause):
    [line] = gpseg_command(*arguments, status=2).stderr.splitlines()
    assert line.endswith(cause)


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("gpseg seg", ["plain,segment-poly", "plain,segment-mono"]),
        ("gpseg segment-poly -c gui", ["plain,guitar"]),
        ("gpseg segment-poly -c ../", ["file,../"]),
        ("gpseg segment-poly -o x", ["dir,x"]),
        ("gpseg segment-poly --sch", ["plain,--scheduler"]),
    ],
)
def test_completion(typed, offered):
    word = str(typed.count(" "))
    output = invoke(_GPSEG_COMPLETE="bash_complete", COMP_WORDS=typed, COMP_CWORD=word)
    assert output.split() == offered


def test_formats():
    assert choose_formats(None, "mid,csv", FORMATS, False) == ("mid", "csv")
    assert choose_formats(None, "mid,csv", FORMATS, True) == ("csv",)
    assert choose_formats("CSV, .mid,json,csv,", "mid", FORMATS, False) == ("csv", "mid")
    for asked, to_stdout in ("midi", False), ("", False), ("mid", True), ("csv,json", True):
        with pytest.raises(ConfigError):
            choose_formats(asked, "mid", FORMATS, to_stdout)


def test_config_list():
    assert [line.split()[0] for line in invoke("config", "list").splitlines()] == list(presets())


@pytest.mark.parametrize("method", METHODS, ids=str)
def test_config_show_prints_a_file_that_means_the_same(tmp_path, method):
    shown = invoke("config", "show", "guitar", "--for", method.command, "--method", method.name)
    (tmp_path / "a.yaml").write_text(shown, "utf-8")
    assert configure(method, tmp_path / "a.yaml") == configure(method, "guitar")


@pytest.mark.parametrize("preset", presets())
def test_config_show_keeps_every_key_of_a_preset(preset):
    shown = {line.partition(":")[0] for line in invoke("config", "show", preset).splitlines()}
    assert {entry.key for entry in read_config(preset)} <= shown


def test_config_show_finds_the_command_of_a_method():
    shown = invoke("config", "show", "--method", "poisson")
    assert shown.startswith("# For gpseg segment-mono --method poisson\n")


def test_config_show_names_the_keys_that_the_method_asked_for_leaves_out(gpseg_command):
    assert invoke("config", "show").startswith("# For gpseg segment-poly --method notes\n")
    done = gpseg_command("config", "show", "voice", "--for", "segment-poly")
    assert "left out articulation, drift" in done.stderr


def test_a_folder_of_recordings_its_rerun_and_its_cache(gpseg_command, tmp_path, cache_folder):
    def transcribe(*options):
        done = gpseg_command("segment-poly", ".", "--json", *options, status=1)
        lines = {line["input"]: line for line in map(json.loads, done.stdout.splitlines())}
        assert "not an audio file" in lines.pop("./fake.mp3")["error"]
        assert set(lines) == {"./a.wav", "./live/a.m4a"}
        return lines.values()

    sound = play([(0.2, 0.7, 60), (0.8, 1.3, 67)])
    (tmp_path / "live").mkdir()
    (tmp_path / "fake.mp3").write_text("not sound")
    soundfile.write(tmp_path / "a.wav", sound, RATE)
    encode(tmp_path / "live/a.m4a", sound, RATE, "aac")
    assert all(line["computed"] and line["notes"] == 2 for line in transcribe("-j", "2"))
    out = tmp_path / "gpseg-out"
    clean, coded = (json.loads((out / name).read_text()) for name in ("a.json", "live/a.json"))
    for first, second in zip(clean["notes"], coded["notes"], strict=True):
        assert first["onset_s"] == pytest.approx(second["onset_s"], abs=0.012)
    assert all(line["status"] == "skipped" and line["reused"] for line in transcribe())
    table = (out / "a.csv").read_bytes()
    shutil.rmtree(out)
    assert all(line["status"] == "done" and not line["computed"] for line in transcribe())
    assert (out / "a.csv").read_bytes() == table

    count = len(list(cache_folder.iterdir()))
    assert f"folder: {cache_folder}\nholds: {count} entries" in invoke("cache", "info")
    assert f"removed {count} entries" in invoke("cache", "clear")
    assert not list(cache_folder.iterdir())
