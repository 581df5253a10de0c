"""Draws docs/img/page.png: the page of a generated song, on a desktop and on a phone.

It needs Chromium.
"""

import io
import tempfile
from pathlib import Path
from typing import Any

import soundfile
from PIL import Image
from playwright.sync_api import Browser, sync_playwright

import gpseg
from tests.browser import CHROMIUM
from tests.commands.test_transcribe import RATE, song

ROOT = Path(__file__).parents[2]
HEIGHT, GAP = 700, 24
DESKTOP = {"viewport": {"width": 1100, "height": HEIGHT}}
PHONE = {"viewport": {"width": 375, "height": HEIGHT}, "has_touch": True, "color_scheme": "dark"}


def screenshot(browser: Browser, path: Path, device: dict[str, Any], view: str) -> Image.Image:
    """One view of the page, with the bass muted and two bars looped, named and slowed."""
    page = browser.new_page(**device)
    page.goto(path.as_uri(), wait_until="networkidle")
    for name in "Mute Bass", "Loop", "Count-in":
        page.get_by_role("button", name=name, exact=True).click()
    for label, text in ("Last bar", "2"), ("Name this loop", "Verse"):
        page.get_by_label(label).fill(text)
        page.keyboard.press("Enter")
    page.get_by_label("Speed").select_option("75%")
    page.keyboard.press("PageDown")
    page.get_by_role("button", name=view, exact=True).click()
    page.wait_for_timeout(2000)  # for the score to be unpacked
    return Image.open(io.BytesIO(page.screenshot()))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        recording, path = Path(folder, "song.wav"), Path(folder, "song.html")
        soundfile.write(recording, song(), RATE)
        gpseg.transcribe(recording).save(path)
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        wide = screenshot(browser, path, DESKTOP, "Timeline")
        narrow = screenshot(browser, path, PHONE, "Score")
    both = Image.new("RGB", (wide.width + GAP + narrow.width, HEIGHT), "white")
    both.paste(wide)
    both.paste(narrow, (wide.width + GAP, 0))
    both.save(ROOT / "docs/img/page.png", optimize=True)
