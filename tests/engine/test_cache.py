"""The packing of values, the cache, and the stages that rest on them."""

import hashlib
import io
import os
import pickle
import shutil
from collections import namedtuple
from pathlib import Path

import numpy as np
import pytest
import soundfile

import gpseg
from gpseg.base.errors import ConfigError, GpsegWarning
from gpseg.engine import cache as cache_module
from gpseg.engine.cache import Cache
from gpseg.engine.packing import pack, unpack
from gpseg.engine.stages import Run
from gpseg.io.audio.recording import Recording
from gpseg.io.files import DRAFT_PREFIX, replacing
from gpseg.music.notes import FoundNotes, Note

A, B, C = (hashlib.sha256(bytes(size)).hexdigest() for size in range(3))
SOUND = np.linspace(0, 1, 8000)


def round_trip(value):
    tree, arrays = pack(value)
    return unpack(tree, io.BytesIO(b"".join(arrays)).readinto)


class TestPacking:
    def test_plain_values_and_dataclasses_come_back_as_they_were(self):
        found = FoundNotes(
            (Note(0.1, 1 / 3, 440.0, 69, contour_cents=(1.0,)),), details={"a": ["array"]}
        )
        value = [None, True, 2**70, -np.inf, "é\n", (), {"list": (1, [2])}, found, np.float32(0.1)]
        assert repr(round_trip(value)) == repr(value)

    def test_long_lists_that_are_stored_by_column_come_back_too(self):
        floats = (np.nan, -0.0, *np.geomspace(1e-300, 1e300, 40).tolist())
        notes = [Note(n / 3, n, 440.0, n, contour_cents=floats[:n]) for n in range(40)]
        value = [floats, [*floats, 1], notes, tuple(notes), [*notes, None], [FoundNotes(())] * 40]
        assert repr(round_trip(value)) == repr(value)

    @pytest.mark.parametrize("dtype", ["?", "i1", ">u2", "f2", "f4", "f8", "c8"])
    def test_arrays_of_any_type_and_layout(self, dtype):
        grid = np.arange(12).reshape(3, 4).astype(dtype)
        arrays = [grid, grid.T, grid[::2, ::-1], grid[:0], np.array(1, dtype)]
        for array, copy in zip(arrays, round_trip(arrays), strict=True):
            np.testing.assert_array_equal(copy, array, strict=True)
            assert copy.flags.writeable and copy.flags.aligned

    @pytest.mark.parametrize(
        "value", [{1: 2}, {1}, b"", Path(), np.array([None]), namedtuple("Pair", "a b")(1, 2), Note]
    )
    def test_what_would_not_come_back_is_refused(self, value):
        with pytest.raises(TypeError):
            pack(value)

    @pytest.mark.parametrize(
        "tree",
        [
            b'["os:getcwd"]',
            b'["gpseg.engine.cache:os.getcwd"]',
            b'["gpseg.base.errors:InputError"]',
            b'["columns","list","os:getcwd",["list",1]]',
            b'["array","O",[1]]',
            b'["array","f8",[2]]',
        ],
    )
    def test_nothing_else_is_ever_built(self, tree):
        with pytest.raises(ValueError):
            unpack(tree, io.BytesIO(bytes(8)).readinto)


class TestCache:
    @pytest.fixture
    def cache(self, cache_folder):
        return Cache(cache_folder, 2500)

    def test_any_damage_is_a_miss_and_heals(self, cache):
        cache.store(A, ("text", np.arange(3)))
        [path] = cache.entries()
        whole = path.read_bytes()
        flipped = (whole[:i] + bytes([whole[i] ^ 1]) + whole[i + 1 :] for i in range(len(whole)))
        for content in *flipped, *(whole[:i] for i in range(len(whole))), pickle.dumps(1):
            path.write_bytes(content)
            with pytest.raises(KeyError):
                cache.load(A)
        cache.store(A, 5)
        assert cache.load(A) == 5

    def test_an_entry_under_another_key_is_a_miss(self, cache):
        cache.store(A, 5)
        (cache.folder / f"{A}.stage").rename(cache.folder / f"{B}.stage")
        with pytest.raises(KeyError):
            cache.load(B)

    def test_the_least_recently_used_go_at_the_cap(self, cache):
        for age, key in enumerate([A, B]):
            cache.store(key, np.zeros(125))
            os.utime(cache.folder / f"{key}.stage", (age, age))
        cache.load(A)
        cache.store(C, np.zeros(125))
        cache.tend()
        assert {path.stem for path in cache.entries()} == {A, C}

    def test_the_number_of_entries_is_capped_too(self, cache, monkeypatch):
        monkeypatch.setattr(cache_module, "MOST_ENTRIES", 2)
        for key in A, B, C:
            cache.store(key, 1)
            cache.tend()
        assert len(cache.entries()) == 2

    def test_a_value_larger_than_the_cap_is_not_kept(self, cache):
        cache.store(A, np.zeros(1000))
        assert not cache.entries()

    def test_trimming_takes_abandoned_drafts_and_nothing_that_is_not_its_own(self, cache):
        (cache.folder / f"{DRAFT_PREFIX}0").mkdir()
        (cache.folder / "mine.stage").touch()
        with replacing(cache.folder / "in-hand") as scratch:
            scratch.touch()
            cache.trim(0)
        assert sorted(os.listdir(cache.folder)) == ["in-hand", "mine.stage"]  # noqa: PTH208

    def test_a_write_that_fails_keeps_the_old_entry_and_costs_a_warning(self, cache, monkeypatch):
        def refuse(*_):
            raise OSError(28, "No space left on device")

        cache.store(A, 1)
        monkeypatch.setattr(cache_module, "_header", refuse)
        with pytest.warns(GpsegWarning, match="no space left"):
            cache.store(A, 2)
        monkeypatch.undo()
        assert cache.load(A) == 1
        assert len(list(cache.folder.iterdir())) == 1

    @pytest.mark.parametrize("cap", ["lots", "-1", "1e305"])
    def test_a_wrong_cap(self, monkeypatch, cap):
        monkeypatch.setenv("GPSEG_CACHE_MB", cap)
        with pytest.raises(ConfigError, match="GPSEG_CACHE_MB"):
            Cache.default()


