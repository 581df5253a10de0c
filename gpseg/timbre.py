"""How one note sounds."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True, eq=False)
class Timbre:
    """A note's fitted envelope and filter."""
