"""Clips whose bass is known, and clips of which it is known only whether they have one."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import soxr
from numpy.random import Generator
from scipy.signal import butter, sosfilt

from gpseg.dsp.pitch import hz_to_midi
from gpseg.dsp.sound import ArraySignal
from gpseg.dsp.spectrogram import spectra
from training.bass.instruments import play_string, play_synthesiser
from training.corpus import Corpus
from training.folds import Folds, folds_of
from training.material.bands.render import BAND_RATE
from training.material.bands.studio import band_renders
from training.material.clip import (
    LENGTH,
    RATE,
    SECONDS,
    Array,
    fitted,
    log_uniform,
    pick,
    read_sound,
)
from training.material.effects import equalise

WITHOUT_BASS = (
    "piano", "concert", "guitar", "amp", "ensemble", "chamber", "choir", "accompanied",
)  # fmt: skip
_RENDERS = 140
_SHIFTS = (-2.3, -1.1, 1.3, 2.6)  # semitones, by which a recording is also played faster or slower


@dataclass(frozen=True, eq=False)
class Example:
    """A sound at `RATE`, and what is known of its bass.

    Attributes:
        kind: The corpus's set, or how the clip was made.
        notes: Rows of onset, offset and MIDI number, if they are known.
        track: Or else rows of a time, the published MIDI number, which is 0 if there is none, and
            the same with its octave mended.
    """

    kind: str
    name: str
    folds: Folds
    sound: Array
    has_bass: bool = True
    notes: Array | None = None
    track: Array | None = None


def recordings(corpus: Corpus) -> Iterator[Example]:
    """The clips whose bass is labelled, and copies of them at other speeds."""
    for kind in ("studio", "band", "multitrack"):
        for path in corpus.paths(kind):
            example = _recording(kind, path)
            if kind == "multitrack":
                yield (example := replace(example, track=_pitch_track(path)))
            else:
                yield (example := replace(example, notes=_bass_notes(path)))
            for semitones in _SHIFTS[:: 1 if kind == "studio" else 3]:
                yield replace(_at_speed(example, semitones), kind="transposed")


def renders(corpus: Corpus, rng: Generator) -> Iterator[Example]:
    """Each band's render as it is, and again with another bass and at times some real tracks."""
    tracks = [
        (read_sound(path), folds_of("multitrack", path))
        for part in ("drums", "other")
        for path in corpus.paths("multitrack", f"stems/*.{part}.flac")
    ]
    for render in band_renders(corpus.folder, corpus.cache / "bands", range(corpus.some(_RENDERS))):
        stems = {name: soxr.resample(stem, BAND_RATE, RATE) for name, stem in render.stems.items()}
        bass, notes = stems.pop("bass"), render.notes_of("bass")
        backing = np.sum(list(stems.values()), axis=0)
        folds = folds_of(
            "scores/bands" if render.song.startswith("RWC") else "scores/pop", render.song
        )
        example = Example(
            "render", render.song, folds, backing + bass, len(notes) > 0, notes[:, :3]
        )
        yield example
        if len(notes) > 5:
            yield _remix(example, notes, backing, bass.std(), pick(rng, tracks), rng)
            if rng.random() < 0.3:
                yield Example("render less its bass", render.song, folds, backing, False)


def unlabelled(corpus: Corpus, rng: Generator) -> Iterator[Example]:
    """Music with no bass, and records, which are all taken to have one although a few do not."""
    for kind in (*WITHOUT_BASS, "charts", "genres"):
        for path in corpus.paths(kind):
            has_bass = kind not in WITHOUT_BASS and not path.stem.startswith("classical")
            yield (example := replace(_recording(kind, path), has_bass=has_bass))
            lowered = _at_speed(example, rng.uniform(-3, 0) * (not has_bass))
            sound = np.resize(lowered.sound[::-1], LENGTH)[::-1]
            yield replace(lowered, kind="equalised", sound=equalise(sound, 6, rng))
    for path in corpus.paths("multitrack"):
        stems = [p for p in path.parent.glob(f"stems/{path.stem}.*") if ".bass." not in p.name]
        sound = np.sum([read_sound(stem) for stem in sorted(stems)], axis=0)
        yield Example(
            "multitrack less its bass", path.stem, folds_of("multitrack", path), sound, False
        )


