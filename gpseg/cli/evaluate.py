"""``gpseg evaluate``."""

import json
import sys
from collections.abc import Mapping
from pathlib import Path

import click

from gpseg.base.errors import InputError
from gpseg.batch.pairs import pair_files
from gpseg.cli.options import excerpt_options
from gpseg.cli.terminal import console
from gpseg.commands.evaluate import evaluate
from gpseg.scoring.scores import MEASURES, Scores, mean_scores

_PLACE = click.Path(readable=False, path_type=Path)


@click.command("evaluate", epilog="Example: gpseg evaluate truth.mid gpseg-out/song.csv")
@click.argument("reference", type=_PLACE)
@click.argument("estimate", type=_PLACE)
@excerpt_options
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON instead of a table.")
def command(
    reference: Path, estimate: Path, start: float | None, end: float | None, as_json: bool
) -> None:
    """Score the notes of ESTIMATE against those of REFERENCE.

    Each is a MIDI file, a table of notes, a result's .json, or a folder of them, in which
    x.notes.csv pairs with x.csv or x.mid. A note is right if its onset is within 50 ms and its
    pitch within 50 cents; for offset_f its offset must be right too. frame_f compares what
    sounds in each 10 ms.
    """
    pairs = pair_files(reference, estimate)
    files = {}
    for name, pair in pairs.items():
        try:
            files[name] = evaluate(*pair, start=start, end=end)
        except InputError as error:
            console.fail(str(error))
    if files:
        click.echo(_json(files) if as_json else _table(files))
    if len(files) < len(pairs):
        sys.exit(1)


def _json(files: Mapping[str, Scores]) -> str:
    def figures(scores: Scores) -> dict[str, float]:
        return {measure: round(getattr(scores, measure), 6) for measure in MEASURES}

    each = {name: figures(scores) for name, scores in files.items()}
    return json.dumps({**figures(mean_scores(files)), "files": each})


def _table(files: Mapping[str, Scores]) -> str:
    """The names come last, so that the figures line up whatever script the names are in."""
    rows = list(files.items())
    if len(files) > 1:
        rows.append((f"mean of {len(files)}", mean_scores(files)))
    lines = ["  ".join((*MEASURES, "file"))]
    for name, scores in rows:
        cells = (f"{getattr(scores, measure):{len(measure)}.3f}" for measure in MEASURES)
        lines.append("  ".join((*cells, console.printable(name))))
    return "\n".join(lines)
