"""What stands above and below a part's notes, as MusicXML: tempos, chords, dynamics, pedal, 8va."""

from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from gpseg.base.fields import TUNINGS, parse_strings
from gpseg.io.score.xml_notes import TYPES, add_name
from gpseg.io.score.xml_text import add
from gpseg.music.chords import NO_CHORD_NAME, QUALITIES, Chord, fifths_of_degree
from gpseg.music.score import Fretboard, Head, Score, WrittenPart
from gpseg.music.written_time import CROTCHET, QUAVER, SEMIBREVE, Bar, TempoMark

# MusicXML's name for each of Harte's qualities. Any other is a major chord or a seventh, altered.
_KINDS = {
    "maj": "major", "min": "minor", "7": "dominant", "maj7": "major-seventh",
    "min7": "minor-seventh", "maj6": "major-sixth", "min6": "minor-sixth",
    "sus2": "suspended-second", "sus4": "suspended-fourth", "dim": "diminished",
    "dim7": "diminished-seventh", "hdim7": "half-diminished", "aug": "augmented", "5": "power",
    "minmaj7": "major-minor", "aug(b7)": "augmented-seventh", "9": "dominant-ninth",
    "maj9": "major-ninth", "min9": "minor-ninth", "11": "dominant-11th", "min11": "minor-11th",
    "13": "dominant-13th",
}  # fmt: skip
_USUAL_TUNINGS = [parse_strings(TUNINGS[name]) for name in ("guitar", "bass")]


@dataclass(frozen=True)
class Direction:
    """An element of a part, with the tick and the staff at which it stands."""

    tick: int
    element: Element
    staff: int = 1

    def after(self, divisions: int) -> Element:
        """The finished element, to be written so many divisions before its place."""
        sound = self.element.find("sound")
        if divisions:
            add(self.element, "offset", divisions)
        add(self.element, "staff", self.staff)
        if sound is not None:  # which has to come last
            self.element.remove(sound)
            self.element.append(sound)
        return self.element


def directions_of(score: Score, part: WrittenPart) -> list[Direction]:
    """All of a part's, in order of time. The top part has the tempos."""
    found = [Direction(each.start, _harmony(each.chord)) for each in part.chords]
    if part.fretboard and (words := ", ".join(_set_up(part.fretboard))):
        found.append(Direction(score.bars[0].start, _direction("below", "words", words)))
    if part is score.parts[0]:
        bars = {bar.start: bar for bar in score.bars}
        for number, mark in enumerate(score.tempos):
            words = "" if number else ", ".join(score.instructions)
            found.append(Direction(mark.tick, _tempo(mark, bars[mark.tick], words)))
    is_sung = any(s.lyric for bar in part.staves[0] for voice in bar.voices for s in voice)
    for each in part.dynamics:
        element = _direction("above" if is_sung else "below", "dynamics")
        add(element[0][0], each.level)
        found.append(Direction(each.start, element))
    for press in part.pedal:
        for tick, kind in zip(press, ("start", "stop"), strict=True):
            element = _direction("below", "pedal")
            element[0][0].attrib = {"type": kind, "line": "yes"}
            found.append(Direction(tick, element, len(part.staves)))
    return sorted(found, key=lambda each: each.tick)


def octave_shift(octaves: int, staff: int, is_start: bool) -> Element:
    """The start or the end of an 8va, for which ``octaves`` is 1, or of an 8vb."""
    element = _direction("above" if octaves > 0 else "below", "octave-shift")
    kind = "stop" if not is_start else "down" if octaves > 0 else "up"  # as the notes are moved
    element[0][0].attrib = {"type": kind, "size": "8", "number": str(staff)}
    add(element, "staff", staff)
    return element


def _direction(placement: str, kind: str, text: str | None = None) -> Element:
    element = Element("direction", placement=placement)
    add(add(element, "direction-type"), kind, text)
    return element


def _tempo(mark: TempoMark, bar: Bar, words: str) -> Element:
    """A metronome mark in the bar's beats, after any words."""
    element = (
        _direction("above", "words", f"{words}  ")
        if words
        else Element("direction", placement="above")
    )
    beat = bar.beat if QUAVER <= bar.beat <= SEMIBREVE else CROTCHET
    is_dotted, bpm = SEMIBREVE % beat != 0, round(mark.crotchets_a_minute * CROTCHET / beat) or 1
    metronome = add(add(element, "direction-type"), "metronome")
    add(metronome, "beat-unit", TYPES[SEMIBREVE * (3 if is_dotted else 2) // (2 * beat)])
    if is_dotted:
        add(metronome, "beat-unit-dot")
    add(metronome, "per-minute", bpm)
    add(element, "sound", tempo=f"{bpm * beat / CROTCHET:g}")
    return element


def _harmony(chord: Chord | None) -> Element:
    element = Element("harmony")
    if chord is None:
        add(add(element, "root"), "root-step", "C", text="")  # the format needs a root
        add(element, "kind", "none", text=NO_CHORD_NAME)
        return element
    add_name(add(element, "root"), "root-", Head(0, chord.root))
    name, degrees = QUALITIES[chord.quality]
    kind = chord.quality if chord.quality in _KINDS else "7" if "b7" in degrees else "maj"
    add(element, "kind", _KINDS[kind], text=name)
    if chord.bass != "1":
        add_name(add(element, "bass"), "bass-", Head(0, chord.root + fifths_of_degree(chord.bass)))
    own, usual = set(degrees.split()), set(QUALITIES[kind][1].split())
    for changed in sorted(own ^ usual):
        degree = add(element, "degree", **{"print-object": "no"})  # the kind's text shows it
        add(degree, "degree-value", changed.lstrip("b#"))
        add(degree, "degree-alter", changed.count("#") - changed.count("b"))
        add(degree, "degree-type", "add" if changed in own else "subtract")
    return element


def _set_up(fretboard: Fretboard) -> Iterator[str]:
    """What a player must know before reading the tablature."""
    if fretboard.strings not in _USUAL_TUNINGS:
        yield "Tuning: " + " ".join(head.name for head in reversed(fretboard.opens))
    if fretboard.capo:
        yield f"Capo {fretboard.capo}"
