"""What tells one line-up from another, measured on a recording's notes and their timbres.

No cue depends on the recording's length or gain, and each is of about unit size.
"""

from collections.abc import Sequence

import numpy as np

from gpseg.dsp.arrays import Floats, Mask
from gpseg.dsp.pitch import hz_to_midi
from gpseg.dsp.roll import Roll
from gpseg.music.notes import FoundNotes, Note
from gpseg.music.parts import BASS, LEAD
from gpseg.music.timbre import ENVELOPE_HOP_S, Timbre, from_steps

Cues = dict[str, float]

_MOST_TIMBRES = 600  # of the notes, spread over the recording, are looked at
_LOWEST_STRING, _HIGHEST_USUAL_FRET = 40, 81  # of a guitar: E2, and A5
_SETTLED_S = 0.08  # notes are counted this long after each onset
_STRUM_S = (0.008, 0.04)  # between the strings of a strum; a pianist's chord is closer
_EARLY_HOPS, _LATE_HOPS = 4, 12  # of an envelope: 100 and 300 ms after the onset
_PARTIALS = 12
_REGISTERS = {"low": (0, 52), "middle": (52, 66), "high": (66, 128)}
_STEPS_A_NEPER = 17.4  # of amplitude


def cues_of(found: FoundNotes) -> Cues:
    """The cues of one or more notes that have timbres."""
    notes = sorted(found.notes, key=lambda note: note.onset_s)
    sample = notes[:: len(notes) // _MOST_TIMBRES + 1]
    timbres = [note.timbre for note in sample if note.timbre]
    pitches = np.array([note.pitch_midi for note in sample if note.timbre])
    return {
        "constant": 1.0,
        "stiff strings": float(found.stiffness > 0),
        "stiffness": float(np.log1p(found.stiffness / 5e-5)),
        **_of_texture(Roll.of(notes)),
        **_of_parts(notes),
        **_of_tuning(sample, found.tuning_hz),
        **_of_envelopes(timbres),
        **_of_spectra(timbres, pitches),
    }


def _of_texture(roll: Roll) -> Cues:
    """The range, and how many notes begin and sound together."""
    low, middle, high = (np.quantile(roll.pitches, (0.03, 0.5, 0.97)) - 60) / 12
    voices, gaps_s = roll.polyphony(roll.onsets_s + _SETTLED_S), np.diff(roll.onsets_s)
    together = gaps_s < _STRUM_S[1]
    leaps = abs(np.diff(roll.pitches))
    return {
        "lowest octave": low,
        "middle octave": middle,
        "highest octave": high,
        "below a guitar": _root_share(roll.pitches < _LOWEST_STRING - 2),
        "above a guitar": _root_share(roll.pitches > _HIGHEST_USUAL_FRET),
        "notes at once": float(np.log(np.maximum(voices, 1)).mean()),
        "alone": _root_share(voices <= 1),
        "accompanied": _root_share(voices > 1),
        "struck together": _root_share(together),
        "strummed": _root_share(gaps_s[together] > _STRUM_S[0]),
        "wide chords": _root_share(leaps[together] > 19),
        "wide leaps": _root_share(leaps[~together] > 19),
        "note length": float(np.log(np.median(roll.durations_s) + 0.05)),
    }


def _of_parts(notes: Sequence[Note]) -> Cues:
    """How much of the sound a lead and a bass line make, and how the lead moves."""
    lengths_s = np.array([note.offset_s - note.onset_s for note in notes]) + 0.01
    lead, bass = (
        float(lengths_s[[note.part == part for note in notes]].sum() / lengths_s.sum())
        for part in (LEAD, BASS)
    )
    wandering = [np.std(note.contour_cents) for note in notes if note.contour_cents]
    return {
        "has a lead": float(lead > 0),
        "lead": lead,
        "lead over others": 4 * lead * (1 - lead),
        "lead wanders": float(np.log1p(np.median(wandering) / 10)) if wandering else 0.0,
        "bass line": bass**0.5,
        "confidence": 5 * (float(np.mean([note.confidence for note in notes])) - 0.8),
    }


def _of_tuning(notes: Sequence[Note], tuning_hz: float) -> Cues:
    """A piano's key is always at one frequency, a fret nearly, and a voice or a bow never."""
    pitches = np.array([note.pitch_midi for note in notes])
    errors = hz_to_midi(np.array([note.frequency_hz for note in notes]), tuning_hz) - pitches
    order = np.argsort(pitches, kind="stable")
    changes = abs(np.diff(errors[order]))[np.diff(pitches[order]) == 0]
    return {
        "out of tune": float(np.log(np.median(abs(errors)) / 0.05 + 0.2)),
        "pitch varies": float(np.log(np.median([*changes, 0.03]) / 0.03 + 0.1)),
    }


def _of_envelopes(timbres: Sequence[Timbre]) -> Cues:
    """Struck notes peak at once and then fade, and blown, bowed or sung ones swell."""
    peaks_s = ENVELOPE_HOP_S * np.array([timbre.envelope.argmin() for timbre in timbres])
    long = [each.envelope for each in timbres if len(each.envelope) > _LATE_HOPS + _EARLY_HOPS]
    falls = np.array([(0, 0), *(each[[_EARLY_HOPS, _LATE_HOPS]] for each in long)], float)
    early, late = np.median(falls, axis=0) / _STEPS_A_NEPER
    return {
        "swells": 2 * _root_share(peaks_s > 0.11),
        "peaks at once": 2 * _root_share(peaks_s < 0.04),
        "early fade": 3 * min(early, 1),
        "late fade": 2 * min(late, 2),
        "fades steadily": 2 * _root_share(falls[:, 1] > falls[:, 0] + 2),
    }


def _of_spectra(timbres: Sequence[Timbre], pitches: Floats) -> Cues:
    """The heights of the partials in each register, and how they change as a note goes on."""
    shares = np.zeros((len(timbres), 2, _PARTIALS))  # at first, and in the next stretch if any
    for row, timbre in zip(shares, timbres, strict=True):
        filters = from_steps(timbre.filters[:2, :_PARTIALS])
        row[:, : filters.shape[1]] = filters
    brightness = np.log(shares[..., 2:].sum(axis=2) + 0.003)
    dulling = brightness[:, 0] - brightness[:, 1]
    heights = np.log(shares[:, 0, :8] + 1e-3) / 2
    order = np.argsort(pitches, kind="stable")
    changes = abs(np.diff(heights[order], axis=0)).mean(axis=1)
    cues = {
        "dulls": float(np.mean(np.tanh(dulling)) * 3),
        "jagged spectrum": float(abs(np.diff(heights, 2)).mean()),
        "timbre varies": 3 * float(np.median([*changes[np.diff(pitches[order]) == 0], 0.4])),
    }
    for name, (low, high) in _REGISTERS.items():
        is_in = (pitches >= low) & (pitches < high)
        weights = (is_in + 2 / len(pitches)) / (is_in.sum() + 2)  # drawn to all the notes' mean
        levels = weights @ np.log(shares[:, 0] + 1e-4) / 2
        cues |= {
            f"{name} fundamental": levels[0],
            f"{name} second partial": levels[1],
            f"{name} partials 3 to 5": levels[2:5].mean(),
            f"{name} partials 6 to 12": levels[5:].mean(),
        }
    return cues


def _root_share(chosen: Mask) -> float:
    """The root of the share that is true, so that a few count for much. Of none it is 0."""
    return float(np.sqrt(chosen.sum() / max(len(chosen), 1)))
