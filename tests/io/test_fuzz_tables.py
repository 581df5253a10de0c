"""Damaged tables, TextGrids and records end in a sound result or in one clear line."""

import io
import json
import random
import zipfile

import numpy as np
import openpyxl
import pytest
import soundfile
from click.testing import CliRunner

from gpseg.base.errors import InputError
from gpseg.cli import fit_formants, trend
from gpseg.cli.main import group
from gpseg.commands.trend.command import fit_trend
from gpseg.io.tables.series import TableOptions, read_series
from gpseg.io.tables.textgrid import read_textgrid
from tests.io.tables.textgrids import LONG, SHORT

pytestmark = [
    pytest.mark.filterwarnings("ignore::gpseg.base.errors.GpsegWarning"),
    pytest.mark.filterwarnings("error::RuntimeWarning"),
]

ROUNDS = 1  # raise it for a longer hunt

TABLES = [
    b"Title\nyear,level,note\n" + b"".join(b'%d,%d.5,"a"\n' % (1990 + i, i % 4) for i in range(9)),
    b"# a b\n" + b"".join(b"%d.03.2021 10:00;1.%d00,5\n" % (i + 9, i) for i in range(7)),
    b"year month x\n" + b"".join(b"2020  %d  %de-3\n" % (i + 1, i * i) for i in range(8)),
    b"1/13/20\t3\n1/14/20\tNA\n2/1/20\t5\n2/2/20\t-6\n",
    b"1\n2\n\n4\n8\n9\n3\n1\n",
]
PIECES = [
    *(bytes([byte]) for byte in b'\0\xff\n\r\t ",;.-#[]<!:/e0'),
    *(text.encode() for text in ("²", "٣", "\u2028", "1e308", "1e-320", "1e90", "9" * 5000)),
    b"nan", b"inf", b"-1", b"sep=", b"0001-01-01T00:00+10:00", b"9999-12-31 24:00", b"\xff\xfe",
]  # fmt: skip


def damaged(data, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        at, length = rng.randrange(len(data) + 1), rng.choice([0, 0, 1, 1, 4, 20, 1000])
        borrowed = data[rng.randrange(len(data) + 1) :][:12]
        data = data[:at] + rng.choice([b"", borrowed, *rng.sample(PIECES, 3)]) + data[at + length :]
    return data


def survivors(read, path, contents):
    """What was read. Anything else must be an InputError of one short line that names the file."""
    results = []
    for content in contents:
        path.write_bytes(content)
        try:
            results.append(read(path))
        except InputError as error:
            message = str(error)
            assert message.startswith(str(path)) and "\n" not in message, content
            assert len(message) < len(str(path)) + 250, content
    assert 0 < len(results) < len(contents)
    return results


def read_table(path):
    return read_series(path, TableOptions()).series[()]


def test_text_tables(tmp_path):
    rng = random.Random(0)
    contents = [damaged(table, rng) for table in TABLES * 120 * ROUNDS]
    for series in survivors(read_table, tmp_path / "a.csv", contents):
        assert np.isfinite(series.values).all() and (np.diff(series.elapsed()[0]) > 0).all()


@pytest.mark.parametrize("continuous", [False, True])
def test_whatever_is_read_can_be_fitted(tmp_path, continuous):
    rng = random.Random(1 + continuous)
    contents = [damaged(table, rng) for table in TABLES * 6 * ROUNDS]
    for fit in survivors(lambda p: fit_trend(p, continuous=continuous), tmp_path / "a", contents):
        errors = [segment.slope_error for segment in fit.segments]
        assert np.isfinite(
            [*fit.fitted, *fit.change_probability, *errors, fit.log_likelihood]
        ).all()


def test_workbooks(tmp_path):
    book, saved, rng = openpyxl.Workbook(), io.BytesIO(), random.Random(3)
    for row in [("t", "x"), (1, 2.5), (2, 3), (3, 1), (4, 7)]:
        book.active.append(row)
    book.save(saved)
    whole = zipfile.ZipFile(saved)
    contents = [damaged(saved.getvalue(), rng) for _ in range(30 * ROUNDS)]
    for _ in range(40 * ROUNDS):
        victim, copy = rng.choice(whole.namelist()), io.BytesIO()
        with zipfile.ZipFile(copy, "w") as archive:
            for name in whole.namelist():
                data = whole.read(name)
                archive.writestr(name, damaged(data, rng) if name == victim else data)
        contents.append(copy.getvalue())
    assert all(len(s.values) >= 3 for s in survivors(read_table, tmp_path / "a.xlsx", contents))


def test_textgrids(tmp_path):
    rng = random.Random(4)
    grids = [LONG.encode(), SHORT.encode(), SHORT.encode("utf-16")]
    contents = [damaged(grid, rng) for grid in grids * 300 * ROUNDS]
    for tiers in survivors(read_textgrid, tmp_path / "a.TextGrid", contents):
        assert all(i.start_s <= i.end_s and i.label for tier in tiers for i in tier.intervals)


def with_a_wrong_value(node, rng):
    if isinstance(node, dict) and node and rng.random() < 0.85:
        key = "written" if "written" in node else rng.choice(list(node))
        return node | {key: with_a_wrong_value(node[key], rng)}
    return rng.choice([None, -1, 1e300, "", "\ud800", [], [[]], [None], {}, {"a": 1}, True])


@pytest.mark.parametrize(("module", "name"), [(trend, "a.csv"), (fit_formants, "a.wav")])
def test_a_rerun_over_a_damaged_record(module, name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GPSEG_DEBUG", "1")  # so that an unexpected exception is not made a line
    (tmp_path / "a.csv").write_text("1\n2\n4\n")
    soundfile.write(tmp_path / "a.wav", np.zeros(800), 16000)

    def run():
        return CliRunner().invoke(
            module.command, [name, "-o", "out"], catch_exceptions=False, **group.context_settings
        )

    assert run().exit_code == 0
    (record,), (table,) = (list(tmp_path.glob(f"out/*.{kind}")) for kind in ("json", "csv"))
    good, result, rng = record.read_bytes(), table.read_bytes(), random.Random(5)
    for turn in range(40 * ROUNDS):
        wrong = json.dumps(with_a_wrong_value(json.loads(good), rng)).encode()
        record.write_bytes(damaged(good, rng) if turn % 2 else wrong)
        done = run()
        assert done.exit_code == 0 or (done.exit_code == 1 and "--force" in done.output)
        assert table.read_bytes() == result
