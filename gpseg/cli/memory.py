"""How the command's process manages its memory. A program that imports gpseg keeps its own ways."""

import atexit
import ctypes
import gc
import sys
from contextlib import suppress

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # from glibc's malloc.h
_MALLOC = {_M_ARENA_MAX: 1, _M_MMAP_THRESHOLD: 32 << 20, _M_TRIM_THRESHOLD: 64 << 20}
_OBJECTS_A_COLLECTION = 100_000  # Python's own 700 suits programs that make many cycles


def economise() -> None:
    """Spend less time on collecting garbage, and less memory on threads. Call it before any starts.

    glibc gives each thread a heap of its own, so what one stage's threads had freed would be of no
    use to the next stage. Here they share one, which keeps a piece's arrays for the next piece.
    """
    gc.set_threshold(_OBJECTS_A_COLLECTION)
    atexit.register(gc.freeze)  # or the last collections would search every module
    atexit.register(gc.collect)  # before that: soxr complains of what an error's traceback holds
    if sys.platform == "linux":
        with suppress(AttributeError, OSError):  # another C library may lack it
            for parameter, value in _MALLOC.items():
                ctypes.CDLL(None).mallopt(parameter, value)
