"""The one table of folds, by player and piece, under which every model is fitted and scored.

``folds.toml`` deals each player and each piece to a fold. Any material has the `Folds` of all the
players and pieces in it: a recording has one, a mix has those of its ingredients together, and
made-up music has none. A score for fold k comes from weights fitted on material without k.
"""

import re
import tomllib
import zlib
from functools import cache
from pathlib import Path
from typing import Any

Folds = frozenset[int]

FOLDS = range(3)
NO_FOLDS: Folds = frozenset()


def folds_of(set_name: str, clip: str | Path) -> Folds:
    """The folds of the players and pieces of a clip, given by its name or by any of its files."""
    return frozenset(fold_of_source(*source) for source in sources(set_name, clip).items())


def fold_of(set_name: str, clip: str | Path) -> int | None:
    """The fold in which a clip is scored, or None if it has none or straddles two."""
    return scored_in(folds_of(set_name, clip))


def scored_in(folds: Folds) -> int | None:
    """The fold whose weights know none of some material's players and pieces, if there is one."""
    return min(folds) if len(folds) == 1 else None


def may_fit(folds: Folds, held_out: int | None) -> bool:
    """Whether material may be fitted on while a fold is held out. None holds out nothing."""
    return held_out not in folds


def sources(set_name: str, clip: str | Path) -> dict[str, str]:
    """The players and pieces that a clip's name tells of, such as ``{"guitarist": "00"}``."""
    name = Path(clip).name.partition(".")[0]
    patterns = table()["sets"][set_name]["sources"]
    found = {kind: m[0] for kind, pattern in patterns.items() if (m := re.search(pattern, name))}
    return found or dict.fromkeys(patterns, name)  # a clip of your own may be named in any way


def fold_of_source(kind: str, name: str) -> int:
    """The fold of a player or a piece. One that the table does not list is dealt by a checksum."""
    dealt = table()["folds"].get(kind, ())
    listed = (fold for fold, names in enumerate(dealt) if name in names)
    return next(listed, zlib.crc32(name.encode()) % len(FOLDS))


@cache
def table() -> dict[str, Any]:
    """The contents of ``folds.toml``."""
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