def _recording(kind: str, path: Path) -> Example:
    return Example(kind, path.stem, folds_of(kind, path), read_sound(path))


def _bass_notes(path: Path) -> Array:
    with path.with_suffix(".notes.csv").open(newline="") as file:
        rows = [r for r in csv.reader(file) if r[3] == "bass" or " Bass" in r[3]]
    return np.array([row[:3] for row in rows], float).reshape(-1, 3)


def _pitch_track(path: Path) -> Array:
    """pYIN's pitch is mended to the octave below if the bass's own track has power at its half."""
    times_s, hz = np.loadtxt(path.with_suffix(".bass-f0.csv"), delimiter=",", skiprows=1).T
    stem = soxr.resample(read_sound(path.parent / "stems" / f"{path.stem}.bass.flac"), RATE, 2000)
    sizes = np.abs(spectra(ArraySignal(stem, 2000), range(len(stem) // 20 + 1), 400, 20, 1000))
    frames = np.rint(times_s * 100).astype(int).clip(0, len(sizes) - 1)
    half, whole, fifth = (
        sizes[frames, np.rint(m * hz / 2).astype(int).clip(0, 500)] for m in (0.5, 1, 1.5)
    )
    pitches = np.where(hz > 0, hz_to_midi(hz + 1e-9), 0)
    return np.c_[times_s, pitches, pitches - 12 * ((half + fifth > 0.2 * whole) & (hz > 0))]


def _remix(
    example: Example,
    score: Array,
    backing: Array,
    level: float,
    track: tuple[Array, Folds],
    rng: Generator,
) -> Example:
    """The band with a bass of formulas, which may lack its fundamental or sit out a while."""
    if rng.random() < 0.25:
        rest_s = rng.uniform(-4, SECONDS - 4)
        kept = (score[:, 0] < rest_s) | (score[:, 0] > rest_s + 7)
        score = score[kept] if kept.sum() > 5 else score
    score = score.copy()
    latest_s = score[1:, 0] - log_uniform(rng, 0.003, 0.04)
    score[:-1, 1] = np.maximum(np.minimum(score[:-1, 1], latest_s), score[:-1, 0] + 0.04)
    bass = pick(rng, (play_string, play_string, play_synthesiser))(score, rng)
    bass = np.tanh(bass * log_uniform(rng, 0.1, 1.5))
    bass = sosfilt(butter(2, log_uniform(rng, 30, 150), "highpass", fs=RATE, output="sos"), bass)
    sound = backing + equalise(bass, rng.uniform(1, 5), rng) * level * 10 ** rng.uniform(-0.3, 0.1)
    folds = example.folds
    if rng.random() < 0.35:
        real = np.resize(np.roll(track[0], rng.integers(len(track[0]))), LENGTH)
        sound, folds = sound + fitted(real) * level * rng.uniform(0.5, 1.2), folds | track[1]
    remix = Example("remix", example.name, folds, sound.astype(np.float32), True, score[:, :3])
    return _at_speed(remix, rng.uniform(-4, 2))


def _at_speed(example: Example, semitones: float) -> Example:
    speed, notes, track = 2 ** (semitones / 12), example.notes, example.track
    if notes is not None:
        notes = notes / [speed, speed, 1] + [0, 0, semitones]
    if track is not None:
        track = np.c_[track[:, 0] / speed, track[:, 1:] + semitones * (track[:, 1:] > 0)]
    sound = soxr.resample(example.sound, RATE * speed, RATE, "LQ")
    return replace(example, sound=sound, notes=notes, track=track)
