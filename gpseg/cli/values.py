"""From the values of the shared options to checked arguments.

Each ``take_`` function removes what it reads from a command's options, and the rest go on to
`run_task`.
"""

from collections.abc import Collection, Mapping
from typing import Any

from gpseg.base.errors import ConfigError
from gpseg.base.text import suggestion
from gpseg.batch.formats import Format
from gpseg.cli.batch import STDOUT
from gpseg.engine.catalogue import Method
from gpseg.engine.configure import configure
from gpseg.io.audio.recording import check_excerpt


def take_settings(options: dict[str, Any], method: Method) -> Any:
    """The method's settings, from `config_options`."""
    return configure(method, options.pop("config"), options.pop("overrides"))


def take_excerpt(options: dict[str, Any]) -> tuple[float | None, float | None]:
    """The start and end in seconds, from `excerpt_options`."""
    start_s, end_s = options.pop("start"), options.pop("end")
    check_excerpt(start_s, end_s)
    return start_s, end_s


def take_formats(
    options: dict[str, Any], default: str, table: Mapping[str, Format[Any]]
) -> tuple[str, ...]:
    """`choose_formats`, from `format_option` and ``-o``."""
    return choose_formats(options.pop("formats"), default, table, options["out"] == STDOUT)


def choose_formats(
    asked: str | None, default: str, table: Mapping[str, Format[Any]], to_stdout: bool
) -> tuple[str, ...]:
    """The formats to write, checked.

    ``json`` may always be asked for. Unless the table has it, it means the record, which is
    written anyway and so is not returned.
    """
    is_text = {name: form.is_text for name, form in table.items()} | {"json": True}
    if asked is None:
        names = [name for name in default.split(",") if is_text[name] or not to_stdout] or ["json"]
    else:
        words = asked.lower().replace(",", " ").split() or [asked]
        names = list(dict.fromkeys(word.lstrip(".") for word in words))
    for name in names:
        _check_format(name, is_text)
    if to_stdout and (len(names) > 1 or not is_text[names[0]]):
        texts = ", ".join(name for name in is_text if is_text[name])
        raise ConfigError(f"-o - takes one text format: choose -f from {texts}")
    return tuple(name for name in names if name in table)


def _check_format(name: str, known: Collection[str]) -> None:
    if name not in known:
        hint = suggestion(name, known)
        raise ConfigError(f"unknown format {name!r}: choose from {', '.join(known)}{hint}")
