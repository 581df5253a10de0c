"""Draws docs/img/templates.png and docs/img/rounds.png."""

import shutil
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measure import run_gpseg
from gpseg.base.settings import TEMPLATES
from gpseg.io.plots.picture import picture
from gpseg.models.templates import Template

ROOT = Path(__file__).parent.parent.parent
IMAGES = ROOT / "docs" / "img"


def templates() -> None:
    hz, names = np.arange(4001), TEMPLATES
    with picture(IMAGES / "templates.png", "Templates for 400 Hz", (12, 2.6)) as figure:
        row = figure.subplots(1, len(names), sharey=True)
        for axes, name in zip(row, names, strict=True):
            axes.plot(hz / 1000, 10 * np.log10(Template(name).spectrum(hz, 400)), linewidth=0.8)
            axes.set(title=name, xlabel="kHz")
        row[0].set_ylabel("dB")


def rounds() -> None:
    with tempfile.TemporaryDirectory() as out:
        options = ["--method", "binding", "-c", "segovia", "-f", "rounds"]
        run_gpseg("segment-poly", ROOT / "data" / "segovia.flac", *options, "-o", out)
        shutil.move(Path(out, "segovia.rounds.png"), IMAGES / "rounds.png")


if __name__ == "__main__":
    templates()
    rounds()
