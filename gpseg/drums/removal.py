"""A recording less its kick, snare and toms, whose ringing would be taken for notes.

Below a kilohertz a drum makes nearly the same waveform each time that it is struck, while the notes
under it change. So strokes that resemble each other are lined up, and what they share is taken from
each. A mask on the spectrum would also dent the notes, which would then seem to be struck again.

In the model the shared waveform is a Gaussian process, with a variance for each time and frequency
that can only decay. It is estimated by its posterior mean, with the notes as the noise. Hi-hats and
cymbals are left in. The constants were set by trial.
"""

from collections.abc import Iterator

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view

from gpseg.base.forks import fork_map
from gpseg.drums.screen import BLOCK, RATE
from gpseg.dsp.arrays import TINY, Floats, Integers, Mask, split_evenly
from gpseg.dsp.running import running_max, running_mean, shifted
from gpseg.dsp.sound import ArraySignal, Samples, Signal
from gpseg.dsp.spectrogram import periodic_hann, read_centred, spectra

_LOW_RATE = 2000  # at which the waveforms are learned; the next lengths are in its samples
_STEP = RATE // _LOW_RATE
_LEAD_IN, _ATTACK, _SLACK, _RING, _MARGIN = 16, 100, 44, 640, 1000
_LAGS = np.arange(-_SLACK, _SLACK + 1)  # by which a stroke may be moved to match another
_GRAIN = 128  # of the short-time spectra of a waveform
_CHUNK_BLOCKS = 8  # the drums are learned afresh in about every 32 s
_SEEDS, _MOST_TRIES, _ROUNDS = 48, 6, 3
_LEAST_LIKENESS, _LEAST_GAIN, _LEAST_STROKES = 0.5, 0.4, 5
_MOST_SUSTAIN = 0.4  # of the attack's power, 37 ms before and after it together
_DOUBT = 3  # the variance of a mean counts this many times, since the notes too may repeat


