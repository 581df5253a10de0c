"""``gpseg config``."""

from dataclasses import asdict

import click

from gpseg.base.errors import ConfigError
from gpseg.cli.options import complete_config, config_options
from gpseg.cli.terminal import console
from gpseg.engine.catalogue import METHODS, command_with, find_method
from gpseg.engine.configure import best_reader, read_entries, settings_from
from gpseg.io.config import format_config, preset_title, presets


@click.group("config", epilog="Example: gpseg config show guitar > my-guitar.yaml")
def command() -> None:
    """List the presets, or show a config in full."""


@command.command("list", epilog="Example: gpseg config list")
def list_presets() -> None:
    """List the bundled presets."""
    width = max(map(len, presets()), default=0)
    for name, path in presets().items():
        click.echo(f"{name:{width}}  {preset_title(path)}")


@command.command(epilog="Example: gpseg config show guitar > my-guitar.yaml")
@click.argument("name", required=False, shell_complete=complete_config)
@config_options
@click.option(
    "--for",
    "job",
    type=click.Choice(list(dict.fromkeys(method.command for method in METHODS))),
    help="The command whose keys to show.  [default: the one that suits the method or config]",
)
@click.option("--method", help="Its method.  [default: the command's own]")
def show(
    name: str | None,
    config: str | None,
    overrides: tuple[str, ...],
    job: str | None,
    method: str | None,
) -> None:
    """Print every key with its value and meaning, as YAML to save and edit.

    NAME is a config file or a preset, as for -c. Without one, the defaults are shown.
    """
    if name and config:
        raise ConfigError("give the config once: as NAME or with -c")
    entries = read_entries(name or config, overrides)
    if job:
        chosen = find_method(job, method or None)
    elif method:
        chosen = find_method(command_with(method), method)
    else:
        chosen = best_reader(entries)
    settings = settings_from(chosen, entries)
    if left_out := [e.key for e in entries if e.from_preset and e.key not in settings.declared()]:
        console.warn(f"left out {', '.join(left_out)}, which {chosen} does not use")
    text = format_config(f"For gpseg {chosen}", asdict(settings), settings.declared())
    console.output(text.encode(errors="backslashreplace"))
