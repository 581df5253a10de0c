"""Batches and the output rules, run in this process."""

import json
import os
import threading
from dataclasses import dataclass, replace
from pathlib import Path

import pytest

from gpseg.base import progress, threads
from gpseg.batch.inputs import find_inputs
from gpseg.batch.runner import Batch
from gpseg.io.notes.result import FORMAT
from tests.toy import Shout, arrivals, listing, make

OUT = Path("out")
HERE = Path()
SONG = ["song.json", "song.loud.txt", "song.size"]


@pytest.fixture(autouse=True)
def _in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*names, task=None, folder=OUT, **options):
    task = task or Shout()
    outcomes = Batch(task, folder, **options).run(find_inputs(task, names))
    return {outcome.item.name: outcome for outcome in outcomes}


def statuses(*names, **options):
    return {name: outcome.status for name, outcome in run(*names, **options).items()}


def one(name="song.txt", **options):
    return run(name, **options)[name]


def contents(folder=OUT):
    return {name: (folder / name).read_bytes() for name in listing(folder)}


def test_writes_the_files_and_the_record():
    make(HERE, {"song.txt": "la"})
    assert [path.name for path in one().files] == ["song.loud.txt", "song.size", "song.json"]
    assert listing(OUT) == SONG
    assert (OUT / "song.loud.txt").read_text() == "LA!"
    assert json.loads((OUT / "song.json").read_text())["source"] == str(Path.cwd() / "song.txt")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("bad", "not fit to shout"),
        ("misuse", "no such column"),
        ("greedy", "out of memory"),
        ("bug", "a bug in gpseg (ZeroDivisionError in toy.py"),
        (None, "no such file"),
    ],
)
def test_a_failure_is_one_line_leaves_nothing_and_stops_nothing(text, cause):
    make(HERE, {"song.txt": "la"} | ({"x.txt": text} if text else {}))
    error = str(one("./x.txt", folder=OUT / "deep").error)
    assert error.startswith(f"./x.txt: {cause}")
    assert "\n" not in error
    assert not OUT.exists()
    assert statuses("x.txt", "song.txt") == {"x.txt": "failed", "song.txt": "done"}
    assert listing(OUT) == SONG


def test_an_interrupt_inside_another_error_is_still_an_interrupt():
    class Wrapping(Shout):
        def run(self, source):
            raise SystemError from KeyboardInterrupt()

    make(HERE, {"song.txt": "la"})
    with pytest.raises(KeyboardInterrupt):
        one(task=Wrapping())
    assert not OUT.exists()


def test_a_warning_that_is_given_twice_is_told_once():
    class Twice(Shout):
        def run(self, source):
            super().run(source)
            return super().run(source)

    make(HERE, {"song.txt": "warn"})
    assert one(task=Twice()).recap.warnings == ["song.txt: rather quiet"]


