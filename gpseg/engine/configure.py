"""A method's checked settings, from the user's config. No key is dropped in silence."""

import os
import pkgutil
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

from gpseg.base.errors import ConfigError, GpsegWarning
from gpseg.base.fields import Key, Value
from gpseg.base.settings import Entry, Settings
from gpseg.base.text import shorten, suggestion
from gpseg.engine.catalogue import METHODS, Method
from gpseg.io.config import make_entry, parse_override, read_config

Config = str | os.PathLike[str] | Mapping[str, Value] | None  # a file, a preset, or the keys
Overrides = Mapping[str, Value] | Iterable[str] | None  # the keys, or "KEY=VALUE" texts


def configure(method: Method, config: Config = None, overrides: Overrides = None) -> Any:
    """The method's settings: its defaults, then the config's keys, then the overrides.

    A key that no method has is an error. One that only other methods have gets a warning, unless
    it came from a preset, since presets serve several methods.
    """
    return settings_from(method, read_entries(config, overrides))


def settings_from(method: Method, entries: Iterable[Entry]) -> Any:
    """`configure`, for a config that has been read."""
    cls = settings_class(method)
    declared = cls.declared()
    values, unused = {}, []
    for entry in entries:
        if entry.key in declared:
            values[entry.key] = parse_entry(entry, declared[entry.key])
        elif not entry.from_preset:
            check_entry(entry)
            unused.append(entry.key)
    if unused:
        warnings.warn(f"{method} does not use {', '.join(unused)}", GpsegWarning, stacklevel=4)
    return cls(**values)


def given_keys(method: Method, config: Config, overrides: Overrides) -> dict[str, Value]:
    """Those of the method's keys that the user set, checked, without the defaults of the rest."""
    entries = read_entries(config, overrides)
    values = asdict(settings_from(method, entries))
    return {entry.key: values[entry.key] for entry in entries if entry.key in values}


def best_reader(entries: Iterable[Entry]) -> Method:
    """The first of the methods that read the most of these keys."""
    given = {entry.key for entry in entries}
    return max(METHODS, key=lambda method: len(given & settings_class(method).declared().keys()))


def settings_class(method: Method) -> type[Settings]:
    """The dataclass that declares a method's keys, imported now."""
    return pkgutil.resolve_name(method.settings)


def read_entries(config: Config, overrides: Overrides = None) -> list[Entry]:
    """The entries of the config and then the overrides. A key given twice keeps its last."""
    if isinstance(config, str | os.PathLike):
        entries = read_config(config)
    else:
        entries = _from_mapping(config or {}, "config")
    if isinstance(overrides, Mapping):
        entries += _from_mapping(overrides, "overrides")
    elif isinstance(overrides, str):
        entries.append(parse_override(overrides))
    else:
        entries += map(parse_override, overrides or ())
    return list({entry.key: entry for entry in entries}.values())


def parse_entry(entry: Entry, key: Key) -> Value:
    """An entry's value, or a ConfigError that names its file and line."""
    if not entry.text:
        raise ConfigError(f"{entry.origin}: {entry.key} has no value")
    try:
        return key.parse(entry.text)
    except ValueError as error:
        raise ConfigError(f"{entry.origin}: {entry.key}: {error}") from None


def check_entry(entry: Entry) -> None:
    """Raise ConfigError unless some method has the entry's key and takes its value."""
    declared = [settings_class(method).declared() for method in METHODS]
    errors = []
    for key in (keys[entry.key] for keys in declared if entry.key in keys):
        try:
            parse_entry(entry, key)
            return
        except ConfigError as error:
            errors.append(error)
    if errors:
        raise errors[0]
    known = {name for keys in declared for name in keys}
    hint = suggestion(entry.key, known) or "; `gpseg config show` lists the keys"
    if entry.key == "method":
        hint = "; choose it with --method"
    raise ConfigError(f"{entry.origin}: unknown key {shorten(entry.key)!r}{hint}")


def _from_mapping(values: Mapping[str, Value], origin: str) -> list[Entry]:
    return [make_entry(str(key), str(value), origin) for key, value in values.items()]
