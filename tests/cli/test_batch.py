"""What a batch prints, and how it ends, as a whole process."""

import json
import os
import pty
import re
import resource
import select
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from tests.toy import COMMAND, ENVIRONMENT, arrivals, listing, make, wait_until

HERE, OUT, GATE = Path(), Path("gpseg-out"), Path("gate")


@pytest.fixture(autouse=True)
def _in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    GATE.mkdir()


def start(*arguments, **options):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    environment = os.environ | ENVIRONMENT | {"TERM": "xterm", "COLUMNS": "80"}
    return subprocess.Popen(
        [*COMMAND, *arguments], env=environment, encoding="utf-8", **pipes | options
    )


def shout(*arguments, status=0, text="", **options):
    process = start(*arguments, **options)
    out, err = process.communicate(text, timeout=120)
    assert process.returncode == status, err
    assert "Traceback" not in err
    return out, err.splitlines()


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_one_file_and_its_rerun():
    make(HERE, {"a.txt": "la"})
    files = "gpseg-out/a.loud.txt, gpseg-out/a.size, gpseg-out/a.json"
    out, err = shout("./a.txt")
    assert (out, err[:2]) == ("", ["./a.txt: 2 letters", "  all shouted"])
    assert err[2].startswith(f"  wrote {files} in ")
    skipped = ["  skipped, already done: every stage reused (shout)", f"  kept {files}"]
    assert shout("./a.txt")[1] == err[:2] + skipped


def test_each_file_is_reported_once_and_has_a_json_line():
    make(HERE, {"a.txt": "la", "b.txt": "bad", "歌.txt": "warn"})
    shout("a.txt")
    out, err = shout("a.txt", "b.txt", "歌.txt", "--json", status=1)
    for result in ("2 letters", "not fit to shout", "4 letters"):
        assert sum(result in line for line in err) == 1
    assert err[-1].endswith(": 1 done, 1 skipped, 1 failed; 1 with warnings")
    a, b, c = map(json.loads, out.splitlines())
    assert (a["status"], a["letters"], a["computed"], a["reused"]) == ("skipped", 2, [], ["shout"])
    assert (b["status"], b["error"], b["files"]) == ("failed", "b.txt: not fit to shout", [])
    assert (c["input"], c["warnings"]) == ("歌.txt", ["歌.txt: rather quiet"])
    assert all(map(os.path.exists, c["files"]))


def test_a_large_batch_ends_by_naming_what_failed():
    make(HERE, {f"in/{number}.txt": "la" for number in range(12)} | {"in/0x.txt": "bad"})
    assert shout("in", status=1)[1][-1].endswith("12 done, 1 failed (in/0x.txt)")


def test_a_name_keeps_a_second_result_apart_from_the_first():
    make(HERE, {"a.txt": "la", "b.txt": "lo"})
    shout("a.txt")
    shout("a.txt", "--name", "take.2")
    assert listing(OUT) == [
        f"{s}.{end}" for s in ("a", "take.2") for end in ("json", "loud.txt", "size")
    ]
    assert "holds the results of" in shout("b.txt", "--name", "take.2", status=1)[1][0]


@pytest.mark.parametrize("out", ["take.mid/", "out/a.txt"])
def test_a_folder_may_be_named_like_a_file_on_purpose(out):
    make(HERE, {"a.txt": "la"})
    shout("a.txt", "-o", out)
    assert Path(out, "a.loud.txt").exists()


def test_quiet_prints_only_warnings_and_errors():
    make(HERE, {"a.txt": "warn", "b.txt": "bad", "c.txt": "slow"})
    said = ["warning: a.txt: rather quiet", "error: b.txt: not fit to shout"]
    assert shout("a.txt", "b.txt", "c.txt", "-q", status=1) == ("", said)


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_an_announcement_comes_before_the_summary(jobs):
    make(HERE, {"a.txt": "slow", "b.txt": "la"})
    err = shout("a.txt", "b.txt", "-j", jobs)[1]
    assert err.index("a.txt: this will take a while") < err.index("a.txt: 4 letters")


def test_names_print_as_typed_and_are_never_obeyed():
    names = {"[red]é.txt": None, "-take 1.txt": "./-take 1.txt", "\x1b[2J\n.txt": r"\x1b[2J\n.txt"}
    make(HERE, dict.fromkeys(names, "la"))
    err = shout(*names)[1]
    assert all(f"{shown or name}: 2 letters" in err for name, shown in names.items())
    assert "\x1b" not in "".join(err)


def test_standard_input_and_output():
    assert shout("-", "-o", "-", text="warn")[0] == "WARN!"
    assert not OUT.exists()
    assert shout("-", "-q", text="warn")[1] == ["warning: -: rather quiet"]
    assert (OUT / "stdin.loud.txt").read_text() == "WARN!"
    assert "holds the results of another pipe" in shout("-", text="la", status=1)[1][0]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["a.txt", "b.txt", "-o", "-"], "takes one input"),
        (["a.txt", "-o", "-", "--json"], "both write to standard output"),
        (["a.txt", "-j", "-1"], "--jobs"),
        (["a.txt", "--froce"], "--force"),
        (["a.txt", "-o", ""], "name is empty"),
        (["a.txt", "-o", "x/my take.mid"], "give -o x --name 'my take', or"),
        (["a.txt", "b.txt", "--name", "c"], "for one input"),
        (["a.txt", "--name", "../c"], "no folder"),
        (["b.txt"], "b.txt: no such column"),
        ([], "Missing argument"),
    ],
)
def test_a_wrong_call_is_one_line_and_status_2(arguments, cause):
    make(HERE, {"a.txt": "la", "b.txt": "misuse"})
    [line] = shout(*arguments, status=2)[1]
    assert line.startswith("error: ")
    assert cause in line
    assert not OUT.exists()


