"""Clips whose bass is known, and clips of which it is known only whether they have one."""

import csv
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import soxr
from numpy.random import Generator
from scipy.signal import butter, lfilter, sosfilt

from gpseg.dsp.pitch import hz_to_midi
from gpseg.dsp.sound import ArraySignal
from gpseg.dsp.spectrogram import spectra
from training.bass.instruments import play_string, play_synthesiser
from training.corpus import Corpus
from training.folds import NO_FOLDS, Folds, folds_of
from training.material.bands.render import BAND_RATE
from training.material.bands.studio import band_renders
from training.material.clip import (
    LENGTH,
    RATE,
    SECONDS,
    Array,
    excerpt,
    fitted,
    log_uniform,
    pick,
    read_sound,
)
from training.material.effects import equalise

WITHOUT_BASS = (
    "piano", "concert", "guitar", "amp", "ensemble", "chamber", "choir", "accompanied",
)  # fmt: skip
RENDER, REMIX, EQUALISED = "render", "remix", "equalised"  # the kinds that are not the corpus's

_RENDERS, _TRACK_REMIXES, _HUMS = 220, 10, 16
_SHIFTS = (-2.3, -1.1, 1.3, 2.6)  # semitones, by which a recording is also played faster or slower


@dataclass(frozen=True, eq=False)
class Example:
    """A sound at `RATE`, and what is known of its bass.

    Attributes:
        kind: The corpus's set, or how the clip was made.
        notes: Rows of onset, offset and MIDI number, if they are known.
        has_true_notes: False if they are model-labelled, and so not to be scored against.
        track: Rows of a time, the published MIDI number, and the same with its octave mended.
    """

    kind: str
    name: str
    folds: Folds
    sound: Array
    has_bass: bool = True
    notes: Array | None = None
    has_true_notes: bool = True
    track: Array | None = None


def recordings(corpus: Corpus) -> Iterator[Example]:
    """The clips whose bass's notes are published, and copies of the real ones at other speeds."""
    for kind in ("studio", "band"):
        for path in corpus.paths(kind):
            yield (example := replace(_recording(kind, path), notes=_bass_notes(path)))
            for semitones in _SHIFTS if kind == "studio" else ():
                yield replace(_at_speed(example, semitones), kind=REMIX)


def multitracks(
    corpus: Corpus, label: Callable[[Array], Array], rng: Generator
) -> Iterator[Example]:
    """Real songs and remixes of their tracks. ``label`` finds the notes of a bass's own track."""
    for path in corpus.paths("multitrack"):
        tracks = {
            p.name.split(".")[1]: read_sound(p)
            for p in sorted(path.parent.glob(f"stems/{path.stem}.*"))
        }
        bass = tracks.pop("bass")
        notes = label(bass)
        example = replace(_recording("multitrack", path), notes=notes, has_true_notes=False)
        yield replace(example, track=_pitch_track(path, bass))
        backing = np.sum(list(tracks.values()), axis=0)
        yield Example(
            "multitrack, less its bass", path.stem, example.folds, backing, has_bass=False
        )
        yield Example(
            "multitrack, drums alone", path.stem, example.folds, tracks["drums"], has_bass=False
        )
        for _ in range(corpus.some(_TRACK_REMIXES)):
            start = rng.integers(max(len(bass) - LENGTH, 1))
            sound = equalise(_thinned(bass[start:], rng), 5, rng)
            for track in tracks.values():
                sound += equalise(track[start:], 4, rng) * log_uniform(rng, 0.6, 2)
            remix = replace(example, kind=REMIX, sound=sound, notes=excerpt(notes, start / RATE))
            yield _at_speed(remix, rng.uniform(-5, 2))


def renders(corpus: Corpus, rng: Generator) -> Iterator[Example]:
    """Bands' renders, by turns as they are and with another bass and some real tracks."""
    tracks = [
        (read_sound(path), folds_of("multitrack", path))
        for part in ("drums", "other")
        for path in corpus.paths("multitrack", f"stems/*.{part}.flac")
    ]
    numbers = range(corpus.some(_RENDERS))
    for number, render in enumerate(band_renders(corpus.folder, corpus.cache / "bands", numbers)):
        bass, mix = (soxr.resample(x, BAND_RATE, RATE) for x in (render.stems["bass"], render.mix))
        score = render.notes_of("bass")
        example = Example(RENDER, render.song, render.folds, mix, notes=score[:, :3])
        if not len(score):
            yield replace(example, has_bass=False, notes=None)
        elif number % 2:
            yield _replayed(example, score, bass, pick(rng, tracks), rng)
        else:
            yield example


