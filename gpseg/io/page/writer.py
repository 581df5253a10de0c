"""A transcription as one web page that holds its own script, sound, spectrogram and score.

page.html is the frame, style/ holds its style sheets, and its script starts at script/main.js.
"""

import html
import json
import operator
import re
import shutil
import tempfile
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path
from typing import Any

from gpseg.base import progress
from gpseg.base.forks import fork_map
from gpseg.io.page.linking import link
from gpseg.io.page.sound import Sound, write_sound

_STYLES = ("theme.css", "editor.css", "editing.css", "layout.css", "practice.css", "small.css")


def write_page(
    path: Path, title: str, describe: Callable[[], dict[str, Any]], sound: Sound
) -> None:
    """Write the page. If its ``sound`` has no tracks, it plays the notes alone.

    Args:
        describe: Gives all else that the script is told, as plain data. It runs on another core
            while the sound is made and encoded.
    """
    quietly = progress.listening(lambda *_: None)(describe)  # the sound's progress stands for both
    with tempfile.TemporaryFile() as elements:
        jobs = [lambda: {"sound": write_sound(elements, sound)}, quietly]
        of_sound, of_music = fork_map(operator.call, jobs)
        head, tail = _around_sound(title, of_music | of_sound)
        elements.seek(0)
        with path.open("wb") as page:
            page.write(head.encode())
            shutil.copyfileobj(elements, page)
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
