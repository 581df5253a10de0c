"""Excerpts of the corpus's songs, as scores for a lead, a bass, drums and other instruments.

RWC's songs are arranged already. POP909's have a tune, a counter-melody and a piano, and are given
a bass line, a guitar and a pad from their chords. Programs are General MIDI's, from 0.
"""

import csv
import re
import warnings
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from mir_eval.chord import encode
from numpy.random import Generator

from gpseg.io.notes.midi_reader import read_midi
from training.material.bands.render import Chord
from training.material.clip import SECONDS, Array, excerpt, pick

_LEAD_NAME = re.compile(r"mel|^vo(cal)?\b|main", re.IGNORECASE)
_DRUM_NAME = re.compile(r"drum|^per|^bd\b|^dr\b|conga|tamb|cymbal", re.IGNORECASE)
_EFFECT_NAME = re.compile(r"^s\.?e\b|noise|scratch", re.IGNORECASE)
_UNPITCHED = {47, 55, *range(112, 128)}  # timpani, orchestra hit, percussion and sound effects
_BASS_PROGRAMS = range(32, 40)
_FAINTEST_VELOCITY = 20
_ROLAND_KEYS = {22: 42, 26: 46, 58: 43}  # the grooves' own keys for a hi-hat's edge and a tom's rim
_GROOVE_TEMPO_RATIO = 1.25  # how far a groove may be sped up or slowed down
# Where in two beats a made-up part plays.
_BASS_RHYTHMS = ((0,), (0, 1), (0, 1.5), (0, 0.5, 1, 1.5), (0, 0.5, 1, 1.5), (0, 0.75, 1.5))
_STRUM_RHYTHMS = ((0, 1), (0, 0.5, 1, 1.5), (0, 1, 1.5), (0.5, 1.5), (0, 0.5, 0.75, 1.25, 1.5))
NO_NOTES = np.zeros((0, 4))
NO_HITS = np.zeros((0, 3))


@dataclass(frozen=True, eq=False)
class Track:
    """One instrument's score."""

    program: int
    score: Array


@dataclass(frozen=True, eq=False)
class Song:
    """A song or an excerpt of one, with the fields of a `BandRender`."""

    name: str
    lead: Array
    bass: Array
    others: tuple[Track, ...]
    hits: Array
    beats: Array
    chords: tuple[Chord, ...] = ()
    key: str = ""
    start_s: float = 0.0

    def excerpt(self, rng: Generator) -> "Song":
        """`SECONDS` of it, which more often than not hold some of the tune."""
        onsets_s = np.concatenate([self.lead[:, 0], *(t.score[:, 0] for t in self.others)])
        chosen_s = rng.choice(
            self.lead[:, 0] if len(self.lead) and rng.random() < 0.7 else onsets_s
        )
        start_s = float(max(min(chosen_s - rng.uniform(0, 6), onsets_s.max() - SECONDS), 0))

        def events(rows: Array) -> Array:
            rows = rows - np.eye(rows.shape[1])[0] * start_s
            return rows[(rows[:, 0] >= 0) & (rows[:, 0] < SECONDS - 0.05)]

        others = [replace(track, score=excerpt(track.score, start_s)) for track in self.others]
        chords = [(max(a - start_s, 0), min(b - start_s, SECONDS), c) for a, b, c in self.chords]
        return replace(
            self,
            lead=excerpt(self.lead, start_s),
            bass=excerpt(self.bass, start_s),
            others=tuple(track for track in others if len(track.score)),
            hits=events(self.hits),
            beats=events(self.beats),
            chords=tuple(chord for chord in chords if chord[0] < chord[1]),
            start_s=start_s,
        )


def read_song(path: Path, rng: Generator) -> Song:
    """A file of ``scores/bands`` or ``scores/pop``, with the labels that lie beside it."""
    return _read_pop(path, rng) if path.parent.name == "pop" else _read_band(path)


