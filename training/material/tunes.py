"""Records whose tune is known: new leads over the band renders and over real accompaniments.

A lead is a melody sung by `singer`, a real take, an instrument, or a rap, which is no tune.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

import numpy as np
import soxr
from numpy.random import Generator
from scipy.signal import fftconvolve

from gpseg.mono.notes.contour import HOP
from training.corpus import Corpus
from training.folds import NO_FOLDS, Folds, folds_of
from training.material.bands.players import play_instrument
from training.material.bands.render import BAND_RATE, BandRender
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
from training.material.singer import Manner, Voice, sing, spoken, voice_of

# General MIDI programs, from 0: keys and mallets, guitars, strings and choirs, winds, synthesisers.
_PROGRAMS = (
    (0, 0, 0, 1, 4, 5, 6, 11, 12, 16, 19, 21, 22),
    (24, 25, 26, 27, 29, 30, 46),
    (40, 40, 41, 42, 48, 49, 50, 52, 53, 54),
    (56, 57, 59, 60, 61, 64, 65, 66, 68, 71, 73, 75, 79),
    (62, 80, 80, 80, 81, 81, 82, 84, 85, 87),
)
_LONE_SINGERS = ("80srock", "britpop", "rockabilly")  # the other songs' tracks hold several voices
_LEAST_NOTES = 6  # in a render whose melody is used
_FRAMES = LENGTH // HOP
_NO_NOTES = np.zeros((0, 3))


@dataclass(frozen=True, eq=False)
class Line:
    """A lead alone, or over a band.

    Attributes:
        kind: ``sung``, ``take``, ``played``, ``rap`` or ``none``.
        sound: (2, samples): half the sum of left and right, and half their difference.
        notes: Those of the tune.
        pitch: The tune's MIDI number every 10 ms, and 0 in rests.
        tuning: How many semitones sharp it is.
    """

    kind: str
    folds: Folds
    sound: Array
    notes: Array
    pitch: Array
    tuning: float = 0.0


@dataclass(frozen=True, eq=False)
class Sources:
    """The real recordings that records are made of, each with its folds."""

    voices: Sequence[tuple[Voice, Folds]]
    takes: Sequence[tuple[Voice, Folds]]
    backings: Sequence[tuple[Array, Folds]]


def records(corpus: Corpus, number: int) -> Iterator[Line]:
    """Endless records made of one band render's melody and band, or none if it has no melody."""
    (render,) = band_renders(corpus.folder, corpus.cache / "bands", [number])
    return _records(render, _sources(corpus), np.random.default_rng(number))


def labelled_tune(path: Path) -> Array:
    """The notes of the tune in a clip of ``charts`` or ``studio``."""
    rows = np.loadtxt(path.with_suffix(".notes.csv"), str, delimiter=",", skiprows=1)
    return rows[np.isin(rows[:, 3], ("melody", "vocal")), :3].astype(float)


def drum_takes(corpus: Corpus) -> list[tuple[Path, Folds]]:
    """The recordings of drums alone."""
    patterns = {"kit": "*_sticks_*.flac", "multitrack": "stems/*.drums.flac"}
    return [
        (p, folds_of(s, p)) for s, pattern in patterns.items() for p in corpus.paths(s, pattern)
    ]


@cache
def _sources(corpus: Corpus) -> Sources:
    return corpus.kept("tune/sources", partial(_read_sources, corpus))


def _read_sources(corpus: Corpus) -> Sources:
    """Lone voices, those of them whose notes are labelled, and accompaniments with no tune."""
    takes, voices, backings = [], [], []
    for path in corpus.paths("singing"):
        notes = np.loadtxt(path.with_suffix(".notes.csv"), delimiter=",", skiprows=1)
        takes.append((voice_of(read_sound(path), notes), folds_of("singing", path)))
    for path in corpus.paths("song"):
        sound, voice = read_sound(path), read_sound(path.parent / "voice" / path.name)
        backings.append((sound - voice * (sound @ voice) / (voice @ voice), folds_of("song", path)))
        voices.append((voice_of(voice), folds_of("song", path)))
    for path in corpus.paths("multitrack"):
        stems, folds = path.parent / "stems", folds_of("multitrack", path)
        band = [read_sound(stems / f"{path.stem}.{s}.flac") for s in ("bass", "drums", "other")]
        backings += 4 * [(np.sum(band, axis=0), folds)]
        if path.stem in _LONE_SINGERS:
            voices += 4 * [(voice_of(read_sound(stems / f"{path.stem}.vocals.flac")), folds)]
    backings += [(read_sound(path), folds_of("kit", path)) for path in corpus.paths("kit")]
    for path in corpus.paths("guitar", "*_comp.flac"):
        backings.append((read_sound(path), folds_of("guitar", path)))
    voices = [(voice, folds) for voice, folds in voices if len(voice.syllables) >= 10]
    return Sources(voices + takes, takes, backings)


