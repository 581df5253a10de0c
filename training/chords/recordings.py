"""Sound with its chords, as the analysis shows it: records, renders, and sound with no chords."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soxr
from numpy.random import Generator

from gpseg.dsp.roll import Roll
from gpseg.dsp.sound import ArraySignal
from gpseg.harmony.chords import Heard
from gpseg.models.templates import Template
from gpseg.mono.bass.track import find_bass
from gpseg.music.bars import Beats
from gpseg.music.chords import NO_CHORD
from gpseg.music.notes import CONCERT_A_HZ
from gpseg.poly.notes import bands, dictionary
from gpseg.poly.notes.chunk import fit_chunk
from training.chords.imitation import as_found
from training.chords.labels import Labels
from training.chords.songs import beats_of, roll_of
from training.corpus import Corpus
from training.folds import NO_FOLDS, Folds, folds_of
from training.material.bands.render import BAND_RATE, BandRender
from training.material.clip import LENGTH, RATE, SECONDS, Array, log_uniform, read_sound
from training.material.effects import equalise


@dataclass(frozen=True, eq=False)
class Take:
    """A labelled recording."""

    heard: Heard
    beats: Beats
    labels: Labels
    folds: Folds = NO_FOLDS

    @property
    def duration_s(self) -> float:
        return len(self.heard.levels) * self.heard.hop_s


def remixed(render: BandRender, rng: Generator) -> Take:
    """A render in a new balance, with its lead and its drums more or less taken out, or left in."""
    is_followed = rng.random() < 0.65
    gains = {
        "lead": rng.uniform(0.1, 0.5) if is_followed else 1,
        "bass": log_uniform(rng, 0.7, 1.6),
        "drums": rng.uniform(0.3, 1.2),
        "other": log_uniform(rng, 0.3, 1.2),
    }
    sound = sum(gain * render.stems[name] for name, gain in gains.items())
    lead = render.notes_of("lead") - [0, 0, 12 * np.log2(render.speed), 0]
    found = as_found(roll_of(lead if is_followed else lead[:0]), rng)
    heard = _heard(soxr.resample(sound, BAND_RATE, RATE), CONCERT_A_HZ * render.speed, found)
    return Take(heard, beats_of(render.beats), Labels.of(render.chords))


def without_chords(corpus: Corpus, rng: Generator) -> Iterator[tuple[str, Take]]:
    """Drums alone, speech, one voice and noise, each with its kind."""

    def take(sound: Array, folds: Folds = NO_FOLDS) -> Take:
        heard = _heard(sound[:LENGTH], CONCERT_A_HZ, Roll.of(()))
        return Take(heard, Beats(), Labels.of([(0, SECONDS, NO_CHORD)]), folds)

    for path in corpus.paths("multitrack", "stems/*.drums.flac"):
        yield "drums", take(read_sound(path), folds_of("multitrack", path))
    for path in corpus.paths("kit", "*_complex_*.flac"):
        yield "drums", take(read_sound(path), folds_of("kit", path))
    for path in corpus.paths("song", "voice/*.flac")[::2]:
        yield "one voice", take(read_sound(path), folds_of("song", path))
    words = corpus.paths("vowels")
    for number in range(corpus.some(9)):
        sounds = [read_sound(path) for path in words[number * len(words) // 9 :][:36]]
        speeds = rng.uniform(0.85, 1.15, len(sounds))
        spoken = (soxr.resample(s, RATE * by, RATE) for s, by in zip(sounds, speeds, strict=True))
        yield "speech", take(np.concatenate([*spoken]), frozenset([number % 3]))
        yield "noise", take(equalise(rng.normal(size=LENGTH), 8, rng), frozenset([number % 3]))


def _heard(sound: Array, tuning_hz: float, lead: Roll) -> Heard:
    signal = ArraySignal(sound.astype(np.float32), RATE)
    plain = dictionary.build(Template(), dictionary.PITCHES, tuning_hz, 0.0)
    chunk = fit_chunk(signal, range(len(signal) // bands.HOP + 1), plain, b=1)
    bass = Roll.of(find_bass(signal))
    return Heard(chunk.levels.astype(np.float16), chunk.reference, 0.0, bands.HOP_S, lead, bass)
