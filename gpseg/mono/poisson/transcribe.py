"""Run the dynamic program over a signal, and read notes off its segments."""

import math
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from gpseg.base import progress
from gpseg.dsp.arrays import TINY, Floats, decibels
from gpseg.dsp.pitch import hz_to_midi, midi_to_hz
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import hann, read_centred
from gpseg.mono.events import Event, to_notes
from gpseg.mono.poisson.energy import RATE, Models
from gpseg.mono.poisson.search import segment
from gpseg.mono.settings import PoissonSettings
from gpseg.music.notes import FoundNotes

_CHUNK_BLOCKS, _CHUNK_SAMPLES = 2000, 16000  # a chunk holds no more of either
_NOISE_FLOOR = 1e-6  # of the signal's power: added to each square, so silence has finite energy
_SHORTEST_PERIOD = 2  # samples, which is half the rate
_SHORTEST_S = 0.03  # when joining, what is shorter is a transition
_LEAST_MATCH = 0.3  # the correlation of a note with itself a period later
_RUMBLE = 0.25  # of the fundamental: what lies lower matches itself at any short lag
_MEASURED_SAMPLES = 2048
_MEASURED_SEMITONES = np.linspace(-0.7, 0.7, 71)


def find_notes(signal: Signal, tuning_hz: float, settings: PoissonSettings) -> FoundNotes:
    """The notes of a signal at `RATE`. A tempered grid has its A4 at ``tuning_hz``."""
    periods = RATE / midi_to_hz(np.arange(settings.lowest, settings.highest + 1), tuning_hz)
    if settings.periods == "whole":
        periods = np.arange(round(periods[-1]), round(periods[0]) + 1.0)
    models = Models(np.maximum(periods, _SHORTEST_PERIOD), settings.alpha, settings.gamma)
    segments = segment(
        _block_sums(signal, models, settings.block),
        settings.c0 + models.constants(),
        models.jump_costs(settings.prior, settings.c1),
    ).segments
    if settings.join:
        runs = (list(run) for _, run in groupby(segments, key=lambda row: row[2]))
        joined = ((run[0][0], run[-1][1], run[0][2]) for run in runs)
        segments = [row for row in joined if row[1] - row[0] >= _SHORTEST_S * RATE]
    events = [
        _event(signal, start, stop, models.periods[model])
        for start, stop, model in segments
        if model < len(periods)
    ]
    return to_notes([e for e in events if e.confidence > _LEAST_MATCH], tuning_hz)


def _block_sums(signal: Signal, models: Models, block: int) -> Iterator[tuple[Floats, Floats]]:
    """The chunks that `segment` takes, for the signal scaled to unit power."""
    size = block * min(_CHUNK_BLOCKS, _CHUNK_SAMPLES // block)
    spans = [(start, min(start + size, len(signal))) for start in range(0, len(signal), size)]
    squares = (np.square(read_centred(signal, *span), dtype=float).sum() for span in spans)
    power = math.fsum(squares) / max(len(signal), 1) + TINY
    for start, stop in progress.track(spans, len(spans)):
        edges = np.arange(0, stop - start, block)
        counts = np.diff(edges, append=stop - start).astype(float)
        sums = np.add.reduceat(models.squares(signal, start, stop), edges, axis=1)
        yield counts, np.ascontiguousarray((sums / power + _NOISE_FLOOR * counts).T)


def _event(signal: Signal, start: int, stop: int, period: float) -> Event:
    """Measure a segment: the pitch near its period at which its middle best matches itself."""
    size = min(stop - start, _MEASURED_SAMPLES)
    first = (start + stop - size) // 2
    window = hann(size)
    power = np.abs(np.fft.rfft(read_centred(signal, first, first + size) * window)) ** 2
    power[np.fft.rfftfreq(size) * period < _RUMBLE] = 0
    lags = period * 2 ** (-_MEASURED_SEMITONES / 12)
    matches = np.cos(2 * np.pi * lags[:, None] * np.fft.rfftfreq(size)) @ power
    return Event(
        start / RATE,
        stop / RATE,
        float(hz_to_midi(RATE / lags[matches.argmax()])),
        float(decibels(power.sum() / size**2)),
        float(np.clip(matches.max() / (power.sum() + TINY), 0, 1)),
    )
