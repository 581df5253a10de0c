"""The notes over a spectrogram, as a picture. A long recording takes several lines.

Each part has a colour. Any drums lie in lanes under the notes, and any bars and chords run above.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from gpseg.base.text import shorten
from gpseg.dsp.pitch import hz_to_midi
from gpseg.dsp.sound import Signal
from gpseg.io.plots.backdrop import draw_backdrop, label_pitches, pitch_spectrogram
from gpseg.io.plots.margins import draw_bars, draw_chords, draw_hits
from gpseg.io.plots.picture import ACCENT, picture
from gpseg.io.text import legible
from gpseg.music.notes import CONTOUR_HOP_S, Note
from gpseg.music.parts import BASS, LEAD, OTHER
from gpseg.music.transcription import Transcription

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LINE_S = 32  # the most on one line, until there are _MOST_LINES
_MOST_LINES = 12
_COLOURS = (ACCENT, "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7b3294", "#8c6d31")
_BAND_COLOURS = dict(zip((LEAD, BASS, OTHER), _COLOURS, strict=False))


def write_piano_roll(
    path: Path, transcription: Transcription, signal: Signal | None, title: str
) -> None:
    """Draw each note at its measured pitch. ``signal`` is the transcribed excerpt, if any."""
    start_s, end_s = transcription.source.start_s, transcription.source.end_s
    end_s = max(end_s, start_s + CONTOUR_HOP_S)
    lines = min(math.ceil((end_s - start_s) / _LINE_S), _MOST_LINES)
    line_s = (end_s - start_s) / lines
    as_clock = end_s > 120 and line_s > 10
    width = 16 if line_s <= _LINE_S else 24
    height = 6.5 if lines == 1 else 3.8 if lines <= 4 else 2.6
    colours, bars = _colours(transcription), transcription.bars
    lowest, highest = _pitch_range(transcription.notes, has_sound=signal is not None)
    columns = width * 100
    times_s = np.linspace(0, end_s - start_s, lines * columns + 1)
    shades = None if signal is None else pitch_spectrogram(signal, times_s, lowest, highest)
    with picture(path, title, (width, height * lines)) as figure:
        for line, axes in enumerate(figure.subplots(lines, squeeze=False)[:, 0]):
            left_s, right_s = start_s + line * line_s, start_s + (line + 1) * line_s
            extent = left_s, right_s, lowest - 0.5, highest + 0.5
            if shades is None:
                axes.grid(color="0.9")
                axes.set_axisbelow(True)
            else:
                draw_backdrop(axes, shades[:, line * columns : (line + 1) * columns], extent)
            shown = [n for n in transcription.notes if n.offset_s > left_s and n.onset_s < right_s]
            in_detail = line_s <= 2 * _LINE_S
            _draw_notes(axes, shown, colours, in_detail)
            label_pitches(axes, lowest, highest)
            _label_times(axes, left_s, right_s, as_clock)
            if transcription.hits:
                draw_hits(axes, transcription.hits, lowest, highest)
            if in_detail:
                draw_bars(axes, bars)
                draw_chords(axes, transcription.chords)
        if len(colours) > 1:
            _add_legend(figure, colours)
        axes.set_xlabel("time (min:s)" if as_clock else "time (s)")


def _pitch_range(notes: Sequence[Note], has_sound: bool) -> tuple[int, int]:
    """The semitones to show: the notes' and, over a sound, the second partial of the highest."""
    pitches = [note.pitch_midi for note in notes] or [40, 76]
    return max(min(pitches) - 5, 0), min(max(pitches) + (14 if has_sound else 5), 127)


def _colours(transcription: Transcription) -> dict[str, str]:
    """The colour of each part that has notes. A band's parts always get the same ones."""
    names = dict.fromkeys(note.part for note in transcription)
    if names.keys() <= _BAND_COLOURS.keys() and len(names) > 1:
        return {name: colour for name, colour in _BAND_COLOURS.items() if name in names}
    return dict(zip(names, cycle(_COLOURS)))


def _add_legend(figure: "Figure", colours: Mapping[str, str]) -> None:
    from matplotlib.patches import Patch

    named = list(colours.items())[: len(_COLOURS)]
    legend = figure.legend(
        [Patch(color=colour) for _, colour in named],
        [shorten(legible(name), 16) for name, _ in named],
        loc="outside lower center",
        ncols=len(named),
        frameon=False,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)


def _draw_notes(
    axes: "Axes", notes: Sequence[Note], colours: Mapping[str, str], in_detail: bool
) -> None:
    """In detail, a note is an outline that its partial shows through; from afar, a solid bar."""
    from matplotlib.collections import LineCollection, PolyCollection
    from matplotlib.colors import to_rgba_array

    boxes, contours = [], []
    for note in notes:
        pitch = hz_to_midi(note.frequency_hz)
        sides = note.onset_s, note.onset_s, note.offset_s, note.offset_s
        boxes.append(np.column_stack([sides, pitch + np.array([-0.5, 0.5, 0.5, -0.5])]))
        if in_detail and note.contour_cents:
            times_s = note.onset_s + CONTOUR_HOP_S * np.arange(len(note.contour_cents))
            contours.append(np.column_stack([times_s, pitch + np.array(note.contour_cents) / 100]))
    opacity, width = (0.25, 1.0) if in_detail else (0.9, 0.4)
    edges = to_rgba_array([colours[note.part] for note in notes])
    faces = edges * (1, 1, 1, opacity)
    axes.add_collection(PolyCollection(boxes, facecolors=faces, edgecolors=edges, lw=width))
    axes.add_collection(LineCollection(contours, colors="#ffd21f", linewidths=1.0))


def _label_times(axes: "Axes", left_s: float, right_s: float, as_clock: bool) -> None:
    axes.set_xlim(left_s, right_s)
    if as_clock:
        step = next((s for s in (2, 5, 10, 30, 60, 120) if (right_s - left_s) / s <= 20), 300)
        ticks = range(math.ceil(left_s / step) * step, math.floor(right_s) + 1, step)
        axes.set_xticks(ticks, [f"{tick // 60}:{tick % 60:02}" for tick in ticks])
