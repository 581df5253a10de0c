"""Config files and presets: flat YAML, read into entries that remember their file and line.

The YAML is parsed to events and never constructed, so tags and aliases can do no harm, and every
value stays text until its key says how to read it.
"""

import json
import os
import re
import unicodedata
from collections.abc import Iterator, Mapping
from decimal import Decimal
from pathlib import Path

from gpseg.base.errors import ConfigError, InputError
from gpseg.base.fields import Key, Value
from gpseg.base.settings import Entry
from gpseg.base.text import shorten, suggestion
from gpseg.io.text import read_text

MOST_CONFIG_BYTES = 100_000

_PACKAGE = Path(__file__).parent.parent
_SPELLINGS = {"α": "alpha", "γ": "gamma", "θ": "theta", "σ2": "sigma2"}
_FORM = "write one 'key: value' a line"


def presets() -> dict[str, Path]:
    """The bundled presets by name: in the wheel, or in ``configs/`` of a source checkout."""
    installed = _PACKAGE / "presets"
    folder = installed if installed.is_dir() else _PACKAGE.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def preset_title(path: Path) -> str:
    """What a preset is for: its first line, which is a comment."""
    return read_text(path, MOST_CONFIG_BYTES).partition("\n")[0].lstrip("# ")


def read_config(name: str | os.PathLike[str]) -> list[Entry]:
    """The entries of a YAML file or, if there is no such file, of the preset of that name."""
    path, bundled = Path(name), presets()
    stem = re.sub(r"\.ya?ml$", "", os.fspath(name).lower())
    exists = os.path.lexists(path)
    from_preset = stem in bundled and (not exists or path.is_dir())
    if not from_preset and not exists:
        hint = suggestion(stem, bundled) or f" (the presets are {', '.join(bundled)})"
        raise ConfigError(f"{path}: no such config file or preset{hint}")
    try:
        text = read_text(bundled[stem] if from_preset else path, MOST_CONFIG_BYTES)
    except InputError as error:
        raise ConfigError(str(error)) from None
    return parse_config(text, str(path), from_preset)


def parse_config(text: str, name: str, from_preset: bool = False) -> list[Entry]:
    """The entries of a config's text. A key given twice is an error."""
    entries: dict[str, Entry] = {}
    for key, value, line in _pairs(_mend(text), name):
        entry = make_entry(key, value, f"{name}, line {line}", from_preset)
        if entry.key in entries:
            first = entries[entry.key].origin.rpartition(", ")[2]
            raise ConfigError(f"{entry.origin}: {shorten(key)!r} was already set on {first}")
        entries[entry.key] = entry
    return list(entries.values())


def parse_override(text: str) -> Entry:
    """The entry of a ``--set KEY=VALUE``."""
    key, equals, value = text.partition("=")
    if not equals:
        raise ConfigError(f"--set {shorten(text)}: write KEY=VALUE, such as c2=120")
    return make_entry(key, value, "--set")


def make_entry(key: str, value: str, origin: str, from_preset: bool = False) -> Entry:
    """An entry under its key's usual spelling: ``C0`` is ``c0``, and ``α`` is ``alpha``."""
    key = re.sub(r"[- ]", "_", unicodedata.normalize("NFKC", key).strip().lower())
    return Entry(_SPELLINGS.get(key, key), value.strip(), origin, from_preset)


def format_config(title: str, values: Mapping[str, Value], keys: Mapping[str, Key]) -> str:
    """YAML that reads back as ``values``, under a comment, with each key's meaning beside it."""
    pairs = {name: f"{name}: {_format_value(value)}" for name, value in values.items()}
    width = max(map(len, pairs.values()), default=0)
    lines = [f"# {line}".rstrip() for line in title.splitlines()]
    lines += [f"{pair:{width}}  # {keys[name].meaning}" for name, pair in pairs.items()]
    return "\n".join(lines) + "\n"


def _format_value(value: Value) -> str:
    if isinstance(value, float):
        return f"{Decimal(str(value)).normalize():f}"  # exact, and a number to any YAML reader
    if isinstance(value, str) and re.fullmatch(r"[\w-]+", value):
        return value
    return "auto" if value is None else json.dumps(value, ensure_ascii=False)


def _mend(text: str) -> str:
    """Mend common slips: odd spaces, indentation, ``c2:90``, ``c2 = 90``, curly quotes.

    Indentation can simply go, since it has no meaning in a flat file.
    """
    text = re.sub(r"[^\S\n]", " ", text).replace("\u200b", "")
    text = re.sub(r"(?m)^ +", "", text)
    text = re.sub(r"(?m)^(\w[\w-]*) *(?::(?=\S)|[=：])", r"\1: ", text)
    return re.sub(r"(?m)^([^:\n]*: +)[“„‘]([^\n“”‘’']*)[”“’]", r"\1'\2'", text)


def _pairs(text: str, name: str) -> Iterator[tuple[str, str, int]]:
    """Each key and value of a flat mapping, with its line."""
    import yaml  # slow to import, and not needed without a config

    key: tuple[str, int] | None = None
    in_mapping = False
    try:
        for event in yaml.parse(text, Loader=yaml.SafeLoader):
            if not isinstance(event, yaml.NodeEvent):
                if isinstance(event, yaml.MappingEndEvent):
                    in_mapping = False
                continue
            line = event.start_mark.line + 1 if event.start_mark else 1
            if isinstance(event, yaml.MappingStartEvent) and not in_mapping:
                in_mapping = True
            elif not isinstance(event, yaml.ScalarEvent):
                raise ConfigError(f"{name}, line {line}: no lists, nesting or aliases; {_FORM}")
            elif event.tag is not None:
                raise ConfigError(f"{name}, line {line}: no YAML tags; {_FORM}")
            elif not in_mapping:
                if event.value:
                    raise ConfigError(f"{name}, line {line}: {_FORM}")
            elif key is None:
                key = event.value, line
            else:
                yield key[0], event.value, key[1]
                key = None
    except yaml.MarkedYAMLError as error:
        mark = error.context_mark or error.problem_mark
        line = mark.line + 1 if mark else 1
        raise ConfigError(f"{name}, line {line}: {error.problem}; {_FORM}") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise ConfigError(f"{name}, line {line}: a control character; is this text?") from None
    except (ValueError, OverflowError):  # PyYAML's, for such as "\UFFFFFFFF"
        raise ConfigError(f"{name}: holds an impossible escape or directive; {_FORM}") from None
