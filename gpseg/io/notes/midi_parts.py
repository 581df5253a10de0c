"""The parts of a MIDI file: one for each program that a track plays, and one for each drum kit."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from gpseg.io.notes.midi_text import track_names
from gpseg.io.notes.player.channel import Press, Stroke
from gpseg.io.notes.player.performance import Performance
from gpseg.music.parts import DRUMS, Part, Pedal


def parts_of(played: Performance, kind: int) -> tuple[list[Part], list[Part]]:
    """The part of each press, and of each stroke. ``kind`` is the file's type.

    A part has its track's name, or else that track's number among those with notes. Where one
    track holds a whole band, as in a file of type 0, the channels are the parts.
    """
    names = track_names(played)
    labels = _pitched_labels(played.presses, names, kind)
    pitched_tracks = {press.track for press in played.presses}
    drum_names = {track: name for track, name in names.items() if track not in pitched_tracks}
    parts: dict[tuple[str, int, int], Part] = {}
    taken: Counter[str] = Counter()

    def part(label: str, source: Press | Stroke) -> Part:
        is_drums, program = isinstance(source, Stroke), source.instrument[1] + 1
        identity = label, source.track if is_drums else -1, program
        if identity not in parts:
            name = label
            while taken[name] or (name != label and name in reserved):
                taken[label] += 1
                name = f"{label} {taken[label]}"
            taken[name] += 1
            parts[identity] = Part(name, program, is_drums=is_drums)
        return parts[identity]

    reserved = {*labels, *drum_names.values()}
    pitched = list(map(part, labels, played.presses))
    return pitched, [part(drum_names.get(each.track, DRUMS), each) for each in played.strokes]


def pedal_of(played: Performance, names: Iterable[str]) -> tuple[Pedal, ...]:
    """Where the pedal of any of each part's channels is down. ``names`` are the presses' parts."""
    pedals: dict[str, dict[int, list[float]]] = defaultdict(dict)
    for press, name in zip(played.presses, names, strict=True):
        pedals[name][id(press.pedal)] = press.pedal
    found: list[Pedal] = []
    for name, moves in pedals.items():
        spans: list[list[float]] = []
        for start_s, end_s in sorted(s for each in moves.values() for s in _spans(each, played)):
            if spans and start_s < spans[-1][1]:
                spans[-1][1] = max(spans[-1][1], end_s)
            else:
                spans.append([start_s, end_s])
        found += (Pedal(start_s, end_s, name) for start_s, end_s in spans)
    return tuple(sorted(found, key=lambda pedal: pedal.start_s))


def _spans(moves_s: Sequence[float], played: Performance) -> list[tuple[float, float]]:
    ends_s = [min(end_s, played.end_s) for end_s in (*moves_s[1::2], played.end_s)]
    return [(a, b) for a, b in zip(moves_s[::2], ends_s, strict=False) if b > a]


def _pitched_labels(presses: Sequence[Press], names: Mapping[int, str], kind: int) -> list[str]:
    """The name of each press's track or channel."""
    tracks = sorted({press.track for press in presses})
    instruments = {press.instrument for press in presses}
    channels = {channel for channel, _ in instruments}
    programs = {program for _, program in instruments}
    if len(tracks) == 1 and len(channels) > 1 and (kind == 0 or len(programs) > 1):
        return [str(press.instrument[0] + 1) for press in presses]
    labels = {track: names.get(track) or str(number) for number, track in enumerate(tracks, 1)}
    counts = Counter(labels.values())
    for number, track in enumerate(tracks, 1):
        if counts[labels[track]] > 1:
            labels[track] += f" {number}"
    return [labels[press.track] for press in presses]
