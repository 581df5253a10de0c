"""The columns that the user meant, and the times that they give."""

import datetime as dt

import openpyxl
import pytest

from gpseg.base.errors import GpsegWarning, InputError
from gpseg.io.tables.series import TableOptions, read_series

pytestmark = pytest.mark.filterwarnings("error")

VALUES = [3.5, 1.25, 4, 2.5]


@pytest.fixture
def read(tmp_path):
    def run(header, rows, **options):
        """Each row is written with its value in place of ``{}``."""
        lines = [row.format(VALUES[i % 4]) for i, row in enumerate(rows)]
        (tmp_path / "table").write_text("\n".join([header, *lines]))
        return read_series(tmp_path / "table", TableOptions(**options))

    return run


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("date,store,item,y", "2023-01-0{i},1,1,{{}}"),
        ("STATION,DATE,LATITUDE,LONGITUDE,ELEVATION,y", "US1,2023-01-0{i},40.7,-73.9,4{i}.2,{{}}"),
        ("date,Filiale,y", "2023-01-0{i},17,{{}}"),
        ("OrderID,date,y", "{i}{i}7,2023-01-0{i},{{}}"),
        ("n,date,weekday,is_open,y", "{i},2023-01-0{i},{i},1,{{}}"),
        ("exported,date,y", "2024-05-05,2023-01-0{i},{{}}"),
        ("y,profit", "{{}},{i}"),
    ],
)
def test_labels_and_constants_are_passed_over(read, header, row):
    reading = read(header, [row.format(i=i) for i in range(1, 5)])
    assert (reading.value_name, list(reading.series[()].values)) == ("y", VALUES)


def test_measurements_are_not_taken_for_times(read):
    reading = read("sales,profit", ["{},7", "{},2", "{},9", "{},1"])
    assert (reading.time_name, reading.value_name, reading.others) == ("row", "sales", ("profit",))


@pytest.mark.parametrize(("header", "low"), [("year,Q", 300), ("year,mm", 2), ("year,HR", 70)])
def test_a_unit_is_no_part_of_a_date(read, header, low):
    reading = read(header, [f"{2000 + i},{low + i * i % 5}" for i in range(5)])
    assert f"{reading.time_name},{reading.value_name}" == header


def test_a_table_of_labels_alone_is_warned_of(read):
    with pytest.warns(GpsegWarning, match="no column looks like a measurement, so 'store'"):
        read("year,store,sales", [f"{year},1," for year in range(2000, 2004)])


QUARTERS = ["1999-10-01", "2000-01-01", "2000-04-01"]
HOURS = ["2023-01-01T23:00:00", "2023-01-02T00:00:00", "2023-01-02T01:00:00"]
CLOCK = ["23:00:00", "00:00:00 day 2", "01:00:00 day 2"]
ELAPSED = ["23:00:00", "24:00:00", "49:30:00"]


@pytest.mark.parametrize(
    ("header", "times", "labels"),
    [
        ("year,quarter", "1999,4|2000,1|2000,2", QUARTERS),
        ("Qtr,Year", "Q4,1999|Q1,2000|Q2,2000", QUARTERS),
        ("Year,Month", "1999,October|2000,Jan|2000,Apr", QUARTERS),
        ("year,period", "1999,M10|2000,M01|2000,M04", QUARTERS),
        ("year,doy", "1999,274|2000,1|2000,92", QUARTERS),
        ("year,week", "2020,52|2020,53|2021,1", ["2020-12-21", "2020-12-28", "2021-01-04"]),
        ("year,month,day,hour", "2023,1,1,23|2023,1,2,0|2023,1,2,1", HOURS),
        ("date,hour", "2023-01-01,23|2023-01-02,0|2023-01-02,1", HOURS),
        ("Datum,Uhrzeit", "1.1.2023,23:00|2.1.2023,00:00|2.1.2023,01:00", HOURS),
        ("t", "2023-01-01 23:00 IST|2023-01-02\xa000:00\xa0IST|2023-01-02 01:00 IST", HOURS),
        ("t", "2023-01-02 01:00 CEST|2023-01-02 02:00 CEST|2023-01-02 02:00 CET", HOURS),
        ("t", "1/1/2023 7:00 PM EDT|1/1/2023 7:00 PM EST|Sun Jan 1 20:00:00 EST 2023", HOURS),
        ("t", "2023-01-02 01:00 GMT+2|2023-01-02 01:00 +0100 CET|2023-01-02 01:00 UTC", HOURS),
        ("time", "23:00|00:00|01:00", CLOCK),
        ("time", "11:00 PM|12:00 AM|1:00 AM", CLOCK),
        ("time", "01:00:00|00:00:00|23:00:00", CLOCK),
        ("time", "23:00:00|24:00:00|49:30:00", ELAPSED),
        ("time", "0 days 23:00:00|1 days 00:00:00|2 days 01:30:00", ELAPSED),
        ("day,time", "1,23:00|2,00:00|3,01:30", ELAPSED),
        ("lap", "0:59.5|1:00.0|1:00.5", ["00:00:59.5", "00:01:00", "00:01:00.5"]),
    ],
)
def test_times(read, header, times, labels):
    rows = [f"{time},{{}}" for time in times.split("|")]
    order = {"date_order": "mdy"} if "/" in times else {}
    reading = read(f"{header},y", rows, **order)
    assert (reading.value_name, reading.series[()].labels()) == ("y", labels)


