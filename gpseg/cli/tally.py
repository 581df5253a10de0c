"""The table that closes a batch."""

from collections import Counter
from collections.abc import Sequence

from rich.cells import cell_len, set_cell_size

from gpseg.batch.runner import Outcome
from gpseg.cli.console import printable

_MOST_ROWS = 30  # the table of a larger batch has only the inputs that need a look
_NAME_SHARE = 0.35  # of a narrow terminal


def tally(outcomes: Sequence[Outcome], seconds: float, width: int | None) -> str:
    """A row an input, cut to ``width`` if there is one, and the totals."""
    rows = [
        _row(outcome)
        for outcome in outcomes
        if len(outcomes) <= _MOST_ROWS or not outcome.account or outcome.account.warnings
    ]
    lines = _lay_out([("input", "status", "time", "result"), *rows], width) if rows else []
    counts = Counter(outcome.status for outcome in outcomes)
    totals = ", ".join(f"{counts[s]} {s}" for s in ("done", "skipped", "failed") if counts[s])
    return "\n".join(["", *lines, f"{len(outcomes)} inputs in {seconds:.1f} s: {totals}"])


def _row(outcome: Outcome) -> tuple[str, ...]:
    name, account = outcome.item.name, outcome.account
    result = account.summary.partition("\n")[0] if account else str(outcome.error)
    status = outcome.status + (", warned" if account and account.warnings else "")
    time = f"{outcome.seconds:.1f} s"
    return printable(name), status, time, printable(result.removeprefix(f"{name}: "))


def _lay_out(rows: Sequence[tuple[str, ...]], width: int | None) -> list[str]:
    names, statuses, times, results = (
        max(map(cell_len, cells)) for cells in zip(*rows, strict=True)
    )
    if width:
        room = max(width - statuses - times - 6, 8)
        names = min(names, max(room - results, round(_NAME_SHARE * width)), room - 4)
        results = room - names
    lines = []
    for name, status, time, result in rows:
        ending = _cut(name[::-1], names)[::-1]  # the end of a path tells the most
        start = f"{set_cell_size(ending, names)}  {status:{statuses}}  {time:>{times}}"
        lines.append(f"{start}  {_cut(result, results)}")
    return lines


def _cut(text: str, cells: int) -> str:
    return text if cell_len(text) <= cells else f"{set_cell_size(text, cells - 1)}…"
