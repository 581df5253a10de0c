"""``gpseg fit-formants``."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from gpseg.base.errors import ConfigError
from gpseg.batch.inputs import find_inputs
from gpseg.batch.runner import Outcome
from gpseg.cli.batch import STDOUT, batch_options, run_task
from gpseg.cli.options import (
    TIME,
    cache_option,
    channel_option,
    config_options,
    format_option,
    inputs_argument,
    method_option,
)
from gpseg.cli.terminal import console
from gpseg.cli.values import take_formats, take_settings
from gpseg.commands.formants.combined import STEM, join, speaker_of, write_combined
from gpseg.commands.formants.command import FormantTask
from gpseg.commands.formants.formats import FORMATS
from gpseg.commands.formants.selection import Selection, parse_labels, parse_points
from gpseg.engine.catalogue import find_method
from gpseg.io.files import temporary_folder
from gpseg.io.tables.formants import from_record, write_csv


@click.command("fit-formants", epilog="Example: gpseg fit-formants words.wav --tier vowel")
@inputs_argument("audio")
@click.option("--at", type=TIME, help="Measure one instant: seconds, or such as 1:05.")
@click.option("--start", type=TIME, help="Measure one vowel, from here.")
@click.option("--end", type=TIME, help="Where that vowel ends.")
@click.option("--track", is_flag=True, help="With --start or --end, a track instead of one row.")
@click.option(
    "--textgrid",
    type=click.Path(readable=False, path_type=Path),
    help="Measure each labelled interval of this TextGrid, or of those in this folder.",
)
@click.option(
    "--tier",
    metavar="NAME",
    help="The tier's name or number. Without --textgrid, the TextGrid beside AUDIO is read.",
)
@click.option("--labels", metavar="LIST", help="Only these labels, such as i,u or '*1'.")
@click.option("--points", metavar="LIST", help="A row at these percentages, such as 20,50,80.")
@click.option("--intensity", is_flag=True, help="Add each row's level in dB.")
@click.option("--uncertainty", is_flag=True, help="Add the formants' standard errors.")
@click.option("--lobanov", is_flag=True, help="Add the formants as z-scores for their speaker.")
@click.option("--combine", is_flag=True, help="Also write combined.csv, of all the files' rows.")
@click.option("--speaker", metavar="REGEX", help="With --combine, finds the speaker in each path.")
@channel_option
@method_option(
    "fit-formants", "published keeps three formants on the harmonics, as the thesis does."
)
@config_options
@format_option("csv", "csv, png, wav (original left, fit right), chart (F1 against F2), json")
@batch_options
@cache_option
def command(**options: Any) -> None:
    """Measure pitch, formants and bandwidths, for any voice, with nothing to set.

    For words.wav it writes words.formants.csv, with a row every 10 ms that is empty where nothing
    is voiced, and words.formants.json.
    """
    take = options.pop
    inputs, combine, speaker, lobanov = map(take, ("audio", "combine", "speaker", "lobanov"))
    settings = take_settings(options, find_method("fit-formants", options["method"]))
    selection = Selection(
        take("at"),
        take("start"),
        take("end"),
        take("track"),
        take("textgrid"),
        take("tier"),
        parse_points(take("points")),
        parse_labels(take("labels")),
    )
    formats, gather = take_formats(options, "csv", FORMATS), None
    if combine:
        folder = None if options["out"] == STDOUT else Path(options["out"])
        stem, options["name"] = options["name"] or STEM, None  # it names the one combined table
        gather = _Combiner(
            folder, stem, speaker, lobanov, "chart" in formats, options["force"], options["quiet"]
        )
        if folder is None and not formats:
            raise ConfigError("--combine sends only csv to standard output")
        # There is one chart for all. With -o -, each input gives only its record, to be combined.
        formats = tuple(name for name in formats if name != "chart") if folder else ()
    elif speaker is not None:
        raise ConfigError("--speaker is for several files: give --combine too")
    for item in find_inputs(None, inputs) if speaker else ():
        if not item.error:
            speaker_of(item.name, speaker)  # a slip in the pattern is refused before the work
    task = FormantTask(
        settings,
        selection,
        take("method"),
        cache_stages=not take("no_cache"),
        formats=formats,
        intensity=take("intensity"),
        uncertainty=take("uncertainty"),
        lobanov=lobanov and not combine,  # the combined table gets them, from all a speaker's files
        channel=take("channel"),
    )
    run_task(task, inputs, gather, **options)


@dataclass(frozen=True)
class _Combiner:
    """Makes one table from the records of all the inputs that succeeded."""

    folder: Path | None
    stem: str
    speaker: str | None
    lobanov: bool
    has_chart: bool
    force: bool
    quiet: bool

    def __call__(self, outcomes: Sequence[Outcome]) -> None:
        results = {
            outcome.item.name: from_record(
                json.loads(outcome.text or outcome.files[-1].read_bytes())
            )
            for outcome in outcomes
            if not outcome.error
        }
        if not results:
            return
        if failed := len(outcomes) - len(results):
            console.warn(f"the combined table lacks {failed} of the inputs, which failed")
        whole = join(results, self.speaker, self.lobanov)
        if self.folder is None:
            with temporary_folder() as scratch:
                write_csv(scratch / "table", whole)
                console.output((scratch / "table").read_bytes())
            return
        paths = write_combined(self.folder, whole, self.has_chart, self.force, self.stem)
        if not self.quiet:
            console.say(console.printable(f"wrote {', '.join(map(str, paths))}"))
