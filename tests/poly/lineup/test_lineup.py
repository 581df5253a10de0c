from dataclasses import replace

import numpy as np
import pytest

from gpseg.base.weights import load_weights
from gpseg.music.notes import FoundNotes, shift_notes
from gpseg.poly.lineup.cues import cues_of
from gpseg.poly.lineup.naming import LINEUPS, likeliest, name_lineup
from tests.transcriptions import fitted

CHORDS = [(n + 0.02 * k, n + 0.9, 40 + n + 7 * k) for n in range(3) for k in range(3)]


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    return FoundNotes(fitted(tmp_path_factory.mktemp("sound") / "x.wav", CHORDS)[0].notes)


def test_every_cue_has_a_weight_and_is_finite_for_any_number_of_notes(found):
    for count in (1, 2, len(found.notes)):
        cues = cues_of(replace(found, notes=found.notes[:count]))
        assert all(load_weights("lineup")[lineup].keys() == cues.keys() for lineup in LINEUPS)
        assert np.isfinite(list(cues.values())).all()


def test_the_cues_hear_a_strum_and_notes_that_fade_at_any_time(found):
    cues = cues_of(found)
    assert (cues["strummed"], cues["swells"], cues["below a guitar"]) == (1, 0, 0)
    assert cues["late fade"] > 0.5
    later = replace(found, notes=tuple(shift_notes(found.notes[::-1], 100)))
    assert cues_of(later) == pytest.approx(cues)


def test_a_line_up_is_named_only_if_it_is_more_likely_than_not(found):
    def named(log_odds):
        weights = {each: {"x": log_odds * (each == "piano")} for each in LINEUPS}
        return likeliest({"x": 1.0}, weights)

    even = np.log(len(LINEUPS) - 1)
    assert (named(even + 0.01), named(even - 0.01)) == ("piano", "other")
    assert name_lineup(replace(found, notes=found.notes[:3])) == "other"
