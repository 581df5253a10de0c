"""A transcription as the versioned JSON result."""

from dataclasses import asdict
from typing import Any

from gpseg.notes import Transcription

FORMAT_VERSION = 1


def to_record(transcription: Transcription) -> dict[str, Any]:
    """The content of a result file."""
    return {"format": "gpseg-transcription", "format_version": FORMAT_VERSION} | asdict(
        transcription
    )