def test_shuffled_times_of_one_day_pass_no_midnight(read):
    hours = [14, 9, 17, 15, 10, 16, 12, 11]
    labels = read("time,y", [f"{hour}:00,{{}}" for hour in hours]).series[()].labels()
    assert labels == [f"{hour:02}:00:00" for hour in sorted(hours)]


@pytest.mark.parametrize("form", ["[h]:mm:ss", "h:mm"])
def test_a_workbooks_elapsed_hours(tmp_path, form):
    book = openpyxl.Workbook()
    book.active.append(["time", "level"])
    for hours in range(0, 60, 6):
        book.active.append([dt.timedelta(hours=hours), hours / 7])
        book.active.cell(book.active.max_row, 1).number_format = form
    book.save(tmp_path / "a.xlsx")
    labels = read_series(tmp_path / "a.xlsx", TableOptions()).series[()].labels()
    assert labels == [f"{hours:02}:00:00" for hours in range(0, 60, 6)]


def test_times_that_cannot_be_read_are_named(read):
    with pytest.warns(GpsegWarning, match="cannot read the column 'when' as times"):
        read("when,y", [f"{day} janv. 2023 10:00,{{}}" for day in range(1, 5)])
    with pytest.raises(InputError, match="line 3: no such date as year 2000, quarter 5"):
        read("year,quarter,y", ["2000,4,{}", "2000,5,{}", "2001,1,{}"])


@pytest.mark.parametrize("labels", [("north", "south"), ("7", "12")])
def test_a_long_table_is_split_or_refused(read, labels):
    rows = [f"2023-01-0{day},{label},{{}}" for day in range(1, 7) for label in labels]
    with pytest.raises(InputError, match="holds 2 series, told apart by 'Werk'; give --by 'Werk'"):
        read("date,Werk,y", rows)
    series = read("date,Werk,y", rows, by="werk").series
    assert list(series) == [(label,) for label in labels]
    assert list(series[labels[1],].rows) == [1, 3, 5, 7, 9, 11]
    with pytest.warns(GpsegWarning, match="averaged"):
        assert list(read("date,Werk,y", rows, by=0).series) == [()]


def test_two_columns_can_name_a_series_and_a_short_one_is_left_out(read):
    rows = [f"{t},{s},{i},{{}}" for s in "ab" for i in "xy" for t in (2000, 2001, 2002)]
    with pytest.raises(InputError, match="4 series, told apart by 'store,item'"):
        read("year,store,item,y", rows)
    with pytest.warns(GpsegWarning, match="'b', 'y': a trend needs .* left out 1 of the 4"):
        assert len(read("year,store,item,y", rows[:-1], by="store,item").series) == 3


def test_sensors_that_take_turns_are_warned_of(read):
    with pytest.warns(GpsegWarning, match="'sensor' has 2 labels"):
        read("t,sensor,y", [f"{t},{'ab'[t % 2]},{{}}" for t in range(8)])
