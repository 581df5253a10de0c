"""What the page's script is told about a transcription. script/model/piece.js reads it."""

import base64
import hashlib
import io
import json
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from gpseg.base.text import note_name
from gpseg.dsp.sound import Signal
from gpseg.io.plots.backdrop import BLACK, pitch_spectrogram
from gpseg.music.bars import Beats
from gpseg.music.notes import COLUMNS, CONTOUR_HOP_S, DEFAULT_VELOCITY, TRANSIENT_COLUMNS, Note
from gpseg.music.tonality import Tonality, name_of_fifths
from gpseg.music.transcription import Transcription

_COLUMNS_PER_S = 60
_MOST_COLUMNS = 60_000
_TILE_COLUMNS = 2_000
_BELOW, _ABOVE = 12, 19  # semitones of spectrogram: a missed bass note, and the third partial
_ROOM_S = 2.0  # after the last note, where no recording sets the end
_SHARP_NAMES = [note_name(60 + step).removesuffix("4") for step in range(12)]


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
    rows = {"notes": list(map(_row, notes)), "doubtful": list(map(_row, doubtful))}
    facts = [beats and str(beats), transcription.key, f"A = {transcription.tuning_hz:.1f} Hz"]
    return {
        # Stored edits name notes by their place in these lists, so they are kept under this hash.
        "id": hashlib.sha256(json.dumps([source.sha256, rows]).encode()).hexdigest()[:32],
        **rows,
        "facts": list(filter(None, facts)),
        "start": start_s,
        "end": end_s,
        "tuning": transcription.tuning_hz,
        "names": _names(transcription.key),
        "beats": _beats(beats or Beats()),
        "lowest": lowest,
        "highest": highest,
        "tiles": [] if signal is None else list(_tiles(signal, transcription, lowest, highest)),
        "contourHop": CONTOUR_HOP_S,
        "defaultVelocity": DEFAULT_VELOCITY,
        "csv": {"columns": COLUMNS, "transientColumns": TRANSIENT_COLUMNS, "names": _SHARP_NAMES},
    }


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


def _names(key: str | None) -> list[str]:
    """The names of the pitch classes from C: those nearest the key in fifths, or else sharps."""
    if key is None:
        return _SHARP_NAMES
    # From three fifths below the major tonic, but never so far as Cb or E#.
    flattest = min(max(Tonality.parse(key).sharps - 3, -6), -1)
    run = sorted(range(flattest, flattest + 12), key=lambda fifths: 7 * fifths % 12)
    return [name_of_fifths(fifths) for fifths in run]


def _beats(beats: Beats) -> list[tuple[float, int]]:
    """Each beat's time, and the number of the bar that it begins, or 0."""
    rows = zip(beats.times_s, beats.positions, beats.bars, strict=True)
    return [(round(time_s, 3), bar if position == 1 else 0) for time_s, position, bar in rows]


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
