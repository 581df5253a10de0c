"""Draws docs/img/stretch.png: one attack at half speed. Run it as ``-m docs.figures.stretch``."""

from pathlib import Path

import numpy as np

from benchmarks.stretch import STRETCHERS
from gpseg.io.plots.picture import picture

ROOT = Path(__file__).parents[2]
RATE, ONSET_S, FACTOR = 22_050, 0.3, 2.0


def main() -> None:
    since_s = np.maximum(np.arange(RATE) / RATE - ONSET_S, 0)
    pluck = np.sum(
        [
            np.sin(2 * np.pi * 196 * h * since_s) * np.exp(-5 * h * since_s) / h
            for h in range(1, 20)
        ],
        axis=0,
    )
    sounds = {"input": (pluck, ONSET_S)} | {
        name: (run(pluck, RATE, FACTOR, 0), FACTOR * ONSET_S) for name, run in STRETCHERS.items()
    }
    with picture(ROOT / "docs/img/stretch.png", "A plucked tone at half speed", (8, 4.5)) as figure:
        rows = figure.subplots(len(sounds), sharex=True, sharey=True)
        for axes, (name, (sound, onset_s)) in zip(rows, sounds.items(), strict=True):
            axes.plot(1000 * (np.arange(len(sound)) / RATE - onset_s), sound, linewidth=0.7)
            axes.text(0.01, 0.75, name, transform=axes.transAxes)
        rows[-1].set(xlim=(-80, 120), xlabel="ms from the attack", yticks=[])


if __name__ == "__main__":
    main()
