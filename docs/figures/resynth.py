"""Draws docs/img/resynth.png: both channels of a comparison, as spectrograms."""

from pathlib import Path

import numpy as np

from gpseg.commands.resynth import resynth
from gpseg.commands.segment.command import segment_poly
from gpseg.dsp.sound import ArraySignal
from gpseg.io.plots.backdrop import draw_backdrop, spectrogram
from gpseg.io.plots.picture import picture

ROOT = Path(__file__).parents[2]
SECONDS, TOP_HZ = 6, 2500


def main() -> None:
    result = segment_poly(ROOT / "data/segovia.flac", config="guitar", end=SECONDS)
    both, rate = resynth(result, compare=True)
    times_s, edges_hz = np.linspace(0, SECONDS, 400), np.linspace(0, TOP_HZ, 260)
    with picture(ROOT / "docs/img/resynth.png", "data/segovia.flac", (9, 3.4)) as figure:
        panels = figure.subplots(1, 2, sharey=True)
        for axes, samples, name in zip(panels, both.T, ("original", "resynthesis"), strict=True):
            shades = spectrogram(ArraySignal(samples, rate), times_s, edges_hz, 0.09)
            draw_backdrop(axes, shades, (0, SECONDS, 0, TOP_HZ))
            axes.set(title=name, xlabel="time (s)")
        panels[0].set_ylabel("frequency (Hz)")


if __name__ == "__main__":
    main()
