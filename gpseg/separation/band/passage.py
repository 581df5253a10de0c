"""What is known of a band, and a passage of its sound as a spectrogram."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import soxr

from gpseg.dsp.arrays import TINY, Floats, Integers
from gpseg.dsp.sound import Signal
from gpseg.music.drums import Hit
from gpseg.music.notes import Note
from gpseg.separation.band.bass import bass_waveform
from gpseg.separation.frames import OVERLAP, Framing, Spectra

WINDOW_S = 0.093

_TOP_HZ = 11_025  # the sound above this is shared out as it is just below
_SILENT = 1e-5  # the power of a frame, over the mean, under which it is left out of averages
_RESOLUTION, _COARSE_HZ = 100, 4000  # a column spans 1 % of its frequency, and more above that
_LOW_HOP, _LEAD_HOP = 48, 192  # samples: these hops keep the spectrum up to about 1 and 4 kHz


@dataclass(frozen=True, eq=False)
class Band:
    """What each member plays, timed from the sound's first sample.

    Attributes:
        sound: The band in mono.
        without_lead: The same less the harmonics of its most voice-like line.
        without_drums: The same less the waveforms that its drums repeat.
    """

    lead: Sequence[Note]
    bass: Sequence[Note]
    hits: Sequence[Hit]
    others: Sequence[Note]
    sound: Signal
    without_lead: Signal
    without_drums: Signal


class Passage:
    """Some frames of a band's sound, with neighbouring bins pooled into columns.

    Args:
        spectra: (channels, frames, bins). The first channel is the middle of the stereo image, and
            any others are its sides. The drums' repeated waveform is taken out of it, in place.

    Attributes:
        kit, bass_spectra: The lowest bins of the spectra of that waveform, and of the bass's.
        middle, sides: (frames, columns): the power of the first channel, and of the others.
        magnitudes: Those of the first channel, in units that do not depend on its loudness.
        lead_match, bass_match: The share of each cell that is in phase with that one's waveform.
    """

    def __init__(self, spectra: Spectra, frames: range, framing: Framing, band: Band) -> None:
        self.spectra, self.framing, self._frames = spectra, framing, frames
        self.times_s = np.array(frames) * framing.hop_s
        self.edges = _column_edges(min(spectra.shape[2], round(_TOP_HZ / framing.bin_hz)), framing)
        self.widths = np.diff(self.edges).astype(np.float32)
        self.hz = ((self.edges[:-1] + (self.widths - 1) / 2) * framing.bin_hz).astype(np.float32)
        first_s, last_s = self.times_s[[0, -1]]
        self.lead, self.bass, self.others = (
            [note for note in notes if note.offset_s > first_s and note.onset_s < last_s]
            for notes in (band.lead, band.bass, band.others)
        )
        self.hits = [hit for hit in band.hits if first_s < hit.time_s < last_s]
        self.is_playing = np.array([bool(self.lead), bool(self.bass), bool(self.hits), True])

        rate, (start, stop) = band.sound.rate, np.array(framing.span(frames)) / framing.rate
        span = int(start * rate), int(stop * rate) + rate // 10
        self._rate, self._early_s = rate, start - span[0] / rate
        sound, drumless = band.sound.read(*span), band.without_drums.read(*span)
        self.kit = self._analysed(self._thinned(sound - drumless, _LOW_HOP), _LOW_HOP)
        self.kit *= self.is_playing[2]
        spectra[0, :, : self.kit.shape[1]] -= self.kit
        powers = self.pooled(np.abs(spectra[..., : self.edges[-1]]) ** 2)
        self.middle, self.sides = powers[0] + np.float32(TINY), powers[1:].sum(axis=0)
        frame_powers = self.middle.mean(axis=1)
        self._is_heard = frame_powers >= _SILENT * frame_powers.mean()
        self.magnitudes = np.sqrt(self.middle / (self.widths * self.usual(frame_powers)))

        lead = self._thinned(sound - band.without_lead.read(*span), _LEAD_HOP)
        low, low_rate = self._thinned(drumless, _LOW_HOP), _LOW_HOP / framing.hop_s
        self.bass_spectra = self._analysed(bass_waveform(low, low_rate, start, self.bass), _LOW_HOP)
        self.lead_match = self._match(self._analysed(lead, _LEAD_HOP))
        self.bass_match = self._match(self.bass_spectra)

    def usual(self, values: Floats) -> Floats:
        """The mean of values over the frames that are not silent."""
        return values[self._is_heard].mean(axis=0)

    def pooled(self, values: Floats) -> Floats:
        """The sum in each column of values whose last axis is bins. Missing bins count as 0."""
        sums = np.zeros((*values.shape[:-1], len(self.hz)), np.float32)
        firsts = self.edges[:-1][self.edges[:-1] < values.shape[-1]]
        single = min(np.count_nonzero(self.widths == 1), len(firsts) - 1)
        sums[..., :single] = values[..., :single]
        within = values[..., : self.edges[-1]]
        sums[..., single : len(firsts)] = np.add.reduceat(within, firsts[single:], axis=-1)
        return sums

    def _thinned(self, samples: Floats, hop: int) -> Floats:
        """Samples of one of the band's signals, at the rate at which frames have that hop."""
        thinned = soxr.resample(samples, self._rate, hop / self.framing.hop_s, "LQ")
        return thinned[: (len(self._frames) + OVERLAP - 1) * hop]

    def _analysed(self, thinned: Floats, hop: int) -> Spectra:
        """The lowest bins of the spectra that those samples would have had at the full rate."""
        framing = Framing(round(hop / self.framing.hop_s), hop)
        spectra = framing.analyse(thinned[:, None])[0, :, : self.edges[-1]]
        turns = np.arange(spectra.shape[1]) * self.framing.bin_hz * self._early_s
        return spectra * (np.exp(2j * np.pi * turns) * self.framing.hop / hop).astype(np.complex64)

    def _match(self, spectra: Spectra) -> Floats:
        in_phase = (spectra * self.spectra[0, :, : spectra.shape[1]].conj()).real
        return (self.pooled(in_phase) / (self.middle + 1e-4 * self.middle.mean())).clip(-0.5, 1.5)


def _column_edges(bins: int, framing: Framing) -> Integers:
    edges = [0]
    while (first := edges[-1]) < bins:
        width = first / _RESOLUTION * max(first * framing.bin_hz / _COARSE_HZ, 1) ** 2
        edges.append(first + max(round(width), 1))
    return np.minimum(edges, bins)
