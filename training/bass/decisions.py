"""The weights of each of the bass's decisions, fitted in turn on what the earlier ones decided."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from gpseg.dsp.odds import Cues, Weights, weighted_sum
from gpseg.dsp.pitch import hz_to_midi, midi_to_hz
from gpseg.dsp.sound import ArraySignal
from gpseg.mono.bass import ends, onsets, pitches
from gpseg.mono.bass.attacks import attack_cues
from gpseg.mono.bass.line import REST, Line, follow_line, line_cues
from gpseg.mono.bass.notes import passage_notes
from gpseg.mono.bass.passage import HOP_S, PITCHES, RATE, STRIDE
from gpseg.mono.bass.presence import presence_cues
from gpseg.mono.bass.screen import balance_cues
from gpseg.mono.bass.track import read_passage
from training.bass.material import EQUALISED, REMIX, RENDER, Example
from training.material.clip import Array
from training.regression import Choices, logistic_regression, softmax_regression
from training.weights import named

Tables = dict[str, dict[str, float]]

_FRAMES_A_CLIP = 40  # on which the line is fitted
_THINNING = 6  # of the frames that are no onset, one in so many is used
_MATCH_S = 0.05
_DOUBT = 0.15  # the merit of the other answer, where it is not sure whether a clip has a bass


class Case:
    """An example as one passage, with its labels in that passage's time and tuning."""

    def __init__(self, example: Example) -> None:
        self.example = example
        signal, span = ArraySignal(example.sound, RATE), range(len(example.sound))
        self.balance = balance_cues(signal, span)
        self.passage, start_s = read_passage(signal, span)
        notes = np.zeros((0, 3)) if example.notes is None else example.notes
        self.onsets_s = notes[:, 0] - start_s
        pitch = pitch_at(notes, self.passage.frames * HOP_S + start_s)
        states = np.rint(hz_to_midi(midi_to_hz(pitch), self.passage.tuning_hz)) - PITCHES[0]
        self.states = np.where((states >= 0) & (states < REST), states, REST).astype(int)


class _Heard(NamedTuple):
    """A case, the line that was followed through it, and the frames of the onsets found."""

    case: Case
    line: Line
    starts: Array

    def true_states(self) -> Array:
        """The commonest state early in each note. A rest counts less, since notes may be short."""
        states, shares = self.case.states, np.r_[np.ones(REST), 0.25]
        stops = np.minimum([*self.starts[1:], len(states)], self.starts + 20)
        spans = zip(self.starts, stops, strict=True)
        return np.array(
            [np.argmax(np.bincount(states[a:b], minlength=REST + 1) * shares) for a, b in spans]
        )


def pitch_at(notes: Array, times_s: Array) -> Array:
    """The MIDI number of the note that sounds at each time, or 0. A release takes 20 ms."""
    pitch = np.zeros(len(times_s))
    for onset_s, offset_s, number in notes:
        pitch[(times_s >= onset_s) & (times_s < offset_s + 0.02)] = number
    return pitch


def fit_notes(cases: Sequence[Case]) -> Tables:
    """All the weights that find a passage's notes."""
    rng = np.random.default_rng(0)
    cases = [case for case in cases if len(case.onsets_s)]
    weights = _fit_line(cases, rng)
    lines = [(case, line) for case in cases if (line := follow_line(case.passage, weights))]
    tables, heard = _fit_onsets(lines, rng)
    return weights | tables | _fit_pitches(heard) | _fit_ends(heard)


def fit_presence(cases: Sequence[Case], weights: Weights) -> Tables:
    """The weights that tell whether there is a bass: the screen's, and the final ones."""
    cases = [case for case in cases if case.example.kind != REMIX and case.balance]
    screened = [_verdict(case.example, case.balance) for case in cases]
    verdicts = []
    for case in cases:
        line = follow_line(case.passage, weights)
        if notes := passage_notes(case.passage, line, weights):
            cues = case.balance | presence_cues(case.passage, line, notes)
            verdicts.append(_verdict(case.example, cues))
    return {
        "screen": named(cases[0].balance, softmax_regression(screened, 2)),
        "presence": named(cues, softmax_regression(verdicts, 0.5)),
    }


def _fit_line(cases: Sequence[Case], rng: Generator) -> Tables:
    choices = []
    for case in cases:
        states, cues = case.states[::STRIDE], line_cues(case.passage)
        choices.append(_choices(cues, states, rng.integers(len(states), size=_FRAMES_A_CLIP)))
    return {"line": named(cues, softmax_regression(choices))}


