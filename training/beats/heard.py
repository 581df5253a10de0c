"""Recordings and renders with their beats, and with their notes as gpseg transcribes them."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from gpseg.commands.segment.command import segment_poly
from gpseg.commands.segment.methods.drums import drums_stage
from gpseg.engine.stages import Run
from gpseg.io.audio.recording import Audio, Recording
from gpseg.music.notes import Note
from gpseg.rhythm.music import Music
from gpseg.rhythm.sound import sound_of
from gpseg.synth.sharing import RATE
from training.beats.performances import labelled, with_division
from training.beats.piece import Piece
from training.corpus import Corpus
from training.material.bands.render import BAND_RATE
from training.material.bands.studio import BAND_COUNT, band_renders
from training.material.clip import SECONDS, Array, Clip, pick
from training.material.effects import recorded
from training.material.samplers import DRUMS, play_soundfont, separated

METHODS = ("notes", "trained")
# The sets of recordings that have beats, each with its preset.
PRESETS = {"guitar": "guitar", "piano": "piano", "concert": "piano", "ensemble": "ensemble"}
RECORDED = (*PRESETS, "band", "genres", "studio", "multitrack", "charts")

_WINDS = (40, 41, 48, 52, 56, 60, 65, 68, 71, 73)  # General MIDI programs, from 0, with the bows
# For each kind of piece: how many are rendered, and the programs that play them.
_PLAYERS = {
    "scores/recitals": (130, (0, 0, 0, 1, 2)),
    "scores/guitar": (50, (24, 25, 25, 26, 27)),
    "scores/pop": (30, (0, 1, 4, 25)),
    "scores/grooves": (40, (DRUMS,)),
    "chorales": (70, (19, *_WINDS)),
    "quartets": (15, (0, 48, 40)),
    "dances": (40, (0, 0, 21, 25, 40, 73)),
    "airs": (20, (0, 21, 24, 40, 46, 73)),
    "folk songs": (40, (0, 0, 24, 53, 71)),
    "exercises": (100, (0, 0, 0, 4, 21, 24, 25, 48)),
}
_DRUM_KEYS = np.array([36, 38, 42, 45, 51])


def recordings(corpus: Corpus) -> Iterator[Piece]:
    """Each real recording, once for each of the `METHODS`."""
    for kind in RECORDED:
        for table in corpus.paths(kind, "*.beats.csv"):
            path = table.with_name(table.name.replace(".beats.csv", ".flac"))
            for method in METHODS:
                yield with_division(
                    labelled(kind, path, transcribed(path, None, method, PRESETS.get(kind)))
                )


def bands(corpus: Corpus) -> Iterator[Piece]:
    """The renders of bands that the other fitters use too."""
    numbers = range(corpus.some(BAND_COUNT))
    for number, render in enumerate(band_renders(corpus.folder, corpus.cache / "bands", numbers)):
        if len(render.beats) > 4:
            music = transcribed(render.mix, BAND_RATE, METHODS[number % 2])
            times_s, places = render.beats.T
            yield with_division(
                Piece("band renders", render.song, render.folds, music, times_s, places.astype(int))
            )


def soloists(pieces: Sequence[Piece], corpus: Corpus) -> Iterator[Piece]:
    """Excerpts of pieces, played by one kind of instrument in a room."""
    rng = np.random.default_rng(0)
    for kind, (count, programs) in _PLAYERS.items():
        own = [piece for piece in pieces if piece.kind == kind]
        for number in range(corpus.some(count) if own else 0):
            piece = _some(pick(rng, own), rng)
            if len(piece.beats_s) > 4:
                sound = _played(piece.music, pick(rng, programs), rng)
                sound = recorded(Clip(kind, sound, np.zeros((0, 3))), rng, semitones=0).sound
                music = transcribed(sound, RATE, METHODS[number % 2])
                yield replace(piece, kind="solo renders", music=music)


def transcribed(audio: Audio, rate: int | None, method: str, preset: str | None = None) -> Music:
    """The notes, the hits and the sound that the beats of a recording are found from."""
    with warnings.catch_warnings(action="ignore"), Run(Recording(audio, rate), False) as run:
        notes = segment_poly(audio, rate, method=method, config=preset, cache=False).notes
        return music_in(run, notes)


def music_in(run: Run, notes: Sequence[Note]) -> Music:
    """Some notes of a recording, with its hits and its sound."""
    return Music.of(notes, drums_stage(run).value.hits, sound_of(run.signal(RATE).value))


def _some(piece: Piece, rng: Generator) -> Piece:
    """`SECONDS` of a piece, from its start or from anywhere, timed from 0."""
    onsets_s = piece.music.onsets_s
    latest_s = max(onsets_s[-1] - SECONDS, onsets_s[0])
    start_s = onsets_s[0] - 0.4 if rng.random() < 0.3 else rng.uniform(onsets_s[0], latest_s)
    return piece.excerpt(start_s, start_s + SECONDS - 0.1).retimed(lambda t: t - start_s)


def _played(music: Music, program: int, rng: Generator) -> Array:
    notes, hits = music.notes, music.hits
    if program == DRUMS:
        columns = (
            hits["onset_s"],
            hits["onset_s"] + 0.05,
            _DRUM_KEYS[hits["drum"]],
            hits["velocity"],
        )
        return play_soundfont(np.column_stack(columns), program, rng)
    score = np.column_stack([notes[name] for name in ("onset_s", "offset_s", "pitch", "velocity")])
    return play_soundfont(separated(score), program, rng, vibrato=0.2 * (program in _WINDS))
