"""What the benchmarks share: running a whole process, and measuring what it takes.

A benchmark is a module with ``main(corpus: Path)``, run as ``python -m benchmarks.NAME CORPUS``.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Cost:
    """What a command took. ``peak_mb`` is that of its largest process."""

    wall_s: float
    cpu_s: float
    peak_mb: float


_SAMPLE_S = 0.02

# A child's peak memory starts from its parent's, so a bare interpreter does the launching.
_LAUNCHER = """
import os, sys, time
started = time.perf_counter()
to_stderr = [(os.POSIX_SPAWN_DUP2, 2, 1)]
child = os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ, file_actions=to_stderr)
_, status, usage = os.wait4(child, 0)
print(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
sys.exit(status != 0)
"""


def run(command: Sequence[str | Path]) -> Cost:
    """Run a command to its end, with an empty result cache. Its output is shown if it fails."""
    with tempfile.TemporaryDirectory() as cache:
        done = subprocess.run(
            [sys.executable, "-S", "-c", _LAUNCHER, *command],
            env=os.environ | {"GPSEG_CACHE_DIR": cache},
            capture_output=True,
        )
    if done.returncode:
        sys.exit(f"{command[0]} failed:\n{done.stderr.decode(errors='replace')[-2000:]}")
    wall_s, cpu_s, peak = map(float, done.stdout.split())
    return Cost(wall_s, cpu_s, peak * (1 if sys.platform == "darwin" else 1024) / 1e6)


def run_gpseg(*arguments: str | Path) -> Cost:
    """Run the gpseg command of this environment."""
    return run([sys.executable, "-m", "gpseg", *arguments])


def peak_with_copies_mb(*arguments: str | Path) -> float:
    """The most that gpseg holds together with its forked copies, with shared pages counted once.

    It is sampled, which slows the command, so it needs a run of its own.
    """
    import psutil

    peak = 0
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, "-m", "gpseg", *arguments, "--quiet"]
        gpseg = psutil.Popen(command, env=os.environ | {"GPSEG_CACHE_DIR": cache})
        while gpseg.poll() is None:
            with suppress(psutil.Error):  # a process may end while it is looked at
                copies = sum(copy.memory_full_info().uss for copy in gpseg.children())
                peak = max(peak, gpseg.memory_info().rss + copies)
            time.sleep(_SAMPLE_S)
    if gpseg.returncode:
        sys.exit("gpseg failed")
    return peak / 1e6
