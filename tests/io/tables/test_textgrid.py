import parselmouth
import pytest

from gpseg.base.errors import GpsegWarning, InputError
from gpseg.io.tables.textgrid import read_textgrid, read_tier
from gpseg.measurements.vowels import Interval
from tests.io.tables.textgrids import LONG, SHORT


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "a.TextGrid").write_bytes(text.encode(encoding))
        return tmp_path / "a.TextGrid"

    return save


@pytest.mark.parametrize("text", [LONG, SHORT, LONG.replace("\n", "\r\n")])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_forms_and_encodings(saved, text, encoding):
    vowels, points = read_textgrid(saved(text, encoding))
    assert vowels.intervals == (Interval(0.1, 0.4, 'ɑ "long"! [2]\nxmin = 3'),)
    assert (points.name, points.intervals) == ("2 peaks", (Interval(0.25, 0.25, "H*"),))


def test_labels_in_a_guessed_encoding_get_a_warning(saved):
    with pytest.warns(GpsegWarning, match="labels such as '¨»"):
        read_textgrid(saved(LONG, "gbk"))


@pytest.mark.parametrize("wanted", ["Vowel", "vowel", "1"])
def test_a_tier_by_name_or_number(saved, wanted):
    assert read_tier(saved(LONG), wanted).name == "Vowel"


@pytest.mark.parametrize(
    ("text", "tier", "cause"),
    [
        (LONG, None, "has 2 tiers; give --tier, from 'Vowel', '2 peaks'"),
        (LONG, "Vowels", "did you mean 'Vowel'"),
        (LONG[: LONG.index("points [1]")], "1", "ends early"),
        (SHORT.replace("0.4", "0.05"), "1", "line 17: an interval ends"),
        (LONG.replace("2 peaks", "Vowel"), "Vowel", "tiers 1 and 2 share the name 'Vowel'"),
        (SHORT + "1\n", "1", "more entries"),
        ("ooBinaryFile\x08TextGrid", "1", "Save as text file"),
        ("time,value\n", "1", "not a TextGrid"),
    ],
)
def test_bad_textgrids(saved, text, tier, cause):
    with pytest.raises(InputError, match=cause):
        read_tier(saved(text), tier)


@pytest.mark.parametrize("form", ["TEXT", "SHORT_TEXT"])
def test_what_praat_itself_writes(tmp_path, form):
    grid = parselmouth.TextGrid(0, 1, ["word", "tone"], ["tone"])
    parselmouth.praat.call(grid, "Insert boundary", 1, 0.25)
    parselmouth.praat.call(grid, "Set interval text", 1, 2, 'ʃ"i"')
    grid.save(str(tmp_path / "a.TextGrid"), form)
    assert read_tier(tmp_path / "a.TextGrid", "word").intervals == (Interval(0.25, 1, 'ʃ"i"'),)
