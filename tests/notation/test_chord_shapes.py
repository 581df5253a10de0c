import mir_eval
import pytest

from gpseg.music.chords import QUALITIES
from gpseg.notation.chord_shapes import guitar_shape

OPENS = (40, 45, 50, 55, 59, 64)


@pytest.mark.parametrize("quality", QUALITIES)
def test_every_shape_sounds_its_chord_over_its_root_under_one_hand(quality):
    heard = mir_eval.chord.encode(f"C:{quality}", reduce_extended_chords=True)[1]
    tones = set(heard.nonzero()[0].tolist())
    # A guitarist drops the fifth of a larger chord, and other inner notes of the largest.
    dropped = {7} if len(tones) > 3 else set()
    dropped |= {"11": {4}, "min11": {2}, "13": {2, 5}}.get(quality, set())
    for root in range(12):
        frets = guitar_shape(root, quality)
        steps = [(o + f - root) % 12 for o, f in zip(OPENS, frets, strict=True) if f is not None]
        assert steps[0] == 0
        assert tones - dropped <= set(steps) <= tones
        stopped = [fret for fret in frets if fret] or [0]
        assert max(stopped) - min(stopped) <= 3
        assert min(stopped) <= 9


def test_the_common_chords_have_their_usual_shapes():
    usual = {(0, "maj"): "x32010", (5, "maj"): "133211", (11, "min"): "x24432", (9, "7"): "x02020"}
    for chord, shape in usual.items():
        assert "".join(map(str, guitar_shape(*chord))).replace("None", "x") == shape
