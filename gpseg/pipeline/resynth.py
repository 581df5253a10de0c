"""Sound from notes: the synthesis alone, or beside the recording that it came from."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import cast

import numpy as np

from gpseg import progress
from gpseg.config import TemplateSettings
from gpseg.errors import ConfigError, GpsegWarning, InputError
from gpseg.io.audio import LEAST_RATE, MOST_HOURS, MOST_RATE, Recording, check_excerpt
from gpseg.io.mixdown import mix_down
from gpseg.io.note_reader import read_notes
from gpseg.io.wav import write_wav
from gpseg.keys import Value
from gpseg.models.templates import Template, TemplateName
from gpseg.notes import Note, Source, Transcription
from gpseg.pipeline.catalogue import Method
from gpseg.pipeline.configure import Config, Overrides, configure, read_entries
from gpseg.pipeline.evaluate import Notes
from gpseg.pipeline.task import Report
from gpseg.sound import Samples, Signal
from gpseg.synth.mix import Mix, alone, side_by_side
from gpseg.synth.partials import RATE
from gpseg.synth.render import Synthesiser
from gpseg.timbre import RELEASE_S

METHOD = Method("resynth", "", "gpseg.config:TemplateSettings")
DEFAULT_RATE = 44_100
MOST_VOICES = 256  # notes sounding at once, on average


def resynth(
    notes: Notes,
    *,
    config: Config = None,
    overrides: Overrides = None,
    rate: int | None = None,
    seed: int = 0,
    compare: bool = False,
    original: str | os.PathLike[str] | None = None,
    start: float | None = None,
    end: float | None = None,
) -> tuple[Samples, int]:
    """Sample a sound from the model of some notes.

    Args:
        notes: A result's ``.json``, a MIDI file, a table of notes, a `Transcription` or a list.
        config: A YAML file, a preset or a mapping, whose ``template``, ``alpha`` and ``gamma``
            replace those stored with a result.
        overrides: Keys that replace the config's.
        rate: Samples a second. The default is the recording's, or else 44,100.
        seed: The same seed gives the same sound.
        compare: Put the recording that a result names on the left, and the synthesis on the right.
        original: The same, with this recording.
        start: Where the sound begins, in seconds. The default is where the analysis began, or 0.
        end: Where it ends.

    Returns:
        The samples, of shape (samples,) or for a comparison (samples, 2), and their rate.

    Raises:
        InputError: The notes or the recording cannot be read.
        ConfigError: The config or an argument is wrong.
    """
    recording = None if original is None else Path(original)
    task = ResynthTask(given_keys(config, overrides), rate, seed, compare, recording, start, end)
    if isinstance(notes, str | os.PathLike):
        mix = task.mix(read_notes(Path(notes)), str(notes))
    else:
        mix = task.mix(notes, "the notes")
    samples = np.concatenate(list(mix.blocks()))
    return (samples if len(mix.channels) > 1 else samples[:, 0]), mix.rate


def given_keys(config: Config, overrides: Overrides) -> dict[str, Value]:
    """The synthesiser's keys that the user set, checked."""
    overrides = overrides if isinstance(overrides, Mapping) else list(overrides or ())
    values = asdict(configure(METHOD, config, overrides))
    return {e.key: values[e.key] for e in read_entries(config, overrides) if e.key in values}


def write_mix(path: Path, mix: Mix) -> None:
    with progress.step("writing the sound"):
        write_wav(path, mix.blocks(), mix.rate, len(mix.channels), length=mix.length)


