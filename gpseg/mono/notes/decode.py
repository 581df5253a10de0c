"""The second stage: cut a contour into notes, and measure them."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gpseg.dsp.arrays import Floats, Mask
from gpseg.dsp.pitch import midi_to_hz
from gpseg.dsp.running import running_median
from gpseg.mono.events import Event, to_notes
from gpseg.mono.notes.contour import Contour
from gpseg.mono.notes.evidence import Evidence, Weights, onset_gain, weights_for
from gpseg.mono.notes.join import LEAP, Joiner, Span
from gpseg.mono.notes.search import best_notes
from gpseg.mono.notes.speech import spoken, without_syllables
from gpseg.notes import CONTOUR_HOP_S, Found
from gpseg.spelling import counted

_FITTED_C2 = 90.0  # the value of c2 at which a note costs just its fitted weight
_CENTRES_PER_SEMITONE = 5
_ON_PITCH = 1.0  # semitones: frames this near a note's centre measure its pitch
_CLEAN_SALIENCE = 0.7  # that of a clean note, at which confidence is 1
_SOUNDING = 1.0  # the voicing above which a moving pitch still belongs to its note
_FAINTLY, _LEAST_RUN = -1.5, 4.0  # the voicing of each frame of a pitched run, and of them all


def decode(
    contour: Contour, c2: float, drift: float, articulation: str, tuning: float | None
) -> Found:
    """The notes of a contour. The other arguments are config keys.

    The detail ``f0_hz`` is the frequency in each frame, between the notes too, or 0 if it has none.
    """
    evidence, weights = Evidence(contour), weights_for(articulation, contour.setting)
    spans = find_spans(evidence, weights, c2, drift)
    pitched = _pitched(evidence, weights)
    manner = "sung" if contour.setting == "accompanied" else articulation
    speech = spoken(evidence.line, pitched & (evidence.voicing(weights, in_note=False) > 0), manner)
    sung = [span for span in spans if not speech[span.start]]
    heard = (evidence.trust(weights) >= 1) & (contour.clarity > 0)
    found = to_notes([_event(span, evidence, heard) for span in sung], tuning)
    kept = without_syllables(found.notes) if articulation == "played" else found.notes
    if syllables := len(spans) - len(sung) + len(found.notes) - len(kept):
        remark = f"left out {counted(syllables, 'note')} whose pitch moves as in speech"
        found = replace(found, notes=kept, remarks=(remark,))
    return replace(found, details={"f0_hz": pitched * midi_to_hz(contour.pitch)})


def _pitched(evidence: Evidence, weights: Weights) -> Mask:
    """The frames that have a pitch, in a note or not: unbroken runs that speak for one."""
    pitch, voicing = evidence.contour.pitch, evidence.voicing(weights, in_note=False)
    if evidence.contour.setting == "accompanied":
        return evidence.contour.salience > weights.noise_salience
    runs = np.cumsum((voicing <= _FAINTLY) | (np.abs(np.diff(pitch, prepend=0)) > LEAP))
    gains = np.bincount(runs, np.maximum(voicing, 0))
    return (voicing > _FAINTLY) & (gains[runs] > _LEAST_RUN)


def find_spans(evidence: Evidence, weights: Weights, c2: float, drift: float) -> list[Span]:
    """Search, then join."""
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
    for start, stop, centre in rows.tolist():
        near = line[start:stop][np.abs(line[start:stop] - centres[centre]) < _ON_PITCH]
        if len(near):
            spans.append(Span(start, stop, float(np.median(near))))
    sounding, clarity = voicing > _SOUNDING, evidence.contour.clarity
    return Joiner(line, clarity, onset / weights.note, sounding, weights.dropout_frames).join(spans)


def _event(span: Span, evidence: Evidence, heard: NDArray[np.bool_]) -> Event:
    contour, frames = evidence.contour, slice(span.start, span.stop)
    on_pitch = np.abs(evidence.line[frames] - span.pitch) < _ON_PITCH
    fit = np.clip(contour.salience[frames] / _CLEAN_SALIENCE, 0, 1)
    onset_s = max(span.start - 0.5, 0) * CONTOUR_HOP_S
    offset_s = min((span.stop - 0.5) * CONTOUR_HOP_S, contour.duration_s)
    first = onset_s / CONTOUR_HOP_S - span.start
    cents = _cents(contour.pitch[frames] - span.pitch, heard[frames], first)
    level_db = float(contour.level_db[frames][on_pitch].max())
    return Event(onset_s, offset_s, span.pitch, level_db, float(np.mean(fit * on_pitch)), cents)


def _cents(semitones: Floats, heard: NDArray[np.bool_], first: float) -> tuple[float, ...]:
    """A note's contour from frame ``first`` on, bridging frames that are unclear or cut off.

    A frame is cut off when a leap lies between it and the note's own pitch, as the last note's
    tail and a slip of an octave are.
    """
    stretch = np.cumsum(np.abs(np.diff(semitones, prepend=semitones[0])) > LEAP)
    reaches_pitch = np.bincount(stretch, np.abs(semitones) < _ON_PITCH / 2) > 0
    kept = np.flatnonzero(heard & reaches_pitch[stretch])
    if not len(kept):
        return (0.0,) * len(semitones)
    smooth = running_median(semitones[kept], 1)
    cents = 100 * np.interp(first + np.arange(len(semitones)), kept, smooth)
    return tuple(np.round(cents, 1).tolist())
