"""Sounds with labelled hits: drums laid over backings, and the corpus's recordings of drummers."""

import csv
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

import numpy as np
import soundfile
import soxr
from numpy.random import Generator

from gpseg.drums.strokes import RATE
from gpseg.music.drums import KINDS
from training.corpus import Corpus
from training.drums.desk import LENGTH, mixed, unit
from training.drums.kits import PIECE_OF_KEY, PIECES, play
from training.drums.patterns import pattern_for, within
from training.folds import NO_FOLDS, Folds, folds_of
from training.material.bands.render import BandRender
from training.material.bands.studio import BAND_COUNT, band_renders
from training.material.clip import Array, log_uniform, pick

LABELLED = ("studio", "multitrack", "kit")
MATERIAL_CODE = [f"training.drums.{name}" for name in ("mixes", "patterns", "kits", "desk")]
_ACCOMPANISTS = ("guitar", "guitar", "amp", "band", "concert", "chamber")  # they have no drums
_VOICES = ("singing", "song/voice")


@dataclass(frozen=True, eq=False)
class Take:
    """A sound at `RATE`, and its hits as rows of time and the drum's place in `KINDS`."""

    sound: Array
    folds: Folds
    hits: Array = field(default_factory=lambda: np.empty((0, 2)))


@dataclass(frozen=True, eq=False)
class Backing:
    """Music with no drums.

    Attributes:
        beats: Rows of time and place in the bar, if they are known.
        pattern: The drums of its score, as rows of time, General MIDI key and velocity.
    """

    sound: Array
    beats: Array
    pattern: Array
    folds: Folds = NO_FOLDS


def recorded(path: Path) -> Take:
    """A clip of the corpus, with its hits if it has any."""
    if not (table := path.with_suffix(".drums.csv")).exists():
        return Take(_read(path), _folds(path))
    with table.open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["drum"] in KINDS]
    hits = [(float(row["time"]), KINDS.index(row["drum"])) for row in rows]
    return Take(_read(path), _folds(path), np.array(hits))


def made_up(corpus: Corpus, rng: Generator) -> Take:
    """A random kit in a random band. The drums may rest or be absent, and so may the band."""
    backing = _backing(corpus, rng)
    if rng.random() < 0.1:
        return Take(mixed([(backing.sound, 1)], rng), backing.folds)
    pattern = pattern_for(corpus, backing.beats, backing.pattern, rng)
    named = [(time_s, PIECES[PIECE_OF_KEY[key]][0]) for time_s, key, _ in pattern]
    hits = np.array([(time_s, KINDS.index(drum)) for time_s, drum in named if drum])
    drums = play(pattern, LENGTH, corpus.folder, rng)
    return Take(_with_band(drums, backing, 4, rng), backing.folds, hits.reshape(-1, 2))


def remixed(corpus: Corpus, path: Path, rng: Generator) -> Take:
    """An excerpt of a clip, or of its drums' own stem, which may get another band."""
    take, stem = recorded(path), path.parent / "stems" / f"{path.stem}.drums.flac"
    is_stem = stem.exists() and rng.random() < 0.5
    sound, start_s, speed = _excerpt(_read(stem) if is_stem else take.sound, rng)
    hits = within((take.hits - (start_s, 0)) / (speed, 1))
    if is_stem or rng.random() < 0.3:
        backing = _backing(corpus, rng)
        sound = _with_band(sound, backing, 4 if is_stem else -5, rng)
        return Take(sound, take.folds | backing.folds, hits)
    return Take(mixed([(sound, 1)], rng), take.folds, hits)


def _with_band(drums: Array, backing: Backing, band_db: float, rng: Generator) -> Array:
    gain = 10 ** (rng.normal(band_db, 4.5) / 20) * (rng.random() > 0.08)
    return mixed([(drums, 1), (backing.sound, gain)], rng)


def _backing(corpus: Corpus, rng: Generator) -> Backing:
    """A rendered band or a real player, perhaps overdriven, and often a real singer."""
    is_band = rng.random() < 0.75
    backing = _band(corpus, rng) if is_band else _player(corpus, _ACCOMPANISTS, rng)
    sound, folds = unit(backing.sound), backing.folds
    if rng.random() < 0.25:
        overdriven = _brightened(np.tanh(sound * log_uniform(rng, 2, 30)), rng)
        sound = sound + overdriven * rng.uniform(0.2, 1.5)
    for kinds, chance in ((_VOICES, 0.5), (_ACCOMPANISTS, 0.15)):
        if rng.random() < chance:
            added = _player(corpus, kinds, rng)
            sound = unit(sound) + _brightened(added.sound, rng) * log_uniform(rng, 0.3, 1.2)
            folds |= added.folds
    return replace(backing, sound=sound, folds=folds)


def _band(corpus: Corpus, rng: Generator) -> Backing:
    render = _render(corpus, int(rng.integers(corpus.some(BAND_COUNT))))
    lead, bass, other = (render.stems[name] for name in ("lead", "bass", "other"))
    sound = lead * rng.uniform(0, 1.3) + bass * rng.uniform(0.4, 1.5) + other
    sound, _, speed = _excerpt(sound, rng, 0.15)
    return Backing(sound, render.beats / (speed, 1), render.hits / (speed, 1, 1))


def _player(corpus: Corpus, kinds: tuple[str, ...], rng: Generator) -> Backing:
    path = pick(rng, _paths(corpus, pick(rng, kinds)))
    sound, start_s, speed = _excerpt(_read(path), rng)
    beats, table = np.empty((0, 2)), path.with_suffix(".beats.csv")
    if table.exists():
        beats = np.genfromtxt(table, delimiter=",", skip_header=1, usecols=(0, 1))
    beats = within((beats - (start_s, 0)) / (speed, 1))
    return Backing(sound, beats, np.empty((0, 3)), _folds(path))


def _excerpt(sound: Array, rng: Generator, octaves: float = 0.2) -> tuple[Array, float, float]:
    """`LENGTH` samples from a random start at a random speed, and that start and speed."""
    speed = 2 ** rng.uniform(-octaves, octaves)
    start = int(rng.integers(max(len(sound) - int(1.2 * LENGTH), 1)))
    sound = soxr.resample(sound[start:][: int(1.2 * LENGTH)], RATE * speed, RATE, "MQ")[:LENGTH]
    return np.pad(sound, (0, LENGTH - len(sound))), start / RATE, speed


def _brightened(sound: Array, rng: Generator) -> Array:
    """With more treble, as a record has than a raw track."""
    return unit(sound - rng.uniform(0, 0.95) * np.roll(sound, 1))


def _folds(path: Path) -> Folds:
    return folds_of(path.parent.name.replace("voice", "song"), path)


@cache
def _render(corpus: Corpus, number: int) -> BandRender:
    return next(band_renders(corpus.folder, corpus.cache / "bands", [number]))


_paths = cache(Corpus.paths)


@cache
def _read(path: Path) -> Array:
    sound, rate = soundfile.read(path, always_2d=True, dtype="float32")
    return soxr.resample(sound.mean(axis=1), rate, RATE)
