"""Scores from music21's corpus, played by a made-up musician.

They bring what the performances lack: chorales with their fermatas, jigs, waltzes and lone tunes.
"""

import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from gpseg.dsp.arrays import Floats, Integers
from gpseg.music.metre import Metre
from gpseg.rhythm.music import HIT, Music
from gpseg.rhythm.states import COMPOUND, STRAIGHT
from training.beats.piece import Piece, notes_of
from training.corpus import Corpus
from training.folds import NO_FOLDS
from training.material.clip import pick

_METRES = {"2/2", "3/2", "2/4", "3/4", "4/4", "6/4", "3/8", "6/8", "9/8", "12/8"}
# For each kind of score: its collections, and one in how many of their pieces is taken.
_COLLECTIONS = {
    "chorales": (("bach",), 2),
    "dances": (("ryansMammoth",), 5),
    "airs": (("oneills1850", "airdsAirs"), 20),
    "folk songs": (("essenFolksong",), 22),
    "quartets": (("mozart", "haydn", "schumann_robert", "schumann_clara", "corelli", "joplin"), 1),
}
_LARGEST_BYTES = 35_000  # of a MusicXML file, since music21 is slow to read one
_RECORDED_CHORALES = {"255", "256", "273", "275", "296", "297", "326", "327", "363", "385"}
_TRIADS = np.array([np.roll([1, 0, 0, 1 - major, major, 0, 0, 1, 0, 0, 0, 0], root)
                    for major in (1, 0) for root in range(12)])  # fmt: skip


@dataclass(frozen=True, eq=False)
class Score:
    """A piece as it is written, with time counted in beats from the start of a whole bar.

    Attributes:
        notes: Rows of start, end and MIDI number.
        fermatas: The beat at whose end each pause falls.
    """

    kind: str
    name: str
    metre: Metre
    notes: Floats
    fermatas: Integers


