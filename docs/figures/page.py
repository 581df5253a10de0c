"""Draws docs/img/page.png: the bundled guitar clip's page, on a desktop and on a phone.

It needs Chromium.
"""

import io
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from PIL import Image
from playwright.sync_api import Browser, sync_playwright

ROOT = Path(__file__).parents[2]
DOWNBEAT_S = 1.85  # the Chaconne begins on a second beat, which gpseg takes for a first
HEIGHT, GAP = 680, 24
DESKTOP = {"viewport": {"width": 1120, "height": HEIGHT}}
PHONE = {"viewport": {"width": 375, "height": HEIGHT}, "has_touch": True, "color_scheme": "dark"}


def screenshot(browser: Browser, path: Path, device: dict[str, Any]) -> Image.Image:
    """The page with doubtful notes brought in, a passage looped, and one note lengthened."""
    page = browser.new_page(**device)
    page.goto(path.as_uri(), wait_until="networkidle")
    page.get_by_label("Least confidence").fill("20")
    for time_s, key in (1.85, "["), (4.25, "]"), (1.8, "ArrowRight"):
        page.get_by_label("Position").fill(str(time_s))
        page.get_by_role("application").press(key)
    page.keyboard.press("Alt+ArrowRight")
    page.get_by_label("Position").fill("3")
    page.get_by_label("Speed").select_option("70%")
    page.get_by_label("Position").blur()
    return Image.open(io.BytesIO(page.screenshot()))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        options = "-c", "guitar", "--downbeat", str(DOWNBEAT_S), "-f", "html", "-o", folder
        command = sys.executable, "-m", "gpseg", "segment-poly", ROOT / "data/segovia.flac"
        subprocess.run([*command, *options], check=True)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        wide, narrow = (
            screenshot(browser, Path(folder, "segovia.html"), device) for device in (DESKTOP, PHONE)
        )
    both = Image.new("RGB", (wide.width + GAP + narrow.width, HEIGHT), "white")
    both.paste(wide)
    both.paste(narrow, (wide.width + GAP, 0))
    both.save(ROOT / "docs/img/page.png", optimize=True)
