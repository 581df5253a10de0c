"""The F of each drum against a clip's labelled hits."""

from collections.abc import Sequence

import mir_eval
import numpy as np

from gpseg.music.drums import KINDS, Hit
from training.material.clip import Array

COLUMNS = ("Set", "F", *KINDS)
_TOLERANCE_S = 0.05


def counts_of(labels: Array, hits: Sequence[Hit]) -> list[tuple[int, int]]:
    """For each drum, the numerator and the denominator of its F.

    Args:
        labels: Rows of a time and a place in `KINDS`.
    """
    counts = []
    for number, drum in enumerate(KINDS):
        true_s = labels[labels[:, 1] == number, 0]
        found_s = np.array([hit.time_s for hit in hits if hit.drum == drum])
        matches = mir_eval.util.match_events(true_s, found_s, _TOLERANCE_S)
        counts.append((2 * len(matches), len(true_s) + len(found_s)))
    return counts


def scores_of(clips: Sequence[list[tuple[int, int]]]) -> list[float]:
    """The mean over clips of the F of kick, snare and hi-hat together, and each drum's pooled F."""
    counts = np.array(clips)
    together, pooled = counts[:, :3].sum(axis=1), counts.sum(axis=0)
    return [np.mean(together[:, 0] / together[:, 1]), *pooled[:, 0] / np.maximum(pooled[:, 1], 1)]
