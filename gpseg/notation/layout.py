"""A whole score: each note's place, length and name on its staff."""

from collections.abc import Iterator, Sequence

import numpy as np

from gpseg.dsp.arrays import Integers
from gpseg.dsp.roll import Roll
from gpseg.music.bars import STRAIGHT, Beats
from gpseg.music.notes import Note
from gpseg.music.score import Clef, Fretboard, Head, Placed, Score
from gpseg.music.timbre import ENVELOPE_HOP_S
from gpseg.music.tonality import Tonality
from gpseg.notation.fingering import finger
from gpseg.notation.grid import Grid
from gpseg.notation.lengths import Chord, chords_of, split_voices
from gpseg.notation.parts import ONE_NOTE_PROGRAMS, Parts
from gpseg.notation.pitch_names import spell
from gpseg.notation.quantise import Timing, quantise
from gpseg.notation.staves import best_clef, measures_of

_SWELL_S = 0.11  # a struck or plucked note is at its loudest sooner than this
_SURE = 0.9  # a chord's notes of lower confidence have no say in the hand's position
_GUITAR_TOP = 55  # an instrument whose first string is below this is written in the bass clef


def write_out(
    notes: Sequence[Note], program: int, parts: Parts, beats: Beats, grid: Grid, key: Tonality
) -> Score:
    """The score of notes in order of onset, played by General MIDI ``program``, from 1.

    The ``grid`` of the ``beats`` must cover the notes. With no notes it is one bar's rest.
    """
    roll = Roll.of(notes)
    timing = quantise(
        roll, grid, "soft" if _begin_softly(notes, program) else "struck", parts.staves
    )
    staves = []
    for staff in range(parts.count):
        chosen = np.flatnonzero(parts.staves == staff)
        staves.append(_voices(roll, chosen, timing, grid, may_hold=parts.is_keyboard))
    _trim_ending([chord for voices in staves for voice in voices for chord in voice], grid)
    heads = _heads(notes, key, parts.fretboard, staves[0][0])
    placed: dict[int, Placed] = {}
    for part, voices in enumerate(staves, 1):
        for chord in (chord for voice in voices for chord in voice):
            placed |= {n: Placed(heads[n], part, chord.start, chord.end) for n in chord.notes}
            placed |= {n: Placed(heads[n], part, chord.start, chord.start) for n in chord.graces}
    last_tick = max((each.end for each in placed.values()), default=1)
    bars = grid.written_bars(min(timing.starts.tolist(), default=0), last_tick)
    return Score(
        bars,
        tuple(
            measures_of(voices, heads, bars, grid.fermatas, _clefs(roll, parts, staff))
            for staff, voices in enumerate(staves)
        ),
        tuple(placed[note] for note in range(len(roll))),
        beats.metre,
        key,
        beats.bpm,
        tuple(_instructions(beats, parts.fretboard)),
        parts.is_keyboard,
        parts.fretboard,
    )


def _begin_softly(notes: Sequence[Note], program: int) -> bool:
    """Whether notes swell, as bowed, blown and sung ones do, so that their onsets are vague."""
    # An envelope counts decibels down, so its least value is the note's peak.
    peaks_s = [ENVELOPE_HOP_S * note.timbre.envelope.argmin() for note in notes if note.timbre]
    return program in ONE_NOTE_PROGRAMS or bool(peaks_s and np.median(peaks_s) > _SWELL_S)


def _instructions(beats: Beats, fretboard: Fretboard | None) -> Iterator[str]:
    if not beats.is_clear:
        yield "Freely"
    if beats.swing != STRAIGHT:
        yield "Swing"
    if fretboard and fretboard.capo:
        yield f"Capo {fretboard.capo}"


def _voices(
    whole: Roll, chosen: Integers, timing: Timing, grid: Grid, may_hold: bool
) -> list[list[Chord]]:
    """The chords of the staff that has the ``chosen`` notes, in one voice or two."""
    if not len(chosen):
        return [[]]
    roll = whole[chosen]
    releases = timing.releases[chosen]
    voices = [chords_of(roll, timing.starts[chosen], releases, grid)]
    if may_hold:
        voices.append(split_voices(voices[0], roll.pitches, releases, grid))
    indices = chosen.tolist()
    for chord in (chord for voice in voices for chord in voice):
        chord.notes = [indices[note] for note in chord.notes]
        chord.graces = [indices[note] for note in chord.graces]
    return voices


def _trim_ending(chords: list[Chord], grid: Grid) -> None:
    """Let the last notes end with their bar if they only ring a little way into the next."""
    last_start = max((chord.start for chord in chords), default=0)
    bar = grid.bar_at(last_start)
    if all(chord.end <= bar.end + bar.beat for chord in chords):
        for chord in chords:
            chord.end = min(chord.end, bar.end)


def _heads(
    notes: Sequence[Note], key: Tonality, fretboard: Fretboard | None, chords: list[Chord]
) -> list[Head]:
    """Each note's name and, on a fretboard, its string and fret. ``chords`` are the top staff's."""
    if not notes:
        return []
    roll = Roll.of(notes)
    names = list(zip(roll.pitches.tolist(), spell(roll, key).tolist(), strict=True))
    if fretboard is None:
        return [Head(pitch, fifths) for pitch, fifths in names]
    opens = tuple(pitch + fretboard.capo for pitch in fretboard.strings)
    struck = [group for chord in chords for group in (*([n] for n in chord.graces), chord.notes)]
    doubtful = {number for number, note in enumerate(notes) if note.confidence < _SURE}
    strings = finger(roll, struck, opens, doubtful)
    return [
        Head(pitch, fifths, string, pitch - opens[string - 1]) if string else Head(pitch, fifths)
        for (pitch, fifths), string in zip(names, strings.tolist(), strict=True)
    ]


def _clefs(roll: Roll, parts: Parts, staff: int) -> list[Clef]:
    """The clefs that a staff may use, with the preferred one first."""
    if parts.fretboard:
        return ["treble-8" if max(parts.fretboard.strings) >= _GUITAR_TOP else "bass-8"]
    if parts.is_keyboard:
        return ["bass", "treble"] if staff else ["treble", "bass"]
    pitches = roll.pitches[parts.staves == staff].tolist()
    return [best_clef(pitches, ["treble", "bass", "treble-8", "bass-8"])]
