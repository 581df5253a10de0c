"""Notes and hits, drawn on a passage's frames and columns."""

from collections.abc import Sequence

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.pitch import midi_to_hz
from gpseg.dsp.running import running_mean
from gpseg.music.drums import KINDS
from gpseg.music.notes import Note
from gpseg.separation.band.passage import Passage

LAGS = range(-2, 10)  # the frames, counted from a hit's own, in which it may be heard

_WINDOW_WIDTH = 0.8  # the standard deviation of a steady partial's peak, in bins
_BLUR = 0.006  # that of a partial's frequency, as a share of it
_EARLY_S, _LATE_S = 0.01, 0.02  # for which a note shows before its onset and after its offset


def combs(passage: Passage, pitches: Floats) -> Floats:
    """(pitches, columns): 1 at each harmonic of each fractional MIDI number, and 0 between."""
    fundamentals_hz, hz = midi_to_hz(pitches).astype(np.float32)[:, None], passage.hz
    away_hz = hz - (hz / fundamentals_hz).round().clip(1) * fundamentals_hz
    pooling = (passage.widths**2 - 1) / 12
    variances = (_WINDOW_WIDTH**2 + pooling) * passage.framing.bin_hz**2 + (_BLUR * hz) ** 2
    return np.exp(np.maximum(-(away_hz**2) / (2 * variances), -20))


def roll(passage: Passage, notes: Sequence[Note]) -> tuple[Floats, Floats]:
    """The MIDI numbers that the notes use, and (frames, numbers): how surely each one sounds."""
    pitches, columns = np.unique([note.pitch_midi for note in notes], return_inverse=True)
    sounding = np.zeros((len(passage.times_s), len(pitches)), np.float32)
    spans_s = [(note.onset_s - _EARLY_S, note.offset_s + _LATE_S) for note in notes]
    for span, column in zip(np.searchsorted(passage.times_s, spans_s), columns, strict=True):
        sounding[slice(*span), column] = 1
    return pitches.astype(float), running_mean(sounding, 1, 1)


def partials(passage: Passage, notes: Sequence[Note]) -> Floats:
    """(frames, columns): the notes' harmonics, each weaker than the one below."""
    pitches, sounding = roll(passage, notes)
    slopes = (passage.hz / midi_to_hz(pitches)[:, None]).clip(1) ** -0.5
    return np.minimum(sounding @ (combs(passage, pitches) * slopes).astype(np.float32), 1.5)


def strokes(passage: Passage) -> Floats:
    """(frames, `KINDS`, `LAGS`): how hard each drum was struck so many frames before."""
    count, margin = len(passage.times_s), len(LAGS)
    struck = np.zeros((count + 2 * margin, len(KINDS)), np.float32)
    for hit in passage.hits:
        frame, late = divmod((hit.time_s - passage.times_s[0]) / passage.framing.hop_s + margin, 1)
        force = hit.velocity / 100 * hit.confidence**0.5
        struck[int(frame) : int(frame) + 2, KINDS.index(hit.drum)] += (
            force - force * late,
            force * late,
        )
    return np.stack([struck[margin - lag :][:count] for lag in LAGS], axis=2)
