"""What a command does to one input, apart from where the files go and how many run at once."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, is_dataclass
from pathlib import Path
from typing import Any, Protocol

from gpseg.batch.formats import Writer
from gpseg.engine.code import code_hash
from gpseg.io.files import sha256

DEFAULT_FOLDER = "gpseg-out"
AUDIO_EXTENSIONS = (
    ".3gp", ".aac", ".ac3", ".aif", ".aifc", ".aiff", ".amr", ".ape", ".au", ".avi", ".bwf", ".caf",
    ".flac", ".flv", ".m2ts", ".m4a", ".m4b", ".m4v", ".mka", ".mkv", ".mov", ".mp2", ".mp3",
    ".mp4", ".mpeg", ".mpg", ".mts", ".oga", ".ogg", ".ogv", ".opus", ".rf64", ".snd", ".sph",
    ".w64", ".wav", ".wave", ".webm", ".wma", ".wmv", ".wv",
)  # fmt: skip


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
        write_together: For files that are made in one pass, in place of ``writers``: what writes
            them all, given each suffix's path.
    """

    record: Mapping[str, Any]
    writers: Mapping[str, Writer]
    summary: str
    facts: Mapping[str, Any] = field(default_factory=dict)
    computed: Sequence[str] = ()
    reused: Sequence[str] = ()
    write_together: Callable[[Mapping[str, Path]], None] | None = None


class Task(Protocol):
    """A command with all its options. It is a frozen dataclass, so workers can be sent it.

    It may also have these attributes:
        extensions: What it takes from a folder, in lower case. By default, audio.
        takes_results: True if a search of a folder is to give it the records of transcriptions.
        use_cache: False if an input must be done again even though its results are there.
        original: The path of a recording that it reads too, and so must never replace.
        beat_table: The same for a table of beats, once `task_for` has chosen it.
        for_input: If what it does depends on the input's name: see `task_for`.
    """

    @property
    def record_suffix(self) -> str:
        """What follows the input's stem in the record's name, such as ``.trend.json``."""

    @property
    def suffixes(self) -> tuple[str, ...]:
        """The same for each other file to write."""

    def run(self, source: Path) -> Report:
        """Analyse one input, which may be a temporary copy. Writes nothing but the cache."""


def task_for(task: Task, stem: Path) -> Task:
    """The task to run on the input known as ``stem``: its folder in the batch, and its name.

    A task that pairs each input with a file of its own reads that file in its ``for_input``, and
    returns a task that holds what was read. So its suffixes are known before any work is done, its
    fingerprint covers that input's file alone, and a worker needs no disk in common.

    Raises GpsegError if the input has no such file, or a bad one.
    """
    return task.for_input(stem) if hasattr(task, "for_input") else task


def all_suffixes(task: Task) -> tuple[str, ...]:
    """The suffixes of every file that a task writes, with the record's last."""
    return *task.suffixes, task.record_suffix


def fingerprint(task: Task) -> str:
    """A hash of the task's options, of the content of any files that they name, and of gpseg."""
    digest = hashlib.sha256(code_hash().encode())
    for value in _leaves(task):
        digest.update(f"{value!a},".encode())
        with suppress(OSError, ValueError, RuntimeError):  # it need not be a possible path
            if isinstance(value, str | Path) and Path(value).expanduser().is_file():
                digest.update(sha256(Path(value).expanduser()).encode())
    return digest.hexdigest()


def _leaves(value: object) -> Iterator[object]:
    """The plain values in nested dataclasses and sequences, with marks of the nesting."""
    if is_dataclass(value):
        yield type(value).__qualname__
        for part in fields(value):
            yield from _leaves(getattr(value, part.name))
    elif isinstance(value, list | tuple):
        yield len(value)
        for item in value:
            yield from _leaves(item)
    else:
        yield value
