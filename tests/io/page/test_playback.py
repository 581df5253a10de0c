import numpy as np
import pytest
import soundfile

from gpseg.io.audio.recording import Recording
from gpseg.music.transcription import Transcription
from tests.io.page.driver import opened, write
from tests.sounds import RATE, hz
from tests.transcriptions import bare, fitted, note

# Records in `shown` each time that the clock shows, and when it did so.
STOPWATCH = """() => {
  window.shown = [];
  const note = () => shown.push([Number(clock.textContent.slice(2)), performance.now() / 1000]);
  new MutationObserver(note).observe(clock, { childList: true });
}"""


def misheard(folder):
    """The page of an excerpt, from 1 s, of a long C5 that was transcribed as G5."""
    tone = 0.3 * np.sin(2 * np.pi * hz(72) * np.arange(6 * RATE) / RATE)
    soundfile.write(folder / "tone.wav", tone, RATE)
    recording = Recording(folder / "tone.wav", None, 1.0)
    source = recording.source(recording.length)
    found = Transcription((note(1.0, 6.0, 79),), source, "segment-poly", "notes", {})
    return write(folder, found, recording)


def test_each_ear_hears_what_is_chosen_with_edits(browser, tmp_path):
    with opened(browser, misheard(tmp_path)) as editor:
        editor.press("3 l Space")
        editor.hears(72, 79)
        editor.press("e ArrowRight ArrowUp ArrowUp")
        for key, ears in {1: (72, 72), 2: (81, 81), 4: (79, 79), 5: (72, 79), 3: (72, 81)}.items():
            editor.press(str(key))
            editor.hears(*ears)
        editor.press("Delete")
        editor.hears(72, 0)
        editor.press("Control+z Space")
        editor.hears(0, 0)


@pytest.mark.parametrize("has_sound", [True, False])
def test_a_passage_dragged_on_the_ruler_loops(browser, tmp_path, has_sound):
    first = note(1.0, 6.0, 79)
    with opened(
        browser, misheard(tmp_path) if has_sound else write(tmp_path, bare([first], 6.0))
    ) as editor:
        at, y = editor.places(first), editor.box("ruler")["y"] + 10
        editor.drag((at(3.4, 0)[0], y), (at(3.0, 0)[0], y))
        assert editor.time_s() == 3.0
        editor.page.evaluate(STOPWATCH)
        editor.button("Play").click()
        editor.until("shown.filter(([time], i) => time < shown[i - 1]?.[0]).length >= 2")
        editor.hears(*[72 if has_sound else 79] * 2)
        assert min(time_s for time_s, _ in editor.page.evaluate("shown")) >= 3.0

        editor.press("l")
        editor.page.get_by_label("Position").fill("5.8")
        editor.button("Play").wait_for()  # it stops at the end
        assert editor.time_s() >= 6.0


def test_a_touched_note_or_key_sounds_and_playback_follows_a_contour(browser, tmp_path):
    first, bent = note(0.5, 1.0, 72), note(1.5, 3.0, 76, contour_cents=(0.0,) + (300.0,) * 149)
    with opened(browser, write(tmp_path, bare([first, bent]))) as editor:
        at = editor.places(first)
        editor.page.evaluate("window.heard = []; setInterval(() => heard.push(String(ears())), 30)")
        editor.page.mouse.click(*at(1.75, 76))
        editor.until("heard.includes('76,76')")
        editor.page.mouse.click(20, at(0, 70)[1])
        editor.until("heard.includes('70,70')")
        editor.hears(0, 0)
        editor.press("Enter")
        editor.until("heard.includes('79,79')")


def test_the_playhead_keeps_the_recordings_time(browser, tmp_path):
    transcription, recording = fitted(tmp_path / "x.wav", start_s=0.1)
    page = write(tmp_path, transcription, recording)
    with opened(browser, page) as editor:
        x, y = editor.places(transcription.notes[0])(1.3, 60)
        editor.page.mouse.click(x, y)
        assert editor.text("time") == "0:01.30:02.2"
        assert editor.box("playhead")["x"] == pytest.approx(x, abs=2)
