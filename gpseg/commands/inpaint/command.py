"""Gap filling: settle where the gaps are, have them filled, and report what was done."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpseg.base.errors import ConfigError, InputError, warn
from gpseg.base.text import counted
from gpseg.batch.formats import suffixes_of, writers_of
from gpseg.batch.task import Report
from gpseg.commands.editing import gather, record
from gpseg.commands.inpaint.filling import fill_gaps
from gpseg.commands.inpaint.formats import FORMATS, Repair
from gpseg.dsp.tape import Tape
from gpseg.engine.catalogue import find_method
from gpseg.engine.configure import Config, Overrides, configure
from gpseg.engine.stages import Product, Run
from gpseg.io.audio.recording import Audio, Recording, check_channel, check_has_channel
from gpseg.restore.dropouts import find_dropouts
from gpseg.restore.fill import Uncertainty
from gpseg.restore.gaps import Gap, Patch, merged, patched
from gpseg.restore.settings import InpaintSettings

LONGEST_GAP_S = 2
MOST_PLOTTED = 4

_FADING_S = 0.25  # few sounds can be foreseen across a longer gap

Span = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Inpainted:
    """A sound after `inpaint`.

    Attributes:
        samples: As (samples,) or (samples, channels), full scale being 1.
        gaps: The start and end of each gap that was filled, in seconds of the whole file.
    """

    samples: NDArray[np.float64] = field(repr=False)
    rate: int
    gaps: tuple[Span, ...]


def inpaint(
    audio: Audio,
    rate: int | None = None,
    *,
    gaps: Iterable[Span] = (),
    auto: bool = False,
    config: Config = None,
    overrides: Overrides = None,
    start: float | None = None,
    end: float | None = None,
    cache: bool = True,
    channel: int | None = None,
) -> Inpainted:
    """Fill gaps in a recording from the sound around them. No other sample is changed.

    Args:
        audio: A file's path, or an array of shape (samples,) or (samples, channels).
        rate: The array's samples a second.
        gaps: Pairs of start and end, in seconds of the whole file. What they hold is ignored.
        auto: Also find dropouts, where a channel is abruptly muted or stuck, and fill those.
        config: A YAML file, a preset's name, or a mapping of keys.
        overrides: Keys that replace the config's, such as ``{"kernel": "ec"}``.
        start: Where the excerpt begins, in seconds. Only the excerpt is returned.
        end: Where it ends.
        cache: Reuse stages from the disk cache, and keep new ones there.
        channel: Repair only this channel, from 1. The others are returned as they were.

    Raises:
        InputError: The recording cannot be read, or a gap lies outside it.
        ConfigError: The config or an argument is wrong.
    """
    settings = configure(find_method("inpaint"), config, overrides)
    try:
        spans = tuple((float(start_s), float(end_s)) for start_s, end_s in gaps)
    except (TypeError, ValueError):
        raise ConfigError("gaps must be pairs of seconds, such as [(1.5, 1.52)]") from None
    task = InpaintTask(settings, spans, auto, start, end, cache, channel=channel)
    recording = Recording(audio, rate, start, end)
    with Run(recording, cache) as run:
        patches, _ = task.repair(run)
    samples = gather(patched(recording.blocks("float64"), patches), audio)
    return Inpainted(samples, recording.rate, tuple(_channels_by_span(recording, patches)))


@dataclass(frozen=True)
class InpaintTask:
    """``inpaint``, with all its options."""

    settings: InpaintSettings
    spans: tuple[Span, ...]
    auto: bool
    start_s: float | None = None
    end_s: float | None = None
    use_cache: bool = True
    formats: tuple[str, ...] = ()
    channel: int | None = None

    record_suffix = ".inpainted.json"

    def __post_init__(self) -> None:
        check_channel(self.channel)
        if not (self.spans or self.auto):
            raise ConfigError("nothing to fill: give --gap START:END, or --auto to find dropouts")
        for start_s, end_s in self.spans:
            name = f"the gap {start_s:g}:{end_s:g}"
            if not 0 <= start_s < end_s < math.inf:
                raise ConfigError(f"{name} must start at 0 or later, and end after it starts")
            if round(end_s - start_s, 9) > LONGEST_GAP_S:
                raise ConfigError(f"{name} is longer than the limit of {LONGEST_GAP_S} s")

    @property
    def suffixes(self) -> tuple[str, ...]:
        return suffixes_of(FORMATS, self.formats)

    def repair(self, run: Run) -> tuple[list[Patch], list[Uncertainty]]:
        """The patches and, if there is to be a plot, the uncertainty of the first few."""
        recording = run.recording
        if self.channel:
            check_has_channel(recording.name, recording.channels, self.channel)
        sound = Product(recording.identity, lambda: recording)
        gaps = [gap for span in self.spans for gap in _gaps(recording, span)]
        if self.auto:
            longest_s = self.settings.longest_dropout
            gaps += run.stage("dropouts", _dropouts, sound, longest_s=longest_s).value
        gaps = merged([gap for gap in gaps if self.channel in (None, gap.channel + 1)])
        _check(recording, gaps)
        plotted = MOST_PLOTTED if "png" in self.formats else 0
        return run.stage(
            "filling",
            fill_gaps,
            sound,
            gaps=gaps,
            settings=self.settings,
            plotted=plotted,
        ).value

    def run(self, source: Path) -> Report:
        recording = Recording(source, None, self.start_s, self.end_s)
        with Run(recording, self.use_cache) as run:
            patches, uncertainties = self.repair(run)
            described = run.source()

        spans = _channels_by_span(recording, patches)
        gaps: list[dict[str, Any]] = [
            {"start_s": start_s, "end_s": end_s, "channels": channels}
            for (start_s, end_s), channels in spans.items()
        ]
        return Report(
            record("inpaint", described, self.settings, gaps=gaps),
            writers_of(FORMATS, Repair(recording, patches, uncertainties)),
            _summary(list(spans)),
            {"gaps": len(gaps)},
            computed=run.computed,
            reused=run.reused,
        )


def _gaps(recording: Recording, span: Span) -> list[Gap]:
    """The span's samples in every channel: at least one, and none outside the recording."""
    first = round(recording.start_s * recording.rate)
    start, stop = (round(time_s * recording.rate) - first for time_s in span)
    start, stop = max(start, 0), min(max(stop, start + 1), recording.length)
    if start >= stop:
        end_s = recording.start_s + recording.length / recording.rate
        raise InputError(
            f"{recording.name}: the gap {span[0]:g}:{span[1]:g} lies outside the sound, "
            f"which runs from {recording.start_s:g} to {end_s:g} s"
        )
    return [Gap(start, stop, channel) for channel in range(recording.channels)]