def unlabelled(corpus: Corpus, rng: Generator) -> Iterator[Example]:
    """Music with no bass, and records, which are all taken to have one although a few do not."""
    for kind in (*WITHOUT_BASS, "charts", "genres"):
        for path in corpus.paths(kind):
            has_bass = kind not in WITHOUT_BASS and not path.stem.startswith("classical")
            yield (example := replace(_recording(kind, path), has_bass=has_bass))
            lowered = _at_speed(example, rng.uniform(-3, 0) * (not has_bass))
            sound = equalise(np.resize(lowered.sound[::-1], LENGTH)[::-1], 6, rng)
            sound += _hum(rng) * log_uniform(rng, 0.03, 0.7) * (rng.random() < 0.25)
            yield replace(lowered, kind=EQUALISED, sound=sound)
    for _ in range(corpus.some(_HUMS)):
        yield Example(EQUALISED, "hum", NO_FOLDS, _hum(rng), has_bass=False)


def _recording(kind: str, path: Path) -> Example:
    return Example(kind, path.stem, folds_of(kind, path), read_sound(path))


def _bass_notes(path: Path) -> Array:
    with path.with_suffix(".notes.csv").open(newline="") as file:
        rows = [r for r in csv.reader(file) if r[3] == "bass" or " Bass" in r[3]]
    return np.array([row[:3] for row in rows], float).reshape(-1, 3)


def _pitch_track(path: Path, bass: Array) -> Array:
    """pYIN's pitch is mended to the octave below where the bass's own track has its partials."""
    times_s, hz = np.loadtxt(path.with_suffix(".bass-f0.csv"), delimiter=",", skiprows=1).T
    times_s, hz = times_s[hz > 0], hz[hz > 0]
    low = ArraySignal(soxr.resample(bass, RATE, 2000), 2000)
    sizes = np.abs(spectra(low, np.rint(times_s * 100).astype(int).tolist(), 400, 20, 1000))
    bins = np.rint(np.outer(hz / 2, (0.5, 1, 1.5))).astype(int).clip(0, 500)
    half, whole, fifth = np.take_along_axis(sizes, bins, axis=1).T
    return np.c_[times_s, hz_to_midi(hz), hz_to_midi(hz) - 12 * (half + fifth > 0.2 * whole)]


def _replayed(
    example: Example, score: Array, old: Array, track: tuple[Array, Folds], rng: Generator
) -> Example:
    """The band with a quieter bass of formulas in place of its own. It may sit out a while."""
    if rng.random() < 0.2:
        rest_s = rng.uniform(-4, SECONDS - 4)
        kept = (score[:, 0] < rest_s) | (score[:, 0] > rest_s + 7)
        score = score[kept] if kept.sum() > 5 else score
    score = score.copy()
    latest_s = score[1:, 0] - log_uniform(rng, 0.003, 0.04)
    ends_s = latest_s if rng.random() < 0.4 else np.minimum(score[:-1, 1], latest_s)
    score[:-1, 1] = np.clip(ends_s, score[:-1, 0] + 0.04, score[:-1, 1] + 0.15)
    bass = pick(rng, (play_string, play_string, play_synthesiser))(score, rng)
    bass = equalise(_thinned(np.tanh(bass * log_uniform(rng, 0.1, 2)), rng), rng.uniform(1, 5), rng)
    sound, folds = (
        (example.sound - old) / old.std() + bass * log_uniform(rng, 0.35, 1),
        example.folds,
    )
    if rng.random() < 0.5:
        real = np.resize(np.roll(track[0], rng.integers(len(track[0]))), LENGTH)
        sound, folds = sound + fitted(real) * rng.uniform(0.5, 1.2), folds | track[1]
    remix = Example(REMIX, example.name, folds, sound.astype(np.float32), notes=score[:, :3])
    return _at_speed(remix, rng.uniform(-4, 2))


def _hum(rng: Generator) -> Array:
    """The mains, with some of its harmonics, over hiss or rumble."""
    radians = 2 * np.pi * pick(rng, (50, 60)) * np.arange(LENGTH) / RATE
    hum = sum(np.sin(h * radians) * rng.lognormal(0, 1) / h**1.5 for h in range(1, 7))
    noise = lfilter([1], [1, -pick(rng, (0, 0.9, 0.99))], rng.normal(size=LENGTH))
    return fitted(hum + fitted(noise) * log_uniform(rng, 0.01, 10))


def _thinned(bass: Array, rng: Generator) -> Array:
    """Records often leave the bottom octave to the kick drum."""
    return sosfilt(butter(2, log_uniform(rng, 30, 150), "highpass", fs=RATE, output="sos"), bass)


def _at_speed(example: Example, semitones: float) -> Example:
    speed, notes = 2 ** (semitones / 12), example.notes
    sound = soxr.resample(example.sound, RATE * speed, RATE, "LQ")
    if notes is not None:
        notes = notes / [speed, speed, 1] + [0, 0, semitones]
    return replace(example, sound=sound, notes=notes)