class TestReruns:
    @pytest.fixture(autouse=True)
    def _first_run(self, _in_tmp_path):
        make(HERE, {"song.txt": "warn"})
        self.first = one()

    def test_a_finished_file_is_skipped_and_its_recap_told_again(self):
        before = {path: path.stat().st_ino for path in OUT.iterdir()}
        again = one()
        assert again.status == "skipped"
        assert again.recap.warnings == self.first.recap.warnings == ["song.txt: rather quiet"]
        assert (again.recap.computed, again.recap.reused) == ([], ["shout"])
        assert again.recap.facts == self.first.recap.facts
        assert {path: path.stat().st_ino for path in OUT.iterdir()} == before

    def test_force_or_no_cache_never_skips(self):
        assert one(force=True).status == "done"
        assert [one(task=Shout(use_cache=False)).status for _ in range(2)] == ["done", "done"]

    def test_other_options_replace_the_results(self):
        assert one(task=Shout("?")).status == "done"
        assert (OUT / "song.loud.txt").read_text() == "WARN?"

    def test_a_change_to_a_file_that_an_option_names_counts_as_another_option(self):
        make(HERE, {"notes.npz": "a"})
        assert [one(task=Shout("notes.npz")).status for _ in range(2)] == ["done", "skipped"]
        make(HERE, {"notes.npz": "b"})
        assert one(task=Shout("notes.npz")).status == "done"

    def test_another_gpseg_does_it_again(self, monkeypatch):
        make(HERE, {"other/__init__.py": '__version__ = "9"'})
        monkeypatch.setattr("gpseg.__file__", "other/__init__.py")
        assert one().status == "done"

    def test_an_edited_input_replaces_its_results(self):
        make(HERE, {"song.txt": "soft"})
        assert one().status == "done"
        assert (OUT / "song.loud.txt").read_text() == "SOFT!"

    def test_a_moved_input_keeps_its_results_and_the_record_follows_it(self):
        Path("new").mkdir()
        Path("song.txt").rename("new/song.txt")
        assert one("new/song.txt").status == "done"
        assert json.loads((OUT / "song.json").read_text())["source"].endswith("new/song.txt")

    def test_a_deleted_output_is_written_again(self):
        (OUT / "song.size").unlink()
        assert one().status == "done"
        assert listing(OUT) == SONG

    def test_a_format_left_out_of_one_run_is_still_gpsegs_own(self):
        assert one(task=Shout("?", suffixes=(".size",))).status == "done"
        assert one(task=Shout("?")).status == "done"
        assert (OUT / "song.loud.txt").read_text() == "WARN?"

    @pytest.mark.parametrize("name", ["song.loud.txt", "song.json"])
    def test_an_edited_output_is_the_users(self, name):
        (OUT / name).write_text(
            (OUT / name).read_text().replace("WARN", "x").replace("warn", "x", 1)
        )
        before = contents()
        assert f"{name} has been changed since gpseg wrote it" in str(one().error)
        assert contents() == before
        assert one(force=True).status == "done"

    def test_the_results_of_another_input_are_in_the_way(self):
        make(HERE, {"b/song.txt": "other"})
        before = contents()
        assert f"holds the results of {Path.cwd() / 'song.txt'}" in str(one("b/song.txt").error)
        assert contents() == before

    def test_a_failed_rerun_keeps_the_earlier_results(self):
        before = contents()
        make(HERE, {"song.txt": "bad"})
        assert one().status == "failed"
        assert contents() == before

    @pytest.mark.parametrize("renames", [0, 1, 2])
    def test_a_run_stopped_among_the_renames_is_mended_by_the_next(self, renames, monkeypatch):
        make(HERE, {"song.txt": "longer"})
        allowed, rename = iter(range(renames)), Path.replace

        def rename_a_few(path, target):
            if next(allowed, None) is None:
                raise KeyboardInterrupt
            return rename(path, target)

        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(Path, "replace", rename_a_few)
            one()
        assert one().status == "done"
        assert [(OUT / name).read_text() for name in SONG[1:]] == ["LONGER!", "6"]


class TestThingsInTheWay:
    @pytest.mark.parametrize("name", SONG)
    @pytest.mark.parametrize("text", ["mine", '{"written": 3}', '{"written": {"input": []}}'])
    def test_the_users_file_stops_the_input_before_any_work(self, name, text):
        make(HERE, {"song.txt": "bad", f"out/{name}": text})
        assert f"{name} is not a file that gpseg wrote" in str(one().error)
        assert contents() == {name: text.encode()}
        make(HERE, {"song.txt": "la"})
        assert one(force=True).status == "done"

    def test_an_input_is_safe_even_from_force(self):
        make(HERE, {"song.txt": "la", "song.loud.txt": "mine"})
        outcomes = run("song.txt", "song.loud.txt", folder=HERE, force=True)
        assert "is an input, and is never replaced" in str(outcomes["song.txt"].error)
        assert Path("song.loud.txt").read_text() == "mine"

    def test_an_input_is_known_through_a_link(self):
        make(HERE, {"out/song.size": "mine"})
        Path("song.txt").symlink_to("out/song.size")
        assert "is an input" in str(one(force=True).error)

    def test_force_replaces_a_link_and_not_what_it_points_to(self):
        make(HERE, {"song.txt": "la", "precious": "mine"})
        OUT.mkdir()
        (OUT / "song.size").symlink_to("../precious")
        assert [one().status, one(force=True).status] == ["failed", "done"]
        assert Path("precious").read_text() == "mine"

    def test_a_folder_is_safe_even_from_force(self):
        make(HERE, {"song.txt": "la", "out/song.size/mine": ""})
        assert "is a folder" in str(one(force=True).error)

    def test_an_output_folder_that_is_a_file(self):
        make(HERE, {"song.txt": "la", "out": "mine"})
        assert str(one().error) == "song.txt: cannot write to out: not a directory"

    @pytest.mark.parametrize(
        ("name", "cause"), [("out/song.size", "is not a file that"), ("song.txt", "changed while")]
    )
    def test_a_file_that_changes_during_the_work(self, name, cause):
        @dataclass(frozen=True)
        class Meddling(Shout):
            def run(self, source):
                make(HERE, {name: "meanwhile"})
                return super().run(source)

        make(HERE, {"song.txt": "la"})
        assert cause in str(one(task=Meddling()).error)
        assert Path(name).read_text() == "meanwhile"
        assert not (OUT / "song.json").exists()

    def test_a_name_too_long_for_its_results(self):
        name = "x" * 250 + ".txt"
        make(HERE, {name: "la"})
        assert "name too long" in str(one(name).error)
        assert not OUT.exists()


