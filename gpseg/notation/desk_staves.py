"""One player's notes as staves: each note's place, voice, length, name and string."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from gpseg.dsp.arrays import Integers
from gpseg.dsp.roll import Roll
from gpseg.music.instruments import BASSES, ONE_NOTE_PROGRAMS, VOICES
from gpseg.music.notes import Note
from gpseg.music.score import Fretboard, Head, Lyric
from gpseg.music.timbre import ENVELOPE_HOP_S
from gpseg.notation.clefs import HANDS, registers_of
from gpseg.notation.fingering import finger
from gpseg.notation.grid import Grid
from gpseg.notation.lengths import are_meant
from gpseg.notation.lyrics import lyrics_of
from gpseg.notation.parts import Desk
from gpseg.notation.quantise import Manner, Timing, quantise
from gpseg.notation.staves import Staff
from gpseg.notation.voices import Chord, Texture, voices_of

_SWELL_S = 0.11  # a struck or plucked note is at its loudest sooner than this
_SURE = 0.9  # a chord's notes of lower confidence have no say in the hand's position

Voices = list[list[Chord]]  # of one staff. The chords' indices are among that staff's notes.


def voices_of_desks(notes: Sequence[Note], desks: Sequence[Desk], grid: Grid) -> list[list[Voices]]:
    """The voices of each staff of each desk.

    Desks that are lines drawn from one part are timed together, so that their chords agree.
    """
    players = [desks] if all(desk.is_line for desk in desks) else [[desk] for desk in desks]
    return [voices for own in players if own for voices in _voices_of_player(notes, own, grid)]


def staff_of(
    notes: Sequence[Note], heads: Sequence[Head], voices: Voices, desk: Desk, hand: int
) -> Staff:
    """The staff of those notes, which is the desk's upper or only one if ``hand`` is 0."""
    if desk.fretboard and notes:
        heads = _fingered(notes, heads, voices, desk.fretboard)
    pitches = [head.pitch_midi for head in heads]
    registers = HANDS[hand] if len(desk.staves) > 1 else registers_of(pitches, desk)
    return Staff(voices, heads, registers, _lyrics(notes, voices))


def _voices_of_player(
    notes: Sequence[Note], desks: Sequence[Desk], grid: Grid
) -> list[list[Voices]]:
    staves = [staff for desk in desks for staff in desk.staves]
    chosen = np.concatenate(staves)
    order = np.argsort(chosen)
    owners = np.repeat(np.arange(len(staves)), [len(staff) for staff in staves])[order]
    own = [notes[at] for at in chosen[order].tolist()]
    timing = quantise(Roll.of_keys(own), grid, _manner(own, desks[0]), owners)
    members = (np.flatnonzero(owners == staff) for staff in range(len(staves)))
    return [
        [_voices(own, next(members), timing, grid, desk) for _ in desk.staves] for desk in desks
    ]


def _manner(notes: Sequence[Note], desk: Desk) -> Manner:
    """How the notes begin. Bowed and blown ones swell, so that their onsets are vague."""
    if desk.program in VOICES:
        return "sung"
    # An envelope counts decibels down, so its least value is the note's peak.
    peaks_s = [ENVELOPE_HOP_S * note.timbre.envelope.argmin() for note in notes if note.timbre]
    is_soft = desk.program in ONE_NOTE_PROGRAMS or (peaks_s and np.median(peaks_s) > _SWELL_S)
    return "soft" if is_soft else "struck"


def _voices(
    notes: Sequence[Note], chosen: Integers, timing: Timing, grid: Grid, desk: Desk
) -> Voices:
    """The chords of the staff that has the ``chosen`` notes."""
    own = [notes[at] for at in chosen.tolist()]
    roll, pedalled_s = Roll.of_keys(own), np.array([note.pedalled_s for note in own])
    starts, ends = timing.starts[chosen], timing.ends[chosen]
    is_exact = timing.is_exact[chosen].all() and are_meant(roll, starts, ends, grid)
    return voices_of(roll, pedalled_s, starts, grid, _texture(desk), ends if is_exact else None)


def _texture(desk: Desk) -> Texture:
    """A song's tune, a singer's or a chorale's line, a bass and a guitar are written legato."""
    is_sung = desk.is_tune or desk.is_line or desk.program in VOICES
    if is_sung or desk.fretboard or desk.program in BASSES:
        return "legato"
    return "melody" if desk.program in ONE_NOTE_PROGRAMS and len(desk.staves) < 2 else "polyphony"


def _fingered(
    notes: Sequence[Note], heads: Sequence[Head], voices: Voices, fretboard: Fretboard
) -> list[Head]:
    """The heads, each with its string and fret if it can be played."""
    moments: dict[tuple[int, int], list[int]] = defaultdict(list)  # graces come before their chord
    for chord in (chord for voice in voices for chord in voice):
        for place, note in enumerate(chord.graces, -len(chord.graces)):
            moments[chord.start, place].append(note)
        moments[chord.start, 0] += (note for note in chord.notes if note not in chord.tied)
    struck = [moments[moment] for moment in sorted(moments) if moments[moment]]
    opens = tuple(pitch + fretboard.capo for pitch in fretboard.strings)
    doubtful = {number for number, note in enumerate(notes) if note.confidence < _SURE}
    strings = finger(Roll.of(notes), struck, opens, doubtful).tolist()
    return [
        Head(head.pitch_midi, head.fifths, string, head.pitch_midi - opens[string - 1])
        if string
        else head
        for head, string in zip(heads, strings, strict=True)
    ]


def _lyrics(notes: Sequence[Note], voices: Voices) -> dict[tuple[int, int], Lyric]:
    """The lyric of each chord that has one, by the number of its voice and its start."""
    if not any(note.syllable for note in notes):
        return {}
    chords = [(number, chord) for number, voice in enumerate(voices) for chord in voice]
    chords.sort(key=lambda each: each[1].start)
    syllables = [
        "".join(notes[n].syllable for n in sorted({*chord.graces, *chord.notes} - {*chord.tied}))
        for _, chord in chords
    ]
    ends = [-1, *(chord.end for _, chord in chords)]
    is_joined = [chord.start <= end for (_, chord), end in zip(chords, ends, strict=False)]
    lyrics = zip(chords, lyrics_of(syllables, is_joined), strict=True)
    return {(number, chord.start): lyric for (number, chord), lyric in lyrics if lyric}
