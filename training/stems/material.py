"""Bands whose stems are known, each with what `gpseg.transcribe` finds in their sum."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import soundfile
import soxr
from numpy.random import Generator

import gpseg
from training.corpus import Corpus
from training.folds import NO_FOLDS, Folds, folds_of
from training.material.bands.mixing import at_level, mix_down
from training.material.bands.render import BAND_LENGTH, BAND_RATE, STEMS
from training.material.bands.studio import band_renders
from training.material.clip import Array, fitted, pick

COUNTS = {"render": 30, "sung": 42, "respun": 60}  # of each kind of remix

_TRACKS = ("vocals", "bass", "drums", "other")  # the corpus's names for `STEMS`


@dataclass(frozen=True, eq=False)
class Session:
    """The (4, samples) stems of a band, in mono at `BAND_RATE`, and its transcription."""

    kind: str
    name: str
    stems: Array
    music: gpseg.Transcription
    folds: Folds


def sessions(corpus: Corpus) -> Iterator[Session]:
    """The real songs of ``multitrack``, and then the remixes."""
    for path in corpus.paths("multitrack"):
        yield corpus.kept(f"stems/{path.stem}", partial(_real, path))
    for kind, count in COUNTS.items():
        for number in range(corpus.some(count)):
            yield corpus.kept(f"stems/{kind}-{number}", partial(_remix, corpus, kind, number))


def tracks_of(path: Path) -> Array:
    """The (4, samples) tracks of a song of ``multitrack``. One that it lacks is silent."""
    files = (path.parent / "stems" / f"{path.stem}.{name}.flac" for name in _TRACKS)
    silence = np.zeros_like(_read(path))
    return np.array([_read(file) if file.exists() else silence for file in files])


def _real(path: Path) -> Session:
    return _heard("multitrack", path.stem, tracks_of(path), folds_of("multitrack", path))


def _remix(corpus: Corpus, kind: str, number: int) -> Session:
    """A render, a render with a real singer, or a real song at another speed and balance."""
    rng = np.random.default_rng([number, *kind.encode()])
    if kind == "respun":
        paths = corpus.paths("multitrack")
        path = paths[number % len(paths)]
        folds, tracks = folds_of("multitrack", path), _some(tracks_of(path), 3, rng)
        stems = dict(zip(STEMS, tracks, strict=True))
    else:
        place = number + COUNTS["render"] * (kind == "sung")
        render = next(band_renders(corpus.folder, corpus.cache / "bands", [place]))
        folds, stems = NO_FOLDS, dict(render.stems)
    if kind == "sung" or (kind == "respun" and rng.random() < 0.4):
        voices = corpus.paths("song/voice")
        path = pick(rng, [p for p in voices if folds <= folds_of("song", p)] or voices)
        voice = np.resize(np.pad(_read(path), (0, int(rng.uniform(0, 3) * BAND_RATE))), 1 << 20)
        folds, stems["lead"] = folds | folds_of("song", path), _some(voice[None], 2, rng)[0]
    if kind != "render":
        stems = mix_down(stems, rng) if rng.random() < 0.5 else _rebalanced(stems, rng)
    return _heard(kind, str(number), np.array([stems[name] for name in STEMS]), folds)


def _rebalanced(stems: Mapping[str, Array], rng: Generator) -> dict[str, Array]:
    return {name: at_level(sound, rng.normal(-26, 2.5)) for name, sound in stems.items()}


def _some(tracks: Array, semitones: float, rng: Generator) -> Array:
    """A random stretch of (tracks, samples), played up to so many semitones higher or lower."""
    speed = 2 ** (rng.uniform(-semitones, semitones) / 12)
    start = rng.integers(max(tracks.shape[1] - int(speed * BAND_LENGTH), 1))
    played = soxr.resample(tracks[:, start:].T.copy(), BAND_RATE * speed, BAND_RATE)
    return np.array([fitted(track, BAND_RATE) for track in played.T])


def _heard(kind: str, name: str, stems: Array, folds: Folds) -> Session:
    with warnings.catch_warnings(action="ignore", category=gpseg.GpsegWarning):
        music = gpseg.transcribe(stems.sum(axis=0), BAND_RATE, cache=False)
    return Session(kind, name, stems.astype(np.float32), music, folds)


def _read(path: Path) -> Array:
    sound, rate = soundfile.read(path, always_2d=True, dtype="float32")
    return soxr.resample(sound.mean(axis=1), rate, BAND_RATE)
