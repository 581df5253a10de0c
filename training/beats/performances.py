"""The corpus's MIDI files and lists of notes, with their beats."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.io.notes.midi_reader import read_midi
from gpseg.music.metre import Metre
from gpseg.music.transcription import Transcription
from gpseg.rhythm.music import HIT, Music
from gpseg.rhythm.states import COMPOUND, STRAIGHT, SWUNG
from training.beats.piece import Piece, notes_of
from training.corpus import Corpus
from training.folds import folds_of
from training.material.bands.songs import pop_beats

_NEAR = 0.05  # of a beat: an onset this near to a part of the beat counts for it
_LEAST_NOTES, _LEAST_PART_S, _REST_S = (
    60,
    25,
    4,
)  # of a stretch of one part, and a rest that ends it


def performances(corpus: Corpus) -> Iterator[Piece]:
    """Pianists, bands, pop songs on a piano, drummers and guitarists."""
    for kind in ("recitals", "scores/recitals"):
        for path in corpus.paths(kind, "*.mid"):
            label = corpus.folder / "recitals" / f"{path.stem.rsplit('_', 1)[0]}.meter.txt"
            piece = labelled(kind, path, _read(path))
            yield replace(piece, division=_division_in(label)) if label.exists() else piece
    for path in corpus.paths("scores/bands", "*.mid"):
        yield from _song("scores/bands", path)
    for path in corpus.paths("scores/pop", "*.mid"):
        yield from _song("scores/pop", path, pop_beats(path))
    for path in corpus.paths("scores/grooves", "*.mid"):
        yield _groove(path)
    for path in corpus.paths("scores/guitar", "*.notes.csv"):
        music = Music(notes_of(_table(path)[:, :3]), np.zeros(0, HIT))
        yield with_division(labelled("scores/guitar", path, music))


def labelled(kind: str, path: Path, music: Music, beats: Floats | None = None) -> Piece:
    """A piece with rows of time and position as its beats, or else the table beside its file."""
    name = path.name.partition(".")[0]
    times_s, places = (_table(path.with_name(f"{name}.beats.csv")) if beats is None else beats).T
    return Piece(kind, name, folds_of(kind, path), music, times_s, places.astype(int))


def _song(kind: str, path: Path, beats: Floats | None = None) -> Iterator[Piece]:
    """A whole song, and then each of its busier parts alone, from which syncopation is learned."""
    song = _transcription(path)
    yield (whole := with_division(labelled(kind, path, Music.of(song.notes, song.hits), beats)))
    for part in song.parts:
        notes = Music.of([note for note in song if note.part == part.name]).notes
        for phrases in np.split(notes, np.flatnonzero(np.diff(notes["onset_s"]) > _REST_S) + 1):
            if len(phrases) > _LEAST_NOTES and np.ptp(phrases["onset_s"]) > _LEAST_PART_S:
                alone = replace(whole, kind="parts", music=Music(phrases, np.zeros(0, HIT)))
                yield alone.excerpt(phrases["onset_s"][0] - 0.1, phrases["onset_s"][-1] + 0.1)


def _groove(path: Path) -> Piece:
    """A drummer's take, whose name ends with its click's tempo and its metre."""
    *_, bpm, _, signature = path.stem.split("_")
    music, metre = _read(path), Metre.parse(signature.replace("-", "/"))
    period_s = 60 / int(bpm) * metre.quarters_per_beat
    count = np.arange(music.onsets_s[-1] / period_s + _NEAR)
    beats = np.c_[count * period_s, count % metre.beats + 1]
    piece = with_division(labelled("scores/grooves", path, music, beats))
    return replace(piece, division=COMPOUND) if metre.is_compound else piece


def _division_in(label: Path) -> int:
    return COMPOUND if Metre.parse(label.read_text()).is_compound else STRAIGHT


def with_division(piece: Piece) -> Piece:
    """With the division that its onsets keep to, if they leave no doubt."""
    phases = np.interp(piece.music.onsets_s, piece.beats_s, np.arange(len(piece.beats_s))) % 1
    third, half, late = (np.sum(abs(phases - at) < _NEAR) + 1 for at in (1 / 3, 1 / 2, 2 / 3))
    if half > 2 * late:
        return replace(piece, division=STRAIGHT)
    if late > 2 * half and not 0.4 < third / late < 0.6:
        return replace(piece, division=COMPOUND if third > late / 2 else SWUNG)
    return piece


def _read(path: Path) -> Music:
    piece = _transcription(path)
    return Music.of(piece.notes, piece.hits)


def _transcription(path: Path) -> Transcription:
    with warnings.catch_warnings(action="ignore"):
        return read_midi(path)


def _table(path: Path) -> Floats:
    return np.genfromtxt(path, delimiter=",", skip_header=1)
