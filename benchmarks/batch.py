"""How much faster a batch is with two jobs than with one, on one thread each.

Half-minute clips are made from the recordings in the corpus's ``guitar``, ``piano`` and
``ensemble`` folders. Run it on a quiet machine.
"""

import argparse
import os
import sys
import tempfile
from itertools import cycle
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.measure import run_gpseg
from training.report import print_table

SETS = ("guitar", "piano", "ensemble")
CLIP_S = 30


def main(corpus: Path, count: int = 100, command: str = "segment-poly") -> None:
    os.environ.update(OMP_NUM_THREADS="1", NUMBA_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    with tempfile.TemporaryDirectory() as scratch:
        clips = Path(scratch, "clips")
        first, *_ = _make_clips(corpus, clips, count)
        run_gpseg(command, first, "-o", Path(scratch, "warm"))  # compiles the kernels
        folders = {jobs: Path(scratch, f"jobs-{jobs}") for jobs in (1, 2)}
        costs = {
            jobs: run_gpseg(command, clips, "-j", str(jobs), "-o", folder)
            for jobs, folder in folders.items()
        }
        alone, together = (
            {path.name: path.read_bytes() for path in folder.glob("*.csv")}
            for folder in folders.values()
        )
    same = sum(together.get(name) == notes for name, notes in alone.items())
    print_table(
        f"{command} on {count} clips of {CLIP_S} s; {same} have the same notes in both runs",
        ["jobs", "wall (s)", "CPU (s)", "largest process (MB)", "speed-up"],
        [
            [jobs, cost.wall_s, cost.cpu_s, cost.peak_mb, costs[1].wall_s / cost.wall_s]
            for jobs, cost in costs.items()
        ],
    )
    if same != count:
        sys.exit("the notes differ between the runs")


def _make_clips(corpus: Path, folder: Path, count: int) -> list[Path]:
    """Each clip starts at another point of its recording, so that none is spared by the cache."""
    sources = sorted(path for name in SETS for path in (corpus / name).glob("*.flac"))
    if not sources:
        sys.exit(f"{corpus} has no FLAC files in {', '.join(SETS)}")
    folder.mkdir()
    clips = [folder / f"{number:03}.flac" for number in range(count)]
    for number, (clip, source) in enumerate(zip(clips, cycle(sources))):
        sound, rate = soundfile.read(source, dtype="int16")
        indices = np.arange(CLIP_S * rate) + number * rate // 10
        soundfile.write(clip, sound.take(indices, axis=0, mode="wrap"), rate)
    return clips


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--command", default="segment-poly")
    main(**vars(parser.parse_args()))