def _records(render: BandRender, sources: Sources, rng: Generator) -> Iterator[Line]:
    tuning = 12 * np.log2(render.speed)
    melody = render.notes[render.parts == "lead", :3]
    melody = melody[melody[:, 1] - melody[:, 0] > 0.03]
    stems = [soxr.resample(render.stems[s], BAND_RATE, RATE) for s in ("bass", "drums", "other")]
    while len(melody) >= _LEAST_NOTES:
        kind = str(rng.choice(list(_LEADS), p=[share for share, _ in _LEADS.values()]))
        lead = _LEADS[kind][1](melody, sources, rng)
        if kind != "played" and rng.random() < 0.25:
            sound, folds = pick(rng, sources.backings)
            band = _real_band(sound, rng)
        else:
            band, folds = _band(stems, rng), folds_of("scores/bands", render.song)
        level_db = rng.normal(-4.5 if kind == "played" else -1.5, 3)
        sound = _in_a_studio(lead.sound, rng) * 10 ** (level_db / 20) + band
        sharp = lead.tuning if kind == "take" else tuning
        yield replace(lead, folds=lead.folds | folds, sound=0.05 * sound, tuning=sharp)


def pitch_of(notes: Array, frames: int) -> Array:
    """The MIDI number of a line of notes every 10 ms, and 0 in its rests."""
    pitch = np.zeros(frames)
    for onset_s, offset_s, key in notes:
        pitch[round(onset_s * RATE / HOP) : round(offset_s * RATE / HOP)] = key
    return pitch


def _sung(melody: Array, sources: Sources, rng: Generator) -> Line:
    """A singer, who may be doubled, and have others sing in harmony."""
    notes, manner = _near(melody, rng.uniform(55, 70)), Manner.at_random(rng)
    voice, folds = _voice_for(notes, sources, rng)
    sound, pitch = sing(notes, voice, manner, rng)
    stereo = _panned(sound, 0)
    for chance, steps, level_db in ((0.3, 0, -4), (0.08, 7, -8), (0.25, pick(rng, (2, 2, -2)), -8)):
        if rng.random() < chance:
            again = _moved(notes, steps * pick(rng, (1, -1)) if steps == 7 else steps)
            again[:, :2] += rng.normal(0, 0.012, (len(notes), 1))
            other = sing(again, voice, manner, rng)[0] * 10 ** (rng.normal(level_db, 2.5) / 20)
            stereo += _panned(other * _some_phrases(rng), rng.uniform(-1, 1))
    if rng.random() < 0.2:
        stereo = np.tanh(stereo * rng.uniform(0.3, 1.5))
    return Line("sung", folds, stereo, notes, pitch)


def _take(_: Array, sources: Sources, rng: Generator) -> Line:
    """A real take, at another speed."""
    voice, folds = pick(rng, sources.takes)
    speed = log_uniform(rng, 0.9, 1.3)
    first = int(rng.integers(max(int(len(voice.pitch) - _FRAMES * speed), 1)))
    sound = fitted(soxr.resample(voice.sound[first * HOP :], RATE * speed, RATE))
    notes = voice.syllables / [speed, speed, 1] + [0, 0, 12 * np.log2(speed)]
    notes = excerpt(notes, first * HOP / RATE / speed)
    frames = np.rint(first + speed * np.arange(_FRAMES)).astype(int)
    pitch = ((voice.pitch + 12 * np.log2(speed)) * voice.voiced).take(frames, mode="clip")
    tuning = np.angle(np.exp(2j * np.pi * notes[:, 2]).sum()) / (2 * np.pi)
    return Line(
        "take", folds, _panned(sound, 0), notes, pitch * (frames < len(voice.pitch)), tuning
    )


def _played(melody: Array, _: Sources, rng: Generator) -> Line:
    """An instrument, which another may join in unison, or an octave or a third below."""
    notes = _near(melody, rng.uniform(60, 86))
    detuning = notes[0, 2] - round(notes[0, 2])

    def play(played: Array) -> Array:
        score = np.c_[played[:, :2], played[:, 2].round(), rng.normal(95, 8, len(played))]
        program = pick(rng, pick(rng, _PROGRAMS))
        vibrato = pick(rng, (0, 0, 0.15, 0.3)) * (program > 21)
        sound = play_instrument(score.clip(0, 127), program, rng, vibrato)
        return fitted(soxr.resample(sound, BAND_RATE * 2 ** (detuning / 12), RATE))

    speed = 2 ** (detuning / 12)
    written = notes * [speed, speed, 1]
    stereo = _panned(play(written), rng.normal(0, 0.2))
    if rng.random() < 0.3:
        second = play(_moved(written, pick(rng, (0, -7, -7, -2)))) * rng.uniform(0.3, 0.8)
        stereo += _panned(second, rng.uniform(-0.7, 0.7))
    return Line("played", NO_FOLDS, stereo, notes, pitch_of(notes, _FRAMES))


def _rap(_: Array, sources: Sources, rng: Generator) -> Line:
    onsets_s = np.arange(0.1, SECONDS - 0.3, rng.uniform(0.13, 0.2))
    onsets_s = onsets_s[rng.random(len(onsets_s)) < 0.75]
    notes = spoken(np.c_[onsets_s, onsets_s + 0.13], rng)
    voice, folds = _voice_for(notes, sources, rng)
    manner = replace(Manner.at_random(rng), freedom=1.0, glide_s=0.035, melisma=0.5)
    sound = sing(notes, voice, manner, rng)[0]
    return Line("rap", folds, _panned(sound, 0), _NO_NOTES, np.zeros(_FRAMES))