def _fit_onsets(lines: Sequence[tuple[Case, Line]], rng: Generator) -> tuple[Tables, list[_Heard]]:
    """The weights that tell an onset in each frame and among the candidates, and what they find."""
    every = [attack_cues(case.passage, line) for case, line in lines]
    rows = []
    for (case, _), cues in zip(lines, every, strict=True):
        away_s = np.abs(case.passage.frames[:, None] * HOP_S - case.onsets_s).min(axis=1)
        is_onset = away_s <= HOP_S
        used = is_onset | ((away_s > _MATCH_S / 2) & (rng.random(len(away_s)) < 1 / _THINNING))
        rows.append((_rows(cues, used), is_onset[used], np.where(is_onset, 1, _THINNING)[used]))
    tables = {"onset": named(every[0], _regress(rows, ridge=10))}
    rows, candidates = [], []
    for (case, line), cues in zip(lines, every, strict=True):
        found, context = onsets.candidates(cues, line, tables)
        if len(found.frames):
            away_s = np.abs(found.times_s[:, None] - case.onsets_s)
            nearest = away_s.argmin(axis=0)[away_s.min(axis=0) < _MATCH_S]
            is_onset = np.isin(range(len(away_s)), nearest)
            rows.append((_rows(context), is_onset, np.ones(len(is_onset))))
            candidates.append((case, line, found, context))
    tables["onset in context"] = named(context, _regress(rows, ridge=10))
    heard = [
        _Heard(case, line, onsets.accepted(found, context, tables).frames)
        for case, line, found, context in candidates
    ]
    return tables, [each for each in heard if len(each.starts)]


def _fit_pitches(heard: Sequence[_Heard]) -> Tables:
    """The weights that tell each note's pitch alone, and then among the others."""
    every = []
    for each in heard:
        spectra = pitches.note_spectra(each.case.passage, each.starts)
        cues = pitches.note_cues(each.case.passage, each.line, each.starts, spectra)
        every.append((cues, spectra, each.true_states()))
    alone = named(cues, softmax_regression([_choices(c, states) for c, _, states in every], 3))
    choices = []
    for cues, spectra, states in every:
        context = pitches.company_cues(weighted_sum(cues, alone), spectra)
        choices.append(_choices(context, states))
    return {"pitch": alone, "pitch in context": named(context, softmax_regression(choices))}


def _fit_ends(heard: Sequence[_Heard]) -> Tables:
    """The weights that tell whether a note still sounds, given its true pitch."""
    rows = []
    for each in (each for each in heard if each.case.example.has_true_notes):
        (case, line, starts), states = each, each.true_states()
        hz = midi_to_hz(PITCHES[0] + states, case.passage.tuning_hz)
        cues = ends.sounding_cues(case.passage, line, starts, states, hz)
        own = states.repeat(np.diff(starts, append=len(case.states)))
        used = np.flatnonzero(own != REST)[::5]
        sounds = case.states[starts[0] :] == own
        rows.append((_rows(cues, used), sounds[used], np.ones(len(used))))
    return {"sounding": named(cues, _regress(rows))}


def _rows(cues: Cues, used: Array | slice = slice(None)) -> Array:
    """The cues, at some places along their last axis, as (places, ..., cues)."""
    return np.stack([cue[..., used] for cue in np.broadcast_arrays(*cues.values())], dtype="f").T


def _choices(cues: Cues, states: Array, used: Array | slice = slice(None)) -> Choices:
    """Choices among the pitches and a rest, whose cues are all 0."""
    rows = np.ascontiguousarray(np.pad(_rows(cues, used), ((0, 0), (0, 1), (0, 0))))
    return Choices(rows, np.eye(REST + 1)[states[used]])


def _verdict(example: Example, cues: Cues) -> Choices:
    """A choice between no bass and a bass. To hear one in a piano is worse than to miss one.

    The other answer has some merit where the label is a guess, and where a rendered band's keyboard
    may be playing the line that its bass would.
    """
    is_sure = example.notes is not None if example.has_bass else example.kind != RENDER
    merits = np.where(np.arange(2) == example.has_bass, 1, 0 if is_sure else _DOUBT)
    importance = 0.5 if example.kind in (RENDER, EQUALISED) else 1 if example.has_bass else 2
    return Choices(np.pad(_rows(cues), ((1, 0), (0, 0)))[None], merits[None], importance)


def _regress(rows: Iterable[tuple[Array, Array, Array]], ridge: float = 1) -> Array:
    """Logistic regression on batches of cues, targets and importances."""
    cues, targets, importances = map(np.concatenate, zip(*rows, strict=True))
    return logistic_regression(cues, targets, importances, ridge)
