"""A dictionary of spectral atoms, as sparse coding learns it, and the spectra that it rebuilds."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Dictionary:
    """Power spectra whose sums model a recording.

    Attributes:
        bands_hz: The centre of each band.
        gains: What each band's power is multiplied by, before it is coded.
        atoms: (atoms, bands), each of sum 1.
        pitches_hz: Each atom's fundamental; 0 if it has none.
        stiffness: The strings' inharmonicity coefficient B at middle C; 0 for none.
    """

    bands_hz: NDArray[np.float64]
    gains: NDArray[np.floating]
    atoms: NDArray[np.floating]
    pitches_hz: NDArray[np.floating]
    stiffness: float


@dataclass(frozen=True, eq=False)
class Denoising:
    """Flattened power spectra at even steps through a recording: (steps, bands).

    Attributes:
        observed: As measured. A loud partial's power is about 1.
        rebuilt: As the dictionary explains them.
    """

    observed: NDArray[np.floating]
    rebuilt: NDArray[np.floating]
