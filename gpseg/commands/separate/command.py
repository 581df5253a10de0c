"""Find a recording's parts, then stream them out through their Wiener filters."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gpseg.base import progress
from gpseg.base.errors import ConfigError
from gpseg.base.settings import PitchSettings
from gpseg.base.text import counted, shorten
from gpseg.batch.pairs import PairedFiles
from gpseg.batch.task import Report
from gpseg.commands.editing import gather, record
from gpseg.commands.evaluate import Notes
from gpseg.commands.separate import finding
from gpseg.commands.separate.band import STEMS, band_stems, stems_heard
from gpseg.commands.separate.listed import MOST_PARTS, Listed
from gpseg.commands.separate.names import REST, find_parts, mixes
from gpseg.dsp.arrays import Floats
from gpseg.engine.catalogue import Method
from gpseg.engine.configure import Config, Overrides, configure
from gpseg.engine.stages import Run
from gpseg.io.audio.recording import Audio, Recording
from gpseg.io.audio.wav import write_wavs
from gpseg.music.parts import LEAD
from gpseg.music.transcription import Transcription
from gpseg.separation.parts import Parts

_LEAD_METHOD = Method("separate --lead", "", "gpseg.base.settings:PitchSettings")


@dataclass(frozen=True, eq=False)
class Separated(Mapping[str, NDArray[np.float64]]):
    """The parts of a sound, by name: ``separated["lead"]``. The last is ``rest``.

    Each has the input's shape, full scale being 1, and together they sum to the input.
    """

    parts: Mapping[str, NDArray[np.float64]]
    rate: int

    def only(self, *names: str | int) -> NDArray[np.float64]:
        """The sum of those parts."""
        return self._sum(find_parts(names, list(self)))

    def without(self, *names: str | int) -> NDArray[np.float64]:
        """The sound with those parts muted."""
        muted = find_parts(names, list(self))
        return self._sum([place for place in range(len(self)) if place not in muted])

    def __getitem__(self, name: str | int) -> NDArray[np.float64]:
        return self.parts[str(name)]

    def __iter__(self) -> Iterator[str]:
        return iter(self.parts)

    def __len__(self) -> int:
        return len(self.parts)

    def __repr__(self) -> str:
        return f"<Separated: {', '.join(self)}; {len(self[REST]) / self.rate:.1f} s>"

    def _sum(self, places: list[int]) -> NDArray[np.float64]:
        sounds = list(self.values())
        return sum((sounds[place] for place in places), np.zeros_like(self[REST]))


def separate(
    audio: Audio,
    rate: int | None = None,
    *,
    band: bool = False,
    lead: bool = False,
    parts: int | None = None,
    notes: Notes | Mapping[str, Notes] | None = None,
    config: Config = None,
    overrides: Overrides = None,
    start: float | None = None,
    end: float | None = None,
    cache: bool = True,
    channel: int | None = None,
) -> Separated:
    """Take a recording apart. Give one of ``band``, ``lead``, ``parts`` and ``notes``.

    Args:
        audio: A file's path, or an array of shape (samples,) or (samples, channels).
        rate: The array's samples a second.
        band: Separate a song's ``lead``, ``bass`` and ``drums``. One that is not heard is silent.
        lead: Separate the singer or soloist, ``lead``, from the backing.
        parts: Separate this many melodic lines, named from ``1`` at the top.
        notes: The notes of each part, in the recording's own time: a table with a ``part`` column,
            a MIDI file, a folder with one named as the recording is, or a mapping from each part's
            name to its notes. A `Transcription` or a list is one part, ``notes``.
        config: The transcription's: a YAML file, a preset's name, or a mapping of keys.
        overrides: Keys that replace the config's, such as ``{"lowest": "C3"}``.
        start: Where the excerpt begins, in seconds. Only the excerpt is returned.
        end: Where it ends.
        cache: Reuse stages from the disk cache, and keep new ones there.
        channel: Take this channel alone apart, from 1. The parts then sum to it.

    Raises:
        InputError: The recording or the notes cannot be read.
        ConfigError: The config or an argument is wrong.
    """
    check_choice(band, lead, parts, notes)
    settings = configure(method_of(lead, band), config, overrides)
    if isinstance(notes, str | os.PathLike) and isinstance(audio, str | os.PathLike):
        notes = PairedFiles(Path(notes)).file_for(Path(Path(audio).stem))
    listed = None if notes is None else Listed.of(notes)
    task = SeparateTask(
        settings, parts, listed, band=band, start_s=start, end_s=end, use_cache=cache
    )
    recording = Recording(audio, rate, start, end, channel)
    with Run(recording, cache) as run:
        blocks = list(_split(recording, task.find(run)))
    sounds = {name: gather((b[n] for b in blocks), audio) for n, name in enumerate(task.names)}
    return Separated(sounds, recording.rate)


def check_choice(
    band: bool, lead: bool, count: int | None, notes: object, dashes: str = ""
) -> None:
    """Raise ConfigError unless just one way to find the parts is given.

    ``dashes`` goes before each argument's name in the message: ``--`` for the command line.
    """
    if bool(band) + bool(lead) + (count is not None) + (notes is not None) != 1:
        raise ConfigError(
            f"give one of {dashes}band, {dashes}lead, {dashes}parts and {dashes}notes"
        )
    if count is not None and not (isinstance(count, int | np.integer) and 1 <= count <= MOST_PARTS):
        raise ConfigError(f"parts is {count!r}; give a whole number from 1 to {MOST_PARTS}")


def method_of(lead: bool, band: bool = False) -> Method:
    """The method whose keys the config sets."""
    return _LEAD_METHOD if lead else finding.BAND_TRANSCRIBER if band else finding.TRANSCRIBER


@dataclass(frozen=True)
class SeparateTask:
    """``separate``, with all its options.

    Attributes:
        count: How many lines to follow. With no parts given in any way, the lead is followed.
        note_files: Where each input's ``listed`` is to be read from, by `for_input`.
        band: Whether the parts are a band's.
        mute: Parts to leave out of one mix, which is then the only sound written.
        solo: Parts to keep in it.
    """

    settings: PitchSettings
    count: int | None = None
    listed: Listed | None = None
    note_files: PairedFiles | None = None
    band: bool = False
    mute: tuple[str, ...] = ()
    solo: tuple[str, ...] = ()
    start_s: float | None = None
    end_s: float | None = None
    use_cache: bool = True
    channel: int | None = None

    record_suffix = ".separated.json"

    def __post_init__(self) -> None:
        if self.mute and self.solo:
            raise ConfigError("give --mute or --solo, not both")
        if not self.note_files:
            find_parts(self.mute or self.solo, self.names)

    @property
    def names(self) -> tuple[str, ...]:
        """The parts' names, with the rest last."""
        if self.band:
            return STEMS
        if self.listed:
            return *self.listed.names, REST
        return (*map(str, range(1, self.count + 1)), REST) if self.count else (LEAD, REST)

    @property
    def suffixes(self) -> tuple[str, ...]:
        return tuple(f".{title}.wav" for title in mixes(self.names, self.mute, self.solo))

    def for_input(self, stem: Path) -> "SeparateTask":
        """The task with that input's own notes."""
        if not self.note_files:
            return self
        return replace(self, listed=Listed.of(self.note_files.file_for(stem)), note_files=None)

    def find(self, run: Run) -> Parts | Transcription:
        """What each part plays."""
        if self.band:
            return finding.the_band(run, self.settings, self.use_cache)
        if self.listed:
            return finding.as_listed(run, self.settings, self.listed)
        if self.count:
            return finding.lines(run, self.settings, self.count)
        return finding.the_lead(run, self.settings)

    def run(self, source: Path) -> Report:
        recording = Recording(source, None, self.start_s, self.end_s, self.channel)
        with Run(recording, self.use_cache) as run:
            parts, described = self.find(run), run.source()
        chosen = mixes(self.names, self.mute, self.solo)

        def write(paths: Mapping[str, Path]) -> None:
            blocks = _split(recording, parts)
            if self.mute or self.solo:
                [places] = chosen.values()
                blocks = (block[places].sum(axis=0, keepdims=True) for block in blocks)
            files = [paths[suffix] for suffix in self.suffixes]
            with progress.step("separating"):
                write_wavs(files, blocks, recording.rate, recording.channels, recording.length)

        names, duration_s = self.names[:-1], described.end_s - described.start_s
        if isinstance(parts, Transcription):
            names = stems_heard(parts)[:-1]
        labels = dict(zip(names, self.listed.labels if self.listed else names, strict=True))
        sounds = {title: [self.names[n] for n in places] for title, places in chosen.items()}
        listing = ", ".join(
            name if label in (name, "") else f"{name} (for {shorten(label)!r})"
            for name, label in labels.items()
        )
        summary = f"{counted(len(names), 'part')} and the rest in {duration_s:.1f} s"
        summary += f": {listing}" if names else ""
        if silent := [name for name in self.names[:-1] if name not in names]:
            summary += f"\nnot heard, and so left silent: {', '.join(silent)}"
        return Report(
            record("separate", described, self.settings, parts=labels, sounds=sounds),
            {},
            summary,
            {"parts": names, "duration_s": round(duration_s, 3)},
            computed=run.computed,
            reused=run.reused,
            write_together=write,
        )


def _split(recording: Recording, parts: Parts | Transcription) -> Iterator[Floats]:
    if isinstance(parts, Transcription):
        return band_stems(parts, recording, thorough=True)
    from gpseg.separation.stems import split_sound

    blocks = partial(recording.blocks, "float64")
    return split_sound(blocks, recording.rate, recording.channels, recording.length, parts)
