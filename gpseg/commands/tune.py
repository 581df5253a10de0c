"""Finding the config that suits some recordings, with their true notes or without."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import asdict, dataclass, replace
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from gpseg.base import progress
from gpseg.base.errors import ConfigError, InputError
from gpseg.base.fields import Value
from gpseg.base.threads import core_count
from gpseg.batch.inputs import find_inputs
from gpseg.batch.pairs import note_files
from gpseg.commands.evaluate import load_notes
from gpseg.commands.segment.methods.poly_notes import sources
from gpseg.engine.catalogue import DEFAULT_METHOD, Method, find_method
from gpseg.engine.configure import Config, Overrides, configure
from gpseg.engine.stages import Run
from gpseg.io.audio.recording import Recording
from gpseg.music.notes import Note, notes_between
from gpseg.poly.notes.note_cost import cautious_c2
from gpseg.scoring.scores import Scores, mean_scores, score_notes
from gpseg.scoring.search import cross_validate, search

Name = str | os.PathLike[str]

_LEAST_CLIPS = 4  # fewer recordings are cut into parts, so that some can be held out
_LEAST_NOTES = 20  # in the reference; with fewer, any gain is chance


@dataclass(frozen=True)
class Tuned:
    """What `tune` chose.

    Attributes:
        config: Every key of the method. It can be passed as another function's ``config``.
        changed: For each key that was changed, its value at the start.
        before: With a reference, the mean scores of the starting config.
        after: With a reference, the mean scores of clips under configs tuned without them.
    """

    config: Mapping[str, Value]
    changed: Mapping[str, Value]
    before: Scores | None = None
    after: Scores | None = None


def tune(
    audio: Name | Iterable[Name],
    *,
    reference: Name | Iterable[Name] | None = None,
    config: Config = None,
    overrides: Overrides = None,
    command: str = "segment-poly",
    method: str = DEFAULT_METHOD,
    start: float | None = None,
    end: float | None = None,
    jobs: int = 1,
    cache: bool = True,
    channel: int | None = None,
) -> Tuned:
    """Choose a transcription method's settings for some recordings.

    Args:
        audio: Files, or folders of them.
        reference: Their true notes: files, or folders in which ``x.notes.csv``, ``x.mid`` and the
            like belong to ``x.wav``. Without it only ``c2`` of the default method is chosen.
        config: The settings to start from, with ``overrides``.
        command: ``segment-poly`` or ``segment-mono``.
        jobs: How many recordings to analyse at once; 0 for one a core.

    The rest is as for `segment_poly`.
    """
    chosen = find_method(command, method)
    references = _names(reference or ())
    if not chosen.stages or not (references or chosen == find_method("segment-poly", "notes")):
        raise ConfigError(f"{chosen} can be tuned only against --reference notes")
    initial = configure(chosen, config, overrides)
    paths = recordings(audio)
    truths = [load_notes(path) for path in _paired(paths, references)] if references else []
    with ExitStack() as stack:
        opened = (Recording(path, None, start, end, channel) for path in paths)
        runs = [stack.enter_context(Run(recording, cache)) for recording in opened]
        pool = ThreadPoolExecutor(jobs if jobs > 0 else core_count())
        stack.callback(pool.shutdown, cancel_futures=True)
        if not references:
            return _tuned(initial, _from_audio(runs, initial, pool))
        return _from_reference(chosen, runs, truths, initial, pool)


def recordings(audio: Name | Iterable[Name]) -> list[Path]:
    """The files named, and the recordings in the folders named."""
    paths = []
    for item in find_inputs(None, _names(audio)):
        if item.error or item.path is None:
            raise InputError(item.error or "tune reads files, and not standard input")
        paths.append(item.path)
    if not paths:
        raise ConfigError("give at least one recording")
    return paths


def _from_audio(runs: Sequence[Run], initial: Any, pool: Executor) -> Any:
    """The initial settings, with the ``c2`` that the recordings' candidate notes suggest."""
    analyses = pool.map(lambda run: sources(run, initial).analysis.value, runs)
    found = [analysis.candidates for analysis in progress.track(analyses, len(runs))]
    log_odds = np.concatenate([candidates.log_odds for candidates in found])
    restruck = np.concatenate([candidates.restruck for candidates in found])
    if not (log_odds > 0).any():
        raise InputError("there are no notes in these recordings to tune on")
    return replace(initial, c2=cautious_c2(log_odds, restruck))


