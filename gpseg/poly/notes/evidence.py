"""The odds that a candidate is a note: a weighted sum of its cues, worked out in three passes.

A rough sum of a few cheap cues drops the hopeless candidates, and tells the cues of `context` what
the rest of the chunk is like. The final sum is then taken twice, the second time in the light of
the first. The weights are the method's fitted constants: ``python -m training.log_linear`` fits
them by logistic regression.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.poly.notes.chunk import Chunk
from gpseg.poly.notes.cues import attack, context, levels, partials
from gpseg.poly.notes.cues.context import Context
from gpseg.poly.notes.cues.surroundings import Cue, Surroundings
from gpseg.poly.notes.onsets import find_onsets
from gpseg.poly.notes.sustained import with_sustained


@dataclass(frozen=True)
class Term:
    """A weight times a cue.

    Attributes:
        least, most: The cue says no more beyond these, and is held at them.
        times: Another cue that scales this one, since what a sign means depends on the sound.
    """

    weight: float
    cue: Cue
    least: float = -math.inf
    most: float = math.inf
    times: Cue | None = None


@dataclass(frozen=True, eq=False)
class Verdicts:
    """What a weighing makes of a chunk's candidates.

    Attributes:
        log_odds: That each is a note.
        time_s: Its onset, from the chunk's first frame.
        traits: A few numbers for each, which the same method reads when it ends the note.
    """

    candidates: Surroundings
    log_odds: Floats
    time_s: Floats
    traits: Floats


def always(s: Surroundings) -> Floats:
    """1, for the weight that sets the odds before any cue is heard."""
    return np.ones(len(s.frame), np.float32)


def sustained(s: Surroundings) -> Floats:
    """0 in a chunk of struck notes, and up to 1 in one of blown, bowed or sung notes."""
    return np.full(len(s.frame), s.chunk.sustained, np.float32)


def restruck(s: Surroundings) -> Floats:
    """0 for a new pitch, and up to 1 for one that was already sounding."""
    return s.restruck


ROUGH = (
    Term(5.81, always),
    Term(3.65, levels.rise),
    Term(-2.01, levels.risen_level),
    Term(-1.02, levels.risen_level, times=sustained),
    Term(1.32, levels.sustain, most=-1.92),
    Term(1.12, levels.loudness),
    Term(1.69, levels.in_tune, most=0.61),
    Term(-1.91, levels.noise, most=1.22),
    Term(0.63, levels.voice_leading, times=sustained),
    Term(-1.33, levels.octaves_up, least=0.25),
    Term(0.42, levels.pitch_usage, most=-1.06),
    Term(0.25, attack.flux, times=sustained),
)
FINAL = (
    Term(-0.62, always),
    Term(2.08, levels.rise),
    Term(-1.58, levels.risen_level),
    Term(-0.51, levels.risen_level, times=sustained),
    Term(0.46, levels.late_level, most=-0.7),
    Term(0.57, levels.total_level, most=1.0),
    Term(-2.29, levels.total_level, times=restruck),
    Term(1.07, levels.loudness),
    Term(-0.26, levels.loudness, times=restruck),
    Term(-0.82, levels.leakage),
    Term(-0.5, levels.overtone, least=0.9),
    Term(0.27, levels.voice_leading, times=sustained),
    Term(-1.05, levels.octaves_up, least=1.0),
    Term(0.36, levels.octaves_up, times=context.dryness),
    Term(-0.75, levels.above_register, times=context.dryness),
    Term(1.59, partials.partial_rise, most=1.1),
    Term(-0.1, partials.greatest_rise),
    Term(0.76, partials.unexplained, most=1.2),
    Term(0.29, partials.unexplained, times=context.dryness),
    Term(0.46, partials.missing_fundamental, times=sustained),
    Term(0.69, partials.splash, most=1.1),
    Term(1.1, partials.prominence),
    Term(-1.41, partials.raw_prominence, least=1.3),
    Term(-0.54, attack.flux, least=-1.5),
    Term(0.31, attack.flux, times=context.dryness),
    Term(0.56, attack.flux, times=sustained),
    Term(1.22, attack.dip, times=restruck),
    Term(0.78, attack.early_fade, most=0.0),
    Term(1.53, attack.disturbance, most=-0.3, times=restruck),
    Term(0.59, attack.disturbance, times=context.dryness),
    Term(1.17, attack.surprise, most=-0.7),
    Term(-0.94, attack.surprise, times=sustained),
    Term(0.66, attack.surprise, times=restruck),
    Term(0.63, attack.sudden_surprise, most=0.6),
    Term(0.73, attack.tonal_surprise, most=1.5, times=restruck),
    Term(-0.16, context.dryness),
    Term(-0.99, context.brightness),
    Term(-0.04, context.usual_surprise),
    Term(0.56, context.usual_prominence),
    Term(-2.69, context.local_unsteadiness, least=-0.2),
    Term(1.09, context.local_tuning),
    Term(-7.41, context.usual_companion),
    Term(-0.4, context.density, most=3.0),
    Term(0.61, context.register_use),
    Term(-0.2, context.repetition, times=sustained),
    Term(0.2, context.in_key, most=-0.1),
    Term(0.3, context.odds_elsewhere),
    Term(-0.98, context.octave_below),
    Term(-0.78, context.octave_below, times=context.dryness),
    Term(0.92, context.octave_below, times=restruck),
    Term(-1.07, context.harmonic_below, least=0.5),
    Term(1.6, context.harmonic_below, times=restruck),
    Term(1.2, context.level_in_register, most=-0.3),
    Term(-0.56, context.strange_timbre, least=-0.8),
)

EVEN_LOG_ODDS = -0.45  # F is greatest when a note is kept from a probability of about F / 2
HOPELESS = -5.0  # rough log odds, below which a candidate is dropped


def weigh(chunk: Chunk, rough: Sequence[Term] = ROUGH, final: Sequence[Term] = FINAL) -> Verdicts:
    """The chunk's candidates, and the odds that each is a note."""
    found = propose(chunk, rough)
    found.believe(weighted_sum(final, found))
    return verdicts(found, final)


def propose(chunk: Chunk, rough: Sequence[Term] = ROUGH, hopeless: float = HOPELESS) -> Context:
    """The chunk's candidates that survive the rough weighing."""
    onsets = find_onsets(chunk)
    log_odds = weighted_sum(rough, Surroundings(chunk, onsets))
    kept = log_odds > hopeless
    return Context(chunk, onsets.only(kept), log_odds[kept])


def verdicts(found: Context, final: Sequence[Term]) -> Verdicts:
    """The last weighing. A candidate's traits are how sustained and how dry its chunk is."""
    traits = np.c_[sustained(found), found.measure(context.dryness)]
    log_odds = with_sustained(found, weighted_sum(final, found), EVEN_LOG_ODDS)
    return Verdicts(found, log_odds, found.onsets.time_s, traits)


def weighted_sum(terms: Sequence[Term], candidates: Surroundings) -> Floats:
    return values(terms, candidates) @ np.array([term.weight for term in terms])


def values(terms: Sequence[Term], candidates: Surroundings) -> Floats:
    """(candidates, terms): what each term's weight multiplies."""
    columns = [
        candidates.measure(term.cue).clip(term.least, term.most)
        * candidates.measure(term.times or always)
        for term in terms
    ]
    return np.stack(columns, axis=1)
