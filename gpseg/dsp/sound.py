"""A mono recording, as the analyses see it."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float32]


class Signal(Protocol):
    """One channel at one rate. It may live on disk, so read it in chunks, from any thread."""

    @property
    def rate(self) -> int:
        """Samples a second."""

    def __len__(self) -> int: ...

    def read(self, start: int, stop: int) -> Samples:
        """A new array of ``stop - start`` samples, zero where they lie outside the signal."""


@dataclass(frozen=True, eq=False)
class ArraySignal:
    """A signal in memory."""

    samples: NDArray[np.floating]
    rate: int

    def __len__(self) -> int:
        return len(self.samples)

    def read(self, start: int, stop: int) -> Samples:
        chunk = np.zeros(stop - start, np.float32)
        first, last = max(start, 0), min(stop, len(self))
        if first < last:
            chunk[first - start : last - start] = self.samples[first:last]
        return chunk
