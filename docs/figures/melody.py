"""Draws docs/img/melody.png: the notes and pitch contours of the flute clip."""

from pathlib import Path

import numpy as np

from gpseg.commands.segment.command import segment_mono
from gpseg.dsp.pitch import hz_to_midi
from gpseg.io.plots.picture import picture
from gpseg.music.notes import CONTOUR_HOP_S

ROOT = Path(__file__).parents[2]


def main() -> None:
    result = segment_mono(ROOT / "data/indian.flac", config="flute")
    with picture(ROOT / "docs/img/melody.png", "data/indian.flac", (9, 3.2)) as figure:
        axes = figure.subplots()
        for note in result.notes:
            pitch = hz_to_midi(note.frequency_hz) + np.array(note.contour_cents) / 100
            length_s = note.offset_s - note.onset_s
            axes.barh(
                note.pitch_midi, length_s, 1, note.onset_s, color="#cfe0f3", edgecolor="white"
            )
            axes.plot(note.onset_s + CONTOUR_HOP_S * np.arange(len(pitch)), pitch, "#123c69", lw=1)
        names = {note.pitch_midi: note.name for note in result.notes}
        axes.set_yticks(list(names), list(names.values()))
        axes.set_xlabel("time (s)")


if __name__ == "__main__":
    main()
