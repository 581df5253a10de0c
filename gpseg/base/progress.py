"""Progress, reported by long loops to whoever listens. With no listener it costs nothing."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

Listener = Callable[[str, float], None]  # the step in hand, and the share of it that is done

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_announcer: ContextVar[Callable[[str], None] | None] = ContextVar("announcer", default=None)
_step: ContextVar[str] = ContextVar("step", default="")


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send the progress of the enclosed work to ``listener``."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def announcing_to(announcer: Callable[[str], None]) -> Iterator[None]:
    """Send the announcements of the enclosed work to ``announcer``."""
    token = _announcer.set(announcer)
    try:
        yield
    finally:
        _announcer.reset(token)


def announce(text: str) -> None:
    """Say at once what cannot wait for the summary, such as how long the work will take."""
    if announcer := _announcer.get():
        announcer(text)


@contextmanager
def step(name: str) -> Iterator[None]:
    """Report the enclosed work's progress under ``name``, from 0."""
    token = _step.set(name)
    try:
        report(0)
        yield
    finally:
        _step.reset(token)


def report(share: float) -> None:
    """Say that ``share`` (0 to 1) of the step in hand is done."""
    relay(_step.get(), share)


def relay(name: str, share: float) -> None:
    """Pass on the progress of a step, which may be another process's."""
    if listener := _listener.get():
        listener(name, share)


def track(items: Iterable[T], total: int) -> Iterator[T]:
    """Yield ``total`` items, reporting as each is dealt with."""
    for done, item in enumerate(items, 1):
        yield item
        report(min(done / max(total, 1), 1))
