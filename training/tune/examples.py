"""What the tune's network learns from: spectra with their notes, and batches cut from them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
import soundfile
import soxr
from numpy.random import Generator

from gpseg.dsp.pitch import midi_to_hz
from gpseg.dsp.sound import ArraySignal
from gpseg.dsp.tuning import measure_tuning
from gpseg.mono.tune.network import LOWEST, SEMITONES
from gpseg.mono.tune.spectra import BINS, BINS_A_SEMITONE, HOP, HOP_S, compressed, pitch_spectra
from training.corpus import Corpus
from training.folds import Folds, folds_of
from training.material.bands.studio import BAND_COUNT
from training.material.clip import RATE, Array, log_uniform
from training.material.tunes import drum_takes, labelled_tune, records

REST, UNKNOWN = SEMITONES, -100  # a frame's class, where it is not a semitone from `LOWEST`

_RECORDS_A_RENDER = 5
_STEPS_A_UNIT = 40  # in which spectra are kept, as bytes
_ONSET_SPREAD = 1.0  # frames


@dataclass(frozen=True, eq=False)
class Example:
    """A record's `compressed` spectra as bytes, and its tune in whole MIDI numbers."""

    name: str
    folds: Folds
    packed: Array
    notes: Array

    @property
    def spectra(self) -> Array:
        return self.packed / np.float32(_STEPS_A_UNIT)


def made_examples(corpus: Corpus, numbers: Sequence[int] | None = None) -> list[Example]:
    """New records of the band renders. No song of ``charts`` or ``studio`` is heard in them."""

    def make(number: int) -> list[Example]:
        return [
            Example(
                line.kind,
                line.folds,
                _packed(line.sound, float(midi_to_hz(69 + line.tuning))),
                np.c_[line.notes[:, :2], np.rint(line.notes[:, 2] - line.tuning)],
            )
            for line in islice(records(corpus, number), _RECORDS_A_RENDER)
        ]

    numbers = numbers or range(corpus.some(BAND_COUNT))
    return [each for n in numbers for each in corpus.kept(f"tune/records/{n}", partial(make, n))]


def real_example(path: Path) -> Example:
    """A clip of ``charts`` or ``studio``."""
    return Example(path.stem, folds_of(path.parent.name, path), _read(path), labelled_tune(path))


def drums_alone(corpus: Corpus) -> list[Example]:
    """Real drums, whose toms ring at a pitch but play no tune."""
    return [Example(p.stem, folds, _read(p), np.zeros((0, 3))) for p, folds in drum_takes(corpus)]


def _read(path: Path) -> Array:
    channels, rate = soundfile.read(path, always_2d=True, dtype="float32")
    left, right = soxr.resample(channels, rate, RATE).T[[0, -1]]
    sound = np.array([left + right, left - right]) / 2
    return _packed(sound, measure_tuning(ArraySignal(sound[0], RATE)))


def _packed(sound: Array, tuning_hz: float) -> Array:
    middle, side = (ArraySignal(channel, RATE) for channel in sound)
    spectra = compressed(pitch_spectra(middle, side, range(len(middle) // HOP), tuning_hz))
    return np.rint(spectra * _STEPS_A_UNIT).clip(0, 255).astype(np.uint8)


def varied_cut(example: Example, length: int, rng: Generator) -> tuple[Array, Array, Array]:
    """So many frames, at another speed, pitch and tone: their spectra, classes and onsets."""
    count, shift = example.packed.shape[1], int(rng.integers(-4, 5))
    speed = min(log_uniform(rng, 0.8, 1.25), (count - 1) / length)
    first = rng.uniform(0, count - 1 - speed * length)
    frames = np.rint(first + speed * np.arange(length)).astype(int)
    bins = np.arange(BINS) - BINS_A_SEMITONE * shift + rng.choice([-1, 0, 0, 0, 0, 0, 0, 0, 0, 1])
    spectra = example.packed[:, frames].take(bins, axis=2, mode="clip") / np.float32(_STEPS_A_UNIT)
    gains = np.exp(np.interp(np.arange(BINS), np.linspace(0, BINS, 8), rng.normal(0, 0.3, 8)))
    spectra[:2] = np.log1p(np.expm1(spectra[:2]) * gains.astype(np.float32))
    spectra[2] *= rng.uniform(0.6, 1.3) * (rng.random() < 0.7)  # many records are mono
    classes, onsets = np.full(length, REST), np.zeros((length, SEMITONES), np.float32)
    for onset_s, offset_s, pitch in example.notes:
        start, stop = ((time_s / HOP_S - first) / speed for time_s in (onset_s, offset_s))
        if stop > 0 and start < length:
            semitone = int(pitch) + shift - LOWEST
            is_known = 0 <= semitone < SEMITONES
            classes[max(round(start), 0) : round(stop)] = semitone if is_known else UNKNOWN
            if is_known:
                bump = np.exp(-0.5 * ((np.arange(length) - start) / _ONSET_SPREAD) ** 2)
                onsets[:, semitone] = np.maximum(onsets[:, semitone], bump * (bump > 0.01))
    return spectra, classes, onsets
