"""Sounds with labelled hits: drums laid over backings, and the corpus's recordings of drummers."""

import csv
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import soxr
from numpy.random import Generator
from scipy import fft

from gpseg.drums.strokes import RATE
from gpseg.dsp.running import running_max, running_mean
from gpseg.music.drums import KINDS
from training.drums import backings
from training.drums.backings import LENGTH, SECONDS, Backing, within
from training.drums.kits import PIECE_OF_KEY, PIECES, play, response
from training.material.clip import Array, log_uniform, pick

LABELLED = ("studio", "multitrack", "kit")
ACCOMPANISTS = ("guitar", "amp", "band", "concert", "chamber")  # sets that have no drums
_VOICES = ("singing", "song/voice")

_SOFTEST_VELOCITY = 16  # an electronic kit reports softer hits that nobody played
_ROOMS, _SIZE = 40, fft.next_fast_len(LENGTH + RATE // 2, real=True)
_BLOCK = 105  # samples, of the compressor


@dataclass(frozen=True, eq=False)
class Take:
    """A sound at `RATE`, and its hits as rows of time and the drum's place in `KINDS`."""

    sound: Array
    hits: Array


def labelled(path: Path, sound_path: Path | None = None) -> Take:
    """A clip of the corpus, or one of its stems, with the clip's hits."""
    with path.with_suffix(".drums.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["drum"] in KINDS]
    hits = [(float(row["time"]), KINDS.index(row["drum"])) for row in rows]
    return Take(backings.read(sound_path or path), np.array(hits))


def made_up(corpus: Path, rng: Generator) -> Take:
    """A random kit in a random band. The drums may rest or be absent, and so may the band."""
    backing = _backing(corpus, rng)
    if rng.random() < 0.12:
        return Take(_mixed([(backing.sound, 1)], rng), np.empty((0, 2)))
    pattern = _pattern(corpus, backing, rng)
    drums = play(pattern, LENGTH, corpus, rng)
    named = [(time_s, PIECES[PIECE_OF_KEY[key]][0]) for time_s, key, _ in pattern]
    hits = np.array([(time_s, KINDS.index(drum)) for time_s, drum in named if drum])
    return _with_band(Take(drums, hits.reshape(-1, 2)), backing, rng)


def remixed(corpus: Path, path: Path, rng: Generator) -> Take:
    """A labelled clip at another speed. It, or its own drums' stem, may be given another band."""
    stem = path.parent / "stems" / f"{path.stem}.drums.flac"
    is_stem = stem.exists() and rng.random() < 0.5
    take, speed = labelled(path, stem if is_stem else None), 2 ** rng.uniform(-0.2, 0.2)
    sound = soxr.resample(take.sound, RATE * speed, RATE, "MQ")
    start = int(rng.integers(max(len(sound) - LENGTH, 1)))
    hits = within(take.hits / (speed, 1) - (start / RATE, 0))
    take = Take(np.pad(sound[start:], (0, LENGTH))[:LENGTH], hits)
    if is_stem or rng.random() < 0.4:
        return _with_band(take, _backing(corpus, rng), rng, 0 if is_stem else -10)
    return replace(take, sound=_mixed([(take.sound, 1)], rng))


def _backing(corpus: Path, rng: Generator) -> Backing:
    """A band, a real player or both, and often a real singer."""

    def one_of(kinds: tuple[str, ...]) -> Backing:
        return backings.recorded(pick(rng, _files(corpus / pick(rng, kinds), "*.flac")), rng)

    if rng.random() < 0.75:
        score = pick(rng, _files(corpus / "scores" / "bands", "*.mid"))
        backing = _band(score)
    else:
        backing = one_of(ACCOMPANISTS)
    sound = _unit(backing.sound)
    if rng.random() < 0.2:  # overdrive
        sound = sound + _unit(np.tanh(sound * log_uniform(rng, 2, 20))) * rng.uniform(0.2, 1.5)
    for kinds, chance in ((_VOICES, 0.55), (ACCOMPANISTS, 0.15)):
        if rng.random() < chance:
            added = one_of(kinds).sound
            added[1:] -= rng.uniform(0, 0.95) * added[:-1]  # records are brighter than raw tracks
            sound = _unit(sound) + _unit(added) * log_uniform(rng, 0.3, 1.3)
    return replace(backing, sound=sound)


@cache
def _files(folder: Path, pattern: str) -> list[Path]:
    return sorted(folder.glob(pattern))


@cache
def _band(path: Path) -> Backing:
    return backings.band(path, np.random.default_rng([*path.stem.encode()]))


def _pattern(corpus: Path, backing: Backing, rng: Generator) -> Array:
    """The backing's own drums or a drummer's groove, with some parts changed or left out."""
    if len(backing.pattern) > SECONDS and rng.random() < 0.55:
        pattern = backing.pattern.copy()
        pattern[:, 0] += rng.normal(0, rng.uniform(0, 0.008), len(pattern))
    else:
        pattern = _groove(corpus, backing.beats_s, rng)
    pattern = within(pattern[pattern[:, 2] >= _SOFTEST_VELOCITY])
    for keys, others, chance in (
        ((22, 26, 42, 46), (51, 51, 54, 70, 49, 0, 0), 0.16),
        ((51, 53, 59), (42, 46), 0.2),
        ((44,), (0,), 0.4),
        ((38, 40), (37, 39, 0), 0.1),
        ((35, 36), (0,), 0.04),
    ):
        if rng.random() < chance:
            pattern[np.isin(pattern[:, 1], keys), 1] = pick(rng, others)
    if rng.random() < 0.2:
        first_s = rng.uniform(-8, SECONDS - 4)
        pattern[(pattern[:, 0] > first_s) & (pattern[:, 0] < first_s + rng.uniform(8, 16)), 1] = 0
    pattern = pattern[pattern[:, 1] > 0]
    return pattern[np.argsort(pattern[:, 0])]


def _groove(corpus: Path, beats_s: Array, rng: Generator) -> Array:
    """Some bars of a performance, on the given beats if there are any, and near its own tempo."""
    if len(beats_s) < 8:
        beats_s = np.arange(0, SECONDS + 1, log_uniform(rng, 0.33, 0.85))
    grooves = _grooves(corpus)
    misfits = np.log([beat_s for beat_s, _ in grooves] / np.median(np.diff(beats_s)))
    pattern = grooves[np.argmin(abs(misfits) + rng.random(len(grooves)))][1].copy()
    pattern[:, 0] -= 4 * rng.integers(max((pattern[-1, 0] - len(beats_s)) // 4, 1))
    pattern[:, 0] = np.interp(pattern[:, 0], np.arange(len(beats_s)), beats_s, -1, -1)
    return pattern


@cache
def _grooves(corpus: Path) -> list[tuple[float, Array]]:
    """Each long performance's beat in seconds, and its pattern timed in beats."""
    grooves = []
    for path in sorted((corpus / "scores" / "grooves").glob("*.mid")):
        beat_s = 60 / float(path.stem.split("_")[-3])
        pattern = backings.pattern_of(backings.channel_events(path))
        if len(pattern) and pattern[-1, 0] > SECONDS:
            grooves.append((beat_s, pattern / (beat_s, 1, 1)))
    return grooves


def _with_band(drums: Take, backing: Backing, rng: Generator, band_db: float = 0) -> Take:
    gain = 10 ** ((band_db + rng.normal(4, 4.5)) / 20) * (rng.random() > 0.08)
    return replace(drums, sound=_mixed([(drums.sound, 1), (backing.sound, gain)], rng))


def _mixed(tracks: list[tuple[Array, float]], rng: Generator) -> Array:
    """Each track equalised, reverberated and at its gain, and their sum mastered."""
    total = np.zeros(_SIZE // 2 + 1, np.complex64)
    for sound, gain in tracks:
        room = 1 + _room(int(rng.integers(_ROOMS))) * 10 ** (rng.uniform(-26, -5) / 20)
        spectrum = fft.rfft(sound, _SIZE) * room * _gains(len(total), 3.5, rng)
        total += spectrum * float(gain / (np.linalg.norm(spectrum) + 1e-9))
    sound = _unit(fft.irfft(total * _gains(len(total), 2, rng))[:LENGTH])
    if rng.random() < 0.6:  # a compressor and a limiter
        blocks = sound.reshape(-1, _BLOCK)
        level = running_max(blocks.std(axis=1), int(rng.integers(3, 30)), 0)
        gains = running_mean(np.maximum(level, 0.7) ** -rng.uniform(0.2, 0.8), 3, 0)
        sound = _unit(np.tanh(_unit((blocks * gains[:, None]).ravel()) / rng.uniform(1.5, 6)))
    sound += log_uniform(rng, 3e-4, 3e-2) * (rng.random(LENGTH, np.float32) - 0.5)
    if rng.random() < 0.12:
        rate = pick(rng, (8000, 11_025, 16_000, 16_000, 20_000))
        sound = soxr.resample(soxr.resample(sound, RATE, rate), rate, RATE)
    return sound


@cache
def _room(number: int) -> Array:
    """The spectrum of a tail of decaying noise, whose energy is 1."""
    rng = np.random.default_rng(number)
    fall = 10 ** (-3 * np.arange(RATE) / RATE / log_uniform(rng, 0.2, 1.8))
    tail = rng.normal(size=RATE) * fall
    return fft.rfft((tail / np.linalg.norm(tail)).astype(np.float32), _SIZE)


def _gains(bins: int, spread_db: float, rng: Generator) -> Array:
    """A random equaliser, worked out on a coarse grid, which cuts more or less of the bass."""
    hz = np.linspace(1, RATE / 2, bins // 50 + 1)
    gains = response(hz, spread_db, rng) / np.hypot(1, (log_uniform(rng, 10, 70) / hz) ** 2)
    return gains.astype(np.float32).repeat(50)[:bins]


def _unit(sound: Array) -> Array:
    return sound / float(np.linalg.norm(sound) / len(sound) ** 0.5 + 1e-9)
