"""Gaps, the passages in which they are filled together, and the patches that fill them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpseg.dsp.arrays import Floats, Mask
from gpseg.dsp.tape import overlap


@dataclass(frozen=True, order=True)
class Gap:
    """The missing samples ``start`` up to ``stop`` of one channel."""

    start: int
    stop: int
    channel: int


@dataclass(frozen=True)
class Patch:
    """New samples for a gap."""

    gap: Gap
    samples: Floats


@dataclass(frozen=True)
class Passage:
    """The samples ``start`` up to ``stop``: some gaps to fill, and their context.

    Attributes:
        gaps: Those that this passage fills.
        missing: Every gap that reaches into the passage, its own among them.
    """

    start: int
    stop: int
    gaps: tuple[Gap, ...]
    missing: tuple[Gap, ...]

    @property
    def channels(self) -> list[int]:
        """The channels that have a gap to fill."""
        return sorted({gap.channel for gap in self.gaps})

    def patches(self, filled: Mapping[int, Floats]) -> list[Patch]:
        """Cut a patch for each gap from ``filled``, which maps a channel to its whole passage."""
        return [
            Patch(gap, filled[gap.channel][gap.start - self.start : gap.stop - self.start].copy())
            for gap in self.gaps
        ]

    def observed(self, channel: int) -> Mask:
        """Which of a channel's samples lie in no gap."""
        mask = np.ones(self.stop - self.start, bool)
        for gap in self.missing:
            if gap.channel == channel:
                mask[overlap(self.start, len(mask), gap.start, gap.stop - gap.start)[0]] = False
        return mask


def merged(gaps: Iterable[Gap]) -> list[Gap]:
    """The gaps in order, with those of a channel that touch or overlap made one."""
    result: list[Gap] = []
    for gap in sorted(gaps, key=lambda gap: (gap.channel, gap.start)):
        if result and result[-1].channel == gap.channel and gap.start <= result[-1].stop:
            last = result.pop()
            gap = Gap(last.start, max(last.stop, gap.stop), gap.channel)
        result.append(gap)
    return sorted(result)


def passages(gaps: Sequence[Gap], context: int, length: int) -> list[Passage]:
    """Group the ordered gaps of a sound of ``length`` samples into passages.

    Gaps that start within ``context`` samples of a passage's first are filled with it, and the
    passage reaches that far beyond its gaps on both sides.
    """
    groups: list[list[Gap]] = []
    for gap in gaps:
        if not groups or gap.start - groups[-1][0].start > context:
            groups.append([])
        groups[-1].append(gap)
    starts, stops = np.array([(gap.start, gap.stop) for gap in gaps]).reshape(-1, 2).T
    result = []
    for group in groups:
        start = max(group[0].start - context, 0)
        stop = min(max(gap.stop for gap in group) + context, length)
        missing = tuple(gaps[i] for i in np.flatnonzero((starts < stop) & (stops > start)).tolist())
        result.append(Passage(start, stop, tuple(group), missing))
    return result


def patched(
    blocks: Iterable[NDArray[np.floating]], patches: Sequence[Patch]
) -> Iterator[NDArray[np.floating]]:
    """The blocks, with the patches written into them. No other sample is touched."""
    starts, stops = np.array([(p.gap.start, p.gap.stop) for p in patches]).reshape(-1, 2).T
    position = 0
    for block in blocks:
        for index in np.flatnonzero((starts < position + len(block)) & (stops > position)).tolist():
            patch = patches[index]
            inside, part = overlap(position, len(block), patch.gap.start, len(patch.samples))
            block[inside, patch.gap.channel] = patch.samples[part]
        position += len(block)
        yield block
