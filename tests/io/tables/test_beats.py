import numpy as np
import pytest

from gpseg.base.errors import InputError
from gpseg.io.tables.beats import read_beats

TIMES_S = [58.25 + 0.625 * n for n in range(11)]
PLACES = [(n + 2) % 3 + 1 for n in range(11)]
FIRSTS, NONE = [int(place == 1) for place in PLACES], [0] * 11


def written(folder, header, row):
    bars = np.cumsum(FIRSTS)
    rows = [row(*each) for each in zip(TIMES_S, bars, PLACES, range(11), strict=True)]
    (folder / "beats.txt").write_text("\n".join([header, *rows]).strip() + "\n")
    return folder / "beats.txt"


@pytest.mark.parametrize(
    ("header", "row", "places"),
    [
        ("time,position", lambda t, bar, p, n: f"{t},{p}", PLACES),
        ("Beat;Time (s)", lambda t, bar, p, n: f"{p};{t}".replace(".", ","), PLACES),
        ("time_s,bar,beat", lambda t, bar, p, n: f"{t},{bar},{p}", PLACES),
        (",time,beat,confidence", lambda t, bar, p, n: f"{n},{t},{p}.0,0.9", PLACES),
        ("time_ms,beat", lambda t, bar, p, n: f"{1000 * t:.0f},{p}", PLACES),
        ("time,downbeat", lambda t, bar, p, n: f"{t},{int(p == 1)}", FIRSTS),
        ("time,beat", lambda t, bar, p, n: f"{t},{p + (n == 3)}", FIRSTS),
        ("time,bar", lambda t, bar, p, n: f"{t},{bar + 1}", FIRSTS),
        ("", lambda t, bar, p, n: f"{t}\t{p}", PLACES),  # Beat This! and madmom
        ("", lambda t, bar, p, n: f"{t:e} {p:e}", PLACES),
        ("", lambda t, bar, p, n: f"{t}\t{p}\t{bar}", PLACES),
        ("", lambda t, bar, p, n: f"{t:f}\t{t:f}\t{p}", PLACES),  # Audacity
        ("", lambda t, bar, p, n: f"{t:f}\t{t:f}\t\n\\\t100.0\t200.0", NONE),
        ("", lambda t, bar, p, n: f"{t:f}\t{t + 0.625:f}\tB", NONE),
        ("", lambda t, bar, p, n: f"{t:f}\t{t:f}\t{bar if p == 1 else ''}", FIRSTS),
        ("", lambda t, bar, p, n: f"{t:f}\t{t:f}\t{'db' if p == 1 else 'b'}", FIRSTS),
        ("", lambda t, bar, p, n: f'{t:.9f},"{bar}.{p}"', PLACES),  # Sonic Visualiser
        ("", lambda t, bar, p, n: f"{t:.9f},{n + 1}", NONE),
        ("", lambda t, bar, p, n: f"{t:.9f},New Point", NONE),
        ("", lambda t, bar, p, n: f"{t}", NONE),
        ("", lambda t, bar, p, n: f"{t:.3f},", NONE),
        ("", lambda t, bar, p, n: f"{t:.3f};{bar}.{p}".replace(".", ","), PLACES),
        ("", lambda t, bar, p, n: f"{t // 60:.0f}:{t % 60:06.3f} {p}", PLACES),
    ],
)
def test_each_programs_table_gives_the_same_beats(tmp_path, header, row, places):
    beats = read_beats(written(tmp_path, header, row))
    assert beats.times_s == pytest.approx(TIMES_S)
    assert list(beats.positions) == places


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        ("", lambda t, bar, p, n: f"{1000 * t:.0f}", "625 apart, so may be milliseconds"),
        ("sample,beat", lambda t, bar, p, n: f"{44100 * t:.0f},{p}", "in sample"),
        ("", lambda t, bar, p, n: f"{t - (n == 4)},{p}", "line 5: 59.75 s comes after 60.125"),
        ("", lambda t, bar, p, n: f"{t - 0.625 * (n == 4)},{p}", "line 5: .* twice"),
        ("", lambda t, bar, p, n: f"{t - 59},{p}", "line 1: the time is -0.75"),
        ("time,beat", lambda t, bar, p, n: f"{t},{p - 1}", "counted from 0"),
        ("time,beat", lambda t, bar, p, n: f"{t},{2 * p - 1}", "line 4: beat 3 follows beat 1"),
        ("time,beat", lambda t, bar, p, n: f"{'soon' if n == 6 else t},{p}", "line 8: 'soon'"),
        ("", lambda t, bar, p, n: f"{'' if n else 'about '}{t},{p}", "begins with 'about 58.25'"),
        ("onset,offset,pitch", lambda t, bar, p, n: f"{t},{t + 0.2},60", "no table of beats"),
        ("", lambda t, bar, p, n: f"{t},{t + 0.2},{60 + p}", "'63' is no place in a bar"),
        ("", lambda t, bar, p, n: "" if n else f"{t}", "two beats or more"),
    ],
)
def test_a_table_in_doubt_is_refused_with_its_cause(tmp_path, header, row, cause):
    with pytest.raises(InputError, match=cause):
        read_beats(written(tmp_path, header, row))
