"""A whole score: its bars and keys, the staves of each part, and what is marked above them."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from gpseg.dsp.roll import Roll
from gpseg.music import chords as harmony
from gpseg.music.bars import STRAIGHT, Beats
from gpseg.music.notes import Note
from gpseg.music.parts import Pedal
from gpseg.music.score import ChordSymbol, Dynamic, Head, Placed, Score, WrittenPart
from gpseg.music.tonality import Tonality
from gpseg.music.written_time import CROTCHET, Bar
from gpseg.notation.chord_symbols import chord_symbols, within
from gpseg.notation.desk_staves import staff_of, voices_of_desks
from gpseg.notation.drum_part import drum_staff
from gpseg.notation.dynamics import dynamics_of
from gpseg.notation.grid import Grid
from gpseg.notation.parts import Desk
from gpseg.notation.pitch_names import spell
from gpseg.notation.staves import Staff
from gpseg.notation.transposing import written_chord, written_head, written_key
from gpseg.notation.voices import Chord


@dataclass(frozen=True)
class Layout:
    """The making of a score. With nothing to play, it is one bar's rest.

    Attributes:
        notes: In order of onset.
        desks: The parts from the top, with any drums last.
        grid: That of the ``beats``, around all the notes and hits.
        keys: Each after the time in seconds from which it holds. There is at least one.
    """

    notes: Sequence[Note]
    desks: Sequence[Desk]
    beats: Beats
    grid: Grid
    keys: Sequence[tuple[float, Tonality]]
    chords: Sequence[harmony.Chord] = ()
    pedal: Sequence[Pedal] = ()

    def score(self) -> Score:
        """The music as it is written."""
        staves, symbols = self._staves(), chord_symbols(self.chords, self.grid)
        every = [chord for own in staves for staff in own for chord in _chords(staff)]
        _trim_ending(every, self.grid)
        bars = _bars(every, symbols, self.grid)
        placed: dict[int, Placed] = {}
        indices = (staff.tolist() for desk in self.desks for staff in desk.staves)
        flat = (staff for own in staves for staff in own)
        for number, (chosen, staff) in enumerate(zip(indices, flat, strict=False), 1):
            placed |= {chosen[note]: place for note, place in _placed(staff, number).items()}
        parts = [self._part(*each, bars, placed) for each in zip(self.desks, staves, strict=True)]
        shift = parts[0].transposition
        written = (
            replace(s, chord=s.chord and written_chord(s.chord, self._key_at(s.start), shift))
            for s in within(symbols, bars)
        )
        parts[0] = replace(parts[0], chords=tuple(written))
        edges = np.array([*(bar.start for bar in bars), bars[-1].end])
        return Score(
            bars,
            tuple(self.grid.seconds_at(edges).tolist()),
            tuple(parts),
            tuple(placed[note] for note in sorted(placed)),
            self.grid.tempo_marks(bars) if self.beats.bpm else (),
            ("Freely",) * (not self.beats.is_clear) + ("Swing",) * (self.grid.swing != STRAIGHT),
        )

    @cached_property
    def _key_ticks(self) -> list[int]:
        """Where each key but the first begins: at the bar line that is nearest its time."""
        ticks = self.grid.ticks_at(np.array([time_s for time_s, _ in self.keys[1:]])).tolist()
        bars = map(self.grid.bar_at, ticks)
        return [
            bar.start if 2 * tick <= bar.start + bar.end else bar.end
            for tick, bar in zip(ticks, bars, strict=True)
        ]

    def _key_at(self, tick: int) -> Tonality:
        return self.keys[bisect_right(self._key_ticks, tick)][1]

    def _staves(self) -> list[list[Staff]]:
        """Those of each desk."""
        pitched = [desk for desk in self.desks if not desk.hits]
        voices = voices_of_desks(self.notes, pitched, self.grid)
        starts = self.grid.ticks_at(Roll.of(self.notes).onsets_s).astype(np.int64)
        for desk, own in zip(pitched, voices, strict=True):
            for chosen, staff in zip(desk.staves, own, strict=True):
                for chord in (chord for voice in staff for chord in reversed(voice)):
                    starts[chosen[chord.notes + chord.graces]] = chord.start
        keys = [self._key_at(start) for start in starts.tolist()]
        heads = _spelt(self.notes, keys, self.chords)
        staves: list[list[Staff]] = []
        for desk, own in zip(pitched, voices, strict=True):
            staves.append([])
            for hand, chosen in enumerate(staff.tolist() for staff in desk.staves):
                shift = desk.transposition
                read = [
                    written_head(heads[n], keys[n], shift) if shift else heads[n] for n in chosen
                ]
                staves[-1].append(
                    staff_of([self.notes[n] for n in chosen], read, own[hand], desk, hand)
                )
        return staves + [[drum_staff(desk.hits, self.grid)] for desk in self.desks if desk.hits]

    def _part(
        self, desk: Desk, staves: Sequence[Staff], bars: Sequence[Bar], placed: dict[int, Placed]
    ) -> WrittenPart:
        keys = [written_key(self._key_at(bar.start), desk.transposition) for bar in bars]
        return WrittenPart(
            desk.name,
            desk.program,
            tuple(staff.measures(bars, keys, self.grid.fermatas) for staff in staves),
            desk.fretboard,
            desk.transposition,
            dynamics=self._dynamics(desk, bars, placed),
            pedal=self._pedal(desk, bars, placed),
        )

    def _pedal(
        self, desk: Desk, bars: Sequence[Bar], placed: dict[int, Placed]
    ) -> tuple[tuple[int, int], ...]:
        """A keyboard's presses, each from the note that it catches to the nearest start or end."""
        if len(desk.staves) != 2 or not self.pedal:
            return ()
        own = np.concatenate(desk.staves).tolist()
        names, starts = {self.notes[n].part for n in own}, np.unique([placed[n].start for n in own])
        edges = np.union1d(starts, [placed[n].end for n in own if placed[n].end < bars[-1].end])
        times_s = [(each.start_s, each.end_s) for each in self.pedal if each.part in names]
        downs, ups = self.grid.ticks_at(np.ravel(times_s)).reshape(-1, 2).T
        downs = starts[(np.searchsorted(starts, downs + CROTCHET / 8) - 1).clip(0)]
        ups = edges[np.searchsorted((edges[:-1] + edges[1:]) / 2, ups)]
        downs[1:] = np.maximum(downs[1:], np.maximum.accumulate(ups)[:-1])
        return tuple((a, b) for a, b in zip(downs.tolist(), ups.tolist(), strict=True) if a < b)

    def _dynamics(
        self, desk: Desk, bars: Sequence[Bar], placed: dict[int, Placed]
    ) -> tuple[Dynamic, ...]:
        """Songbooks, tablature and drum parts have none. Lines drawn from one part share theirs."""
        if desk.is_tune or desk.fretboard or desk.hits:
            return ()
        own = placed if desk.is_line else np.concatenate(desk.staves).tolist()
        notes = sorted(own, key=lambda note: placed[note].start)
        starts = np.array([placed[note].start for note in notes], np.int64)
        return dynamics_of(starts, np.array([self.notes[note].velocity for note in notes]), bars)


