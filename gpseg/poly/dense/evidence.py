"""The odds that a dense mix's candidate is a note: weighted sums of its cues, in four passes.

A rough sum drops the hopeless candidates. The full sum is then taken three times, each with its own
weights and in the light of the one before. `training.dense` fits them by logistic regression.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from gpseg.base.weights import load_weights
from gpseg.dsp.arrays import Floats, logistic
from gpseg.poly.dense import band_cues, sound_cues
from gpseg.poly.dense.band import Band
from gpseg.poly.dense.band_cues import BandContext
from gpseg.poly.dense.onsets import find_dense_onsets
from gpseg.poly.notes import evidence
from gpseg.poly.notes.chunk import Chunk
from gpseg.poly.notes.cues import attack, context, entries, levels, partials
from gpseg.poly.notes.cues.surroundings import Surroundings
from gpseg.poly.notes.evidence import Term, Verdicts, always, restruck, weighted_sum
from gpseg.poly.notes.weights import Table

ROUGH = (
    Term(always),
    Term(levels.rise),
    Term(levels.risen_level),
    Term(levels.sustain, most=-1.9),
    Term(levels.loudness),
    Term(levels.in_tune, most=0.6),
    Term(levels.noise, most=1.2),
    Term(levels.octaves_up),
    Term(levels.pitch_usage, most=-1.0),
    Term(attack.flux),
    Term(sound_cues.off_centre),
    Term(sound_cues.lasting_level),
    Term(sound_cues.lasting_contrast),
    Term(sound_cues.in_harmony),
    Term(sound_cues.on_pulse),
)
FULL = (
    Term(always),
    Term(restruck),
    Term(levels.rise),
    Term(levels.total_level, most=1.0),
    Term(levels.loudness),
    Term(levels.in_tune),
    Term(levels.in_tune, times=restruck),
    Term(levels.octaves_up, times=restruck),
    Term(partials.partial_rise, most=1.1),
    Term(partials.splash, most=1.1),
    Term(partials.prominence),
    Term(partials.raw_prominence, least=1.3),
    Term(attack.flux, least=-1.5),
    Term(attack.flux, times=restruck),
    Term(attack.dip, times=restruck),
    Term(attack.early_fade, most=0.0),
    Term(attack.disturbance, times=context.dryness),
    Term(attack.sudden_surprise, most=0.6),
    Term(attack.tonal_surprise, most=1.5, times=restruck),
    Term(context.register_use),
    Term(context.odds_elsewhere),
    Term(context.level_in_register, most=-0.3),
    Term(context.strange_timbre, least=-0.8),
    Term(sound_cues.lasting_level),
    Term(sound_cues.lasting_contrast),
    Term(sound_cues.level_before),
    Term(sound_cues.in_harmony),
    Term(partials.unexplained, most=1.2),
    Term(sound_cues.fundamental_level),
    Term(sound_cues.off_centre),
    Term(sound_cues.on_pulse),
    Term(sound_cues.chief_attack, times=restruck),
    Term(band_cues.repeated),
    Term(band_cues.chord_size),
    Term(band_cues.close_chord_size, times=restruck),
    Term(band_cues.chord_rise),
    Term(band_cues.chord_splash, times=restruck),
    Term(band_cues.clash),
    Term(band_cues.rival),
    Term(band_cues.rival, times=restruck),
    Term(band_cues.usually_restruck, times=restruck),
    Term(entries.usual_flux),
    Term(band_cues.under_bass),
    Term(band_cues.close_to_bass),
    Term(band_cues.partial_of_bass),
    Term(band_cues.partial_of_bass, times=band_cues.bass_begins),
    Term(band_cues.on_lead),
    Term(band_cues.partial_of_lead),
)
PASSES = ("first", "second", "third")

# These were set by trial.
HOPELESS = -4.3  # rough log odds, below which a candidate is dropped
_PROPOSED = 0.75  # the share of a band's notes that have a candidate
_LEAST_CHANCE = 0.2  # of a note that is kept
_FEW_NOTES, SURE_LOG_ODDS = 8, 1.0


@dataclass(frozen=True)
class DenseWeights:
    """The tables of ``gpseg/weights/dense.json``: of `ROUGH`, and of `FULL` for each pass."""

    rough: Table
    passes: Sequence[Table]


@cache
def shipped() -> DenseWeights:
    """The weights that come with gpseg."""
    tables = load_weights("dense")
    return DenseWeights(tables["rough"], [tables[name] for name in PASSES])


def weigh(chunk: Chunk, band: Band, weights: DenseWeights | None = None) -> Verdicts:
    """The chunk's candidates, and the odds that each is a note."""
    found = believed(chunk, band, weights or shipped())
    traits, even = evidence.traits_of(found), even_log_odds(found.log_odds)
    return Verdicts(found, found.log_odds, found.onsets.time_s, traits, even)


def believed(chunk: Chunk, band: Band, weights: DenseWeights) -> BandContext:
    """The candidates that survive the rough weighing, after each of the weights' passes."""
    onsets = find_dense_onsets(chunk)
    log_odds = weighted_sum(ROUGH, weights.rough, Surroundings(chunk, onsets))
    kept = log_odds > HOPELESS
    found = BandContext(chunk, onsets.only(kept), log_odds[kept], band)
    for table in weights.passes:
        found.believe(weighted_sum(FULL, table, found))
    return found


def even_log_odds(log_odds: Floats) -> float:
    """The log odds from which to keep notes, so that the expected note F is greatest.

    That is a probability of half the greatest F (Lipton, Elkan and Naryanaswamy, 2014).
    It is never more than is asked of a piano's notes. But where next to no note is likely, as
    under drums alone, the few that seem so are kept only if they are sure.
    """
    if np.sum(log_odds > 0) < _FEW_NOTES:
        return SURE_LOG_ODDS
    chances = np.sort(logistic(log_odds))[::-1]
    kept, played = np.arange(1, len(chances) + 1), chances.sum() / _PROPOSED
    half = np.max(np.cumsum(chances) / (kept + played), initial=_LEAST_CHANCE)
    return min(float(np.log(half / (1 - half))), evidence.EVEN_LOG_ODDS)
