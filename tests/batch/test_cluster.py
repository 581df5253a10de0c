"""A real Dask scheduler and two worker processes, on loopback."""

import json
import os
import socket
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
import soundfile

from gpseg.base.errors import ConfigError, GpsegError, GpsegWarning
from gpseg.batch import cluster
from gpseg.batch.inputs import find_inputs
from gpseg.batch.runner import Batch
from gpseg.commands.resynth import ResynthTask
from tests.toy import ENVIRONMENT, Shout, arrivals, listing, make, wait_until

distributed = pytest.importorskip("distributed")


@pytest.fixture(autouse=True)
def _in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def dask(tmp_path_factory):
    """Starts a Dask program in a folder of its own, where the inputs' paths lead nowhere."""
    processes = []

    def start(program, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *arguments]
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        folder = tmp_path_factory.mktemp(program)
        environment = os.environ | ENVIRONMENT | {"TMPDIR": str(folder)}
        process = subprocess.Popen(
            command + local, cwd=folder, env=environment, stderr=subprocess.DEVNULL
        )
        processes.append(process)
        return process

    yield start
    for process in processes:
        process.kill()
        process.wait()


def start_scheduler(dask):
    file = Path("scheduler.json").absolute()
    process = dask("scheduler", "--port", "0", "--scheduler-file", file)
    wait_until(lambda: file.exists() and file.read_text().endswith("}"))
    return process, json.loads(file.read_text())["address"]


def run(folder, **options):
    outcomes = Batch(Shout(), Path(folder), **options).run(find_inputs(Shout(), ["in"]))
    return {outcome.item.name: (outcome.recap, str(outcome.error)) for outcome in outcomes}


def contents(folder):
    return {name: Path(folder, name).read_bytes() for name in listing(Path(folder))}


def test_the_same_results_though_a_worker_is_killed_midway(dask, monkeypatch):
    _, address = start_scheduler(dask)
    workers = [dask("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
    gate = Path("gate").absolute()
    gate.mkdir()
    texts = [f"wait {gate}", f"wait {gate}/", "warn", "bad", "la", "di"]
    make(Path("in"), {f"x/{number}.txt": text for number, text in enumerate(texts)})
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2)

    def kill_a_busy_worker():
        assert {parent for _, parent in arrivals(gate, 2)} == {worker.pid for worker in workers}
        workers[0].kill()
        workers[0].wait()
        make(gate, {"open": ""})

    threading.Thread(target=kill_a_busy_worker).start()
    assert run("far", scheduler=address, jobs=2) == run("near")
    assert workers[0].returncode == -9
    assert len(contents("far")) == 15
    assert contents("far") == contents("near")

    make(Path("in"), {"crash.txt": "crash", "big.txt": "la" * 1000})
    monkeypatch.setattr(cluster, "MOST_CLUSTER_BYTES", 1000)
    again = run("far", scheduler=address)
    assert "its worker was killed" in again["in/crash.txt"][1]
    assert "larger than the limit" in again["in/big.txt"][1]
    assert workers[1].poll() is None

    make(Path("notes"), {"a.csv": "onset,offset,pitch\n0,0.1,60\n"})
    soundfile.write("take.wav", np.ones(800) / 2, 8000)
    task = ResynthTask(original=Path("take.wav"))
    [outcome] = Batch(task, Path("far"), scheduler=address).run(find_inputs(task, ["notes"]))
    assert outcome.error is None
    assert soundfile.info(outcome.files[0]).channels == 2


def test_a_cluster_without_workers_and_a_scheduler_that_dies(dask, monkeypatch):
    scheduler, address = start_scheduler(dask)
    make(Path("in"), {"a.txt": "la", "b.txt": "la"})
    with monkeypatch.context() as patch:
        patch.setattr(cluster, "_PATIENCE_S", 0)
        assert run("out", scheduler=address)["in/b.txt"][1] == f"in/b.txt: {address} has no workers"
    with monkeypatch.context() as patch:
        ours = distributed.versions.get_versions()
        ours["packages"]["dask"] = "2020.1.0"
        patch.setattr("distributed.versions.get_versions", lambda **_: ours)
        patch.setattr(distributed.Client, "submit", lambda *_, **__: {}["an unknown message"])
        with pytest.warns(GpsegWarning, match="versions of Dask differ: 2020.1.0 here") as caught:
            assert "versions of Dask differ" in run("out", scheduler=address)["in/b.txt"][1]
        assert not any("Mismatched" in str(warning.message) for warning in caught)
    monkeypatch.setattr(cluster, "_CONNECT_S", 2)
    threading.Thread(
        target=lambda: (wait_until(lambda: list(Path().glob("out/.*"))), scheduler.kill())
    ).start()
    errors = [error for _, error in run("out", scheduler=address).values()]
    assert errors == [f"in/{stem}.txt: lost the scheduler at {address}" for stem in "ab"]
    assert not Path("out").exists()


def test_no_scheduler(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_S", 0.2)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        with pytest.raises(GpsegError, match="no Dask scheduler answers"):
            cluster.Cluster(f"tcp://127.0.0.1:{unanswered.getsockname()[1]}")
    with pytest.raises(ConfigError, match="tcp://HOST:PORT"):
        cluster.Cluster("nonsense://")
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ConfigError, match=r"gpseg\[cluster\]"):
        cluster.Cluster("nonsense://")
