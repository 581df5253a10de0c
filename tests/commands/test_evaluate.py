import pytest

from gpseg.base.errors import GpsegWarning, InputError
from gpseg.batch.pairs import pair_files
from gpseg.commands.evaluate import evaluate
from gpseg.commands.export.saving import save
from tests.transcriptions import bare, note

TUNE = [note(0, 1, 60), note(1, 2, 62)]


@pytest.fixture
def put(tmp_path):
    def write(name, notes=TUNE):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        save(bare(notes), tmp_path / name)
        return tmp_path / name

    return write


def test_files_transcriptions_and_lists_mix(put):
    assert evaluate(put("x.mid"), bare(TUNE[:1])).recall == 0.5
    assert evaluate(TUNE, str(put("x.json", TUNE[:1])), end=0.5).recall == 1


def test_folders_pair_by_name_at_any_depth(put, tmp_path):
    for name in ("true/a.notes.csv", "true/op.1/b.v2.MID", "true/c.csv", "out/op.1/b.v2.json"):
        put(name)
    put("out/a.csv", TUNE[:1])
    put("out/a.mid", [])
    put("out/a.sv.csv", [])
    with pytest.warns(GpsegWarning, match="left out 1 of 3 with no estimate: c"):
        scores = evaluate(tmp_path / "true", tmp_path / "out")
    assert {name: s.recall for name, s in scores.files.items()} == {"a": 0.5, "op.1/b.v2": 1}
    assert scores.recall == 0.75


@pytest.mark.parametrize(
    "other",
    ["a.beats.csv", "a.f0.csv", "a.notation.csv", "a.tab.txt", "a.export.json", "a.resynth.json"],
)
def test_the_other_files_of_two_runs_are_not_paired(put, tmp_path, other):
    for folder in ("first", "second"):
        put(f"{folder}/a.csv").with_name(other).write_text("time_s\n0.5\n")
    assert list(pair_files(tmp_path / "first", tmp_path / "second")) == ["a"]


def test_a_file_finds_its_partner_in_a_folder_even_its_own(put, tmp_path):
    pair = put("a.notes.csv"), put("a.mid")
    assert pair_files(pair[0], tmp_path) == pair_files(tmp_path, pair[1]) == {"a": pair}
    assert pair_files(tmp_path, tmp_path) == {"a": pair}


def test_nothing_to_score(put, tmp_path):
    with pytest.raises(InputError, match="no note files with a name in common"):
        evaluate(put("one/a.csv").parent, put("two/b.csv").parent)
    with pytest.raises(InputError, match="no such file"):
        evaluate(tmp_path / "absent.csv", TUNE)
    with pytest.warns(GpsegWarning, match="holds no notes"):
        assert evaluate([], TUNE).note_f == 0
