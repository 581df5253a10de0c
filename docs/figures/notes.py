"""Draws docs/img/notes.png: what ``-f png`` gives for the bundled guitar clip."""

import shutil
import tempfile
from pathlib import Path

from benchmarks.measure import run_gpseg

ROOT = Path(__file__).parents[2]

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as out:
        run_gpseg(
            "segment-poly", ROOT / "data/segovia.flac", "-c", "guitar", "-f", "png", "-o", out
        )
        shutil.move(Path(out, "segovia.png"), ROOT / "docs/img/notes.png")