def _nothing(*_: object) -> Line:
    return Line("none", NO_FOLDS, np.zeros((2, LENGTH), np.float32), _NO_NOTES, np.zeros(_FRAMES))


_LEADS: dict[str, tuple[float, Callable[[Array, Sources, Generator], Line]]] = {
    "sung": (0.51, _sung),
    "take": (0.07, _take),
    "played": (0.35, _played),
    "rap": (0.05, _rap),
    "none": (0.02, _nothing),
}


def _near(notes: Array, middle: float) -> Array:
    """The notes in the octave nearest to a middle pitch."""
    return notes + np.array([0, 0, 12 * round((middle - np.median(notes[:, 2])) / 12)])


def _moved(notes: Array, steps: int) -> Array:
    """The notes moved by so many steps of the major scale that holds most of them."""
    keys = np.rint(notes[:, 2] - (notes[0, 2] - round(notes[0, 2])))
    scales = [np.flatnonzero((7 * (np.arange(128) - tonic) + 1) % 12 < 7) for tonic in range(12)]
    scale = max(scales, key=lambda scale: np.isin(keys, scale).sum())
    degrees = np.searchsorted(scale, keys)
    return notes + np.outer(scale[degrees + steps] - scale[degrees], [0, 0, 1])


def _voice_for(notes: Array, sources: Sources, rng: Generator) -> tuple[Voice, Folds]:
    """Of two voices at random, the one whose own pitch is the nearer."""
    pair = pick(rng, sources.voices), pick(rng, sources.voices)
    return min(pair, key=lambda v: abs(np.median(v[0].syllables[:, 2]) - np.median(notes[:, 2])))


def _some_phrases(rng: Generator) -> Array:
    return np.interp(np.arange(LENGTH), np.linspace(0, LENGTH, 7), rng.random(7) < 0.75)


def _panned(sound: Array, pan: float) -> Array:
    return np.outer([1, pan], sound).astype(np.float32)


def _tail(decay_s: float, rng: Generator) -> Array:
    """Noise of unit energy that falls by 60 dB in that time."""
    times_s = np.arange(int(decay_s * RATE)) / RATE
    tail = rng.normal(size=len(times_s)) * 10 ** (-3 * times_s / decay_s)
    return (tail / np.linalg.norm(tail)).astype(np.float32)


def _in_a_studio(sound: Array, rng: Generator) -> Array:
    """A lead equalised, with reverberation and perhaps an echo, at unit level while it plays."""
    if not sound.any():
        return sound
    bright = sound[0] - rng.uniform(0, 0.9) * np.roll(sound[0], 1)
    dry = equalise(bright, rng.uniform(1, 4), rng) * sound[0].std()
    decay_s, wet = log_uniform(rng, 0.4, 2.5), 10 ** (rng.normal(-13, 4) / 20)
    rooms = wet * np.pad([_tail(decay_s, rng), _tail(decay_s, rng)], ((0, 0), (400, RATE // 2)))
    rooms[0, 0] = 1
    if rng.random() < 0.25:
        rooms[:, int(rng.uniform(0.09, 0.45) * RATE)] += rng.uniform(0, 0.3, 2)
    placed = fftconvolve(dry[None], rooms, axes=1)[:, :LENGTH]
    placed[1] += sound[1]
    power = (placed[0].reshape(-1, RATE // 5) ** 2).mean(axis=1)
    return placed / np.sqrt(power[power > power.max() / 30].mean())


def _band(stems: Sequence[Array], rng: Generator) -> Array:
    """The stems in a new balance, with all but the bass and drums spread out, at unit level."""
    bass, drums, other = stems
    bass, drums = (s * rng.lognormal(0, 0.4) * (rng.random() < 0.8) for s in (bass, drums))
    other = other * (rng.random() < 0.93) * _some_phrases(rng) ** (rng.random() < 0.15)
    middle = bass + drums + other
    side = _spread(other, rng) + 0.3 * _spread(drums, rng)
    return np.stack([middle, side]) / (middle.std() + 1e-9)


def _real_band(sound: Array, rng: Generator) -> Array:
    sound = soxr.resample(sound, RATE * 2 ** (rng.uniform(-3, 3) / 12), RATE)
    middle = fitted(np.resize(np.roll(sound, rng.integers(len(sound))), LENGTH))
    return np.stack([middle, 0.7 * _spread(middle, rng)])


def _spread(sound: Array, rng: Generator) -> Array:
    """A side channel in which each partial has a place of its own, as in a record of many parts."""
    response = rng.uniform(0.2, 0.7) * _tail(rng.uniform(0.8, 2), rng)
    early = _tail(log_uniform(rng, 0.01, 0.2), rng)
    response[: len(early)] += early
    return rng.uniform(0.3, 1.0) * fftconvolve(sound, response)[:LENGTH]
