"""The analysis of any recording, with each chunk weighed as a dense mix or not."""

from collections.abc import Callable, Sequence

from gpseg.dsp.sound import Signal
from gpseg.dsp.tuning import Section
from gpseg.models.templates import Template
from gpseg.poly.dense import evidence as dense
from gpseg.poly.dense.band import Band
from gpseg.poly.notes import analysis, soft
from gpseg.poly.notes.analysis import Analysis
from gpseg.poly.notes.chunk import Chunk
from gpseg.poly.notes.evidence import Verdicts


def analyse(
    signal: Signal,
    sections: Sequence[Section],
    stiffness: float,
    band: Band,
    template: Template,
    b: float,
    weigh: Callable[[Chunk], Verdicts] = soft.weigh,
    weigh_dense: Callable[[Chunk, Band], Verdicts] = dense.weigh,
) -> Analysis:
    """Fit the model. A chunk goes to ``weigh_dense`` if the band plays in it, else to ``weigh``."""

    def weigh_either(chunk: Chunk) -> Verdicts:
        return weigh_dense(chunk, band) if band.plays_in(chunk) else weigh(chunk)

    return analysis.analyse(signal, sections, stiffness, template, b, weigh_either)
