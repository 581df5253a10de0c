"""What a JSON result holds besides its notes: parts, hits, kit, chords, pedal, bars and key."""

from collections.abc import Callable
from dataclasses import asdict, replace
from itertools import pairwise
from operator import attrgetter, itemgetter
from typing import TypeVar

from gpseg.base.fields import LEAST_STRINGS, MOST_STRINGS
from gpseg.io.notes.limits import LATEST_S
from gpseg.io.notes.result_fields import Fields, each, field, number, text, whole, whole_or_none
from gpseg.io.records import number_within
from gpseg.music.bars import Beats, Markings
from gpseg.music.chords import Chord
from gpseg.music.drums import KINDS, Drum, Hit
from gpseg.music.kit import BAND_EDGES_HZ, DrumSound
from gpseg.music.metre import MOST_STATED_BEATS, Metre
from gpseg.music.parts import DRUMS, Part, Pedal
from gpseg.music.tonality import Tonality
from gpseg.music.transcription import Transcription

T = TypeVar("T")

_LEAST_BEAT_S = 0.01
_SLOWEST_BPM, _FASTEST_BPM = 60e6 / 0xFFFFFF, 60e6  # that a MIDI file can state
_HIGHEST_CAPO = 24
_CORRECTABLE = ("notes", "drums", "chords", "bars", "key")


def music_fields(music: Transcription) -> Fields:
    """The fields for all that the transcription has."""
    beats, markings = music.beats, music.markings
    lists = {
        "meters": [{"time_s": time_s, "meter": str(metre)} for time_s, metre in markings.metres],
        "keys": [{"time_s": time_s, "key": str(key)} for time_s, key in markings.keys],
        "tempos": [{"time_s": time_s, "bpm": bpm} for time_s, bpm in markings.tempos],
        "parts": list(map(asdict, music.parts)),
        "chords": list(map(_chord_fields, music.chords)),
        "pedal": list(map(asdict, music.pedal)),
        "hits": [{name: getattr(hit, name) for name in Hit.__slots__} for hit in music.hits],
        "kit": list(map(asdict, music.kit)),
        "corrected": list(music.corrected),
    }
    return {
        **({"key": music.key} if beats or music.key else {}),
        **({"title": music.title} if music.title else {}),
        **({"transposed": music.transposed} if music.transposed else {}),
        **({"beats": _beats_fields(beats)} if beats else {}),
        **{name: items for name, items in lists.items() if items},
    }


def with_music(transcription: Transcription, record: Fields) -> Transcription:
    """The transcription, with what `music_fields` stored. Raises ValueError with the cause."""

    def changes(name: str, noun: str, read: Callable[[Fields], T]) -> tuple[tuple[float, T], ...]:
        found = each(record, name, noun, lambda item: (_time(item, "time_s"), read(item)))
        return tuple(sorted(found, key=itemgetter(0)))

    by_start = attrgetter("start_s")
    return replace(
        transcription,
        key=None if record.get("key") is None else str(_key(record)),
        beats=None if record.get("beats") is None else _beats(field(record, "beats", dict)),
        parts=tuple(each(record, "parts", "part", _part)),
        hits=tuple(sorted(each(record, "hits", "hit", _hit), key=attrgetter("time_s"))),
        kit=tuple(each(record, "kit", "drum", _drum_sound)),
        chords=tuple(sorted(each(record, "chords", "chord", _chord), key=by_start)),
        pedal=tuple(sorted(each(record, "pedal", "pedal", _pedal), key=by_start)),
        corrected=_corrected(record),
        title=text(record, "title"),
        transposed=whole_or_none(record, "transposed", -127, 127) or 0,
        markings=Markings(
            changes("meters", "meter", lambda item: Metre.parse_any(field(item, "meter", str))),
            changes("keys", "key", _key),
            changes("tempos", "tempo", lambda x: number(x, "bpm", _SLOWEST_BPM, _FASTEST_BPM)),
        ),
    )


