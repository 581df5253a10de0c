"""The options that say how a transcription is written."""

from collections.abc import Collection
from typing import Any, Literal

import click

from gpseg.base.errors import ConfigError
from gpseg.cli.options import TIME, format_option, together
from gpseg.cli.terminal import console
from gpseg.commands.writing.formats import FORMATS, SCORE_FORMATS, needs_beats
from gpseg.commands.writing.options import DEFAULT_TEMPO_BPM, ExportOptions, Hints

DEFAULT_FORMATS = "mid,csv,wav"

writing_options = together(
    click.option(
        "--tempo",
        metavar="BPM|auto",
        help=(
            "The MIDI file's tempo; auto follows the beat. It moves bar lines, never the sound."
            f"  [default: the music's own if it states one, or {DEFAULT_TEMPO_BPM:g}]"
        ),
    ),
    click.option("--quantize", is_flag=True, help="Follow the beat, and move MIDI notes onto it."),
    click.option("--pitch-bends", is_flag=True, help="Bend MIDI notes to the measured pitch."),
    click.option(
        "--parts", type=int, metavar="N", help="Follow N lines: a staff and a track each."
    ),
    click.option("--bpm", type=float, metavar="BPM", help="The music's tempo, if you know it."),
    click.option("--meter", metavar="N/N", help="Its time signature, such as 6/8."),
    click.option("--key", metavar="KEY", help="Its key, such as 'Eb major' or F#m."),
    click.option("--downbeat", type=TIME, help="When any one bar begins."),
)
export_options = together(
    format_option(DEFAULT_FORMATS, f"{', '.join(FORMATS)}, json, and any of the method's own"),
    writing_options,
)


def take_export_options(options: dict[str, Any], formats: Collection[str]) -> ExportOptions:
    """Remove the values of `writing_options` from a command's options."""
    take = options.pop
    hints = Hints(take("bpm"), take("meter"), take("key"), take("downbeat"))
    tempo = _tempo(take("tempo"))
    chosen = ExportOptions(tempo, take("pitch_bends"), take("quantize"), take("parts"), hints)
    if "mid" not in formats:
        if tempo != DEFAULT_TEMPO_BPM or chosen.pitch_bends:
            console.warn("--tempo and --pitch-bends act on the MIDI file alone; add mid to -f")
        if chosen.quantize:
            console.warn("--quantize acts on the MIDI file alone; add mid to -f")
        if chosen.parts and not set(formats) & set(SCORE_FORMATS):
            console.warn("--parts acts on the MIDI file and the score; add mid or musicxml to -f")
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
