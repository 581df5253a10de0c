"""The odds that a candidate is a note: a weighted sum of its cues, worked out in three passes.

A rough sum of a few cheap cues drops the hopeless candidates, and tells the cues of `context` what
the rest of the chunk is like. The final sum is then taken twice, the second time in the light of
the first. Each term's weight is in ``gpseg/weights/notes.json``, under the term's name.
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
from gpseg.poly.notes.weights import SHIPPED, NoteWeights, Table

EVEN_LOG_ODDS = -0.45  # F is greatest when a note is kept from a probability of about F / 2


@dataclass(frozen=True)
class Term:
    """What one weight multiplies.

    Attributes:
        least, most: The cue says no more beyond these, and is held at them.
        times: Another cue that scales this one, since what a sign means depends on the sound.
    """

    cue: Cue
    least: float = -math.inf
    most: float = math.inf
    times: Cue | None = None

    @property
    def name(self) -> str:
        """Its entry in a table of weights, such as ``risen level, sustained``."""
        return ", ".join(cue.__name__ for cue in (self.cue, self.times) if cue).replace("_", " ")


@dataclass(frozen=True, eq=False)
class Verdicts:
    """What a weighing makes of a chunk's candidates.

    Attributes:
        log_odds: That each is a note.
        time_s: Its onset, from the chunk's first frame.
        traits: A few numbers for each, which the same method reads when it ends the note.
        even: The log odds above which a candidate is a note, at the published costs.
    """

    candidates: Context
    log_odds: Floats
    time_s: Floats
    traits: Floats
    even: float = EVEN_LOG_ODDS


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
    Term(always),
    Term(levels.rise),
    Term(levels.risen_level),
    Term(levels.risen_level, times=sustained),
    Term(levels.sustain, most=-1.92),
    Term(levels.loudness),
    Term(levels.in_tune, most=0.61),
    Term(levels.noise, most=1.22),
    Term(levels.voice_leading, times=sustained),
    Term(levels.octaves_up, least=0.25),
    Term(levels.pitch_usage, most=-1.06),
    Term(attack.flux, times=sustained),
)
FINAL = (
    Term(always),
    Term(levels.rise),
    Term(levels.risen_level),
    Term(levels.risen_level, times=sustained),
    Term(levels.late_level, most=-0.7),
    Term(levels.total_level, most=1.0),
    Term(levels.total_level, times=restruck),
    Term(levels.loudness),
    Term(levels.loudness, times=restruck),
    Term(levels.leakage),
    Term(levels.overtone, least=0.9),
    Term(levels.voice_leading, times=sustained),
    Term(levels.octaves_up, least=1.0),
    Term(levels.octaves_up, times=context.dryness),
    Term(levels.above_register, times=context.dryness),
    Term(partials.partial_rise, most=1.1),
    Term(partials.greatest_rise),
    Term(partials.unexplained, most=1.2),
    Term(partials.unexplained, times=context.dryness),
    Term(partials.missing_fundamental, times=sustained),
    Term(partials.splash, most=1.1),
    Term(partials.prominence),
    Term(partials.raw_prominence, least=1.3),
    Term(attack.flux, least=-1.5),
    Term(attack.flux, times=context.dryness),
    Term(attack.flux, times=sustained),
    Term(attack.dip, times=restruck),
    Term(attack.early_fade, most=0.0),
    Term(attack.disturbance, most=-0.3, times=restruck),
    Term(attack.disturbance, times=context.dryness),
    Term(attack.surprise, most=-0.7),
    Term(attack.surprise, times=sustained),
    Term(attack.surprise, times=restruck),
    Term(attack.sudden_surprise, most=0.6),
    Term(attack.tonal_surprise, most=1.5, times=restruck),
    Term(context.dryness),
    Term(context.brightness),
    Term(context.usual_surprise),
    Term(context.usual_prominence),
    Term(context.local_unsteadiness, least=-0.2),
    Term(context.local_tuning),
    Term(context.usual_companion),
    Term(context.density, most=3.0),
    Term(context.register_use),
    Term(context.repetition, times=sustained),
    Term(context.in_key, most=-0.1),
    Term(context.odds_elsewhere),
    Term(context.octave_below),
    Term(context.octave_below, times=context.dryness),
    Term(context.octave_below, times=restruck),
    Term(context.harmonic_below, least=0.5),
    Term(context.harmonic_below, times=restruck),
    Term(context.level_in_register, most=-0.3),
    Term(context.strange_timbre, least=-0.8),
)

HOPELESS = -5.0  # rough log odds, below which a candidate is dropped


def weigh(chunk: Chunk, weights: NoteWeights = SHIPPED) -> Verdicts:
    """The chunk's candidates, and the odds that each is a note."""
    found = propose(chunk, weights.rough)
    found.believe(weighted_sum(FINAL, weights.final, found))
    return verdicts(found, weights.final)


def propose(chunk: Chunk, rough: Table = SHIPPED.rough, hopeless: float = HOPELESS) -> Context:
    """The chunk's candidates that survive the rough weighing."""
    onsets = find_onsets(chunk)
    log_odds = weighted_sum(ROUGH, rough, Surroundings(chunk, onsets))
    kept = log_odds > hopeless
    return Context(chunk, onsets.only(kept), log_odds[kept])


def verdicts(found: Context, final: Table) -> Verdicts:
    """The last weighing."""
    log_odds = with_sustained(found, weighted_sum(FINAL, final, found), EVEN_LOG_ODDS)
    return Verdicts(found, log_odds, found.onsets.time_s, traits_of(found))


def traits_of(found: Context) -> Floats:
    """For each candidate, how sustained and how dry its chunk is."""
    return np.c_[sustained(found), found.measure(context.dryness)]


def weighted_sum(terms: Sequence[Term], weights: Table, candidates: Surroundings) -> Floats:
    """Each candidate's log odds."""
    return values(terms, candidates) @ np.array([weights[term.name] for term in terms])


def values(terms: Sequence[Term], candidates: Surroundings) -> Floats:
    """(candidates, terms): what each term's weight multiplies."""
    columns = [
        candidates.measure(term.cue).clip(term.least, term.most)
        * candidates.measure(term.times or always)
        for term in terms
    ]
    return np.stack(columns, axis=1)