def _spelt(
    notes: Sequence[Note], keys: Sequence[Tonality], chords: Sequence[harmony.Chord]
) -> list[Head]:
    """The head of each note, given its key and the piece's chord symbols."""
    roll = Roll.of(notes)
    heads: list[Head] = []
    firsts = [at for at, key in enumerate(keys) if not at or key != keys[at - 1]]
    for first, stop in pairwise([*firsts, len(keys)]):
        own = roll[first:stop]
        heads += map(Head, own.pitches.tolist(), spell(own, keys[first], chords).tolist())
    return heads


def _chords(staff: Staff) -> Iterator[Chord]:
    return (chord for voice in staff.voices for chord in voice)


def _placed(staff: Staff, number: int) -> dict[int, Placed]:
    """The place of each of a staff's notes, from its first chord's start to its last one's end."""
    placed: dict[int, Placed] = {}
    for chord in _chords(staff):
        for note in chord.graces:
            placed[note] = Placed(staff.heads[note], number, chord.start, chord.start)
        for note in chord.notes:
            start = placed[note].start if note in placed else chord.start
            placed[note] = Placed(staff.heads[note], number, start, chord.end)
    return placed


def _trim_ending(chords: Sequence[Chord], grid: Grid) -> None:
    """Let a performance's last notes end with their bar if they ring only a little beyond."""
    bar = grid.bar_at(max((chord.start for chord in chords), default=0))
    if not grid.is_stated and all(chord.end <= bar.end + bar.beat for chord in chords):
        for chord in chords:
            chord.end = min(chord.end, bar.end)


def _bars(chords: Sequence[Chord], symbols: Sequence[ChordSymbol], grid: Grid) -> tuple[Bar, ...]:
    """The bars from the first note to the last, and any around them with chord symbols."""
    first = min((chord.start for chord in chords), default=symbols[0].start if symbols else 0)
    last = max((chord.end for chord in chords), default=first + 1)
    if symbols:
        bar = grid.bar_at(symbols[0].start)
        opening = bar.start if symbols[0].start - bar.start <= bar.beat else bar.end
        first = opening if opening < grid.bar_at(first).start else first
        last = max(last, symbols[-1].start + 1)
    return grid.written_bars(first, last)