def scores(corpus: Corpus) -> Iterator[Score]:
    """Those that keep one usual metre. The chorales of the set ``ensemble`` are left out."""
    from music21 import converter
    from music21.corpus import getComposer

    for kind, (collections, stride) in _COLLECTIONS.items():
        sources: list[tuple[str, Any]] = []
        for path in (path for name in collections for path in sorted(getComposer(name))):
            if path.suffix == ".abc":
                tunes = re.split(r"(?m)^(?=X:)", path.read_text(errors="replace"))[1:]
                sources += [(f"{path.stem} {number}", tune) for number, tune in enumerate(tunes)]
            elif path.suffix == ".mxl" and path.stat().st_size < _LARGEST_BYTES:
                is_recorded = path.stem.removeprefix("bwv") in _RECORDED_CHORALES
                sources += [] if is_recorded else [(path.stem, path)]
        for name, source in sources[::stride][: corpus.some(len(sources) // stride)]:
            with warnings.catch_warnings(action="ignore"):
                try:
                    parsed = converter.parse(
                        source, format="abc" if isinstance(source, str) else None
                    )
                except converter.exceptions21.Music21Exception:
                    continue
            yield from _score_of(kind, name, parsed)


def played(score: Score, rng: Generator) -> Piece:
    """At a likely tempo that may wander, with pauses at its fermatas. A tune may be accompanied."""
    notes, size = score.notes.copy(), score.metre.beats
    density = len(np.unique(notes[:, 0])) / notes[:, 1].max()
    usual_s = {"chorales": 0.72, "dances": 0.56}.get(score.kind, 0.42 * density**0.45)
    period_s = usual_s * rng.lognormal(0, 0.12 if score.kind == "dances" else 0.2)
    count = np.arange(int(np.ceil(notes[:, 1].max())) + 1)
    freedom = pick(rng, (0, 0.004, 0.01, 0.02, 0.035))
    drift = np.convolve(rng.normal(0, freedom, len(count)), np.ones(6), "same")
    lengths_s = period_s * np.exp(drift + rng.normal(0, freedom, len(count)))
    if len(score.fermatas) and rng.random() < 0.8:
        pause = rng.uniform(0.3, 1.8) * rng.lognormal(0, 0.35, len(score.fermatas))
        lengths_s[score.fermatas] *= 1 + pause
        lengths_s[score.fermatas - 1] *= rng.uniform(1, 1.2)
        notes[np.isin(np.ceil(notes[:, 1]) - 1, score.fermatas), 1] -= rng.uniform(0.05, 0.4)
    if score.kind in ("dances", "airs", "folk songs") and rng.random() < 0.55:
        notes = np.vstack([notes, _accompaniment(notes, score.metre, rng)])
    stress = rng.uniform(0, 5) * ((notes[:, 0] % 1 == 0) + 1.0 * (notes[:, 0] % size == 0))
    velocities = 72 + stress + rng.normal(0, 6, len(notes))
    notes[:, 1] -= (notes[:, 1] - notes[:, 0]).clip(0, 1) * pick(rng, (0, 0.05, 0.1, 0.4))
    times_s = np.cumsum(lengths_s) - lengths_s
    rows = np.c_[np.interp(notes[:, :2], count, times_s), notes[:, 2], velocities]
    rows[:, :2] += rng.normal(0, 0.004 + freedom / 2, (len(rows), 1))
    kept = count[count >= notes[:, 0].min()][:-1]
    music = Music(notes_of(rows), np.zeros(0, HIT))
    division = COMPOUND if score.metre.is_compound else STRAIGHT
    return Piece(score.kind, score.name, NO_FOLDS, music, times_s[kept], kept % size + 1, division)


def _score_of(kind: str, name: str, parsed: Any) -> Iterator[Score]:
    """A score up to its first bar of the wrong length, unless that leaves too little."""
    signatures = {each.ratioString for each in parsed["TimeSignature"]}
    bars = list(parsed.parts[0].getElementsByClass("Measure"))
    if len(signatures) != 1 or len(bars) < 8 or not signatures <= _METRES:
        return
    metre = Metre.parse(signatures.pop())
    rows = [
        (note.offset, note.offset + note.quarterLength, pitch.midi, _has_fermata(note))
        for part in parsed.stripTies().parts
        for note in part.flatten().notes
        for pitch in note.pitches
        if note.quarterLength
    ]
    notes, lines = np.array(rows, float), np.array([bar.offset for bar in bars], float)
    lead = -lines[1] / metre.quarters_per_beat % metre.beats
    notes[:, :2] = (notes[:, :2] / metre.quarters_per_beat + lead).round(6)
    lines = lines[1:] / metre.quarters_per_beat + lead
    is_astray = lines.round(4) % metre.beats != 0
    # A repeat may split a bar in two, so the bars are lost only where two lines running are astray.
    lost = lines[:-1][is_astray[:-1] & is_astray[1:]].min(initial=np.inf)
    notes = notes[notes[:, 1] <= lost - metre.beats]
    if len(notes) and notes[:, 1].max() >= 7 * metre.beats:
        fermatas = np.unique(np.ceil(notes[notes[:, 3] > 0, 1]) - 1).astype(int)
        yield Score(kind, name, metre, notes[:, :3], fermatas)


def _has_fermata(note: Any) -> bool:
    return any("Fermata" in expression.classes for expression in note.expressions)


def _accompaniment(tune: Floats, metre: Metre, rng: Generator) -> Floats:
    """The triad that best fits each bar of a tune, in one of a pianist's plain patterns."""
    size, parts = metre.beats, 3 if metre.is_compound else 2
    classes = np.eye(12)[tune[:, 2].astype(int) % 12] * (tune[:, 1] - tune[:, 0])[:, None]
    pattern = pick(rng, ("held", "bass and chords", "bass and chords", "vamp", "broken"))
    rows: list[tuple[float, float, Any]] = []
    for first in range(size * int(np.ceil(tune[0, 0] / size)), int(tune[:, 1].max()), size):
        heard = classes[(tune[:, 0] >= first) & (tune[:, 0] < first + size)].sum(axis=0)
        triad = (_TRIADS @ (heard + 2 * size * classes.sum(axis=0) / classes.sum())).argmax()
        bass, chord = 36 + triad % 12, 52 + np.flatnonzero(np.roll(_TRIADS[triad], -52))
        for beat in range(size):
            at, low = first + beat, bass + 7 * (beat > 0)
            if pattern == "held" and not beat:
                rows += [(at, at + size, pitch) for pitch in (bass, *chord)]
            elif pattern == "bass and chords":
                is_bass = beat == 0 or (size == 4 and beat == 2)
                rows += [(at, at + 0.8, pitch) for pitch in ([low] if is_bass else chord)]
            elif pattern == "vamp":
                late = at + 1 - 1 / parts
                rows += [(at, late, low), *((late, at + 1, pitch) for pitch in chord)]
            elif pattern == "broken":
                for part in range(parts):
                    pitch = chord[(beat * parts + part) % 3] if beat or part else bass
                    rows.append((at + part / parts, at + (part + 1) / parts, pitch))
    return np.array(rows, float).reshape(-1, 3)
