"""One staff's chords as measures: the symbols that fill each bar, with their stems and rests."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from gpseg.music.score import Head, Lyric, Measure, Symbol
from gpseg.music.tonality import Tonality
from gpseg.music.written_time import Bar
from gpseg.notation.clefs import Register, choose_registers
from gpseg.notation.values import note_values
from gpseg.notation.voices import Chord

Voice = tuple[Symbol, ...]  # one voice of one bar


@dataclass(frozen=True)
class Staff:
    """What stands on a staff, before it is cut into bars.

    Attributes:
        voices: The chords of each.
        heads: How each note is written, by the index that the chords give it.
        registers: The clefs that it may use. The first is preferred.
        lyrics: By the number of the voice and the start of the chord.
    """

    voices: Sequence[Sequence[Chord]]
    heads: Sequence[Head]
    registers: Sequence[Register]
    lyrics: Mapping[tuple[int, int], Lyric] = field(default_factory=dict)

    def measures(
        self, bars: Sequence[Bar], keys: Sequence[Tonality], fermatas: Sequence[int]
    ) -> tuple[Measure, ...]:
        """A measure for each bar, in its key. ``fermatas`` are the ticks where held beats end."""
        is_drums = self.registers[0].clef == "percussion"
        by_voice = (self._bars_of(voice, bars) for voice in range(len(self.voices)))
        by_bar = [
            _together(voices, bar, fermatas, is_drums)
            for bar, *voices in zip(bars, *by_voice, strict=True)
        ]
        pitches = [[pitch for voice in voices for pitch in _pitches(voice)] for voices in by_bar]
        registers = choose_registers(pitches, self.registers)
        return tuple(
            Measure(register.clef, key, voices, register.octaves)
            for register, key, voices in zip(registers, keys, by_bar, strict=True)
        )

    def _bars_of(self, voice: int, bars: Sequence[Bar]) -> Iterator[Voice]:
        """The symbols of one voice, bar by bar. A bar in which it is silent has none."""
        chords, first = self.voices[voice], 0
        for bar in bars:
            while first < len(chords) and chords[first].end <= bar.start:
                first += 1
            stop = first
            while stop < len(chords) and chords[stop].start < bar.end:
                stop += 1
            yield tuple(self._symbols(voice, first, stop, bar)) if first < stop else ()

    def _symbols(self, voice: int, first: int, stop: int, bar: Bar) -> Iterator[Symbol]:
        """The notes and rests of a bar that has a voice's chords from ``first`` up to ``stop``."""
        chords = self.voices[voice]
        for each in note_values(bar, [(chord.start, chord.end) for chord in chords[first:stop]]):
            if each.span is None:
                yield Symbol(each.start, each.ticks, each.value, (), each.is_dotted, each.tuplet)
                continue
            chord, *following = chords[first + each.span : first + each.span + 2]
            heads = self._heads(chord.notes)
            is_first, is_last = each.start == chord.start, each.start + each.ticks >= chord.end
            yield Symbol(
                each.start,
                each.ticks,
                each.value,
                heads,
                each.is_dotted,
                each.tuplet,
                tied_on=self._heads([n for c in following for n in c.tied]) if is_last else heads,
                tied_over=self._heads(chord.tied) if is_first else heads,
                graces=tuple(self.heads[note] for note in chord.graces) if is_first else (),
                is_staccato=chord.is_staccato and is_first and is_last,
                lyric=self.lyrics.get((voice, each.start)),
            )

    def _heads(self, notes: Sequence[int]) -> tuple[Head, ...]:
        """From the lowest. Notes of one pitch share a head."""
        distinct = {self.heads[note].pitch_midi: self.heads[note] for note in notes}
        return tuple(distinct[pitch] for pitch in sorted(distinct))


def _together(
    voices: Sequence[Voice], bar: Bar, fermatas: Sequence[int], is_drums: bool
) -> tuple[Voice, ...]:
    """A bar's voices as they share a staff. The first that sounds has the rests and fermatas."""
    sounding = [number for number, voice in enumerate(voices) if voice]
    shared = [*voices[: max(sounding, default=0) + 1]]
    if not shared[0]:
        shared[0] = _silence(bar, is_hidden=bool(sounding))
    main = min(sounding, default=0)
    shared[main] = tuple(_with_fermata(symbol, fermatas) for symbol in shared[main])
    if is_drums or len(sounding) > 1:
        downward = sorted(sounding, key=lambda number: -_mean_pitch(voices[number]))
        for place, number in enumerate(downward):
            is_up = number == 0 if is_drums else 2 * place < len(downward)
            shared[number] = _beside_others(
                shared[number], "up" if is_up else "down", number == main, bar
            )
    return tuple(shared)


def _silence(bar: Bar, is_hidden: bool) -> Voice:
    """The rest of a whole bar, or for an upbeat the rests that show its length."""
    if not bar.is_upbeat:
        return (Symbol(bar.start, bar.end - bar.start, 0, is_hidden=is_hidden),)
    return tuple(
        Symbol(
            each.start, each.ticks, each.value, (), each.is_dotted, each.tuplet, is_hidden=is_hidden
        )
        for each in note_values(bar, [])
    )


def _beside_others(voice: Voice, stem: Literal["up", "down"], is_main: bool, bar: Bar) -> Voice:
    """A voice with its stems one way. Unless it is the main one, it shows few of its rests.

    Those are the ones in a tuplet, or within the beat before a note, which tell where it falls.
    """
    entered = {
        (symbol.start - bar.downbeat) // bar.beat: symbol.start for symbol in voice if symbol.heads
    }

    def is_needed(rest: Symbol) -> bool:
        beat = (rest.start - bar.downbeat) // bar.beat
        return is_main or rest.tuplet is not None or entered.get(beat, -1) > rest.start

    return tuple(
        replace(symbol, stem=stem)
        if symbol.heads
        else replace(symbol, is_hidden=not is_needed(symbol))
        for symbol in voice
    )


def _pitches(voice: Voice) -> list[int]:
    return [head.pitch_midi for symbol in voice for head in symbol.heads]


def _mean_pitch(voice: Voice) -> float:
    pitches = _pitches(voice)
    return sum(pitches) / len(pitches)


def _with_fermata(symbol: Symbol, fermatas: Sequence[int]) -> Symbol:
    """A fermata goes on whatever sounds at the end of a held beat."""
    before, by_end = (bisect_right(fermatas, symbol.start + ticks) for ticks in (0, symbol.ticks))
    return replace(symbol, has_fermata=True) if by_end > before else symbol
