"""The pitch of a melody every 10 ms, as CSV: ``time_s,frequency_hz,voiced``."""

import math
from pathlib import Path

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.pitch import bend_at
from gpseg.notes import CONTOUR_HOP_S, Transcription


def write_f0(path: Path, transcription: Transcription, between_hz: Floats | None = None) -> None:
    """A frame outside the notes takes its frequency from ``between_hz``, if the method has that.

    The frequency of a frame that is not voiced is 0, as in mir_eval.
    """
    source = transcription.source
    count = math.ceil(round((source.end_s - source.start_s) / CONTOUR_HOP_S, 6))
    times_s = source.start_s + CONTOUR_HOP_S * np.arange(count)
    frequencies_hz = np.zeros(count)
    if between_hz is not None:
        frequencies_hz[: len(between_hz)] = between_hz[:count]
    for note in transcription.notes:
        frames = slice(*np.searchsorted(times_s, [note.onset_s, note.offset_s]))
        frequencies_hz[frames] = note.frequency_hz * bend_at(note, times_s[frames])
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write("time_s,frequency_hz,voiced\n")
        for time_s, hz in zip(times_s, frequencies_hz, strict=True):
            file.write(f"{time_s:.3f},{hz:.2f},{int(hz > 0)}\n")
