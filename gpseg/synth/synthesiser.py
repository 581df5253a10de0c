"""Notes played through the model, a chunk at a time. No sample of a recording is used."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpseg.base.forks import fork_map
from gpseg.dsp.arrays import Integers
from gpseg.dsp.pitch import partial_hz
from gpseg.dsp.sound import Samples
from gpseg.models.templates import Template
from gpseg.music.notes import Note
from gpseg.music.timbre import (
    ENVELOPE_HOP_S,
    HIGHEST_PARTIAL_HZ,
    HOPS_PER_FILTER,
    from_steps,
    loudness_db,
)
from gpseg.synth.partials import (
    HOP_S,
    HOP_SAMPLES,
    NOISE_STARTS,
    RATE,
    Amplitudes,
    draw_amplitudes,
    oscillate,
    white_noise,
)
from gpseg.synth.sharing import ragged
from gpseg.synth.voice import Voice, between, span

_CHUNK_SAMPLES = 30 * RATE
_BATCH_HOPS = 1024  # of all the notes whose partials are worked out together
_EVENING = np.hanning(13)  # in hops: 150 ms
_MOST_EVENING = 2.0  # the largest gain of `_even_out`, up or down
_HIGHEST_BENT_HZ = 0.45 * RATE  # a partial bent higher would alias

# A note with no fitted timbre decays from its attack to a level that it then holds.
_PLAIN_LEVEL_DB = -14.0  # at velocity 127
_PLAIN_SUSTAIN, _PLAIN_DECAY_S, _PLAIN_RELEASE_S = 0.25, 0.3, 0.015


@dataclass(frozen=True)
class Synthesiser:
    """Plays notes. The same seed gives the same sound, whatever the excerpt.

    Attributes:
        template: Gives every partial its width, and its height where a note has no timbre.
        stiffness: The strings' inharmonicity coefficient B at middle C.
    """

    template: Template
    stiffness: float = 0.0
    seed: int = 0

    def play(self, notes: Sequence[Note], start_s: float, end_s: float) -> Iterator[Samples]:
        """Blocks of samples at `RATE`, from ``start_s`` to just past ``end_s``."""
        begin, end = round(start_s * RATE), round(end_s * RATE) + 1
        spans = np.array([span(note) for note in notes]).reshape(-1, 2)
        rng = np.random.default_rng(self.seed)
        noise, draws = white_noise(rng), rng.integers(NOISE_STARTS, size=len(notes))

        def chunk(start: int) -> Samples:
            stop = min(start + _CHUNK_SAMPLES, end)
            # Whole hops, with a margin for `_even_out`, so that chunks meet without a seam.
            low = (start // HOP_SAMPLES - len(_EVENING)) * HOP_SAMPLES
            high = (stop // HOP_SAMPLES + len(_EVENING)) * HOP_SAMPLES
            samples, power = np.zeros((2, high - low), np.float32)
            heard = np.flatnonzero((spans[:, 0] < high) & (spans[:, 1] > low)).tolist()
            voices = (Voice(notes[n], noise[draws[n] :], low, high) for n in heard)
            for batch in _batches(voices):
                for voice, sound in zip(batch, self._sounds(batch), strict=True):
                    samples[voice.place] += sound
                    power[voice.place] += sound**2
            return _even_out(samples, power)[start - low : stop - low]

        return fork_map(chunk, range(begin, end, _CHUNK_SAMPLES))

    def _sounds(self, batch: Sequence[Voice]) -> Iterator[Samples]:
        """The samples of each voice of a batch. Its arrays have a column for each partial."""
        warp, start = batch[0].warp, batch[0].hops.start
        fundamentals_hz = np.array([voice.note.frequency_hz for voice in batch])
        owner, index = ragged(np.array([voice.partials for voice in batch]))
        hz = partial_hz(fundamentals_hz[owner], index + 1, self.stiffness)
        is_kept = hz <= min(HIGHEST_PARTIAL_HZ, _HIGHEST_BENT_HZ / warp.fastest)
        owner, hz = owner[is_kept], hz[is_kept]
        counts = np.bincount(owner, minlength=len(batch)).tolist()

        noise = np.hstack(list(map(Voice.noise, batch, counts)))
        cycle = draw_amplitudes(noise, fundamentals_hz[owner], self.template.alpha)
        hops = np.arange(start, max(voice.hops.stop for voice in batch))
        notes, age_s = [voice.note for voice in batch], warp.true_time(hops * HOP_S)
        power, shares = (_fitted if notes[0].timbre else self._plain)(notes, counts, age_s)
        amplitudes = _at_power(cycle[hops % len(cycle)] * np.sqrt(shares), owner, power)

        sizes = [(len(voice.hops) - 1, count) for voice, count in zip(batch, counts, strict=True)]
        steady = oscillate(amplitudes, hz, start, warp.oversampling, sizes)
        return map(Voice.shaped, batch, steady)

    def _plain(
        self, notes: Sequence[Note], counts: Sequence[int], age_s: NDArray[Any]
    ) -> tuple[NDArray[Any], Samples]:
        """As `_fitted`, for notes that have no timbre."""
        held_s = np.array([note.offset_s - note.onset_s for note in notes])
        level_db = _PLAIN_LEVEL_DB + np.array([loudness_db(note.velocity) for note in notes])
        decay = _PLAIN_SUSTAIN + (1 - _PLAIN_SUSTAIN) * np.exp(-age_s / _PLAIN_DECAY_S)
        release = np.exp(-np.maximum(age_s[:, None] - held_s, 0) / _PLAIN_RELEASE_S)
        heights = (
            self.template.partial_power(np.arange(1, count + 1), note.frequency_hz)
            for note, count in zip(notes, counts, strict=True)
        )
        shares = np.concatenate([own / own.sum() for own in heights], dtype=np.float32)
        return decay[:, None] * release * 10 ** (level_db / 10), shares


def _batches(voices: Iterable[Voice]) -> Iterator[list[Voice]]:
    """Voices that can share their arrays, since a short note alone is too small a job for NumPy."""
    kinds = defaultdict(list)
    for voice in sorted(voices, key=lambda voice: len(voice.hops)):
        kinds[voice.cycle, voice.hops.start, voice.warp, bool(voice.note.timbre)].append(voice)
    for alike in kinds.values():
        size = max(_BATCH_HOPS // alike[0].cycle, 1)
        yield from (alike[first : first + size] for first in range(0, len(alike), size))


def _fitted(
    notes: Sequence[Note], counts: Sequence[int], age_s: NDArray[Any]
) -> tuple[NDArray[Any], Samples]:
    """At each age, each note's power, and the shares of it in its first ``counts`` partials."""
    timbres = [note.timbre for note in notes if note.timbre]
    envelopes = _side_by_side([timbre.envelope[:, None] for timbre in timbres])
    filters = _side_by_side([t.filters[:, :n] for t, n in zip(timbres, counts, strict=True)])
    envelope = between(from_steps(envelopes), age_s / ENVELOPE_HOP_S)
    shares = from_steps(between(filters, age_s / (ENVELOPE_HOP_S * HOPS_PER_FILTER) - 0.5))
    return envelope * 10 ** (np.array([timbre.level_db for timbre in timbres]) / 10), shares


