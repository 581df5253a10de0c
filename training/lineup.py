"""Fit the naming of a line-up: piano, guitar, sustained lines, a lone melody or voice, or a band.

Anything with drums is a band, so the renders have none. The notes are those of the shipped
``--method trained``, which was itself fitted on some of the recordings.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from gpseg.commands.segment.timbre import timbre_stage
from gpseg.engine.catalogue import find_method
from gpseg.engine.configure import configure
from gpseg.engine.stages import Run
from gpseg.io.audio.recording import Recording
from gpseg.music.notes import FoundNotes
from gpseg.poly.lineup.cues import Cues, cues_of
from gpseg.poly.lineup.naming import LINEUPS, Lineup, likeliest
from training.corpus import Corpus
from training.folds import FOLDS, Folds, folds_of, may_fit, scored_in
from training.material.bands.studio import band_renders
from training.material.clip import RATE, Clip, read_sound
from training.material.effects import recorded
from training.material.recipes import Recipes
from training.regression import Choices, softmax_regression
from training.report import print_table
from training.weights import named

RECORDINGS: dict[str, Lineup] = {
    "piano": "piano", "concert": "piano", "guitar": "guitar", "guitar-pickup": "guitar",
    "amp": "guitar", "ensemble": "lines", "chamber": "lines", "choir": "lines", "flute": "melody",
    "solo": "melody", "singing": "voice", "accompanied": "band", "band": "band",
    "song": "band", "charts": "band",
}  # fmt: skip
# For each recipe, its line-up and how many clips it makes.
RENDERS: dict[str, tuple[Lineup, int]] = {
    "pianist": ("piano", 60), "guitarist": ("guitar", 55), "overdrive": ("guitar", 15),
    "players": ("lines", 45), "keys": ("other", 15), "mallets": ("other", 10),
    "organist": ("other", 10), "karaoke": ("band", 40),
}  # fmt: skip
# These are also recorded again, so many times, in another key and room.
RERECORDED = {"guitar": 3, "guitar-pickup": 2, "amp": 1, "piano": 1, "concert": 1}
BANDS = 45  # renders, less their drums

_CODE = ("gpseg.poly.notes", "gpseg.mono", "gpseg.synth.fit")  # on which the notes depend
_SEED = 1
_RECORDING_WEIGHT = 2.5  # against a render
_RIDGE = 1.5
_ONE_LINE = 1.1  # the mean number of notes at once, below which a render of players is a melody

_recipes = cache(Recipes)


@dataclass(frozen=True)
class Example:
    """A clip's cues and its true line-up. ``kind`` is its set or its recipe."""

    kind: str
    lineup: Lineup
    folds: Folds
    cues: Cues


def fit(corpus: Corpus) -> dict[str, Any]:
    """The weight of each cue for each line-up."""
    every = list(examples(corpus))
    held_out = {fold: _fit([e for e in every if may_fit(e.folds, fold)]) for fold in FOLDS}
    verdicts: dict[str, Counter[str]] = {kind: Counter() for kind in RECORDINGS}
    for each in every:
        if each.kind in RECORDINGS and (fold := scored_in(each.folds)) is not None:
            verdicts[each.kind][likeliest(each.cues, held_out[fold])] += 1
    rows = [[kind, *(counts[name] for name in LINEUPS)] for kind, counts in verdicts.items()]
    print_table("What each set's clips are taken for, held out", ["Set", *LINEUPS], rows)
    return _fit(every)


def examples(corpus: Corpus) -> Iterator[Example]:
    """Every clip in which some notes are found."""
    makers: dict[str, Callable[[], tuple[Clip, Lineup]]] = {}
    for kind in RECORDINGS:
        makers |= {f"{kind}/{p.stem}": partial(_recorded, kind, p) for p in corpus.paths(kind)}
    for kind, count in RERECORDED.items():
        takes = product(corpus.paths(kind), range(count))
        makers |= {f"again/{p.stem}-{n}": partial(_rerecorded, kind, p, n) for p, n in takes}
    for kind, (_, count) in RENDERS.items():
        numbers = range(corpus.some(count))
        makers |= {f"{kind}/{n}": partial(_rendered, corpus, kind, n) for n in numbers}
    makers |= {f"bands/{n}": partial(_drumless, corpus, n) for n in range(corpus.some(BANDS))}
    for name, make in makers.items():
        clip, lineup, found = corpus.kept(f"lineup/{name}", partial(_heard, make), _CODE)
        if found.notes:
            yield Example(clip.kind, lineup, clip.folds, cues_of(found))


def _recorded(kind: str, path: Path) -> tuple[Clip, Lineup]:
    return Clip(kind, read_sound(path), np.zeros((0, 3)), folds_of(kind, path)), RECORDINGS[kind]


def _rerecorded(kind: str, path: Path, number: int) -> tuple[Clip, Lineup]:
    clip, lineup = _recorded(kind, path)
    rng = np.random.default_rng([_SEED, number, *path.stem.encode()])
    return replace(recorded(clip, rng, semitones=1.5), kind="rerecorded"), lineup


def _rendered(corpus: Corpus, kind: str, number: int) -> tuple[Clip, Lineup]:
    clip = _recipes(corpus.folder).make(kind, _SEED, number)
    voices = np.diff(clip.notes[:, :2]).sum() / np.ptp(clip.notes[:, :2])
    return clip, "melody" if kind == "players" and voices < _ONE_LINE else RENDERS[kind][0]


def _drumless(corpus: Corpus, number: int) -> tuple[Clip, Lineup]:
    (render,) = band_renders(corpus.folder, corpus.cache / "bands", [number])
    pitched = {name: sound for name, sound in render.stems.items() if name != "drums"}
    return replace(render, stems=pitched).clip(), "band" if len(set(render.parts)) > 1 else "other"


def _heard(make: Callable[[], tuple[Clip, Lineup]]) -> tuple[Clip, Lineup, FoundNotes]:
    """A clip without its sound, its line-up, and the notes that ``transcribe`` finds in it."""
    (clip, lineup), method = make(), find_method("transcribe")
    with Run(Recording(clip.sound, RATE), use_cache=False) as run:
        found = timbre_stage(run, method.module().transcribe(run, configure(method))).value
    return replace(clip, sound=np.zeros(0)), lineup, replace(found, details={})


def _fit(every: Sequence[Example]) -> dict[str, dict[str, float]]:
    """A softmax regression in which each line-up has a weight of its own for each cue."""
    names, count = list(every[0].cues), len(LINEUPS)
    cues = np.array([list(each.cues.values()) for each in every])
    means, scales = cues.mean(axis=0), cues.std(axis=0) + 0.05
    means[0], scales[0] = 0, 0.2  # the constant, whose prior is wide
    standard = np.einsum("ab,nc->nabc", np.eye(count), (cues - means) / scales)
    choices = Choices(
        standard.reshape(len(every), count, -1),
        np.eye(count)[[LINEUPS.index(each.lineup) for each in every]],
        np.array([_RECORDING_WEIGHT if each.kind in RECORDINGS else 1 for each in every]),
    )
    weights = softmax_regression([choices], _RIDGE).reshape(count, -1) / scales
    weights[:, 0] -= weights @ means
    return {lineup: named(names, row) for lineup, row in zip(LINEUPS, weights, strict=True)}
