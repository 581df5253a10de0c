"""The kinds of clip that are made up: renders of scores, and remixes of the corpus's recordings."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.random import Generator

from training.folds import NO_FOLDS, Folds, sources
from training.material import samplers, synthesis
from training.material.clip import RATE, SECONDS, Array, Clip, excerpt, fitted, log_uniform, pick
from training.material.composing import Song
from training.material.effects import amplify, equalise, recorded
from training.material.performances import Performances
from training.material.recordings import MELODIC, POLYPHONIC, recording
from training.material.samplers import DRUMS, play_soundfont, separated
from training.material.singer import Manner, Voice, sing, voice_of
from training.material.tones import plain_tones

# General MIDI programs, from 0. Those that sound in another octave than they are played are absent.
_PIANOS, _GUITARS, _ELECTRIC = (0, 0, 0, 1, 2), (24, 25, 25, 26, 27), (26, 27, 27, 28)
_KEYS = (4, 5, 6, 7, 11, 12, 46)  # electric pianos, harpsichord, clavinet, mallets, harp
_MALLETS = (11, 11, 12)  # vibraphone, marimba
_PADS = (19, 20, 21, 48, 49, 50, 52, 61, 89)  # organs, accordion, strings, choir, brass
BASSES = (32, 33, 33, 34, 35, 36, 38)
_LINES = (  # for each register: its range, its programs, and the corpus's single notes
    (60, 86, (40, 40, 73, 68, 56, 64, 71, 22, 80, 81), ("violin", "flute", "oboe")),
    (55, 76, (40, 41, 71, 65, 56, 60, 69, 53), ("violin", "clarinet")),
    (48, 69, (41, 42, 66, 60, 57, 70), ("trombone", "bassoon")),
    (36, 60, (42, 42, 70, 57, 58, 67), ("bassoon",)),
)
_VOICES = ((60, 79), (55, 72), (48, 67), (41, 60))  # the ranges of soprano to bass
_STRINGS = ((62, 88), (55, 79), (48, 72), (36, 62))


class Recipes:
    """Each public method makes one random clip. Those of `RENDERS` use no labelled recording."""

    def __init__(self, corpus: Path) -> None:
        self._corpus = corpus
        self._rendered: set[int] = set()  # the folds of the takes played for the clip in hand

    def make(self, kind: str, seed: int, number: int) -> Clip:
        """The clip of that kind and number, which is the same whatever else has been made."""
        rng = np.random.default_rng([seed, number, *kind.encode()])
        recipe: Callable[[Generator], Clip] = getattr(self, kind)
        self._rendered.clear()
        clip = recipe(rng)
        folds = clip.folds | self._rendered
        return replace(clip, kind=kind, folds=folds, name=str(number), published=None)

    def pianist(self, rng: Generator) -> Clip:
        return recorded(self._piano(rng), rng, hall=0.5)

    def guitarist(self, rng: Generator) -> Clip:
        return recorded(self._guitar(rng), rng, hall=0.1)

    def overdrive(self, rng: Generator) -> Clip:
        score = Song(rng).riff() if rng.random() < 0.3 else self._take(rng)
        clean = _struck(score, _ELECTRIC, rng)
        loud = amplify(clean.sound, log_uniform(rng, 0.7, 25), rng)
        return recorded(replace(clean, sound=loud), rng, hall=0.05)

    def keys(self, rng: Generator) -> Clip:
        """Keyboards and pads, in music that was written for something else."""
        score = self._any_score(rng)
        is_held = rng.random() < 0.3
        return recorded(_held(score, _PADS, rng) if is_held else _struck(score, _KEYS, rng), rng)

    def mallets(self, rng: Generator) -> Clip:
        score = self._any_score(rng) if rng.random() < 0.5 else Song(rng).line(55, 84, 0.5)
        if rng.random() < 0.4:
            return recorded(_struck(score, _MALLETS, rng), rng)
        return recorded(Clip("", synthesis.play_bars(score, rng), score), rng)

    def organist(self, rng: Generator) -> Clip:
        score = self._any_score(rng)
        score[:, 2] = np.maximum(score[:, 2] - pick(rng, (0, 6, 12)), 24)
        score = separated(score)
        return recorded(Clip("", synthesis.play_organ(score, rng), score), rng)

    def players(self, rng: Generator) -> Clip:
        """One to five wind, brass or string players."""
        song, pace = Song(rng), pick(rng, (0.5, 1, 1, 2))
        registers = rng.permutation([0, 1, 2, 3, int(rng.integers(4))])[
            : pick(rng, (1, 2, 3, 4, 4, 5))
        ]
        lines = [self._line(song, register, pace, rng) for register in registers]
        return recorded(_mixed(lines, 3, rng), rng)

    def group(self, rng: Generator) -> Clip:
        return recorded(self._band(rng, Song(rng), has_lead=rng.random() < 0.5), rng, hall=0.1)

    def singer(self, rng: Generator) -> Clip:
        """A synthetic voice over a band, a piano or a guitar."""
        song, low = Song(rng), int(rng.integers(45, 64))
        line = song.line(low, low + 14, pick(rng, (0.5, 1, 1)))
        voice = Clip("", synthesis.sing(line, rng), line)
        backing = self._band(rng, song, False) if rng.random() < 0.6 else self._backing(rng)
        return recorded(_over(voice, backing, rng.uniform(-3, 8)), rng, hall=0.15)

    def disturbed(self, rng: Generator) -> Clip:
        """Music with a metronome, or after speech, applause or drums alone."""
        music = self._backing(rng) if rng.random() < 0.6 else self._line(Song(rng), 1, 2, rng)
        if rng.random() < 0.3:
            sound = music.sound + synthesis.metronome(rng) * rng.uniform(0.2, 0.8)
            return recorded(replace(music, sound=sound), rng)
        noise = pick(rng, (synthesis.speak, synthesis.speak, synthesis.applause, _drums))(rng)
        late = int(rng.uniform(4, 12) * RATE)
        sound = np.r_[noise[:late] * log_uniform(rng, 0.4, 1.5), music.sound[:-late]]
        notes = excerpt(music.notes[:, :3] + [late / RATE, late / RATE, 0])
        return recorded(Clip("", sound, notes), rng)

    def beat(self, rng: Generator) -> Clip:
        """Long, clean notes under loud drums, which must not seem to strike them again."""
        score = (
            Song(rng).accompaniment(pick(rng, (2, 4)))
            if rng.random() < 0.6
            else Song(rng).line(55, 80, 2)
        )
        score = separated(score)
        if rng.random() < 0.5:
            music = Clip("", synthesis.play_additive(score, rng, rng.uniform(0, 2)), score)
        else:
            music = _struck(score, (*_PIANOS, *_GUITARS, *_KEYS), rng)
        sound = music.sound + pick(rng, (synthesis.percussion, _drums))(rng) * rng.uniform(0.2, 1)
        return recorded(replace(music, sound=sound), rng, hall=0)

    def tones(self, rng: Generator) -> Clip:
        return plain_tones(rng)

    def drones(self, rng: Generator) -> Clip:
        """Notes that are held for many seconds, perhaps under a tune, and often with no room."""
        root, score = int(rng.integers(36, 76)), []
        for step in rng.permutation([0, 4, 7, 10, 15])[: pick(rng, (1, 1, 2, 4))]:
            onset_s = rng.uniform(0.1, 2)
            score.append([onset_s, onset_s + rng.uniform(2, 13.5), root + step, 80])
        if rng.random() < 0.6:
            edges_s = np.cumsum(rng.uniform(0.2, 0.7, 22))
            lengths_s = np.diff(edges_s) * rng.uniform(0.6, 1.2)
            pitches = root + pick(rng, (-14, 17)) + rng.integers(0, 12, 21)
            score += np.c_[
                edges_s[:-1], edges_s[:-1] + lengths_s, pitches.clip(28), [80] * 21
            ].tolist()
        notes = separated(excerpt(np.array(score)))
        if rng.random() < 0.4:
            return recorded(_held(notes, _PADS, rng, pick(rng, (0, 0.3, 0.9))), rng)
        sound = synthesis.play_additive(notes, rng, pick(rng, (0, 0, 0.1, 1)))
        return Clip("", fitted(sound), notes[:, :3])

    def rerecorded(self, rng: Generator) -> Clip:
        """A recording in another key and room, perhaps with drums."""
        kind = pick(rng, (*POLYPHONIC[:-1], "guitar", "piano", "concert", *MELODIC[1:]))
        clip = self._real(rng, kind)
        if rng.random() < 0.2:
            clip = replace(clip, sound=clip.sound + _drums(rng) * rng.uniform(0.3, 1))
        elif kind.startswith("guitar") and rng.random() < 0.4:
            clip = replace(clip, sound=amplify(clip.sound, log_uniform(rng, 0.7, 15), rng))
        return recorded(clip, rng, semitones=3, hall=0.15)

    def regrouped(self, rng: Generator) -> Clip:
        """Some of the parts of a chorale, in a new balance."""
        solos = self._recordings["solo"]
        chorale, start_s = sources("solo", pick(rng, solos).name), rng.uniform(0, 9)
        parts = [clip for clip in solos if sources("solo", clip.name) == chorale]
        chosen = [
            part_from(parts[n], start_s) for n in rng.permutation(len(parts))[: rng.integers(1, 5)]
        ]
        return recorded(_mixed(chosen, 3, rng), rng, semitones=4)

    def karaoke(self, rng: Generator) -> Clip:
        """A real singer or soloist over something unrelated."""
        lead = self._real(rng, pick(rng, ("singing", "singing", "singing", "flute", "solo")))
        if rng.random() < 0.4:
            backing = self._real(rng, pick(rng, ("guitar", "piano", "concert")))
        else:
            backing = (
                self._band(rng, Song(rng), False) if rng.random() < 0.5 else self._backing(rng)
            )
        return recorded(_over(lead, backing, rng.uniform(-2, 8)), rng, semitones=2, hall=0.1)

    def choir(self, rng: Generator) -> Clip:
        """Two to five parts, each sung by one to three voices, with real singers' syllables."""
        folds, singers = pick(rng, list(self._singers.items()))
        count, parts = pick(rng, (1, 1, 1, 1, 2, 3)), []
        for score in _part_song(_VOICES, pick(rng, (1, 1, 2)), rng):
            sounds = []
            for _ in range(count):
                late_s = rng.normal(0, 0.015 * (count > 1), (len(score), 1)) * [1, 1, 0, 0]
                some = (pick(rng, singers) for _ in range(3))  # of whom the nearest in pitch sings
                voice = min(some, key=lambda v: abs(v.pitch.mean() - score[:, 2].mean()))
                sounds.append(sing(score + late_s, voice, Manner.in_a_choir(rng), rng)[0])
            parts.append(Clip("", np.sum(sounds, axis=0), score, folds))
        return recorded(_mixed(parts, 2, rng), rng)

    def strings(self, rng: Generator) -> Clip:
        """Two to five bowed parts, for single players or for whole sections."""
        parts, sections = [], pick(rng, ((), (), (48, 49), (48, 49, 52, 53)))
        for score in _part_song(_STRINGS, pick(rng, (0.5, 1, 1, 2)), rng):
            programs = sections or ((40, 41) if score[:, 2].min() >= 55 else (42,))
            parts.append(_held(score, programs, rng, pick(rng, (0.05, 0.15, 0.3, 0.5))))
        return recorded(_mixed(parts, 2, rng), rng, hall=0.6)

    def violinist(self, rng: Generator) -> Clip:
        """One violin, mostly in a hall. Some of its notes are double stops."""
        score = Song(rng).line(55, int(rng.integers(76, 92)), pick(rng, (0.25, 0.5, 0.5, 1)))
        stopped = (rng.random(len(score)) < pick(rng, (0, 0, 0.2, 0.5))) & (score[:, 2] > 63)
        score = separated(np.vstack([score, score[stopped] - [0, 0, pick(rng, (3, 4, 8, 9)), 0]]))
        if rng.random() < 0.5:
            sound = samplers.play_samples(score, self._corpus / "notes" / "violin", rng)
        else:
            sound = play_soundfont(score, 40, rng, rng.uniform(0.1, 0.5))
        return recorded(Clip("", sound, score), rng, hall=0.8)

    def sonata(self, rng: Generator) -> Clip:
        """A violin over a piano or a guitar."""
        clip = _over(self.violinist(rng), self._backing(rng), rng.uniform(-2, 8))
        return recorded(clip, rng, hall=0.15)

    def cantor(self, rng: Generator) -> Clip:
        """A real singer alone, in any room."""
        return recorded(self._real(rng, "singing"), rng, semitones=2, hall=0.5)

    def _any_score(self, rng: Generator) -> Array:
        if rng.random() < 0.4:
            return separated(self._take(rng))
        song = Song(rng)
        chords, tune = (
            song.accompaniment(pick(rng, (1, 2, 4))),
            song.line(62, 88, pick(rng, (0.5, 1))),
        )
        return separated(np.vstack([chords, tune]))

    def _take(self, rng: Generator) -> Array:
        score, fold = self._played.guitar_excerpt(rng)
        self._rendered.add(fold)
        return score

    def _piano(self, rng: Generator) -> Clip:
        return self._strings(self._played.piano_excerpt(rng), _PIANOS, "piano", rng)

    def _guitar(self, rng: Generator) -> Clip:
        return self._strings(self._take(rng), _GUITARS, "guitar-nylon", rng)

    def _backing(self, rng: Generator) -> Clip:
        return pick(rng, (self._piano, self._guitar))(rng)

    def _strings(self, score: Array, programs: Sequence[int], name: str, rng: Generator) -> Clip:
        if rng.random() < 0.8:
            return _struck(score, programs, rng)
        score = separated(score)
        return Clip("", samplers.play_samples(score, self._corpus / "notes" / name, rng), score)

    def _line(self, song: Song, register: int, pace: float, rng: Generator) -> Clip:
        low, high, programs, names = _LINES[register]
        if rng.random() < 0.3:
            folder = self._corpus / "notes" / pick(rng, names)
            least, most = samplers.sample_range(folder)
            score = separated(song.line(max(low, least - 2), min(high, most + 2), pace))
            score[:, 1] = np.minimum(score[:, 1], score[:, 0] + samplers.shortest_sample_s(folder))
            return Clip("", samplers.play_samples(score, folder, rng), score)
        vibrato = pick(rng, (0.01, 0.15, 0.3, 0.5))
        return _held(song.line(low, high, pace), programs, rng, vibrato)

    def _band(self, rng: Generator, song: Song, has_lead: bool) -> Clip:
        parts = [_struck(song.bass(), BASSES, rng)]
        for _ in range(pick(rng, (1, 1, 2))):
            programs = pick(rng, (_PIANOS, _GUITARS, (*_KEYS, 29, 30)))
            parts.append(_struck(song.accompaniment(pick(rng, (0.5, 1, 2))), programs, rng))
        if rng.random() < 0.4:
            parts.append(_held(song.accompaniment(4), _PADS, rng))
        if has_lead:
            parts.append(self._line(song, int(rng.integers(2)), pick(rng, (0.5, 1)), rng))
        band = _mixed(parts, 3, rng)
        drums = play_soundfont(song.drums(), DRUMS, rng) * pick(rng, (0, 0.3, 0.6, 0.9))
        return replace(band, sound=fitted(band.sound + drums))

    def _real(self, rng: Generator, kind: str) -> Clip:
        clip = pick(rng, self._recordings[kind])
        return part_from(clip, rng.uniform(0, max(len(clip.sound) / RATE - SECONDS, 0)))

    @cached_property
    def _played(self) -> Performances:
        return Performances.of(self._corpus)

    @cached_property
    def _singers(self) -> dict[Folds, list[Voice]]:
        """By their folds, so that a choir is of one."""
        singers: dict[Folds, list[Voice]] = {}
        for path in sorted((self._corpus / "singing").glob("*.flac")):
            clip = recording(path)
            singers.setdefault(clip.folds, []).append(voice_of(clip.sound, clip.notes))
        return singers

    @cached_property
    def _recordings(self) -> dict[str, list[Clip]]:
        return {
            kind: list(map(recording, sorted((self._corpus / kind).glob("*.flac"))))
            for kind in (*POLYPHONIC, *MELODIC)
        }


