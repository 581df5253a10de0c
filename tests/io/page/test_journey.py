"""A new user's whole way: from a recording, through practice and corrections, to a lead sheet."""

import shlex

import music21
import numpy as np
import pytest
import soundfile
import soxr

import gpseg
from tests.commands.test_transcribe import BARS, RATE, song
from tests.io.page import studio
from tests.sounds import hz


def bass_share(samples):
    """The level of the first bar's bass note, against that of the whole sound."""
    return np.median(studio.level(samples, hz(BARS[0][0]), 0.2)) / samples.std()


def test_from_a_recording_to_a_lead_sheet_with_three_corrections(browser, gpseg_command, tmp_path):
    soundfile.write(tmp_path / "my song.wav", song(), RATE)
    gpseg_command("transcribe", "my song.wav")
    found = gpseg.load_result(tmp_path / "gpseg-out/my song.json")
    with studio.in_studio(browser, tmp_path / "gpseg-out/my song.html") as editor:
        page = editor.page
        for name in "Mute Bass", "Loop", "Count-in":
            editor.button(name).click()
        page.get_by_label("Speed").select_option("75%")
        assert page.get_by_label("Last bar").input_value() == "4"
        editor.button("Play").click()
        studio.run(editor, 1)
        assert editor.text("bar-number") == "Count-in"
        studio.run(editor, 3.8)  # the count-in ends at about 2.7 s
        assert editor.time_s() == pytest.approx(found.bars[0].start_s + 0.75 * 2.05, abs=0.2)
        page.get_by_label("Position").fill("7.6")
        studio.run(editor, 1)
        assert editor.text("bar-number") == "Bar 1"
        editor.button("Pause").click()
        played = studio.recorded(editor)[0, 3 * studio.RATE : round(4.6 * studio.RATE)]
        whole = soxr.resample(song()[: round(1.6 * RATE)], RATE, studio.RATE)
        assert played.std() > 0.01 and bass_share(played) < bass_share(whole) / 4  # 12 dB down

        editor.button("Correct").click()
        page.get_by_label("Position").fill("3")
        page.locator("#roll").focus()
        editor.press("c")
        page.keyboard.type("Dm9/F\n")
        for name in "bass", "other":
            page.get_by_label(f"Show {name}").uncheck()
        editor.button("Notes").click()
        editor.press("Home ArrowRight Shift+ArrowUp")
        page.get_by_label("Position").fill("5.5")
        editor.button("Bars").click()
        editor.button("First of bar").click()

        editor.button("Print").click()
        with page.expect_download() as started:
            editor.button("Download the record").click()
        started.value.save_as(tmp_path / started.value.suggested_filename)
        _, *words = shlex.split(editor.text("print-lead-command"))

    told = gpseg_command(*words[:-1], f"{words[-1]},musicxml", "-o", "sheets").stderr
    assert "with your corrections to the notes, chords and bars" in told
    assert (tmp_path / "sheets/my song.edited.pdf").read_bytes().startswith(b"%PDF")
    (tune,) = music21.converter.parse(tmp_path / "sheets/my song.edited.musicxml").parts
    symbols = list(tune.recurse().getElementsByClass("ChordSymbol"))
    assert [symbol.root().name for symbol in symbols] == ["C", "D", "G", "A"]
    assert {pitch.name for pitch in symbols[1].pitches} == set("DFACE")
    first = next(note for note in found if note.part == "lead")
    assert tune.recurse().getElementsByClass("Note")[0].pitch.midi == first.pitch_midi + 12
    bars = tune.getElementsByClass("Measure")
    assert [bar.barDuration.quarterLength for bar in bars[:4]] == [4, 4, 3, 4]
