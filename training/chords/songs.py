"""Songs with chord labels and no sound: sequenced bands, piano arrangements, and made-up ones."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from gpseg.dsp.roll import Roll
from gpseg.harmony.vocabulary import QUALITY_NAMES, TONES
from gpseg.music.bars import Beats
from gpseg.music.chords import NO_CHORD, QUALITIES
from gpseg.music.metre import Metre
from gpseg.music.tonality import name_of_fifths
from training.chords.labels import Labels
from training.material.bands.songs import read_song
from training.material.clip import Array, log_uniform, pick

LEAD, BASS = 0, 1  # the numbers of those tracks; the others follow

_MADE_UP_BARS = 32
# How often a made-up song has each quality. Rare ones are far commoner than in real songs.
_SHARES = dict.fromkeys(QUALITY_NAMES, 1.0) | {"maj": 6, "min": 4, "7": 2.5, "min7": 1.5}
_DIATONIC = {
    "maj": (0, 0, 5, 5, 7, 7, 10, 2), "min": (9, 9, 2, 4), "7": (7, 7, 0, 2, 4, 5, 9),
    "maj7": (0, 5), "min7": (2, 4, 9), "maj6": (0, 5), "min6": (2, 5), "hdim7": (11, 6),
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Song:
    """Notes, each with the number of its track, and their beats and chords."""

    name: str
    roll: Roll
    tracks: Array
    beats: Beats
    labels: Labels


def band_song(midi: Path, rng: Generator) -> Song:
    """A file of ``scores/bands``, or one of ``scores/pop`` with the band that is made up for it."""
    song = read_song(midi, rng)
    scores = song.lead, song.bass, *(track.score for track in song.others)
    roll = roll_of(np.concatenate(scores))
    tracks = np.repeat(range(len(scores)), [len(score) for score in scores])
    order = np.argsort(roll.onsets_s)
    return Song(midi.stem, roll[order], tracks[order], beats_of(song.beats), Labels.of(song.chords))


def on_piano(song: Song) -> Song:
    """A song of ``scores/pop`` as it was arranged: the tune, the piano and a counter-melody."""
    is_kept = np.isin(song.tracks, (LEAD, BASS + 1, BASS + 2))
    return replace(song, roll=song.roll[is_kept], tracks=song.tracks[is_kept])


def unaccompanied(song: Song) -> Song:
    """A song's tune alone, which has no chords."""
    is_lead, labels = song.tracks == LEAD, Labels.of([(0, song.labels.spans_s.max(), NO_CHORD)])
    return replace(song, roll=song.roll[is_lead], tracks=song.tracks[is_lead], labels=labels)


def roll_of(score: Array) -> Roll:
    """From rows of onset, offset, MIDI number and velocity."""
    pitches, velocities = np.rint(score[:, 2:]).astype(np.int64).T
    return Roll(score[:, 0], score[:, 1], pitches, velocities)


def beats_of(rows: Array) -> Beats:
    """From rows of time and place in the bar."""
    times_s, positions = rows[:, 0], rows[:, 1].astype(int)
    size = max(int(np.median(positions[np.roll(positions, -1) <= positions])), 2)
    return Beats(tuple(times_s), tuple(positions), Metre(size, 4), is_clear=True)


def made_up_song(rng: Generator) -> Song:
    """Chords of every quality and inversion, held, repeated or broken, in a key or in none."""
    size, beat_s = pick(rng, (3, 4, 4, 4)), log_uniform(rng, 0.36, 0.9)
    lengths = pick(rng, ([size], [size, size, 2 * size], [size, 2, size - 2], [1, 1, 2]))
    shares = np.array([*_SHARES.values()]) * rng.gamma(pick(rng, (0.15, 1, 5)), size=len(_SHARES))
    has_key, inverted = rng.random() < 0.6, pick(rng, (0, 0.1, 0.4))
    style = _Style(rng)
    notes: list[tuple[float, float, int, int]] = []
    edges, names = [0], []
    while edges[-1] < _MADE_UP_BARS * size:
        room = size - edges[-1] % size
        length = pick(rng, lengths) if room == size else min(pick(rng, lengths), room)
        edges.append(edges[-1] + length)
        if rng.random() < 0.03 and length > 2:
            names.append(NO_CHORD)
            continue
        quality = str(rng.choice(QUALITY_NAMES, p=shares / shares.sum()))
        root = pick(rng, _DIATONIC.get(quality, (0, 2, 4, 5, 7, 9)) if has_key else range(12))
        tones = np.flatnonzero(TONES[QUALITY_NAMES.index(quality)])
        may_invert = quality in ("maj", "min", "7", "maj7")  # others would then have a plainer name
        lowest = rng.integers(1, len(tones)) if may_invert and rng.random() < inverted else 0
        degree = QUALITIES[quality][1].split()[lowest]
        names.append(f"{name_of_fifths(7 * root % 12)}:{quality}/{degree}")
        notes += style.play(root + tones, int(lowest), edges[-2], edges[-1], rng)
    onsets, offsets, pitches, tracks = np.array(sorted(notes)).T
    velocities = rng.normal(80, pick(rng, (0, 6, 12)), len(notes)).clip(30, 127).astype(int)
    roll = Roll(onsets * beat_s, offsets * beat_s, pitches.astype(int), velocities)
    counts = np.arange(edges[-1] + 1)
    beats = beats_of(np.c_[counts * beat_s, counts % size + 1])
    labels = Labels(beat_s * np.c_[edges[:-1], edges[1:]], names)
    return Song("made up", roll, tracks.astype(int), beats, labels)


class _Style:
    """How a made-up song's chords are played."""

    def __init__(self, rng: Generator) -> None:
        self.has_bass = rng.random() < 0.6
        self.bottom = int(rng.integers(28, 44) if self.has_bass else rng.integers(40, 62))
        self.middle = int(rng.integers(48, 64))
        self.is_close = not self.has_bass and rng.random() < 0.6
        self.doubling = pick(rng, (0, 0, 0.3, 0.6))
        self.is_broken = rng.random() < 0.25
        self.every = pick(rng, (0.25, 0.5) if self.is_broken else (0.5, 1, 2, 8, 8))
        self.held = pick(rng, (0.5, 0.9, 1, 1))

    def play(
        self, tones: Array, lowest: int, start: int, end: int, rng: Generator
    ) -> list[tuple[float, float, int, int]]:
        """Rows of onset and offset in beats, pitch and track."""
        bass = self.bottom + (tones[lowest] - self.bottom) % 12
        floor = bass + 1 if self.is_close else max(self.middle, bass + 1)
        upper = floor + (tones - floor) % 12
        if rng.random() >= self.doubling and not self.has_bass:
            upper = np.delete(upper, lowest)
        upper = np.sort(np.append(upper, upper[rng.random(len(upper)) < self.doubling] + 12))
        voices = [(bass, BASS if self.has_bass else 2), *((pitch, 2) for pitch in upper)]
        notes = []
        for count, onset in enumerate(np.arange(start, end, self.every)):
            offset = onset + self.held * min(self.every, end - onset)
            if not self.is_broken:
                notes += [(onset, offset, *voice) for voice in voices]
            else:
                rings_to = end if self.held == 1 or end - start < 2 else onset + self.every
                notes.append((onset, rings_to, *voices[count % len(voices)]))
        return notes
