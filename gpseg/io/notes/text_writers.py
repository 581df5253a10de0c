"""Notes as lines of text: gpseg's CSV, and the files of other programs."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from gpseg.io.notes.voices import deal_voices
from gpseg.io.text import write_lines
from gpseg.music.drums import Hit
from gpseg.music.notes import COLUMNS, TRANSIENT_COLUMNS, Note

_DIGITS = 4  # of a time in seconds


def write_csv(path: Path, notes: Sequence[Note], with_parts: bool = False) -> None:
    """One row a note. There are columns of transients and of parts if any note has one."""
    has_transients = any(note.transient_s is not None for note in notes)

    def row(note: Note) -> list[str]:
        cells = [*map(_time, _span(note)), str(note.pitch_midi), note.name]
        cells += f"{note.frequency_hz:.2f}", str(note.velocity), f"{note.confidence:.3f}"
        if note.transient_s is not None:
            cells += _time(note.onset_s), _time(note.onset_s + note.transient_s)
        elif has_transients:
            cells += "", ""
        return cells

    header = COLUMNS + TRANSIENT_COLUMNS if has_transients else COLUMNS
    lines = map(",".join, (header, *map(row, notes)))
    if with_parts or any(note.part for note in notes):
        cells = {name: _csv_cell(name) for name in {note.part for note in notes}}
        lines = map("{},{}".format, lines, ("part", *(cells[note.part] for note in notes)))
    write_lines(path, lines)


def write_drums(path: Path, hits: Sequence[Hit]) -> None:
    """One row a drum stroke."""
    rows = (f"{_time(hit.time_s)},{hit.drum},{hit.velocity},{hit.confidence:.3f}" for hit in hits)
    write_lines(path, ["time_s,drum,velocity,confidence", *rows])


def write_audacity(path: Path, notes: Sequence[Note]) -> None:
    """An Audacity label track: start, end and the note's name."""
    write_lines(path, ("\t".join((*map(_time, _span(note)), note.name)) for note in notes))


def write_mir_eval(path: Path, notes: Sequence[Note]) -> None:
    """MIREX's note format, as mir_eval reads it: onset, offset and Hz."""
    rows = ((*map(_time, _span(note)), f"{note.frequency_hz:.3f}") for note in notes)
    write_lines(path, map("\t".join, rows))


def write_sonic_visualiser(path: Path, notes: Sequence[Note]) -> None:
    """A note layer as Sonic Visualiser exports one: time, Hz, duration, level and label."""

    def line(note: Note) -> str:
        onset_s, offset_s = _span(note)
        duration, level = _time(offset_s - onset_s), note.velocity / 127
        return f"{_time(onset_s)},{note.frequency_hz:.3f},{duration},{level:.3f},{note.name}"

    write_lines(path, map(line, notes))


def write_textgrid(path: Path, notes: Sequence[Note], end_s: float) -> None:
    """A Praat TextGrid from 0 to ``end_s``. Intervals cannot overlap, so a chord takes tiers."""
    notes = sorted(notes, key=lambda note: (_span(note)[0], -note.pitch_midi))
    spans = [_span(note) for note in notes]
    voices = deal_voices(spans)
    end_s = max([end_s, *(offset_s for _, offset_s in spans)])
    tiers: list[list[tuple[float, float, str]]] = [[] for _ in range(max(voices, default=0) + 1)]
    for note, span, voice in zip(notes, spans, voices, strict=True):
        tiers[voice].append((*span, note.name))
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', ""]
    lines += ["xmin = 0", f"xmax = {end_s}", "tiers? <exists>", f"size = {len(tiers)}", "item []:"]
    for number, tier in enumerate(tiers, 1):
        name = "notes" if number == 1 else f"notes{number}"
        intervals = list(_with_rests(tier, end_s))
        fields = ['class = "IntervalTier"', f'name = "{name}"', "xmin = 0", f"xmax = {end_s}"]
        fields.append(f"intervals: size = {len(intervals)}")
        for count, (start, end, text) in enumerate(intervals, 1):
            fields += [f"intervals [{count}]:", f"    xmin = {start}", f"    xmax = {end}"]
            fields.append(f'    text = "{text}"')
        lines += [f"    item [{number}]:", *(f"        {field}" for field in fields)]
    write_lines(path, lines)


def _with_rests(
    intervals: Iterable[tuple[float, float, str]], end_s: float
) -> Iterator[tuple[float, float, str]]:
    """The intervals, with empty ones between, since Praat wants a tier covered."""
    now_s = 0.0
    for interval in intervals:
        if interval[0] > now_s:
            yield now_s, interval[0], ""
        yield interval
        now_s = interval[1]
    if end_s > now_s:
        yield now_s, end_s, ""


def _span(note: Note) -> tuple[float, float]:
    """Onset and offset as written: rounded, but never to the same time."""
    onset_s = round(note.onset_s, _DIGITS)
    return onset_s, round(max(note.offset_s, onset_s + 10**-_DIGITS), _DIGITS)


def _csv_cell(text: str) -> str:
    """A user's text as one cell, which a spreadsheet will not run."""
    from gpseg.io.tables.cells import as_text

    text = as_text(" ".join(text.split()))
    needs_quotes = "," in text or '"' in text
    return '"' + text.replace('"', '""') + '"' if needs_quotes else text


def _time(seconds: float) -> str:
    return f"{seconds:.{_DIGITS}f}"
