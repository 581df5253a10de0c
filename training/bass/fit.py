"""Fit the weights of each of the bass's decisions in turn, on what the earlier ones decided."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from gpseg.dsp.pitch import hz_to_midi, midi_to_hz
from gpseg.dsp.sound import ArraySignal
from gpseg.mono.bass import ends, onsets, pitches
from gpseg.mono.bass.line import REST, follow_line, line_cues
from gpseg.mono.bass.notes import passage_notes
from gpseg.mono.bass.passage import HOP_S, PITCHES, RATE, STRIDE
from gpseg.mono.bass.presence import presence_cues
from gpseg.mono.bass.screen import balance_cues
from gpseg.mono.bass.track import find_bass, read_passage
from gpseg.mono.bass.weights import Cues, Weights, weighted_sum
from gpseg.music.notes import Note
from gpseg.scoring.scores import score_notes
from training.bass import material
from training.bass.material import Example
from training.corpus import Corpus
from training.folds import FOLDS, may_fit, scored_in
from training.material.clip import Array
from training.regression import Choices, logistic_regression, softmax_regression
from training.report import print_means
from training.weights import named

Table = dict[str, float]

_UNKNOWN = -1  # in place of a state
_FRAMES_A_CLIP = 40  # on which the line is fitted
_DOUBT = 0.15
_THINNING = 6  # of the frames that are no onset, one in so many is used
_MADE = ("render", "remix", "render less its bass", "transposed", "equalised")


class Case:
    """An example as one passage, with its labels in that passage's time and tuning."""

    def __init__(self, example: Example) -> None:
        self.example = example
        signal, span = ArraySignal(example.sound, RATE), range(len(example.sound))
        self.balance = balance_cues(signal, span)
        self.passage, start_s = read_passage(signal, span)
        times_s = self.passage.frames * HOP_S + start_s
        pitch = np.zeros(len(times_s))
        if example.notes is not None:
            pitch = pitch_at(example.notes, times_s)
            self.onsets_s = example.notes[:, 0] - start_s
        elif example.track is not None:
            pitch = example.track[np.searchsorted(example.track[:-1, 0], times_s), 2]
        states = np.rint(hz_to_midi(midi_to_hz(pitch), self.passage.tuning_hz)) - PITCHES[0]
        unpitched = _UNKNOWN if example.notes is None else REST
        self.states = np.where((states >= 0) & (states < REST), states, unpitched).astype(int)


def pitch_at(notes: Array, times_s: Array) -> Array:
    """The MIDI number of the note that sounds at each time, or 0."""
    pitch = np.zeros(len(times_s))
    for onset_s, offset_s, number in notes:
        pitch[(times_s >= onset_s) & (times_s < offset_s + 0.02)] = number
    return pitch


def fit_line(cases: Sequence[Case], rng: np.random.Generator) -> Table:
    """The weights that tell each frame's pitch."""
    choices = []
    for case in cases:
        states, cues = case.states[::STRIDE], line_cues(case.passage)
        frames = rng.choice(np.flatnonzero(states != _UNKNOWN), _FRAMES_A_CLIP)
        choices.append(_choices(cues, states, frames))
    return named(cues, softmax_regression(choices))


def fit_onsets(heard: Sequence[Any], rng: np.random.Generator) -> dict[str, Table]:
    """The weights that tell an onset in each frame, and then among the candidates."""
    every = [(case, line, onsets.frame_cues(case.passage, line)) for case, line in heard]
    rows = []
    for case, _, cues in every:
        away_s = np.abs(case.passage.frames[:, None] * HOP_S - case.onsets_s).min(axis=1)
        is_onset = away_s <= HOP_S
        used = is_onset | ((away_s > 2.5 * HOP_S) & (rng.random(len(away_s)) < 1 / _THINNING))
        rows.append((_rows(cues, used), is_onset[used], np.where(is_onset, 1, _THINNING)[used]))
    first = named(cues, _regress(rows, ridge=10))
    rows = []
    for case, line, cues in every:
        log_odds = weighted_sum(cues, first)
        found = onsets.candidates(log_odds)
        context = onsets.context_cues(cues, log_odds, found, line)
        away_s = np.abs(found.times_s[:, None] - case.onsets_s)
        is_onset = np.isin(range(len(away_s)), away_s.argmin(axis=0)[away_s.min(axis=0) < 0.05])
        rows.append((_rows(context), is_onset, np.ones(len(is_onset))))
    return {"onset": first, "onset in context": named(context, _regress(rows))}


