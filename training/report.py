"""Tables of scores, printed as the docs have them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Print a Markdown table, as the docs have them. Floats get three significant digits."""
    cells = [[_cell(value) for value in row] for row in (header, *rows)]
    widths = [max(len(row[column]) for row in cells) for column in range(len(header))]
    cells.insert(1, ["-" * width for width in widths])
    print(f"\n{title}\n")
    for row in cells:
        print("|", " | ".join(map(str.ljust, row, widths)), "|", flush=True)


def print_means(
    title: str, header: Sequence[str], clips: Iterable[tuple[str, Sequence[float]]]
) -> None:
    """Print the mean scores of each set, from each clip's set and scores. NaN is no score."""
    sets = defaultdict(list)
    for name, scores in clips:
        sets[name].append(scores)
    rows = [
        (name, len(each), *np.ma.masked_invalid(each).mean(axis=0).filled(np.nan).tolist())
        for name, each in sets.items()
    ]
    print_table(title, ("Set", "Clips", *header), rows)


def _cell(value: object) -> str:
    if not isinstance(value, float):
        return str(value)
    return (
        f"{value:.0f}"
        if abs(value) >= 100
        else f"{value:.3f}"
        if abs(value) < 1
        else f"{value:#.3g}"
    )
