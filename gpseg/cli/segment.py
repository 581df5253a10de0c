"""What ``segment-poly`` and ``segment-mono`` have in common, which is all but their help."""

from collections.abc import Callable
from typing import Any

import click

from gpseg.cli.batch import batch_options, run_task
from gpseg.cli.export import DEFAULT_FORMATS, export_options, take_export_options
from gpseg.cli.options import (
    F,
    cache_option,
    config_options,
    excerpt_options,
    inputs_argument,
    together,
)
from gpseg.cli.values import take_excerpt, take_formats, take_settings
from gpseg.pipeline.catalogue import DEFAULT_METHOD, find_method, method_names
from gpseg.pipeline.segment import SegmentTask, formats_of


def segment_options(command: str) -> Callable[[F], F]:
    return together(
        inputs_argument("audio"),
        config_options,
        click.option(
            "--method",
            type=click.Choice(method_names(command)),
            default=DEFAULT_METHOD,
            show_default=True,
            help="The search.",
        ),
        click.option("--refine-pitch", is_flag=True, help="Measure frequencies again; slower."),
        excerpt_options,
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
    is_text = {name: form.is_text for name, form in formats_of(method).items()}
    task = SegmentTask(
        method,
        settings,
        start_s,
        end_s,
        refine_pitch=take("refine_pitch"),
        use_cache=not take("no_cache"),
        formats=take_formats(options, DEFAULT_FORMATS, is_text),
        options=take_export_options(options),
    )
    run_task(task, take("audio"), **options)
