"""The names of parts, and of the files that hold one part or a mix of several."""

import unicodedata
from collections.abc import Iterable, Sequence

from gpseg.base.errors import ConfigError
from gpseg.base.text import shorten, suggestion

REST = "rest"
UNNAMED = "notes"  # the part of notes for which a table names none

_MOST_BYTES = 48  # of a part's name, since file systems allow 255 for the whole
_KEPT_SIGNS = "-_#"


def safe_name(label: str) -> str:
    """Letters and digits of any script, with one hyphen for each run of anything else.

    A long name loses its middle, since the names of tracks often differ only at their ends.
    """
    kept = (
        sign if unicodedata.category(sign)[0] in "LMN" or sign in _KEPT_SIGNS else " "
        for sign in unicodedata.normalize("NFC", label).replace("♭", "b").replace("♯", "#")
    )
    name = "-".join("".join(kept).replace("-", " ").split())
    if len(data := name.encode()) > _MOST_BYTES:
        half = _MOST_BYTES // 2 - 1
        ends = (end.decode(errors="ignore").strip("-") for end in (data[:half], data[-half:]))
        name = "-".join(ends)
    return name or UNNAMED


def part_names(labels: Sequence[str]) -> tuple[str, ...]:
    """A safe name for each label. No two are the same in any case of letters, and none is `REST`.

    A label that is already a safe name keeps it if it can. Others that clash get a number.
    """
    taken, names = {REST}, {}
    for index in sorted(range(len(labels)), key=lambda n: safe_name(labels[n]) != labels[n]):
        name = stem = safe_name(labels[index])
        number = 1
        while name.casefold() in taken:
            number += 1
            name = f"{stem}-{number}"
        taken.add(name.casefold())
        names[index] = name
    return tuple(names[index] for index in range(len(labels)))


def find_parts(asked: Iterable[str | int], names: Sequence[str]) -> list[int]:
    """The places among ``names`` of the parts asked for, as a table or a file's name has them."""
    places = {name.casefold(): place for place, name in enumerate(names)}
    found = set()
    for word in map(str, asked):
        place = places.get(word.casefold(), places.get(safe_name(word).casefold()))
        if place is None:
            choices = f"choose from {', '.join(names)}{suggestion(word, names)}"
            raise ConfigError(f"there is no part {shorten(word)!r}: {choices}")
        found.add(place)
    return sorted(found)


def mixes(names: Sequence[str], mute: Sequence[str], solo: Sequence[str]) -> dict[str, list[int]]:
    """For each file to write, its name and the places of the parts that it is the sum of."""
    if not mute and not solo:
        return {name: [place] for place, name in enumerate(names)}
    chosen = find_parts(mute or solo, names)
    title = "+".join(names[place] for place in chosen)
    if len(title.encode()) > 2 * _MOST_BYTES:
        title = f"{names[chosen[0]]}+{len(chosen) - 1}-more"
    if solo:
        return {title: chosen}
    return {f"without-{title}": [place for place in range(len(names)) if place not in chosen]}
