import datetime as dt

import numpy as np
import openpyxl
import pytest

from gpseg.base.errors import GpsegWarning, InputError
from gpseg.io.tables import reader as table
from gpseg.io.tables import series as series_reader
from gpseg.io.tables.series import TableOptions, read_series

CLEAN = "year,level\n2000,1.5\n2001,-2.25\n2003,1234.5\n2004,4\n"


@pytest.fixture
def read(tmp_path):
    def run(content, **options):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        reading = read_series(path, TableOptions(**options))
        return reading.series[()], reading.time_name, reading.value_name

    return run


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-16"),
        ("Niveau à Genève\n\n" + CLEAN).encode("cp1252"),
        "\ufeff" + CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", ", "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", " ").replace(".", ","),
        "sep=|\n" + CLEAN.replace(",", "|"),
        "Report 2020\n" + CLEAN.replace(",", " "),
        "Levels,\n,\n" + CLEAN + ",\n\n",
        "# made in 2020, by us\n# year level\n" + CLEAN.replace(",", " ").partition("\n")[2],
        CLEAN.replace("level\n", "level\nyr,m\n"),
        CLEAN.replace("2003", "year,level\n2003"),
        CLEAN.replace("1234.5", '"$1,234.50"').replace("-2.25", "(2.25)"),
        "year;level\n2000;1,5\n2001;−2,25\n2003;1.234,5\n2004;4\n",
        "year,level\n2004,4\n2003,1234.5\n2001,-2.25\n2000,1.5\n",
        ",site,year,level\n0,a,2000,1.5\n1,a,2001,-2.25\n2,a,2003,1234.5\n3,a,2004,4\n",
        *(CLEAN.replace("2003", f"2002,{mark}\n2003") for mark in ("", "NA", "***", "#N/A", "nan")),
    ],
)
def test_every_spelling_gives_the_clean_result(read, content):
    series, time_name, value_name = read(content)
    assert (time_name, value_name) == ("year", "level")
    assert list(series.times) == [2000, 2001, 2003, 2004]
    assert list(series.values) == [1.5, -2.25, 1234.5, 4]


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%m/%d/%y", "%d-%b-%y",
        "%d %B %Y", '"%b %d, %Y"', "%Y%m%d", "%Y-%m-%dT01:00:00+01:00", "%m/%d/%Y 12:00 AM",
        '"%a, %d %b %Y 00:00:00 GMT"', "%Y年%m月%d日",
    ],
)  # fmt: skip
def test_dates(read, form):
    days = [dt.date(1999, 12, 5), dt.date(2000, 1, 13), dt.date(2000, 2, 29)]
    series = read("".join(f"{day.strftime(form)},{i}\n" for i, day in enumerate(days)))[0]
    assert series.labels() == [day.isoformat() for day in days]


@pytest.mark.parametrize(
    "content",
    [
        "2020-01,1\n2020-04,2\n2020-07,3",
        "Date,x\n43831,1\n43922,2\n44013,3",
        "2020Q1,1\n2020 Q2,2\nQ3 2020,3",
        "Jan 2020,1\nApr-20,2\n07/2020,3",
        "year,month,decimal date,mean\n2020,1,2020.0,1\n2020,4,2020.3,2\n2020,7,2020.5,3",
        "2020-01-01 00:00 1\n2020-04-01 00:00 2\n2020-07-01 00:00 3",
    ],
)
def test_months_and_quarters(read, content):
    series = read(content)[0]
    assert series.labels() == ["2020-01-01", "2020-04-01", "2020-07-01"]
    assert list(series.values) == [1, 2, 3]


def test_ambiguous_dates_need_an_order(read):
    content = "01/01/2020,1\n01/02/2020,2\n01/03/2020,3\n"
    with pytest.raises(InputError, match=r"line 2: day and month are ambiguous.*--date-order"):
        read(content)
    assert read(content, date_order="dmy")[0].labels()[1] == "2020-02-01"
    assert read(content, date_order="mdy")[0].labels()[1] == "2020-01-02"


def test_an_ambiguous_comma_needs_a_decimal_mark(read):
    content = "1\t1,200\n2\t1,300\n3\t1,400\n"
    with pytest.raises(InputError, match="--decimal"):
        read(content)
    assert [read(content, decimal=mark)[0].values[0] for mark in ".,"] == [1200, 1.2]


def test_one_column_counts_rows_and_keeps_its_gaps(read):
    series, time_name, _ = read("flow\n1,5\n\n2,5\nNA\n3\n")
    assert (time_name, list(series.times), list(series.values)) == ("row", [0, 2, 4], [1.5, 2.5, 3])


def test_choosing_columns(read):
    content = "Means\nYear,Jan,Feb,J-D\n1880,1,2,-.3\n1881,4,5,.6\n1882,7,8,.9\n1883,1,***,***\n"
    assert read(content)[1:] == ("Year", "J-D")
    assert read(content, value="feb")[1:] == ("Year", "Feb")
    assert read(content, time=0, value=2)[1:] == ("row", "Jan")
    with pytest.raises(InputError, match="did you mean 'Feb'"):
        read(content, value="Febr")


def test_a_footer_and_a_mark_for_missing_are_warned_of(read):
    with pytest.warns(GpsegWarning, match="line 6 .'Total'. and any after it for a footer"):
        assert len(read(CLEAN + "Total,1237.75\n")[0].values) == 4
    with pytest.warns(GpsegWarning, match="-999 to mean a missing value"):
        assert read(CLEAN + "2005,-999\n")[0].missing == 1


def test_a_workbook(read, tmp_path):
    book = openpyxl.Workbook()
    for row in [
        ["Levels"],
        [],
        ["when", "level"],
        *([dt.date(2020, m, 1), m / 2] for m in (1, 2, 3)),
    ]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    series, *names = read((tmp_path / "a.xlsx").read_bytes())
    assert (names, list(series.values)) == (["when", "level"], [0.5, 1, 1.5])
    assert series.times[1] == np.datetime64("2020-02-01")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("year month x\n2020 12 1\n", "needs values at 3 times"),
        ("", "no column of numbers"),
        (CLEAN.replace("-2.25", "2.2x"), "line 3: '2.2x' is not a number"),
        (CLEAN.replace("1.5", "oops"), "line 2: 'oops' is not a number"),
        (CLEAN.replace("2003", "2oo3"), "line 4: '2oo3' is not a number"),
        (CLEAN.replace("2000", "2ooo"), "line 2: '2ooo' is not a number"),
        (CLEAN.replace("2001", "2oo1"), "line 3: '2oo1' is not a number"),
        (CLEAN.replace("1234.5", "1,234.5"), "line 4: more numbers than the header"),
        (CLEAN + '2005,"4\n' + "2006,5\n" * 5, "line 6: a quote is left open"),
        ("2021-01-01,1\n2021-01-02,1\n2021-02-30,2\n2021-03-01,3\n", "line 3: '2021-02-30'"),
        (b"PK\x03\x04 and no more", "not an .xlsx workbook"),
        (b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
        ("1," * 3000, "limit of 2000 columns"),
    ],
)
def test_bad_tables(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_limits(read, monkeypatch):
    monkeypatch.setattr(series_reader, "MOST_ROWS", 3)
    with pytest.raises(InputError, match="limit of 3 rows"):
        read(CLEAN)
    monkeypatch.setattr(table, "MOST_TABLE_BYTES", 10)
    with pytest.raises(InputError, match="larger than the limit"):
        read(CLEAN)
