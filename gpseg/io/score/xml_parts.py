"""One part's measures as MusicXML. A fretted instrument has a tablature staff under its notes."""

from bisect import bisect_left
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from xml.etree.ElementTree import Element

from gpseg.io.score import marks
from gpseg.io.score.xml_directions import Direction, directions_of, octave_shift
from gpseg.io.score.xml_notes import VoiceWriter, add_name
from gpseg.io.score.xml_text import add
from gpseg.music.score import Clef, Fretboard, Head, Measure, Score, WrittenPart
from gpseg.music.written_time import CROTCHET

_CLEFS: dict[Clef, tuple[str, int, int]] = {  # the sign, its line, and the change of octave
    "treble": ("G", 2, 0), "treble-8": ("G", 2, -1), "alto": ("C", 3, 0), "tenor": ("C", 4, 0),
    "bass": ("F", 4, 0), "bass-8": ("F", 4, -1), "percussion": ("percussion", 3, 0),
}  # fmt: skip


@dataclass(frozen=True)
class PartWriter:
    """Writes one of a score's parts.

    Attributes:
        name: The part's ``id`` in the file.
        unit: The ticks in one of the file's divisions.
        joins_rests: Whether silent bars in a row are printed as one.
    """

    score: Score
    part: WrittenPart
    name: str
    unit: int
    joins_rests: bool

    def measures(self) -> Iterator[Element]:
        """An element for each bar."""
        directions = deque(directions_of(self.score, self.part))
        long_rests = self._long_rests(directions) if self.joins_rests else {}
        for index, bar in enumerate(self.score.bars):
            measure = Element("measure", number=str(bar.number))
            if bar.is_upbeat:
                measure.set("implicit", "yes")
            if len(attributes := self._attributes(index, long_rests)):
                measure.append(attributes)
            for staff in range(1, len(self._staves) + 1):
                self._add_staff(measure, staff, index, directions)
            is_last = index + 1 == len(self.score.bars)
            if is_last or self._changes_key(index + 1):
                style = "light-heavy" if is_last else "light-light"
                add(add(measure, "barline", location="right"), "bar-style", style)
            yield measure

    @cached_property
    def _staves(self) -> Sequence[Sequence[Measure]]:
        return self.part.staves * (2 if self.part.fretboard else 1)

    def _is_tablature(self, staff: int) -> bool:
        return staff == 2 and self.part.fretboard is not None

    def _changes_key(self, index: int) -> bool:
        return index > 0 and self._staves[0][index].key != self._staves[0][index - 1].key

    def _long_rests(self, directions: Sequence[Direction]) -> dict[int, int]:
        """The first bar of each run of silent ones in which nothing changes, and their number."""
        bars, marked = self.score.bars, [each.tick for each in directions]
        runs: list[int | None] = []  # for each silent bar, the first of its run
        for index, bar in enumerate(bars):
            ticks = marked[bisect_left(marked, bar.start) : bisect_left(marked, bar.end)]
            own = [staff[index] for staff in self._staves]
            is_plain = all(each.is_silent and not each.voices[0][0].has_fermata for each in own)
            if not is_plain or bar.is_upbeat or any(tick > bar.start for tick in ticks):
                runs.append(None)
            elif (
                runs and runs[-1] is not None and not ticks and not len(self._attributes(index, {}))
            ):
                runs.append(runs[-1])
            else:
                runs.append(index)
        counts = {first: len(list(run)) for first, run in groupby(runs) if first is not None}
        return {first: count for first, count in counts.items() if count > 1}

    def _attributes(self, index: int, long_rests: Mapping[int, int]) -> Element:
        """The key, time signature, clefs and strings that begin or change at a bar."""
        attributes, is_first, bars = Element("attributes"), index == 0, self.score.bars
        if is_first:
            add(attributes, "divisions", CROTCHET // self.unit)
        if (is_first or self._changes_key(index)) and not self.part.is_drums:
            key, signature = self._staves[0][index].key, add(attributes, "key")
            add(signature, "fifths", key.sharps)
            add(signature, "mode", "minor" if key.is_minor else "major")
        if is_first or bars[index].metre != bars[index - 1].metre:
            time = add(attributes, "time")
            add(time, "beats", bars[index].metre.numerator)
            add(time, "beat-type", bars[index].metre.denominator)
        if is_first and len(self._staves) > 1:
            add(attributes, "staves", len(self._staves))
            add(attributes, "part-symbol", "bracket" if self.part.fretboard else "brace")
        for number, staff in enumerate(self._staves, 1):
            if is_first or staff[index].clef != staff[index - 1].clef:
                shape = ("TAB", 5, 0) if self._is_tablature(number) else _CLEFS[staff[index].clef]
                _add_clef(attributes, number, *shape)
        if is_first and self.part.fretboard:
            _add_strings(attributes, self.part.fretboard)
        if is_first and self.part.transposition:
            _add_transposition(attributes, self.part.transposition)
        if index in long_rests:
            add(add(attributes, "measure-style"), "multiple-rest", long_rests[index])
        return attributes

    def _add_staff(
        self, measure: Element, staff: int, index: int, directions: deque[Direction]
    ) -> None:
        """Add a staff's voices, and take from ``directions`` those that fall in the bar."""
        bar, measures = self.score.bars[index], self._staves[staff - 1]
        content, is_tablature = measures[index], self._is_tablature(staff)
        kit = f"{self.name}-" if self.part.is_drums else ""
        accidentals = set() if is_tablature or kit else marks.accidentals(content)
        before, after = (
            measures[at].octaves if 0 <= at < len(measures) else 0 for at in (index - 1, index + 1)
        )
        for number, voice in enumerate(content.voices):
            if voice and (staff, number) != (1, 0):
                add(add(measure, "backup"), "duration", (bar.end - bar.start) // self.unit)
            if not number and content.octaves not in (0, before):
                measure.append(octave_shift(content.octaves, staff, is_start=True))
            beams = {} if is_tablature else marks.beams(voice, bar)
            writer = VoiceWriter(
                staff,
                number,
                self.unit,
                accidentals,
                beams,
                marks.brackets(voice),
                is_tablature,
                kit,
            )
            for symbol in voice:
                while directions and directions[0].tick < symbol.start + symbol.ticks:
                    direction = directions.popleft()
                    measure.append(direction.after((direction.tick - symbol.start) // self.unit))
                measure.extend(list(writer.notes(symbol)))
        if content.octaves not in (0, after):
            measure.append(octave_shift(content.octaves, staff, is_start=False))


def _add_clef(attributes: Element, staff: int, sign: str, line: int, octaves: int) -> None:
    clef = add(attributes, "clef", number=str(staff))
    add(clef, "sign", sign)
    if sign != "percussion":
        add(clef, "line", line)
    if octaves:
        add(clef, "clef-octave-change", octaves)


def _add_strings(attributes: Element, fretboard: Fretboard) -> None:
    details = add(attributes, "staff-details", number="2")
    add(details, "staff-lines", len(fretboard.strings))
    for line, pitch in enumerate(reversed(fretboard.strings), 1):
        head, tuning = Head.with_sharps(pitch), add(details, "staff-tuning", line=str(line))
        add_name(tuning, "tuning-", head)
        add(tuning, "tuning-octave", head.octave)
    if fretboard.capo:
        add(details, "capo", fretboard.capo)


def _add_transposition(attributes: Element, written_above: int) -> None:
    """Add the way from the written notes down to their sound."""
    (octaves, semitones), transpose = divmod(written_above, 12), add(attributes, "transpose")
    add(transpose, "diatonic", -round(semitones * 7 / 12))
    add(transpose, "chromatic", -semitones)
    if octaves:
        add(transpose, "octave-change", -octaves)
