import mir_eval
import numpy as np
import pytest

from gpseg.base.errors import InputError
from gpseg.scoring import scores
from gpseg.scoring.scores import MEASURES, Scores, mean_scores, score_notes
from tests.transcriptions import note


def slowly(reference, estimate):
    def columns(notes):
        spans = np.array([(n.onset_s, n.offset_s) for n in notes])
        return spans, np.array([n.frequency_hz for n in notes])

    def cells(notes):
        return {
            (round(12 * np.log2(n.frequency_hz / 440)), frame)
            for n in notes
            for frame in range(round(100 * n.onset_s), round(100 * n.offset_s))
        }

    match = mir_eval.transcription.precision_recall_f1_overlap
    pair, a, b = (*columns(reference), *columns(estimate)), cells(reference), cells(estimate)
    return *match(*pair, offset_ratio=None)[:3], match(*pair)[2], 2 * len(a & b) / (len(a) + len(b))


@pytest.mark.parametrize("seconds", [2, 10, 60])
@pytest.mark.parametrize("seed", range(3))
def test_groups_score_as_the_whole_lists_do(monkeypatch, seed, seconds):
    monkeypatch.setattr(scores, "_GROUP_NOTES", 20)
    rng = np.random.default_rng(seed)
    rows = np.column_stack([rng.uniform(1, seconds, 200), rng.uniform(0.2, 1, 200)]).round(2)
    rows = np.column_stack([rows, rng.integers(50, 60, 200) * 2])
    moved = (rows + rng.normal(0, [0.04, 0.04, 0.3], rows.shape)).round(2)[:170]
    reference, estimate = ([note(t, t + d, p - 50) for t, d, p in r] for r in (rows, moved))
    found = score_notes(reference, estimate)
    assert 0.3 < found.note_f < 0.9
    assert [getattr(found, name) for name in MEASURES] == pytest.approx(slowly(reference, estimate))


def test_an_empty_list_scores_nothing():
    assert score_notes([note(0, 1, 60)], []) == score_notes([], []) == Scores(0, 0, 0, 0, 0)


def test_a_note_of_no_length_still_has_an_onset():
    assert score_notes([note(1, 1, 60)], [note(1, 1, 60)]).note_f == 1


def test_a_pile_of_notes_is_refused():
    with pytest.raises(InputError, match="the limit is 6000"):
        score_notes([note(0, 1, 60)] * 4000, [note(0, 1, 60)] * 4000)


def test_files_count_alike():
    mean = mean_scores({"a": Scores(1, 1, 1, 1, 1), "b": Scores(0, 0.5, 0, 0, 0)})
    assert (mean.precision, mean.recall, list(mean.files)) == (0.5, 0.75, ["a", "b"])
