"""Notes in time, for the tests of rhythm and notation."""

from dataclasses import replace

import numpy as np

from gpseg.commands.writing.arrangement import Arrangement
from gpseg.commands.writing.players import Players
from gpseg.music.bars import Beats
from gpseg.music.metre import Metre
from gpseg.music.parts import Part
from tests.transcriptions import bare, note

CHORDS = [(0, 4, 7), (5, 9, 12), (7, 11, 14), (0, 4, 7)]


def accompaniment(bars=12, beats=4, parts_of_beat=(0, 0.5), upbeat=0, tonic=60):
    """Rows of start and length in beats, and pitch: a bass note a bar, and a chord on each beat."""
    rows = [(beat, 0.9, tonic + 7) for beat in range(upbeat)]
    for bar in range(bars):
        chord, start = CHORDS[bar % 4], upbeat + bar * beats
        rows.append((start, beats - 0.1, tonic - 24 + chord[0]))
        for beat in range(beats):
            rows += [(start + beat, 0.9, tonic - 12 + step) for step in chord[1:]]
            for number, part in enumerate(parts_of_beat):
                rows.append((start + beat + part, 0.3, tonic + 12 + chord[(beat + number) % 3]))
    return rows


def performed(rows, time_of=lambda beat: 0.5 + 0.5 * beat, jitter_s=0.0):
    rng = np.random.default_rng(0)
    notes = []
    for start, length, pitch in rows:
        slip_s = rng.normal(0, jitter_s)
        notes.append(note(time_of(start) + slip_s, time_of(start + length) + slip_s, pitch))
    return sorted(notes, key=lambda each: each.onset_s)


def written(rows, metre="4/4", key="C", program=1, swing=0.5, jitter_s=0.0, parts=None, **strings):
    """The arrangement of rows that are played at 120 beats a minute, given the true beats."""
    metre = Metre.parse(metre)
    count = np.arange(int(max(start for start, _, _ in rows)) + 2)
    times_s, places = (0.5 + 0.5 * count).tolist(), (count % metre.beats + 1).tolist()
    beats = Beats(tuple(times_s), tuple(places), metre, swing, is_clear=True)
    notes = performed(rows, jitter_s=jitter_s)
    player = Players.one(Part(program=program, **strings), notes)
    return Arrangement(replace(bare(notes), beats=beats, key=key), player, parts)


def random_rows(seed, count=60):
    rng = np.random.default_rng(seed)
    starts = np.cumsum(rng.exponential(0.4, count) * (rng.random(count) < 0.7))
    lengths, pitches = 0.05 + rng.exponential(0.8, count), rng.integers(38, 85, count)
    return list(zip(starts.tolist(), lengths.tolist(), pitches.tolist(), strict=True))
