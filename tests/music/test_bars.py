from gpseg.music.bars import Beats, Markings, bars_of
from gpseg.music.metre import Metre
from gpseg.music.tonality import Tonality

POSITIONS = (3, 1, 2, 3, 1, 2, 1, 2, 3, 1)
BEATS = Beats(tuple(0.5 * n for n in range(10)), POSITIONS, Metre(3, 4))


def test_an_upbeat_is_a_short_bar_and_an_odd_bar_has_its_own_metre():
    bars = list(bars_of(BEATS, Markings(keys=((2.0, Tonality(2)),)), Tonality(-1)))
    assert [(bar.number, len(bar.beats_s), str(bar.metre), bar.key.sharps) for bar in bars] == [
        (0, 1, "3/4", -1), (1, 3, "3/4", -1), (2, 2, "2/4", 2), (3, 3, "3/4", 2), (4, 1, "3/4", 2),
    ]  # fmt: skip
    assert {bar.bpm for bar in bars} == {120}


def test_beats_that_were_found_pay_no_heed_to_a_files_metres():
    stated = Markings(metres=((0.0, Metre(4, 4)),), tempos=((0.0, 120.0),))
    assert next(bars_of(BEATS, stated, None)).metre == Metre(3, 4)
