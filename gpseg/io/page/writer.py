"""A transcription as one web page that holds its own sound and spectrogram. See page.html."""

import base64
import html
import io
import json
import math
import tempfile
from collections.abc import Iterable, Iterator
from importlib.resources import files
from pathlib import Path

import numpy as np

from gpseg.dsp.pitch import hz_to_midi
from gpseg.io.audio.wav import write_mp3
from gpseg.io.plots.backdrop import BLACK, pitch_spectrogram
from gpseg.io.plots.piano_roll import pitch_range
from gpseg.notes import CONTOUR_HOP_S, Transcription
from gpseg.sound import Samples, Signal
from gpseg.spelling import counted

RATE = 24_000
MOST_HOURS = 2

_COLUMNS_PER_S = 60
_MOST_COLUMNS = 60_000
_TILE_COLUMNS = 2_000
_SOUND_CHUNK_BYTES = 3 << 18  # whole groups of base64


def write_page(
    path: Path, transcription: Transcription, signal: Signal, stereo: Iterable[Samples], title: str
) -> None:
    """``signal`` is the excerpt that was transcribed, and ``stereo`` its comparison at `RATE`."""
    source, count = transcription.source, len(transcription.notes)
    lowest, highest = pitch_range(transcription.notes)
    data = {
        "summary": f"{counted(count, 'note')} · A = {transcription.tuning_hz:.1f} Hz",
        "start": source.start_s,
        "end": source.end_s,
        "lowest": lowest,
        "highest": highest,
        "contourHop": CONTOUR_HOP_S,
        "tiles": list(_tiles(signal, source.end_s - source.start_s, lowest, highest)),
        "notes": [
            {
                "onset": round(note.onset_s, 3),
                "offset": round(note.offset_s, 3),
                "pitch": round(float(hz_to_midi(note.frequency_hz)), 3),
                "name": note.name,
                "velocity": note.velocity,
                "contour": [round(cents) for cents in note.contour_cents],
            }
            for note in transcription.notes
        ],
    }
    template = files("gpseg.io.page").joinpath("page.html").read_text("utf-8")
    head, tail = template.replace("{{data}}", json.dumps(data)).split("{{sound}}")
    with tempfile.TemporaryDirectory() as folder, path.open("wb") as page:
        sound_path = Path(folder, "sound.mp3")
        write_mp3(sound_path, stereo, RATE, 2)
        # The title goes in last, so that nothing in it is taken for a placeholder.
        page.write(head.replace("{{title}}", html.escape(title)).encode())
        with sound_path.open("rb") as sound:
            while chunk := sound.read(_SOUND_CHUNK_BYTES):
                page.write(base64.b64encode(chunk) + b"\n")
        page.write(tail.encode())


def _tiles(
    signal: Signal, length_s: float, lowest: int, highest: int
) -> Iterator[tuple[float, float, str]]:
    """The spectrogram as pictures, each with the shares of the time at which it starts and ends."""
    from matplotlib.image import imsave

    columns = min(math.ceil(length_s * _COLUMNS_PER_S), _MOST_COLUMNS)
    shades = pitch_spectrogram(signal, np.linspace(0, length_s, columns + 1), lowest, highest)
    for first in range(0, columns, _TILE_COLUMNS):
        tile, jpeg = shades[:, first : first + _TILE_COLUMNS], io.BytesIO()
        imsave(jpeg, tile, vmin=0, vmax=BLACK, cmap="Greys", origin="lower", format="jpeg")
        address = f"data:image/jpeg;base64,{base64.b64encode(jpeg.getvalue()).decode()}"
        yield first / columns, (first + tile.shape[1]) / columns, address
