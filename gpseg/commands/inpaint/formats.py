"""The files that ``inpaint`` can write."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from gpseg.batch.formats import Format
from gpseg.io.audio.recording import Recording
from gpseg.io.audio.wav import write_wav
from gpseg.io.plots.gaps import Panel, plot_gaps
from gpseg.restore.fill import Uncertainty
from gpseg.restore.gaps import Patch, patched

# The WAV sample format that holds each format's values exactly. All others are decoded to floats.
_EXACT = {name: name for name in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "DOUBLE")} | {
    "PCM_S8": "PCM_U8",
    "ULAW": "PCM_16",
    "ALAW": "PCM_16",
}


@dataclass(frozen=True, eq=False)
class Repair:
    """A recording, the patches for its gaps, and the uncertainty of those to be plotted."""

    recording: Recording
    patches: Sequence[Patch]
    uncertainties: Sequence[Uncertainty]


def _sound(path: Path, repair: Repair) -> None:
    recording = repair.recording
    blocks = patched(recording.blocks("float64"), repair.patches)
    subtype = _EXACT.get(recording.subtype, "FLOAT")
    write_wav(path, blocks, recording.rate, recording.channels, subtype, length=recording.length)


def _picture(path: Path, repair: Repair) -> None:
    recording = repair.recording
    panels = [_panel(recording, uncertainty) for uncertainty in repair.uncertainties]
    plot_gaps(path, panels, recording.rate, Path(recording.name).name)


def _panel(recording: Recording, uncertainty: Uncertainty) -> Panel:
    start_s = recording.start_s + uncertainty.start / recording.rate
    gap = slice(uncertainty.gap.start - uncertainty.start, uncertainty.gap.stop - uncertainty.start)
    return Panel(
        start_s,
        uncertainty.gap.channel,
        uncertainty.samples,
        uncertainty.observed,
        gap,
        uncertainty.deviation,
    )


FORMATS = {"wav": Format(".inpainted.wav", _sound), "png": Format(".inpainted.png", _picture)}
