import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import gpseg
from gpseg.io.read_only import make_room_for_kernels, private_folder

KERNEL = "import numba\n\n@numba.njit(cache=True)\ndef one():\n    return 1\n"


@pytest.mark.parametrize("first", ["gpseg", "numba"])
def test_a_kernel_runs_where_neither_the_install_nor_the_home_can_be_written(tmp_path, first):
    """Files stand in the folders' way, since permissions do not stop root."""
    package = tmp_path / "gpseg"
    shutil.copytree(Path(gpseg.__file__).parent, package, ignore=lambda *_: ["__pycache__"])
    (package / "kernel.py").write_text(KERNEL)
    for blocked in (package / "__pycache__", package / "io/__pycache__", tmp_path / "home"):
        blocked.touch()
    environment = {"HOME": str(tmp_path / "home"), "GPSEG_CACHE_DIR": str(tmp_path / "cache")}
    code = f"import {first}, gpseg.kernel; print(gpseg.kernel.one())"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("1\n", "")
    assert list((tmp_path / "cache").rglob("kernel.one*.nbc"))


def test_an_ordinary_install_is_left_alone(monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    make_room_for_kernels()
    assert "NUMBA_CACHE_DIR" not in os.environ


def test_a_folder_that_others_can_write_to_is_passed_over(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "tmp"))
    folder = private_folder(str(tmp_path))
    assert folder.parent == tmp_path
    folder.chmod(0o777)
    assert private_folder(str(tmp_path)).parent == tmp_path / "tmp"
