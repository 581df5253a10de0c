"""A band's sound split into its stems, a passage at a time, so that memory stays flat."""

from collections.abc import Iterable, Iterator

import numpy as np

from gpseg.base import progress
from gpseg.dsp.arrays import Floats, split_evenly
from gpseg.dsp.tape import Tape
from gpseg.separation.band.sources import Band, fit_sources
from gpseg.separation.frames import Framing

_WINDOW_S = 0.093
_PASSAGE_S = 20
_PASSAGE_SAMPLES = 1 << 21  # about the most in a passage, over all its channels
_MARGIN_FRAMES = 8  # of context on each side of a passage
_TOP_HZ = 5000


def split_band(
    blocks: Iterable[Floats], rate: int, channels: int, length: int, band: Band
) -> Iterator[Floats]:
    """Blocks of shape (4, samples, channels): the lead, the bass, the drums and what they leave."""
    framing, tape = Framing.lasting(_WINDOW_S, rate), Tape(blocks, channels)
    margin = _MARGIN_FRAMES * framing.hop
    for span in split_evenly(range(length), min(_PASSAGE_S * rate, _PASSAGE_SAMPLES // channels)):
        size = len(span) + 2 * margin
        frames, start = framing.frames(size), span.start - margin
        first, last = framing.span(frames)
        samples = tape.read(start + first, start + last)
        spectra = framing.analyse(samples)
        magnitudes = np.abs(spectra[..., : round(_TOP_HZ / framing.bin_hz)]).mean(axis=0)
        times_s = start / rate + np.array(frames) * framing.hop_s
        hz = np.arange(magnitudes.shape[1]) * framing.bin_hz
        variances = fit_sources(magnitudes, times_s, hz, band) ** 2
        shares = variances[:-1] / variances.sum(axis=0)
        shares = shares.take(np.arange(spectra.shape[2]), axis=2, mode="clip")
        [stems] = framing.synthesise([shares[:, None] * spectra], size)
        stems, whole = stems[:, margin:-margin], samples[margin - first :][: len(span)]
        yield np.concatenate([stems, [whole - stems.sum(axis=0)]], dtype=np.float32)
        progress.report(span.stop / length)
