"""``gpseg cache``."""

import click

from gpseg.base.errors import OutputError
from gpseg.engine.cache import Cache


@click.group("cache", epilog="Example: gpseg cache info")
def command() -> None:
    """Inspect or clear the cache of analysis stages.

    GPSEG_CACHE_DIR moves it, and GPSEG_CACHE_MB sets its cap. It is safe to delete at any time.
    """


@command.command(epilog="Example: gpseg cache info")
def info() -> None:
    """Print the cache's folder and size."""
    cache = Cache.default()
    click.echo(f"folder: {cache.folder}\nholds: {_holding(cache)}")
    click.echo(f"cap: {cache.cap_bytes / 1e6:g} MB")


@command.command(epilog="Example: gpseg cache clear")
def clear() -> None:
    """Remove every entry."""
    cache = Cache.default()
    contents = _holding(cache)
    cache.trim(0)
    if cache.entries():
        raise OutputError(f"could not remove {_holding(cache)} from {cache.folder}")
    click.echo(f"removed {contents} from {cache.folder}")


def _holding(cache: Cache) -> str:
    sizes = [status.st_size for status in cache.entries().values()]
    return f"{len(sizes)} {'entry' if len(sizes) == 1 else 'entries'}, {sum(sizes) / 1e6:.1f} MB"
