"""The output rules: a rerun replaces gpseg's own files for the same input, and nothing else.

The receipt in the record says which input it belongs to and holds the hash of each file written
with it. A file that it does not list, or that has been edited since, is the user's.
"""

import os
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from gpseg.base.errors import InputError, OutputError
from gpseg.batch.drafts import Order, Recap
from gpseg.batch.receipts import Receipt, add_receipt, read_receipt
from gpseg.io.files import locked, sha256, stamp


class Destination:
    """The place of one input's finished files, which is the parent of the order's drafts folder."""

    def __init__(self, order: Order, fingerprint: str, force: bool) -> None:
        self._order = order
        self._fingerprint = fingerprint
        self._force = force
        self._stamp = stamp(order.source)
        self._folder = order.folder.parent
        self._record = self._folder / f"{order.stem}{order.task.record_suffix}"
        self._files = [self._folder / f"{order.stem}{suffix}" for suffix in order.task.suffixes]

    @property
    def paths(self) -> list[Path]:
        """The files, with the record last."""
        return [*self._files, self._record]

    def claim(self) -> Recap | None:
        """Raise OutputError if anything but this input's earlier results is in the way.

        Returns the earlier run's recap if it left just what this one would write.
        """
        with locked(self._folder):
            receipt, own = self._survey()
        is_finished = (
            receipt is not None
            and not self._force
            and (receipt.task, receipt.input) == (self._fingerprint, self._order.home)
            and all(
                path in own and own[path] == receipt.files[path.name][0] for path in self._files
            )
            and receipt.input_sha256 == self._input_sha256
        )
        return receipt.recap if receipt and is_finished else None

    def commit(self, recap: Recap) -> None:
        """Move the drafts into place, unless something has come in the way since the claim.

        The record goes first, and lists the old files as well as the new, so that a run killed
        among the renames leaves nothing that its rerun would take for the user's, or for finished.
        """
        order = self._order
        input_sha256 = self._input_sha256
        if stamp(order.source) != self._stamp:
            raise InputError(f"{order.name}: the file changed while it was being read")
        new = {path: sha256(order.folder / path.name) for path in self._files}
        # Kept as if all was reused, so that the record does not vary with the state of the cache.
        kept = replace(recap, computed=[], reused=sorted({*recap.computed, *recap.reused}))
        with locked(self._folder):
            earlier, own = self._survey()
            files = dict(earlier.files) if earlier else {}
            for path, digest in new.items():
                files[path.name] = list(dict.fromkeys([digest, own.get(path, digest)]))
            receipt = Receipt(order.home, input_sha256, files, self._fingerprint, kept)
            add_receipt(order.folder / self._record.name, receipt)
            for path in (self._record, *self._files):
                (order.folder / path.name).replace(path)

    @cached_property
    def _input_sha256(self) -> str:
        return sha256(self._order.source)

    def _survey(self) -> tuple[Receipt | None, dict[Path, str]]:
        """This input's earlier receipt, and the hash of each file to replace that is gpseg's."""
        found = read_receipt(self._record)
        receipt = found if found and self._is_same_input(found) else None
        own = {}
        for path in filter(os.path.lexists, self.paths):
            if path.is_dir():
                raise OutputError(f"{path} is a folder; move it, or choose another -o")
            hashes = receipt.files.get(path.name, []) if receipt else []
            if hashes and path.is_file() and (digest := sha256(path)) in hashes:
                own[path] = digest
            elif not (self._force or (path == self._record and receipt and receipt.is_intact)):
                cause = self._why_not_own(path, found, is_same_input=receipt is not None)
                raise OutputError(
                    f"{path} {cause}; choose another -o or --name, or replace it with --force"
                )
        return receipt, own

    def _why_not_own(self, path: Path, found: Receipt | None, is_same_input: bool) -> str:
        """Why a file in the way may not be replaced, given the receipt that is ``found`` there."""
        if not found or path.name not in (self._record.name, *found.files):
            return "is not a file that gpseg wrote for this input"
        if is_same_input:
            return "has been changed since gpseg wrote it"
        return f"holds the results of {found.input or 'another pipe'}"

    def _is_same_input(self, receipt: Receipt) -> bool:
        """True for the same path, edited or not, and for the same content from anywhere."""
        is_same_path = receipt.input is not None and receipt.input == self._order.home
        return is_same_path or receipt.input_sha256 == self._input_sha256
