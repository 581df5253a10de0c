from dataclasses import replace

import pytest

from gpseg.music.bars import Beats
from tests.browser import PHONE
from tests.io.page.driver import Editor, opened, write
from tests.transcriptions import bare, note

ROWS = [(0.5, 1.0, 60), (1.5, 2.0, 64), (2.5, 3.0, 67)]
NOTES = [note(*row, confidence=sure) for row, sure in zip(ROWS, (0.9, 0.6, 0.8), strict=True)]
A, B, C = ROWS


@pytest.fixture
def page(tmp_path):
    doubtful = [note(3.1, 3.4, 62, confidence=0.45), note(3.5, 3.8, 65, confidence=0.15)]
    return write(tmp_path, bare(NOTES, 6.0), doubtful=doubtful)


def near(*rows):
    return [pytest.approx(row, abs=0.021) for row in rows]


def test_the_mouse(browser, page):
    with opened(browser, page) as editor:
        at, mouse = editor.places(NOTES[0]), editor.page.mouse
        x, y = at(0.75, 62)
        editor.drag(at(0.75, 60), (x + 4, y))  # an unsteady hand changes the pitch alone
        editor.drag(at(1.75, 64), at(1.95, 63))
        editor.drag(at(2.99, 67), at(3.49, 67))
        editor.drag(at(2.51, 67), at(2.31, 67))
        mouse.dblclick(*at(4.0, 61))
        assert editor.notes()[0] == (0.5, 1.0, 62)
        edited = near((0.5, 1, 62), (1.7, 2.2, 63), (2.3, 3.5, 67), (4, 4.4, 61))
        assert editor.notes() == edited

        editor.drag(at(0.75, 62), at(3.0, 66), release=False)
        editor.press("Escape")
        mouse.up()
        mouse.click(*at(1.9, 63))
        assert editor.notes() == edited

        editor.button("Delete").click()
        editor.button("Draw").click()
        editor.drag(at(5.0, 65), at(5.8, 65))
        assert editor.notes() == [edited[0], *edited[2:], *near((5, 5.8, 65))]
        editor.press("Control+z " * 7)
        assert editor.notes() == ROWS and editor.button("Undo").is_disabled()


def test_the_keys_and_fields(browser, page):
    with opened(browser, page) as editor:
        editor.press("e ArrowRight ArrowUp Shift+ArrowDown Shift+ArrowRight Alt+ArrowRight")
        assert editor.text("announcement") == "C♯3, 0.52 to 1.04 seconds, edited"
        editor.press("ArrowRight Delete ArrowRight Alt+Shift+ArrowLeft s")
        assert editor.notes() == [(0.52, 1.04, 49), (2.48, 2.74, 67), (2.74, 3.0, 67)]
        editor.press("j Home n")
        assert editor.notes() == [(0, 0.4, 67), (0.52, 1.04, 49), (2.48, 3.0, 67)]

        for _ in range(5):  # a held key is one step
            editor.page.keyboard.down("ArrowUp")
        editor.page.keyboard.up("ArrowUp")
        editor.press("Control+z")
        assert editor.text("name") == "G4"
        editor.press("Control+Shift+z")
        assert editor.text("name") == "C5"

        for label, typed in ("End", "99"), ("Start", "-3"), ("Velocity", "500"), ("End", ""):
            editor.page.get_by_label(label, exact=True).fill(typed)
            editor.press("Enter")
        first = editor.download("CSV").read_text().splitlines()[1]
        assert first == "0.0000,6.0000,72,C5,523.25,127,1.000"


def test_several_notes_are_edited_as_one_step(browser, page):
    with opened(browser, page) as editor:
        at = editor.places(NOTES[0])
        editor.page.keyboard.down("Shift")
        editor.drag(at(0.2, 58), at(2.8, 65))  # the last note is too high for the box
        editor.page.mouse.click(*at(2.75, 67))
        editor.page.mouse.click(*at(1.75, 64))
        editor.page.keyboard.up("Shift")
        editor.drag(at(0.75, 60), at(1.25, 61))
        editor.press("ArrowUp")
        assert editor.notes() == near((1, 1.5, 62), B, (3, 3.5, 69))
        editor.press("Control+z Control+z Escape")
        assert editor.notes() == ROWS

        y = editor.box("ruler")["y"] + 10
        editor.drag((at(1.2, 0)[0], y), (at(4, 0)[0], y))
        editor.button("Select all").click()
        editor.press("Delete")
        assert editor.notes() == [A]
        editor.press("Control+z l Control+a Shift+ArrowDown")
        assert [pitch for *_, pitch in editor.notes()] == [48, 52, 55]


