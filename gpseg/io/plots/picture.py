"""What all of gpseg's pictures share."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from gpseg.io.text import legible

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ACCENT = "#e8431f"  # the colour of what gpseg found, over the greys of what it was given


@contextmanager
def picture(path: Path, title: str, inches: tuple[float, float]) -> Iterator["Figure"]:
    """A figure that is saved as a PNG when the block ends. The title is never read as markup."""
    from matplotlib.figure import Figure

    figure = Figure(inches, dpi=100, layout="constrained")
    figure.suptitle(legible(title), parse_math=False, usetex=False)
    yield figure
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the font has no CJK
        figure.savefig(path, format="png", dpi=100)
