"""Draws docs/img/harmonic.png: each pitch's posterior in each frame, under the true notes."""

from pathlib import Path

import numpy as np

from gpseg.commands.evaluate import load_notes
from gpseg.io.audio.recording import Recording
from gpseg.io.plots.backdrop import draw_backdrop, label_pitches
from gpseg.io.plots.picture import picture
from gpseg.music.notes import CONCERT_A_HZ
from gpseg.poly.harmonic.frames import HOP_S, infer
from gpseg.poly.harmonic.model import RATE
from gpseg.poly.harmonic.settings import HarmonicSettings

ROOT = Path(__file__).parents[2]
SECONDS, LOWEST, HIGHEST = 3, 40, 84


def main() -> None:
    signal = Recording(ROOT / "data/segovia.flac", None, 0, SECONDS).mono(RATE)
    c3 = HarmonicSettings().c3
    found = infer(
        signal, CONCERT_A_HZ, lowest=LOWEST, highest=HIGHEST, inference="dependence", c3=c3
    )
    probabilities = ((1 + np.tanh(found.odds.T / 2)) / 2).astype(np.float32)
    extent = -HOP_S / 2, (len(found.odds) - 0.5) * HOP_S, LOWEST - 0.5, HIGHEST + 0.5
    title = "data/segovia.flac: posterior (grey) and true notes (red)"
    with picture(ROOT / "docs/img/harmonic.png", title, (9, 3.6)) as figure:
        axes = figure.subplots()
        draw_backdrop(axes, probabilities, extent)
        for note in load_notes(ROOT / "data/segovia.notes.csv"):
            axes.hlines(note.pitch_midi, note.onset_s, note.offset_s, "#e8431f", linewidth=1)
        label_pitches(axes, LOWEST, HIGHEST)
        axes.set(xlim=(0, SECONDS), xlabel="time (s)")


if __name__ == "__main__":
    main()
