"""The tune's note F against labels that lie on a grid in a free octave, or that are exact."""

import numpy as np
from mir_eval.transcription import precision_recall_f1_overlap

from gpseg.dsp.pitch import midi_to_hz
from training.material.clip import Array


def songbook_f(labels: Array, found: Array) -> float:
    """Within 100 ms, in the best octave. Both are rows of onset, offset and MIDI number."""
    return max(exact_f(labels + np.array([0, 0, 12 * k]), found, 0.1) for k in range(-3, 4))


def exact_f(labels: Array, found: Array, tolerance_s: float = 0.05) -> float:
    """In the labels' own octave."""
    if not (len(labels) and len(found)):
        return 0.0
    sides = [(rows[:, :1] + np.array([0, 1]), midi_to_hz(rows[:, 2])) for rows in (labels, found)]
    scores = precision_recall_f1_overlap(
        *sides[0], *sides[1], onset_tolerance=tolerance_s, offset_ratio=None
    )
    return float(scores[2])
