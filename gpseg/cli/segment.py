"""What ``segment-poly`` and ``segment-mono`` have in common, which is all but their help."""

from collections.abc import Callable
from typing import Any

import click

from gpseg.cli.batch import batch_options, run_task
from gpseg.cli.export_options import DEFAULT_FORMATS, export_options, take_export_options
from gpseg.cli.options import (
    F,
    cache_option,
    channel_option,
    config_options,
    excerpt_options,
    inputs_argument,
    method_option,
    together,
)
from gpseg.cli.values import take_excerpt, take_formats, take_settings
from gpseg.commands.segment.command import SegmentTask, formats_of
from gpseg.commands.writing.formats import check_formats
from gpseg.engine.catalogue import find_method


def segment_options(command: str) -> Callable[[F], F]:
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
        export_options,
        batch_options,
        cache_option,
    )


def run_segment(command: str, options: dict[str, Any]) -> None:
    """Run a command with the values of its `segment_options`."""
    take = options.pop
    method = find_method(command, take("method"))
    settings = take_settings(options, method)
    start_s, end_s = take_excerpt(options)
    formats = take_formats(options, DEFAULT_FORMATS, formats_of(method))
    export = take_export_options(options, formats)
    check_formats(formats)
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
    run_task(task, take("audio"), **options)
