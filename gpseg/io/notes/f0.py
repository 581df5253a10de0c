"""The pitch of a melody every 10 ms, as CSV: ``time_s,frequency_hz,voiced``."""

import math
from itertools import chain
from pathlib import Path

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.pitch import bend_at
from gpseg.io.text import write_lines
from gpseg.music.notes import CONTOUR_HOP_S
from gpseg.music.transcription import Transcription


def write_f0(path: Path, transcription: Transcription, between_hz: Floats | None = None) -> None:
    """Write the notes' pitch contours. A frame that is not voiced has 0 Hz, as in mir_eval.

    Args:
        between_hz: The method's own pitch in each frame, if it has one. It is used outside notes.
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
    rows = zip(times_s, frequencies_hz, strict=True)
    lines = (f"{time_s:.3f},{hz:.2f},{int(hz > 0)}" for time_s, hz in rows)
    write_lines(path, chain(["time_s,frequency_hz,voiced"], lines))