def _check(recording: Recording, gaps: Sequence[Gap]) -> None:
    """Refuse gaps that are too long to fill, and warn of those whose fill will fade."""
    longest = max((gap.stop - gap.start for gap in gaps), default=0)
    if gaps and longest == recording.length:
        raise InputError(f"{recording.name}: the gaps leave no sound to fill them from")
    if longest > LONGEST_GAP_S * recording.rate + 1:
        raise InputError(
            f"{recording.name}: gaps join into one past the limit of {LONGEST_GAP_S} s"
        )
    if longest > _FADING_S * recording.rate + 1:
        message = f"{recording.name}: a gap of over {_FADING_S} s will fade towards its middle"
        warn(message)


def _dropouts(recording: Recording, longest_s: float) -> list[Gap]:
    tape = Tape(recording.blocks("float64"), recording.channels)
    return find_dropouts(tape, recording.length, recording.rate, longest_s)


def _channels_by_span(recording: Recording, patches: Sequence[Patch]) -> dict[Span, list[int]]:
    """For each gap's start and end in the whole file, the channels that were patched, from 0."""
    spans = defaultdict(list)
    for gap in (patch.gap for patch in patches):
        start_s, end_s = (
            round(recording.start_s + sample / recording.rate, 7)
            for sample in (gap.start, gap.stop)
        )
        spans[start_s, end_s].append(gap.channel)
    return spans


def _summary(spans: Sequence[Span]) -> str:
    if not spans:
        return "no dropouts found"
    total_ms = 1000 * sum(end_s - start_s for start_s, end_s in spans)
    places = ", ".join(f"{start_s:.3f}" for start_s, _ in spans[:6]) + ", ..." * (len(spans) > 6)
    return f"filled {counted(len(spans), 'gap')} ({total_ms:.1f} ms) at {places} s"
