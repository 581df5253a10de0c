"""Which of several candidates for one sound becomes the note."""

import numpy as np
import pytest

from gpseg.poly.notes import search
from gpseg.poly.notes.analysis import Candidates
from gpseg.poly.notes.dictionary import PITCHES
from gpseg.poly.notes.evidence import EVEN_LOG_ODDS


def chosen(onsets_s, pitches, log_odds):
    onsets_s, zeros = np.array(onsets_s), np.zeros(len(pitches))
    found = Candidates(
        frame=np.rint(50 * onsets_s).astype(int),
        pitch=np.array(pitches) - PITCHES.start,
        onset_s=onsets_s,
        frequency_hz=zeros,
        log_odds=np.array(log_odds, float),
        even=zeros + EVEN_LOG_ODDS,
        restruck=zeros,
        traits=zeros[:, None],
    )
    return sorted(search.choose(found, search.PUBLISHED_C0, search.PUBLISHED).tolist())


@pytest.mark.parametrize(("log_odds", "likelier"), [((6, 3), 0), ((3, 6), 1)])
def test_of_two_onsets_too_close_to_be_two_notes_the_likelier_stays(log_odds, likelier):
    assert chosen([1, 1.04], [60, 60], log_odds) == [likelier]
    assert chosen([1, 1.2], [60, 60], log_odds) == [0, 1]


@pytest.mark.parametrize(("log_odds", "likelier"), [((6, 3), 0), ((3, 6), 1)])
def test_a_semitone_is_one_blurred_note_in_the_bass_and_two_notes_above(log_odds, likelier):
    assert chosen([1, 1], [36, 37], log_odds) == [likelier]
    assert chosen([1, 1], [60, 61], log_odds) == [0, 1]
