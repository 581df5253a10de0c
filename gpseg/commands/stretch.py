"""Time and pitch scaling: find the attacks, and perhaps the notes, then stream the new sound."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gpseg.base import progress
from gpseg.base.errors import ConfigError, warn
from gpseg.base.text import counted
from gpseg.batch.formats import Format, suffixes_of, writers_of
from gpseg.batch.task import Report
from gpseg.commands.editing import bare_notes, gather, record
from gpseg.dsp.arrays import Floats
from gpseg.dsp.tape import Tape
from gpseg.engine.catalogue import default_method, find_method
from gpseg.engine.configure import Config, Overrides, configure
from gpseg.engine.stages import Run
from gpseg.io.audio.recording import Audio, Recording
from gpseg.io.audio.wav import write_wav
from gpseg.scaling import transients
from gpseg.scaling.oscillators import stretch_melody
from gpseg.scaling.settings import StretchSettings
from gpseg.scaling.vocoder import vocode

MOST_FACTOR = 10
MOST_SEMITONES = 36


@dataclass(frozen=True, eq=False)
class Stretched:
    """A sound after `stretch`.

    Attributes:
        samples: As (samples,) or (samples, channels), full scale being 1.
        transients_s: The attacks that were kept sharp, as times in the input.
    """

    samples: NDArray[np.float64] = field(repr=False)
    rate: int
    transients_s: tuple[float, ...] = field(repr=False)


def stretch(
    audio: Audio,
    rate: int | None = None,
    *,
    time: float = 1.0,
    pitch: float = 0.0,
    method: str = default_method("stretch"),
    config: Config = None,
    overrides: Overrides = None,
    start: float | None = None,
    end: float | None = None,
    cache: bool = True,
    channel: int | None = None,
) -> Stretched:
    """Change a recording's length, its pitch or both, and keep its attacks sharp.

    Args:
        audio: A file's path, or an array of shape (samples,) or (samples, channels).
        rate: The array's samples a second.
        time: The new length over the old, from 0.1 to 10: 2 is half speed.
        pitch: Semitones up, or down if negative, to at most 36.
        method: ``vocoder`` for any sound, or ``oscillators`` for single notes and melodies.
        config: A YAML file, a preset's name, or a mapping of keys.
        overrides: Keys that replace the config's, such as ``{"window": 0.1}``.
        start: Where the excerpt begins, in seconds. Only the excerpt is returned.
        end: Where it ends.
        cache: Reuse stages from the disk cache, and keep new ones there.
        channel: Stretch and return this channel alone, from 1.

    Raises:
        InputError: The recording cannot be read.
        ConfigError: The config or an argument is wrong.
    """
    settings = configure(find_method("stretch", method), config, overrides)
    task = StretchTask(settings, time, pitch, method, start, end, cache)
    recording = Recording(audio, rate, start, end, channel)
    with Run(recording, cache) as run:
        transients_s, blocks = task.prepare(run)
    return Stretched(gather(blocks, audio), recording.rate, transients_s)


@dataclass(frozen=True, eq=False)
class _Stream:
    """The ``length`` stretched samples of a recording, which are made as they are read."""

    blocks: Iterator[Floats]
    recording: Recording
    length: int


def _write_sound(path: Path, stream: _Stream) -> None:
    """Write the samples as floats, since new phases make peaks that may pass full scale."""
    rate, channels = stream.recording.rate, stream.recording.channels
    with progress.step("stretching"):
        write_wav(path, stream.blocks, rate, channels, "FLOAT", length=stream.length)


FORMATS = {"wav": Format(".stretched.wav", _write_sound)}


@dataclass(frozen=True)
class StretchTask:
    """``stretch``, with all its options."""

    settings: StretchSettings
    time: float
    pitch: float
    method: str
    start_s: float | None = None
    end_s: float | None = None
    use_cache: bool = True
    channel: int | None = None

    record_suffix = ".stretched.json"
    suffixes = suffixes_of(FORMATS, FORMATS)

    def __post_init__(self) -> None:
        if not 1 / MOST_FACTOR <= self.time <= MOST_FACTOR:
            limits = f"{1 / MOST_FACTOR:g} to {MOST_FACTOR}"
            raise ConfigError(f"time is {self.time:g}; give a factor from {limits}")
        if not abs(self.pitch) <= MOST_SEMITONES:
            limits = f"-{MOST_SEMITONES} to {MOST_SEMITONES}"
            raise ConfigError(f"pitch is {self.pitch:g}; give semitones from {limits}")
        if self.method == "vocoder" and self.settings.bandwidth != StretchSettings.bandwidth:
            warn("the vocoder does not use bandwidth")

    def prepare(self, run: Run) -> tuple[tuple[float, ...], Iterator[Floats]]:
        """The attacks' times in the whole file, and the new sound, which is made as it is read."""
        recording, settings = run.recording, self.settings
        times_s = run.stage(
            "transients",
            transients.find_transients,
            run.signal(transients.RATE),
            rise_db=settings.attack_rise,
        ).value
        rate, length, ratio = recording.rate, recording.length, 2 ** (self.pitch / 12)
        attacks = np.round(times_s * rate).astype(np.int64)
        tape = Tape(recording.blocks("float64"), recording.channels)
        if self.method == "vocoder":
            blocks = vocode(tape, length, attacks, self.time, ratio, settings.window * rate)
        else:
            notes = bare_notes(run, "segment-mono")
            blocks = stretch_melody(
                tape, length, rate, notes, attacks, time=self.time, ratio=ratio, settings=settings
            )
        transients_s = tuple(np.round(times_s + recording.start_s, 3).tolist())
        return transients_s, _reported(blocks, self.time * length)

    def run(self, source: Path) -> Report:
        recording = Recording(source, None, self.start_s, self.end_s, self.channel)
        with Run(recording, self.use_cache) as run:
            transients_s, blocks = self.prepare(run)
            described = run.source()
        length = round(self.time * recording.length)
        before_s, count = recording.length / recording.rate, len(transients_s)
        options = {"time": self.time, "pitch": self.pitch, "method": self.method}
        summary = f"{before_s:.2f} s to {self.time * before_s:.2f} s"
        if self.pitch:
            summary += f", {self.pitch:+g} semitones"
        return Report(
            record("stretch", described, self.settings, **options, transients_s=transients_s),
            writers_of(FORMATS, _Stream(blocks, recording, length)),
            f"{summary}, {counted(count, 'attack')} kept sharp",
            {"duration_s": round(self.time * before_s, 3), "transients": count},
            computed=run.computed,
            reused=run.reused,
        )


def _reported(blocks: Iterator[Floats], total: float) -> Iterator[Floats]:
    """Yield the blocks, reporting progress towards ``total`` samples."""
    done = 0
    for block in blocks:
        done += len(block)
        progress.report(min(done / total, 1))
        yield block
