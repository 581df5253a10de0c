"""The first stage: follow a melody that has no accompaniment, and make its `Contour`."""

from functools import partial

import numpy as np

from gpseg.base.threads import thread_map
from gpseg.dsp.arrays import Floats, decibels, split
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import spectra
from gpseg.mono.notes.contour import HOP, RATE, Contour
from gpseg.mono.notes.onsets import band_powers, intrusions, spectral_cues
from gpseg.mono.notes.path import best_pitch
from gpseg.mono.notes.period import refine
from gpseg.mono.notes.salience import NOISE_SALIENCE, SHORT_WINDOW, STEP, Combs

_PIANO = (21, 108)  # notes outside the range asked for are looked for within this one
_PLAINLY_BETTER = 0.2  # the salience by which such a note must beat the best within the range
_CHUNK_FRAMES = 800
_MARGIN_FRAMES = 50  # context on each side of a chunk, enough for paths to agree at the join


def follow(signal: Signal, lowest: int, highest: int, ringing: bool = False) -> Contour:
    """The contour of a signal at `RATE`, between two MIDI numbers.

    ``ringing`` is for a melody whose notes sound on under the next, as in a hall or on bells.
    """
    chunks = split(range(len(signal) // HOP + 1), _CHUNK_FRAMES)
    combs = Combs(min(lowest, _PIANO[0]), max(highest, _PIANO[1]), ringing)
    allowed = slice(*np.searchsorted(combs.pitches, [lowest - 1, highest + 1 + STEP]))
    rows = thread_map(partial(_follow_chunk, signal, combs, allowed), chunks)
    return Contour(len(signal) / RATE, "ringing" if ringing else "alone", *np.hstack(list(rows)))


def _follow_chunk(signal: Signal, combs: Combs, allowed: slice, frames: range) -> Floats:
    """A row for each array of a `Contour`. ``allowed`` picks the combs that are in range."""
    wider = range(frames.start - _MARGIN_FRAMES, frames.stop + _MARGIN_FRAMES)
    short = np.abs(spectra(signal, wider, SHORT_WINDOW, HOP))
    scores = combs.salience(signal, wider, short)
    pitch, salience = best_pitch(np.ascontiguousarray(scores[:, allowed]), combs.pitches[allowed])
    outside = np.zeros_like(pitch)
    if len(combs.pitches[allowed]) < len(combs.pitches):
        free, its_salience = best_pitch(scores, combs.pitches)
        outside = free * (its_salience > np.maximum(salience, NOISE_SALIENCE) + _PLAINLY_BETTER)

    pitch, clarity, power = refine(signal, wider, pitch)
    bands = band_powers(short)
    cues = *spectral_cues(bands), intrusions(bands)
    rows = pitch, salience, clarity, decibels(power), *cues, outside
    return np.array(rows, np.float32)[:, _MARGIN_FRAMES:-_MARGIN_FRAMES]
