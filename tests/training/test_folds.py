"""No player and no piece is on both sides of a fold."""

import re
from collections import defaultdict

import pytest

from training.folds import FOLDS, NO_FOLDS, fold_of, folds_of, may_fit, sources, table

SETS = table()["sets"]
LISTED = [(name, clip) for name, entry in SETS.items() for clip in entry.get("clips", ())]


def test_every_listed_clip_is_scored_in_one_fold():
    assert len(LISTED) > 300
    assert [clip for clip in LISTED if fold_of(*clip) not in FOLDS] == []


def test_no_name_is_dealt_twice_and_each_kind_is_used():
    kinds = {kind for entry in SETS.values() for kind in entry["sources"]}
    for kind, dealt in table()["folds"].items():
        names = [name for fold in dealt for name in fold]
        assert kind in kinds and len(dealt) == len(FOLDS) and len(names) == len(set(names))


@pytest.mark.parametrize("name", SETS)
def test_a_set_has_its_credit_its_terms_and_its_clips(name):
    entry = SETS[name]
    assert entry["from"] and entry["terms"] and ("clips" in entry) != ("selection" in entry)
    for clip in entry.get("clips", ()):
        assert any(re.search(pattern, clip) for pattern in entry["sources"].values())


def test_guitarists_and_their_pieces_keep_to_one_fold():
    folds = defaultdict(set)
    for name, clip in LISTED:
        if name.startswith("guitar"):
            player, piece, _ = clip.split("_")
            folds[player].add(fold_of(name, clip))
            folds[piece].add(fold_of(name, clip))
    assert "SS3-84-Bb" in folds and {len(each) for each in folds.values()} == {1}


def test_a_mix_is_in_the_fold_of_both_its_ingredients():
    for clip in SETS["accompanied"]["clips"]:
        voice, backing = clip.split("+")
        kind = "piano" if "ENST" in backing else "guitar"
        assert fold_of("accompanied", clip) == fold_of("singing", voice) == fold_of(kind, backing)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (("ensemble", "05-DieNacht"), ("solo", "05-DieNacht-violin.notes.csv")),
        (("amp", "egdb_231_high1"), ("amp", "egdb_231_low2")),
        (("studio", "rwc_p060"), ("studio", "rwc_p060_novocal")),
        (("song", "leon_3_02"), ("song", "voice/leon_7_08.flac")),
        (("charts", "adele_skyfall"), ("charts", "adele_turning-tables")),
        (("multitrack", "punk"), ("multitrack", "stems/punk.bass.flac")),
        (("recitals", "bach-fugue-bwv-846"), ("scores/recitals", "bach-prelude-bwv-846_2.mid")),
        (("recitals", "chopin-sonata-2-2nd"), ("sequenced", "chopin-sonata-2-4th")),
        (("recitals", "glinka-the-lark"), ("scores/recitals", "glinka-the-lark_1")),
    ],
)
def test_clips_of_one_player_or_piece_are_known_as_such(one, other):
    assert sources(*one) == sources(*other)


def test_a_piece_that_two_sets_name_differently_is_in_one_fold():
    for recorded, played in [
        ("mz_332_2_ENSTDkCl", "mozart-piano-sonatas-12-2"),
        ("schumm-1_ENSTDkAm", "schubert-moment-musical-no-1"),
    ]:
        assert fold_of("piano", recorded) == fold_of("recitals", played)


def test_a_take_is_held_out_with_its_player_and_with_its_piece():
    player, piece = fold_of("guitar", "00_BN1-129-Eb_comp"), fold_of("guitar", "01_BN3-119-G_comp")
    folds = folds_of("scores/guitar", "00_BN3-119-G_solo.notes.csv")
    assert [k for k in FOLDS if not may_fit(folds, k)] == sorted({player, piece}) == [0, 1]
    assert fold_of("scores/guitar", "00_BN3-119-G_solo") is None
    assert may_fit(folds, None) and all(may_fit(NO_FOLDS, k) for k in FOLDS)


def test_clips_that_are_not_listed_are_spread_over_the_folds():
    assert {fold_of("scores/pop", f"{number:03}") for number in range(20)} == set(FOLDS)
    assert fold_of("amp", "my own take") in FOLDS
