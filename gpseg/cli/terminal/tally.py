"""The line that closes a batch. Each input has had its own report, so this only counts them."""

from collections import Counter
from collections.abc import Sequence

from gpseg.batch.runner import Outcome
from gpseg.cli.terminal.console import printable

_SCREENFUL = 10  # inputs; the errors of a larger batch may have scrolled out of sight
_MOST_NAMED = 10


def tally(outcomes: Sequence[Outcome], seconds: float) -> str:
    """The totals and, after a large batch, the names of the inputs that failed."""
    counts = Counter(outcome.status for outcome in outcomes)
    totals = ", ".join(f"{counts[s]} {s}" for s in ("done", "skipped", "failed") if counts[s])
    line = f"{len(outcomes)} inputs in {seconds:.1f} s: {totals}"
    failed = [printable(outcome.item.name) for outcome in outcomes if outcome.error]
    if failed and len(outcomes) > _SCREENFUL:
        line += f" ({', '.join(failed[:_MOST_NAMED])}{', ...' * (len(failed) > _MOST_NAMED)})"
    if warned := sum(bool(outcome.recap and outcome.recap.warnings) for outcome in outcomes):
        line += f"; {warned} with warnings"
    return line
