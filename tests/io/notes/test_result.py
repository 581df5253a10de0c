import copy
import json
import random
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from gpseg.base.errors import InputError
from gpseg.commands.resynth import resynth
from gpseg.io.notes.result import load_result, to_record, write_result
from gpseg.music.notes import Note
from gpseg.music.transcription import Source
from tests.transcriptions import fitted, note

VERSION_1 = Path(__file__).with_name("result-v1.json")  # frozen: every gpseg must read it


@pytest.fixture
def edited(tmp_path):
    def load(**changes):
        (tmp_path / "x.json").write_text(json.dumps(json.loads(VERSION_1.read_text()) | changes))
        return load_result(tmp_path / "x.json")

    return load


def test_a_result_comes_back_whole(tmp_path):
    made, _ = fitted(tmp_path / "x.wav")
    sung = note(2.0, 2.1, 60.3, confidence=1 / 3, contour_cents=(0.1, -2.5), transient_s=0.0)
    made = replace(made, notes=(*made.notes, sung), config={"tuning": None}, stiffness=3e-4)
    write_result(tmp_path / "x.json", made)
    loaded = load_result(tmp_path / "x.json")
    assert loaded == made
    assert to_record(loaded) == to_record(made)
    assert np.array_equal(resynth(loaded)[0], resynth(made)[0])


def test_version_1_keeps_its_meaning():
    result = load_result(VERSION_1)
    assert result.source == Source("/music/song.wav", "00", 8000, 2, 1.0, 2.0)
    assert (result.command, result.method, result.tuning_hz) == ("segment-mono", "tracker", 442)
    assert result.notes == (Note(1.25, 1.45, 442.0, 69, 0.5, 100, (-10.0, 0.0), 0.02),)
    sound, rate = resynth(result)
    assert (len(sound), rate) == (8000, 8000)
    loud, soft = sound[2100:2600], sound[2800:3400]
    assert 10 * np.log10([np.mean(loud**2), np.mean(soft**2)]) == pytest.approx([-20, -30], abs=0.2)
    spectrum = np.abs(np.fft.rfft(loud * np.hanning(500), 8000))
    assert 20 * np.log10(spectrum[442] / spectrum[884]) == pytest.approx(10, abs=0.2)


def test_a_newer_version_is_refused_and_new_fields_are_not(edited):
    with pytest.raises(InputError, match=r"format version 2, but .* up to 1; upgrade gpseg"):
        edited(format_version=2, notes="elsewhere")
    assert edited(novelty=[1]) == load_result(VERSION_1)


def test_damage_is_named(edited):
    with pytest.raises(InputError, match="not a result of segment-poly or segment-mono"):
        edited(format="gpseg-trend")
    with pytest.raises(InputError, match="note 1: offset_s is 1, not a number from 2"):
        edited(notes=[{"onset_s": 2, "offset_s": 1}])


@pytest.mark.parametrize("text", ["", "{", "[" * 100_000, "9" * 9000, "[1]"], ids=range(5))
def test_other_text_is_refused(tmp_path, text):
    (tmp_path / "x.json").write_text(text)
    with pytest.raises(InputError, match=r"x\.json"):
        load_result(tmp_path / "x.json")


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_damaged_results_play_or_give_a_clear_error(tmp_path):
    def places(tree):
        for key in list(tree) if isinstance(tree, dict) else range(len(tree)):
            yield tree, key
            if isinstance(tree[key], dict | list):
                yield from places(tree[key])

    odd = [None, True, "", "é", "AA==", [], [[]], {}, -1, 0, 1, 1.25, 8, 299, 4800, -4800, 12999]
    odd += [1e300, 10**400, float("nan"), float("inf")]
    clean, rng, played = json.loads(VERSION_1.read_text()), random.Random(0), 0
    for _ in range(700):
        record = copy.deepcopy(clean)
        tree, key = rng.choice(list(places(record)))
        tree[key] = rng.choice(odd)
        if rng.random() < 0.1:
            del tree[key]
        (tmp_path / "x.json").write_text(json.dumps(record))
        with suppress(InputError):
            assert np.abs(resynth(tmp_path / "x.json", start=1, end=1.6, rate=4000)[0]).max() < 1
            played += 1
    assert 50 < played < 600
