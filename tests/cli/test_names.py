"""Files' names as other systems spell them."""

import os
import sys

import pytest
import soundfile

from gpseg.cli.main import expand_wildcards
from gpseg.io.text import legible
from tests.sounds import RATE, play


@pytest.mark.skipif(sys.platform != "linux", reason="other systems' names are always Unicode")
def test_a_name_that_is_not_utf8(gpseg_command, tmp_path):
    name = os.fsdecode(b"caf\xe9.wav")
    soundfile.write(os.fsencode(tmp_path / name), play([(0.1, 0.5, 60)]), RATE)
    assert legible(name) == "café.wav"
    assert "1 note" in gpseg_command("segment-poly", name).stderr
    assert (tmp_path / "gpseg-out" / name).with_suffix(".compare.wav").exists()


def test_wildcards_are_expanded_as_a_unix_shell_would(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("b.wav", "a1.wav", "a[1].wav", ".hidden.wav"):
        (tmp_path / name).touch()
    assert expand_wildcards("*.wav") == ["a1.wav", "a[1].wav", "b.wav"]
    assert expand_wildcards("a[1].wav") == expand_wildcards("a[1].*") == ["a[1].wav"]
    assert expand_wildcards("*.mp3") == ["*.mp3"]