def fit_pitches(heard: Sequence[Any]) -> dict[str, Table]:
    """The weights that tell each note's pitch alone, and then among the others."""
    every = []
    for case, line, found in heard:
        spectra = pitches.note_spectra(case.passage, found.frames)
        cues = pitches.note_cues(case.passage, line, found.frames, spectra)
        states = _note_states(case, found.frames)
        every.append((cues, spectra, found.frames, states, np.flatnonzero(states != _UNKNOWN)))
    alone = named(
        cues, softmax_regression([_choices(c, s, known) for c, _, _, s, known in every], 3)
    )
    choices = []
    for cues, spectra, starts, states, known in every:
        context = pitches.company_cues(weighted_sum(cues, alone), spectra, starts)
        choices.append(_choices(context, states, known))
    return {"pitch": alone, "pitch in context": named(context, softmax_regression(choices))}


def fit_ends(heard: Sequence[Any]) -> Table:
    """The weights that tell whether a note still sounds, given its true pitch."""
    rows = []
    for case, line, found in heard:
        starts, states = found.frames, _note_states(case, found.frames)
        hz = midi_to_hz(PITCHES[0] + states, case.passage.tuning_hz)
        cues = ends.sounding_cues(case.passage, line, starts, states, hz)
        own = states.repeat(np.diff(starts, append=len(case.states)))
        used = np.flatnonzero(own != REST)[::5]
        rows.append(
            (_rows(cues, used), (case.states[starts[0] :] == own)[used], np.ones(len(used)))
        )
    return named(cues, _regress(rows))


def fit_notes(cases: Sequence[Case]) -> dict[str, Table]:
    """All the weights that find a passage's notes."""
    rng = np.random.default_rng(0)
    cases = [case for case in cases if (case.states != _UNKNOWN).any() and case.example.has_bass]
    weights = {"line": fit_line(cases, rng)}
    lines = [(case, follow_line(case.passage, weights)) for case in cases]
    lines = [(case, line) for case, line in lines if (line.states != REST).any()]
    weights |= fit_onsets([each for each in lines if each[0].example.notes is not None], rng)
    heard = [(case, line, onsets.find_onsets(case.passage, line, weights)) for case, line in lines]
    heard = [each for each in heard if len(each[2].frames)]
    weights |= fit_pitches(heard)
    return weights | {"sounding": fit_ends([e for e in heard if e[0].example.notes is not None])}


def fit_presence(cases: Sequence[Case], weights: Weights) -> dict[str, Table]:
    """The weights that tell whether there is a bass: the screen's, and the final ones."""
    cases = [case for case in cases if case.example.kind not in ("transposed", "remix")]
    rows = []
    for case in cases:
        line = follow_line(case.passage, weights)
        if (line.states != REST).any():
            found = onsets.find_onsets(case.passage, line, weights)
            if notes := passage_notes(case.passage, line, found, weights):
                cues = case.balance | presence_cues(case.passage, line, notes)
                rows.append(_verdict(case.example, cues))
    screen = named(
        cases[0].balance,
        softmax_regression([_verdict(case.example, case.balance) for case in cases], 2),
    )
    return {"screen": screen, "presence": named(cues, softmax_regression(rows, 0.3))}


