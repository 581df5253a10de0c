from itertools import accumulate, groupby, pairwise

import numpy as np
import pytest

from gpseg.music.metre import Metre
from gpseg.music.written_time import CROTCHET, SEMIBREVE, Bar, ticks_of
from gpseg.notation.values import note_values


def bar_of(metre, missing=0):
    metre = Metre.parse_any(metre)
    return Bar(1, 7 * CROTCHET + missing, 7 * CROTCHET + ticks_of(metre), metre, missing)


def spelt(metre, edges):
    """Such as ``4.`` if dotted, ``r4`` for a rest and ``8/3:2`` in a triplet."""
    bar = bar_of(metre)
    ticks = [bar.start + round(edge * CROTCHET) for edge in edges]
    spans = list(pairwise(ticks))
    return " ".join(
        "r" * (each.span is None)
        + f"{each.value}{'.' * each.is_dotted}"
        + (f"/{each.tuplet.actual}:{each.tuplet.normal}" if each.tuplet else "")
        for each in note_values(bar, spans)
    )


@pytest.mark.parametrize(
    ("metre", "edges", "expected"),
    [
        ("4/4", [0, 1, 3, 4], "4 2 4"),
        ("4/4", [0, 1.5, 2.5, 4], "4. 8 8 4."),
        ("4/4", [0, 0.25, 0.75, 1.25, 2], "16 8 16 16 8. r2"),
        ("4/4", [3, 4], "r2 r4 4"),
        ("3/4", [0, 1, 3], "4 2"),
        ("3/4", [2, 3], "r4 r4 4"),
        ("6/8", [0, 1, 2, 3], "4 8 8 4"),
        ("9/8", [0, 4.5], "2. 4."),
        ("7/8", [0, 1, 2, 3.5], "4 4 4."),
        ("29/32", [0, 3.625], "2 4 8 32"),
        ("2/4", [0, 2 / 3, 4 / 3, 2], "4/3:2 4/3:2 4/3:2"),
        ("3/4", [0, 1, 5 / 3, 7 / 3, 3], "4 4/3:2 4/3:2 4/3:2"),
        ("4/4", [0, 4 / 3, 8 / 3, 4], "2/3:2 2/3:2 2/3:2"),
        ("2/4", [0, 2 / 3, 1, 2], "4/3:2 8/3:2 4"),
        ("1/4", [0, 1 / 2, 2 / 3, 5 / 6, 1], "8 16/3:2 16/3:2 16/3:2"),
        ("1/4", np.arange(6) / 5, " ".join(["16/5:4"] * 5)),
        ("1/4", np.arange(7) / 6, " ".join(["16/6:4"] * 6)),
        ("6/8", [*np.arange(6) * 0.3, 3], " ".join(["8/5:3"] * 5) + " 4."),
        ("6/8", [0, 1 / 6, 1 / 3, 0.5, 1.5], "16/3:2 16/3:2 16/3:2 4 r4."),
    ],
)
def test_values_show_the_beat(metre, edges, expected):
    assert spelt(metre, edges) == expected


@pytest.mark.parametrize(
    "metre", ["4/4", "3/4", "6/8", "2/2", "7/8", "9/16", "6/4", "29/32", "5/4"]
)
def test_any_rhythm_fills_its_bar_with_true_values_and_whole_tuplets(metre):
    rng = np.random.default_rng(0)
    for _ in range(60):
        bar = bar_of(metre, missing=int(rng.choice([0, 0, 1, 2, 3])) * CROTCHET // 4)
        edges = {bar.start, bar.end}
        for low, high in pairwise(bar.groups):
            count = rng.choice([1, 2, 3, 4, 5, 6, 7, 8, 12]) if high - low >= CROTCHET else 1
            edges |= {t for t in range(low, high, (high - low) // count) if rng.random() < 0.6}
        spans = [span for span in pairwise(sorted(edges)) if rng.random() < 0.8]
        values = note_values(bar, spans)
        starts = [each.start for each in values]
        assert list(accumulate((v.ticks for v in values), initial=bar.start)) == [*starts, bar.end]
        for number, (start, end) in enumerate(spans):
            assert sum(each.ticks for each in values if each.span == number) == end - start
        for tuplet, group in groupby(values, lambda each: each.tuplet):
            own = list(group)
            ratio = tuplet.normal / tuplet.actual if tuplet else 1
            for each in own:
                assert each.ticks == round(
                    SEMIBREVE / each.value * (1 + each.is_dotted / 2) * ratio
                )
            if tuplet:
                assert (own[0].start, own[-1].start + own[-1].ticks) == (tuplet.start, tuplet.end)
                assert tuplet.end - tuplet.start == tuplet.normal * SEMIBREVE // tuplet.value
