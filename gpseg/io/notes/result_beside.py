"""The result that a table of notes was written from, which holds all that a table cannot."""

import os
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from gpseg.base.errors import InputError
from gpseg.base.text import in_words
from gpseg.io.notes.result import load_result
from gpseg.music.notes import Note
from gpseg.music.parts import Part
from gpseg.music.transcription import Transcription

_SAME_TIME_S = 0.0051  # a spreadsheet may save times with two decimals
# A value of a table that is this near to its result's has been rounded, and not edited.
_ROUNDING = {"onset_s": 1e-4, "offset_s": 1e-4, "frequency_hz": 0.01, "confidence": 0.001}


def with_its_result(
    table: Path, notes: Sequence[Note], folders: Sequence[Path]
) -> tuple[Transcription | None, str]:
    """A table's notes in the record of its result, if it has one, and a line for the summary.

    Its result is a file in one of the folders, with which the table's name begins, and with which
    it shares at least half of the notes of whichever has fewer.
    """
    remark = ""
    for path in _namesakes(table, folders):
        try:
            result = load_result(path)
        except InputError:
            remark = remark or f"{path} is not a result that can be read, and was not used"
            continue
        twins = _twins(notes, result.notes)
        shared = sum(
            twin is not None and twin.pitch_midi == note.pitch_midi
            for note, twin in zip(notes, twins, strict=True)
        )
        if 2 * shared >= max(min(len(notes), len(result)), bool(notes or result.notes)):
            return _merged(result, notes, twins), f"kept the {_listed(result)} of {path}"
        remark = remark or f"{path} is of other notes, and was not used"
    return None, remark


def _namesakes(table: Path, folders: Sequence[Path]) -> Iterator[Path]:
    """For ``song.edited (1).csv``, such files as ``song.edited.json`` and then ``song.json``."""
    ends = [found.start() for found in re.finditer(r"(?<=.)[\W_]", table.name)]
    paths = (folder / f"{table.name[:end]}.json" for folder in folders for end in reversed(ends))
    return filter(os.path.isfile, paths)


def _twins(notes: Sequence[Note], stored: Sequence[Note]) -> list[Note | None]:
    """For each note, the stored one that begins with it and has its pitch, or else its end."""
    by_pitch = sorted(stored, key=lambda note: (note.pitch_midi, note.onset_s))
    pitch_keys = [(note.pitch_midi, note.onset_s) for note in by_pitch]
    by_times = {(round(note.onset_s, 4), round(note.offset_s, 4)): note for note in stored}

    def twin(note: Note) -> Note | None:
        first = bisect_left(pitch_keys, (note.pitch_midi, note.onset_s - _SAME_TIME_S))
        stop = bisect_right(pitch_keys, (note.pitch_midi, note.onset_s + _SAME_TIME_S))
        unisons = by_pitch[first : min(stop, first + 16)]
        return min(
            unisons,
            key=lambda old: (old.part != note.part, abs(old.offset_s - note.offset_s)),
            default=by_times.get((round(note.onset_s, 4), round(note.offset_s, 4))),
        )

    return list(map(twin, notes))


def _merged(
    result: Transcription, notes: Sequence[Note], twins: Sequence[Note | None]
) -> Transcription:
    """The result with those notes. A part that is left with none goes, and a new name is a part."""
    merged = [_restored(n, twin) if twin else n for n, twin in zip(notes, twins, strict=True)]
    listed = {part.name: part for part in result.parts if not part.is_drums}
    played = dict.fromkeys(note.part for note in merged)
    parts = [part for name, part in listed.items() if name in played]
    parts += (Part(name) for name in played if name and name not in listed)
    parts += (part for part in result.parts if part.is_drums)
    merged.sort(key=lambda note: note.onset_s)
    return replace(result, notes=tuple(merged), parts=tuple(parts))


def _restored(note: Note, twin: Note) -> Note:
    """A table's note, with what its twin knows and the table has rounded or has no column for."""
    edits = {
        name: getattr(note, name)
        for name, slack in _ROUNDING.items()
        if abs(getattr(note, name) - getattr(twin, name)) > slack
    }
    is_same_part = note.part in ("", " ".join(twin.part.split()))
    return replace(
        twin,
        **edits,
        pitch_midi=note.pitch_midi,
        velocity=note.velocity,
        part=twin.part if is_same_part else note.part,
        contour_cents=twin.contour_cents if note.pitch_midi == twin.pitch_midi else (),
        pedalled_s=0.0 if "offset_s" in edits else twin.pedalled_s,
    )


def _listed(result: Transcription) -> str:
    """What a result adds to a table, in words."""
    held = {"bars": result.beats, "key": result.key, "chords": result.chords, "drums": result.hits}
    names = [name for name, value in held.items() if value]
    return in_words([*names, "parts" if len(result.parts) > 1 else "instrument"])
