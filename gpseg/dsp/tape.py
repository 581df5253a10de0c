"""A stream of blocks, read as if it were one array, in the memory of the stretch in hand."""

from collections import deque
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray


class Tape:
    """Blocks of shape (samples, channels). No read may start before the one before it."""

    def __init__(self, blocks: Iterable[NDArray[np.floating]], channels: int) -> None:
        self.channels = channels
        self._blocks = iter(blocks)
        self._held: deque[tuple[int, NDArray[np.floating]]] = deque()
        self._end = self._dropped = 0

    def read(self, start: int, stop: int) -> NDArray[np.float64]:
        """A new array of ``stop - start`` samples, zero where they lie outside the stream."""
        if max(start, 0) < self._dropped:
            raise ValueError(f"sample {start} has gone: the tape is at {self._dropped}")
        while True:
            while self._held and self._held[0][0] + len(self._held[0][1]) <= start:
                self._dropped += len(self._held.popleft()[1])
            if self._end >= stop or (block := next(self._blocks, None)) is None:
                break
            self._held.append((self._end, block))
            self._end += len(block)
        chunk = np.zeros((stop - start, self.channels))
        for first, block in self._held:
            inside, part = overlap(start, len(chunk), first, len(block))
            chunk[inside] = block[part]
        return chunk


def overlap(start: int, length: int, other_start: int, other_length: int) -> tuple[slice, slice]:
    """The samples that two stretches share, as a slice of each. They may be empty."""
    first = max(start, other_start)
    stop = max(min(start + length, other_start + other_length), first)
    return slice(first - start, stop - start), slice(first - other_start, stop - other_start)
