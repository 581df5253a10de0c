from matplotlib.figure import Figure

from gpseg.io.plots.margins import draw_chords
from gpseg.music.chords import Chord


def test_a_chord_too_brief_for_its_name_has_only_a_tick():
    axes = Figure().subplots()
    axes.set_xlim(0, 20)
    draw_chords(axes, [Chord(-1, 5, 0, "maj"), Chord(5, 5.1, 3, "min7"), Chord(5.1, 25, 1, "maj")])
    (top,) = axes.child_axes
    assert top.get_xticks().tolist() == [0, 5, 5.1]
    assert [label.get_text() for label in top.get_xticklabels()] == ["C", "", "G"]
