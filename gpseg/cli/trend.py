"""``gpseg trend``."""

from typing import Any

import click

from gpseg.cli.batch import batch_options, run_task
from gpseg.cli.options import config_options, format_option, inputs_argument
from gpseg.cli.values import take_formats, take_settings
from gpseg.commands.trend.command import TrendTask, parse_periods
from gpseg.commands.trend.formats import FORMATS
from gpseg.engine.catalogue import find_method
from gpseg.io.tables.cells import DATE_ORDERS
from gpseg.io.tables.series import TableOptions


@click.command("trend", epilog="Example: gpseg trend temperatures.csv --value anomaly -f csv,png")
@inputs_argument("table")
@click.option(
    "--time", metavar="COLUMN", help="The times: a heading, a number from 1, or 0 to count rows."
)
@click.option("--value", metavar="COLUMN", help="The values: a heading, or a number from 1.")
@click.option(
    "--by", metavar="COLUMN", help="Fit a series for each label in this column; 0 averages them."
)
@click.option(
    "--period",
    metavar="N",
    help="A cycle's length in time steps, such as 12 or 24,168; 0 for none. By default, found.",
)
@click.option("--continuous", is_flag=True, help="Make the lines meet.")
@click.option("--date-order", type=click.Choice(DATE_ORDERS), help="How to read 01/02/03.")
@click.option(
    "--decimal", type=click.Choice([".", ","]), help="The decimal mark, if 1,234 leaves it open."
)
@config_options
@format_option("csv", "csv (segments), points (every time), png, json")
@batch_options
def command(**options: Any) -> None:
    """Find where a series changes its level or slope, with no penalty to set.

    TABLE is a text table or an .xlsx workbook, or - for standard input. For sales.csv it prints the
    segments and writes sales.trend.csv and sales.trend.json.
    """
    take = options.pop
    task = TrendTask(
        take_settings(options, find_method("trend")),
        TableOptions(take("time"), take("value"), take("date_order"), take("decimal"), take("by")),
        take("continuous"),
        take_formats(options, "csv", FORMATS),
        parse_periods(take("period")),
    )
    run_task(task, take("table"), **options)
