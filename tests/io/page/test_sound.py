import numpy as np
import pytest
import soundfile
import soxr
from scipy.signal import butter, correlate, sosfiltfilt

from gpseg.io.audio.recording import Recording
from gpseg.io.page.sound import RATE
from gpseg.music.transcription import Transcription
from tests.io.page.driver import write
from tests.io.page.studio import (
    BASS_HZ,
    DRUM_HZ,
    LEAD_HZ,
    REST_HZ,
    attacks_s,
    in_studio,
    level,
    recorded,
    run,
    starts_s,
)
from tests.sounds import hz

CLICK_HZ, BAR_CLICK_HZ = 1175, 1760
NOTICE_S = 0.08  # from pressing Play to the first sound


@pytest.mark.parametrize("speed", [1.0, 0.75, 1.25])
def test_a_loop_keeps_time_and_pitch_after_its_count_in(browser, band_page, speed):
    with in_studio(browser, band_page) as editor:
        editor.button("Loop").click()
        for field, bar in ("Last bar", "1"), ("First bar", "4"):  # over the edge of a chunk
            editor.page.get_by_label(field).fill(bar)
            editor.press("Enter")
        editor.page.get_by_label("Speed").select_option(f"{speed:.0%}")
        editor.button("Metronome").click()
        editor.button("Count-in").click()
        editor.button("Play").click()
        run(editor, 5.3 / speed)
        left, right = recorded(editor)

    beats_s = np.arange(NOTICE_S, 5.3 / speed, 0.5 / speed)
    played_s = beats_s[4:]
    clicks = sosfiltfilt(butter(4, [1000, 2500], "band", fs=RATE, output="sos"), left)
    assert attacks_s(clicks, CLICK_HZ, 0.02) == pytest.approx(beats_s, abs=0.004)
    assert attacks_s(left, DRUM_HZ, 0.05)[-len(played_s) + 1 :] == pytest.approx(
        played_s[1:], abs=0.002
    )
    accents = level(left, BAR_CLICK_HZ)[np.round((beats_s + 0.01) * RATE).astype(int)] > 0.05
    assert accents.tolist() == [beat % 4 == 0 for beat in range(len(beats_s))]

    assert level(left, BASS_HZ)[: round((played_s[0] - 0.03) * RATE)].max() < 0.004
    steady = slice(round((played_s[0] + 0.1) * RATE), -RATE // 10)
    for side, frequency_hz in (left, LEAD_HZ), (left, BASS_HZ), (right, REST_HZ):
        assert level(side, frequency_hz)[steady] == pytest.approx(0.048, rel=0.15)
    assert level(right, LEAD_HZ)[steady].max() < 0.008


def test_the_mix_changes_while_it_plays_and_leaves_the_others_unbroken(browser, band_page):
    with in_studio(browser, band_page) as editor:
        editor.button("Play").click()
        for change in (
            editor.button("Mute Bass").click,
            lambda: editor.page.get_by_label("Volume of Rest").fill("50"),
            editor.page.get_by_role("switch", name="Notes").check,
            editor.button("Solo Lead").click,
        ):
            run(editor, 0.48)
            change()
        run(editor, 0.48)
        left, right = recorded(editor)

    moments = np.round(np.array([0.4, 0.85, 1.3, 1.8, 2.3]) * RATE).astype(int)
    assert level(left, BASS_HZ, 0.1)[moments] == pytest.approx([0.048, 0, 0, 0, 0], abs=0.008)
    assert level(right, REST_HZ)[moments] / 0.048 == pytest.approx([1, 1, 0.25, 0.25, 0], abs=0.1)
    assert (level(left, hz(83))[moments] > 0.01).tolist() == [False, False, False, True, False]
    assert level(left, LEAD_HZ)[RATE // 5 : -RATE // 10] == pytest.approx(0.048, rel=0.1)


def test_the_synthesised_drums_fall_on_the_recorded_ones(browser, band_page):
    with in_studio(browser, band_page) as editor:
        editor.press("3")
        for name in "Lead", "Bass":
            editor.button(f"Mute {name} notes").click()
        editor.page.get_by_label("Speed").select_option("25%")
        editor.button("Play").click()
        run(editor, 4.4)
        left, right = recorded(editor)
    due_s = NOTICE_S + np.array([2, 4])
    assert attacks_s(left, DRUM_HZ, 0.05) == pytest.approx(due_s, abs=0.002)
    assert starts_s(abs(right) > 0.001) == pytest.approx(due_s, abs=0.0005)


def test_an_excerpt_is_played_to_the_sample_across_its_chunks(browser, tmp_path):
    noise = np.random.default_rng(0).normal(0, 0.1, (9 * 44_100, 2))
    noise = sosfiltfilt(butter(4, 3000, fs=44_100, output="sos"), noise, axis=0)
    soundfile.write(tmp_path / "noise.wav", noise, 44_100)
    recording = Recording(tmp_path / "noise.wav", None, 1.0)
    music = Transcription((), recording.source(recording.length), "transcribe", "notes", {})
    with in_studio(browser, write(tmp_path, music, recording)) as editor:
        editor.page.get_by_label("Position").fill("7")
        editor.button("Play").click()
        run(editor, 2.2)
        assert editor.text("time") == "0:09.00:09.0" and editor.button("Play").is_visible()
        played = recorded(editor)[:, round(NOTICE_S * RATE) :][:, : 2 * RATE]

    wanted = soxr.resample(noise, 44_100, RATE)[7 * RATE :].T
    assert correlate(played[0], wanted[0]).argmax() == 2 * RATE - 1
    errors, powers = (
        np.square(x).reshape(2, 100, -1).mean(axis=2) for x in (played - wanted, wanted)
    )
    assert (errors / powers)[:, 1:].max() < 0.05
