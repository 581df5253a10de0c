"""Who plays each note and each hit of a transcription, once the config has filled the gaps."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import median

from gpseg.base.errors import InputError, warn
from gpseg.base.fields import Value, parse_strings
from gpseg.music.drums import Hit
from gpseg.music.instruments import BASSES, GUITAR_TOP, GUITARS
from gpseg.music.notes import Note
from gpseg.music.parts import DRUMS, Part
from gpseg.music.transcription import Transcription

MOST_NAMED_PARTS = 100  # and as many drum kits


@dataclass(frozen=True)
class Players:
    """One or more pitched parts, from the top of the score. Each has a program.

    Attributes:
        numbers: Each note's part, as an index of ``parts``.
    """

    parts: tuple[Part, ...]
    numbers: Sequence[int]

    @classmethod
    def one(cls, part: Part, notes: Sequence[Note]) -> "Players":
        """A part that plays all the notes."""
        return cls((part,), [0] * len(notes))

    @classmethod
    def of(cls, transcription: Transcription, count: int | None = None) -> "Players":
        """The parts that the notes name, or one for them all if those are not ``count`` parts.

        Numbered parts keep their order, and others go from the highest. A note with no part, as
        one added by hand may be, joins the part whose usual pitch is nearest.
        """
        notes, usual = transcription.notes, instrument_of(transcription.config)
        listed = {part.name: part for part in transcription.parts if not part.is_drums}
        pitches = defaultdict(list)
        for note in notes:
            if note.part:
                pitches[note.part].append(note.pitch_midi)
        names = list(pitches or listed)
        if len(names) > MOST_NAMED_PARTS:
            warn(
                f"its {len(names)} parts are past the limit of {MOST_NAMED_PARTS}, and were merged"
            )
            return cls.one(usual, notes)
        if len(names) == 1:
            return cls.one(_completed(listed.get(names[0], Part(names[0])), usual), notes)
        if not pitches or count not in (None, len(names)):
            return cls.one(usual, notes)
        middles = {name: median(own) for name, own in pitches.items()}
        are_numbered = all(name.isdecimal() for name in names)
        names.sort(key=lambda name: float(name) if are_numbered else -middles[name])
        place = {name: number for number, name in enumerate(names)}
        numbers = [
            place[note.part or min(names, key=lambda name: abs(middles[name] - note.pitch_midi))]
            for note in notes
        ]
        return cls(_band([listed.get(name, Part(name)) for name in names], usual), numbers)


def instrument_of(config: Mapping[str, Value]) -> Part:
    """A part with no name, from the keys ``instrument``, ``strings`` and ``capo``, or a piano."""
    program, strings, capo = (config.get(key) for key in ("instrument", "strings", "capo"))
    try:
        pitches = None if strings is None else parse_strings(str(strings))
    except ValueError as error:
        raise InputError(f"the result's config is damaged: strings: {error}") from None
    return Part(
        program=program if isinstance(program, int) and 1 <= program <= 128 else 1,
        strings=pitches,
        capo=capo if isinstance(capo, int) and capo > 0 else 0,
    )


def drummers(transcription: Transcription) -> list[tuple[Part, Sequence[Hit]]]:
    """Each drum part that has any hits, with those."""
    listed = {part.name: part for part in transcription.parts if part.is_drums}
    hits = defaultdict(list)
    for hit in transcription.hits:
        hits[hit.part].append(hit)
    if len(hits) > MOST_NAMED_PARTS:
        return [(Part(DRUMS, is_drums=True), transcription.hits)]
    return [(listed.get(name, Part(name, is_drums=True)), own) for name, own in hits.items()]


def _band(parts: Sequence[Part], usual: Part) -> tuple[Part, ...]:
    """Several parts, completed. The config's strings and capo are for those that they can suit."""
    family = BASSES if usual.strings and max(usual.strings) < GUITAR_TOP else GUITARS
    suited = [part for part in parts if (part.program or usual.program) in family] or parts
    unfretted = Part(program=usual.program)
    return tuple(_completed(part, usual if part in suited else unfretted) for part in parts)


def _completed(part: Part, usual: Part) -> Part:
    """A part with the config's instrument, strings and capo where it has none of its own."""
    return replace(
        part,
        program=part.program or usual.program,
        strings=part.strings or usual.strings,
        capo=part.capo or usual.capo,
    )
