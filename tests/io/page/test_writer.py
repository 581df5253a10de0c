import json
import re

import pytest

from gpseg.commands.writing import page
from gpseg.io.page.linking import link
from tests.io.page.driver import write
from tests.io.page.studio import band
from tests.transcriptions import bare, fitted, note

NAME = "<img src=x onerror=alert(1)> {{sound}} {{data}} & 曲"


def data_of(path):
    return json.loads(re.search('id="data">(.*?)</script>', path.read_text("utf-8"))[1])


def test_the_name_stays_text_and_nothing_is_linked(tmp_path):
    text = write(tmp_path, *fitted(tmp_path / f"{NAME}.wav")).read_text("utf-8")
    assert text.count("&lt;img src=x onerror=alert(1)&gt; {{sound}} {{data}} &amp; 曲") == 2
    assert "<img" not in text and "://" not in text


def test_doubtful_notes_and_the_spectrogram_are_timed_from_the_start_of_the_file(tmp_path):
    excerpt = fitted(tmp_path / "x.wav", start_s=0.1)
    data = data_of(write(tmp_path, *excerpt, [note(1.0, 1.5, 60, confidence=0.2)]))
    assert data["doubtful"][0][:3] == [1.1, 1.6, 60]
    assert data["tiles"][0][:2] == pytest.approx([0.1, 2.2])


def test_stored_edits_belong_to_one_list_of_notes(tmp_path):
    ids = [data_of(write(tmp_path, bare([note(0, 1, pitch)])))["id"] for pitch in (60, 60, 61)]
    assert ids[0] == ids[1] != ids[2]


def test_a_long_piece_has_its_recording_in_place_of_stems_and_no_score(
    band_page, tmp_path, monkeypatch
):
    short = data_of(band_page)
    assert short["sound"]["tracks"] == ["lead", "bass", "drums", "rest"]
    assert [marks[0] for marks in short["score"]["bars"]] == [
        [0.5 + 2 * i, 4 * i] for i in range(5)
    ]
    monkeypatch.setattr(page, "MOST_FULL_S", 10)
    long = data_of(band(tmp_path))
    assert (long["sound"]["tracks"], long["score"]) == (["recording"], None)


def test_modules_run_after_their_imports_and_other_forms_are_refused(tmp_path):
    (tmp_path / "deep").mkdir()
    (tmp_path / "main.js").write_text('import {\n  b,\n} from "./deep/b.js";\nb();\n')
    (tmp_path / "deep/b.js").write_text('import { a } from "../a.js";\nexport const b = a;\n')
    (tmp_path / "a.js").write_text("export async function a() {}\n")
    order = re.findall(r'^modules\["(.*?)"\]', link(tmp_path, "main.js"), re.MULTILINE)
    assert order == ["a.js", "deep/b.js", "main.js"]
    (tmp_path / "a.js").write_text("export let a = 1;\n")  # its importers would not see it change
    with pytest.raises(ValueError, match=r"a\.js: cannot link 'export let a"):
        link(tmp_path, "main.js")
