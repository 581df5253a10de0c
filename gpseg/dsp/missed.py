"""Warn of what a transcription lacks: notes out of range, and pitched passages with no notes.

Only the gaps between the notes are read, so the cost is small. Nothing here is compiled.
"""

from collections.abc import Sequence

import numpy as np

from gpseg.base.text import counted, note_name
from gpseg.dsp.arrays import TINY, Floats, Mask, split, true_runs
from gpseg.dsp.hum import semitones_from_mains
from gpseg.dsp.pitch import hz_to_midi
from gpseg.dsp.running import running_max, running_mean
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import peaks, spectra
from gpseg.music.notes import Note

_WINDOW_S = 0.128  # frames are this far apart too
_LEAST_FRAMES = 8  # of a passage
_BRIDGED_FRAMES = 2  # each side of a pitched frame, which spans a change of note
_RINGING_S = 0.4  # after a note's offset, the sound may still be its own
_LEVEL_FRAMES, _CHUNK_FRAMES = 200, 200
_QUIET = 0.01  # of the power of the loud frames
_LOWEST_BIN, _TOP_HZ = 4, 5000  # below that bin, about 30 Hz, is rumble
_NEAR_BINS, _SHARP = 12, 25.0  # a partial's power over the geometric mean of the bins near by
_PITCHED = 0.4  # the share of a pitched frame's power that is in partials which last to the next
_ON_MAINS = 0.2  # semitones
_MOST_NAMED = 3


def range_warnings(pitches: Sequence[int], lowest: int, highest: int) -> list[str]:
    """A warning for each end of the range beyond which some of these notes lie."""
    below, above = [p for p in pitches if p < lowest], [p for p in pitches if p > highest]
    sides = (below, "below lowest", lowest, min), (above, "above highest", highest, max)
    return [
        f"left out {counted(len(notes), 'note')} {side} ({note_name(limit)}): "
        f"use --set {side.split()[1]}={note_name(furthest(notes))}"
        for notes, side, limit, furthest in sides
        if notes
    ]


def missed_warnings(signal: Signal, notes: Sequence[Note], start_s: float = 0.0) -> tuple[str, ...]:
    """A warning that names the `missed_passages`, if any. ``start_s`` is added to their times."""
    passages = missed_passages(signal, notes)
    if not passages:
        return ()
    named = ", ".join(
        f"{start_s + a:.1f} to {start_s + b:.1f} s" for a, b in passages[:_MOST_NAMED]
    )
    more = f" and {len(passages) - _MOST_NAMED} more places" * (len(passages) > _MOST_NAMED)
    return (f"loud pitched sound got no notes at {named}{more}: check lowest, highest and c2",)


def missed_passages(signal: Signal, notes: Sequence[Note]) -> list[tuple[float, float]]:
    """The start and end of each, in seconds. Notes are timed from the signal's first sample."""
    window = round(_WINDOW_S * signal.rate)
    count, hop_s = len(signal) // window, window / signal.rate
    bare = np.ones(count, bool)
    for note in notes:
        bare[max(int(note.onset_s / hop_s) - 1, 0) : int((note.offset_s + _RINGING_S) / hop_s)] = 0
    gaps = [range(*gap) for gap in true_runs(bare).tolist() if gap[1] - gap[0] >= _LEAST_FRAMES]
    if not gaps:
        return []
    sampled = list(range(0, count, count // _LEVEL_FRAMES + 1))
    loud = float(np.quantile(_powers(signal, sampled, window).sum(axis=1), 0.95))
    pitched = np.zeros(count, np.float32)
    for chunk in (chunk for gap in gaps for chunk in split(gap, _CHUNK_FRAMES)):
        powers = _powers(signal, range(chunk.start, chunk.stop + 1), window)
        pitched[chunk] = _is_pitched(powers, _QUIET * loud)
    bridged = running_max(pitched, _BRIDGED_FRAMES, _BRIDGED_FRAMES) > 0
    runs = (first + np.flatnonzero(pitched[first:stop]) for first, stop in true_runs(bridged))
    return [
        (float(r[0] * hop_s), float((r[-1] + 1) * hop_s)) for r in runs if len(r) >= _LEAST_FRAMES
    ]


def _powers(signal: Signal, frames: Sequence[int], window: int) -> Floats:
    return np.abs(spectra(signal, frames, window, window)[:, : round(_TOP_HZ * _WINDOW_S)]) ** 2


def _is_pitched(powers: Floats, least_power: float) -> Mask:
    """For each frame but the last: whether it is loud, and mostly steady partials but not hum."""
    totals = np.maximum(powers[:-1].sum(axis=1), powers[1:].sum(axis=1))
    lasting = np.minimum(powers[:-1], powers[1:])
    logs = np.log(lasting + 1e-9 * totals[:, None] + TINY)
    near = np.exp(running_mean(logs.T, _NEAR_BINS, _NEAR_BINS)).T
    partials = (lasting * (lasting > _SHARP * near))[:, _LOWEST_BIN:]
    pitched: Mask = partials.sum(axis=1) > _PITCHED * totals
    pitched &= totals > least_power
    frame, bins, _ = peaks(lasting, 0.99 * lasting.max(axis=1, keepdims=True))
    for n, pitch in zip(frame, hz_to_midi(bins / _WINDOW_S), strict=True):
        pitched[n] &= pitched[n] and semitones_from_mains(pitch, 2) > _ON_MAINS
    return pitched
