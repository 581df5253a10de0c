"""The table of a command's output formats: for each value of ``-f``, a suffix and a writer."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Generic, TypeVar

T = TypeVar("T")

Writer = Callable[[Path], None]


@dataclass(frozen=True)
class Format(Generic[T]):
    """One kind of file, written from a command's result of type ``T``.

    Attributes:
        suffix: What follows the input's stem in the file's name.
        is_text: Whether it may go to standard output.
    """

    suffix: str
    write: Callable[[Path, T], None]
    is_text: bool = False


def suffixes_of(table: Mapping[str, Format[Any]], names: Iterable[str]) -> tuple[str, ...]:
    """The suffixes of the named formats."""
    return tuple(table[name].suffix for name in names)


def writers_of(table: Mapping[str, Format[T]], result: T) -> dict[str, Writer]:
    """For each format's suffix, a function that writes ``result`` to a path."""
    return {form.suffix: partial(_write, form, result) for form in table.values()}


def _write(form: Format[T], result: T, path: Path) -> None:
    form.write(path, result)
