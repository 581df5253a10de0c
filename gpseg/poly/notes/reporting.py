"""Join the lead and the bass to the other notes, keep those in range, and say what was left out."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from itertools import filterfalse

from gpseg.dsp.missed import missed_warnings, range_warnings
from gpseg.dsp.pitch import hz_to_midi
from gpseg.dsp.sound import Signal
from gpseg.dsp.tuning import Section, tuning_at
from gpseg.music.notes import FoundNotes, Note
from gpseg.music.parts import BASS, LEAD, OTHER

_SURE = 0.75  # a note less likely than this is not worth a warning
_SAME_ONSET_S = 0.06
_ECHO_S, _ECHO_STEPS, _MOSTLY = 0.4, (-1, 0, 1, 12, 19), 0.55  # seconds, semitones, and a share
_MOST_NAMED = 4


def notes_to_report(
    found: FoundNotes,
    lead: Sequence[Note],
    bass: Sequence[Note],
    sections: Sequence[Section],
    signal: Signal,
    lowest: int,
    highest: int,
    start_s: float,
) -> FoundNotes:
    """The `joined` notes that are in range. ``start_s`` is added to the times in messages."""

    def is_in_range(note: Note) -> bool:
        return lowest <= note.pitch_midi <= highest

    notes = joined(found.notes, lead, bass, sections)
    sure = [note.pitch_midi for note in notes if note.confidence > _SURE]
    warnings = *range_warnings(sure, lowest, highest), *missed_warnings(signal, notes, start_s)
    return replace(
        found,
        notes=tuple(filter(is_in_range, notes)),
        warnings=warnings,
        details={"doubtful": tuple(filter(is_in_range, found.details["doubtful"]))},
        remarks=tuple(_tuning_remarks(sections, start_s)),
    )


def joined(
    others: Sequence[Note], lead: Sequence[Note], bass: Sequence[Note], sections: Sequence[Section]
) -> list[Note]:
    """The notes of the three parts, less those of the model that are the lead or the bass again."""
    lead, bass = _in_part(lead, LEAD, sections), _in_part(bass, BASS, sections)
    return with_line(with_lead([replace(note, part=OTHER) for note in others], lead), bass)


def with_lead(backing: Sequence[Note], lead: Sequence[Note]) -> list[Note]:
    """Both lists' notes, but for those of the accompaniment that are what is left of the lead.

    A note that begins with one of the lead's is always so. Those that merely follow the lead about
    are its echoes if most of the notes do, since then it has no real accompaniment. The lead's
    notes must be in order of onset.
    """
    if not lead:
        return list(backing)
    onsets_s, offsets_s = [n.onset_s for n in lead], [n.offset_s for n in lead]

    def follows(note: Note) -> bool:
        first = bisect_left(offsets_s, note.onset_s - _ECHO_S)
        stop = bisect_left(onsets_s, note.onset_s + 2 * _SAME_ONSET_S)
        return any(note.pitch_midi - other.pitch_midi in _ECHO_STEPS for other in lead[first:stop])

    is_alone = sum(map(follows, backing)) > _MOSTLY * len(backing)
    return [*filterfalse(follows, backing), *lead] if is_alone else with_line(backing, lead)


def with_line(notes: Sequence[Note], line: Sequence[Note]) -> list[Note]:
    """The notes and a line's, less any that begins with one of the line's on the same pitch.

    The line's notes must be in order of onset.
    """
    onsets_s = [note.onset_s for note in line]

    def is_in_line(note: Note) -> bool:
        first, stop = (bisect_left(onsets_s, note.onset_s + s * _SAME_ONSET_S) for s in (-1, 1))
        return any(other.pitch_midi == note.pitch_midi for other in line[first:stop])

    return [*filterfalse(is_in_line, notes), *line]


def _in_part(line: Sequence[Note], part: str, sections: Sequence[Section]) -> list[Note]:
    """The notes of a line as those of a part, named under the tuning of the other notes."""

    def named(note: Note) -> Note:
        pitch = round(hz_to_midi(note.frequency_hz, tuning_at(sections, note.onset_s)))
        return replace(note, pitch_midi=pitch, part=part)

    return list(map(named, line))


def _tuning_remarks(sections: Sequence[Section], start_s: float) -> list[str]:
    named = [f"{s.tuning_hz:.1f} Hz from {start_s + s.start_s:.0f} s" for s in sections]
    more = f", and {len(named) - _MOST_NAMED} more" * (len(named) > _MOST_NAMED)
    return [f"the tuning changes: A = {', '.join(named[:_MOST_NAMED])}{more}"] * (len(named) > 1)
