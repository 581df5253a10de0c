"""The options that say how a transcription is written."""

from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import click

from gpseg.base.errors import ConfigError
from gpseg.batch.pairs import PairedFiles
from gpseg.cli.batch import check_names_are_given
from gpseg.cli.options import TIME, F, together
from gpseg.cli.terminal import console
from gpseg.commands.writing.formats import SCORE_FORMATS, STAND_FORMATS, needs_beats
from gpseg.commands.writing.options import DEFAULT_TEMPO_BPM, ExportOptions, Hints, chosen_parts
from gpseg.commands.writing.transposition import Transposition


def writing_options(tempo: str | None = None) -> Callable[[F], F]:
    """One decorator that adds the options. ``tempo`` is the default that the help gives."""
    own = f"the music's own if it states one, or {DEFAULT_TEMPO_BPM:g}"
    return together(
        click.option(
            "--tempo",
            metavar="BPM|auto",
            help=(
                "The MIDI file's tempo; auto follows the beat. It moves bar lines, never the sound."
                f"  [default: {tempo or own}]"
            ),
        ),
        click.option(
            "--quantize", is_flag=True, help="Follow the beat, and move MIDI notes onto it."
        ),
        click.option("--pitch-bends", is_flag=True, help="Bend MIDI notes to the measured pitch."),
        click.option(
            "--parts", type=int, metavar="N", help="Follow N lines: a staff and a track each."
        ),
        click.option(
            "--only", metavar="PARTS", help="Write these parts alone, such as lead,bass,drums."
        ),
        click.option("--title", metavar="TEXT", help="Its title.  [default: the file's name]"),
        click.option(
            "--transpose",
            metavar="N|Bb|Eb|F",
            help="Move it up N semitones, or write it for an instrument such as Bb or alto-sax.",
        ),
        click.option("--bpm", type=float, metavar="BPM", help="The music's tempo, if you know it."),
        click.option("--meter", metavar="N/N", help="Its time signature, such as 6/8."),
        click.option("--key", metavar="KEY", help="Its key, such as 'Eb major' or F#m."),
        click.option(
            "--downbeat", type=TIME, multiple=True, help="When a bar begins; may be repeated."
        ),
        click.option(
            "--beats",
            metavar="FILE_OR_FOLDER",
            help="Beats that you tapped or corrected: a table of times, or one for each input.",
        ),
    )


def take_export_options(options: dict[str, Any], formats: Collection[str]) -> ExportOptions:
    """Remove the values of `writing_options` from a command's options."""
    take = options.pop
    hints = Hints.of(take("bpm"), take("meter"), take("key"), take("downbeat"))
    tempo = _tempo(take("tempo"))
    only = chosen_parts(take("only"))
    chosen = ExportOptions(tempo, take("pitch_bends"), take("quantize"), take("parts"), hints, only)
    chosen = replace(chosen, title=take("title"), transposition=Transposition.of(take("transpose")))
    if (beats := take("beats")) is not None:
        check_names_are_given(beats)
        chosen = replace(chosen, beat_files=PairedFiles(Path(beats), "beats"))
    if chosen.transposition.written and not set(formats) & set(STAND_FORMATS):
        console.warn("--transpose for an instrument acts on the score and the chart; add pdf to -f")
    if "mid" not in formats:
        if tempo != DEFAULT_TEMPO_BPM or chosen.pitch_bends:
            console.warn("--tempo and --pitch-bends act on the MIDI file alone; add mid to -f")
        if chosen.quantize:
            console.warn("--quantize acts on the MIDI file alone; add mid to -f")
        if chosen.parts and not set(formats) & set(SCORE_FORMATS):
            console.warn("--parts acts on the MIDI file and the score; add mid or musicxml to -f")
    elif beats and not needs_beats(formats, chosen):
        console.warn("--beats reaches the MIDI file with --tempo auto")
    elif hints != Hints() and not needs_beats(formats, chosen):
        console.warn("--bpm, --meter, --key and --downbeat reach the MIDI file with --tempo auto")
    return chosen


def _tempo(text: str | None) -> float | Literal["auto"]:
    if text is None:
        return DEFAULT_TEMPO_BPM
    try:
        return "auto" if (word := text.strip().lower()) == "auto" else float(word)
    except ValueError:
        raise ConfigError(f"tempo is {word!r}; give beats a minute, or auto") from None
