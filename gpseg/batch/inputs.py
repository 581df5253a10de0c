"""From the names that the user gave to a list of files, each with its own place for results."""

import os
import sys
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path

from gpseg.base.errors import GpsegError
from gpseg.batch.receipts import read_receipt
from gpseg.batch.task import AUDIO_EXTENSIONS, Task, all_suffixes, task_for
from gpseg.io.text import reason

STDIN = "-"


@dataclass(frozen=True)
class Item:
    """One input.

    Attributes:
        name: Its path as the user typed it or, if found in a folder, from that folder as typed.
        path: None for standard input.
        stem: What the paths of its results begin with, inside the output folder.
        error: Why it cannot be done, if that is already known.
    """

    name: str
    path: Path | None
    stem: Path
    error: str | None = None

    @property
    def own_stem(self) -> Path:
        """``stem`` as the file's own name gives it, even if its results are to have another."""
        return self.stem.parent / _stem(self.name) if self.path else self.stem


def find_inputs(task: Task | None, names: Sequence[str]) -> list[Item]:
    """Each file once, in the order given. Folders are searched, and their structure is kept.

    With no task, folders are searched for audio.
    """
    folders = {os.path.realpath(name) for name in names if _is_folder(name)}
    items: dict[Path | None, Item] = {}
    for name in names:
        if name in (STDIN, "/dev/stdin"):
            found = [Item(name, None, Path("stdin"))]
        elif _is_folder(name):
            under = Path(Path(name).resolve().name) if len(folders) > 1 else Path()
            found = _search(task, name, under)
        else:
            found = [Item(name, Path(name), Path(_stem(name)), _why_absent(name))]
        for item in found:
            items.setdefault(item.path and _real_entry(item.path), item)
    return _set_apart(_set_apart(list(items.values()), _by_folder), _by_extension)


def check_outputs(task: Task, items: Sequence[Item], folder: Path) -> list[Item]:
    """The items, with an error on each whose results would replace an input or another's."""
    read = [*(item.path for item in items), getattr(task, "original", None)]
    inputs = {_identity(path) for path in read if path} - {None}
    owners: dict[str, Item] = {}

    def checked(item: Item) -> Item:
        try:
            own = task_for(task, item.own_stem)
        except GpsegError:  # it writes nothing, and is reported in its turn
            return item
        if table := getattr(own, "beat_table", None):
            inputs.add(_identity(table))
        for suffix in all_suffixes(own):
            path = folder / f"{item.stem}{suffix}"
            owner = owners.setdefault(_normalised(path), item)
            if _identity(path) in inputs:
                cause = "is an input, and is never replaced; choose another -o or --name"
            elif owner is not item:
                cause = f"is to hold the results of {owner.name}; rename one of them"
            else:
                continue
            return replace(item, error=f"{item.name}: {path} {cause}")
        return item

    return [item if item.error else checked(item) for item in items]


def _search(task: Task | None, root: str, under: Path) -> list[Item]:
    """The task's files in a folder and below it. Hidden files and links to folders are left out."""
    extensions = tuple(getattr(task, "extensions", AUDIO_EXTENSIONS))
    items = []

    def fail(error: OSError) -> None:
        name = error.filename
        items.append(Item(name, Path(name), Path(), f"{name}: {reason(error)}"))

    for folder, subfolders, files in os.walk(root, onerror=fail):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        wanted = {name for name in files if name.lower().endswith(extensions) and name[0] != "."}
        own = set(_own_outputs(Path(folder), files, wanted))
        if getattr(task, "takes_results", False):
            own = {name for name in own if not _is_transcription(Path(folder, name))}
        for name in sorted(wanted - own):
            stem = under / Path(folder).relative_to(root) / _stem(name)
            typed = f"{folder.rstrip(os.sep)}{os.sep}{name}"
            items.append(Item(typed, Path(typed), stem))
    kind = "audio files" if extensions == AUDIO_EXTENSIONS else f"{', '.join(extensions)} files"
    return items or [Item(root, Path(root), Path(), f"{root}: no {kind} in this folder")]


def _own_outputs(folder: Path, files: Sequence[str], wanted: set[str]) -> Iterator[str]:
    """The names in a folder that are gpseg's records, or that those list."""
    beginnings = {name.partition(".")[0] for name in wanted}
    for name in files:
        could_list_one = name.endswith(".json") and name.partition(".")[0] in beginnings
        if could_list_one and (receipt := read_receipt(folder / name)):
            yield from (name, *receipt.files)


def _is_transcription(path: Path) -> bool:
    from gpseg.io.notes.result import FORMAT

    with suppress(OSError), path.open("rb") as file:
        return f'"{FORMAT}"'.encode() in file.read(100)  # the first key's value
    return False


def _set_apart(items: list[Item], rename: Callable[[list[Item]], list[Path]]) -> list[Item]:
    """Give new stems to each group of files that share one."""
    groups = defaultdict(list)
    for item in items:
        if item.path and not item.error:
            groups[_normalised(item.stem)].append(item)
    stems: dict[Item, Path] = {}
    for group in groups.values():
        if len(group) > 1:
            stems.update(zip(group, rename(group), strict=True))
    return [replace(item, stem=stems.get(item, item.stem)) for item in items]


def _by_folder(group: list[Item]) -> list[Path]:
    """``a/song.wav`` and ``b/song.wav`` become ``a/song`` and ``b/song``."""
    folders = [_real_entry(Path(item.name)).parent for item in group]
    if len(set(folders)) == 1:
        return [item.stem for item in group]
    levels = zip(*(folder.parts[1:] for folder in folders), strict=False)  # below root or drive
    common = list(takewhile(lambda names: len(set(names)) == 1, levels))
    shared = 1 + len(common)  # with the root
    return [Path(*f.parts[shared:], item.stem.name) for f, item in zip(folders, group, strict=True)]


def _by_extension(group: list[Item]) -> list[Path]:
    """``song.wav`` and ``song.mp3`` keep their extensions."""
    return [item.stem.with_name(Path(item.name).name) for item in group]


def _is_folder(name: str) -> bool:
    return name != STDIN and os.path.isdir(name)  # noqa: PTH112 (Path's raises if forbidden)


def _why_absent(name: str) -> str | None:
    try:
        Path(name).stat()
    except OSError as error:
        return f"{name}: {reason(error)}"
    return None


def _stem(name: str) -> str:
    """A file's stem, or its whole name if the stem is only dots, which would name a folder."""
    path = Path(name)
    return path.stem if path.stem.strip(".") else path.name


def _real_entry(path: Path) -> Path:
    """A path with its folder resolved. A link to a file is not followed, and so stays distinct."""
    return Path(os.path.realpath(path.parent), path.name)


def _normalised(path: Path) -> str:
    """A path as text, without the differences that this system's file names usually ignore."""
    if sys.platform in ("darwin", "win32"):
        return unicodedata.normalize("NFC", str(path)).casefold()
    return str(path)


def _identity(path: Path) -> tuple[int, int] | None:
    """A file's device and inode, which are the same under any name. None if it is absent."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino
