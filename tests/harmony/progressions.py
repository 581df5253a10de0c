"""Progressions as notes, with a bar of four beats and two seconds for each chord."""

from gpseg.harmony.vocabulary import semitones_of
from gpseg.music.bars import Beats
from gpseg.music.chords import NO_CHORD, QUALITIES, Chord
from tests.transcriptions import note

BAR_S = 2.0


def rows_of(labels, up=0):
    """Onset, offset and pitch: a bass note, and the chord in close position above it."""
    rows = []
    for bar, label in enumerate(labels.split()):
        if label != NO_CHORD:
            chord = Chord.parse(0, 1, label)
            root, degrees = 7 * chord.root, QUALITIES[chord.quality][1].split()
            pitches = [55 + (root + semitones_of(degree) - 55) % 12 for degree in degrees]
            pitches.append(36 + (root + semitones_of(chord.bass)) % 12)
            rows += [(BAR_S * bar, BAR_S * (bar + 1) - 0.05, pitch + up) for pitch in pitches]
    return rows


def notes_of(labels, up=0):
    return [note(*row) for row in rows_of(labels, up)]


def beats_of(bars, start_s=0.0):
    counts = range(4 * bars)
    times_s = tuple(start_s + BAR_S / 4 * count for count in counts)
    return Beats(times_s, tuple(count % 4 + 1 for count in counts), is_clear=True)
