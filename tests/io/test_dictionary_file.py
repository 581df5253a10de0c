import json

import numpy as np
import pytest

from gpseg.base.errors import InputError
from gpseg.io.dictionary_file import read_dictionary, write_dictionary
from gpseg.measurements.dictionary import Dictionary

BANDS_HZ = np.array([100.0, 200.0, 400.0])
ATOMS = np.array([[0.7, 0.2, 0.1], [0.25, 0.25, 0.5]])
VERSION_1 = {
    "format": "gpseg-dictionary",
    "format_version": 1,
    "stiffness": 0.0001,
    "bands_hz": [100, 200, 400],
    "gains": [1, 2, 3],
    "atoms": [
        {"pitch_hz": 100, "power": [0.7, 0.2, 0.1]},
        {"pitch_hz": None, "power": [0.25, 0.25, 0.5]},
    ],
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "saved.json"


def test_what_is_written_is_version_1(path):
    write_dictionary(
        path, Dictionary(BANDS_HZ, np.arange(1.0, 4), ATOMS, np.array([100.0, 0]), 1e-4)
    )
    assert json.loads(path.read_text()) == VERSION_1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_version_1_is_read_however_an_editor_saved_it(path, encoding):
    path.write_text(
        json.dumps(VERSION_1 | {"format_version": 1.0, "note": "é"}, indent=1, ensure_ascii=False),
        encoding,
        newline="\r\n",
    )
    read = read_dictionary(path, BANDS_HZ)
    assert read.atoms == pytest.approx(ATOMS)
    assert (read.pitches_hz.tolist(), read.gains.tolist()) == ([100, 0], [1, 2, 3])
    assert read.stiffness == 1e-4


def test_an_edited_atom_is_normalised_and_kept_off_zero(path):
    path.write_text(json.dumps(VERSION_1 | {"atoms": [{"pitch_hz": 100, "power": [3, 1, 0]}]}))
    atom = read_dictionary(path, BANDS_HZ).atoms[0]
    assert atom == pytest.approx([0.75, 0.25, 0], abs=1e-9)
    assert atom.min() > 0


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": "gpseg-transcription"}, "not a saved dictionary"),
        ({"format_version": 2}, "version 2.*upgrade"),
        ({"format_version": "1"}, "format_version"),
        ({"format_version": float("inf")}, "format_version"),
        ({"bands_hz": [100, 200, 300]}, "not the bands"),
        ({"gains": [1, 2]}, "gains must be a list of 3"),
        ({"gains": [1, 2, 0]}, "one of gains is 0, not a number from"),
        ({"stiffness": None}, "stiffness"),
        ({"atoms": []}, "1 to 1000"),
        ({"atoms": VERSION_1["atoms"] * 501}, "1 to 1000"),
        ({"atoms": [7]}, "atom 1"),
        ({"atoms": [{"pitch_hz": "A4", "power": [1, 1, 1]}]}, "atom 1's pitch_hz"),
        ({"atoms": [{"pitch_hz": 100, "power": [0, 0, 0]}]}, "no power"),
        ({"atoms": [{"pitch_hz": 100, "power": [1, float("nan"), 1]}]}, "atom 1's power"),
    ],
)
def test_a_bad_field_is_named(path, change, cause):
    path.write_text(json.dumps(VERSION_1 | change))
    with pytest.raises(InputError, match=f"saved.json: .*{cause}"):
        read_dictionary(path, BANDS_HZ)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b'{\n"format', "line 2"), (b"[" * 100_000, "nested"), (b"\x80\x04\x00.", "not a text file")],
    ids=["cut short", "deep", "binary"],
)
def test_another_kind_of_file_is_refused(path, content, cause):
    path.write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_dictionary(path, BANDS_HZ)
