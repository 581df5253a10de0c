"""The network's verdicts on the default method's candidates."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.sound import Signal
from gpseg.dsp.tuning import Section
from gpseg.models.priors import OverlappingChords
from gpseg.models.templates import Template
from gpseg.music.notes import FoundNotes
from gpseg.poly.dense import evidence as dense
from gpseg.poly.dense.analysis import analyse as analyse_either
from gpseg.poly.dense.band import Band
from gpseg.poly.notes import analysis, bands, ends, evidence, search
from gpseg.poly.notes.chunk import Chunk
from gpseg.poly.notes.cues.context import Context
from gpseg.poly.notes.evidence import Verdicts
from gpseg.poly.notes.sustained import with_sustained
from gpseg.poly.notes.weights import SHIPPED, Table
from gpseg.poly.trained.inputs import neighbour_inputs, sound_inputs
from gpseg.poly.trained.weights import TrainedWeights, shipped

# These were set by trial, with all the recordings in view.
_HOPELESS = -6.5  # rough log odds: the network can tell apart more than the default lets through
_PASSES = 3  # the first sees its neighbours' rough odds, and each other the last one's
_SUM_SHARE = 0.4  # the default's sum steadies the network on sound unlike what it was trained on
_DELAY_SHARE = 0.5  # of the correction of an onset, since labels disagree on when a soft one is
_LENGTH_WEIGHT = 1.5  # log odds against an end a factor of e from the length that is expected


def analyse(
    signal: Signal,
    sections: Sequence[Section],
    stiffness: float,
    band: Band,
    template: Template,
    b: float,
) -> analysis.Analysis:
    """As the default method's, with the candidates weighed by the network outside dense mixes."""
    return analyse_either(signal, sections, stiffness, band, template, b, weigh, weigh_dense)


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
    network, found = weights.network, propose(chunk, weights.rough)
    heard, log_odds = network.hear(sound_inputs(found)), found.log_odds
    for _ in range(_PASSES):
        neighbours = neighbour_inputs(found.frame, found.pitch, log_odds)
        log_odds, delay, log_length = network.outputs(heard, neighbours)
    found.believe(log_odds)
    summed = evidence.weighted_sum(evidence.FINAL, final, found)
    log_odds = log_odds + _SUM_SHARE * (summed - log_odds) - weights.caution
    return Verdicts(
        found,
        with_sustained(found, log_odds, evidence.EVEN_LOG_ODDS),
        found.onsets.time_s + _DELAY_SHARE * delay * bands.HOP_S,
        np.c_[evidence.traits_of(found), log_length],
    )


def weigh_dense(chunk: Chunk, band: Band) -> Verdicts:
    """The default method's verdicts on a dense mix, which expect no length."""
    verdicts = dense.weigh(chunk, band)
    return replace(verdicts, traits=np.c_[verdicts.traits, np.full(len(verdicts.traits), np.nan)])


def judge_ends(
    cues: Mapping[str, Floats], traits: Floats, usual: ends.Judge = ends.weighted_sums
) -> tuple[Floats, Floats]:
    """The default's `ends.Judge`, with a Laplace prior on each log length that is expected."""
    gains, at_end = usual(cues, traits)
    ages = np.arange(len(gains), dtype=np.float32)[:, None]
    return gains, at_end - _LENGTH_WEIGHT * np.nan_to_num(abs(np.log1p(ages) - traits[:, 2]))
