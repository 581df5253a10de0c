"""A task that shouts a text file, and a command for it. The text can ask it to misbehave."""

import ctypes
import os
import signal
import sys
import time
import warnings
from dataclasses import dataclass
from pathlib import Path

import click

from gpseg.base import progress
from gpseg.base.errors import ConfigError, GpsegWarning, InputError
from gpseg.base.threads import thread_count
from gpseg.batch.task import Report
from gpseg.cli.batch import batch_options, run_task
from gpseg.cli.main import run

COMMAND = [sys.executable, "-c", "from tests.toy import main; main()"]
ENVIRONMENT = {"PYTHONPATH": str(Path(__file__).parent.parent)}


@dataclass(frozen=True)
class Shout:
    ending: str = "!"
    use_cache: bool = True
    suffixes: tuple[str, ...] = (".loud.txt", ".size")

    record_suffix = ".json"
    extensions = (".txt", ".text")

    def run(self, source):
        text = source.read_text()
        word, _, gate = text.partition(" ")
        with progress.step("shouting"):
            progress.report(0.5)
            _misbehave(word, gate, source)

        def write_size(path):
            path.write_text(str(len(text)))
            if word == "stall":
                _wait_at(Path(gate))

        writers = {".loud.txt": lambda p: p.write_text(text.upper() + self.ending)}
        record = {"format_version": 1, "source": str(source.resolve()), "text": text}
        facts = {"letters": len(text)}
        if word == "who":
            facts |= {"pid": os.getpid(), "threads": thread_count()}
        summary = f"{len(text)} letters\nall shouted"
        return Report(record, writers | {".size": write_size}, summary, facts, ["shout"])


def _misbehave(word, gate, source):
    match word:
        case "bad":
            raise InputError(f"{source}: not fit to shout")
        case "misuse":
            raise ConfigError("no such column")
        case "warn":
            warnings.warn(f"{source}: rather quiet", GpsegWarning, stacklevel=1)
        case "slow":
            progress.announce("this will take a while")
        case "print":
            os.write(1, b"chatter\n")
        case "bug":
            raise ZeroDivisionError("first line\nsecond line")
        case "greedy":
            raise MemoryError
        case "crash":
            os.kill(os.getpid(), signal.SIGKILL)
        case "deaf":  # Python drops whatever a callback from C raises
            ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGTERM))()
            _wait_at(Path(gate))
        case "busy":  # as in a long compiled routine, the main thread hears of no signal
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            try:
                Path(gate).read_bytes()  # a named pipe
            finally:
                signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
        case "wait":
            _wait_at(Path(gate))


def _wait_at(gate):
    """Leave this process's id and its parent's in the folder, and wait for a file named open."""
    (gate / f"{os.getpid()}-{os.getppid()}").touch()
    wait_until((gate / "open").exists)


def arrivals(gate, count=1):
    """The ids of the processes that wait at a gate, each with its parent's, once they are there."""
    wait_until(lambda: len(list(gate.glob("*-*"))) >= count)
    return [tuple(map(int, path.name.split("-"))) for path in gate.glob("*-*")]


def wait_until(is_so):
    deadline = time.monotonic() + 120
    while not is_so():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def make(folder, texts):
    """Write each text under its name."""
    for name, text in texts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def listing(folder):
    """Every file and empty folder, hidden or not."""
    leaves = (path for path in folder.rglob("*") if not path.is_dir() or not any(path.iterdir()))
    return sorted(str(path.relative_to(folder)) for path in leaves)


@click.command()
@click.argument("texts", nargs=-1, required=True)
@batch_options
def command(texts, **batch):
    run_task(Shout(), texts, **batch)


def main():
    run(command)
