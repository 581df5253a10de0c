"""Draws docs/img/sparse-coding.png: what ``-f atoms`` writes for a guitar clip."""

import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).parents[2]


def main() -> None:
    command = [sys.executable, "-m", "gpseg", "segment-poly", str(ROOT / "data/segovia.flac")]
    options = ["--method=sparse-coding", "--set=lowest=E2", "--set=highest=E6", "-fatoms"]
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([*command, *options, "-o", folder], check=True)
        with Image.open(Path(folder, "segovia.atoms.png")) as image:
            image.convert("RGB").quantize(16).save(ROOT / "docs/img/sparse-coding.png")


if __name__ == "__main__":
    main()
