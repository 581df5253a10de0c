"""A recording under the chosen settings: its search, its first blocks, and its notes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import pairwise
from typing import cast

import numpy as np
from numpy.typing import NDArray

from gpseg.base.errors import InputError
from gpseg.dsp.pitch import midi_to_hz, partial_hz
from gpseg.dsp.sound import Samples, Signal
from gpseg.models.energies import Energy, EnergyName
from gpseg.models.priors import OverlappingChords, Prior, RandomChords
from gpseg.models.templates import THESIS_RATE, Template
from gpseg.music.notes import FoundNotes
from gpseg.poly.binding.bands import Bands, make_bands, transform_size
from gpseg.poly.binding.chords import Stretch
from gpseg.poly.binding.extended import ExtendedStretch
from gpseg.poly.binding.merging import Search, Segment
from gpseg.poly.binding.published import PublishedStretch, template_bank
from gpseg.poly.binding.revision import revise
from gpseg.poly.binding.runs import find_runs, span_of, to_note
from gpseg.poly.binding.settings import HIGHEST_PITCH, BindingSettings
from gpseg.poly.binding.strikes import Strikes
from gpseg.poly.binding.survey import Survey

MOST_BLOCKS = 500_000
_PUBLISHED_BLOCK, _EXTENDED_BLOCK = 80, 400  # samples: 10 ms and 50 ms
_PARTIALS = np.arange(1, 11)  # those by which a note's strike and frequency are measured
_RECENT_STRETCHES = 128  # kept, with their fits, for the search to come back to


@dataclass(frozen=True)
class Analysis:
    """The thesis's model of one recording at 8 kHz."""

    signal: Signal
    survey: Survey
    settings: BindingSettings
    tuning_hz: float
    stiffness: float = 0.0

    @property
    def search(self) -> Search[Stretch]:
        """The published search or the extended one, as the settings say."""
        return self._published if self.settings.published else self._extended

    def blocks(self) -> list[int]:
        """The edges of the first segments, in samples. Blocks grow a little, to end at attacks."""
        usual = _PUBLISHED_BLOCK if self.settings.published else _EXTENDED_BLOCK
        block, length = self.settings.block or usual, len(self.signal)
        if length // block > MOST_BLOCKS:
            raise InputError(
                f"the recording makes more than {MOST_BLOCKS:,} blocks of {block}:"
                f" set block to {length // MOST_BLOCKS + 1} or more, or take an excerpt"
            )
        edges = [0]
        for start, stop in pairwise(sorted({0, *self.search.attacks, length})):
            count = max((stop - start) // block, 1)
            edges += [start + (stop - start) * (i + 1) // count for i in range(count)]
        return edges

    def notes(self, segments: Sequence[Segment]) -> FoundNotes:
        """The notes of a parse that merging has finished with."""
        partials_hz = partial_hz(self._f0_hz[:, None], _PARTIALS, self.stiffness)
        if self.settings.published:
            spans = [span_of(self.search, segments, run) for run in find_runs(segments)]
        else:
            revised = revise(self.search, segments)
            spans = Strikes(self.signal, self._extended, revised, partials_hz).notes()
        lowest = self.settings.lowest
        notes = (to_note(self.signal, s, lowest + s.pitch, partials_hz[s.pitch]) for s in spans)
        return FoundNotes(tuple(filter(None, notes)), self.tuning_hz, self.stiffness)

    @cached_property
    def _published(self) -> Search[PublishedStretch]:
        bank, energy = template_bank(self._template, self._f0_hz), self._energy

        def stretch(start: int, stop: int) -> PublishedStretch:
            return PublishedStretch(self._read(start, stop), bank, energy, self.settings.c0)

        recent = lru_cache(_RECENT_STRETCHES)(stretch)
        return Search(recent, self._prior, len(self._f0_hz), self.settings.polyphony)

    @cached_property
    def _extended(self) -> Search[ExtendedStretch]:
        energy, attacks = self._energy, frozenset(self.survey.attacks.tolist())

        @cache
        def bands(size: int) -> Bands:
            return make_bands(
                size, self._template, self._f0_hz, self.stiffness, self.survey.mean_spectrum
            )

        def stretch(start: int, stop: int) -> ExtendedStretch:
            sized = bands(transform_size(stop - start))
            return ExtendedStretch(self._read(start, stop), sized, energy, self.settings.c0)

        recent = lru_cache(_RECENT_STRETCHES)(stretch)
        return Search(recent, self._prior, len(self._f0_hz), self.settings.polyphony, attacks)

    def _read(self, start: int, stop: int) -> Samples:
        return self.signal.read(start, stop) / np.float32(self.survey.loudness or 1)

    @property
    def _f0_hz(self) -> NDArray[np.float64]:
        pitches = np.arange(self.settings.lowest, min(self.settings.highest, HIGHEST_PITCH) + 1)
        f0_hz = midi_to_hz(pitches, self.tuning_hz)
        return np.minimum(f0_hz, 0.475 * THESIS_RATE)  # reached only under a very sharp tuning

    @property
    def _template(self) -> Template:
        s = self.settings
        return Template(s.template, s.alpha, s.gamma, s.resonators())

    @property
    def _energy(self) -> Energy:
        s = self.settings
        return Energy(cast(EnergyName, s.energy), s.a, s.b, s.iterations)

    @property
    def _prior(self) -> Prior:
        s = self.settings
        random = s.prior == "random"
        return RandomChords(s.c1, s.c2) if random else OverlappingChords(s.c1, s.c2, s.c3)
