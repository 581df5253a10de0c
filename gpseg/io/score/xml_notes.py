"""The notes and rests of one voice in one bar, as MusicXML's elements."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from gpseg.io.score.drum_staff import stroke_of
from gpseg.io.score.xml_text import add, legible
from gpseg.music.score import Head, Lyric, Symbol

TYPES = {
    1: "whole", 2: "half", 4: "quarter", 8: "eighth", 16: "16th", 32: "32nd", 64: "64th",
    128: "128th", 256: "256th", 512: "512th", 1024: "1024th",
}  # fmt: skip
OCTAVES = range(10)  # all that the format allows

_ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
_SYLLABIC = {
    (True, True): "single", (True, False): "begin", (False, False): "middle", (False, True): "end",
}  # fmt: skip
_VOICES_PER_STAFF = 4  # as notation programs number them
_GRACE_VALUES = 8, 16  # of one grace note, and of each of several


@dataclass(frozen=True)
class VoiceWriter:
    """Writes the symbols of one voice of one bar.

    Attributes:
        staff: Its number in the part, from 1.
        voice: Its number on the staff, from 0.
        unit: The ticks in one of the file's divisions.
        accidentals, beams, brackets: As `marks` gives them.
        kit: On a drum staff, what the names of the part's instruments begin with.
    """

    staff: int
    voice: int
    unit: int
    accidentals: Container[tuple[int, int, int, Head]]
    beams: Mapping[int, Sequence[str]]
    brackets: Mapping[int, str]
    is_tablature: bool = False
    kit: str = ""

    def notes(self, symbol: Symbol) -> Iterator[Element]:
        """An element for each grace note, and then for each head or for the rest."""
        grace = Symbol(symbol.start, 0, _GRACE_VALUES[len(symbol.graces) > 1], stem=symbol.stem)
        for place, head in enumerate(symbol.graces, -len(symbol.graces)):
            if head.string or not self.is_tablature:
                yield self._note(grace, head, place)
        heads = [head for head in symbol.heads if head.string or not self.is_tablature]
        yield self._note(symbol, heads[0] if heads else None)
        for head in heads[1:]:
            yield self._note(symbol, head, is_first=False)

    def _note(
        self, symbol: Symbol, head: Head | None, place: int = 0, is_first: bool = True
    ) -> Element:
        """One head, or a rest for None. What belongs to a whole chord goes on its first."""
        note = Element("note")
        if place:
            add(note, "grace", slash="yes")
        if not is_first:
            add(note, "chord")
        self._position(note, symbol, head)
        if not place:
            add(note, "duration", symbol.ticks // self.unit)
        ties = ["stop"] * (head in symbol.tied_over) + ["start"] * (head in symbol.tied_on)
        for tie in ties:
            add(note, "tie", type=tie)
        if head and self.kit:
            add(note, "instrument", id=f"{self.kit}{head.pitch_midi}")
        add(note, "voice", _VOICES_PER_STAFF * (self.staff - 1) + self.voice + 1)
        self._shape(note, symbol, head, place)
        add(note, "staff", self.staff)
        is_main = is_first and not place
        for level, beam in enumerate(self.beams.get(symbol.start, ()) if is_main else (), 1):
            add(note, "beam", beam, number=str(level))
        self._notations(note, symbol, head, is_main, ties)
        if is_main and symbol.lyric and not self.is_tablature:
            _add_lyric(note, symbol.lyric)
        return note

    def _position(self, note: Element, symbol: Symbol, head: Head | None) -> None:
        if head is None:
            add(note, "rest", **({} if symbol.value else {"measure": "yes"}))
            if symbol.is_hidden or self.is_tablature:
                note.set("print-object", "no")
        elif self.kit:
            place, unpitched = stroke_of(head.pitch_midi).place, add(note, "unpitched")
            add(unpitched, "display-step", place[0])
            add(unpitched, "display-octave", place[1])
        else:
            pitch = add(note, "pitch")
            add_name(pitch, "", head)
            add(pitch, "octave", min(max(head.octave, OCTAVES[0]), OCTAVES[-1]))

    def _shape(self, note: Element, symbol: Symbol, head: Head | None, place: int) -> None:
        if symbol.value:
            add(note, "type", TYPES[symbol.value])
        if symbol.is_dotted:
            add(note, "dot")
        if head and (self.voice, symbol.start, place, head) in self.accidentals:
            add(note, "accidental", _ACCIDENTALS[head.alter])
        if tuplet := symbol.tuplet:
            ratio = add(note, "time-modification")
            add(ratio, "actual-notes", tuplet.actual)
            add(ratio, "normal-notes", tuplet.normal)
            if tuplet.value in TYPES and (symbol.is_dotted or tuplet.value != symbol.value):
                add(ratio, "normal-type", TYPES[tuplet.value])
        if head and (stem := "none" if self.is_tablature else symbol.stem):
            add(note, "stem", stem)
        if head and self.kit and (shape := stroke_of(head.pitch_midi).head) != "normal":
            add(note, "notehead", shape)

    def _notations(
        self, note: Element, symbol: Symbol, head: Head | None, is_main: bool, ties: list[str]
    ) -> None:
        notations = Element("notations")
        for tie in ties:
            add(notations, "tied", type=tie)
        if is_main and (bracket := self.brackets.get(symbol.start)):
            tuplet = add(notations, "tuplet", type=bracket)
            if self.is_tablature:
                tuplet.attrib |= {"bracket": "no", "show-number": "none"}
        if self.is_tablature and head:
            technical = add(notations, "technical")
            add(technical, "string", head.string)
            add(technical, "fret", head.fret)
        elif is_main and not self.is_tablature:
            if symbol.is_staccato:
                add(add(notations, "articulations"), "staccato")
            if symbol.has_fermata:
                add(notations, "fermata")
        if len(notations):
            note.append(notations)


def add_name(parent: Element, prefix: str, head: Head) -> None:
    """Add a note's letter and any alteration, under tags such as ``root-step`` for ``root-``."""
    add(parent, f"{prefix}step", head.letter)
    if head.alter:
        add(parent, f"{prefix}alter", head.alter)


def _add_lyric(note: Element, lyric: Lyric) -> None:
    element = add(note, "lyric", number="1")
    add(element, "syllabic", _SYLLABIC[lyric.begins_word, lyric.ends_word])
    add(element, "text", legible(lyric.text))
    if lyric.is_extended:
        add(element, "extend")