class TestInputs:
    def loud(self):
        return {n.removesuffix(".loud.txt"): v for n, v in contents().items() if ".loud" in n}

    def test_a_folder_keeps_its_structure_and_gives_only_the_tasks_files(self):
        wanted = {"in/a.txt": "a", "in/x/y/b.TXT": "b"}
        make(HERE, wanted | dict.fromkeys(["in/c.jpg", "in/._a.txt", "in/.trash/d.txt"], "no"))
        Path("in/x/loop").symlink_to("..")
        assert list(run("in/")) == list(wanted)
        assert self.loud() == {"a": b"A!", "x/y/b": b"B!"}

    def test_several_folders_each_keep_their_name(self):
        make(HERE, {"one/a.txt": "a", "two/x/b.txt": "b"})
        run("one", "two")
        assert self.loud() == {"one/a": b"A!", "two/x/b": b"B!"}

    @pytest.mark.parametrize("folder", [HERE, OUT])
    def test_own_outputs_in_a_folder_are_not_inputs(self, folder):
        make(HERE, {"a.txt": "a", "x/b.txt": "b", "x/mine.loud.txt": "c"})
        first = statuses(".", folder=folder)
        assert list(first) == ["./a.txt", "./x/b.txt", "./x/mine.loud.txt"]
        assert statuses(".", folder=folder) == dict.fromkeys(first, "skipped")

    def test_a_task_may_ask_for_the_records_of_transcriptions(self):
        class Transcribe(Shout):
            def run(self, source):
                return replace(super().run(source), record={"format": FORMAT})

        class Play(Shout):
            takes_results = True
            extensions = (".json", ".txt")

        make(HERE, {"song.txt": "la", "other.txt": "la", "out/mine.txt": "la"})
        one(task=Transcribe())
        one("other.txt")
        taken = [item.name for item in find_inputs(Play(), ["out"])]
        assert taken == ["out/mine.txt", "out/song.json"]

    def test_a_folder_with_nothing_to_take(self):
        make(HERE, {"in/c.jpg": ""})
        assert str(one("in").error) == "in: no .txt, .text files in this folder"

    def test_inputs_with_one_stem_are_set_apart(self):
        texts = {"a/song.txt": "1", "b/song.txt": "2", "b/song.text": "3", "b/other.txt": "4"}
        make(HERE, texts)
        assert set(statuses(*texts).values()) == {"done"}
        apart = {"a/song": b"1!", "b/song.txt": b"2!", "b/song.text": b"3!", "other": b"4!"}
        assert self.loud() == apart
        assert set(statuses(*reversed(texts)).values()) == {"skipped"}

    def test_results_that_would_still_share_a_name_fail_even_with_force(self):
        texts = {"song.text": "1", "song.txt": "2", "song.txt.md": "3"}
        make(HERE, texts)
        error = run(*texts, force=True)["song.txt.md"].error
        assert "is to hold the results of song.txt" in str(error)
        assert self.loud() == {"song.text": b"1!", "song.txt": b"2!"}

    def test_a_missing_file_takes_no_name_from_one_that_is_there(self):
        make(HERE, {"song.txt": "la"})
        run("gone/song.txt", "song.txt")
        assert listing(OUT) == SONG

    def test_a_file_named_twice_is_done_once(self):
        make(HERE, {"song.txt": "la"})
        assert statuses("song.txt", "./song.txt", ".") == {"song.txt": "done"}

    def test_odd_names(self):
        stems = ["a b", "é", "歌", "[bold]", "-x", "=1+1", "v1.2", "a\nb", "{0}%s", "*"]
        make(HERE, {f"{stem}.txt": "la" for stem in stems} | {"...txt": "la"})
        run(*(path.name for path in HERE.iterdir()))
        assert sorted(self.loud()) == sorted([*stems, "...txt"])

    def test_a_named_pipe(self):
        os.mkfifo("song.txt")
        threading.Thread(target=make, args=(HERE, {"song.txt": "warn"}), daemon=True).start()
        assert one().recap.warnings == ["song.txt: rather quiet"]
        assert json.loads((OUT / "song.json").read_text())["source"] is None

    def test_a_device_is_refused(self):
        assert str(one("/dev/zero").error) == "/dev/zero: a device, not a file"

    def test_no_permission(self):
        make(HERE, {"in/a.txt": "a", "in/b.txt": "b", "in/shut/c.txt": "c", "fixed/x": ""})
        for name, mode in {".": 0o777, "in/b.txt": 0, "in/shut": 0, "fixed": 0o555}.items():
            Path(name).chmod(mode)
        user = os.geteuid()
        os.seteuid(user or 65534)  # nothing is forbidden to root
        try:
            outcomes, unwritten = run("in"), one("in/a.txt", folder=Path("fixed"))
        finally:
            os.seteuid(user)
            Path("in/shut").chmod(0o700)
        errors = [str(outcome.error) for outcome in outcomes.values()]
        assert errors == ["None", "in/b.txt: permission denied", "in/shut: permission denied"]
        assert str(unwritten.error) == "in/a.txt: cannot write to fixed: permission denied"


