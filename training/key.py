"""Fit the weights by which keys are named, and the costs of changing the signature."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

import mir_eval
import numpy as np

import gpseg
from gpseg.commands.harmony import chords_of_parts
from gpseg.commands.segment.command import SegmentTask
from gpseg.dsp.arrays import Floats, Integers
from gpseg.engine.catalogue import find_method
from gpseg.engine.configure import configure
from gpseg.harmony import modulation
from gpseg.harmony.key import CUES, DEGREES, Passage, cues_of
from gpseg.io.audio.recording import Recording
from gpseg.io.notes.reader import read_music
from gpseg.music.bars import Beats
from gpseg.music.parts import LEAD
from gpseg.music.tonality import Tonality
from gpseg.music.transcription import Transcription
from training.chords.songs import beats_of
from training.corpus import Corpus
from training.folds import FOLDS, Folds, folds_of, may_fit, scored_in
from training.material.bands.songs import pop_beats
from training.regression import Choices, softmax_regression
from training.report import print_means, print_table
from training.weights import named

# How much a passage of each set counts in the fit. These and the ridge were set by trial.
SHARES = {
    "charts": 3, "genres": 3, "piano": 2, "guitar": 1,
    "scores/guitar": 1, "scores/pop": 0.3, "sequenced": 0.6,
}  # fmt: skip
RIDGE = 0.7
WHOLE = ("scores/pop", "sequenced")  # the sets of whole pieces, whose changes are marked
EXCERPT_S = 30
# The costs of each kind of change to try. A last chorus of eight bars must be worth a step up.
COSTS = [
    dict(zip(modulation.CHANGES, c, strict=True)) for c in product((120,), (25, 35), (45, 65, 90))
]
NEAR_S = 8  # a change that is found this near to a marked one is right

_MOST_KEYS = 30  # a label with more is faulty
_CODE = ("gpseg.commands", "gpseg.harmony", "gpseg.poly", "gpseg.rhythm")


@dataclass(frozen=True, eq=False)
class Piece:
    """Music as gpseg finds it, and its true keys, each after the time from which it holds.

    Attributes:
        opening: The first key, or None if only its signature is known.
    """

    kind: str
    folds: Folds
    passage: Passage
    beats: Beats
    keys: Sequence[tuple[float, Tonality]]
    opening: Tonality | None

    @cached_property
    def starts_s(self) -> Floats:
        return modulation.bar_starts_s(self.passage, self.beats)

    @cached_property
    def signatures(self) -> Integers:
        """Each bar's true signature, from 0 to 11 sharps."""
        middles_s = (self.starts_s + np.append(self.starts_s[1:], self.starts_s[-1] + 1)) / 2
        at = np.searchsorted([time_s for time_s, _ in self.keys[1:]], middles_s)
        return np.array([key.sharps % 12 for _, key in self.keys])[at]


def fit(corpus: Corpus) -> dict[str, Any]:
    """Print the scores under weights that have not heard each piece's fold, and fit to all."""
    pieces = [
        *corpus.kept("key/recordings", lambda: list(recordings(corpus)), _CODE),
        *corpus.kept("key/scores", lambda: list(scores(corpus)), ["gpseg.harmony"]),
    ]
    rng, whole = np.random.default_rng(0), [piece for piece in pieces if piece.kind in WHOLE]
    of_keys = [(piece, _choice(piece, each)) for piece in pieces for each in _passages(piece, rng)]
    keys, changes = [], {kind: np.zeros(5, int) for kind in WHOLE}
    for fold in (*FOLDS, None):
        taught = [piece for piece in whole if may_fit(piece.folds, fold)]
        choices = [choice for piece, choice in of_keys if may_fit(piece.folds, fold)]
        weights = {"key": named(CUES, softmax_regression(choices, RIDGE)), **_of_changes(taught)}
        for piece in (
            each for each in pieces if fold is not None and scored_in(each.folds) == fold
        ):
            found = modulation.find_keys(piece.passage, piece.beats, weights)
            if piece.opening:
                names = (str(key).replace("Cb", "B") for key in (piece.opening, found[0][1]))
                keys.append(
                    (piece.kind, [mir_eval.key.weighted_score(*names), float(len(found) > 1)])
                )
            if piece.kind in WHOLE:
                changes[piece.kind] += _counts(piece, np.array([time_s for time_s, _ in found[1:]]))
    print_means("The first key, held out", ("MIREX's score", "Share given a change"), keys)
    header = "Set", "Marked", "Found", "Right", "Pieces with none", "Of those, given one"
    print_table("Changes of key, held out", header, [(k, *n.tolist()) for k, n in changes.items()])
    return weights


def recordings(corpus: Corpus) -> Iterator[Piece]:
    """Songs as ``transcribe`` hears them, and the other sets as ``segment-poly`` does."""
    method = find_method("segment-poly")
    for kind, preset in {
        "charts": None,
        "genres": None,
        "piano": "piano",
        "guitar": "guitar",
    }.items():
        task = SegmentTask(method, configure(method, preset, None), formats=("harmony",))
        for label in corpus.paths(kind, "*.key.txt"):
            path, key = (
                label.with_suffix("").with_suffix(".flac"),
                Tonality.parse(label.read_text()),
            )
            with warnings.catch_warnings(action="ignore"):
                music = (
                    gpseg.transcribe(path) if kind == "charts" else task.transcribe(Recording(path))
                )
            yield _piece(kind, path, music, [(0, key)], key)


