"""Leads over accompaniments, with the lead's pitch, mixed from the corpus's recordings.

A lead is mixed with an accompaniment of its own fold, so that the mix can be held out whole.
"""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import soxr
from numpy.random import Generator
from scipy.signal import fftconvolve

from gpseg.dsp.pitch import hz_to_midi
from gpseg.dsp.running import running_max
from gpseg.dsp.sound import ArraySignal
from gpseg.mono.notes.contour import HOP, RATE
from gpseg.mono.notes.follow import follow
from training.corpus import Corpus
from training.folds import FOLDS, Folds, folds_of
from training.material.clip import Array, pick, read_sound
from training.material.composing import Song
from training.material.recipes import BASSES
from training.material.samplers import DRUMS, play_soundfont, separated

BACKINGS = {"guitar": 1, "piano": 3, "band": 1, "amp": 3, "concert": 4}  # every so many clips
LEAD_S, ALONE_S = 12, 8
LEVELS_DB = (-3, 0, 0, 3, 3, 6, 12)  # of the lead over the chords


@dataclass(frozen=True, eq=False)
class Mix:
    """``pitch`` is a MIDI number every 10 ms, and 0 in rests. It is empty if nothing leads."""

    kind: str
    folds: Folds
    sound: Array
    pitch: Array


def mixes(corpus: Corpus) -> list[Mix]:
    """The songs, their voices and other leads over new accompaniments, and those alone."""
    rng = np.random.default_rng(0)
    sections = [_rhythm_section(program, rng) for program in BASSES]
    bands = [_unled(p) for name, step in BACKINGS.items() for p in corpus.paths(name)[::step]]
    songs, leads, karaoke = [], [], []
    for path in corpus.paths("song"):
        sound, voice = read_sound(path), read_sound(path.parent / "voice" / path.name)
        song = Mix("song", folds_of("song", path), sound, _labelled(path, len(sound)))
        songs.append(song)
        karaoke.append(replace(song, sound=sound - voice * (sound @ voice) / (voice @ voice)))
        leads.append(replace(song, kind="remixed song", sound=voice))
    leads += [_tracked(p) for name in ("singing", "solo", "flute") for p in corpus.paths(name)]
    silence = np.zeros(ALONE_S * RATE), np.zeros(ALONE_S * RATE // HOP + 1)
    leads += [
        Mix("no lead", frozenset([fold]), *silence) for fold in FOLDS for _ in range(corpus.some(4))
    ]
    made = []
    for n, lead in enumerate(leads):
        choices = karaoke if n % 3 == 0 and lead.kind != "remixed song" else bands
        chosen = pick(rng, [each for each in choices if each.folds == lead.folds] or choices)
        band = _backing(chosen.sound, len(lead.sound), rng)
        if n % 3 == 1 or (lead.kind == "no lead" and n % 2):
            section = _backing(pick(rng, sections), len(band), rng)
            band = 0.7 * band + rng.uniform(0.7, 1.5) * section
        sound = _in_a_room(lead.sound, rng) if n % 2 and lead.kind != "flute" else lead.sound
        sound = sound / (sound.std() or 1) * 10 ** (LEVELS_DB[n % len(LEVELS_DB)] / 20)
        made.append(Mix(lead.kind, lead.folds | chosen.folds, 0.05 * (sound + band), lead.pitch))
    return songs + made


def unled(corpus: Corpus) -> list[Mix]:
    """Recordings of pianos, guitars and equal parts, in which nothing leads."""
    sets = ("guitar", "guitar-pickup", "piano", "concert", "amp", "ensemble", "chamber", "band")
    clips = [_unled(path) for name in sets for path in corpus.paths(name)]
    return clips + [  # the chorales are few, and the most like a soloist with a band
        Mix("ensemble, transposed", clip.folds, soxr.resample(part, RATE * speed, RATE), clip.pitch)
        for clip in clips
        if clip.kind == "ensemble"
        for part, speed in zip(np.array_split(clip.sound, 3), (0.85, 1.04, 1.2), strict=True)
    ]


def _unled(path: Path) -> Mix:
    return Mix(path.parent.name, folds_of(path.parent.name, path), read_sound(path), np.zeros(0))


def _labelled(path: Path, length: int) -> Array:
    times_s, hz = np.loadtxt(path.with_suffix(".f0.csv"), delimiter=",", skiprows=1).T
    frames_s = np.arange(length // HOP + 1) * HOP / RATE
    pitch = np.interp(frames_s, times_s[hz > 0], hz_to_midi(hz[hz > 0]))
    return pitch * (np.interp(frames_s, times_s, hz > 0) >= 0.5)


def _tracked(path: Path) -> Mix:
    """A lone voice or instrument, with the pitch that the tracker for those finds in it."""
    sound = read_sound(path)[: LEAD_S * RATE]
    contour = follow(ArraySignal(sound, RATE), 33, 100)
    loud = contour.level_db > running_max(contour.level_db, 200, 200) - 28
    pitch = contour.pitch * (loud & (contour.salience > 0.3))
    return Mix(path.parent.name, folds_of(path.parent.name, path), sound, pitch)


def _backing(sound: Array, length: int, rng: Generator) -> Array:
    sound = soxr.resample(sound[: 2 * length], RATE * 2 ** (rng.uniform(-2, 2) / 12), RATE)
    sound = np.resize(sound, length)
    return sound / sound.std()


def _rhythm_section(program: int, rng: Generator) -> Array:
    """A walking bass, with drums."""
    song = Song(rng)
    bass = play_soundfont(separated(song.bass()), program, rng)
    return bass + 0.6 * play_soundfont(song.drums(), DRUMS, rng)


def _in_a_room(sound: Array, rng: Generator) -> Array:
    tail = rng.normal(size=RATE) * np.exp(-np.arange(RATE) / RATE * rng.uniform(4, 8))
    tail[: RATE // 40] = 0
    tail *= rng.uniform(0.25, 0.5) / np.linalg.norm(tail)
    return sound + fftconvolve(sound, tail)[: len(sound)]
