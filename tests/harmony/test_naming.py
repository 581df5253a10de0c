import numpy as np
import pytest

from gpseg.commands.harmony import chords_heard, chords_of_notes
from gpseg.commands.segment.methods.poly_notes import sources
from gpseg.engine.stages import Run
from gpseg.harmony.spelling import spelt
from gpseg.io.audio.recording import Recording
from gpseg.music.bars import Beats
from gpseg.music.chords import Chord
from gpseg.music.tonality import Tonality, name_of_fifths
from gpseg.poly.notes.settings import NotesSettings
from tests.harmony.progressions import BAR_S, beats_of, notes_of, rows_of
from tests.sounds import RATE, play
from tests.transcriptions import note

PLAIN = "C:maj A:min F:maj G:7"
PROGRESSIONS = [
    PLAIN,
    "C:maj7 A:min7 D:min7 G:7 C:maj6 F:min6 B:hdim7 E:7",
    "C:sus2 G:sus4 C:aug F#:dim G#:dim7 A:5 D:5 E:5",
    "C:maj G:maj/3 A:min C:maj/5 F:maj D:min/b3 G:7/b7 C:maj/3",
]


def written(labels, beats=None, up=0):
    bars = len(labels.split())
    return chords_of_notes(notes_of(labels, up), beats or beats_of(bars), 0, BAR_S * bars)


def heard(sound, beats, start_s=None):
    with Run(Recording(sound, RATE, start_s), use_cache=True) as run:
        return chords_heard(run, sources(run, NotesSettings()).analysis, beats)


def labels_of(chords):
    return " ".join(chord.label for chord in chords)


@pytest.mark.parametrize("labels", PROGRESSIONS)
def test_every_quality_and_inversion_is_named_from_notes(labels):
    chords = written(labels)
    assert labels_of(chords) == labels
    assert [chord.start_s for chord in chords] == [BAR_S * bar for bar in range(len(chords))]


@pytest.mark.parametrize("labels", PROGRESSIONS)
def test_every_quality_and_inversion_is_named_from_sound(labels):
    sound = play(rows_of(labels), decay=0.8)
    assert labels_of(heard(sound, beats_of(len(labels.split())))) == labels


def test_chords_need_no_beats():
    chords = written(PLAIN, Beats())
    assert labels_of(chords) == PLAIN
    assert [chord.start_s for chord in chords] == pytest.approx([0, 2, 4, 6], abs=0.26)


def test_a_quiet_excerpt_keeps_the_times_of_the_file():
    sound = 1e-3 * play(rows_of("E:maj " + PLAIN), decay=0.8)
    chords = heard(sound, beats_of(4, BAR_S), start_s=BAR_S)
    assert labels_of(chords) == PLAIN
    assert [chord.start_s for chord in chords] == [2, 4, 6, 8]


@pytest.mark.parametrize("up", [-4, 1, 6])
def test_transposition_moves_the_roots(up):
    chords = written(PLAIN, up=up)
    assert [(7 * chord.root - up) % 12 for chord in chords] == [0, 9, 5, 7]
    assert [chord.quality for chord in chords] == ["maj", "min", "maj", "7"]


def test_a_tunes_passing_notes_add_nothing_to_the_names():
    scale = [72, 74, 76, 79, 76, 74, 72, 69, 69, 71, 72, 77, 74, 72, 71, 67]
    tune = [note(at / 2, (at + 1) / 2, pitch) for at, pitch in enumerate(scale)]
    triads = "C:maj A:min F:maj G:maj"
    for notes, lead in ((notes_of(triads), tune), (notes_of(triads) + tune, [])):
        assert labels_of(chords_of_notes(notes, beats_of(4), 0, 8, lead=lead)) == triads


def test_a_long_rest_has_no_chord():
    before, after = written("C:maj N N N G:maj")
    assert (before.label, after.label) == ("C:maj", "G:maj")
    assert before.end_s < 2 * BAR_S  # it may ring on into the rest's first bar
    assert after.start_s == 8


@pytest.mark.parametrize("samples", [1, RATE // 100, 3 * RATE])
@pytest.mark.parametrize("level", [0, 0.1])
def test_silence_and_noise_have_no_chords(samples, level):
    assert heard(level * np.random.default_rng(0).normal(size=samples), Beats()) == ()


def test_no_notes_have_no_chords():
    assert chords_of_notes([], beats_of(2), 0, 4) == ()


@pytest.mark.parametrize(
    ("key", "chords", "names"),
    [
        ("C", [(0, "maj"), (10, "maj"), (8, "maj"), (8, "dim"), (6, "hdim7")], "C Bb Ab G# F#"),
        ("E", [(4, "maj"), (1, "min"), (8, "min"), (6, "7"), (0, "maj")], "E C# G# F# C"),
        ("Db", [(1, "maj"), (6, "maj"), (8, "7"), (3, "min"), (4, "maj")], "Db Gb Ab Eb E"),
        ("Gb", [(6, "maj"), (11, "maj"), (1, "7")], "Gb Cb Db"),
        ("F# minor", [(6, "min"), (1, "7"), (5, "dim7")], "F# C# F"),
        ("G minor", [(7, "min"), (6, "aug"), (3, "maj"), (6, "dim7"), (3, "aug")], "G F# Eb F# Eb"),
        ("D minor", [(2, "min"), (10, "maj"), (1, "aug"), (1, "maj")], "D Bb C# Db"),
    ],
)
def test_roots_are_spelt_in_the_key(key, chords, names):
    named = spelt(
        [Chord(0, 1, 7 * root, kind) for root, kind in chords], [(0, Tonality.parse(key))]
    )
    assert " ".join(name_of_fifths(chord.root) for chord in named) == names