# How many clips of each kind there are in a batch. Plain tones are short, so there are many.
RENDERS = {
    "pianist": 14, "guitarist": 7, "overdrive": 7, "keys": 4, "mallets": 3, "organist": 3,
    "players": 10, "group": 8,
    "singer": 6, "disturbed": 3, "beat": 4, "tones": 30,
}  # fmt: skip
REMIXES = {"rerecorded": 15, "regrouped": 3, "karaoke": 7}


def _struck(score: Array, programs: Sequence[int], rng: Generator) -> Clip:
    score = separated(score)
    if rng.random() < 0.15:
        return Clip("", synthesis.play_additive(score, rng, log_uniform(rng, 0.7, 4)), score)
    return Clip("", play_soundfont(score, pick(rng, programs), rng), score)


def _held(score: Array, programs: Sequence[int], rng: Generator, vibrato: float = 0.0) -> Clip:
    score = separated(score)
    if rng.random() < 0.1:
        return Clip("", synthesis.play_additive(score, rng, 0), score)
    return Clip("", play_soundfont(score, pick(rng, programs), rng, vibrato), score)


def _part_song(ranges: Sequence[tuple[int, int]], pace: float, rng: Generator) -> list[Array]:
    """The scores of two to five parts, in some of those ranges."""
    chosen = rng.permutation([*ranges, pick(rng, ranges)])[: pick(rng, (2, 3, 4, 4, 4, 5))]
    return Song(rng).parts(chosen.tolist(), pace)


