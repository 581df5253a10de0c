"""A further weighing, for a chunk whose notes are sung, bowed or blown.

The usual weighing mostly knows struck notes. It doubts an entry that swells or slides in, and
places it late. Two more weighted sums correct each candidate's odds and its time, and a third says
whether a chunk is of that kind. Each method has its own weights, in ``gpseg/weights/soft.json``.
"""

from collections.abc import Mapping
from dataclasses import replace

from gpseg.base.weights import load_weights
from gpseg.poly.notes import bands, evidence
from gpseg.poly.notes.chunk import Chunk
from gpseg.poly.notes.cues import attack, context, entries, levels, partials
from gpseg.poly.notes.cues.context import Context
from gpseg.poly.notes.evidence import Term, Verdicts, always, restruck, sustained, weighted_sum
from gpseg.poly.notes.weights import Table

# The log odds that the chunk's notes begin softly. These cues are the same for all its candidates.
KIND = tuple(map(Term, (
    always, sustained, entries.usual_flux, entries.usual_unsteadiness, entries.usual_suddenness,
    entries.usual_dip, context.usual_surprise, context.usual_prominence, context.dryness,
)))  # fmt: skip
# A candidate's log odds.
ODDS = (
    *map(Term, (
        always, entries.first_odds, restruck, entries.earlier_level, entries.attack_offset,
        entries.consonant, entries.treble_valley, entries.lasting_octave, entries.louder_pitches,
        entries.note_ahead, entries.earlier_rival, entries.later_rival, entries.in_step,
        entries.chord_time, levels.loudness, levels.leakage, partials.missing_fundamental,
        attack.unsteadiness, attack.surprise, attack.flux, context.register_use,
        context.usual_surprise,
    )),
    *(Term(cue, times=restruck) for cue in (entries.chord_size, entries.new_vowel, entries.valley)),
    Term(levels.total_level, most=1.0),
    Term(levels.octaves_up, least=1.0),
    Term(context.in_key, most=-0.1),
    Term(context.local_unsteadiness, least=-0.2),
    Term(partials.unexplained, times=context.dryness),
)  # fmt: skip
# The frames from a candidate to the true onset.
DELAY = tuple(map(Term, (
    always, attack.flux, entries.chord_time, entries.chord_size, entries.lagging_partials,
    entries.early_treble, entries.usual_flux, entries.usual_unsteadiness, entries.usual_dip,
    levels.noise, levels.loudness, partials.splash, context.brightness,
)))  # fmt: skip


def weigh(chunk: Chunk) -> Verdicts:
    """The default method's verdicts on a chunk of any kind but a band's."""
    return corrected(evidence.weigh(chunk), load_weights("soft")["default"])


def corrected(verdicts: Verdicts, weights: Mapping[str, Table]) -> Verdicts:
    """The verdicts with better odds and times if the notes begin softly, and else as they were."""
    found = verdicts.candidates
    if not (may_be_soft(found) and weighted_sum(KIND, weights["kind"], found)[0] > 0):
        return verdicts
    found.believe(verdicts.log_odds)
    delay_s = bands.HOP_S * weighted_sum(DELAY, weights["delay"], found)
    log_odds = weighted_sum(ODDS, weights["odds"], found)
    return replace(verdicts, log_odds=log_odds, time_s=verdicts.time_s + delay_s)


def may_be_soft(found: Context) -> bool:
    """Whether the chunk has notes, and does not plainly fade as struck ones do."""
    return bool(found.chunk.sustained > 0 and found.trust.sum() > 1)
