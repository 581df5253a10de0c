"""``gpseg tune``."""

from contextlib import nullcontext
from pathlib import Path

import click

from gpseg.base.errors import ConfigError
from gpseg.base.text import counted
from gpseg.cli.batch import STDOUT, check_names_are_given
from gpseg.cli.options import (
    cache_option,
    channel_option,
    config_options,
    excerpt_options,
    name_option,
)
from gpseg.cli.terminal import console
from gpseg.commands.tune import Tuned, recordings, tune
from gpseg.engine.catalogue import DEFAULT_METHOD, find_method
from gpseg.engine.configure import settings_class
from gpseg.io.config import format_config
from gpseg.io.tuned_config import claim, write_tuned

_ENDINGS = (".yaml", ".yml")


@click.command("tune", epilog="Example: gpseg tune clips --reference clips -o my-guitar.yaml")
@click.argument("audio", nargs=-1, required=True, type=click.Path(readable=False))
@click.option(
    "--reference",
    multiple=True,
    type=click.Path(readable=False),
    help="The true notes: a MIDI or CSV file, or a folder of them named as the recordings are.",
)
@config_options
@click.option(
    "--for",
    "job",
    type=click.Choice(["segment-poly", "segment-mono"]),
    default="segment-poly",
    show_default=True,
    help="The command to tune.",
)
@click.option("--method", default=DEFAULT_METHOD, show_default=True, help="Its method.")
@excerpt_options
@channel_option
@click.option(
    "-o",
    "--out",
    type=click.Path(readable=False, allow_dash=True),
    default="gpseg-out",
    show_default=True,
    help="A folder for tuned.yaml, a .yaml file, or - for standard output.",
)
@name_option
@click.option(
    "-j",
    "--jobs",
    type=click.IntRange(min=0),
    default=1,
    metavar="N",
    help="Files in parallel; 0 for one a core.  [default: 1]",
)
@click.option("--force", is_flag=True, help="Replace a file that is in the way.")
@click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors.")
@cache_option
def command(
    audio: tuple[str, ...],
    reference: tuple[str, ...],
    config: str | None,
    overrides: tuple[str, ...],
    job: str,
    method: str,
    start: float | None,
    end: float | None,
    channel: int | None,
    out: str,
    name: str | None,
    jobs: int,
    force: bool,
    quiet: bool,
    no_cache: bool,
) -> None:
    """Find the config that suits your recordings, starting from -c.

    With --reference it fits the config to the true notes and reports a cross-validated score.
    Without, it chooses the cost of a note from the audio alone.
    """
    check_names_are_given(out, *audio, *reference)
    chosen, paths = find_method(job, method), recordings(audio)
    is_file = out.lower().endswith(_ENDINGS)
    if name and (is_file or out == STDOUT):
        raise ConfigError("--name names the file in a folder, but -o is not a folder")
    stem = name or "tuned"
    file_name = stem if stem.endswith(_ENDINGS) else f"{stem}.yaml"
    path = Path(out) if is_file else Path(out, file_name)
    if out != STDOUT:
        claim(path, paths, [Path(each) for each in (*reference, config) if each], force)
    with nullcontext() if quiet else console.progress_bar():
        tuned = tune(
            paths,
            reference=reference,
            config=config,
            overrides=overrides,
            command=job,
            method=method,
            start=start,
            end=end,
            jobs=jobs,
            cache=not no_cache,
            channel=channel,
        )
    summary = _summary(tuned, len(paths))
    title = f"For gpseg {chosen}\n{summary}"
    text = format_config(title, tuned.config, settings_class(chosen).declared())
    if out == STDOUT:
        console.output(text.encode())
    else:
        write_tuned(path, text, paths)
    if not quiet:
        console.say(summary if out == STDOUT else f"{summary}\nwrote {path}")


def _summary(tuned: Tuned, count: int) -> str:
    changes = [f"{key} from {old:g} to {tuned.config[key]:g}" for key, old in tuned.changed.items()]
    how = "by marginal likelihood" if tuned.after is None else "against the reference"
    lines = [
        f"tuned on {counted(count, 'recording')}, {how}",
        f"changed {', '.join(changes)}" if changes else "no change was clearly better",
    ]
    for name, scores in (("at the start", tuned.before), ("cross-validated", tuned.after)):
        if scores:
            lines.append(f"{name}: note F {scores.note_f:.3f}, frame F {scores.frame_f:.3f}")
    return "\n".join(lines)
