import sys
import threading

import numpy as np
import pytest
import threadpoolctl

from gpseg.base import progress, threads


@pytest.mark.parametrize(
    ("cores", "asked", "alone", "each_of_two"),
    [(1, "", 1, 1), (2, "", 2, 1), (6, "", 4, 3), (64, "", 4, 4), (8, "1", 1, 1), (3, "x", 3, 1)],
)
def test_threads_never_outnumber_the_cores(monkeypatch, cores, asked, alone, each_of_two):
    monkeypatch.setattr(threads, "core_count", lambda: cores)
    monkeypatch.setenv("OMP_NUM_THREADS", asked)
    assert (threads.thread_count(), threads.threads_each(2)) == (alone, each_of_two)


V1 = {"cpu,cpuacct/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/", {"cpu.max": "150000 100000\n"}, 2),
        ("0::/", {"cpu.max": "max 100000\n"}, 64),
        ("0::/pod/app", {"pod/cpu.max": "300000 100000", "pod/app/cpu.max": "max 100000"}, 3),
        ("5:pids:/\n4:cpu,cpuacct:/docker/a1", V1 | {"cpu,cpuacct/cpu.cfs_quota_us": "20000"}, 1),
        ("4:cpu,cpuacct:/", V1 | {"cpu,cpuacct/cpu.cfs_quota_us": "-1\n"}, 64),
        ("nonsense", {}, 64),
    ],
)
def test_a_containers_quota_limits_the_cores(monkeypatch, tmp_path, groups, files, cores):
    named = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (named | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    quota = threads.cpu_quota(tmp_path)
    monkeypatch.setattr(threads, "cpu_quota", lambda: quota)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    assert threads.core_count() == cores


def test_chunks_run_side_by_side_and_come_in_order_a_few_at_a_time(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    together, begun, heard = threading.Barrier(2, timeout=60), [], []

    def square(number):
        begun.append(number)
        together.wait()
        return number**2

    with progress.listening(lambda *report: heard.append(report)), progress.step("squaring"):
        for number, result in enumerate(threads.thread_map(square, range(8))):
            assert result == number**2
            assert len(begun) <= number + 3
    assert heard == [("squaring", done / 8) for done in range(9)]


def test_libraries_are_found_again_only_after_an_import(monkeypatch):
    scans, controller = [], threadpoolctl.ThreadpoolController

    def scan():
        scans.append(controller())
        return scans[-1]

    def blas_threads(_):
        return {lib["num_threads"] for lib in controller().info() if lib["user_api"] == "blas"}

    with controller().limit(limits=2, user_api="blas"):
        before = blas_threads(None)
        for _ in range(2):
            assert list(threads.thread_map(blas_threads, [0])) == [{1} if before else set()]
            assert blas_threads(None) == before
    monkeypatch.setattr(threadpoolctl, "ThreadpoolController", scan)
    list(threads.thread_map(abs, [0]))
    assert not scans
    monkeypatch.setitem(sys.modules, "another_numpy", np)
    list(threads.thread_map(abs, [0]))
    assert len(scans) == 1


@pytest.mark.parametrize("count", ["1", "2"])
def test_items_are_consumed_in_order_and_a_failure_is_raised(monkeypatch, count):
    monkeypatch.setenv("OMP_NUM_THREADS", count)
    seen = []
    threads.consume(seen.append, iter(range(50)))
    assert seen == list(range(50))
    with pytest.raises(ZeroDivisionError):
        threads.consume(lambda n: 1 / n, [2, 1, 0])


def test_a_map_within_a_chunk_has_threads_only_if_the_chunk_is_alone(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")

    def stays_in_its_thread(_):
        inner = threads.quiet_map(lambda _: threading.current_thread(), range(4))
        return {*inner} == {threading.current_thread()}

    assert list(threads.thread_map(stays_in_its_thread, range(3))) == [True] * 3
    assert list(threads.thread_map(stays_in_its_thread, range(1))) == [False]
