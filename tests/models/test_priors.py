from itertools import pairwise

from gpseg.models.priors import OverlappingChords, RandomChords

CHORDS = [set(), {1, 2}, {2}, {2, 3, 4}, set(), {2}]


def total(prior):
    return sum(prior.cost(before, chord, 10) for before, chord in pairwise(CHORDS))


def test_random_chords_pay_for_every_note_of_every_chord():
    assert total(RandomChords(-300, 350)) == 4 * -300 + 7 * 350


def test_overlapping_chords_pay_for_onsets_notes_and_samples():
    assert total(OverlappingChords(5, 90, 0.5)) == 3 * 5 + 5 * 90 + 70 * 0.5
