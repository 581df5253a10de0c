"""Cues to a pitch, read from spectra by a comb with teeth on its harmonics and between them.

A tooth between two harmonics, as at 3/2 of the fundamental, is a harmonic of the octave below. Its
weight comes out negative, and that is how the octave is told.
"""

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.odds import Cues
from gpseg.dsp.running import running_max, running_mean
from gpseg.mono.bass.passage import BASS_BINS, BINS_A_SEMITONE, GRID, PITCHES

HARMONICS = (1, 2, 3, 4, 5, 6, 7, 8)
TEETH = (*HARMONICS, 0.5, 0.67, 0.84, 1.19, 1.33, 1.5, 1.75, 2.5, 3.5)  # times the fundamental

_FLOOR = 0.03  # of the reference level, under which a magnitude hardly counts
_NEAR_BINS = 6
_REGISTER = ((PITCHES[:, None] - 38) / 12).astype(np.float32)  # octaves above D2


def tooth(spectra: Floats, multiple: float) -> Floats:
    """(`PITCHES`, frames): (`GRID`, frames) read at a multiple of each fundamental."""
    first = round((PITCHES[0] + 12 * np.log2(multiple) - GRID[0]) * BINS_A_SEMITONE)
    read = spectra[first::BINS_A_SEMITONE][: len(PITCHES)]
    missing = len(PITCHES) - len(read)  # the teeth that lie above the top of the spectrum
    return np.concatenate([read, np.zeros_like(read[:missing])]) if missing else read


def shares_of(spectra: Floats) -> Floats:
    """The root of each magnitude of (`GRID`, frames) against its frame's strongest low one."""
    return np.sqrt(np.minimum(spectra / _strongest(spectra), 1))


def comb_cues(name: str, spectra: Floats) -> Cues:
    """The cues of (`GRID`, frames), each (`PITCHES`, frames), under names that begin with ``name``.

    A bin's *share* is as in `shares_of`. Its *contrast* is how far its logarithm stands above those
    near by, and it is *clear* if it has both.
    """
    share, strongest = shares_of(spectra), _strongest(spectra)
    level = np.log(spectra + _FLOOR * strongest)
    contrast = np.maximum(level - running_mean(level, _NEAR_BINS, _NEAR_BINS), 0)
    peak = share * (spectra >= running_max(spectra, 1, 1))
    cues = {f"{name}: loudness": np.log(strongest)[None]}
    for kind, values in {"share": share, "contrast": contrast}.items():
        cues |= {f"{name}: {kind} at {m}": tooth(values, m) for m in TEETH}
    cues |= {f"{name}: peak at {h}": tooth(peak, h) for h in HARMONICS[:4]}
    for h in HARMONICS[:3]:
        cues[f"{name}: share at {h}, by register"] = tooth(share, h) * _REGISTER
        cues[f"{name}: contrast at {h}, by register"] = tooth(contrast, h) * _REGISTER
    clear = share * np.sqrt(contrast)
    for a, b in ((1, 2), (1, 3), (2, 3), (3, 4), (3, 5)):
        cues[f"{name}: both {a} and {b}"] = np.minimum(tooth(clear, a), tooth(clear, b))
    cues[f"{name}: either 1 or 3"] = np.maximum(tooth(clear, 1), tooth(clear, 3))
    cues[f"{name}: either 1 or 2"] = np.maximum(tooth(clear, 1), tooth(clear, 2))
    cues[f"{name}: clearest below"] = tooth(running_max(clear, 48, 0), 0.84)
    return cues


def range_cues() -> Cues:
    """A prior over pitch, as a broken line."""
    ramps = {
        f"above MIDI {knee}": np.maximum(PITCHES - knee, 0) / 12 for knee in (22, 28, 33, 40, 47)
    }
    return {"constant": np.ones((1, 1), np.float32)} | {
        name: ramp[:, None].astype(np.float32) for name, ramp in ramps.items()
    }


def _strongest(spectra: Floats) -> Floats:
    return spectra[BASS_BINS].max(axis=0) + _FLOOR
