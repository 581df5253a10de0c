"""A score as a MusicXML 3.1 document: its title, its list of parts, and their measures."""

import re
from collections.abc import Iterator, Sequence
from itertools import cycle
from math import gcd
from pathlib import Path
from xml.etree.ElementTree import Element

from gpseg.io.notes.midi_codes import DRUM_CHANNEL, MELODIC_CHANNELS
from gpseg.io.score.drum_staff import stroke_of
from gpseg.io.score.xml_parts import PartWriter
from gpseg.io.score.xml_text import add, legible, xml_text
from gpseg.music.instruments import PIANO, instrument_name
from gpseg.music.score import Score, Symbol, WrittenPart
from gpseg.music.written_time import CROTCHET

_PROLOGUE = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 3.1 Partwise//EN" '
    '"http://www.musicxml.org/dtds/partwise.dtd">\n'
    '<score-partwise version="3.1">\n'
)
_MOST_UNLABELLED = 4  # with more parts than this, every system names them
_SHORT_NAME = 9  # characters


def write_musicxml(path: Path, score: Score, title: str) -> None:
    """Write the file that `to_musicxml` gives."""
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines(_pieces(score, title, joins_rests=True))


def to_musicxml(score: Score, title: str, joins_rests: bool = True) -> str:
    """The text of a MusicXML file, with a measure for each of the score's bars.

    Args:
        joins_rests: Whether a part that stands alone has its silent bars printed as one long rest.
    """
    return "".join(_pieces(score, title, joins_rests))


def _pieces(score: Score, title: str, joins_rests: bool) -> Iterator[str]:
    """The text a measure at a time, so that a long score's elements are never all in memory."""
    head = Element("head")
    add(add(head, "work"), "work-title", legible(title))
    add(add(add(head, "identification"), "encoding"), "software", "gpseg")
    _list_parts(add(head, "part-list"), score.parts)
    yield _PROLOGUE
    yield from (xml_text(element, " ") for element in head)
    ticks = {symbol.ticks for part in score.parts for symbol in _symbols(part)}
    ticks |= {each.start - score.bars[0].start for part in score.parts for each in part.chords}
    unit = gcd(CROTCHET, *ticks)
    for number, part in enumerate(score.parts, 1):
        writer = PartWriter(score, part, f"P{number}", unit, joins_rests and len(score.parts) == 1)
        yield f' <part id="{writer.name}">\n'
        yield from (xml_text(measure, "  ") for measure in writer.measures())
        yield " </part>\n"
    yield "</score-partwise>\n"


def _symbols(part: WrittenPart) -> Iterator[Symbol]:
    return (s for staff in part.staves for bar in staff for voice in bar.voices for s in voice)


def _list_parts(listed: Element, parts: Sequence[WrittenPart]) -> None:
    """Name each part and its instruments. An ensemble of single lines stands in one bracket."""
    is_ensemble = len(parts) > 1 and not any(
        len(part.staves) > 1 or part.fretboard or part.is_drums for part in parts
    )
    if is_ensemble:
        group = add(listed, "part-group", type="start", number="1")
        add(group, "group-symbol", "bracket")
        is_sung = any(symbol.lyric for part in parts for symbol in _symbols(part))
        add(group, "group-barline", "no" if is_sung else "yes")
    for number, (part, channel) in enumerate(zip(parts, cycle(MELODIC_CHANNELS)), 1):
        element = add(listed, "score-part", id=f"P{number}")
        add(element, "part-name", legible(part.name))
        if len(parts) > _MOST_UNLABELLED:
            add(element, "part-abbreviation", legible(_abbreviated(part.name)))
        _add_instruments(element, part, DRUM_CHANNEL if part.is_drums else channel)
    if is_ensemble:
        add(listed, "part-group", type="stop", number="1")


def _add_instruments(element: Element, part: WrittenPart, channel: int) -> None:
    """Add a part's instrument, or each drum that a kit plays."""
    names = {1: legible(part.name) if part.program == PIANO else instrument_name(part.program)}
    if part.is_drums:
        keys = {head.pitch_midi for symbol in _symbols(part) for head in symbol.heads}
        names = {key: stroke_of(key).name for key in sorted(keys)}
    for key, name in names.items():
        instrument = add(element, "score-instrument", id=f"{element.get('id')}-{key}")
        add(instrument, "instrument-name", name)
    for key in names:
        midi = add(element, "midi-instrument", id=f"{element.get('id')}-{key}")
        add(midi, "midi-channel", channel + 1)
        add(midi, "midi-program", part.program)
        if part.is_drums:
            add(midi, "midi-unpitched", key + 1)


def _abbreviated(name: str) -> str:
    """A name cut short, but for any number at its end."""
    if len(name) <= _SHORT_NAME:
        return name
    number = re.search(r"( \d{1,2}| [IV]{1,3})?$", name)
    return f"{name[: _SHORT_NAME - 3].rstrip(' .')}.{number[0] if number else ''}"
