"""What all the sounding notes do together in each frame, which tells of a pedal or a damping hand.

When a pedal lifts, every ringing string fades at once, and so does the wash between their partials.
While it is down, many pitches ring and none fades fast. Spans are in frames from the one in hand.
"""

import numpy as np

from gpseg.dsp.arrays import Floats, Integers, split
from gpseg.dsp.running import running_max, running_mean, shifted

SILENT = 0.01  # of the reference level

_LOSSES = {"now": (-3, 4), "next": (0, 10), "later": (4, 20)}
_REACH = 20  # of those
_FALLS = {"before": (-6, -2), "now": (-2, 2), "next": (2, 6), "later": (6, 14)}
_AROUND = {"nearby": 25, "in the passage": 150}  # frames each side
_BANDS = slice(20, 340, 2)  # from 180 Hz to 3 kHz
_QUIET = 0.001  # of a loud frame's peak
_RINGS_FRAMES = 200  # after its onset, a pitch may still ring
_BLOCK_FRAMES = 2000

SPECTRAL = (
    *(f"{what} lost {when}" for what in ("partials", "power") for when in _LOSSES),
    *("wash", "wash falls now", "wash falls later"),
)


def spectral_cues(magnitudes: Floats) -> Floats:
    """(frames, `SPECTRAL`), from bands that are not whitened, since that hides a common fall."""
    heights = np.ascontiguousarray(magnitudes[:, _BANDS]) + np.float32(_QUIET / 10)
    count, ones, losses = len(heights), np.ones_like(heights[0]), []
    for spectrum in (np.sqrt(heights), heights**2):
        padded = spectrum.take(np.arange(-_REACH, count + _REACH), axis=0, mode="clip")
        totals = padded @ ones
        for first, last in _LOSSES.values():
            before, after = (slice(_REACH + lag, _REACH + lag + count) for lag in (first, last))
            kept = np.minimum(padded[before], padded[after]) @ ones
            losses.append(np.log(totals[before] / kept) / 2)
    wash = np.log(heights + _QUIET) @ ones / len(ones)
    depth = wash - np.log(magnitudes.max(axis=1) + _QUIET) + 4
    return np.stack([*losses, depth, fall(wash, -4, 4), fall(wash, 4, 14)], axis=1)


def ringing_cues(
    levels: Floats, reference: Floats, frame: Integers, pitch: Integers
) -> dict[str, Floats]:
    """For each frame, how much rings on from the notes at those onsets, and how fast it fades."""
    blocks = []
    for own in split(range(len(levels)), _BLOCK_FRAMES):
        first, stop = max(own.start - _RINGS_FRAMES, 0), own.stop + _RINGS_FRAMES // 10
        heard, loudest = levels[first:stop].astype(np.float32), reference[first:stop, None]
        struck, inside = np.zeros(heard.shape, bool), (frame >= first) & (frame < stop)
        struck[frame[inside] - first, pitch[inside]] = True
        rings = running_max(struck, _RINGS_FRAMES, 0) > running_max(struck, 3, 8)
        shares = rings * (shifted(heard, -2) / loudest).clip(0, 0.5)
        logs = np.log(heard + SILENT * loudest)
        falls = [np.einsum("fp,fp->f", shares, fall(logs, *span)) for span in _FALLS.values()]
        blocks.append(np.stack([shares.sum(axis=1), *falls])[:, own.start - first :][:, : len(own)])
    total, *falls = np.hstack(blocks)
    cues = {f"all fall {when}": f / (total + 0.1) for when, f in zip(_FALLS, falls, strict=True)}
    cues["ringing"] = ringing = np.log1p(total)
    cues["ringing falls"] = fall(ringing, 0, 15)
    onsets = np.bincount(frame, minlength=len(total)).astype(np.float32)
    for where, reach in _AROUND.items():
        mean, damped, rate = (running_mean(x, reach, reach) for x in (total, falls[1], onsets))
        cues[f"ringing {where}"] = np.log1p(mean)
        cues[f"damping {where}"] = 3 * damped / (mean + 0.01)
        cues[f"pace {where}"] = np.log1p(25 * rate) - 1.5
    return cues


def fall(logs: Floats, first: int, last: int) -> Floats:
    """By how many nepers each falls over a span. A start or a full stop counts only so far."""
    return (shifted(logs, first) - shifted(logs, last)).clip(-1, 2)
