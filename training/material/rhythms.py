"""Music with known beats, bars and keys, on which the rhythm job's weights are fitted and tested.

There are three kinds: the corpus's recordings as gpseg transcribes them; GuitarSet's own note
lists; and scores from music21's corpus, played with a wandering tempo. The last bring the triple
and compound metres that the others nearly lack.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator

import gpseg
from gpseg.commands.rhythm import likely_roll
from gpseg.dsp.arrays import Floats
from gpseg.dsp.roll import Roll
from gpseg.io.audio.recording import Recording
from gpseg.music.metre import Metre
from gpseg.music.tonality import Tonality
from gpseg.rhythm.audio_features import AudioFeatures, extract_features
from gpseg.synth.sharing import RATE
from training.corpus import Corpus
from training.folds import Folds, fold_of_source, folds_of

PRESETS = {"guitar": "guitar", "piano": "piano", "ensemble": "ensemble", "genres": None}
SECONDS = 30  # of each score that is played
METRES = ("2/2", "2/4", "3/4", "4/4", "6/8", "9/8", "12/8")


@dataclass(frozen=True, eq=False)
class Clip:
    """One piece of labelled music.

    Attributes:
        audio: The features of its recording, if it has one.
        beats: The true beats, as rows of time in seconds and place in the bar.
    """

    kind: str
    folds: Folds
    roll: Roll
    audio: AudioFeatures | None
    beats: Floats
    key: Tonality | None


def material(corpus: Corpus) -> list[Clip]:
    """The clips of all three kinds."""
    return [*recordings(corpus), *guitar_takes(corpus), *played_scores(corpus)]


def recordings(corpus: Corpus) -> Iterator[Clip]:
    for kind, preset in PRESETS.items():
        for path in corpus.paths(kind):
            label = path.with_suffix(".key.txt")
            yield Clip(
                kind,
                folds_of(kind, path),
                likely_roll(gpseg.segment_poly(path, config=preset).notes),
                extract_features(Recording(path).mono(RATE)),
                _table(path.with_suffix(".beats.csv")),
                Tonality.parse(label.read_text()) if label.exists() else None,
            )


def guitar_takes(corpus: Corpus) -> Iterator[Clip]:
    """A take's name gives its tonic, and each style's second progression is in the minor."""
    for path in corpus.paths("scores/guitar", "*.notes.csv"):
        style, _, tonic = path.name.split("_")[1].split("-")
        key = Tonality.parse(tonic + " minor" * style.endswith("2"))
        beats = _table(path.with_name(path.name.replace(".notes.", ".beats.")))
        yield Clip(
            "guitar notes", folds_of("scores/guitar", path), roll_of(_table(path)), None, beats, key
        )


def played_scores(corpus: Corpus) -> Iterator[Clip]:
    """Scores from music21's corpus, each played once at a wandering tempo."""
    from music21 import converter
    from music21.corpus import getComposer

    rng = np.random.default_rng(0)
    classical = ("mozart", "haydn", "schumann_robert", "schumann_clara", "corelli", "joplin")
    paths = {
        "chorales": [p for p in sorted(getComposer("bach")) if p.name < "bwv25"][::3],
        "tunes": sorted(getComposer("ryansMammoth"))[::18],
        "classical": [
            path
            for name in classical
            for path in sorted(getComposer(name))
            if path.suffix == ".mxl" and path.stat().st_size < 35_000
        ],
    }
    for kind, chosen in paths.items():
        for path in chosen[: corpus.some(len(chosen))]:
            yield from _played(kind, f"{path.parent.name}/{path.stem}", converter.parse(path), rng)


def roll_of(rows: Floats) -> Roll:
    """From rows that begin with onset, offset and MIDI number."""
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    return Roll(rows[:, 0], rows[:, 1], np.rint(rows[:, 2]).astype(int), np.full(len(rows), 80))


def _played(kind: str, piece: str, score: Any, rng: Generator) -> Iterator[Clip]:
    """The opening of a score at a likely tempo, unless its metre is one that is not looked for."""
    signatures = {each.ratioString for each in score["TimeSignature"]}
    bars = list(score.parts[0].getElementsByClass("Measure"))
    if len(signatures) != 1 or len(bars) < 8 or not signatures <= set(METRES):
        return
    metre = Metre.parse(signatures.pop())
    notes = np.array(
        [
            (note.offset, note.offset + note.quarterLength, pitch.midi)
            for part in score.parts
            for note in part.flatten().notes
            for pitch in note.pitches
            if note.quarterLength and not (note.tie and note.tie.type != "start")
        ],
        float,
    )
    key = _key_of(notes, score["KeySignature"].first())
    notes[:, :2] /= metre.quarters_per_beat
    density = len(np.unique(notes[:, 0])) / notes[:, 1].max()
    period_s = np.clip(0.42 * density**0.4 * rng.lognormal(0, 0.2), 0.3, 1.2)
    if kind == "chorales":
        period_s *= 1.4
    count = np.arange(min(notes[:, 1].max(), SECONDS / period_s))
    drift = np.convolve(rng.normal(0, rng.uniform(0, 0.03), len(count)), np.ones(6), "same")
    times_s = 0.5 + np.cumsum(period_s * np.exp(drift))
    first = bars[1].offset / metre.quarters_per_beat
    notes[:, :2] += -first % 1
    places = (count - np.ceil(first)) % metre.beats + 1
    # As in a transcription, some notes are missed and the rest are a little out of time.
    notes = notes[(notes[:, 0] < count[-1]) & (rng.random(len(notes)) < 0.92)]
    notes[:, :2] = np.interp(notes[:, :2], count, times_s) + rng.normal(0, 0.012, (len(notes), 1))
    folds = frozenset([fold_of_source("score", piece)])
    yield Clip(kind, folds, roll_of(notes), None, np.column_stack([times_s, places]), key)


def _key_of(notes: Floats, signature: Any) -> Tonality | None:
    """The signature's major or minor key, if the last bass note is the tonic of either."""
    last = notes[notes[:, 1] == notes[:, 1].max(), 2].min()
    keys = [Tonality(signature.sharps if signature else 0, is_minor) for is_minor in (False, True)]
    return next((key for key in keys if (7 * key.tonic_fifths - last) % 12 == 0), None)


def _table(path: Path) -> Floats:
    return np.genfromtxt(path, delimiter=",", skip_header=1)
