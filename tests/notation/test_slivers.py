import numpy as np
import pytest

from gpseg.music.bars import Beats, Markings
from gpseg.music.written_time import CROTCHET, SEMIBREVE
from gpseg.notation.grid import grid_around
from gpseg.notation.slivers import mend_slivers
from gpseg.notation.values import note_values
from gpseg.notation.voices import Chord

GRID = grid_around(Beats((0, 1, 2, 3), (1, 2, 3, 4)), Markings(), 0, 3)


def untrue(voice):
    """The values whose shape does not give their length."""
    return [
        each
        for each in note_values(GRID.bars[0], [(chord.start, chord.end) for chord in voice])
        for ratio in [each.tuplet.normal / each.tuplet.actual if each.tuplet else 1]
        if each.ticks != pytest.approx(SEMIBREVE / each.value * (1 + each.is_dotted / 2) * ratio)
    ]


def test_notes_that_end_in_another_tuplet_than_they_begin_get_true_values():
    rng, mended = np.random.default_rng(0), 0
    for _ in range(100):
        step, end_step = CROTCHET // rng.choice([5, 7, 9, 14]), CROTCHET // rng.choice([6, 8, 16])
        starts = [tick for tick in range(0, 2 * CROTCHET, step) if rng.random() < 0.7]
        spans = [
            (start, int(min((start // end_step + rng.integers(1, 3)) * end_step, following)))
            for start, following in zip(starts, [*starts[1:], 2 * CROTCHET], strict=True)
        ]
        voice = [Chord(start, end, [0]) for start, end in spans]
        was_true = not untrue(voice)
        mend_slivers(voice, GRID)
        after = [(chord.start, chord.end) for chord in voice]
        assert not untrue(voice)
        assert after == spans or not was_true
        assert [start for start, _ in after] == pytest.approx(starts, abs=CROTCHET / 32)
        assert all(start < end for start, end in after)
        mended += not was_true
    assert mended > 20
