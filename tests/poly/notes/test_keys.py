"""Each key moves the result the way that the docs say."""

import numpy as np
import pytest

import gpseg
from gpseg.poly.notes import analysis
from gpseg.poly.notes.dictionary import PITCHES
from tests.sounds import RATE, hz, play

CHORD = [(0.3, 1.2, pitch) for pitch in (55, 64, 70)]
STRIKES = [(1.5 + n / 4, 1.75 + n / 4, 60) for n in range(5)]
FADING = [(3 + n / 2, 3.4 + n / 2, 62 + 3 * n, 0.3**n) for n in range(5)] + [(3, 5.5, 49)]
SOUND = play(CHORD + STRIKES + FADING, decay=1.5)


def notes(sound=SOUND, **keys):
    return gpseg.segment_poly(sound, RATE, config=keys).notes


def confidence(sound, pitch, **keys):
    """Of the first note of that pitch, however doubtful."""
    return next((n.confidence for n in notes(sound, c2=0, **keys) if n.pitch_midi == pitch), 0)


def level_ratio(sound, upper, lower, **keys):
    """How loud the model makes one pitch against another, before any fitted weight has a say."""
    chunks, fit_chunk = [], analysis.fit_chunk

    def fit_and_keep(*arguments, **options):
        chunks.append(fit_chunk(*arguments, **options))
        return chunks[-1]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(analysis, "fit_chunk", fit_and_keep)
        gpseg.segment_poly(sound, RATE, config=keys, cache=False)
    levels = chunks[-1].levels.sum(axis=0)
    return levels[PITCHES.index(upper)] / levels[PITCHES.index(lower)]


def tone(heights, pitch=57):
    t = np.arange(RATE) / RATE
    wave = sum(a * np.sin(2 * np.pi * hz(pitch) * h * t + h * h) for h, a in enumerate(heights, 1))
    return np.pad(wave * np.exp(-2 * t) * np.minimum(t[::-1] / 0.02, 1), RATE // 4)


def test_c0_joins_strikes_of_one_pitch_and_spares_new_pitches():
    usual, costly = ([note.pitch_midi for note in notes(c0=c0)] for c0 in (100, 600))
    assert (usual.count(60), costly.count(60)) == (5, 1)
    assert set(costly) >= {49, 55, 62, 64, 65, 70}


def test_c1_keeps_chords_longer_than_lone_notes():
    kept = [{note.pitch_midi for note in notes(c1=c1)} for c1 in range(0, 1000, 50)]
    assert {55, 64, 70, 60, 65} <= kept[0]
    assert any({55, 64, 70} <= pitches and not {60, 65} & pitches for pitches in kept)


def test_c2_drops_the_doubtful_notes_first():
    cheap, usual, costly = (notes(c2=c2) for c2 in (0, 90, 220))
    assert len(cheap) > len(usual) > len(costly) > 0
    assert min(n.confidence for n in costly) > min(n.confidence for n in usual)


def test_c3_shortens_notes():
    sound = play([(0.2, 4, 57)], decay=2)
    ends = [notes(sound, c3=c3)[0].offset_s for c3 in (0, 0.07, 0.2)]
    assert ends[0] > ends[1] + 0.1 > ends[2] + 0.2


def test_a_high_alpha_doubts_a_note_that_is_out_of_tune():
    sound, keys = (
        play([(0.3, 1.2, 69.35), (0.3, 1.2, 52)], slope=0.7),
        {"tuning": 440, "stiffness": 0},
    )
    loose, strict = (confidence(sound, 69, alpha=alpha, **keys) for alpha in (100, 1e6))
    assert loose > strict + 0.05


def test_a_high_gamma_leaves_more_of_the_upper_partials_to_other_notes():
    sound = play([(0.3, 1.2, 57), (0.3, 1.2, 69, 0.4)])
    assert confidence(sound, 69, gamma=0.95) > confidence(sound, 69, gamma=0) + 0.05


def test_b_lets_a_note_own_a_partial_that_is_too_loud():
    sound = tone([0.3, 0.3, 3, 0.25, 0.2, 1.6, 0.14, 0.12, 0.6])
    rigid, firm, usual = (level_ratio(sound, 76, 57, b=b) for b in (0, 0.3, 1))
    assert rigid > 0.3 > firm > 0.04 > usual
    assert [note.pitch_midi for note in notes(sound)] == [57]


def test_the_odd_template_hears_even_partials_as_a_note():
    sound = tone([1 / h for h in range(1, 5)], pitch=50)
    assert level_ratio(sound, 62, 50, template="odd") > 0.25
    assert level_ratio(sound, 62, 50) < 0.05
    assert level_ratio(tone([1, 0, 1 / 3, 0, 1 / 5], pitch=50), 62, 50, template="odd") < 0.05


def test_the_range_leaves_notes_out_and_invents_none():
    inside = [note for note in notes() if 56 <= note.pitch_midi <= 64]
    with pytest.warns(
        gpseg.GpsegWarning, match="left out \\d+ notes? (below lowest|above highest)"
    ):
        kept = notes(lowest=56, highest="E4")
    assert [(n.onset_s, n.pitch_midi) for n in kept] == [(n.onset_s, n.pitch_midi) for n in inside]


def test_a_given_stiffness_is_used():
    sound = play([(0.3, 1.2, 60)], slope=0.5, stiffness=1e-3)
    assert len(notes(sound, stiffness=1e-3, c2=0)) < len(notes(sound, stiffness=0, c2=0))


@pytest.mark.parametrize(
    "keys",
    [
        {"c1": -300, "c2": 350},
        {"c0": 0, "c1": 0, "c2": 0, "c3": 0},
        {"alpha": 1e-3, "gamma": 0.999, "b": 1000, "template": "smooth"},
        {"alpha": 1e9, "gamma": 0, "template": "flattened", "stiffness": 0.01, "tuning": 550},
    ],
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_extreme_values_give_valid_notes(keys):
    result = notes(**keys)
    assert result
    for note in result:
        assert 0 <= note.onset_s < note.offset_s <= len(SOUND) / RATE + 1e-3
        assert 0 <= note.confidence <= 1
