"""``resynth``: sound from a result, a MIDI file or a table of notes."""

import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path

import numpy as np

from gpseg.base.errors import ConfigError, InputError
from gpseg.base.fields import Value
from gpseg.base.text import counted
from gpseg.batch.formats import Format, suffixes_of, writers_of
from gpseg.batch.task import Report
from gpseg.commands.evaluate import Notes
from gpseg.commands.playback import METHOD, Playback, recording_path, write_mix
from gpseg.dsp.sound import Samples
from gpseg.engine.configure import Config, Overrides, given_keys
from gpseg.io.audio.recording import LEAST_RATE, MOST_RATE, Recording, check_channel, check_excerpt
from gpseg.music.timbre import RELEASE_S
from gpseg.synth.mix import Mix, alone

DEFAULT_RATE = 44_100
FORMATS = {
    "wav": Format(".resynth.wav", write_mix),
    "compare": Format(".resynth.compare.wav", write_mix),
}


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
    channel: int | None = None,
) -> tuple[Samples, int]:
    """Play notes as a sound, drawn at random from their model.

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
        channel: One channel of the recording, from 1. The default is the one that was analysed.

    Returns:
        The samples, of shape (samples,) or for a comparison (samples, 2), and their rate.

    Raises:
        InputError: The notes or the recording cannot be read.
        ConfigError: The config or an argument is wrong.
    """
    recording = None if original is None else Path(original)
    task = ResynthTask(
        given_keys(METHOD, config, overrides), rate, seed, compare, recording, start, end, channel
    )
    mix = task.mix(Playback.of(notes, task.keys))
    samples = np.concatenate(list(mix.blocks()))
    return (samples if len(mix.channels) > 1 else samples[:, 0]), mix.rate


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
    channel: int | None = None

    record_suffix = ".resynth.json"
    extensions = (".json", ".mid", ".midi", ".csv")
    takes_results = True

    def __post_init__(self) -> None:
        check_excerpt(self.start_s, self.end_s)
        check_channel(self.channel)
        if self.channel and not (self.compare or self.original):
            raise ConfigError("channel is the recording's: give --compare or --original too")
        if self.rate is not None and self.rate not in range(LEAST_RATE, MOST_RATE + 1):
            raise ConfigError(f"rate is {self.rate}; give one from {LEAST_RATE} to {MOST_RATE}")
        if not isinstance(self.seed, int | np.integer) or self.seed < 0:
            raise ConfigError(f"seed is {self.seed}; give a whole number from 0 up")

    @property
    def use_cache(self) -> bool:
        """Whether a finished input may be skipped: not if its recording may have changed."""
        return not (self.compare or self.original)

    @property
    def suffixes(self) -> tuple[str, ...]:
        return suffixes_of(FORMATS, ["compare" if self.compare or self.original else "wav"])

    def run(self, source: Path) -> Report:
        playback = Playback.of(source, self.keys)
        mix, count = self.mix(playback), len(playback.notes)
        facts = {"notes": count, "duration_s": round(mix.length / mix.rate, 3), "rate": mix.rate}
        record = {
            "format": "gpseg-resynthesis",
            "format_version": 1,
            "config": asdict(playback.settings),
            "seed": self.seed,
            **facts,
        }
        summary = f"{counted(count, 'note')}, {facts['duration_s']:.1f} s at {mix.rate} Hz"
        return Report(record, writers_of(FORMATS, mix), summary, facts)

    def mix(self, playback: Playback) -> Mix:
        """The sound that the options ask for."""
        source = playback.source
        start_s = (source.start_s if source else 0.0) if self.start_s is None else self.start_s
        end_s = self.end_s or (source.end_s if source else None)
        last_s = end_s or max((note.offset_s for note in playback.notes), default=0) + RELEASE_S
        if start_s >= last_s:
            raise InputError(f"{playback.name}: nothing lies between {start_s:g} and {last_s:g} s")
        if self.compare or self.original:
            path = self.original or recording_path(source, playback.name)
            channel = self.channel or (source.channel if source and not self.original else None)
            recording = Recording(path, None, start_s, end_s, channel)
            return playback.beside(recording, self.rate, self.seed)
        rate = int(self.rate or (source.rate if source else DEFAULT_RATE))
        length = max(round((last_s - start_s) * rate), 1)
        return alone(playback.synthesis(start_s, length, rate, self.seed), length)