def test_fingers_on_a_phone(browser, page):
    with opened(browser, page, PHONE) as editor:
        at, tap = editor.places(NOTES[0]), editor.page.touchscreen.tap
        tap(*at(0.75, 60))
        editor.swipe((at(0.75, 60), at(0.75, 62)))
        editor.swipe((at(1.1, 62), at(1.4, 62)))  # the handle beyond its end
        tap(*at(1.75, 64))
        editor.button("Delete").tap()
        editor.button("Draw").tap()
        tap(*at(2.0, 59))
        editor.button("Draw").tap()
        editor.button("Up").tap()
        edited = near((0.5, 1.3, 62), (2, 2.4, 60), C)
        assert editor.notes() == edited

        before = editor.box("frame")
        editor.swipe((at(2.75, 67), at(2.25, 67)))  # from a note that is not selected, it scrolls
        assert editor.box("frame")["x"] == pytest.approx(at(1.5, 60)[0], abs=1)
        (x, y), reach = at(1.7, 60), 50
        editor.swipe(((x, y), (x - reach, y)), ((x + 2 * reach, y), (x + 3 * reach, y)))
        assert editor.box("frame")["width"] == pytest.approx(2 * before["width"], rel=0.02)
        assert editor.notes() == edited

        boxes = editor.page.locator("button:visible, select, input:visible").evaluate_all(
            "(all) => all.map((control) => control.getBoundingClientRect().toJSON())"
        )
        assert len(boxes) > 15
        assert all(b["x"] >= 0 and b["right"] <= 375 and b["bottom"] <= 667 for b in boxes)
        assert editor.box("roll")["height"] > 300


def test_the_slider_hides_notes_and_brings_in_doubtful_ones(browser, page):
    with opened(browser, page) as editor:
        editor.correct()
        slider = editor.page.get_by_label("Least confidence")
        start = slider.input_value()
        assert editor.notes() == ROWS and editor.text("least-text") == "60%"
        slider.fill("20")
        assert editor.text("least-text") == "80%"
        assert editor.notes() == [A, C]
        slider.fill("-1")
        assert editor.notes() == [*ROWS, (3.1, 3.4, 62)]
        slider.fill("-31")
        assert editor.text("count") == "5 notes · 2 doubtful · edited"
        editor.page.locator("#roll").focus()
        editor.press("End ArrowLeft k")
        editor.press("Escape")
        slider.fill(start)
        assert editor.notes() == [*ROWS, (3.5, 3.8, 65)]
        slider.fill("40")
        assert editor.notes() == [(3.5, 3.8, 65)]


def test_edits_and_their_history_survive_a_reload_and_reach_another_tab(browser, page):
    with opened(browser, page) as editor:
        editor.press("e ArrowRight ArrowUp n ArrowRight ArrowRight Delete")
        edited = [(0, 0.4, 61), (0.5, 1.0, 61), C]
        editor.load()
        assert editor.notes() == edited
        editor.press("e End n Control+z Control+z")
        assert editor.notes() == [*edited[:2], B, C]

        other = Editor(editor.page.context.new_page(), page)
        other.button("Help").click()
        other.button("Take back all edits").click()
        editor.until("count.textContent == '3 notes'")
        assert editor.notes() == ROWS
        editor.press("Control+z")
        assert editor.notes() == [*edited[:2], B, C]

        editor.page.evaluate("Object.keys(localStorage).map((key) => (localStorage[key] = '7'))")
        editor.load()
        assert editor.notes() == ROWS


def test_the_user_is_told_if_edits_cannot_be_kept(browser, page):
    full = "Storage.prototype.setItem = () => { throw new DOMException('full'); };"
    with opened(browser, page, script=full) as editor:
        assert editor.page.get_by_role("alert").count() == 0
        editor.press("e ArrowRight ArrowUp")
        assert "cannot keep your edits" in editor.page.get_by_role("alert").text_content()
        assert editor.notes() == [(0.5, 1.0, 61), B, C]


def test_notes_can_be_added_to_none(browser, tmp_path):
    with opened(browser, write(tmp_path, bare([], 0.0))) as editor:
        assert editor.notes() == []
        editor.press("e ArrowRight ArrowUp Delete n")
        assert editor.notes() == [(0, 0.4, 60)]


def test_an_edit_to_an_hour_draws_only_what_is_in_sight(browser, tmp_path):
    notes = [note(i / 10, i / 10 + 0.3, 55 + i * 5 % 17) for i in range(36_000)]
    beats = Beats(tuple(i / 2 for i in range(7200)), (1, 2, 3, 4) * 1800)
    counting = """window.shapes = 0;
      for (const name of ["fillRect", "roundRect"]) {
        const pen = CanvasRenderingContext2D.prototype, draw = pen[name];
        pen[name] = function (...place) { shapes++; draw.apply(this, place); };
      }"""
    page = write(tmp_path, replace(bare(notes, 3600.0), beats=beats))
    with opened(browser, page, script=counting) as editor:
        editor.press("e End ArrowLeft" + " -" * 12)
        editor.drawn()
        editor.page.evaluate("shapes = 0")
        editor.press("ArrowUp")
        editor.drawn()
        assert 1000 < editor.page.evaluate("shapes") < 7000
        assert editor.notes()[-1] == (3599.9, 3600.2, notes[-1].pitch_midi + 1)
