"""What a decoder gives: a sound as a stream of blocks."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

BLOCK_SAMPLES = 1 << 17

Block = NDArray[np.floating]  # (samples, channels), full scale 1
Complain = Callable[[str], None]  # takes a fault of the file that does not stop the reading

CUT_SHORT = "the file is cut short; what it holds was read"
DAMAGED = "parts of the sound are missing or damaged"


@dataclass(frozen=True)
class Stream:
    """An opened sound.

    Attributes:
        samples: The length that the header gives, or 0. The true one is known after decoding.
        subtype: soundfile's name for the sample format, such as ``PCM_24``.
        blocks: Decodes from a given sample to the end, as float32 or float64.
        is_estimate: Whether ``samples`` is only a guess from the bit rate.
    """

    rate: int
    channels: int
    samples: int
    subtype: str
    blocks: Callable[[int, str], Iterator[Block]]
    is_estimate: bool = False
