"""The posterior of every frame of a recording."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpseg.base import progress
from gpseg.dsp.loudness import measure_loudness
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import spectra
from gpseg.models.templates import THESIS_RATE
from gpseg.poly.harmonic.forecast import announce_duration
from gpseg.poly.harmonic.model import FRAME, HOP, RATE, Chord, Frame, Model, weight_spectrum
from gpseg.poly.harmonic.search import Search

HOP_S = HOP / RATE

_FLOOR = 1e-6  # the residual's least variance, as a share of the loud frames' power
_LEAST_PROBABILITY = 0.001  # of a chord that is kept

Table = NDArray[np.float32]  # (frames, pitches from the lowest)


@dataclass(frozen=True)
class Posteriors:
    """What each frame holds. Frame n is centred on n × `HOP_S`.

    Attributes:
        chords: A frame's time, a chord and its probability, for each probable chord.
        odds: The posterior log odds that a pitch sounds; -inf if no chord with it was weighed.
        frequencies_hz: Of the notes of the most probable chord, and 0 for the other pitches.
        amplitudes: Of the same notes, on the recording's scale.
    """

    lowest: int
    tuning_hz: float
    chords: list[tuple[float, Chord, float]]
    odds: Table
    frequencies_hz: Table
    amplitudes: Table


def note_cost(c3: float) -> float:
    """The prior log odds against a note in one frame: what ``c3`` charges for one hop."""
    return c3 * HOP_S * THESIS_RATE


def read_frame(signal: Signal, number: int, loud_power: float) -> Frame:
    """Frame ``number`` of a signal at `RATE`, with its phases taken at its centre.

    ``loud_power`` is the mean square of the recording's loud frames.
    """
    spectrum = spectra(signal, [number], FRAME, HOP)[0]
    spectrum[1::2] *= -1
    return weight_spectrum(spectrum, _FLOOR * loud_power)


def infer(
    signal: Signal, tuning_hz: float, *, lowest: int, highest: int, inference: str, c3: float
) -> Posteriors:
    """Search each sounding frame, starting from the chord of the one before."""
    model, loudness = Model(lowest, highest, tuning_hz), measure_loudness(signal, HOP)

    def search(number: int, start: Chord) -> Search:
        frame = read_frame(signal, number, loudness.power)
        return Search(frame, model, inference, note_cost(c3)).climb(start)

    announce_duration(search, loudness, inference)
    shape = len(signal) // HOP + 1, highest - lowest + 1
    odds = np.full(shape, -np.inf, np.float32)
    found = Posteriors(lowest, tuning_hz, [], odds, np.zeros_like(odds), np.zeros_like(odds))
    chord: Chord = ()
    for number in progress.track(loudness.sounding.tolist(), len(loudness.sounding)):
        searched = search(number, chord)
        chord = searched.best
        _record(found, number, searched)
    return found


def _record(found: Posteriors, number: int, search: Search) -> None:
    """Write the posterior of frame ``number`` into ``found``."""
    logs, lowest = search.log_posterior(), found.lowest
    for chord, log in logs.items():
        if (probability := float(np.exp(log))) >= _LEAST_PROBABILITY:
            found.chords.append((number * HOP_S, chord, probability))
    for pitch in set().union(*logs):
        present = np.logaddexp.reduce([log for chord, log in logs.items() if pitch in chord])
        absent = np.logaddexp.reduce([log for chord, log in logs.items() if pitch not in chord])
        found.odds[number, pitch - lowest] = present - absent
    if search.best:
        cells = number, np.array(search.best) - lowest
        found.frequencies_hz[cells], found.amplitudes[cells] = search.peaks[search.best].notes()
