"""Sound from notes: the synthesis alone, or beside the recording that it came from."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

import numpy as np

from gpseg import progress
from gpseg.config import TemplateSettings
from gpseg.errors import ConfigError, GpsegWarning, InputError
from gpseg.io.audio import LEAST_RATE, MOST_HOURS, MOST_RATE, Recording, check_excerpt
from gpseg.io.files import sha256
from gpseg.io.mixdown import mix_down
from gpseg.io.note_reader import read_notes
from gpseg.io.wav import write_wav
from gpseg.keys import Value
from gpseg.models.templates import Template
from gpseg.notes import Note, Source, Transcription
from gpseg.pipeline.catalogue import find_method
from gpseg.pipeline.configure import Config, Overrides, configure, read_entries
from gpseg.pipeline.evaluate import Notes
from gpseg.pipeline.task import Report
from gpseg.sound import Samples, Signal
from gpseg.synth.mix import Mix, alone, side_by_side
from gpseg.synth.partials import RATE
from gpseg.synth.render import Synthesiser
from gpseg.timbre import RELEASE_S

METHOD = find_method("resynth")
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
    mix = task.mix(_Piece.of(notes, task.keys))
    samples = np.concatenate(list(mix.blocks()))
    return (samples if len(mix.channels) > 1 else samples[:, 0]), mix.rate


def given_keys(config: Config, overrides: Overrides) -> dict[str, Value]:
    """The synthesiser's keys that the user set, checked."""
    overrides = overrides if isinstance(overrides, Mapping) else list(overrides or ())
    values = asdict(configure(METHOD, config, overrides))
    return {e.key: values[e.key] for e in read_entries(config, overrides) if e.key in values}


def comparison(transcription: Transcription, recording: Recording, rate: int | None = None) -> Mix:
    """The recording in mono on the left, and the synthesis of the same stretch on the right."""
    return _Piece.of(transcription, {}).beside(recording, rate, seed=0)


def write_mix(path: Path, mix: Mix) -> None:
    with progress.step("writing the sound"):
        write_wav(path, mix.blocks(), mix.rate, len(mix.channels), length=mix.length)


@dataclass(frozen=True)
class _Piece:
    """Notes, and all that is known of how they should sound. ``name`` is for messages."""

    name: str
    notes: Sequence[Note]
    settings: TemplateSettings
    stiffness: float = 0.0
    source: Source | None = None

    @classmethod
    def of(cls, notes: Notes, keys: Mapping[str, Value]) -> "_Piece":
        """``keys`` replace those that are stored with a result."""
        name = str(notes) if isinstance(notes, str | os.PathLike) else "the notes"
        read = read_notes(Path(notes)) if isinstance(notes, str | os.PathLike) else notes
        if not isinstance(read, Transcription):
            return cls(name, read, configure(METHOD, keys))
        stored = {
            k: v for k in TemplateSettings.declared() if (v := read.config.get(k)) is not None
        }
        try:
            settings = configure(METHOD, stored, keys)
        except ConfigError as error:
            raise InputError(f"{name}: a damaged result: {error}") from None
        unused = [key for key in keys if key != "alpha"]
        if unused and all(note.timbre for note in read.notes):
            message = f"{name}: the notes have fitted filters, which replace {', '.join(unused)}"
            warnings.warn(message, GpsegWarning, stacklevel=1)
        return cls(name, read.notes, settings, read.stiffness, read.source)

    def recording_path(self) -> Path:
        """The file that was transcribed, if it is still as it was."""
        if self.source is None or self.source.path is None:
            raise InputError(f"{self.name}: no recording to compare with; give it with --original")
        path = Path(self.source.path)
        if not os.path.isfile(path):  # noqa: PTH113 (Path's raises for an overlong name)
            raise InputError(f"{self.name}: {path} is gone; give its new place with --original")
        if sha256(path) != self.source.sha256:
            raise InputError(f"{self.name}: {path} has changed; to use it, give it as --original")
        return path

    def beside(self, recording: Recording, rate: int | None, seed: int) -> Mix:
        left = recording.mono(rate)
        return side_by_side(left, self.synthesis(recording.start_s, len(left), left.rate, seed))

    def synthesis(self, start_s: float, length: int, rate: int, seed: int) -> Signal:
        end_s = start_s + length / rate
        self._check_size(start_s, end_s)
        settings = self.settings
        template = Template(settings.template, settings.alpha, settings.gamma)
        blocks = Synthesiser(template, self.stiffness, seed).play(self.notes, start_s, end_s)
        with progress.step("resynthesis"):
            return mix_down(lambda: (block[:, None] for block in blocks), 1, RATE, rate)

    def _check_size(self, start_s: float, end_s: float) -> None:
        if end_s - start_s > MOST_HOURS * 3600 + 1:
            raise InputError(
                f"{self.name}: longer than the limit of {MOST_HOURS} hours; use --start and --end"
            )
        heard_s = sum(max(min(n.offset_s, end_s) - max(n.onset_s, start_s), 0) for n in self.notes)
        if heard_s > MOST_VOICES * (end_s - start_s):
            raise InputError(f"{self.name}: more notes at once than the limit of {MOST_VOICES}")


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
        piece = _Piece.of(source, self.keys)
        mix, count = self.mix(piece), len(piece.notes)
        facts = {"notes": count, "duration_s": round(mix.length / mix.rate, 3), "rate": mix.rate}
        record = {
            "format": "gpseg-resynthesis",
            "format_version": 1,
            "config": asdict(piece.settings),
            "seed": self.seed,
            **facts,
        }
        summary = f"{count} note{'s' * (count != 1)}, {facts['duration_s']:.1f} s at {mix.rate} Hz"
        return Report(record, {self.suffixes[0]: lambda path: write_mix(path, mix)}, summary, facts)

    def mix(self, piece: _Piece) -> Mix:
        """The sound that the options ask for."""
        source = piece.source
        start_s = (source.start_s if source else 0.0) if self.start_s is None else self.start_s
        end_s = self.end_s or (source.end_s if source else None)
        last_s = end_s or max((note.offset_s for note in piece.notes), default=0) + RELEASE_S
        if start_s >= last_s:
            raise InputError(f"{piece.name}: nothing lies between {start_s:g} and {last_s:g} s")
        if self.compare or self.original:
            recording = Recording(self.original or piece.recording_path(), None, start_s, end_s)
            return piece.beside(recording, self.rate, self.seed)
        rate = int(self.rate or (source.rate if source else DEFAULT_RATE))
        length = max(round((last_s - start_s) * rate), 1)
        return alone(piece.synthesis(start_s, length, rate, self.seed), length)
