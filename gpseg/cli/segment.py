"""What ``transcribe``, ``segment-poly`` and ``segment-mono`` have in common."""

from collections.abc import Callable
from typing import Any

import click

from gpseg.cli.batch import batch_options, run_task
from gpseg.cli.export_options import take_export_options, writing_options
from gpseg.cli.options import (
    F,
    cache_option,
    channel_option,
    config_options,
    excerpt_options,
    format_option,
    inputs_argument,
    method_option,
    together,
)
from gpseg.cli.values import take_excerpt, take_formats
from gpseg.commands.segment.command import SegmentTask, formats_of
from gpseg.commands.writing.formats import FORMATS
from gpseg.engine.catalogue import find_method
from gpseg.engine.configure import read_entries, settings_from

DEFAULT_FORMATS = "mid,csv,wav"


def segment_options(
    command: str, formats: str = DEFAULT_FORMATS, tempo: str | None = None
) -> Callable[[F], F]:
    """One decorator that adds the inputs and every option of a segment command."""
    return together(
        inputs_argument("audio"),
        config_options,
        method_option(command, "How the notes are found."),
        click.option(
            "--refine-pitch",
            is_flag=True,
            help="Measure each note's frequency more finely; slower.",
        ),
        excerpt_options,
        channel_option,
        format_option(formats, f"{', '.join(FORMATS)}, json, and any of the method's own"),
        writing_options(tempo),
        batch_options,
        cache_option,
    )


def run_segment(
    command: str, options: dict[str, Any], default_formats: str = DEFAULT_FORMATS
) -> None:
    """Run a command with the values of its `segment_options`."""
    take = options.pop
    method = find_method(command, take("method"))
    entries = read_entries(take("config"), take("overrides"))
    settings = settings_from(method, entries)
    start_s, end_s = take_excerpt(options)
    formats = take_formats(options, default_formats, formats_of(method))
    export = take_export_options(options, formats)
    task = SegmentTask(
        method,
        settings,
        start_s,
        end_s,
        refine_pitch=take("refine_pitch"),
        use_cache=not take("no_cache"),
        formats=formats,
        options=export,
        channel=take("channel"),
    )
    if command == "transcribe" or export.only:
        from gpseg.commands.transcribe.command import TranscribeTask

        task = TranscribeTask.like(task, entries)
    run_task(task, take("audio"), **options)
