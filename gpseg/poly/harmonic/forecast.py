"""Telling the user how long inference will take, and that a first run compiles before it."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager

import numpy as np
from numba.core import event

from gpseg.base import progress
from gpseg.dsp.loudness import Loudness
from gpseg.poly.harmonic.model import Chord
from gpseg.poly.harmonic.search import Search

_PROBES = 6  # frames that are timed


def announce_duration(
    search: Callable[[int, Chord], Search], loudness: Loudness, inference: str
) -> None:
    """Time a few frames from all over the recording, and say how long the whole will take."""
    seconds = []
    with announce_compiling():
        for number in loudness.sample(min(_PROBES, len(loudness.sounding) // _PROBES + 1)):
            start = search(number - 1, ()).best  # untimed, so it also absorbs any compiling
            started = time.perf_counter()
            search(number, start)
            seconds.append(time.perf_counter() - started)
    if seconds:
        total_s = float(np.mean(seconds)) * len(loudness.sounding)
        text = f"harmonic inference will take about {spoken_duration(total_s)}"
        if total_s > 60:
            faster = "" if inference == "laplace" else ", or --set inference=laplace"
            text += f"; for less, choose a passage with --start and --end{faster}"
        progress.announce(text)


def spoken_duration(seconds: float) -> str:
    """A rough length of time, in the unit that suits it."""
    if seconds < 90:
        return f"{max(round(seconds), 1)} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def announce_compiling() -> AbstractContextManager[None]:
    """Say so once, if the enclosed work compiles a kernel that is not yet on disk."""
    return event.install_listener("numba:compile", _Announcer())


class _Announcer(event.Listener):  # type: ignore[misc]
    _has_spoken = False

    def on_start(self, _: object) -> None:
        if not self._has_spoken:
            self._has_spoken = True
            progress.announce("compiling for some seconds first; later runs will not")

    def on_end(self, _: object) -> None:
        pass
