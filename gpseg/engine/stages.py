"""Stages: pure functions whose values are cached, and worked out only when asked for.

A stage is handed its inputs and its config keys and nothing else, and its cache key is made of
exactly those and of gpseg's code, so it cannot read a key without depending on it.
"""

import hashlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from typing import Any, Generic, TypeVar

from gpseg.base import progress
from gpseg.dsp.sound import Signal
from gpseg.engine.cache import Cache
from gpseg.engine.code import code_hash
from gpseg.engine.packing import pack
from gpseg.io.audio.recording import Recording
from gpseg.music.notes import Note, shift_notes
from gpseg.music.transcription import Source

T = TypeVar("T")


class Product(Generic[T]):
    """A value that is made when it is first asked for, and a key that stands for its content."""

    def __init__(self, key: str, make: Callable[[], T]) -> None:
        self.key = key
        self._make = make

    @cached_property
    def value(self) -> T:
        return self._make()


class Run:
    """The stages of one recording's analysis."""

    def __init__(self, recording: Recording, use_cache: bool) -> None:
        self.recording = recording
        self._cache = Cache.default() if use_cache else None
        self._worked_out: dict[str, bool] = {}  # for each stage named so far, whether it was run
        self._loaded: set[str] = set()  # the stages that were read from the cache
        self._products: dict[str, Product[Any]] = {}

    def __enter__(self) -> "Run":
        return self

    def __exit__(self, *_: object) -> None:
        self._products.clear()  # they refer to this run, and would wait for the cycle collector
        if self._cache:
            self._cache.tend()

    @property
    def computed(self) -> list[str]:
        """The names of the stages that were worked out."""
        return [name for name, worked_out in self._worked_out.items() if worked_out]

    @property
    def reused(self) -> list[str]:
        """The names of the stages that were read from the cache, or that it made needless."""
        spared = [name for name, worked_out in self._worked_out.items() if not worked_out]
        return spared if self._loaded.intersection(spared) else []

    def signal(self, rate: int) -> Product[Signal]:
        """The recording in mono at ``rate``. It is decoded only if some stage has to run."""
        return Product(f"{self.recording.identity}@{rate}", lambda: self.recording.mono(rate))

    def derived(self, name: str, function: Callable[..., T], *inputs: Product[Any]) -> Product[T]:
        """As `stage`, for a value such as a signal, which is made once a run and never stored."""
        key = _key(name, [product.key for product in inputs])

        def work_out() -> T:
            values = [product.value for product in inputs]
            with progress.step(name):
                return function(*values)

        return self._products.setdefault(key, Product(key, work_out))

    def source(self) -> Source:
        """The recording's description. Its length and faults are cached, to save decoding it."""
        recording = self.recording
        key = _key("source", recording.identity)
        length, faults = self._cached("source", key, lambda: (recording.length, recording.faults))
        for fault in faults:
            recording.complain(fault)
        return recording.source(length)

    def in_file_time(self, notes: Iterable[Note]) -> list[Note]:
        """Notes timed from the excerpt's start, as timed from the start of the whole file."""
        return shift_notes(notes, self.recording.start_s)

    def stage(
        self,
        name: str,
        function: Callable[..., T],
        *inputs: Product[Any],
        **keys: Any,
    ) -> Product[T]:
        """``function(*values of inputs, **keys)``. It is called only if the cache lacks it."""
        self._worked_out.setdefault(name, False)
        input_keys = [product.key for product in inputs]
        key = _key(
            function.__module__, function.__qualname__, name, input_keys, dict(sorted(keys.items()))
        )

        def work_out() -> T:
            values = [product.value for product in inputs]
            self._worked_out[name] = True
            with progress.step(name):
                return function(*values, **keys)

        product = Product(key, lambda: self._cached(name, key, work_out))
        return self._products.setdefault(key, product)

    def _cached(self, name: str, key: str, make: Callable[[], T]) -> T:
        if self._cache is None:
            return make()
        with suppress(KeyError):
            value = self._cache.load(key)
            self._loaded.add(name)
            return value
        value = make()
        self._cache.store(key, value)
        return value


def _key(*recipe: object) -> str:
    tree, arrays = pack((code_hash(), *recipe))
    return hashlib.sha256(b"".join([tree, *arrays])).hexdigest()