def drumless(signal: Signal, has_drums: Mask) -> Iterator[Samples]:
    """A signal at `RATE` in successive blocks, less the drums in the marked `screen.BLOCK`s."""

    def drums_of(blocks: range) -> Samples:
        """The sound of the strokes that begin in the blocks, with `_MARGIN` for their ringing."""
        sound = np.zeros(len(blocks) * BLOCK // _STEP + _MARGIN, np.float32)
        if has_drums[blocks].any():
            start = blocks.start * BLOCK - _MARGIN * _STEP
            stop = min(blocks.stop * BLOCK, len(signal)) + _MARGIN * _STEP
            for first, waveform in shared_waveforms(read_centred(signal, start, stop)):
                at = start + first * _STEP
                if (block := max(at, 0) // BLOCK) in blocks and has_drums[block]:
                    at = (at - blocks.start * BLOCK) // _STEP
                    sound[max(at, 0) : at + _RING] += waveform[max(-at, 0) :]
        return soxr.resample(sound, _LOW_RATE, RATE)

    chunks = split_evenly(range(len(has_drums)), _CHUNK_BLOCKS)
    ringing = np.zeros(1, np.float32)
    for blocks, drums in zip(chunks, fork_map(drums_of, chunks), strict=True):
        drums[: len(ringing)] += ringing
        samples = signal.read(blocks.start * BLOCK, min(blocks.stop * BLOCK, len(signal)))
        ringing = drums[len(samples) :]
        yield samples - drums[: len(samples)]


def shared_waveforms(samples: Samples) -> Iterator[tuple[int, Floats]]:
    """Each stroke of each drum: its first sample and its waveform, both at `_LOW_RATE`.

    The stroke that most others resemble is the seed of the first drum. That drum is taken out
    before the next is sought, so that a snare is found even where it falls on a kick.
    """
    low = soxr.resample(samples, RATE, _LOW_RATE)
    onsets = _onsets(samples) // _STEP - _LEAD_IN
    onsets = onsets[(onsets >= 2 * _ATTACK) & (onsets < len(low) - _RING - _SLACK)]
    if len(onsets) < _LEAST_STROKES:
        return
    whitening = _whitening(low)
    white = np.convolve(low, whitening, "same")
    seeds, votes = _seeds(white, onsets)
    for _ in range(_MOST_TRIES):
        if not votes.any():
            return
        best = votes.sum(axis=0).argmax()
        members, starts, gains = _align(white, onsets, seeds[best])
        votes[members], votes[:, best] = 0, 0
        if len(members) >= _LEAST_STROKES and _is_struck(white, starts):
            waveform = _posterior_mean(_cut(low, starts - _LEAD_IN, _RING))
            whitened = np.convolve(waveform, whitening, "same")
            for first, gain in zip(starts - _LEAD_IN, (1 + gains.clip(0, 1.6)) / 2, strict=True):
                low[first : first + _RING] -= gain * waveform
                white[first : first + _RING] -= gain * whitened
                yield int(first), gain * waveform


def _onsets(samples: Samples) -> Integers:
    """The samples at which the floor of the spectrum leaps."""
    hop, edges = 128, np.array([1, 4, 16, 48, 120])
    sizes = np.abs(spectra(ArraySignal(samples, RATE), range(len(samples) // hop), 2 * hop, hop))
    sizes += np.float32(1e-5 * sizes.max() + TINY)
    floors = np.add.reduceat(np.log(sizes), edges, axis=1)[:, :-1] / np.diff(edges)
    leaps = np.maximum(running_mean(floors, 0, 1) - running_mean(shifted(floors, -2), 1, 0), 0)
    flux = leaps.sum(axis=1)
    is_peak = flux == running_max(flux, 6, 6)
    return hop * np.flatnonzero(is_peak & (flux > 0.1 * np.median(np.sort(flux)[-40:])))


def _whitening(low: Samples) -> Samples:
    """A filter that halves the unevenness of the spectrum in decibels, or the bass would rule."""
    frames = range(len(low) // _GRAIN)
    power = (np.abs(spectra(ArraySignal(low, _LOW_RATE), frames, _GRAIN, _GRAIN)) ** 2).mean(axis=0)
    gains = (running_mean(power, 2, 2) / (power.max() + TINY) + 1e-3) ** -0.25
    gains[:2] = 0
    return (np.fft.fftshift(np.fft.irfft(gains)) * periodic_hann(_GRAIN))[1:].astype(np.float32)


def _seeds(white: Samples, onsets: Integers) -> tuple[Floats, Floats]:
    """The attacks of some sharp strokes, and the (strokes, seeds) votes of those like them."""
    before, attack, after = (
        (_cut(white, onsets + step * _ATTACK, _ATTACK) ** 2).sum(axis=1) for step in (-1, 0, 1)
    )
    sharpness = np.sqrt(np.maximum(attack - np.maximum(before, after), 0))
    chosen = np.argsort(-sharpness)[: len(onsets) // 2 : len(onsets) // (2 * _SEEDS) + 1]
    seeds, slid = (
        _cut(white, onsets[chosen], _ATTACK),
        _cut(white, onsets + _LAGS[:, None], _ATTACK),
    )
    likeness = np.tensordot(_unit(slid), _unit(seeds).T, 1).max(axis=0)
    likeness[chosen, range(len(chosen))] = 0
    return seeds, np.maximum(likeness - _LEAST_LIKENESS, 0) * sharpness[:, None]


def _align(white: Samples, onsets: Integers, seed: Floats) -> tuple[Integers, Integers, Floats]:
    """Which strokes are like the seed, where each is most like their mean, and its gain."""
    around = _cut(white, onsets - _SLACK, _ATTACK + 2 * _SLACK)
    for _ in range(_ROUNDS):
        moved = sliding_window_view(np.pad(seed, 2 * _SLACK), around.shape[1])[::-1].copy()
        starts = onsets + _LAGS[(around @ moved.T).argmax(axis=1)]
        attacks = _cut(white, starts, _ATTACK)
        gains = attacks @ seed / (seed @ seed + TINY)
        is_like = (_unit(attacks) @ _unit(seed) > _LEAST_LIKENESS) & (gains > _LEAST_GAIN)
        seed = attacks[is_like].mean(axis=0) if is_like.any() else seed
    return np.flatnonzero(is_like), starts[is_like], gains[is_like]


def _is_struck(white: Samples, starts: Integers) -> bool:
    """Whether what the strokes share leaps and falls as a drum does. A repeated note lasts."""
    shared = _cut(white, starts - _ATTACK, 3 * _ATTACK).mean(axis=0)
    power, away = np.convolve(shared**2, np.ones(_ATTACK // 2), "valid"), 3 * _ATTACK // 4
    peak = away + power[away : 2 * away].argmax()
    return bool(power[peak - away] + power[peak + away] < _MOST_SUSTAIN * power[peak])


def _posterior_mean(strokes: Floats) -> Floats:
    """The waveform that (strokes, samples) share: their mean, wherever they agree on it."""
    hop, taper = _GRAIN // 4, periodic_hann(_GRAIN)
    padded = np.pad(strokes, ((0, 0), (_GRAIN // 2, _GRAIN // 2)))
    grains = np.fft.rfft(sliding_window_view(padded, _GRAIN, axis=1)[:, ::hop] * taper)
    mean = grains.mean(axis=0)
    power, noise = np.abs(mean) ** 2 + TINY, grains.var(axis=0) / (len(strokes) - 1)
    agreed = 1 - _DOUBT * running_mean(noise, 1, 1) / running_mean(power, 1, 1)
    sizes = np.sqrt(power) * np.maximum(agreed, 0)
    # A drum only dies away, so what rises later is another hit.
    ceiling = 1.3 * np.minimum.accumulate(running_max(sizes, 0, 1)[3:])
    sizes[3:] = np.minimum(sizes[3:], ceiling)
    waveform = np.zeros(padded.shape[1])
    for number, grain in enumerate(np.fft.irfft(mean * sizes / np.sqrt(power)) * taper):
        waveform[number * hop :][:_GRAIN] += grain * hop / (taper @ taper)
    fades = np.minimum(np.arange(_RING) / _LEAD_IN, np.arange(_RING)[::-1] / (_RING / 3)).clip(0, 1)
    return (waveform[_GRAIN // 2 :][:_RING] * fades).astype(np.float32)


def _cut(sound: Samples, starts: Integers, length: int) -> Floats:
    return sliding_window_view(sound, length)[starts]


def _unit(attacks: Floats) -> Floats:
    return attacks / np.sqrt(np.einsum("...i,...i", attacks, attacks) + TINY)[..., None]
