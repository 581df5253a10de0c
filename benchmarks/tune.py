"""``gpseg tune`` from a ``c2`` ten times too small and too large, beside the preset."""

import os
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import gpseg
from benchmarks.poly import clips, truth
from gpseg.engine.configure import Config
from training.report import print_table

BAD_STARTS = (9, 900)


def note_fs(paths: Sequence[Path], config: Config) -> list[float]:
    found = (gpseg.segment_poly(path, config=config) for path in paths)
    return [gpseg.evaluate(truth(p), notes).note_f for p, notes in zip(paths, found, strict=True)]


def main(corpus: Path) -> None:
    rows = []
    for name in ("guitar", "piano", "ensemble"):
        paths = clips(corpus, name)
        halves = paths[: len(paths) // 2], paths[len(paths) // 2 :]
        for c2 in BAD_STARTS:
            blind = gpseg.tune(paths, config=name, overrides={"c2": c2}).config
            unseen = []
            for seen, others in (halves, halves[::-1]):
                tuned = gpseg.tune(seen, reference=corpus / name, config=name, overrides={"c2": c2})
                unseen += note_fs(others, tuned.config)
            scores = note_fs(paths, name), note_fs(paths, blind), unseen
            rows.append([name, c2, blind["c2"], *(float(np.mean(each)) for each in scores)])
    header = ["Set", "Starting c2", "c2 from the audio", "Preset", "No reference", "Other half"]
    print_table("Note F", header, rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache:
        os.environ["GPSEG_CACHE_DIR"] = cache
        main(Path(sys.argv[1]))
