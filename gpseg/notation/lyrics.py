"""A file's syllables as a score's lyrics, with hyphens within words and lines under melismas.

Files mark where a word ends in one of three ways: a space or a line break beside the syllable, no
hyphen after it, or not at all, as in Japanese. A karaoke file begins a line with / or \\.
"""

from collections.abc import Sequence
from itertools import pairwise

from gpseg.music.score import Lyric

_BREAKS = " \t\r\n\u3000/\\"
_MARKS = f"{_BREAKS}-_~"  # a syllable of nothing but these carries on the one before
_LEAST_SPACED = 0.2  # where fewer syllables than this have a space, spaces do not part the words


def lyrics_of(syllables: Sequence[str], is_joined: Sequence[bool]) -> list[Lyric | None]:
    """The lyric under each of a line's notes.

    Args:
        syllables: What is sung to each note, as its file spells it. Empty for nothing new.
        is_joined: Whether each note follows the one before with no rest.
    """
    sung = [at for at, text in enumerate(syllables) if text.strip(_MARKS)]
    texts = [syllables[at] for at in sung]
    is_spaced = sum(text != text.strip(" ") for text in texts) > _LEAST_SPACED * len(texts)
    joins = [False, *(_is_one_word(*pair, is_spaced) for pair in pairwise(texts)), False]
    lyrics: list[Lyric | None] = [None] * len(syllables)
    for number, (at, stop) in enumerate(pairwise([*sung, len(syllables)])):
        carries_on, goes_on = joins[number : number + 2]
        is_melisma = at + 1 < stop and is_joined[at + 1]
        text = " ".join(syllables[at].strip(_MARKS).split())
        lyrics[at] = Lyric(text, not carries_on, not goes_on, is_melisma and not goes_on)
    return lyrics


def _is_one_word(earlier: str, later: str, is_spaced: bool) -> bool:
    if earlier.rstrip(_BREAKS).endswith("-") or later.lstrip(_BREAKS).startswith("-"):
        return True
    return is_spaced and earlier[-1] not in _BREAKS and later[0] not in _BREAKS