def _drums(rng: Generator) -> Array:
    return play_soundfont(Song(rng).drums(), DRUMS, rng)


def part_from(clip: Clip, start_s: float) -> Clip:
    """An excerpt. A note that is sounding as it begins is taken to begin with it."""
    notes = clip.notes[clip.notes[:, 1] > start_s + 0.1]
    notes[:, 0] = np.maximum(notes[:, 0], start_s)
    sound = fitted(clip.sound[int(start_s * RATE) :])
    return replace(clip, sound=sound, notes=excerpt(notes, start_s))


def _mixed(clips: Sequence[Clip], spread_db: float, rng: Generator) -> Clip:
    """The sum of the clips, each with a tone and a level of its own."""
    sounds = [equalise(c.sound, 2, rng) * 10 ** (rng.normal(0, spread_db) / 20) for c in clips]
    return _sum(clips, sounds)


def _over(lead: Clip, backing: Clip, louder_db: float) -> Clip:
    return _sum((lead, backing), (lead.sound * 10 ** (louder_db / 20), backing.sound))


def _sum(clips: Sequence[Clip], sounds: Sequence[Array]) -> Clip:
    notes = np.vstack([clip.notes[:, :3] for clip in clips])
    folds = NO_FOLDS.union(*(clip.folds for clip in clips))
    return Clip("", fitted(np.sum(sounds, axis=0)), notes, folds)
