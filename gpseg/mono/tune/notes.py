"""Choose the tune's notes among the candidates, by the sound and then by the music."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.odds import Cues, against_rest, weighted_sum
from gpseg.dsp.pitch import midi_to_hz
from gpseg.dsp.tuning import Section, tuning_at
from gpseg.mono.lead.line import Lead
from gpseg.mono.tune.candidates import Candidates
from gpseg.mono.tune.context import Backing, backing_cues, tune_cues
from gpseg.music.notes import CONTOUR_HOP_S, Note
from gpseg.music.parts import LEAD

# These were set by trial.
# The least probability of a note: at a new pitch, and at one that was sounding already, since a
# held note that is cut in two reads worse than a repeat that is missed.
_LIKELY = (0.3, 0.5)
_SHORTEST_S = 0.07
_LEGATO_S = 0.08  # a shorter gap before the next note is no rest
_SAME_LINE = 0.7  # the share of a note's frames in which the lead's tracker must be near its pitch
_NEAR, _IN_TUNE = 1.5, 0.5  # semitones: for a frame of the note, and for their median


@dataclass(frozen=True)
class TuneWeights:
    """What each cue adds to the log odds of a candidate against no note at its onset.

    Attributes:
        alone: For the cues of the sound and of the backing.
        together: For those and the cues of the tune, as the first weighing finds it.
    """

    alone: Mapping[str, float]
    together: Mapping[str, float]


def chances_of(cues: Cues, weights: Mapping[str, float]) -> Floats:
    """The probability that each candidate is a note. Those of one onset exclude each other."""
    return np.exp(against_rest(weighted_sum(cues, weights)))[:, :-1]


def choose(found: Candidates, backing: Backing, weights: TuneWeights) -> Floats:
    """One line of notes, as rows of onset and offset in seconds, MIDI number and probability."""
    cues = found.cues | backing_cues(found, backing)
    cues |= tune_cues(found, chances_of(cues, weights.alone), backing)
    chances = chances_of(cues, weights.together)
    best = np.arange(len(chances)), chances.argmax(axis=1)
    rows = np.column_stack([found.onsets_s, found.ends_s[best], found.pitches[best], chances[best]])
    rows = rows[rows[:, 3] > np.interp(cues["pitch before"][best], (0, 1), _LIKELY)]
    is_crowded, is_weaker = np.diff(rows[:, 0]) < _SHORTEST_S, np.diff(rows[:, 3]) > 0
    rows = np.delete(rows, np.flatnonzero(is_crowded) + ~is_weaker[is_crowded], axis=0)
    ends_s = np.maximum(rows[:, 1], rows[:, 0] + _SHORTEST_S)
    next_s = np.append(rows[1:, 0], np.inf)[: len(rows)]
    rows[:, 1] = np.where(ends_s > next_s - _LEGATO_S, next_s, ends_s)
    return rows


def as_notes(rows: Floats, lead: Lead, sections: Sequence[Section]) -> tuple[Note, ...]:
    """The rows of `choose` as notes.

    One that the lead's tracker followed too has the frequency and the contour that it measured.
    Any other has the frequency of its semitone.
    """
    notes = []
    for onset_s, offset_s, pitch, chance in rows.tolist():
        tuning_hz = tuning_at(sections, onset_s)
        hz, cents = float(midi_to_hz(pitch, tuning_hz)), ()
        frames = slice(round(onset_s / CONTOUR_HOP_S), round(offset_s / CONTOUR_HOP_S))
        above = 12 * np.log2(midi_to_hz(lead.pitch[frames]) / hz)
        is_near = (lead.voicing[frames] > 0.5) & (np.abs(above) < _NEAR)
        is_followed = is_near.sum() > _SAME_LINE * len(is_near)
        if is_followed and abs(centre := float(np.median(above[is_near]))) < _IN_TUNE:
            contour = np.interp(range(len(above)), np.flatnonzero(is_near), above[is_near])
            hz, cents = hz * 2 ** (centre / 12), tuple((100 * (contour - centre)).tolist())
        notes.append(
            Note(onset_s, offset_s, hz, int(pitch), chance, contour_cents=cents, part=LEAD)
        )
    return tuple(notes)
