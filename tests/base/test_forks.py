import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest
import soundfile

from gpseg.base import forks, progress, threads
from gpseg.io.audio.mixdown import as_signal

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


@pytest.fixture(autouse=True)
def three_processes(monkeypatch):
    monkeypatch.setattr(forks, "_is_allowed", True)
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    monkeypatch.setattr(threads, "core_count", lambda: 3)
    before = {*psutil.Process().children()}
    yield
    assert {*psutil.Process().children()} <= before


def test_results_of_any_size_come_in_order_from_each_process_in_turn():
    heard = []
    with progress.listening(lambda _, share: heard.append(share)):
        results = list(forks.fork_map(lambda n: (os.getpid(), np.full(10**n, n)), range(7)))
    workers = [worker for worker, _ in results]
    assert workers[0] == os.getpid()
    assert len({*workers}) == 3
    assert workers[3:] == workers[:-3]
    assert [array.tolist() for _, array in results] == [[n] * 10**n for n in range(7)]
    assert heard == [done / 7 for done in range(1, 8)]


def test_a_program_that_has_not_allowed_it_is_not_forked(monkeypatch):
    monkeypatch.setattr(forks, "_is_allowed", False)
    assert {*forks.fork_map(lambda _: os.getpid(), range(4))} == {os.getpid()}


def test_a_map_within_a_chunk_stays_in_its_process():
    def stays(_):
        return {*forks.fork_map(lambda _: os.getpid(), range(3))} == {os.getpid()}

    assert all(forks.fork_map(stays, range(3)))


def test_an_error_in_a_copy_is_raised_in_its_turn():
    results = forks.fork_map(lambda n: 8 // n, [1, 2, 4, 8, 0, 1])
    assert [next(results) for _ in range(4)] == [8, 4, 2, 1]
    with pytest.raises(ZeroDivisionError):
        next(results)


def test_the_items_of_a_copy_that_is_killed_are_worked_out_here():
    here = os.getpid()

    def square(number):
        if number == 4 and os.getpid() != here:
            os.kill(os.getpid(), signal.SIGKILL)
        return number**2

    assert list(forks.fork_map(square, range(11))) == [number**2 for number in range(11)]


def test_the_work_is_done_here_if_no_copy_can_be_made(monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    assert list(forks.fork_map(abs, range(-5, 0))) == [5, 4, 3, 2, 1]
    assert signal.SIGINT not in signal.pthread_sigmask(signal.SIG_BLOCK, [])


def test_copies_end_when_their_results_are_no_longer_wanted():
    before = {*psutil.Process().children()}
    results = forks.fork_map(time.sleep, [0, 600, 600])
    next(results)
    copies = {*psutil.Process().children()} - before
    assert [copy.is_running() for copy in copies] == [True, True]
    results.close()
    assert [copy.is_running() for copy in copies] == [False, False]


def test_copies_end_when_the_original_is_killed():
    program = """
import os, signal
from gpseg.base import forks
forks.allow()
for _ in forks.fork_map(bytes, [2 << 20] * 9):
    os.kill(os.getpid(), signal.SIGKILL)
"""
    # The output's pipe stays open for as long as any copy lives.
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=120)
    assert (done.returncode, done.stderr) == (-signal.SIGKILL, b"")


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_ctrl_z_stops_the_copies_and_the_workers_too(tmp_path, jobs):
    for name in ("a.wav", "b.wav"):
        soundfile.write(tmp_path / name, np.sin(np.arange(600 * 8000) / 3) / 2, 8000)
    command = [sys.executable, "-m", "gpseg", "segment-poly", ".", "--no-cache", "-j", jobs]
    with psutil.Popen(command, cwd=tmp_path, process_group=0) as run:
        try:
            while not (others := run.children()):
                assert run.poll() is None
                time.sleep(0.02)
            os.killpg(run.pid, signal.SIGTSTP)
            while (status := others[0].status()) not in ("stopped", "zombie"):
                time.sleep(0.02)
            assert status == "stopped"
        finally:
            os.killpg(run.pid, signal.SIGKILL)


def test_copies_read_a_signal_on_disk_without_disturbing_each_other():
    samples = np.arange(3_000_000, dtype=np.float32)
    on_disk = as_signal([samples], 8000, 8000)

    def reads_truly(seed):
        starts = np.random.default_rng(seed).integers(len(samples), size=3000).tolist()
        return all(on_disk.read(start, start + 1)[0] == start for start in starts)

    assert all(forks.fork_map(reads_truly, range(3)))


def test_the_command_writes_the_same_files_alone_and_with_a_copy(tmp_path):
    sound, rate = soundfile.read(Path(__file__).parents[2] / "data" / "segovia.flac")
    soundfile.write(tmp_path / "long.wav", np.resize(sound, 40 * rate), rate)
    for count in "12":
        command = [sys.executable, "-m", "gpseg", "segment-poly", "long.wav", "--no-cache"]
        environment = os.environ | {"OMP_NUM_THREADS": count}
        subprocess.run([*command, "-o", count], cwd=tmp_path, env=environment, check=True)
    for name in ("long.csv", "long.mid", "long.compare.wav"):
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "2" / name).read_bytes()
