"""A transcription as one web page that holds its own script, sound and spectrogram.

page.html is the frame, style/ holds its style sheets, and its script starts at script/main.js.
"""

import base64
import html
import json
import math
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from gpseg.dsp.sound import Samples, Signal
from gpseg.io.audio.wav import write_mp3
from gpseg.io.page.contents import contents
from gpseg.io.page.linking import link
from gpseg.music.notes import Note
from gpseg.music.transcription import Transcription

RATE = 24_000
MOST_HOURS = 2  # of sound

_STYLES = ("theme.css", "editor.css", "layout.css", "small.css")
_SOUND_CHUNK_BYTES = 3 << 18  # whole groups of base64


@dataclass(frozen=True)
class Sound:
    """The excerpt that was transcribed, and the blocks of its stereo comparison at `RATE`."""

    signal: Signal
    stereo: Iterable[Samples]


def write_page(
    path: Path,
    transcription: Transcription,
    title: str,
    *,
    sound: Sound | None,
    doubtful: Sequence[Note],
    program: int,
    tempo_bpm: float,
) -> None:
    """Write the page. With no ``sound`` it has no spectrogram, and plays the notes alone.

    Args:
        doubtful: Candidates that the confidence slider can bring in, timed as the notes are.
        program: The General MIDI instrument, from 1, of the MIDI file that the page writes.
        tempo_bpm: That file's tempo.
    """
    data = contents(transcription, doubtful, sound.signal if sound else None)
    data |= {"hasSound": sound is not None, "midi": {"program": program, "bpm": tempo_bpm}}
    with tempfile.TemporaryDirectory() as folder, path.open("wb") as page:
        mp3_path = Path(folder, "sound.mp3")
        if sound:
            data["rms"] = _encode(mp3_path, sound.stereo)
        head, tail = _around_sound(title, data)
        page.write(head.encode())
        if sound:
            page.writelines(_sound_elements(mp3_path))
        page.write(tail.encode())


def _around_sound(title: str, data: dict[str, Any]) -> tuple[str, str]:
    """The page's text before and after its sound, which comes last so that the rest shows first."""
    folder = files("gpseg.io.page")
    parts = {
        "title": html.escape(title),
        "style": "\n".join((folder / "style" / name).read_text("utf-8") for name in _STYLES),
        "editor": (folder / "editor.html").read_text("utf-8"),
        "data": json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        "script": link(folder / "script", "main.js"),
    }
    head, tail = (folder / "page.html").read_text("utf-8").split("{{sound}}")
    # In one pass, so that nothing in a title is taken for a placeholder.
    return re.sub(r"\{\{(\w+)\}\}", lambda found: parts[found[1]], head), tail


def _encode(path: Path, stereo: Iterable[Samples]) -> float:
    """Write the sound as MP3, and give the root mean square of its left side."""
    energy, count = 0.0, 0

    def measured() -> Iterator[Samples]:
        nonlocal energy, count
        for block in stereo:
            energy += float(np.square(block[:, 0]).sum())
            count += len(block)
            yield block

    write_mp3(path, measured(), RATE, 2)
    return math.sqrt(energy / max(count, 1))


def _sound_elements(path: Path) -> Iterator[bytes]:
    with path.open("rb") as mp3:
        while chunk := mp3.read(_SOUND_CHUNK_BYTES):
            yield b'<script type="text/plain" class="sound">%s</script>\n' % base64.b64encode(chunk)
