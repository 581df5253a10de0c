"""One pitch a row, from a MIDI number, a name and a frequency that someone may have edited.

gpseg writes all three. Whoever corrects a note changes one, so the odd one out is the one meant.
"""

import statistics
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from gpseg.dsp.pitch import hz_to_midi, midi_to_hz
from gpseg.io.notes.limits import MOVED_SEMITONES, STRAY_SEMITONES

NEIGHBOURS = 10  # rows on each side that tell the tuning, which may change along a recording
_WIDEST_TUNING = 4.5  # semitones from A = 440 Hz; the key `tuning` reaches 4 each way
_USUAL_TUNING = 1.5  # baroque pitch is 1 below
_LEAST_ROWS = 3  # fewer rows cannot tell an unusual tuning from an edit


@dataclass(frozen=True, slots=True)
class Stated:
    """What a row says of its pitch. The name is given as a MIDI number.

    ``is_typed`` says that the frequency looks typed and not measured.
    """

    midi: float | None
    name: float | None
    hz: float | None
    is_typed: bool = False

    @property
    def is_split(self) -> bool:
        """Whether the number and the name are of different semitones."""
        return self.midi is not None and self.name is not None and abs(self.midi - self.name) > 0.5


def settle(
    rows: Mapping[int, Stated], doubts: list[str], unit: str = "line"
) -> dict[int, tuple[float, int]]:
    """The frequency and the semitone of each line. Assumptions are added to ``doubts``.

    Raises ValueError, naming the line, where all three differ. Messages call a line ``unit``.
    """
    detunings = _detunings(rows)
    lines, values = list(detunings), list(detunings.values())
    settled = {}
    unsure: dict[str, int] = {}
    for line, row in rows.items():
        at = bisect_left(lines, line)
        tuning = _tuning(values[max(at - NEIGHBOURS, 0) : at + NEIGHBOURS + 1])
        try:
            hz, semitone, doubt = _settle(row, tuning)
        except ValueError as error:
            raise ValueError(f"{unit} {line}: {error}") from None
        settled[line] = hz, min(max(round(semitone), 0), 127)
        if doubt:
            unsure.setdefault(doubt, line)
    doubts += [f"{unit} {line}: {doubt}" for doubt, line in unsure.items()]
    return settled


def usual_detuning(semitones: Sequence[float]) -> float:
    """The median or, of two middle values, the one nearer to being in tune. 0 if there are none."""
    if not semitones:
        return 0.0
    return min(statistics.median_low(semitones), statistics.median_high(semitones), key=abs)


def _detunings(rows: Mapping[int, Stated]) -> dict[int, float]:
    """The semitones from each row's stated pitch to its frequency, by line.

    Rows whose number and name disagree have been edited, and count only if there are no others.
    """
    unedited: dict[int, float] = {}
    edited: dict[int, float] = {}
    for line, row in rows.items():
        if row.hz is not None and (pitches := [p for p in (row.midi, row.name) if p is not None]):
            heard = float(hz_to_midi(row.hz))
            detuning = min((heard - pitch for pitch in pitches), key=abs)
            if abs(detuning) < _WIDEST_TUNING:
                (edited if row.is_split else unedited)[line] = detuning
    return unedited or edited


def _tuning(detunings: list[float]) -> float:
    """The tuning that some neighbouring rows show, in semitones from A = 440 Hz."""
    usual = usual_detuning(detunings)
    return usual if len(detunings) >= _LEAST_ROWS or abs(usual) < _USUAL_TUNING else 0.0


def _settle(row: Stated, tuning: float) -> tuple[float, float, str]:
    """The frequency, the semitone, and any doubt. ``tuning`` is in semitones from A = 440 Hz."""
    pitch = row.name if row.midi is None else row.midi
    if row.hz is None:
        if pitch is None:
            raise ValueError("the pitch is missing")
        doubt = "the MIDI number and the note's name disagree; the number was used"
        return float(midi_to_hz(pitch)), pitch, doubt if row.is_split else ""
    heard = float(hz_to_midi(row.hz)) - tuning
    if row.is_split and row.midi is not None and row.name is not None:
        old, new = sorted((row.midi, row.name), key=lambda stated: abs(stated - heard))
        if abs(old - heard) > STRAY_SEMITONES:
            raise ValueError(
                "the MIDI number, the note's name and the frequency all differ; keep the one that"
                " you mean, and empty the others"
            )
        return float(midi_to_hz(new + tuning)), new, ""
    tolerance = MOVED_SEMITONES if row.is_typed else STRAY_SEMITONES
    if pitch is None or abs(pitch - heard) <= tolerance:
        return row.hz, heard if pitch is None else pitch, ""
    doubt = (
        "the pitch and the frequency disagree; the frequency was used, so empty its cell to use"
        " the pitch"
    )
    return row.hz, heard, doubt
