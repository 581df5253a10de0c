"""The folder of labelled clips that a fitter reads, and a cache of what it makes of them."""

import hashlib
import math
import pickle
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import TypeVar

from training.folds import FOLDS

T = TypeVar("T")

CACHE = Path(__file__).parents[1] / ".training_cache"


@dataclass(frozen=True)
class Corpus:
    """A folder with a folder for each set of `training.folds`.

    Attributes:
        cache: Where costly material is kept between runs. It is safe to delete.
        fraction: How much of the material to use. Less than 1 makes a quick trial of a fitter.
    """

    folder: Path
    cache: Path = CACHE
    fraction: float = 1.0

    def paths(self, set_name: str, pattern: str = "*.flac") -> list[Path]:
        """A set's files in order of name, or an evenly spread `fraction`, of at least three."""
        paths = sorted((self.folder / set_name).glob(pattern))
        if not paths:
            raise SystemExit(f"no {pattern} in {self.folder / set_name}: see docs/weights.md")
        count = min(max(self.some(len(paths)), len(FOLDS)), len(paths))
        return [paths[number * len(paths) // count] for number in range(count)]

    def some(self, count: int) -> int:
        """The `fraction` of a count, rounded up."""
        return math.ceil(self.fraction * count)

    def kept(self, name: str, make: Callable[[], T], code: Sequence[str] = ()) -> T:
        """What ``make`` returns, read from the cache if it has been made before.

        Args:
            name: A relative path that says what it is, such as ``lead/mixes``.
            code: The modules and packages on which it depends. A change in one makes it afresh.
        """
        key = repr((self.folder.resolve(), self.fraction, [_source_hash(each) for each in code]))
        path = self.cache / f"{name}.{hashlib.sha256(key.encode()).hexdigest()[:12]}.pickle"
        if path.exists():
            return pickle.loads(path.read_bytes())
        value = make()
        path.parent.mkdir(parents=True, exist_ok=True)
        with NamedTemporaryFile(dir=path.parent, delete=False) as draft:
            pickle.dump(value, draft)
        Path(draft.name).replace(path)
        return value


@cache
def _source_hash(module: str) -> str:
    spec = find_spec(module)
    if spec is None or spec.origin is None:
        raise ValueError(f"there is no module {module!r}")
    path = Path(spec.origin)
    paths = sorted(path.parent.rglob("*.py")) if path.stem == "__init__" else [path]
    return hashlib.sha256(b"".join(each.read_bytes() for each in paths)).hexdigest()
