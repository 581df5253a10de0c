"""Notes as a sound, alone or beside their recording, for ``resynth`` and for ``-f wav``."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from gpseg.base import progress
from gpseg.base.errors import ConfigError, InputError, warn
from gpseg.base.fields import Value
from gpseg.base.settings import TemplateSettings
from gpseg.commands.evaluate import Notes
from gpseg.dsp.sound import Signal
from gpseg.engine.catalogue import find_method
from gpseg.engine.configure import configure
from gpseg.io.audio.mixdown import as_signal
from gpseg.io.audio.recording import MOST_HOURS, TOO_LONG, Recording
from gpseg.io.audio.wav import write_wav
from gpseg.io.files import sha256
from gpseg.io.notes.reader import read_notes
from gpseg.models.templates import Template
from gpseg.music.drums import Hit
from gpseg.music.kit import Kit
from gpseg.music.notes import Note
from gpseg.music.transcription import Source, Transcription
from gpseg.synth.drums import WithDrums
from gpseg.synth.mix import Mix, side_by_side
from gpseg.synth.partials import RATE
from gpseg.synth.synthesiser import Synthesiser

METHOD = find_method("resynth")
MOST_VOICES = 256  # notes sounding at once, on average


def comparison(transcription: Transcription, recording: Recording, rate: int | None = None) -> Mix:
    """The recording in mono on the left, and the synthesis of the same stretch on the right."""
    return Playback.of(transcription, {}).beside(recording, rate, seed=0)


def recording_path(source: Source | None, name: str) -> Path:
    """The file that was transcribed, if it is still as it was. ``name`` is that of the notes."""
    if source is None or source.path is None:
        raise InputError(f"{name}: no recording to compare with; give it with --original")
    path = Path(source.path)
    if not os.path.isfile(path):  # noqa: PTH113 (Path's raises for an overlong name)
        raise InputError(f"{name}: {path} is gone; give its new place with --original")
    if sha256(path) != source.sha256:
        raise InputError(f"{name}: {path} has changed; to use it, give it as --original")
    return path


def write_mix(path: Path, mix: Mix) -> None:
    """Write a mix as a 16-bit WAV file, with progress."""
    with progress.step("writing the sound"):
        write_wav(path, mix.blocks(), mix.rate, len(mix.channels), length=mix.length)


@dataclass(frozen=True)
class Playback:
    """Notes and hits, and all that is known of how they should sound. ``name`` is for messages."""

    name: str
    notes: Sequence[Note]
    settings: TemplateSettings
    stiffness: float = 0.0
    source: Source | None = None
    hits: Sequence[Hit] = ()
    kit: Kit = ()

    @classmethod
    def of(cls, notes: Notes, keys: Mapping[str, Value]) -> "Playback":
        """``keys`` replace those that are stored with a result."""
        name = str(notes) if isinstance(notes, str | os.PathLike) else "the notes"
        read = read_notes(Path(notes)) if isinstance(notes, str | os.PathLike) else notes
        if not isinstance(read, Transcription):
            return cls(name, list(read), configure(METHOD, keys))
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
            warn(message)
        return cls(name, read.notes, settings, read.stiffness, read.source, read.hits, read.kit)

    def beside(self, recording: Recording, rate: int | None, seed: int) -> Mix:
        """The recording in mono on the left, and the notes of its excerpt on the right."""
        left = recording.mono(rate)
        return side_by_side(left, self.synthesis(recording.start_s, len(left), left.rate, seed))

    def synthesis(self, start_s: float, length: int, rate: int, seed: int) -> Signal:
        """The music played from ``start_s``, for at least ``length`` samples at ``rate``."""
        end_s = start_s + length / rate
        self._check_size(start_s, end_s)
        settings = self.settings
        template = Template(settings.template, settings.alpha, settings.gamma)
        blocks = Synthesiser(template, self.stiffness, seed).play(self.notes, start_s, end_s)
        with progress.step("resynthesis"):
            notes = as_signal(blocks, RATE, rate, "MQ")  # twice as quick, and clean to 16 bits
        return WithDrums(notes, start_s, self.hits, self.kit, seed) if self.hits else notes

    def _check_size(self, start_s: float, end_s: float) -> None:
        if end_s - start_s > MOST_HOURS * 3600 + 1:
            raise InputError(f"{self.name}: {TOO_LONG}")
        heard_s = sum(max(min(n.offset_s, end_s) - max(n.onset_s, start_s), 0) for n in self.notes)
        if heard_s > MOST_VOICES * (end_s - start_s):
            raise InputError(f"{self.name}: more notes at once than the limit of {MOST_VOICES}")
