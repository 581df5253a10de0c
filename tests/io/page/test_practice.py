import pytest

from tests.browser import DESKTOP, PHONE
from tests.io.page.driver import opened
from tests.io.page.studio import in_studio, run


def looped(editor):
    return [editor.page.get_by_label(f"{end} bar").input_value() for end in ("First", "Last")]


def middle(box):
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_the_loop_the_speed_the_mix_and_the_passages_survive_a_reload(browser, band_page):
    with opened(browser, band_page) as editor:
        page, ruler = editor.page, editor.box("ruler")
        x, y = ruler["x"], ruler["y"] + 10
        editor.drag((x + 240, y), (x + 560, y))  # from about 2.7 s to 6.2 s
        assert looped(editor) == ["2", "3"] and editor.time_s() == 2.5
        page.get_by_label("Name this loop").fill("<b>Solo</b> 2 l m")
        editor.press("Enter , ,")
        for name in "Mute Bass", "Count-in", "Metronome", "Score":
            editor.button(name).click()
        page.get_by_label("Volume of Drums", exact=True).fill("40")

        editor.load()
        assert looped(editor) == ["2", "3"] and editor.time_s() == 2.5
        assert page.get_by_label("Speed").input_value() == "0.9"
        assert page.get_by_label("Volume of Drums", exact=True).input_value() == "40"
        for name in "Loop", "Mute Bass", "Count-in", "Metronome", "Score":
            assert editor.button(name).get_attribute("aria-pressed") == "true"
        editor.press("l End l")
        assert looped(editor) == ["5", "5"]
        editor.button("<b>Solo</b> 2 l m bars 2–3").click()
        assert looped(editor) == ["2", "3"] and editor.time_s() == 2.5


def test_the_loop_and_the_passages_follow_a_mended_bar_line(browser, band_page):
    with opened(browser, band_page) as editor:
        editor.press("l")
        editor.button("Save").click()
        editor.page.get_by_label("Position").fill("8")  # the last beat of bar 4
        for name in "Correct", "Bars", "First of bar":
            editor.button(name).click()
        assert looped(editor) == ["1", "4"]
        assert editor.button("Passage bars 1–4").get_attribute("aria-current") == "true"


def test_the_chord_its_shape_and_the_beat_follow_the_sound(browser, band_page):
    def cards(name):
        found = editor.page.locator(f"#{name} .chord").all()
        return [
            (c.locator("b").text_content(), c.locator("svg").get_attribute("aria-label"))
            for c in found
        ]

    with in_studio(browser, band_page) as editor:
        assert cards("chord") == [("N.C.", None)]
        editor.press("PageDown PageDown PageDown PageUp")
        editor.button("Count-in").click()
        editor.press("Space")
        run(editor, 1)
        assert (editor.text("bar-number"), editor.time_s()) == ("Count-in", 2.5)
        assert cards("chord") == [("Am7", "Frets x 0 2 0 1 0")]
        run(editor, 3.8)
        assert editor.text("bar-number") == "Bar 3"
        assert editor.page.locator("#beat-dots :nth-child(2).lit").count() == 1
        assert cards("chord") == [("F", "Frets 1 3 3 2 1 1")]
        assert cards("coming") == [("E♭m/G♭", "Frets x 6 8 8 7 6"), ("G7/B", "Frets x 2 0 0 0 1")]
        editor.press("Space PageUp l")
        editor.page.get_by_label("Last bar").fill("4")
        editor.press("Enter")
        assert [name for name, _ in cards("coming")][:3] == ["E♭m/G♭", "F", "E♭m/G♭"]


@pytest.mark.parametrize("device", [DESKTOP, PHONE])
def test_a_click_on_the_score_plays_from_its_bar_and_the_cursor_follows(browser, band_page, device):
    with in_studio(browser, band_page, device) as editor:
        editor.button("Score").click()
        notes = editor.page.locator("#systems [data-bar='3'] .note")
        notes.last.scroll_into_view_if_needed()
        editor.page.mouse.click(*middle(notes.last.bounding_box()))
        assert editor.time_s() == 6.5
        run(editor, 1.08)  # to the bar's third beat
        head = editor.page.locator("#systems [data-at='14'] use").first.bounding_box()
        cursor = editor.box("cursor")
        assert middle(cursor)[0] == pytest.approx(middle(head)[0], abs=3)
        assert cursor["y"] < head["y"] < cursor["y"] + cursor["height"]
        assert (
            editor.page.evaluate("document.documentElement.scrollWidth")
            == device["viewport"]["width"]
        )


def test_a_drag_on_the_score_loops_and_an_edit_marks_it_as_stale(browser, band_page):
    with opened(browser, band_page) as editor:
        editor.press("v")
        bars = (editor.page.locator(f"#systems [data-bar='{i}']").bounding_box() for i in (2, 1))
        editor.drag(*map(middle, bars))
        assert looped(editor) == ["2", "3"] and editor.page.locator("#looped-bars i").count() == 2

        notice = editor.page.locator("#stale")
        assert notice.is_hidden()
        editor.press("v e ArrowRight ArrowUp v")
        assert 'gpseg export "my song.edited.json" --only lead -f pdf' in notice.inner_text()
        assert notice.is_visible()
        editor.press("Control+z")
        assert notice.is_hidden()
        for control in editor.button("Count-in"), editor.page.get_by_text("Notes synthesised"):
            control.click()
            editor.press("Space")  # which must not press the control again
            editor.button("Pause").click()
