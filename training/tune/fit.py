"""Fit the tune: train its network on made records, finish it on real ones, and weigh its notes.

The made records share no song or singer with ``charts`` or ``studio``, so one long training serves
every fold. ``studio`` is only scored.
"""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

import gpseg
from gpseg.commands.segment.methods.lead import find_band_lead
from gpseg.dsp.sound import ArraySignal
from gpseg.mono.tune.context import Backing
from gpseg.mono.tune.notes import choose
from gpseg.mono.tune.tracked import with_tracked_cues
from gpseg.music.tonality import Tonality
from training import band_lead
from training.corpus import Corpus
from training.folds import FOLDS, may_fit, scored_in
from training.material.clip import RATE, Array, pick, read_sound
from training.material.tunes import drum_takes
from training.report import print_means
from training.tune.choosing import Heard, fit_choosing
from training.tune.examples import Example, drums_alone, made_examples, real_example
from training.tune.network import train, untrained
from training.tune.scores import exact_f, songbook_f

Network = Mapping[str, Array]

_STEPS, _RATE = 3000, 5e-3
_FINISHING_STEPS, _FINISHING_RATE = 350, 2e-3
_SHARES = (0.45, 0.07, 0.48)  # of songs, drums alone and made records, in the finishing steps


def fit(corpus: Corpus) -> dict[str, Any]:
    """Print the held-out scores, and return the network and the weights that choose the notes."""
    charts, studio = _heard(corpus, "charts"), _heard(corpus, "studio")
    rows, strays = [], []
    for fold in FOLDS:
        weights = fit_choosing([clip for clip in charts if may_fit(clip.example.folds, fold)])
        for name, clips, score in (("charts", charts, songbook_f), ("studio", studio, exact_f)):
            for clip in clips:
                if scored_in(clip.example.folds) == fold and len(clip.example.notes):
                    tunes = [
                        choose(clip.found, each, weights) for each in (Backing(), clip.backing)
                    ]
                    scores = [score(clip.example.notes, tune) for tune in tunes]
                    rows.append((name, [*scores, float(len(tunes[1]) > 0)]))
        for (path, folds), drums in zip(drum_takes(corpus), drums_alone(corpus), strict=True):
            if scored_in(folds) == fold:
                found = _hear(corpus, path, drums, Backing()).found
                strays.append(("drums alone", [float(len(choose(found, Backing(), weights)))]))
    print_means("Stray notes, held out", ["Notes"], strays)
    header = "Note F by the sound", "With key, chords and beat", "Has a tune"
    print_means("The tune, held out", header, rows)
    halves = {name: array.astype(np.float16) for name, array in _finished(corpus, None).items()}
    return halves | asdict(fit_choosing(charts))


def _heard(corpus: Corpus, set_name: str) -> list[Heard]:
    """A set's clips, each heard by a network and a tracker that do not know its fold."""
    paths = corpus.paths(set_name)
    backings = corpus.kept(f"tune/backings/{set_name}", lambda: list(map(_backing, paths)))
    return [_hear(corpus, p, real_example(p), b) for p, b in zip(paths, backings, strict=True)]


def _hear(corpus: Corpus, path: Path, example: Example, backing: Backing) -> Heard:
    fold = scored_in(example.folds)
    heard = Heard.by(_finished(corpus, fold), example, backing)
    lead = find_band_lead(ArraySignal(read_sound(path), RATE), band_lead.without_fold(corpus, fold))
    return replace(heard, found=with_tracked_cues(heard.found, lead))


def _backing(path: Path) -> Backing:
    """The beats, chords and key as gpseg finds them, since a user has no labels."""
    with warnings.catch_warnings(action="ignore"):
        music = gpseg.transcribe(path, method="notes", cache=False)
    key = Tonality.parse(music.key) if music.key else None
    return Backing(music.beats.times_s if music.beats else (), music.chords, key)


@cache
def _made(corpus: Corpus) -> Sequence[Example]:
    return made_examples(corpus)


@cache
def _begun(corpus: Corpus) -> Network:
    """The network that has heard only made records."""

    def run() -> Network:
        rng = np.random.default_rng(0)
        draw = partial(pick, rng, _made(corpus))
        return train(untrained(rng), draw, corpus.some(_STEPS), _RATE, rng)

    return corpus.kept("tune/begun", run, ["training.tune.network", "training.tune.examples"])


@cache
def _finished(corpus: Corpus, held_out: int | None) -> Network:
    """The network that has also heard the real records of the other folds."""

    def run() -> Network:
        rng = np.random.default_rng(1)
        songs, drums = (
            [each for each in real if may_fit(each.folds, held_out)]
            for real in (_aligned(corpus), drums_alone(corpus))
        )

        def draw() -> Example:
            return pick(rng, (songs, drums, _made(corpus))[rng.choice(3, p=_SHARES)])

        return train(_begun(corpus), draw, corpus.some(_FINISHING_STEPS), _FINISHING_RATE, rng)

    code = ["training.tune.network", "training.tune.examples", __name__]
    return corpus.kept(f"tune/without-{held_out}", run, code)


@cache
def _aligned(corpus: Corpus) -> list[Example]:
    """The clips of ``charts``, whose labels lie on a grid and in a free octave, nearer the sound.

    Each clip's notes go to the octave in which they are heard, and each onset half way to where.
    """
    aligned = []
    for example in map(real_example, corpus.paths("charts")):
        heard = Heard.by(_begun(corpus), example, Backing())
        matched, shift = heard.matches()
        heard_s = heard.found.onsets_s[matched // heard.found.pitches.shape[1]]
        notes = example.notes + np.array([0, 0, shift])
        notes[:, 0] += (matched >= 0) * (heard_s - notes[:, 0]) / 2
        aligned.append(replace(example, notes=notes))
    return aligned