def _from_reference(
    method: Method,
    runs: Sequence[Run],
    truths: Sequence[Sequence[Note]],
    initial: Any,
    pool: Executor,
) -> Tuned:
    """Find the settings that best match each run's true notes, and cross-validate."""
    parts = math.ceil(_LEAST_CLIPS / len(runs))
    clips = [_cut(run, truth, parts) for run, truth in zip(runs, truths, strict=True)]
    sizes = [len(truth) for pieces in clips for _, _, truth in pieces]
    if sum(sizes) < _LEAST_NOTES or len(sizes) < _LEAST_CLIPS - 1:
        raise InputError(
            f"the reference has {sum(sizes)} notes in the recordings;"
            f" tuning needs at least {_LEAST_NOTES}, spread over time"
        )
    transcribe = method.module().transcribe

    @cache
    def judge(settings: Any) -> list[Scores]:
        found = pool.map(lambda run: run.in_file_time(transcribe(run, settings).value.notes), runs)
        return [
            score_notes(truth, notes_between(notes, start_s, end_s))
            for notes, pieces in zip(progress.track(found, len(runs)), clips, strict=True)
            for start_s, end_s, truth in pieces
        ]

    with progress.step("trying settings"):
        best = search(initial, judge, range(len(sizes)))
        held_out = cross_validate(initial, judge, len(sizes))
    return _tuned(initial, best, _mean(judge(initial)), _mean(held_out))


def _cut(run: Run, truth: Sequence[Note], parts: int) -> list[tuple[float, float, list[Note]]]:
    """Cut a recording into clips of about as many onsets each, as (start, end, true notes)."""
    source = run.source()
    onsets_s = [note.onset_s for note in notes_between(truth, source.start_s, source.end_s)]
    if not onsets_s:
        raise InputError(f"{run.recording.name}: its reference has no notes while it lasts")
    distinct = np.unique(onsets_s)
    between = np.r_[source.start_s, (distinct[1:] + distinct[:-1]) / 2]
    cuts = np.unique(between[np.arange(parts) * len(between) // parts]).tolist()
    return [(a, b, notes_between(truth, a, b)) for a, b in pairwise([*cuts, source.end_s])]


def _paired(paths: Sequence[Path], references: Sequence[str]) -> list[Path]:
    """The file of true notes for each recording."""
    for name in references:
        if not Path(name).exists():
            raise InputError(f"{name}: no such file or folder")
    if len(paths) == len(references) == 1 and not Path(references[0]).is_dir():
        return [Path(references[0])]
    known = {key: files[0] for name in references for key, files in note_files(Path(name)).items()}
    paired = []
    for path in paths:
        keys = [key for key in known if Path(key).name == path.stem]
        if len(keys) > 1:  # the same stem in several folders: the folders must agree too
            keys = [
                key for key in keys if f"/{path.with_suffix('').as_posix()}".endswith(f"/{key}")
            ]
        if not keys:
            raise InputError(f"{path}: no reference named {path.stem}.mid, .csv or .notes.csv")
        paired.append(known[max(keys, key=len)])
    return paired


def _tuned(
    initial: Any, best: Any, before: Scores | None = None, after: Scores | None = None
) -> Tuned:
    changed = {key: value for key, value in asdict(initial).items() if getattr(best, key) != value}
    return Tuned(asdict(best), changed, before, after)


def _mean(scores: Sequence[Scores]) -> Scores:
    return replace(mean_scores({str(clip): each for clip, each in enumerate(scores)}), files={})


def _names(names: Name | Iterable[Name]) -> list[str]:
    return [os.fspath(n) for n in ([names] if isinstance(names, str | os.PathLike) else names)]
