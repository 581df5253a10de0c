"""A chord chart in plain text: four bars to a line, under the title, key, metre and tempo.

A bar shows one name if it has one chord, and two if its halves differ. Otherwise it shows every
beat, with a dot where the chord stays. A chord that comes half a beat early is written on the beat.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import groupby, zip_longest
from operator import attrgetter
from pathlib import Path

from gpseg.io.chords.table import stretches
from gpseg.io.text import legible, write_lines
from gpseg.music.bars import PlayedBar
from gpseg.music.chords import NO_CHORD_NAME, Chord
from gpseg.music.transcription import Transcription

_BARS_A_LINE = 4
_WIDEST = 100  # characters: a chart that would be wider has half as many bars to a line
_NARROWEST_BAR = 6
_WITHIN_BEAT = 0.3  # a beat has the chord that sounds this far through it

_Line = list[tuple[PlayedBar, str]]  # bars, each with its text


def write_chart(path: Path, transcription: Transcription, title: str) -> None:
    """A piece with no clear beat has its chords listed by time, since its bars would mislead."""
    beats = transcription.beats
    is_barred = bool(beats and beats.bpm and (beats.is_clear or beats.is_stated))
    facts = [f"Key of {transcription.key}"] if transcription.key else []
    facts.append(str(beats) if is_barred else "no clear beat")
    if not transcription.chords:
        body = ["No chords were found."]
    else:
        body = list(_in_bars(transcription) if is_barred else _by_time(transcription))
    heading = "".join(each if each.isprintable() else " " for each in legible(title))
    write_lines(path, [heading, ", ".join(facts), "", *body])


def _in_bars(transcription: Transcription) -> Iterator[str]:
    """Each line has the number and the time of its first bar. A change of key has its own line."""
    bars = _bars_with_text(transcription)
    lines = _lines(bars, _BARS_A_LINE)
    if sum(_widths(lines)) > _WIDEST:
        lines = _lines(bars, _BARS_A_LINE // 2)
    widths, key = _widths(lines), transcription.key
    for line in lines:
        first = line[0][0]
        if first.key and str(first.key) != key:
            key = str(first.key)
            yield from ("", f"Key of {key}")
        cells = (text.ljust(width) for (_, text), width in zip(line, widths, strict=False))
        yield f"{_clock(first.start_s):>5} {first.number:>4} | {' | '.join(cells)} |"


def _bars_with_text(transcription: Transcription) -> _Line:
    """The bars from the first that has a chord to the last, with any change of metre marked."""
    chords, bars = transcription.chords, transcription.bars
    texts = [_text(bar, chords) for bar in bars]
    played = [index for index, text in enumerate(texts) if text != NO_CHORD_NAME] or [0]
    metre, kept = transcription.beats and transcription.beats.metre, []
    for index in range(played[0], played[-1] + 1):
        mark = "" if bars[index].metre == metre else f"({bars[index].metre}) "
        kept.append((bars[index], mark + texts[index]))
        metre = bars[index].metre
    return kept


def _text(bar: PlayedBar, chords: Sequence[Chord]) -> str:
    ends_s = (*bar.beats_s[1:], bar.end_s)
    names = [
        _name_at(start_s + _WITHIN_BEAT * (end_s - start_s), chords)
        for start_s, end_s in zip(bar.beats_s, ends_s, strict=True)
    ]
    runs = [(name, len(list(beats))) for name, beats in groupby(names)]
    if len(runs) == 1 or [2 * count for _, count in runs] == [len(names)] * 2:
        return "  ".join(name for name, _ in runs)
    return " ".join(name + " ." * (count - 1) for name, count in runs)


def _name_at(time_s: float, chords: Sequence[Chord]) -> str:
    begun = bisect_right(chords, time_s, key=attrgetter("start_s"))
    return chords[begun - 1].name if begun and time_s < chords[begun - 1].end_s else NO_CHORD_NAME


def _lines(bars: _Line, length: int) -> list[_Line]:
    """An upbeat has a line to itself, and a new key begins one, so that phrases begin lines."""
    sections = [list(run) for _, run in groupby(bars, lambda bar: (bar[0].key, bar[0].number > 0))]
    return [run[at : at + length] for run in sections for at in range(0, len(run), length)]


def _widths(lines: Sequence[_Line]) -> list[int]:
    """Of each column of bars."""
    lengths = ([len(text) for _, text in line] for line in lines)
    return [max(_NARROWEST_BAR, *column) for column in zip_longest(*lengths, fillvalue=0)]


def _by_time(transcription: Transcription) -> Iterator[str]:
    for start_s, _, _, name in stretches(transcription):
        tenths = round(10 * start_s)
        yield f"{_clock(tenths // 10):>5}.{tenths % 10}  {name}"


def _clock(time_s: float) -> str:
    minutes, seconds = divmod(int(max(time_s, 0)), 60)
    return f"{minutes}:{seconds:02}"