def scores(example: Example, weights: Weights) -> list[float]:
    """Whether a bass is found; note and offset F; frames on pitch, as published and as mended."""
    found = find_bass(ArraySignal(example.sound, RATE), weights)
    figures = [float(bool(found)), np.nan, np.nan, np.nan, np.nan]
    if example.notes is not None and example.has_bass:
        truth = [Note(a, b, float(midi_to_hz(p)), round(p)) for a, b, p in example.notes.tolist()]
        matched = score_notes(truth, found)
        figures[1:3] = matched.note_f, matched.offset_f
    if example.track is not None:
        track = example.track[example.track[:, 1] > 0]
        rows = [(n.onset_s, n.offset_s, hz_to_midi(n.frequency_hz)) for n in found]
        figures[3:] = np.mean(
            np.abs(pitch_at(np.array(rows), track[:, 0]) - track[:, 1:].T) < 0.5, axis=1
        )
    return figures


def fit_all(cases: Sequence[Case]) -> dict[str, Table]:
    """Every table of weights."""
    weights = fit_notes(cases)
    return weights | fit_presence(cases, weights)


def load_cases(corpus: Corpus) -> list[Case]:
    """All of the material."""
    rng = np.random.default_rng(0)
    examples = (
        material.recordings(corpus),
        material.renders(corpus, rng),
        material.unlabelled(corpus, rng),
    )
    return [Case(example) for example in chain(*examples)]


def fit(corpus: Corpus) -> dict[str, Any]:
    """Print the scores with each fold held out, and return the weights that all the clips give."""
    cases, results = load_cases(corpus), []
    for fold in FOLDS:
        weights = fit_all([case for case in cases if may_fit(case.example.folds, fold)])
        for example in (case.example for case in cases):
            if scored_in(example.folds) == fold and example.kind not in ("transposed", "remix"):
                results.append((example.kind, scores(example, weights)))
    header = (
        "Given a bass",
        "Note F",
        "Offset F",
        "Frames on pYIN's pitch",
        "with its octaves mended",
    )
    print_means("The bass, held out", header, sorted(results, key=lambda result: result[0]))
    return fit_all(cases)


def _note_states(case: Case, starts: Array) -> Array:
    """The commonest true state early in each note. A rest counts less, since notes may be short."""
    states = []
    for start, stop in zip(starts, [*starts[1:], len(case.states)], strict=True):
        counts = np.bincount(case.states[start + 1 : min(stop, start + 20)] + 1, minlength=REST + 2)
        states.append(np.argmax(counts * np.r_[0.5, np.ones(REST), 0.25]) - 1)
    return np.array(states)


def _rows(cues: Cues, used: Array | slice = slice(None)) -> Array:
    """The cues, at some places along their last axis, as (places, ..., cues)."""
    return np.stack([cue[..., used] for cue in np.broadcast_arrays(*cues.values())], dtype="f").T


def _choices(cues: Cues, states: Array, used: Array) -> Choices:
    """A choice among the pitches and a rest, whose cues are all 0."""
    rows = np.ascontiguousarray(np.pad(_rows(cues, used), ((0, 0), (0, 1), (0, 0))))
    return Choices(rows, np.eye(REST + 1)[states[used]])


def _verdict(example: Example, cues: Cues) -> Choices:
    """A choice between no bass and a bass. To hear one in a piano is worse than to miss one.

    The other answer has some merit where the label is a guess, or where a band's keyboard may be
    playing the line that its bass would.
    """
    is_sure = (
        example.notes is not None or example.track is not None
        if example.has_bass
        else "render" not in example.kind
    )
    merits = np.where(np.arange(2) == example.has_bass, 1, 0 if is_sure else _DOUBT)
    importance = 0.5 if example.kind in _MADE else 1 if example.has_bass else 2
    return Choices(np.pad(_rows(cues), ((1, 0), (0, 0)))[None], merits[None], importance)


def _regress(rows: Iterable[tuple[Array, Array, Array]], ridge: float = 1) -> Array:
    """Logistic regression on batches of cues, targets and importances."""
    cues, targets, importances = map(np.concatenate, zip(*rows, strict=True))
    return logistic_regression(cues, targets, importances, ridge)
