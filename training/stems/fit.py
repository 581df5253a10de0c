"""Fit the rounds of weights by which ``separate --band`` shares out a band's sound.

Half of the remixes are given a stereo image, which is made by a program. The real songs are scored
as sounds, each under weights that were fitted without its fold.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.signal import butter, lfilter, oaconvolve

from gpseg.commands.separate.band import band_of
from gpseg.dsp.arrays import Floats
from gpseg.dsp.odds import Cues
from gpseg.io.audio.recording import Recording
from gpseg.separation.band.cues import first_cues, plain_cues
from gpseg.separation.band.models import SOURCES, model_cues
from gpseg.separation.band.passage import WINDOW_S, Passage
from gpseg.separation.band.shares import REGISTERS_HZ, Weights, registers_of, weighed
from gpseg.separation.band.split import split_band
from gpseg.separation.frames import Framing
from training.corpus import Corpus
from training.folds import FOLDS, may_fit
from training.material.bands.render import BAND_RATE
from training.material.clip import log_uniform
from training.report import print_table
from training.stems.material import Session, sessions
from training.stems.regression import Cells, least_squares_shares
from training.stems.scores import sdr_db
from training.weights import named

_ROUNDS = 3
_REAL_IMPORTANCE = 4  # a real song counts as this many remixes; set by trial, as the next are
_CELLS = 3000  # drawn from each clip, the louder ones more often
_SOURCE_IMPORTANCES = np.array([1.3, 1, 1, 0.5])
_QUIET = 0.08  # an error counts against its stem's share of the power, plus this
# For each source: the range of its sides' level over its middle's in dB, and where they fade in Hz.
_IMAGES = ((-26, -7, 150), (-40, -15, 300), (-20, -5, 200), (-12, 1, 80))


class Example:
    """A session as one passage, with the cells that were drawn from it."""

    def __init__(self, session: Session, rng: Generator) -> None:
        self.session, framing = session, Framing.lasting(WINDOW_S, BAND_RATE)
        mix = session.stems.sum(axis=0)
        self.band = band_of(session.music, Recording(mix, BAND_RATE))
        is_stereo = session.kind != "multitrack" and rng.random() < 0.5
        sides = [_sides(session.stems, rng)] if is_stereo else []
        frames = framing.frames(len(mix))
        start, stop = framing.span(frames)
        sounds = np.pad([*session.stems, mix, *sides], ((0, 0), (-start, stop - len(mix))))
        stems, spectra = np.split(framing.analyse(sounds.T), [len(SOURCES)])
        self.passage = passage = Passage(spectra.copy(), frames, framing, self.band)
        self.plain = plain_cues(passage)
        self.first = self.plain | first_cues(passage)
        stems[2, :, : passage.kit.shape[1]] -= passage.kit
        in_phase = passage.pooled((stems * passage.spectra[0].conj()).real)
        powers = np.sum(session.stems**2, axis=1) / np.sum(mix**2)
        middle = passage.middle.astype(float).ravel() / passage.middle.sum()
        chances = middle**0.8 / np.sum(middle**0.8)
        drawn = np.searchsorted(np.cumsum(chances), (np.arange(_CELLS) + 0.5) / _CELLS)
        self._drawn = np.unravel_index(drawn, passage.middle.shape)
        self._targets = (in_phase / passage.middle)[:, *self._drawn]
        costs = _SOURCE_IMPORTANCES * passage.is_playing / (powers + _QUIET)
        costs *= _REAL_IMPORTANCE if session.kind == "multitrack" else 1
        self._importances = np.outer(costs, (middle / chances)[drawn] / _CELLS).astype(np.float32)

    def cells(self, cues: Cues) -> Cells:
        shape, registers = self.passage.middle.shape, registers_of(self.passage.hz[self._drawn[1]])
        table = [np.broadcast_to(cue, shape)[self._drawn] for cue in cues.values()]
        return Cells(np.array(table, np.float32), self._targets, self._importances, registers)


def fit(corpus: Corpus) -> dict[str, Any]:
    rng = np.random.default_rng(0)
    examples = [Example(session, rng) for session in sessions(corpus)]
    scores: dict[str, list[float]] = {}
    for fold in FOLDS:
        rounds = fit_rounds([each for each in examples if may_fit(each.session.folds, fold)])
        real = (e for e in examples if e.session.kind == "multitrack" and fold in e.session.folds)
        for each in real:
            scores[each.session.name] = scores_db(each, rounds) + scores_db(each, rounds[:-1])
    scores["Mean"] = np.nanmean(list(scores.values()), axis=0).tolist()
    header = "Song", *SOURCES, *(f"{source}, on the page" for source in SOURCES)
    print_table("SDR in dB, held out", header, [(k, *v) for k, v in scores.items()])
    return {f"round {n}": weights for n, weights in enumerate(fit_rounds(examples), 1)}


def fit_rounds(examples: Sequence[Example]) -> list[Weights]:
    """The weights of each round in turn, given what the rounds before it find."""
    every, rounds = [each.first for each in examples], []
    for number in range(_ROUNDS):
        samples = [each.cells(cues) for each, cues in zip(examples, every, strict=True)]
        rounds.append(_tabled(samples, list(every[0])))
        for place, each in enumerate(examples if number + 1 < _ROUNDS else ()):
            shares = weighed(each.passage, every[place], rounds[-1])
            every[place] = each.plain | model_cues(each.passage, shares)
    return rounds


def scores_db(example: Example, rounds: Sequence[Weights]) -> list[float]:
    """Each stem's scale-invariant SDR, or NaN if the band has no such part."""
    truths = example.session.stems
    mix = truths.sum(axis=0)[:, None]
    stems = np.hstack(list(split_band([mix], BAND_RATE, 1, len(mix), example.band, rounds)))
    pairs = zip(truths, stems[..., 0], strict=True)
    return [sdr_db(truth, stem) if truth.any() else np.nan for truth, stem in pairs]


def _tabled(samples: Sequence[Cells], names: Sequence[str]) -> Weights:
    weights = least_squares_shares(samples, len(REGISTERS_HZ))
    by_cue = (weights[:, :-1] - weights[:, -1:]).T
    registers = [f"from {hz} Hz" for hz in REGISTERS_HZ]
    return {
        name: {source: named(registers, row) for source, row in zip(SOURCES, rows, strict=False)}
        for name, rows in zip(names, by_cue, strict=True)
    }


def _sides(stems: Floats, rng: Generator) -> Floats:
    """Half the difference of two channels, in which each stem is a little panned, and diffused."""
    sides = np.zeros(stems.shape[1], np.float32)
    for stem, (least_db, most_db, low_hz) in zip(stems, _IMAGES, strict=True):
        length = round(log_uniform(rng, 0.01, 0.4) * BAND_RATE)
        response = rng.normal(size=length) * np.exp(-4 * np.arange(length) / length)
        response[0] = rng.normal(0, 0.7) * np.linalg.norm(response)
        response *= 10 ** (rng.uniform(least_db, most_db) / 20) / np.linalg.norm(response)
        response = lfilter(*butter(1, low_hz, "highpass", fs=BAND_RATE), response)
        sides += oaconvolve(stem, response.astype(np.float32))[: len(stem)]
    return sides