@pytest.mark.parametrize("jobs", ["1", "2"])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_loses_only_the_file_in_hand(number, jobs):
    make(HERE, {"a.txt": "la", "b.txt": "stall gate"})
    process = start("a.txt", "b.txt", "-qj", jobs, start_new_session=True, preexec_fn=_hear_ctrl_c)
    [(worker, _)] = arrivals(GATE)
    wait_until((OUT / "a.size").exists)
    os.killpg(process.pid, number)
    err = process.communicate(timeout=120)[1]
    assert process.returncode == -number
    wait_until(lambda: is_gone(worker))
    if number == signal.SIGKILL:
        assert not list(OUT.glob("b.*"))
        assert list(OUT.glob(".gpseg-draft-*"))
    else:
        assert err.strip() == "error: interrupted; the files that were finished are kept"
        assert listing(OUT) == ["a.json", "a.loud.txt", "a.size"]
    make(GATE, {"open": ""})
    shout("a.txt", "b.txt")
    assert listing(OUT) == [f"{s}.{end}" for s in "ab" for end in ("json", "loud.txt", "size")]


def test_ctrl_c_is_acknowledged_and_the_bar_goes_while_the_work_is_still_busy():
    make(HERE, {"a.txt": "busy pipe"})
    os.mkfifo("pipe")
    screen, terminal = pty.openpty()
    process = start("a.txt", stderr=terminal, preexec_fn=_hear_ctrl_c)
    os.close(terminal)
    pipe = os.open("pipe", os.O_WRONLY)  # which waits for the work to open it
    shown = b""
    while b"%" not in shown:
        shown += os.read(screen, 4096)
    process.send_signal(signal.SIGINT)
    while b"interrupted" not in shown:
        assert select.select([screen], [], [], 60)[0]
        shown += os.read(screen, 4096)
    assert process.poll() is None
    os.close(pipe)
    with suppress(OSError):  # Linux's way to say that the terminal has closed
        while chunk := os.read(screen, 4096):
            shown += chunk
    os.close(screen)
    process.communicate(timeout=120)
    assert process.returncode == -signal.SIGINT
    before, _, after = shown.decode().partition("interrupted")
    assert "%" not in after and "interrupted" not in after
    assert "\x1b[2K" in before.rpartition("%")[2]  # the last bar is erased
    bars = [re.sub(r"\x1b\[[0-9;?]*\w", "", line) for line in re.split("[\r\n]", before)]
    assert max(len(bar) for bar in bars if "%" in bar) <= 80 - len("^C") - 1


def test_a_signal_during_a_callback_from_c_is_not_lost():
    make(HERE, {"a.txt": "deaf gate"})
    assert "interrupted" in shout("a.txt", status=-signal.SIGTERM)[1][0]


def _hear_ctrl_c():
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a shell's background job would ignore it


@pytest.mark.parametrize(("second", "statuses"), [("a/song.txt", [0, 0]), ("b/song.txt", [0, 1])])
def test_two_runs_at_once(second, statuses):
    texts = {"a/song.txt": "stall gate", "b/song.txt": "stall ./gate"}
    make(HERE, texts | {"other.txt": "la"})
    runs = {start(name): name for name in ("a/song.txt", second)}
    arrivals(GATE, 2)
    shout("other.txt")  # which must not take their drafts for abandoned
    make(GATE, {"open": ""})
    for process in runs:
        process.communicate(timeout=120)
    assert sorted(process.returncode for process in runs) == statuses
    winner = next(texts[name] for process, name in runs.items() if not process.returncode)
    assert (OUT / "song.loud.txt").read_text() == f"{winner.upper()}!"
    assert json.loads((OUT / "song.json").read_text())["text"] == winner
    assert len(listing(OUT)) == 6


def test_a_full_disk():
    make(HERE, {"big.txt": "la" * 10_000, "small.txt": "la"})

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))

    err = shout("big.txt", "small.txt", "-q", status=1, preexec_fn=limit)[1]
    assert err == ["error: big.txt: cannot write to gpseg-out: file too large"]
    assert listing(OUT) == ["small.json", "small.loud.txt", "small.size"]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_standard_output():
    with Path("/dev/full").open("w") as full:
        err = shout("-", "-qo", "-", text="la", stdout=full, status=1)[1]
    assert err == ["error: cannot write: no space left on device"]


def test_a_closed_pipe_ends_the_run_quietly():
    make(HERE, {"a.txt": "la", "b.txt": "wait gate"})
    reader, writer = os.pipe()
    os.close(reader)
    assert shout("a.txt", "b.txt", "--json", "-qj2", stdout=writer, status=1)[1] == []
    os.close(writer)
    assert listing(OUT) == ["a.json", "a.loud.txt", "a.size"]


def test_a_terminal_gets_bars_and_standard_output_stays_clean():
    make(HERE, {"[b]a.txt": "wait gate", "b.txt": "la"})
    screen, terminal = pty.openpty()
    process = start("b.txt", "[b]a.txt", "--json", stderr=terminal)
    os.close(terminal)
    shown = b""
    with suppress(OSError):  # Linux's way to say that the terminal has closed
        while chunk := os.read(screen, 4096):
            shown += chunk
            if b"shouting" in shown and b"1 of 2" in shown:
                make(GATE, {"open": ""})
    os.close(screen)
    out = process.communicate()[0]
    assert [json.loads(line)["status"] for line in out.splitlines()] == ["done", "done"]
    assert b"50%" in shown
    assert b"[b]a.txt: 9 letters" in shown
    assert shown.rfind(b"\x1b[?25h") > shown.rfind(b"\x1b[?25l")  # the cursor is shown again
