"""The network's verdicts on the default method's candidates."""

from collections.abc import Mapping, Sequence

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.sound import Signal
from gpseg.dsp.tuning import Section
from gpseg.models.priors import OverlappingChords
from gpseg.models.templates import Template
from gpseg.music.notes import FoundNotes
from gpseg.poly.dense.analysis import analyse as analyse_either
from gpseg.poly.dense.band import Band
from gpseg.poly.notes import analysis, ends, evidence, search
from gpseg.poly.notes.chunk import Chunk
from gpseg.poly.notes.cues.context import Context
from gpseg.poly.notes.evidence import Verdicts
from gpseg.poly.notes.sustained import with_sustained
from gpseg.poly.notes.weights import SHIPPED, Table
from gpseg.poly.trained import dense
from gpseg.poly.trained.inputs import sound_inputs
from gpseg.poly.trained.passes import network_verdicts
from gpseg.poly.trained.weights import TrainedWeights, shipped

# These were set by trial, with all the recordings in view.
_HOPELESS = -6.5  # rough log odds: the network can tell apart more than the default lets through
_LENGTH_WEIGHT = 1.5  # log odds against an end a factor of e from the length that is expected


def analyse(
    signal: Signal,
    sections: Sequence[Section],
    stiffness: float,
    band: Band,
    template: Template,
    b: float,
) -> analysis.Analysis:
    """As the default method's, with the candidates weighed by the networks."""
    return analyse_either(signal, sections, stiffness, band, template, b, weigh, dense.weigh)


def find_notes(analysed: analysis.Analysis, c0: float, prior: OverlappingChords) -> FoundNotes:
    """As the default method's, with each end drawn to the length that the network expects."""
    return search.find_notes(analysed, c0, prior, judge_ends)


def propose(chunk: Chunk, rough: Table) -> Context:
    """The default method's candidates, and some that it finds hopeless."""
    return evidence.propose(chunk, rough, _HOPELESS)


def weigh(
    chunk: Chunk, weights: TrainedWeights | None = None, final: Table = SHIPPED.final
) -> Verdicts:
    """The chunk's candidates, each with its odds, a corrected onset and an expected length."""
    weights = weights or shipped()
    found = propose(chunk, weights.rough)
    log_odds, time_s, log_length = network_verdicts(
        found, weights.network, sound_inputs(found), evidence.FINAL, final
    )
    log_odds = with_sustained(found, log_odds - weights.caution, evidence.EVEN_LOG_ODDS)
    return Verdicts(found, log_odds, time_s, np.c_[evidence.traits_of(found), log_length])


def judge_ends(
    cues: Mapping[str, Floats], traits: Floats, usual: ends.Judge = ends.weighted_sums
) -> tuple[Floats, Floats]:
    """The default's `ends.Judge`, with a Laplace prior on each note's log length."""
    gains, at_end = usual(cues, traits)
    ages = np.arange(len(gains), dtype=np.float32)[:, None]
    return gains, at_end - _LENGTH_WEIGHT * abs(np.log1p(ages) - traits[:, 2])
