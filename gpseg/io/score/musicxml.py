"""A score as MusicXML 3.1, with a tablature staff under a fretted instrument's notes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

from gpseg.base.fields import INSTRUMENTS
from gpseg.io.notes.midi_codes import MELODIC_CHANNELS
from gpseg.io.score import marks
from gpseg.io.score.xml_text import xml_text
from gpseg.music.score import Clef, Fretboard, Head, Measure, Score, Symbol
from gpseg.music.written_time import CROTCHET

_PROLOGUE = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 3.1 Partwise//EN" '
    '"http://www.musicxml.org/dtds/partwise.dtd">\n'
)
_TYPES = {
    1: "whole", 2: "half", 4: "quarter", 8: "eighth", 16: "16th", 32: "32nd", 64: "64th",
    128: "128th",
}  # fmt: skip
_ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
_CLEFS: dict[Clef, tuple[str, int, int]] = {  # the sign, its line, and the change of octave
    "treble": ("G", 2, 0), "treble-8": ("G", 2, -1), "bass": ("F", 4, 0), "bass-8": ("F", 4, -1),
}  # fmt: skip
_VOICES_PER_STAFF = 4  # as notation programs number them
_NOT_IN_XML = re.compile("[\0-\x1f\ud800-\udfff\ufffe\uffff]")

Player = tuple[str, int]  # a part's name, and its General MIDI program


@dataclass(frozen=True)
class _Staff:
    """One staff of a part. ``fretboard`` makes it tablature."""

    number: int
    measures: Sequence[Measure]
    fretboard: Fretboard | None = None


def write_musicxml(
    path: Path, score: Score, title: str, program: int, players: Sequence[Player] = ()
) -> None:
    """Write the file that `to_musicxml` gives."""
    path.write_text(to_musicxml(score, title, program, players), "utf-8", newline="")


def to_musicxml(score: Score, title: str, program: int, players: Sequence[Player] = ()) -> str:
    """The text of a MusicXML file.

    Args:
        program: The General MIDI instrument, from 1, of every part.
        players: If there is one for each part, they give the parts' names and programs instead.
    """
    root = Element("score-partwise", version="3.1")
    _add(_add(root, "work"), "work-title", _NOT_IN_XML.sub("?", title))
    _add(_add(_add(root, "identification"), "encoding"), "software", "gpseg")
    parts = _parts(score)
    if len(players) != len(parts):
        names = [f"Part {n}" for n in range(1, len(parts) + 1)] if len(parts) > 1 else [""]
        players = [(name, program) for name in names]
    _list_parts(_add(root, "part-list"), players)
    for number, staves in enumerate(parts, 1):
        part = _add(root, "part", id=f"P{number}")
        for index, bar in enumerate(score.bars):
            measure = _add(part, "measure", number=str(bar.number))
            if bar.is_upbeat:
                measure.set("implicit", "yes")
            _attributes(measure, score, staves, index)
            if number == 1 and index == 0:
                _directions(measure, score)
            _notes(measure, score, staves, index)
        _add(_add(measure, "barline", location="right"), "bar-style", "light-heavy")
    return _PROLOGUE + xml_text(root)


def _add(parent: Element, tag: str, text: object = None, **attributes: str) -> Element:
    element = SubElement(parent, tag, attributes)
    element.text = None if text is None else str(text)
    return element


def _parts(score: Score) -> list[list[_Staff]]:
    """The staves of each part. A fretted instrument or a keyboard is one part of two staves."""
    if score.fretboard:
        return [[_Staff(1, score.staves[0]), _Staff(2, score.staves[0], score.fretboard)]]
    if score.is_keyboard:
        return [[_Staff(number, staff) for number, staff in enumerate(score.staves, 1)]]
    return [[_Staff(1, staff)] for staff in score.staves]


def _list_parts(parts: Element, players: Sequence[Player]) -> None:
    names = {number: name.replace("-", " ").capitalize() for name, number in INSTRUMENTS.items()}
    count = len(players)
    if count > 1:
        group = _add(parts, "part-group", type="start", number="1")
        _add(group, "group-symbol", "bracket")
        _add(group, "group-barline", "yes")
    for number, (name, program) in enumerate(players, 1):
        instrument = names.get(program, f"Program {program}")
        part = _add(parts, "score-part", id=f"P{number}")
        _add(part, "part-name", _NOT_IN_XML.sub("?", name) or instrument)
        _add(_add(part, "score-instrument", id=f"I{number}"), "instrument-name", instrument)
        midi = _add(part, "midi-instrument", id=f"I{number}")
        _add(midi, "midi-channel", 1 + MELODIC_CHANNELS[(number - 1) % len(MELODIC_CHANNELS)])
        _add(midi, "midi-program", program)
    if count > 1:
        _add(parts, "part-group", type="stop", number="1")


def _attributes(measure: Element, score: Score, staves: list[_Staff], index: int) -> None:
    """Add the key, time signature, clefs and strings that begin or change at bar ``index``."""
    attributes, is_first = Element("attributes"), index == 0
    if is_first:
        _add(attributes, "divisions", CROTCHET)
        key = _add(attributes, "key")
        _add(key, "fifths", score.key.sharps)
        _add(key, "mode", "minor" if score.key.is_minor else "major")
    if is_first or score.bars[index].metre != score.bars[index - 1].metre:
        metre, time = score.bars[index].metre, _add(attributes, "time")
        _add(time, "beats", metre.numerator)
        _add(time, "beat-type", metre.denominator)
    if is_first and len(staves) > 1:
        _add(attributes, "staves", len(staves))
        _add(attributes, "part-symbol", "bracket" if score.fretboard else "brace")
    for staff in staves:
        if is_first or staff.measures[index].clef != staff.measures[index - 1].clef:
            sign, line, octaves = (
                ("TAB", 5, 0) if staff.fretboard else _CLEFS[staff.measures[index].clef]
            )
            clef = _add(attributes, "clef", number=str(staff.number))
            _add(clef, "sign", sign)
            _add(clef, "line", line)
            if octaves:
                _add(clef, "clef-octave-change", octaves)
    for staff in staves:
        if is_first and staff.fretboard:
            _strings(_add(attributes, "staff-details", number=str(staff.number)), staff.fretboard)
    if len(attributes):
        measure.append(attributes)


def _strings(details: Element, fretboard: Fretboard) -> None:
    _add(details, "staff-lines", len(fretboard.strings))
    for line, pitch in enumerate(reversed(fretboard.strings), 1):
        head, tuning = Head.with_sharps(pitch), _add(details, "staff-tuning", line=str(line))
        _add(tuning, "tuning-step", head.letter)
        if head.alter:
            _add(tuning, "tuning-alter", head.alter)
        _add(tuning, "tuning-octave", head.octave)
    if fretboard.capo:
        _add(details, "capo", fretboard.capo)


def _directions(measure: Element, score: Score) -> None:
    """Add the metronome mark, and words such as Swing before it."""
    metre = score.metre
    if score.bpm:
        direction = _add(measure, "direction", placement="above")
        if score.instructions:
            _add(_add(direction, "direction-type"), "words", f"{', '.join(score.instructions)}  ")
        metronome = _add(_add(direction, "direction-type"), "metronome")
        _add(metronome, "beat-unit", _TYPES[metre.denominator // (2 if metre.is_compound else 1)])
        if metre.is_compound:
            _add(metronome, "beat-unit-dot")
        _add(metronome, "per-minute", round(score.bpm))
        _add(direction, "staff", 1)
        _add(direction, "sound", tempo=f"{round(score.bpm) * metre.quarters_per_beat:g}")


def _notes(measure: Element, score: Score, staves: list[_Staff], index: int) -> None:
    """Add every voice of bar ``index``, going back to the bar's start between them."""
    bar, is_first = score.bars[index], True
    for staff in staves:
        content = staff.measures[index]
        shown = set() if staff.fretboard else marks.accidentals(content, score.key)
        for number, voice in enumerate(content.voices):
            if not is_first:
                _add(_add(measure, "backup"), "duration", bar.end - bar.start)
            is_first = False
            beams = {} if staff.fretboard else marks.beams(voice, bar)
            writer = _VoiceWriter(measure, staff, number, shown, beams, marks.brackets(voice))
            for symbol in voice:
                writer.write(symbol)


