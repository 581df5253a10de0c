"""Draws docs/img/score.png: the bundled guitar clip as ``-f sheet`` engraves it.

It needs Chromium.
"""

import subprocess
import tempfile
from pathlib import Path

import gpseg
from gpseg.commands.writing.arrangement import Arrangement
from gpseg.io.score.engraving import Engraver
from gpseg.io.score.musicxml import to_musicxml

ROOT = Path(__file__).parents[2]
DOWNBEAT_S = 1.85  # the Chaconne begins on a second beat, which gpseg takes for a first

if __name__ == "__main__":
    found = gpseg.segment_poly(ROOT / "data/segovia.flac", config="guitar", downbeat=DOWNBEAT_S)
    music = Arrangement.of(found)
    rows = Engraver(to_musicxml(music.score, "")).systems(width_staves=25)
    drawing = rows.shared + rows.drawings[0]
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "score.html")
        page.write_text(f'<meta charset="utf-8"><body style="margin:0">{drawing}', "utf-8")
        flags = "--headless", "--no-sandbox", "--hide-scrollbars", "--window-size=1400,440"
        picture = f"--screenshot={ROOT / 'docs/img/score.png'}"
        subprocess.run(
            ["chromium", *flags, picture, page.as_uri()], check=True, capture_output=True
        )
