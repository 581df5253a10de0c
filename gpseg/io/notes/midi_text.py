"""The words in a MIDI file: its tracks' names, its lyrics and its chord symbols."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import pairwise

from gpseg.io.notes.midi_codes import LYRIC, TEXT, TRACK_NAME
from gpseg.io.notes.player.channel import Press
from gpseg.io.notes.player.performance import Performance
from gpseg.music.chords import NO_CHORD, Chord

_KARAOKE_TAG = b"@K"  # a karaoke file's lyrics are plain text events, and its tags begin with @
_KANA = range(0x3041, 0x3100)


def track_names(played: Performance) -> dict[int, str]:
    """The first name of each track that has one."""
    names: dict[int, str] = {}
    for _, track, data in played.events_of(TRACK_NAME):
        if name := " ".join(_decode(data, _encoding([data])).split()):
            names.setdefault(track, name)
    return names


def syllables(played: Performance) -> dict[Press, str]:
    """The words that are sung to each press that has any.

    A syllable goes to the nearest note of its own track or, if that has no notes, of the track
    whose notes keep closest to the words. A space or a line break joins the syllable before it.
    """
    lyrics: dict[int, list[tuple[float, bytes]]] = defaultdict(list)
    for time_s, track, data in played.events_of(LYRIC) or _karaoke(played):
        lyrics[track].append((time_s, data))
    if not lyrics or not played.presses:
        return {}
    lines = _top_lines(played.presses)
    sung: dict[Press, str] = defaultdict(str)
    for track, events in lyrics.items():
        line = lines.get(track) or min(lines.values(), key=lambda line: _distance_s(events, line))
        encoding, press = _encoding([data for _, data in events]), None
        for time_s, data in events:
            press = _nearest(line, time_s) if data.strip() or press is None else press
            sung[press] += _decode(data, encoding)
    return sung


def chords(played: Performance) -> tuple[Chord, ...]:
    """The chords of text events such as ``A:min7``. Each lasts until the next, or until ``N``."""
    changes: list[tuple[float, str]] = []
    for time_s, _, data in played.events_of(TEXT):
        with suppress(ValueError):
            if (label := data.decode()) == NO_CHORD or Chord.parse(0, 0, label):
                changes.append((time_s, label))
    spans = pairwise([*changes, (played.end_s, NO_CHORD)])
    return tuple(
        Chord.parse(start_s, end_s, label)
        for (start_s, label), (end_s, _) in spans
        if label != NO_CHORD and end_s > start_s
    )


def _karaoke(played: Performance) -> list[tuple[float, int, bytes]]:
    texts = played.events_of(TEXT)
    is_karaoke = any(data.startswith(_KARAOKE_TAG) for *_, data in texts)
    return [event for event in texts if is_karaoke and not event[2].startswith(b"@")]


def _top_lines(presses: Sequence[Press]) -> Mapping[int, list[Press]]:
    """For each track, the highest press at each of its onsets, in order of time."""
    lines: dict[int, dict[float, Press]] = defaultdict(dict)
    for press in sorted(presses, key=lambda press: (press.onset_s, press.semitone)):
        lines[press.track][press.onset_s] = press
    return {track: list(line.values()) for track, line in lines.items()}


def _nearest(line: Sequence[Press], time_s: float) -> Press:
    at = bisect_left(line, time_s, key=lambda press: press.onset_s)
    return min(line[max(at - 1, 0) : at + 1], key=lambda press: abs(press.onset_s - time_s))


def _distance_s(events: Sequence[tuple[float, bytes]], line: Sequence[Press]) -> tuple[float, int]:
    """How far the words lie from a line's notes in all and, to break a tie, how many those are."""
    return sum(abs(_nearest(line, time_s).onset_s - time_s) for time_s, _ in events), len(line)


def _encoding(texts: Sequence[bytes]) -> str:
    """The standard names none. It is UTF-8, or Shift JIS if that gives kana, or Windows-1252."""
    whole = b" ".join(texts)
    with suppress(UnicodeDecodeError):
        whole.decode()
        return "utf-8"
    with suppress(UnicodeDecodeError):
        if any(ord(character) in _KANA for character in whole.decode("cp932")):
            return "cp932"
    return "cp1252"


def _decode(data: bytes, encoding: str) -> str:
    return data.decode(encoding, "replace").replace("\0", " ")