class TestWorkers:
    def test_they_write_the_same_bytes_and_a_crash_costs_one_file(self):
        texts = ["la", "crash", "warn", "bad", "print", "crash", "di", "da"]
        make(HERE, {f"in/{number}.txt": text for number, text in enumerate(texts)})
        parallel = run("in", jobs=2)
        for name in "in/1.txt", "in/5.txt":
            assert str(parallel.pop(name).error).startswith(f"{name}: its worker was killed")
        serial = run(*parallel, folder=Path("serial"))
        assert contents() == contents(Path("serial"))
        for name, outcome in serial.items():
            assert (outcome.status, outcome.recap) == (
                parallel[name].status,
                parallel[name].recap,
            )

    def test_they_run_at_once_and_share_the_cores(self, monkeypatch):
        monkeypatch.setattr(threads, "core_count", lambda: 6)
        monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
        gate = Path("gate")
        make(HERE, {"1.txt": "wait gate", "2.txt": "wait gate", "3.txt": "who", "gate/x": ""})
        threading.Thread(target=lambda: arrivals(gate, 2) and make(gate, {"open": ""})).start()
        facts = run("1.txt", "2.txt", "3.txt", jobs=2)["3.txt"].recap.facts
        assert facts["threads"] == 3
        assert (facts["pid"], os.getpid()) in arrivals(gate)

    def test_their_progress_is_passed_on(self):
        make(HERE, {"a.txt": "la", "b.txt": "la"})
        heard = set()

        def watch(name):
            return progress.listening(lambda *report: heard.add((name, *report)))

        list(Batch(Shout(), OUT, jobs=2).run(find_inputs(Shout(), ["."]), watch))
        assert {("./a.txt", "shouting", 0.5), ("./b.txt", "shouting", 0.5)} <= heard
