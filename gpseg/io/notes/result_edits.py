"""The pitches of a result that someone has edited, reconciled by the same rule as a table's."""

import statistics
from collections.abc import Sequence
from dataclasses import replace

from gpseg.dsp.pitch import hz_to_midi
from gpseg.io.notes.limits import HIGHEST_HZ, LOWEST_HZ, MOVED_SEMITONES, STRAY_SEMITONES
from gpseg.io.notes.pitches import NEIGHBOURS, Stated, settle
from gpseg.music.notes import CONCERT_A_HZ, Note

_TYPED_DIGITS = 2  # a measured frequency is stored with many more decimals than anyone types
_WIDEST_DRIFT = 1.5  # semitones from the result's tuning, that neighbouring notes may share


def with_edits(
    notes: Sequence[Note],
    names: Sequence[float | None],
    tuning_hz: float,
    is_changed: bool,
    is_from_page: bool,
    doubts: list[str],
) -> list[Note]:
    """The notes, each with its MIDI number and frequency made to agree with any edit.

    Of a note's number, name and frequency, the one that differs from the other two is the edit.

    Args:
        names: As MIDI numbers. Release 0.1 stored none, and then the number is the edit unless the
            frequency looks typed.
        is_changed: Whether the file is known to have been changed since gpseg wrote it.
        is_from_page: Whether the page wrote it. The page keeps the three in step, so that a
            measured frequency is then no edit, however far it lies from its semitone.
        doubts: A warning about the first thing that had to be assumed is added to this list.

    Raises ValueError, naming the note, where all three differ.
    """
    to_concert = CONCERT_A_HZ / tuning_hz
    errors = [float(hz_to_midi(n.frequency_hz * to_concert)) - n.pitch_midi for n in notes]
    rows, suspects, assumed = {}, [], []
    for at, (note, name, error) in enumerate(zip(notes, names, errors, strict=True)):
        is_typed = round(note.frequency_hz, _TYPED_DIGITS) == note.frequency_hz
        most = MOVED_SEMITONES if is_typed or (is_changed and name is None) else STRAY_SEMITONES
        moved = error - _drift(errors, at) if abs(error) > most else error
        strays = abs(moved) > most and (is_typed or not is_from_page)
        if name is None and strays and not is_typed:
            name = note.pitch_midi + round(moved)
            assumed.append((at, "pitch_midi and frequency_hz disagree; pitch_midi was used"))
        rows[at + 1] = Stated(note.pitch_midi, name, note.frequency_hz * to_concert, is_typed)
        if strays or rows[at + 1].is_split:
            suspects.append(at)
    edited, settled = list(notes), settle(rows, [], "note") if suspects else {}
    for at in suspects:
        hz, semitone = settled[at + 1]
        is_kept = hz == rows[at + 1].hz
        if is_kept and semitone != notes[at].pitch_midi:
            remedy = "the frequency was used; to use the pitch, change only pitch_midi or only note"
            assumed.append((at, f"the pitch and the frequency disagree; {remedy}"))
        hz = notes[at].frequency_hz if is_kept else hz / to_concert
        hz = min(max(hz, LOWEST_HZ), HIGHEST_HZ)
        edited[at] = replace(notes[at], pitch_midi=semitone, frequency_hz=hz)
    doubts += [f"note {at + 1}: {doubt}" for at, doubt in assumed[:1]]
    return edited


def _drift(errors: Sequence[float], at: int) -> float:
    """The median error in semitones of a note's neighbours, as when a singer drifts flat."""
    others = [*errors[max(at - NEIGHBOURS, 0) : at], *errors[at + 1 : at + 1 + NEIGHBOURS]]
    usual = statistics.median(others) if len(others) > 2 else 0.0
    return usual if abs(usual) < _WIDEST_DRIFT else 0.0