@dataclass(frozen=True)
class _VoiceWriter:
    """Writes the symbols of one voice of one bar, given the `marks` that they need."""

    measure: Element
    staff: _Staff
    voice: int
    accidentals: set[tuple[int, int, int]]
    beams: dict[int, list[str]]
    brackets: dict[int, str]

    def write(self, symbol: Symbol) -> None:
        for head in self._shown(symbol.graces):
            self._note(Symbol(symbol.start, 0, 8), head, is_first=True)
        for number, head in enumerate(self._shown(symbol.heads) or [None]):
            self._note(symbol, head, is_first=number == 0)

    def _shown(self, heads: Sequence[Head]) -> Sequence[Head | None]:
        """The heads that this staff shows. Tablature leaves out those that have no string."""
        return [head for head in heads if head.string or not self.staff.fretboard]

    def _note(self, symbol: Symbol, head: Head | None, is_first: bool) -> None:
        """Add one head, or a rest for None. A chord's beams and brackets go on its first."""
        note = _add(self.measure, "note")
        if not symbol.ticks:
            _add(note, "grace", slash="yes")
        if not is_first:
            _add(note, "chord")
        if head:
            pitch = _add(note, "pitch")
            _add(pitch, "step", head.letter)
            if head.alter:
                _add(pitch, "alter", head.alter)
            _add(pitch, "octave", head.octave)
        else:
            _add(note, "rest", **({} if symbol.value else {"measure": "yes"}))
            if self.voice or self.staff.fretboard:
                note.set("print-object", "no")
        if symbol.ticks:
            _add(note, "duration", symbol.ticks)
        ties = ["stop"] * symbol.prolongs + ["start"] * symbol.is_tied if head else []
        for tie in ties:
            _add(note, "tie", type=tie)
        _add(note, "voice", _VOICES_PER_STAFF * (self.staff.number - 1) + self.voice + 1)
        self._shape(note, symbol, head)
        _add(note, "staff", self.staff.number)
        if is_first and symbol.ticks:
            for level, beam in enumerate(self.beams.get(symbol.start, ()), 1):
                _add(note, "beam", beam, number=str(level))
        self._notations(note, symbol, head, is_first, ties)

    def _shape(self, note: Element, symbol: Symbol, head: Head | None) -> None:
        if symbol.value:
            _add(note, "type", _TYPES[symbol.value])
        if symbol.is_dotted:
            _add(note, "dot")
        if head and (mark := (symbol.start, head.pitch_midi, head.fifths)) in self.accidentals:
            self.accidentals.remove(mark)
            _add(note, "accidental", _ACCIDENTALS[head.alter])
        if tuplet := symbol.tuplet:
            ratio = _add(note, "time-modification")
            _add(ratio, "actual-notes", tuplet.actual)
            _add(ratio, "normal-notes", tuplet.normal)
            if tuplet.value in _TYPES and (symbol.is_dotted or tuplet.value != symbol.value):
                _add(ratio, "normal-type", _TYPES[tuplet.value])
        if head and (stem := "none" if self.staff.fretboard else symbol.stem):
            _add(note, "stem", stem)

    def _notations(
        self, note: Element, symbol: Symbol, head: Head | None, is_first: bool, ties: list[str]
    ) -> None:
        notations = Element("notations")
        for tie in ties:
            _add(notations, "tied", type=tie)
        if is_first and symbol.ticks and (bracket := self.brackets.get(symbol.start)):
            tuplet = _add(notations, "tuplet", type=bracket)
            if self.staff.fretboard:
                tuplet.attrib |= {"bracket": "no", "show-number": "none"}
        if is_first and symbol.has_fermata and not (self.voice or self.staff.fretboard):
            _add(notations, "fermata")
        if head and self.staff.fretboard:
            technical = _add(notations, "technical")
            _add(technical, "string", head.string)
            _add(technical, "fret", head.fret)
        if len(notations):
            note.append(notations)
