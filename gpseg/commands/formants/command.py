"""Pitch and formants: of every frame, of one vowel, or of a TextGrid's intervals."""

import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, cast

import numpy as np

from gpseg.base.errors import ConfigError, InputError, warn
from gpseg.batch.formats import suffixes_of, writers_of
from gpseg.batch.inputs import find_inputs
from gpseg.batch.task import Report
from gpseg.commands.formants.combined import join, normalised
from gpseg.commands.formants.formats import FORMATS, Measured
from gpseg.commands.formants.selection import Selection, parse_labels, parse_points
from gpseg.engine.catalogue import default_method, find_method
from gpseg.engine.configure import Config, Overrides, configure
from gpseg.engine.stages import Run
from gpseg.formants import published
from gpseg.formants.analysis import Analysis, fit_track, refit_as_published
from gpseg.formants.channels import first_clipped_s, hold_different_sounds
from gpseg.formants.model import RATE
from gpseg.formants.settings import FormantSettings
from gpseg.formants.vowel import medians
from gpseg.io.audio.recording import Audio, Recording
from gpseg.io.tables.formants import FORMAT_VERSION, to_record
from gpseg.measurements.vowels import Formants

_MOST_EMPTY = 0.5  # of the intervals, before a warning; a tier of phones has its consonants
_USABLE_SHARE = 0.47  # of a recording's rate, below its converter's filter


def fit_formants(
    audio: Audio | Sequence[str | os.PathLike[str]],
    rate: int | None = None,
    *,
    at: float | None = None,
    start: float | None = None,
    end: float | None = None,
    track: bool = False,
    textgrid: str | os.PathLike[str] | None = None,
    tier: str | None = None,
    method: str = default_method("fit-formants"),
    config: Config = None,
    overrides: Overrides = None,
    cache: bool = True,
    points: Sequence[float] | None = None,
    labels: str | Sequence[str] | None = None,
    intensity: bool = False,
    uncertainty: bool = False,
    lobanov: bool = False,
    combine: bool = False,
    speaker: str | None = None,
    channel: int | None = None,
) -> Formants:
    """Measure F0, F1 to F3 and their bandwidths: every 10 ms, unless vowels are picked out.

    Args:
        audio: A file's path, or an array of shape (samples,) or (samples, channels).
        rate: The array's samples a second.
        at: Measure one instant, in seconds.
        start: Measure one vowel that begins here.
        end: Where it ends.
        track: With ``start`` or ``end``, give the excerpt's track instead of one row.
        textgrid: Measure each labelled interval of this TextGrid, or of the one named like the
            recording in this folder.
        tier: The tier's name or number. Alone, it reads the TextGrid beside the recording.
        method: ``free``, or for picked vowels the thesis's ``published``.
        config: A YAML file, a preset's name, or a mapping of keys.
        overrides: Keys that replace the config's, such as ``{"f0_max": 900}``.
        cache: Reuse the fit from the disk cache, and keep a new one there.
        points: Measure each interval at these percentages of its length, a row for each.
        labels: Measure only the intervals with these labels, in which ``*`` stands for anything.
        intensity: Give each row's level too.
        uncertainty: Give the formants' standard errors too.
        lobanov: Give the formants in standard deviations from their speaker's mean too.
        combine: Take ``audio`` as a list of files and folders, and give all their rows together.
        speaker: With ``combine``, a regular expression that finds the speaker in each file's path.
            Without it, each file is taken to have a speaker of its own.
        channel: One channel, from 1, in place of the mix.

    Raises:
        InputError: The recording or the TextGrid cannot be read.
        ConfigError: The config or an argument is wrong.
    """
    grid = None if textgrid is None else Path(textgrid)
    selection = Selection(
        at, start, end, track, grid, tier, parse_points(points), parse_labels(labels)
    )
    settings = configure(find_method("fit-formants", method), config, overrides)
    task = FormantTask(
        settings, selection, method, cache, (), intensity, uncertainty, channel=channel
    )
    if not combine:
        if speaker is not None:
            raise ConfigError("speaker is for several files: give combine too")
        return replace(task, lobanov=lobanov).measure(cast(Audio, audio), rate)[0].formants
    return join(
        {name: task.measure(name, rate)[0].formants for name in _files(audio)}, speaker, lobanov
    )


def _files(audio: object) -> list[str]:
    """The recordings that some paths name, with folders searched."""
    paths: Sequence[Any] = audio if isinstance(audio, list | tuple) else [audio]
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise ConfigError("combine takes a list of files and folders")
    items = find_inputs(None, [os.fspath(path) for path in paths])
    if error := next((item.error for item in items if item.error), None):
        raise InputError(error)
    return [item.name for item in items]


def _warn(recording: Recording, message: str) -> None:
    warn(f"{recording.name}: {message}")


