"""What the page's script is told about a transcription. script/model/piece.js reads it."""

import base64
import hashlib
import io
import json
import math
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gpseg.dsp.sound import Signal
from gpseg.io.notes.result import to_record
from gpseg.io.plots.backdrop import BLACK, pitch_spectrogram
from gpseg.music.bars import Beats, metres_in_force
from gpseg.music.chords import NO_CHORD, QUALITIES, Chord
from gpseg.music.drums import KIT_KEYS
from gpseg.music.notes import COLUMNS, CONTOUR_HOP_S, DEFAULT_VELOCITY, TRANSIENT_COLUMNS, Note
from gpseg.music.parts import DRUMS, OTHER, Part
from gpseg.music.transcription import Transcription

_COLUMNS_PER_S = 60
_MOST_COLUMNS = 60_000
_TILE_COLUMNS = 2_000
_BELOW, _ABOVE = 12, 19  # semitones of spectrogram: a missed bass note, and the third partial
_QUICK_DEFLATE = 3  # zlib's level
_ROOM_S = 2.0  # after the last note, where no recording sets the end


def contents(
    transcription: Transcription, doubtful: Sequence[Note], signal: Signal | None
) -> dict[str, Any]:
    """The notes, beats and spectrogram as plain data. ``signal`` is the excerpt, if it is known."""
    source, beats, notes = transcription.source, transcription.beats, transcription.notes
    start_s, end_s = source.start_s, source.end_s
    if signal is None:
        start_s = min([start_s, *(note.onset_s for note in notes)])
        end_s = max([end_s, start_s + _ROOM_S, *(note.offset_s + _ROOM_S for note in notes)])
    pitches = [note.pitch_midi for note in (*notes, *doubtful)] or [48, 72]
    lowest, highest = max(min(pitches) - _BELOW, 0), min(max(pitches) + _ABOVE, 127)
    doubtful = _in_parts(doubtful, transcription)
    rows = _editable(transcription, doubtful)
    return {
        # Stored edits name items by their place in these lists, so they are kept under this hash.
        "id": hashlib.sha256(json.dumps([source.sha256, rows]).encode()).hexdigest()[:32],
        **rows,
        "result": _packed(replace(transcription, notes=(*notes, *doubtful))),
        "rhythm": beats and str(beats),
        "swing": (beats or Beats()).swing,
        "drumKeys": {drum: keys[0] for drum, keys in KIT_KEYS.items()},
        "start": start_s,
        "end": end_s,
        "tuning": transcription.tuning_hz,
        "key": transcription.key,
        "qualities": QUALITIES,
        "lowest": lowest,
        "highest": highest,
        "tiles": [] if signal is None else list(_tiles(signal, transcription, lowest, highest)),
        "contourHop": CONTOUR_HOP_S,
        "defaultVelocity": DEFAULT_VELOCITY,
        "csv": {"columns": COLUMNS, "transientColumns": TRANSIENT_COLUMNS},
    }


def _packed(music: Transcription) -> str:
    """The whole JSON result, deflated and in base64. The script unpacks it only to download it."""
    text = json.dumps(to_record(music), allow_nan=False, separators=(",", ":"))
    return base64.b64encode(zlib.compress(text.encode(), _QUICK_DEFLATE)).decode()


def _in_parts(doubtful: Sequence[Note], music: Transcription) -> list[Note]:
    """Doubtful notes, each in one of the music's parts: in a band, the accompaniment by default."""
    names = [part.name for part in _parts(music) if not part.is_drums]
    usual = OTHER if OTHER in names else names[0]
    return [note if note.part in names else replace(note, part=usual) for note in doubtful]


