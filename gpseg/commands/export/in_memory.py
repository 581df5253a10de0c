"""What a `Transcription`'s methods call: its files, as objects in memory."""

import warnings
from typing import Any

import mido

from gpseg.commands.segment.formats import save
from gpseg.errors import GpsegWarning
from gpseg.io.files import temporary_folder
from gpseg.notes import Transcription

__all__ = ["as_midi", "as_png", "save"]


def as_midi(transcription: Transcription, **options: Any) -> mido.MidiFile:
    """The MIDI file that `save` would write with these options."""
    with temporary_folder() as folder:
        save(transcription, folder / "notes.mid", **options)
        with (folder / "notes.mid").open("rb") as file:
            return mido.MidiFile(file=file, charset="utf-8")


def as_png(transcription: Transcription) -> bytes:
    """The picture. It says nothing if the recording is gone, since no one asked for that."""
    with temporary_folder() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", GpsegWarning)
        save(transcription, folder / "notes.png")
        return (folder / "notes.png").read_bytes()