@dataclass(frozen=True)
class ResynthTask:
    """``resynth``, with all its options."""

    keys: Mapping[str, Value] = field(default_factory=dict)
    rate: int | None = None
    seed: int = 0
    compare: bool = False
    original: Path | None = None
    start_s: float | None = None
    end_s: float | None = None

    record_suffix = ".resynth.json"
    extensions = (".json", ".mid", ".midi", ".csv")
    takes_results = True

    def __post_init__(self) -> None:
        check_excerpt(self.start_s, self.end_s)
        if self.rate is not None and self.rate not in range(LEAST_RATE, MOST_RATE + 1):
            raise ConfigError(f"rate is {self.rate}; give one from {LEAST_RATE} to {MOST_RATE}")
        if not isinstance(self.seed, int | np.integer) or self.seed < 0:
            raise ConfigError(f"seed is {self.seed}; give a whole number from 0 up")

    @property
    def use_cache(self) -> bool:
        """A comparison is made again each time, since its recording may have changed."""
        return not (self.compare or self.original)

    @property
    def suffixes(self) -> tuple[str, ...]:
        return (".resynth.compare.wav" if self.compare or self.original else ".resynth.wav",)

    def run(self, source: Path) -> Report:
        played = read_notes(source)
        mix = self.mix(played, str(source))
        count = len(played.notes if isinstance(played, Transcription) else played)
        facts = {"notes": count, "duration_s": round(mix.length / mix.rate, 3), "rate": mix.rate}
        record = {
            "format": "gpseg-resynthesis",
            "format_version": 1,
            "config": asdict(self._settings(played, str(source))),
            "seed": self.seed,
            **facts,
        }
        summary = f"{count} note{'s' * (count != 1)}, {facts['duration_s']:.1f} s at {mix.rate} Hz"
        return Report(record, {self.suffixes[0]: lambda path: write_mix(path, mix)}, summary, facts)

    def mix(self, played: Transcription | Sequence[Note], name: str) -> Mix:
        """The sound that the options ask for. ``name`` is for messages."""
        source = played.source if isinstance(played, Transcription) else None
        start_s = (source.start_s if source else 0.0) if self.start_s is None else self.start_s
        end_s = self.end_s or (source.end_s if source else None)
        if end_s is not None and start_s >= end_s and (self.start_s or self.end_s):
            raise InputError(f"{name}: nothing lies between {start_s:g} and {end_s:g} s")
        if self.compare or self.original:
            return self.beside(played, self._recording(source, name, start_s, end_s), name)
        if not isinstance(played, Transcription):
            last_s = max((note.offset_s for note in played), default=0) + RELEASE_S
            if start_s >= last_s:
                raise InputError(f"{name}: holds no notes after {start_s:g} s")
            end_s = end_s or last_s
        rate = int(self.rate or (source.rate if source else DEFAULT_RATE))
        length = max(round(((end_s or 0) - start_s) * rate), 1)
        return alone(self._synthesis(played, name, start_s, length, rate), length)

    def beside(
        self, played: Transcription | Sequence[Note], recording: Recording, name: str
    ) -> Mix:
        """The recording in mono on the left, and the synthesis of the same stretch on the right."""
        left = recording.mono(self.rate)
        right = self._synthesis(played, name, recording.start_s, len(left), left.rate)
        return side_by_side(left, right)

    def _recording(
        self, source: Source | None, name: str, start_s: float, end_s: float | None
    ) -> Recording:
        if self.original:
            return Recording(self.original, None, start_s, end_s)
        if source is None or source.path is None:
            raise InputError(f"{name}: names no recording to compare with; give it with --original")
        if not os.path.isfile(source.path):  # noqa: PTH113 (pathlib raises for an overlong name)
            raise InputError(f"{name}: {source.path} is gone; give its new place with --original")
        recording = Recording(source.path, None, start_s, end_s)
        if recording.source(0).sha256 != source.sha256:
            raise InputError(f"{name}: {source.path} has changed; to use it, give it as --original")
        return recording

    def _settings(self, played: Transcription | Sequence[Note], name: str) -> TemplateSettings:
        config = played.config if isinstance(played, Transcription) else {}
        stored = {k: config[k] for k in TemplateSettings.declared() if config.get(k) is not None}
        try:
            return configure(METHOD, stored, self.keys)
        except ConfigError as error:
            raise InputError(f"{name}: a damaged result: {error}") from None

    def _synthesis(
        self, played: Transcription | Sequence[Note], name: str, start_s: float, length: int,
        rate: int,
    ) -> Signal:  # fmt: skip
        is_result = isinstance(played, Transcription)
        notes = played.notes if isinstance(played, Transcription) else played
        end_s = start_s + length / rate
        _check_size(notes, name, start_s, end_s)
        unused = [key for key in self.keys if key != "alpha"]
        if unused and is_result and all(note.timbre for note in notes):
            message = f"{name}: its notes have fitted filters, which replace {', '.join(unused)}"
            warnings.warn(message, GpsegWarning, stacklevel=1)
        settings = self._settings(played, name)
        template = Template(cast(TemplateName, settings.template), settings.alpha, settings.gamma)
        stiffness = played.stiffness if isinstance(played, Transcription) else 0.0
        blocks = Synthesiser(template, stiffness, self.seed).play(notes, start_s, end_s)
        with progress.step("resynthesis"):
            return mix_down(lambda: (block[:, None] for block in blocks), 1, RATE, rate)


def _check_size(notes: Sequence[Note], name: str, start_s: float, end_s: float) -> None:
    if end_s - start_s > MOST_HOURS * 3600 + 1:
        raise InputError(f"{name}: longer than the limit of {MOST_HOURS} hours; use --start, --end")
    sounding_s = sum(max(min(n.offset_s, end_s) - max(n.onset_s, start_s), 0) for n in notes)
    if sounding_s > MOST_VOICES * (end_s - start_s):
        raise InputError(f"{name}: more notes sound at once than the limit of {MOST_VOICES}")