def groove(folder: Path, beats: Array, rng: Generator) -> Array:
    """The hits of a drummer's performance of about the same tempo, laid on the beats."""
    if len(beats) < 4 or beats[:, 1].max() != 4:
        return NO_HITS
    tempi = {path: int(path.name.split("_")[-3]) for path in sorted(folder.glob("*_4-4.mid"))}
    ratios = np.abs(np.log(np.array(list(tempi.values())) * np.median(np.diff(beats[:, 0])) / 60))
    near = np.flatnonzero(ratios <= max(np.log(_GROOVE_TEMPO_RATIO), ratios.min()))
    path = list(tempi)[rng.choice(near)]
    _, hits = _read(path)
    places = hits[:, 0] * tempi[path] / 60
    length = 4 * max(int(places.max() / 4 + 0.1), 1)  # in beats; a short groove is repeated
    hits, places = hits[places < length - 0.1], places[places < length - 0.1]
    first = 4 * rng.integers(max((length - len(beats)) // 4, 1)) + beats[0, 1] - 1
    repeats = np.arange(len(beats) // length + 2)
    places = (places + length * repeats[:, None]).ravel() - first
    hits = np.tile(hits, (len(repeats), 1))
    hits[:, 0] = np.interp(places, range(len(beats)), beats[:, 0], np.nan, np.nan)
    hits[:, 1] = [_ROLAND_KEYS.get(key, key) for key in hits[:, 1]]
    return hits[np.isfinite(hits[:, 0])]


def _read_band(path: Path) -> Song:
    lead, bass, others = NO_NOTES, NO_NOTES, []
    scores, hits = _read(path)
    for (name, program), score in scores.items():
        if program in _UNPITCHED or _EFFECT_NAME.search(name):
            continue
        if _LEAD_NAME.search(name):
            lead = max(lead, score, key=len)
        elif program in _BASS_PROGRAMS or (program == 43 and not len(bass)):
            bass = max(bass, score, key=len)
        else:
            others.append(Track(program, score))
    beats = np.loadtxt(path.with_suffix(".beats.csv"), delimiter=",", skiprows=1)
    chords: tuple[Chord, ...] = ()
    if (table := path.with_suffix(".chords.csv")).exists():
        rows = list(csv.reader(table.read_text().splitlines()))[1:]
        chords = tuple((float(start), float(end), label) for start, end, label in rows)
    return Song(path.stem, lead, bass, tuple(others), hits, beats, chords)


def pop_beats(path: Path) -> Array:
    """The beats beside a MIDI file of ``scores/pop``, as rows of time and place in the bar."""
    times_s, _, is_downbeat = np.loadtxt(path.with_suffix(".beat_midi.txt")).T
    numbers = np.arange(len(times_s))
    downbeats = np.maximum.accumulate(np.where(is_downbeat, numbers, is_downbeat.argmax() - 4))
    return np.c_[times_s, numbers - downbeats + 1]


def _read_pop(path: Path, rng: Generator) -> Song:
    scores = {name: score for (name, _), score in _read(path)[0].items()}
    beats = pop_beats(path)
    rows = map(str.split, path.with_suffix(".chord_midi.txt").read_text().splitlines())
    chords = tuple((float(start), float(end), label) for start, end, label in rows)
    keys = path.with_suffix(".key_audio.txt").read_text().split()[2::3]
    others = [Track(pick(rng, (0, 0, 1, 2, 4, 5, 25, 27)), scores["PIANO"])]
    if "BRIDGE" in scores:
        others.append(Track(pick(rng, (0, 11, 27, 29, 48, 61, 80, 81)), scores["BRIDGE"]))
    if rng.random() < 0.6:
        strums = _from_chords(chords, beats, pick(rng, _STRUM_RHYTHMS), range(48, 68), rng)
        others.append(Track(pick(rng, (25, 25, 27, 28, 29, 30)), strums))
    if rng.random() < 0.5:
        pad = _from_chords(chords, beats, (0,), range(58, 74), rng)
        others.append(Track(pick(rng, (17, 48, 49, 50, 52, 89)), pad))
    low = int(rng.integers(26, 36))
    bass = _from_chords(chords, beats, pick(rng, _BASS_RHYTHMS), range(low, low + 12), rng)
    key = keys[0] if len(keys) == 1 else ""
    name = f"POP909_{path.stem}"
    return Song(name, scores["MELODY"], bass, tuple(others), NO_HITS, beats, chords, key)


def _from_chords(
    chords: tuple[Chord, ...], beats: Array, rhythm: tuple[float, ...], keys: range, rng: Generator
) -> Array:
    """Each chord's notes among the keys, in a rhythm. Given one octave, it plays the bass note."""
    places = (np.flatnonzero(beats[:, 1] % 2 == 1)[:, None] + rhythm).ravel()
    times_s = np.interp(np.unique(places), range(len(beats)), beats[:, 0])
    starts_s = np.array([start_s for start_s, _, _ in chords])
    held, spread_s = rng.uniform(0.65, 0.99), pick(rng, (0, 0.004, 0.008))
    rows = []
    for onset_s, next_s in pairwise(times_s):
        _, _, label = chords[max(np.searchsorted(starts_s, onset_s + 0.03) - 1, 0)]
        root, intervals, bass = encode(label)
        classes = [bass] if len(keys) == 12 else np.flatnonzero(intervals)
        played = [key for key in keys if root >= 0 and (key - root) % 12 in classes]
        offset_s, velocity = onset_s + held * (next_s - onset_s), rng.normal(88, 8)
        rows += [(onset_s + n * spread_s, offset_s, key, velocity) for n, key in enumerate(played)]
    return np.array(rows).reshape(-1, 4)


def _read(path: Path) -> tuple[dict[tuple[str, int], Array], Array]:
    """The score of each part's name and program, and the drum hits."""
    with warnings.catch_warnings(action="ignore"):
        piece = read_midi(path)
    programs = {part.name: (part.program or 1) - 1 for part in piece.parts}
    rows, hits = defaultdict(list), [(h.time_s, h.midi_key, h.velocity) for h in piece.hits]
    for note in piece:
        if _DRUM_NAME.search(note.part):  # on a channel that the file does not declare as drums
            hits.append((note.onset_s, note.pitch_midi, note.velocity))
        elif note.velocity >= _FAINTEST_VELOCITY:
            row = note.onset_s, note.offset_s, note.pitch_midi, note.velocity
            rows[note.part, programs.get(note.part, 0)].append(row)
    scores = {part: np.array(score) for part, score in rows.items()}
    return scores, np.array(sorted(hits)).reshape(-1, 3)
