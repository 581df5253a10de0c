"""The network's verdicts on the default method's candidates."""

from collections.abc import Sequence

from gpseg.base.weights import load_arrays, load_weights
from gpseg.dsp.sound import Signal
from gpseg.dsp.tuning import Section
from gpseg.models.priors import OverlappingChords
from gpseg.models.templates import Template
from gpseg.music.notes import FoundNotes
from gpseg.poly.dense.analysis import analyse as analyse_either
from gpseg.poly.dense.band import Band
from gpseg.poly.notes import analysis, bands, evidence, search, soft
from gpseg.poly.notes.chunk import Chunk
from gpseg.poly.notes.cues.context import Context
from gpseg.poly.notes.evidence import Verdicts
from gpseg.poly.notes.sustained import with_sustained
from gpseg.poly.notes.weights import SHIPPED, Table
from gpseg.poly.trained.ends import EndNetwork
from gpseg.poly.trained.inputs import neighbour_inputs, sound_inputs
from gpseg.poly.trained.weights import TrainedWeights, shipped

# These were set by trial, with all the recordings in view.
_HOPELESS = -6.5  # rough log odds: the network can tell apart more than the default lets through
_PASSES = 3  # the first sees its neighbours' rough odds, and each other the last one's
_SUM_SHARE = 0.4  # the default's sum steadies the network on sound unlike what it was trained on
_DELAY_SHARE = 0.5  # of the correction of an onset, since labels disagree on when a soft one is


def analyse(
    signal: Signal,
    sections: Sequence[Section],
    stiffness: float,
    band: Band,
    template: Template,
    b: float,
) -> analysis.Analysis:
    """As the default method's, with the candidates weighed by the network outside dense mixes."""
    return analyse_either(signal, sections, stiffness, band, template, b, weigh_any)


def find_notes(analysed: analysis.Analysis, c0: float, prior: OverlappingChords) -> FoundNotes:
    """As the default method's, with the ends weighed by a network too."""
    return search.find_notes(analysed, c0, prior, EndNetwork(**load_arrays("ends")).judge)


def propose(chunk: Chunk, rough: Table) -> Context:
    """The default method's candidates, and some that it finds hopeless."""
    return evidence.propose(chunk, rough, _HOPELESS)


def weigh(
    chunk: Chunk, weights: TrainedWeights | None = None, final: Table = SHIPPED.final
) -> Verdicts:
    """The chunk's candidates, each with its odds and a corrected onset."""
    weights = weights or shipped()
    network, found = weights.network, propose(chunk, weights.rough)
    heard, log_odds = network.hear(sound_inputs(found)), found.log_odds
    for _ in range(_PASSES):
        neighbours = neighbour_inputs(found.frame, found.pitch, log_odds)
        log_odds, delay, _ = network.outputs(heard, neighbours)
    found.believe(log_odds)
    summed = evidence.weighted_sum(evidence.FINAL, final, found)
    log_odds = log_odds + _SUM_SHARE * (summed - log_odds) - weights.caution
    return Verdicts(
        found,
        with_sustained(found, log_odds, evidence.EVEN_LOG_ODDS),
        found.onsets.time_s + _DELAY_SHARE * delay * bands.HOP_S,
        evidence.traits_of(found),
    )


def weigh_any(chunk: Chunk) -> Verdicts:
    """The network's verdicts, corrected if the chunk's notes begin softly."""
    return soft.corrected(weigh(chunk), load_weights("soft")["trained"])