@dataclass(frozen=True)
class FormantTask:
    """``fit-formants``, with all its options."""

    settings: FormantSettings
    selection: Selection
    method: str
    cache_stages: bool
    formats: tuple[str, ...] = ()
    intensity: bool = False
    uncertainty: bool = False
    lobanov: bool = False
    channel: int | None = None

    record_suffix = ".formants.json"

    def __post_init__(self) -> None:
        picks_vowels = self.selection.is_labelled or self.selection.is_one_vowel
        if self.method == "published" and not picks_vowels:
            raise ConfigError("the published method makes no track: give --at, --start or --tier")
        if self.method == "published" and (self.selection.points or self.uncertainty):
            raise ConfigError("the published method gives neither points nor uncertainty")
        if self.method == "published" and self.settings.band:
            warn("the published method does not use band")

    @property
    def suffixes(self) -> tuple[str, ...]:
        return suffixes_of(FORMATS, self.formats)

    @property
    def use_cache(self) -> bool:
        """Whether a finished input may be skipped: not if a TextGrid may have been edited."""
        return self.cache_stages and not self.selection.is_labelled

    def measure(self, audio: Audio, rate: int | None) -> tuple[Measured, Run]:
        """The measurements, and the run that knows which stages were reused."""
        selection = self.selection
        intervals = selection.labelled(audio) if selection.is_labelled else None
        recording = Recording(audio, rate, *selection.excerpt(), self.channel)
        keys = {"settings": self.settings, "highest_hz": _USABLE_SHARE * recording.rate}
        with Run(recording, self.cache_stages) as run:
            track = run.stage("formants", fit_track, run.signal(RATE), **keys).value
            end_s = run.source().end_s
        if recording.channels > 1 and hold_different_sounds(recording.blocks(), recording.rate):
            _warn(
                recording,
                "the channels hold different sounds, and were mixed; "
                "if each has its own talker, choose one with --channel",
            )
        if (clipped_s := first_clipped_s(recording.blocks(), recording.rate)) is not None:
            _warn(
                recording,
                f"is clipped, first at {recording.start_s + clipped_s:.1f} s, so the formants of "
                "loud vowels may be far out; record at a lower level",
            )
        analysis = Analysis(recording.start_s, track.band_hz, track.measures(), track.envelope)
        if selection.is_one_vowel:
            intervals = (selection.vowel(recording, end_s),)
        if intervals is None:
            return Measured(self._as_asked(analysis.track()), analysis, recording, selection), run
        if late := sum(interval.start_s > end_s for interval in intervals):
            _warn(recording, f"ends at {end_s:.3f} s, before {late} of the intervals")
        if self.method == "published":
            signal = recording.mono(published.RATE)
            analysis = refit_as_published(analysis, signal, intervals, self.settings)
        found = analysis.vowels(intervals)
        if (empty := np.isnan(found.f0_hz).sum() - late) > _MOST_EMPTY * len(intervals):
            _warn(
                recording,
                f"no voice in {empty} of {len(intervals)} intervals: they may be whispered or "
                "closed, or lie beyond f0_min and f0_max",
            )
        if selection.points:
            found = analysis.points(intervals, selection.points)
        return Measured(self._as_asked(found), analysis, recording, selection), run

    def _as_asked(self, formants: Formants) -> Formants:
        """The rows with just those optional columns that were asked for."""
        formants = replace(
            formants,
            is_labelled=self.selection.is_labelled,
            intensity_db=formants.intensity_db if self.intensity else None,
            errors_hz=formants.errors_hz if self.uncertainty else None,
        )
        return normalised(formants) if self.lobanov else formants

    def run(self, source: Path) -> Report:
        measured, run = self.measure(source, None)
        formants = measured.formants
        record = {
            "format": "gpseg-formants",
            "format_version": FORMAT_VERSION,
            "source": asdict(run.source()),
            "method": self.method,
            "config": asdict(self.settings),
            **to_record(formants),
        }
        facts = {"rows": len(formants.time_s), "voiced": int(np.isfinite(formants.f0_hz).sum())}
        writers = writers_of(FORMATS, measured)
        return Report(record, writers, self._summary(formants), facts, run.computed, run.reused)

    def _summary(self, formants: Formants) -> str:
        voiced = np.isfinite(formants.f0_hz).sum()
        if not voiced:
            return "nothing voiced" if len(formants.time_s) else "no labelled intervals"
        typical = medians(np.c_[formants.f0_hz, formants.formants_hz])
        text = ", ".join(f"F{k} {hz:.0f}" for k, hz in enumerate(typical) if np.isfinite(hz))
        if self.selection.is_one_vowel and not self.selection.points:
            return f"{text} Hz"
        rows = (
            "points" if self.selection.points else "intervals" if formants.intervals else "frames"
        )
        return f"{voiced} of {len(formants.time_s)} {rows} voiced; median {text} Hz"