def _editable(music: Transcription, doubtful: Sequence[Note]) -> dict[str, Any]:
    """The parts, and the rows of all that the page edits. Rows name a part by its index."""
    parts, beats, start_s = _parts(music), music.beats or Beats(), music.source.start_s
    place = {(part.name, part.is_drums): number for number, part in enumerate(parts)}

    def rows(notes: Sequence[Note]) -> list[list[Any]]:
        return [[*_row(note), place[note.part, False]] for note in notes]

    metres = metres_in_force(music.markings, beats)
    keys = music.markings.keys or ([(start_s, music.key)] if music.key else [])
    return {
        "parts": [_part_fields(part) for part in parts],
        "notes": rows(music.notes),
        "doubtful": rows(doubtful),
        "hits": [
            (round(hit.time_s, 4), hit.drum, hit.velocity, hit.key, place[hit.part, True])
            for hit in music.hits
        ],
        "chords": _changes(music.chords, start_s, music.source.end_s),
        "beats": [(t, n == 1) for t, n in zip(beats.times_s, beats.positions, strict=True)],
        "metres": [(time_s, str(metre)) for time_s, metre in metres or [(start_s, beats.metre)]],
        "keys": [(time_s, str(key)) for time_s, key in keys],
    }


def _parts(music: Transcription) -> list[Part]:
    """The parts that are listed or played: one pitched part or more, and then the drums."""
    played = [Part(name) for name in dict.fromkeys(note.part for note in music)]
    played += [Part(name, is_drums=True) for name in dict.fromkeys(h.part for h in music.hits)]
    parts: dict[tuple[str, bool], Part] = {}
    for part in (*music.parts, *played):
        parts.setdefault((part.name, part.is_drums), part)
    pitched = [part for part in parts.values() if not part.is_drums] or [Part()]
    return [*pitched, *(part for part in parts.values() if part.is_drums)]


def _part_fields(part: Part) -> dict[str, Any]:
    return {
        "name": part.name,
        "label": part.name or (DRUMS if part.is_drums else "notes"),
        "isDrums": part.is_drums,
        "program": part.program,
        "strings": part.strings,
        "capo": part.capo,
    }


def _changes(chords: Sequence[Chord], start_s: float, end_s: float) -> list[tuple[float, str]]:
    """Each time at which the chord changes, and the label from then on."""
    labels = {start_s: NO_CHORD}
    for chord in chords:
        labels |= {chord.start_s: chord.label, chord.end_s: NO_CHORD}
    return sorted((t, label) for t, label in labels.items() if t < end_s or label != NO_CHORD)


def _row(note: Note) -> list[Any]:
    """A note, rounded as in the CSV file so that the page can write the same digits."""
    onset_s = round(note.onset_s, 4)
    transient_s = note.transient_s and round(round(note.onset_s + note.transient_s, 4) - onset_s, 4)
    return [
        onset_s,
        round(max(note.offset_s, onset_s + 1e-4), 4),
        int(note.pitch_midi),
        round(float(note.frequency_hz), 2),
        int(note.velocity),
        round(float(note.confidence), 3),
        transient_s,
        [round(cents) for cents in note.contour_cents],
    ]


def _tiles(
    signal: Signal, transcription: Transcription, lowest: int, highest: int
) -> Iterator[tuple[float, float, str]]:
    """The spectrogram in tiles: the start and end of each in seconds, and its JPEG as a URL.

    Its rows follow the recording's own tuning, so that a note in tune lies on its key's row.
    """
    from matplotlib.image import imsave

    start_s = transcription.source.start_s
    length_s = transcription.source.end_s - start_s
    columns = min(math.ceil(length_s * _COLUMNS_PER_S), _MOST_COLUMNS)
    times_s = np.linspace(0, length_s, columns + 1)
    shades = pitch_spectrogram(signal, times_s, lowest, highest, transcription.tuning_hz)
    for first in range(0, columns, _TILE_COLUMNS):
        tile, jpeg = shades[:, first : first + _TILE_COLUMNS], io.BytesIO()
        imsave(jpeg, tile, vmin=0, vmax=BLACK, cmap="Greys", origin="lower", format="jpeg")
        address = f"data:image/jpeg;base64,{base64.b64encode(jpeg.getvalue()).decode()}"
        yield start_s + times_s[first], start_s + times_s[first + tile.shape[1]], address