def total(signal, gain):
    return gain * float(signal.read(0, len(signal)).sum())


def plus(value, offset):
    return value + offset


def analyse(audio=SOUND, rate=8000, *, use_cache=True, gain=1, offset=0, **excerpt):
    with Run(Recording(audio, rate, **excerpt), use_cache) as run:
        first = run.stage("total", total, run.signal(8000), gain=gain)
        value = run.stage("plus", plus, first, offset=offset).value
        run.source()
    return value, run.computed, run.reused


class TestStages:
    def test_a_rerun_neither_works_nor_decodes(self, monkeypatch):
        value, *first = analyse()
        assert value == pytest.approx(4000)
        assert first == [["total", "plus"], []]
        monkeypatch.delattr(Recording, "blocks")
        assert analyse() == (value, [], ["total", "plus"])

    def test_a_key_redoes_only_the_stages_from_the_one_that_reads_it(self):
        value = analyse()[0]
        assert analyse(offset=1) == (value + 1, ["plus"], ["total"])
        for change in {"gain": 2}, {"rate": 16000}, {"audio": -SOUND}, {"start_s": 0.5}:
            assert analyse(**change)[1:] == (["total", "plus"], [])

    def test_one_recording_at_two_rates_is_two_inputs(self):
        with Run(Recording(SOUND, 8000), True) as run:
            totals = [run.stage("total", total, run.signal(r), gain=1).value for r in (8000, 16000)]
        assert totals == pytest.approx([4000, 8000], rel=0.01)

    @pytest.mark.parametrize("edited", ["dsp/pitch.py", "io/page/page.html"])
    def test_an_edit_to_any_file_of_gpseg_reuses_nothing(self, monkeypatch, tmp_path, edited):
        package = Path(gpseg.__file__).parent
        for copy in "same", "other":
            shutil.copytree(package, tmp_path / copy, ignore=shutil.ignore_patterns("__pycache__"))
        with (tmp_path / "other" / edited).open("a") as file:
            file.write("\n")
        analyse()
        for copy, computed in ("same", []), ("other", ["total", "plus"]):
            monkeypatch.setattr("gpseg.__file__", str(tmp_path / copy / "__init__.py"))
            assert analyse()[1] == computed

    def test_without_the_cache_nothing_is_read_or_written(self, cache_folder):
        analyse(use_cache=False)
        assert not list(cache_folder.iterdir())
        analyse()
        assert analyse(use_cache=False)[2] == []

    def test_a_stage_that_was_never_needed_is_not_called_reused(self):
        with Run(Recording(SOUND, 8000), True) as run:
            run.stage("idle", total, run.signal(8000), gain=1)
        assert run.reused == []

    def test_a_fault_found_in_decoding_is_told_again_from_the_cache(self, tmp_path):
        soundfile.write(tmp_path / "a.flac", np.sin(np.arange(40_000)), 8000)
        os.truncate(tmp_path / "a.flac", (tmp_path / "a.flac").stat().st_size // 2)
        for reused in [], ["total", "plus"]:
            with pytest.warns(GpsegWarning, match="cut short") as said:
                assert analyse(tmp_path / "a.flac", None)[2] == reused
            assert len(said) == 1

    def test_a_cache_folder_that_is_a_file_costs_only_a_warning(self, tmp_path, monkeypatch):
        (tmp_path / "file").touch()
        monkeypatch.setenv("GPSEG_CACHE_DIR", str(tmp_path / "file"))
        with pytest.warns(GpsegWarning, match="cannot write to the cache"):
            assert analyse()[0] == pytest.approx(4000)