def _side_by_side(tables: Sequence[NDArray[Any]]) -> Samples:
    """The columns of all the tables, in which a shorter one repeats its last row."""
    rows = np.arange(max(map(len, tables)))
    return np.hstack([table.take(rows, axis=0, mode="clip") for table in tables], dtype=np.float32)


def _at_power(amplitudes: Amplitudes, owner: Integers, power: NDArray[Any]) -> Amplitudes:
    """Scale each note's draw to its power in each hop, since that is what was measured."""
    membership = np.eye(power.shape[1], dtype=np.float32)[owner.repeat(2)]
    drawn = np.square(amplitudes.view(np.float32)) @ membership + 1e-20
    return amplitudes * np.sqrt(2 * power / drawn).astype(np.float32).take(owner, axis=1)


def _even_out(samples: Samples, power: Samples) -> Samples:
    """A sum of notes, slowly scaled to the sum of their powers.

    The fit shared out the power of coinciding partials, but with drawn phases they may cancel.
    """
    wanted, drawn = (
        np.convolve(x.reshape(-1, HOP_SAMPLES).sum(axis=1, dtype=float), _EVENING, "same") + 1e-30
        for x in (power, samples**2)
    )
    gains = np.sqrt(wanted / drawn).clip(1 / _MOST_EVENING, _MOST_EVENING).astype(np.float32)
    slopes = np.diff(gains, append=gains[-1]) / HOP_SAMPLES
    ramps = gains[:, None] + slopes[:, None] * np.arange(HOP_SAMPLES, dtype=np.float32)
    samples *= ramps.ravel()
    return samples