def scores(corpus: Corpus) -> Iterator[Piece]:
    """Pop songs, half of them with the tune marked; guitarists' takes; and works for the piano."""
    for number, path in enumerate(corpus.paths("scores/pop", "*.mid")):
        rows = map(str.split, path.with_suffix(".key_audio.txt").read_text().splitlines())
        keys = [(float(start_s), Tonality.parse(key)) for start_s, _, key in rows]
        music = replace(read_music(path), beats=beats_of(pop_beats(path)))
        if number % 2:
            notes = (replace(n, part=LEAD) if n.part == "MELODY" else n for n in music)
            music = replace(music, notes=tuple(notes))
        if len(keys) <= _MOST_KEYS:
            yield _piece("scores/pop", path, music, keys, keys[0][1])
    for path in corpus.paths("scores/guitar", "*.notes.csv"):
        style, _, tonic = path.name.split("_")[1].split("-")
        key = Tonality.parse(tonic + " minor" * style.endswith("2"))  # each style's second is minor
        table = np.loadtxt(
            path.with_suffix("").with_suffix(".beats.csv"), delimiter=",", skiprows=1
        )
        music = replace(read_music(path), beats=beats_of(table))
        yield _piece("scores/guitar", path, music, [(0, key)], key)
    for path in corpus.paths("sequenced", "*.mid"):
        music = read_music(path)
        if music.beats and (marked := music.markings.keys):
            yield _piece("sequenced", path, music, marked, _by_its_ending(music))


def _by_its_ending(music: Transcription) -> Tonality | None:
    """The major or minor key of the first signature, if the last bass note is its tonic."""
    end_s, sharps = max(note.offset_s for note in music), music.markings.keys[0][1].sharps
    last = min(note.pitch_midi for note in music if note.offset_s > end_s - 0.3)
    keys = Tonality(sharps), Tonality(sharps, is_minor=True)
    return next((key for key in keys if (7 * key.tonic_fifths - last) % 12 == 0), None)


def _piece(
    kind: str,
    path: Path,
    music: Transcription,
    keys: Sequence[tuple[float, Tonality]],
    opening: Tonality | None,
) -> Piece:
    chords = music.chords if music.source.sha256 else chords_of_parts(music)
    passage = Passage.of(music.notes, chords)
    return Piece(kind, folds_of(kind, path), passage, music.beats or Beats(), keys, opening)


def _passages(piece: Piece, rng: np.random.Generator) -> Iterator[Passage]:
    """All of a piece that is in its first key and, if it is whole, some excerpts of that.

    Its tune alone, if that is marked, stands for a singer with no accompaniment.
    """
    starts_s = piece.starts_s
    stop_s = min(starts_s[piece.signatures != piece.signatures[0]], default=np.inf)
    if not piece.opening:
        return
    yield (whole := piece.passage.between(0, stop_s))
    if piece.kind in WHOLE and (is_lead := whole.is_lead).any():
        tune = Passage(whole.roll[is_lead], whole.confidences[is_lead], ~is_lead[is_lead], ())
        yield from (tune, tune.between(0, tune.roll.onsets_s[0] + EXCERPT_S))
    starts_s = starts_s[starts_s < min(stop_s, starts_s[-1]) - EXCERPT_S]
    if piece.kind in WHOLE and len(starts_s):
        # A classical work is sure to be in its key only as it opens.
        for start_s in (starts_s[0], *rng.choice(starts_s, 2 * (piece.kind == "scores/pop"))):
            yield piece.passage.between(start_s - 0.05, start_s + EXCERPT_S)


def _choice(piece: Piece, passage: Passage) -> Choices:
    """The 24 keys, of which only the true one has merit."""
    key = piece.opening or Tonality()
    merits = np.eye(24)[[12 * key.is_minor + 7 * key.tonic_fifths % 12]]
    return Choices(cues_of(passage)[None].astype(np.float32), merits, SHARES[piece.kind])


def _of_changes(pieces: Sequence[Piece]) -> dict[str, Any]:
    """The weights of a bar's notes, and the `COSTS` that give the changes the best mean F."""
    cues = np.concatenate([modulation.bar_cues(p.passage, p.starts_s)[::4] for p in pieces])
    merits = np.eye(12)[np.concatenate([piece.signatures[::4] for piece in pieces])]
    signature = named(DEGREES, softmax_regression([Choices(cues.astype(np.float32), merits)]))
    counts = np.zeros((len(COSTS), len(WHOLE), 5))
    for piece in pieces:
        misfits = modulation.misfits(piece.passage, starts_s := piece.starts_s, signature)
        for row, costs in zip(counts, COSTS, strict=True):
            is_new = np.diff(modulation.signatures(misfits, costs)) != 0
            row[WHOLE.index(piece.kind)] += _counts(piece, starts_s[1:][is_new])
    marked, found, right = np.moveaxis(counts[..., :3], 2, 0)
    f_measures = (
        5 * right / (marked + 4 * found).clip(1)
    )  # F0.5: a needless change is the worse fault
    return {"signature": signature, "change": COSTS[f_measures.mean(axis=1).argmax()]}


def _counts(piece: Piece, found_s: Floats) -> Integers:
    """The changes marked, found and right; whether none is marked; and whether one is yet found."""
    marked_s = piece.starts_s[1:][np.diff(piece.signatures) != 0]
    right = len(mir_eval.util.match_events(marked_s, found_s, NEAR_S)) if len(found_s) else 0
    is_plain = not len(marked_s)
    return np.array([len(marked_s), len(found_s), right, is_plain, is_plain and len(found_s) > 0])
