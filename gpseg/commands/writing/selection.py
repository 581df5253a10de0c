"""Some of a transcription's parts. Its chords and bars stay, whichever those are."""

from collections.abc import Collection
from dataclasses import replace

from gpseg.base.errors import warn
from gpseg.base.text import shorten
from gpseg.commands.writing.options import plain_name
from gpseg.music.parts import BASS, DRUMS, LEAD, OTHER
from gpseg.music.transcription import Transcription

WITHOUT_OTHER = "the score leaves out the part called other, unless --only names it"


def only_parts(music: Transcription, only: Collection[str], where: str) -> Transcription:
    """The parts with those `plain_name`s, or all if there are none. ``drums`` is every kit.

    A name that the music lacks gets a warning, which begins with ``where``.
    """
    if not only:
        return music
    kits = {hit.part for hit in music.hits}
    named = [*(part.name for part in music.parts), *(note.part for note in music), *sorted(kits)]
    names = list(dict.fromkeys(filter(None, named)))
    if missing := set(only) - {*map(plain_name, names), *([DRUMS] if kits else [])}:
        others = f"its parts are {shorten(', '.join(names), 100)}" if names else "it names no parts"
        warn(f"{where}: it has no {' and no '.join(sorted(missing))}; {others}")
    kept = {name for name in names if plain_name(name) in only or (name in kits and DRUMS in only)}
    is_lone = len(names) == 1 and bool(kept)  # the notes of a file's only part do not name it
    return music if is_lone else _with_parts(music, kept)


def for_the_stand(music: Transcription, only: Collection[str]) -> Transcription:
    """A band without its ``other`` part, which no one player could read, unless it is asked for."""
    names = {note.part for note in music}
    is_band = OTHER in names and len(names) > 1 and names <= {LEAD, BASS, OTHER}
    if not is_band or OTHER in only:
        return music
    return _with_parts(music, {LEAD, BASS, *(hit.part for hit in music.hits)})


def _with_parts(music: Transcription, names: Collection[str]) -> Transcription:
    return replace(
        music,
        notes=tuple(note for note in music if note.part in names),
        parts=tuple(part for part in music.parts if part.name in names),
        hits=tuple(hit for hit in music.hits if hit.part in names),
        pedal=tuple(pedal for pedal in music.pedal if pedal.part in names),
    )
