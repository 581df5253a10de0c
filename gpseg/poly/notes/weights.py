"""The default method's weights, which `training.log_linear` fits."""

from collections.abc import Mapping
from dataclasses import dataclass

from gpseg.base.weights import load_weights

Table = Mapping[str, float]


@dataclass(frozen=True)
class NoteWeights:
    """The tables of ``gpseg/weights/notes.json``, or those of a fit that holds out a fold.

    A weight is in log odds, and is named for its cue. ``fade, sustained`` is one cue times another.

    Attributes:
        rough, final: Of the terms in `evidence`, which say whether a candidate is a note.
        prior: The log odds that a candidate is a note before its sound is heard, under the
            published costs: on a ``new`` pitch, and on one that is ``restruck``.
    """

    rough: Table
    final: Table
    prior: Table


SHIPPED = NoteWeights(**load_weights("notes"))
