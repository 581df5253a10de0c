"""Overlapping notes dealt into voices, for formats that hold one note at a time."""

import heapq
from collections.abc import Iterable


def deal_voices(spans: Iterable[tuple[float, float]]) -> list[int]:
    """For each (start, end), in order of start, the lowest voice from 0 that is free for it."""
    sounding: list[tuple[float, int]] = []
    free: list[int] = []
    voices = []
    for start, end in spans:
        while sounding and sounding[0][0] <= start:
            heapq.heappush(free, heapq.heappop(sounding)[1])
        voices.append(heapq.heappop(free) if free else len(sounding))
        heapq.heappush(sounding, (end, voices[-1]))
    return voices
