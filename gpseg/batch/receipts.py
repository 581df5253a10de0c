"""The receipt at the end of a record such as ``song.json``: what was written, and from what."""

import hashlib
import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from gpseg.batch.drafts import Recap

_KEY = b',"written":'
_START = _KEY + b'{"input":'
_RECAP = "account"  # its key in stored files


@dataclass(frozen=True)
class Receipt:
    """What gpseg wrote for one input.

    Attributes:
        input: The input's full path. A pipe has none.
        files: The hashes under which each file beside the record is gpseg's own, newest first.
        task: The `fingerprint` of the task.
        recap: What the run had to tell, to be told again when the input is skipped.
        is_intact: Whether the rest of the record is as it was written.
    """

    input: str | None
    input_sha256: str
    files: dict[str, list[str]]
    task: str
    recap: Recap
    is_intact: bool = True


def add_receipt(record: Path, receipt: Receipt) -> None:
    """Make the receipt the last key of a drafted record."""
    content = asdict(receipt)
    del content["is_intact"]
    content[_RECAP] = content.pop("recap")
    with record.open("r+b") as file:
        file.truncate(record.stat().st_size - len(b"}\n"))
        content["record_sha256"] = hashlib.file_digest(file, "sha256").hexdigest()
        file.write(_KEY + json.dumps(content, separators=(",", ":")).encode() + b"}\n")


def read_receipt(record: Path) -> Receipt | None:
    """The receipt, if the file is a record of gpseg's. Keys of later versions are passed over."""
    try:
        data = record.read_bytes() if record.is_file() else b""
        body, start, rest = data.rpartition(_START)
        if start:  # the receipt alone is parsed, since a record can be long
            content = json.JSONDecoder().raw_decode((start + rest)[len(_KEY) :].decode())[0]
        else:  # the record may have been reformatted
            content = json.loads(data if b'"written"' in data else b"")["written"]
        recap = content[_RECAP]
        receipt = Receipt(
            content["input"],
            content["input_sha256"],
            {name: list(hashes) for name, hashes in content["files"].items()},
            content["task"],
            Recap(
                str(recap["summary"]),
                dict(recap["facts"]),
                *(list(map(str, recap[key])) for key in ("computed", "reused", "warnings")),
            ),
        )
        is_intact = content["record_sha256"] == hashlib.sha256(body).hexdigest()
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None
    return replace(receipt, is_intact=is_intact and data.endswith(b"}\n"))
