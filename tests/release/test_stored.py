"""What a release stored still opens, whole. Its folder holds files that it wrote, unedited."""

import json
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
import yaml

import gpseg
from gpseg.batch.receipts import read_receipt
from gpseg.engine.catalogue import find_method
from gpseg.engine.configure import configure
from gpseg.io.dictionary_file import read_dictionary, write_dictionary
from gpseg.io.notes.result import FORMAT, to_record
from gpseg.poly.sparse_coding.spectra import CENTRES_HZ
from tests.sounds import RATE, play

HERE = Path(__file__).parent
STORED = {path: json.loads(path.read_text()) for path in sorted(HERE.glob("*/*.json"))}
RECORDS = [path for path, content in STORED.items() if "written" in content]
RESULTS = [path for path, content in STORED.items() if content["format"] == FORMAT]
COMMANDS = {
    "gpseg-formants": "fit-formants",
    "gpseg-trend": "trend",
    "gpseg-inpaint": "inpaint",
    "gpseg-stretch": "stretch",
    "gpseg-resynthesis": "resynth",
    "gpseg-export": "export",
    "gpseg-separate": "segment-poly",  # whose keys found the parts
}


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: str(path.relative_to(HERE)))


def holds(new, old):
    """Whether every value of the old JSON is in the new, which may have more keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def test_every_kind_of_record_is_here():
    assert {STORED[path]["format"] for path in RECORDS} == {FORMAT, *COMMANDS}


@each(RESULTS)
def test_a_result_loses_nothing_and_plays(path):
    result = gpseg.load_result(path)
    passing = ("written", "format_version", "gpseg_version")
    old = {key: value for key, value in STORED[path].items() if key not in passing}
    assert holds(json.loads(json.dumps(to_record(result))), old)
    assert gpseg.evaluate(path, result).note_f == 1
    assert np.abs(gpseg.resynth(path)[0]).max() > 0.01


@each(RECORDS)
def test_a_record_is_still_known_as_gpsegs_own_and_its_config_still_holds(path):
    content = STORED[path]
    assert read_receipt(path).is_intact
    command = content.get("command") or COMMANDS[content["format"]]
    settings = configure(find_method(command, content.get("method")), content["config"])
    assert holds(asdict(settings), content["config"])


@each(sorted(HERE.glob("*/dictionary.json")))
def test_a_dictionary_loses_nothing_and_finds_a_note(path, tmp_path):
    write_dictionary(tmp_path / "again.json", read_dictionary(path, CENTRES_HZ))
    again = json.loads((tmp_path / "again.json").read_text())
    assert again.keys() >= STORED[path].keys()
    assert again["stiffness"] == STORED[path]["stiffness"]
    for new, old in zip(again["atoms"], STORED[path]["atoms"], strict=True):
        for key in old:  # the file holds a few digits, and reading scales each atom to sum 1
            np.testing.assert_allclose(new[key] or 0, old[key] or 0, rtol=0.01)
    config = {"dictionary": str(path), "lowest": "A3", "highest": "D4"}
    found = gpseg.segment_poly(play([(0.2, 1, 57)]), RATE, method="sparse-coding", config=config)
    assert 57 in [note.pitch_midi for note in found.notes]


@each(sorted(HERE.glob("*/tuned.yaml")))
def test_a_tuned_config_keeps_every_value(path):
    written = {k: None if v == "auto" else v for k, v in yaml.safe_load(path.read_text()).items()}
    assert holds(asdict(configure(find_method("segment-poly"), path)), written)
