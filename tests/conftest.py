import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", max_examples=30, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def cache_folder(tmp_path_factory, monkeypatch):
    """Every test has an empty cache of its own."""
    folder = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv("GPSEG_CACHE_DIR", str(folder))
    return folder


@pytest.fixture
def gpseg_command(tmp_path):
    """Runs the installed command in ``tmp_path``, and checks its status."""

    def run(*arguments, status=0, stdin=None):
        done = subprocess.run(
            [Path(sys.executable).with_name("gpseg"), *map(str, arguments)],
            cwd=tmp_path,
            input=stdin,
            capture_output=True,
            encoding="utf-8",
        )
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == status, done.stderr
        return done

    return run
