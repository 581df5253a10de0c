"""Notes as columns of numbers, for the jobs that work on thousands at once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gpseg.dsp.arrays import Floats, Integers, Mask
from gpseg.music.drums import Hit
from gpseg.music.notes import Note

TOGETHER_S = 0.035  # onsets this close are heard as one
STRUM_GAP_S = 0.055  # so are these, if the earlier note rings on under the later
LONGEST_STRUM_S = 0.13
_RINGS_ON_S = 0.08
_HIT_S = 0.2


@dataclass(frozen=True, eq=False)
class Roll:
    """A piano roll: one entry a note, in order of onset."""

    onsets_s: Floats
    offsets_s: Floats
    pitches: Integers
    velocities: Integers

    @classmethod
    def of(cls, notes: Sequence[Note]) -> "Roll":
        """From notes that are already in order of onset."""
        return cls(
            np.array([note.onset_s for note in notes], float),
            np.array([note.offset_s for note in notes], float),
            np.array([note.pitch_midi for note in notes], np.int64),
            np.array([note.velocity for note in notes], np.int64),
        )

    @classmethod
    def of_hits(cls, hits: Sequence[Hit]) -> "Roll":
        """From drum hits in order of time, as short notes on their General MIDI keys."""
        times_s = np.array([hit.time_s for hit in hits], float)
        velocities = np.array([hit.velocity for hit in hits], np.int64)
        keys = np.array([hit.midi_key for hit in hits], np.int64)
        return cls(times_s, times_s + _HIT_S, keys, velocities)

    @classmethod
    def of_keys(cls, notes: Sequence[Note]) -> "Roll":
        """As `of`, but a note that the pedal sustains ends when its key rises."""
        roll = cls.of(notes)
        return replace(roll, offsets_s=roll.offsets_s - [note.pedalled_s for note in notes])

    def __len__(self) -> int:
        return len(self.pitches)

    def __getitem__(self, chosen: Mask | Integers | slice) -> "Roll":
        return Roll(
            self.onsets_s[chosen],
            self.offsets_s[chosen],
            self.pitches[chosen],
            self.velocities[chosen],
        )

    @property
    def durations_s(self) -> Floats:
        return self.offsets_s - self.onsets_s

    def chords(self, together_s: float = TOGETHER_S, are_strums_joined: bool = True) -> Integers:
        """For each note the number of its chord, from 0. A strum or a spread chord is one."""
        numbers, count = [], -1
        first_s = last_s = rings_until_s = -np.inf
        for onset_s, offset_s in zip(self.onsets_s.tolist(), self.offsets_s.tolist(), strict=True):
            is_strummed = (
                are_strums_joined
                and onset_s - last_s <= STRUM_GAP_S
                and onset_s - first_s <= LONGEST_STRUM_S
                and rings_until_s - onset_s >= _RINGS_ON_S
            )
            if onset_s - first_s > together_s and not is_strummed:
                count, first_s = count + 1, onset_s
            last_s, rings_until_s = onset_s, offset_s
            numbers.append(count)
        return np.array(numbers, np.int64)

    def chord_times_s(self, chords: Integers) -> Floats:
        """The mean onset of each of the `chords`."""
        return np.bincount(chords, self.onsets_s) / np.bincount(chords)

    def time_sounded_s(self, times_s: Floats) -> Floats:
        """The total duration of all notes up to each time."""

        def elapsed(starts_s: Floats) -> Floats:
            count = np.searchsorted(starts_s, times_s)
            return count * times_s - np.append(0, np.cumsum(starts_s))[count]

        return elapsed(self.onsets_s) - elapsed(np.sort(self.offsets_s))

    def chroma(self, starts_s: Floats, ends_s: Floats) -> Floats:
        """How long each pitch class sounds in each stretch, as (stretches, 12), from C."""
        edges_s = np.stack([starts_s, ends_s])
        sounded = [self[self.pitches % 12 == step].time_sounded_s(edges_s) for step in range(12)]
        return np.maximum(np.diff(sounded, axis=1)[:, 0].T, 0)

    def polyphony(self, times_s: Floats) -> Integers:
        """How many notes sound at each time."""
        ended = np.searchsorted(np.sort(self.offsets_s), times_s, "right")
        return np.searchsorted(self.onsets_s, times_s, "right") - ended
