"""The output rules: a rerun replaces gpseg's own files for the same input, and nothing else.

The record, such as ``song.json``, says which input it belongs to and holds the hash of each file
written with it. A file that it does not list, or that has been edited since, is the user's.
"""

import json
import os
from collections.abc import Collection
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from gpseg.errors import OutputError
from gpseg.io.files import draft, replacing, sha256
from gpseg.io.text import reason
from gpseg.pipeline.task import Report, Task


class Destination:
    """Where one input's files go."""

    def __init__(self, task: Task, source: Path, folder: Path) -> None:
        self._source = source
        self._folder = folder
        self.record = folder / f"{source.stem}{task.record_suffix}"
        self.files = {suffix: folder / f"{source.stem}{suffix}" for suffix in task.suffixes}
        self._own: dict[str, list[str]] = {}

    def claim(self, inputs: Collection[Path], force: bool) -> None:
        """Raise OutputError if anything but this input's earlier results is in the way.

        ``inputs`` are resolved paths, and are safe even from ``force``.
        """
        earlier = self._earlier()
        same_input = earlier is not None and self._is_same_input(earlier)
        self._own = earlier["files"] if earlier and same_input else {}
        for path in (self.record, *self.files.values()):
            if not os.path.lexists(path):
                continue
            if path.resolve() in inputs:
                raise OutputError(f"{path} is an input, and is never replaced; choose another -o")
            if path.is_dir():
                raise OutputError(f"{path} is a folder; move it, or choose another -o")
            if force or (same_input and (path == self.record or self._is_own(path))):
                continue
            if earlier and not same_input:
                cause = f"holds the results of {earlier['input']}"
            elif path.name in self._own:
                cause = "has been changed since gpseg wrote it"
            else:
                cause = "is not a file that gpseg wrote for this input"
            raise OutputError(f"{path} {cause}; choose another -o, or replace it with --force")

    def write(self, report: Report) -> list[Path]:
        """Write every file, or none.

        The record goes into place first, and lists the old files as well as the new, so that a run
        killed among the renames leaves nothing that its rerun would take for the user's.
        """
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with ExitStack() as stack:
                drafts, own = {}, dict(self._own)
                for suffix, path in self.files.items():
                    drafts[path] = stack.enter_context(draft(path))
                    report.writers[suffix](drafts[path])
                    old = [sha256(path)] if self._is_own(path) else []
                    own[path.name] = list(dict.fromkeys([sha256(drafts[path]), *old]))
                written = {
                    "input": str(self._source.resolve()),
                    "input_sha256": sha256(self._source),
                    "files": own,
                }
                with replacing(self.record) as scratch:
                    write_record(scratch, {**report.record, "written": written})
                for path, scratch in drafts.items():
                    scratch.replace(path)
        except OSError as error:
            raise OutputError(f"cannot write to {self._folder}: {reason(error)}") from None
        return [*self.files.values(), self.record]

    def _earlier(self) -> dict[str, Any] | None:
        """What the record in the folder says was written, if it is one of gpseg's."""
        try:
            written = json.loads(self.record.read_bytes())["written"]
            return {key: written[key] for key in ("input", "input_sha256", "files")}
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def _is_same_input(self, earlier: dict[str, Any]) -> bool:
        """True for the same path, edited or not, and for the same content moved elsewhere."""
        if earlier["input"] == str(self._source.resolve()):
            return True
        return self._source.is_file() and earlier["input_sha256"] == sha256(self._source)

    def _is_own(self, path: Path) -> bool:
        return path.name in self._own and path.is_file() and sha256(path) in self._own[path.name]


def write_record(path: Path, record: dict[str, Any]) -> None:
    path.write_text(json.dumps(record, allow_nan=False, separators=(",", ":")) + "\n", "utf-8")
