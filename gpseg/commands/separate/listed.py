"""Parts whose notes the user lists: in a table, a MIDI file, or a folder of those."""

import os
import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean

import numpy as np

from gpseg.base.errors import GpsegWarning, InputError
from gpseg.commands.evaluate import Notes, load_notes
from gpseg.commands.separate.names import part_names
from gpseg.commands.writing.options import plain_name
from gpseg.commands.writing.transposition import as_recorded
from gpseg.io.notes.reader import read_music, warn_if_only_drums
from gpseg.music.notes import Note
from gpseg.music.transcription import Transcription

MOST_PARTS = 64
MOST_AT_ONCE = 256  # notes that sound together; the fit's memory grows with them

_LEAST_S = 0.5  # with its release, even the shortest note takes up about so long


@dataclass(frozen=True)
class Listed:
    """Notes in named parts, from the highest part down.

    Attributes:
        labels: The parts' names as the user gave them.
        parts: The notes of each part.
        warnings: What reading the notes warned of, to be told when they are used.
    """

    labels: tuple[str, ...]
    parts: tuple[tuple[Note, ...], ...]
    warnings: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        """The labels, made fit for the names of files."""
        return part_names(self.labels)

    @classmethod
    def of(cls, notes: Notes | Mapping[str, Notes]) -> "Listed":
        """From a file, from the notes of one part, or from each part's notes by its name."""
        where = str(notes) if isinstance(notes, str | os.PathLike) else "the notes"
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", GpsegWarning)
            parts = {label: part for label, part in _by_label(notes).items() if part}
        _check_size(where, parts)
        labels = sorted(parts, key=lambda name: (-fmean(n.pitch_midi for n in parts[name]), name))
        bare = (tuple(replace(note, timbre=None) for note in parts[label]) for label in labels)
        messages = (str(warning.message) for warning in caught if warning.category is GpsegWarning)
        return cls(tuple(labels), tuple(bare), tuple(messages))


def _by_label(notes: Notes | Mapping[str, Notes]) -> Mapping[str, Sequence[Note]]:
    """The notes of each part. Those with no part have the empty label."""
    if isinstance(notes, Transcription):
        notes = as_recorded(notes)
    if isinstance(notes, Mapping):
        return {str(label): load_notes(part) for label, part in notes.items()}
    if not isinstance(notes, str | os.PathLike):
        return {"": load_notes(notes)}
    music = as_recorded(read_music(Path(notes)))
    warn_if_only_drums(music, str(notes))
    named = any(note.part for note in music)
    lone = "" if named or not music.parts else music.parts[0].name
    parts = defaultdict(list)
    spellings: dict[str, str] = {}  # "Viola" and "viola" are one part, spelt as it first was
    for note in music:
        label = note.part or lone
        parts[spellings.setdefault(plain_name(label), label)].append(note)
    return parts


def _check_size(where: str, parts: Mapping[str, Sequence[Note]]) -> None:
    if not parts:
        raise InputError(f"{where}: there are no notes, and so no parts")
    if len(parts) > MOST_PARTS:
        raise InputError(f"{where}: {len(parts)} parts; the limit is {MOST_PARTS}")
    spans_s = [
        (n.onset_s, max(n.offset_s, n.onset_s + _LEAST_S)) for p in parts.values() for n in p
    ]
    onsets_s, offsets_s = np.sort(spans_s, axis=0).T
    sounding = np.arange(1, len(onsets_s) + 1) - np.searchsorted(offsets_s, onsets_s, side="right")
    if sounding.max() > MOST_AT_ONCE:
        crowd = f"{sounding.max()} notes at once, at {onsets_s[sounding.argmax()]:g} s"
        raise InputError(f"{where}: {crowd}; the limit is {MOST_AT_ONCE}")
