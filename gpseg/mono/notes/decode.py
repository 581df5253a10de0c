"""The second stage: cut a contour into notes, and leave out those that are speech."""

from dataclasses import replace
from statistics import median

import numpy as np

from gpseg.base.text import counted
from gpseg.dsp.arrays import Mask
from gpseg.dsp.pitch import midi_to_hz
from gpseg.mono.events import to_notes
from gpseg.mono.notes.contour import Contour
from gpseg.mono.notes.evidence import Evidence, Weights, onset_gain, weights_for
from gpseg.mono.notes.join import LEAP, Joiner, Span
from gpseg.mono.notes.measure import ON_PITCH, measure_notes
from gpseg.mono.notes.search import best_notes
from gpseg.mono.notes.speech import spoken, without_syllables
from gpseg.music.notes import FoundNotes

_FITTED_C2 = 90.0  # the value of c2 at which a note costs just its fitted weight
_CENTRES_PER_SEMITONE = 5
_SOUNDING = 1.0  # the voicing above which a moving pitch still belongs to its note
_LEAST_VOICING, _LEAST_RUN = -1.5, 4.0  # of each frame of a pitched run, and summed over the run


def decode(
    contour: Contour, c2: float, drift: float, articulation: str, tuning: float | None
) -> FoundNotes:
    """The notes of a contour. The other arguments are config keys.

    The detail ``f0_hz`` is the frequency in each frame, between the notes too, or 0 if it has none.
    """
    evidence, weights = Evidence(contour), weights_for(articulation, contour.surroundings)
    spans = find_spans(evidence, weights, c2, drift)
    pitched = _pitched(evidence, weights)
    manner = "sung" if contour.surroundings == "accompanied" else articulation
    speech = spoken(evidence.line, pitched & (evidence.voicing(weights, in_note=False) > 0), manner)
    musical = [span for span in spans if not speech[span.start]]
    heard = (evidence.trust(weights) >= 1) & (contour.clarity > 0)
    found = to_notes(measure_notes(musical, evidence, heard), tuning)
    kept = without_syllables(found.notes) if articulation == "played" else found.notes
    syllables = (len(spans) - len(musical)) + (len(found.notes) - len(kept))
    if syllables:
        remark = f"left out {counted(syllables, 'note')} whose pitch moves as in speech"
        found = replace(found, notes=kept, remarks=(remark,))
    return replace(found, details={"f0_hz": pitched * midi_to_hz(contour.pitch)})


def _pitched(evidence: Evidence, weights: Weights) -> Mask:
    """The frames that have a pitch, in a note or not: unbroken runs with enough voicing in all."""
    pitch, voicing = evidence.contour.pitch, evidence.voicing(weights, in_note=False)
    if evidence.contour.surroundings == "accompanied":
        return evidence.contour.salience > weights.noise_salience
    runs = np.cumsum((voicing <= _LEAST_VOICING) | (np.abs(np.diff(pitch, prepend=0)) > LEAP))
    gains = np.bincount(runs, np.maximum(voicing, 0))
    return (voicing > _LEAST_VOICING) & (gains[runs] > _LEAST_RUN)


def find_spans(evidence: Evidence, weights: Weights, c2: float, drift: float) -> list[Span]:
    """The frames and pitch of each note: the search's pieces, joined where they are one note."""
    line, variance, cost = evidence.line, (drift / 100) ** 2, weights.note * c2 / _FITTED_C2
    grid = np.unique(np.round(evidence.pitches_heard(weights) * _CENTRES_PER_SEMITONE))
    centres = grid / _CENTRES_PER_SEMITONE
    voicing, onset = evidence.voicing(weights), evidence.onset(weights)
    trust, motion = evidence.trust(weights), evidence.motion(weights)
    purity = evidence.purity(weights)
    rows = best_notes(
        line,
        voicing + purity - trust * motion,
        trust / variance,
        (weights.worst_frame + purity - motion) * variance,
        onset_gain(onset, cost, weights),
        centres,
    )
    spans: list[Span] = []
    for start, stop, centre in rows:
        near = line[start:stop][np.abs(line[start:stop] - centres[centre]) < ON_PITCH]
        if len(near):
            spans.append(Span(start, stop, median(near.tolist())))
    sounding, clarity = voicing > _SOUNDING, evidence.contour.clarity
    return Joiner(line, clarity, onset / weights.note, sounding, weights.dropout_frames).join(spans)
