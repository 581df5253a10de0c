"""Draws docs/img/correct.png: a chord being renamed on the bundled song's page.

It needs Chromium.
"""

import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import gpseg
from tests.browser import CHROMIUM

ROOT = Path(__file__).parents[2]

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "bangbang.html")
        gpseg.transcribe(ROOT / "data/bangbang.flac").save(path)
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        page = browser.new_page(viewport={"width": 1280, "height": 760})
        page.goto(path.as_uri(), wait_until="networkidle")
        page.get_by_label("Position").fill("5")
        for key in "ec":
            page.get_by_role("application").press(key)
        page.locator("#stage").screenshot(path=ROOT / "docs/img/correct.png")
