"""A band's sound split into its stems, a passage at a time, so that memory stays flat."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from gpseg.base import progress
from gpseg.dsp.arrays import TINY, Floats, split, split_evenly
from gpseg.dsp.tape import Tape
from gpseg.separation.band.passage import WINDOW_S, Band, Passage
from gpseg.separation.band.shares import Weights, middle_shares, side_shares
from gpseg.separation.frames import Framing, Spectra

_PASSAGE_S = 24
_PASSAGE_SAMPLES = 1 << 22  # about the most in a passage, over all its channels
_MARGIN_FRAMES = 12  # of context, on each side of a passage
_RUN_SAMPLES = 1 << 16  # filtered at a time, over all channels
_BASS_TRUST = 0.5  # the share of the bass's waveform that is taken to be right; set by trial
_OPPOSED = -0.6  # a channel whose correlation with the first is under this is in opposite phase


def split_band(
    blocks: Iterable[Floats],
    rate: int,
    channels: int,
    length: int,
    band: Band,
    rounds: Sequence[Weights],
) -> Iterator[Floats]:
    """Blocks of shape (4, samples, channels): the lead, the bass, the drums and what they leave.

    ``blocks`` are ``length`` samples of the band, as (samples, channels).
    """
    unspent: deque[Floats] = deque()

    def kept() -> Iterator[Floats]:
        for block in blocks:
            unspent.append(block)
            yield block

    def again() -> Iterator[Floats]:
        while unspent:
            yield unspent.popleft()

    ahead, behind = Tape(kept(), channels), Tape(again(), channels)
    framing, done = Framing.lasting(WINDOW_S, rate), 0
    for stems in framing.synthesise(_filtered(ahead, framing, length, band, rounds), length):
        whole = behind.read(done, done + stems.shape[1])
        done += len(whole)
        yield np.concatenate([stems, [whole - stems.sum(axis=0)]], dtype=np.float32)
        progress.report(done / length)


def _filtered(
    tape: Tape, framing: Framing, length: int, band: Band, rounds: Sequence[Weights]
) -> Iterator[Spectra]:
    """The spectra of the lead, the bass and the drums, in successive runs of frames."""
    samples_a_frame = framing.hop * tape.channels
    most = min(_PASSAGE_S / framing.hop_s, _PASSAGE_SAMPLES / samples_a_frame)
    for frames in split_evenly(framing.frames(length), max(round(most), 1)):
        wider = range(frames.start - _MARGIN_FRAMES, frames.stop + _MARGIN_FRAMES)
        samples = tape.read(*framing.span(wider)).astype(np.float32)
        signs = _polarities(samples)
        middle = samples @ (signs / len(signs))
        turned = np.vstack([middle, (samples.T[1:] * signs[1:, None] - middle)])
        passage = Passage(framing.analyse(turned.T), wider, framing, band)
        shares = middle_shares(passage, rounds)
        of_sides = side_shares(passage, shares) if len(signs) > 1 else shares
        wanted = range(_MARGIN_FRAMES, _MARGIN_FRAMES + len(frames))
        for run in split(wanted, _RUN_SAMPLES // samples_a_frame + 1):
            stems = _stems(passage, shares, of_sides, slice(run.start, run.stop))
            stems[:, signs < 0] *= -1
            yield stems


def _stems(passage: Passage, of_middle: Floats, of_sides: Floats, now: slice) -> Spectra:
    """The spectra of three stems in some frames, turned back from middle and sides to channels."""
    spectra, low = passage.spectra[:, now], slice(passage.kit.shape[1])
    widths = np.diff(passage.edges[:-1], append=spectra.shape[2])
    gains = of_middle[:-1, now].repeat(widths, axis=2)
    middles = gains * spectra[0]
    # No gain can give the part of the bass's waveform that is at right angles to the sound's.
    direction = spectra[0, :, low] / (np.abs(spectra[0, :, low]) + np.float32(TINY))
    across = _BASS_TRUST * 1j * direction * (passage.bass_spectra[now] * direction.conj()).imag
    middles[..., low] -= gains[..., low] * across
    middles[1, :, low] += across
    middles[2, :, low] += passage.kit[now]
    stems = np.empty((len(middles), *spectra.shape), np.complex64)
    sides = np.multiply(of_sides[:-1, None, now].repeat(widths, 3), spectra[1:], out=stems[:, 1:])
    stems[:, 0] = middles - sides.sum(axis=1)
    sides += middles[:, None]
    return stems


def _polarities(samples: Floats) -> Floats:
    """-1 for each channel that would cancel the first, and 1 for the others."""
    some = samples[::16].astype(float) - samples[::16].mean(axis=0)
    sizes = np.linalg.norm(some, axis=0)
    return np.where(some[:, 0] @ some < _OPPOSED * sizes[0] * sizes, -1, 1).astype(np.float32)
