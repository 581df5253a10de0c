"""Each note's envelope, filter and velocity, fitted to the recording.

The thesis gives the notes of a chord one amplitude, and lists that among its faults (3.2.3). Here
each note has its own, and its own random filter (3.3), which may drift as the note goes on.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from gpseg.base.forks import fork_map
from gpseg.dsp.arrays import Floats, Integers
from gpseg.dsp.pitch import partial_hz
from gpseg.dsp.sound import Signal
from gpseg.music.notes import CONTOUR_HOP_S, FoundNotes, Note
from gpseg.music.timbre import (
    ENVELOPE_HOP_S,
    HOPS_PER_FILTER,
    RELEASE_S,
    Steps,
    Timbre,
    partial_count,
    to_steps,
    velocity_of,
)
from gpseg.synth import sharing
from gpseg.synth.sharing import ragged, starts_of

_CHUNK_FRAMES = 256
_RELEASE_HOPS = round(RELEASE_S / ENVELOPE_HOP_S)
_RELEASE_GUESS = 0.3  # of a released note's power that is left after each hop
_SILENCE = 1e-30
_LOUD_QUANTILE, _LOUD_VELOCITY = 0.9, 100  # a tenth of the notes get a higher velocity than this


@dataclass(frozen=True, eq=False)
class Timbres:
    """The timbres of many notes, end to end, which is quick to cache.

    Attributes:
        shapes: For each note, the length of its envelope, and the rows and columns of its filters.
    """

    shapes: Integers
    levels_db: NDArray[np.float64]
    envelopes: Steps
    filters: Steps

    def __iter__(self) -> Iterator[Timbre]:
        envelope_end = filters_end = 0
        for level_db, shape in zip(self.levels_db.tolist(), self.shapes.tolist(), strict=True):
            hops, stretches, partials = shape
            envelope = self.envelopes[envelope_end : (envelope_end := envelope_end + hops)]
            filters = self.filters[
                filters_end : (filters_end := filters_end + stretches * partials)
            ]
            yield Timbre(level_db, envelope, filters.reshape(stretches, partials))


def fit_timbres(found: FoundNotes, signal: Signal) -> Timbres:
    """How each note sounds in ``signal``, which is at `sharing.RATE`."""
    layout = _Layout(found.notes, found.stiffness)
    envelopes = np.zeros(layout.rows.sum(), np.float32)
    filters = np.zeros((layout.stretches * layout.partials).sum(), np.float32)
    chunks = range(0, (layout.first + layout.rows).max(initial=0), _CHUNK_FRAMES)
    for rows, envelope, slots, power in fork_map(lambda at: layout.fit(signal, at), chunks):
        envelopes[rows] = envelope
        filters[slots] += power
    envelopes = layout.from_onsets(envelopes)
    peaks = np.maximum.reduceat(envelopes, layout.envelope_at) + _SILENCE
    envelopes /= np.repeat(peaks, layout.rows)
    widths = np.repeat(layout.partials, layout.stretches)
    filters /= np.repeat(np.add.reduceat(filters, starts_of(widths)) + _SILENCE, widths)
    shapes = np.column_stack([layout.rows, layout.stretches, layout.partials])
    levels_db = np.round(10 * np.log10(peaks, dtype=np.float64), 2)
    return Timbres(shapes, levels_db, to_steps(envelopes), to_steps(filters))


def with_timbres(found: FoundNotes, timbres: Timbres) -> FoundNotes:
    """The same notes, each with its timbre, and a velocity that follows its level."""
    if not found.notes:
        return found
    relative_db = timbres.levels_db - np.quantile(timbres.levels_db, _LOUD_QUANTILE)
    velocities = velocity_of(relative_db, _LOUD_VELOCITY).tolist()
    notes = (
        replace(note, velocity=velocity, timbre=timbre, contour_cents=_rounded(note.contour_cents))
        for note, velocity, timbre in zip(found.notes, velocities, timbres, strict=True)
    )
    return replace(found, notes=tuple(notes))


def _rounded(contour_cents: tuple[float, ...]) -> tuple[float, ...]:
    """Round a contour to a tenth of a cent, which keeps the stored result short."""
    return tuple(np.round(contour_cents, 1).tolist()) if contour_cents else ()


class _Layout:
    """Where each note's envelope and filters lie in two long arrays that hold those of all notes.

    Every attribute but ``stiffness`` and ``bends`` has one value a note.

    Attributes:
        first: The note's first frame. Frames are `ENVELOPE_HOP_S` apart.
        sounding: How many frames lie between its onset and its offset.
        rows: The length of its envelope, which is those frames and the frames of its release.
        stretches: How many filters it has, one for each `HOPS_PER_FILTER` frames.
        partials: How many partials each of its filters has.
        bends: All the notes' pitch contours end to end, as ratios of frequency.
        envelope_at, filters_at, bends_at: Where its part of each long array begins.
    """

    def __init__(self, notes: Sequence[Note], stiffness: float) -> None:
        self.stiffness = stiffness
        table = np.array([(n.onset_s, n.offset_s, n.frequency_hz) for n in notes]).reshape(-1, 3)
        self.onset_s, offset_s, self.hz = table.T
        self.first = np.ceil(self.onset_s / ENVELOPE_HOP_S).astype(np.intp).clip(0, None)
        self.sounding = (np.ceil(offset_s / ENVELOPE_HOP_S).astype(np.intp) - self.first).clip(
            1, None
        )
        self.rows = self.sounding + _RELEASE_HOPS
        self.stretches = -(-self.sounding // HOPS_PER_FILTER)
        self.partials = partial_count(self.hz)
        self.envelope_at = starts_of(self.rows)
        self.filters_at = starts_of(self.stretches * self.partials)
        contours = [note.contour_cents or (0.0,) for note in notes]
        self.bends = 2 ** (np.fromiter(chain.from_iterable(contours), np.float32) / 1200)
        self.bend_count = np.array([len(contour) for contour in contours], np.intp)
        self.bends_at = starts_of(self.bend_count)

    def fit(self, signal: Signal, start: int) -> tuple[Integers, Floats, Integers, Floats]:
        """Share the power of the frames from ``start`` among the notes that sound in them.

        Returns:
            Indices into the long array of envelopes and the power at each, and then indices into
            the long array of filters, none twice, and the power to add at each.
        """
        stop, last = start + _CHUNK_FRAMES, self.first + self.rows
        active = np.flatnonzero((self.first < stop) & (last > start))
        if not len(active):
            return active, np.zeros(0, np.float32), active, np.zeros(0, np.float32)

        # These arrays have an entry for each note in each frame where it sounds.
        entered = np.maximum(self.first[active], start)
        member, frame = ragged(np.minimum(last[active], stop) - entered)
        frame += entered[member]
        note = active[member]
        hop = frame - self.first[note]
        age_s = frame * ENVELOPE_HOP_S - self.onset_s[note]
        step = np.minimum(np.rint(age_s / CONTOUR_HOP_S).astype(np.intp), self.bend_count[note] - 1)
        bend = self.bends[self.bends_at[note] + step]
        guess = (_RELEASE_GUESS ** np.maximum(hop + 1 - self.sounding[note], 0)).astype(np.float32)
        stretch = np.minimum(hop // HOPS_PER_FILTER, self.stretches[note] - 1)

        # These have one for each partial of each note, and then for each of those in each frame.
        owner, index = ragged(self.partials[active])
        steady_hz = partial_hz(self.hz[active][owner], index + 1, self.stiffness).astype(np.float32)
        row, partial = ragged(self.partials[note])
        slot = starts_of(self.partials[active])[member][row] + partial

        spectra = sharing.power_spectra(signal, start, _CHUNK_FRAMES)
        cells = sharing.Cells((frame - start)[row], steady_hz[slot] * bend[row], row, slot)
        power = sharing.share_power(spectra, cells, guess, index + 1)
        envelope = np.add.reduceat(power, starts_of(self.partials[note]))
        envelope /= sharing.coverage(age_s)
        # A release is mostly the next note's attack, so it has no say in the filter.
        power *= (hop < self.sounding[note])[row]
        filter_at = self.filters_at[note] + stretch * self.partials[note]
        slots, sums = _summed(filter_at, self.partials[note], row, partial, power)
        return self.envelope_at[note] + hop, envelope, slots, sums

    def from_onsets(self, framed: Floats) -> Floats:
        """Resample each envelope to start at its note's onset, and stop it rising in release."""
        last_sounding = self.envelope_at + self.sounding - 1
        for hop in range(1, _RELEASE_HOPS + 1):
            framed[last_sounding + hop] = np.minimum(
                framed[last_sounding + hop], framed[last_sounding]
            )
        before = np.roll(framed, 1)
        before[self.envelope_at] = framed[self.envelope_at]
        lags = (self.first - self.onset_s / ENVELOPE_HOP_S).clip(0, 1).astype(np.float32)
        return framed + np.repeat(lags, self.rows) * (before - framed)


def _summed(
    filter_at: Integers, partials: Integers, row: Integers, partial: Integers, power: Floats
) -> tuple[Integers, Floats]:
    """The distinct places that some cells have in the long array of filters, and the power at each.

    Args:
        filter_at, partials: For each row, where its filter begins in that array, and its length.
        row, partial, power: For each cell.
    """
    starts, one_row, which = np.unique(filter_at, return_index=True, return_inverse=True)
    widths = partials[one_row]
    owner, index = ragged(widths)
    sums = np.bincount(starts_of(widths)[which][row] + partial, power)
    return starts[owner] + index, sums.astype(np.float32)
