"""The page's script, joined from the ES modules of script/ into one that needs no other file.

Each module becomes a function that returns its exports, and is run after those that it imports.
Only the forms that the modules use are understood: ``import { a, b } from "./path.js";`` and
``export`` before a ``const``, a ``function`` or a ``class``. Imports must not form a cycle.
"""

import posixpath
import re
from graphlib import TopologicalSorter
from importlib.resources.abc import Traversable

_IMPORT = re.compile(r'^import (\{[\w\s,$]*\}) from "(\.[\w./]+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:const|(?:async )?function|class) ([\w$]+))", re.MULTILINE)


def link(folder: Traversable, entry: str) -> str:
    """One script that runs the module ``entry`` of a folder, and all that it imports."""
    functions: dict[str, str] = {}
    imports: dict[str, list[str]] = {}
    waiting = [entry]
    while waiting:
        if (name := waiting.pop()) not in functions:
            source = folder.joinpath(*name.split("/")).read_text("utf-8")
            functions[name], imports[name] = _as_function(name, source)
            waiting += imports[name]
    order = TopologicalSorter(imports).static_order()
    lines = (f'modules["{name}"] = ({functions[name]})();' for name in order)
    return "\n".join(('"use strict";', "const modules = {};", *lines))


def _as_function(name: str, source: str) -> tuple[str, list[str]]:
    """A module as a function that returns its exports, and the modules that it imports."""

    def resolved(found: re.Match[str]) -> str:
        return posixpath.normpath(posixpath.join(posixpath.dirname(name), found[2]))

    body = _IMPORT.sub(lambda found: f'const {found[1]} = modules["{resolved(found)}"];', source)
    exports = ", ".join(found[2] for found in _EXPORT.finditer(body))
    body = _EXPORT.sub(r"\1", body)
    if other := re.search(r"^(import|export)\b.*", body, re.MULTILINE):
        raise ValueError(f"{name}: cannot link {other[0]!r}; name each import and export")
    imported = [resolved(found) for found in _IMPORT.finditer(source)]
    return f"() => {{\n{body}return {{ {exports} }};\n}}", imported
