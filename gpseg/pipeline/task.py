"""What a command does to one input, apart from where the files go and how many run at once."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

Writer = Callable[[Path], None]


@dataclass(frozen=True)
class Report:
    """The outcome of a task's analysis, not yet written.

    Attributes:
        record: The content of the JSON record: a format version, the config and the result.
        writers: For each of the task's suffixes, what writes that file.
        summary: A few lines for a person; the first follows the input's name.
        facts: The same for a script, as JSON values.
        computed: The stages that were worked out, for a task that has a `Run`.
        reused: The stages that the cache spared.
    """

    record: Mapping[str, Any]
    writers: Mapping[str, Writer]
    summary: str
    facts: Mapping[str, Any] = field(default_factory=dict)
    computed: Sequence[str] = ()
    reused: Sequence[str] = ()


class Task(Protocol):
    """A command with all its options. It is a frozen dataclass, so workers can be sent it."""

    @property
    def record_suffix(self) -> str:
        """What follows the input's stem in the record's name, such as ``.trend.json``."""

    @property
    def suffixes(self) -> tuple[str, ...]:
        """The same for each other file to write."""

    def run(self, source: Path) -> Report:
        """Analyse one input. Writes nothing but the cache."""
