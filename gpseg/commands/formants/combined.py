"""One table of many recordings, with each speaker's formants on a common scale."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from gpseg.base.errors import ConfigError, InputError, OutputError, warn
from gpseg.batch.drafts import Order, write_drafts
from gpseg.batch.formats import Format, suffixes_of, writers_of
from gpseg.batch.outputs import Destination
from gpseg.batch.task import Report
from gpseg.formants.normalisation import FEWEST_ROWS, lobanov
from gpseg.io.files import drafts
from gpseg.io.plots.vowel_chart import plot_chart
from gpseg.io.tables.formants import FORMAT_VERSION, write_csv
from gpseg.io.text import reason
from gpseg.measurements.vowels import Formants

STEM = "combined"
FORMATS: dict[str, Format[Formants]] = {
    "csv": Format(".csv", write_csv, is_text=True),
    "chart": Format(".chart.png", plot_chart),
}


def speaker_of(name: str, pattern: str) -> str:
    """The part of a file's path that the pattern matches, or that its first group does."""
    try:
        match = re.search(pattern, name)
    except re.error as error:
        raise ConfigError(f"speaker is not a regular expression: {error}") from None
    speaker = match and (match[1] if match.re.groups else match[0])
    if not speaker:
        raise InputError(f"{name}: the speaker's pattern {pattern!r} matches nothing in this name")
    return speaker


def join(results: Mapping[str, Formants], speaker: str | None, with_lobanov: bool) -> Formants:
    """The rows of each named recording in turn. Without a pattern, each is its own speaker."""
    parts = list(results.values())
    joined: dict[str, Any] = {}
    for field in fields(Formants):
        values = [getattr(part, field.name) for part in parts]
        if isinstance(values[0], np.ndarray):
            joined[field.name] = np.concatenate(values)
    files = tuple(name for name, part in results.items() for _ in part.time_s)
    names = {name: speaker_of(name, speaker) for name in results} if speaker else {}
    whole = replace(
        parts[0],
        **joined,
        band_hz=min(part.band_hz for part in parts),
        intervals=tuple(chain.from_iterable(part.intervals for part in parts)),
        files=files,
        speakers=tuple(names[file] for file in files) if speaker else None,
    )
    return normalised(whole) if with_lobanov else whole


def normalised(formants: Formants) -> Formants:
    """The same rows with Lobanov's z-scores, within each speaker or else within each file."""
    speakers = formants.speakers or formants.files or ("",) * len(formants.time_s)
    scores = lobanov(formants.formants_hz, speakers)
    if lacking := np.sum(np.isnan(scores[:, 0]) & np.isfinite(formants.formants_hz[:, 0])):
        message = (
            f"{lacking} rows get no Lobanov scores, which need {FEWEST_ROWS} vowels of a speaker; "
            "--combine with --speaker pools a speaker's files"
        )
        warn(message)
    return replace(formants, lobanov=np.asarray(scores, np.float64))


@dataclass(frozen=True, eq=False)
class _Writing:
    """The combined files as a task, so that the output rules of every other file hold for them."""

    formants: Formants
    suffixes: tuple[str, ...]

    record_suffix = ".json"

    def run(self, source: Path) -> Report:
        record = {
            "format": "gpseg-formants-combined",
            "format_version": FORMAT_VERSION,
            "inputs": json.loads(source.read_text()),
        }
        return Report(record, writers_of(FORMATS, self.formants), "")


def write_combined(
    folder: Path, formants: Formants, has_chart: bool, force: bool, stem: str = STEM
) -> list[Path]:
    """Write the table, any chart and their record. They replace only an earlier run's."""
    task = _Writing(formants, suffixes_of(FORMATS, ["csv", "chart"] if has_chart else ["csv"]))
    try:
        with drafts(folder) as scratch:
            # The list of names stands in for an input. Its home is always STEM, so that any earlier
            # combined table counts as this input's results, and may be replaced.
            listing = scratch / "inputs"
            listing.write_text(json.dumps(list(dict.fromkeys(formants.files or ()))))
            order = Order(task, listing, stem, STEM, scratch, stem)
            destination = Destination(order, STEM, force)
            destination.claim()
            destination.commit(write_drafts(order))
    except OSError as error:
        raise OutputError(f"cannot write to {folder}: {reason(error)}") from None
    return destination.paths