def _beats_fields(beats: Beats) -> Fields:
    return {
        "bpm": beats.bpm and round(beats.bpm, 1),
        "meter": str(beats.metre),
        "swing": beats.swing,
        "is_clear": beats.is_clear,
        "is_stated": beats.is_stated,
        "times_s": beats.times_s,
        "positions": beats.positions,
    }


def _chord_fields(chord: Chord) -> Fields:
    return {"start_s": chord.start_s, "end_s": chord.end_s, "chord": chord.label}


def _beats(record: Fields) -> Beats:
    times_s = [
        number_within(t, "a beat's time", 0, 2 * LATEST_S) for t in field(record, "times_s", list)
    ]
    positions = [
        int(number_within(n, "a beat's position", 1, MOST_STATED_BEATS))
        for n in field(record, "positions", list)
    ]
    metre = Metre.parse_any(field(record, "meter", str))
    if len(positions) != len(times_s) or any(b - a < _LEAST_BEAT_S for a, b in pairwise(times_s)):
        raise ValueError("beats must have rising times, and a position for each")
    swing, is_clear = number(record, "swing", 0.5, 0.8), field(record, "is_clear", bool)
    is_stated = _flag(record, "is_stated")
    return Beats(tuple(times_s), tuple(positions), metre, swing, is_clear, is_stated)


def _corrected(record: Fields) -> tuple[str, ...]:
    named = [] if record.get("corrected") is None else field(record, "corrected", list)
    return tuple(name for name in _CORRECTABLE if name in named)


def _key(record: Fields) -> Tonality:
    return Tonality.parse(field(record, "key", str))


def _part(record: Fields) -> Part:
    strings = None
    if record.get("strings") is not None:
        pitches = field(record, "strings", list)
        strings = tuple(int(number_within(pitch, "a string", 0, 127)) for pitch in pitches)
        if not LEAST_STRINGS <= len(strings) <= MOST_STRINGS:
            raise ValueError(f"strings must be from {LEAST_STRINGS} to {MOST_STRINGS} MIDI numbers")
    return Part(
        text(record, "name"),
        whole_or_none(record, "program", 1, 128),
        strings,
        whole_or_none(record, "capo", 0, _HIGHEST_CAPO) or 0,
        _flag(record, "is_drums"),
    )


def _drum(record: Fields) -> Drum:
    if record.get("drum") not in KINDS:
        raise ValueError(f"drum must be one of {', '.join(KINDS)}")
    return record["drum"]


def _drum_sound(record: Fields) -> DrumSound:
    def bands(name: str, least: int, most: int) -> tuple[int, ...]:
        values = field(record, name, list)
        if len(values) != len(BAND_EDGES_HZ) - 1:
            raise ValueError(f"{name} must hold {len(BAND_EDGES_HZ) - 1} numbers")
        return tuple(int(number_within(value, name, least, most)) for value in values)

    return DrumSound(_drum(record), bands("levels_db", -300, 300), bands("decays_ms", 1, 10_000))


def _hit(record: Fields) -> Hit:
    return Hit(
        _time(record, "time_s"),
        _drum(record),
        whole(record, "velocity", 1, 127),
        number(record, "confidence", 0, 1),
        whole_or_none(record, "key", 0, 127),
        text(record, "part", DRUMS),
    )


def _chord(record: Fields) -> Chord:
    return Chord.parse(*_span(record), field(record, "chord", str))


def _pedal(record: Fields) -> Pedal:
    return Pedal(*_span(record), text(record, "part"))


def _span(record: Fields) -> tuple[float, float]:
    start_s = _time(record, "start_s")
    return start_s, number(record, "end_s", start_s, LATEST_S)


def _time(record: Fields, name: str) -> float:
    return number(record, name, 0, LATEST_S)


def _flag(record: Fields, name: str) -> bool:
    return name in record and field(record, name, bool)
