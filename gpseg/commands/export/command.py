"""``export``: a result, a table of notes or a MIDI file, written in other formats."""

import os
from collections.abc import Iterable, Mapping
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, Self

from gpseg.base.errors import ConfigError, InputError, OutputError, warn
from gpseg.base.fields import Value
from gpseg.base.text import counted, shorten
from gpseg.batch.formats import suffixes_of, writers_of
from gpseg.batch.receipts import read_receipt
from gpseg.batch.task import AUDIO_EXTENSIONS, Report
from gpseg.commands.evaluate import Notes
from gpseg.commands.export.formats import FORMATS, SOUND_FORMATS, format_for, write_whole
from gpseg.commands.export.music import Music
from gpseg.commands.export.stated_bars import (
    Bars,
    check_bars,
    warn_if_set_aside,
    whose_bars,
    with_chosen_bars,
)
from gpseg.commands.playback import recording_path
from gpseg.commands.writing.formats import (
    PRINTED_FORMATS,
    Export,
    describe_rhythm,
    needs_beats,
    needs_chords,
)
from gpseg.commands.writing.options import (
    DEFAULT_TEMPO_BPM,
    BeatTable,
    Downbeats,
    ExportOptions,
    Hints,
    chosen_parts,
)
from gpseg.commands.writing.selection import only_parts
from gpseg.commands.writing.transposition import Transposition, transposed
from gpseg.engine.catalogue import find_method
from gpseg.engine.configure import Config, Overrides, given_keys
from gpseg.engine.stages import Run
from gpseg.io.audio.recording import (
    MOST_HOURS,
    TOO_LONG,
    Audio,
    Recording,
    check_channel,
    check_excerpt,
)
from gpseg.io.files import sha256
from gpseg.io.notes.reader import warn_if_only_drums
from gpseg.music.transcription import Transcription

METHOD = find_method("export")


def export(
    notes: Notes,
    path: str | os.PathLike[str],
    *,
    original: Audio | None = None,
    rate: int | None = None,
    channel: int | None = None,
    config: Config = None,
    overrides: Overrides = None,
    start: float | None = None,
    end: float | None = None,
    tempo: float | Literal["auto"] = DEFAULT_TEMPO_BPM,
    pitch_bends: bool = False,
    quantize: bool = False,
    parts: int | None = None,
    bpm: float | None = None,
    meter: str | None = None,
    key: str | None = None,
    downbeat: Downbeats = None,
    beats: BeatTable = None,
    cache: bool = True,
    only: str | Iterable[str] | None = None,
    bars: Bars = None,
    title: str | None = None,
    transpose: int | str | None = None,
) -> None:
    """Write notes to one file, whole or not at all. It replaces any file but its own inputs.

    Args:
        notes: A result's ``.json``, a MIDI file, a table of notes, a `Transcription` or a list.
        path: Its ending gives the format, as for `save`.
        original: The recording, as a path or an array. A comparison needs it, a page and a
            picture show it, and it helps to find the beats. By default, a result's own.
        rate: That array's samples a second.
        channel: One channel of the recording, from 1, in place of the mix.
        config: A YAML file, a preset or a mapping, whose ``instrument``, ``strings`` and ``capo``
            replace those of a result or a MIDI file.
        overrides: Keys that replace the config's.
        start: Write only the notes that begin at or after this time, in seconds.
        end: And before this one.
        cache: Reuse the beats from the disk cache, and keep new ones there.
        bars: ``"stated"`` keeps a MIDI file's own bars, and ``"found"`` looks for them in its
            notes. By default they are kept if the notes keep to them.

    The rest is as for `save`.

    Raises:
        InputError: The notes or the recording cannot be read.
        ConfigError: The ending or an option is wrong.
        OutputError: The file cannot be written, or is one of the inputs.
    """
    path = Path(path)
    name = format_for(path)
    hints = Hints.of(bpm, meter, key, downbeat, beats)
    options = ExportOptions(tempo, pitch_bends, quantize, parts, hints, chosen_parts(only))
    options = replace(options, title=title, transposition=Transposition.of(transpose))
    keys = given_keys(METHOD, config, overrides)
    task = ExportTask((name,), options, keys, None, channel, start, end, cache, bars)
    for given in (notes, original, beats):
        with suppress(OSError):
            if isinstance(given, str | os.PathLike) and path.samefile(given):
                raise OutputError(f"{path} is an input, and is never replaced; choose another name")
    write_whole(path, FORMATS[name].write, task.prepare(Music.of(notes), original, rate))


@dataclass(frozen=True)
class ExportTask:
    """``export``, with all its options.

    Attributes:
        keys: The config keys that the user gave, which replace those of the notes' file.
        original: The recording, or a folder of recordings.
        cache_stages: Whether the beats may come from the cache, and go to it.
    """

    formats: tuple[str, ...]
    options: ExportOptions = field(default_factory=ExportOptions)
    keys: Mapping[str, Value] = field(default_factory=dict)
    original: Path | None = None
    channel: int | None = None
    start_s: float | None = None
    end_s: float | None = None
    cache_stages: bool = True
    bars: Bars = None

    record_suffix = ".export.json"
    extensions = (".json", ".mid", ".midi", ".csv")
    takes_results = True
    use_cache = False  # never skip an input: its recording, or a table beside it, may have changed

    def __post_init__(self) -> None:
        check_excerpt(self.start_s, self.end_s)
        check_channel(self.channel)
        check_bars(self.bars, self.options.hints)

    @property
    def suffixes(self) -> tuple[str, ...]:
        return suffixes_of(FORMATS, self.formats)

    @property
    def beat_table(self) -> Path | None:
        return self.options.beat_files.place if self.options.beat_files else None

    def for_input(self, stem: Path) -> Self:
        """The task with that input's own beats."""
        return replace(self, options=self.options.for_input(stem)) if self.beat_table else self

    def prepare(self, music: Music, original: Audio | None, rate: int | None = None) -> Export:
        """All that the writers of the task's formats need."""
        music = with_chosen_bars(music, self.bars, self.options.hints)
        music = music.played_with(self.keys).excerpt(self.start_s, self.end_s)
        transcription, hints = music.transcription, self.options.hints
        lacks_beats, source = self._lacks_beats(transcription), transcription.source
        if not {"mid", "json", "drums", "musicxml", "sheet", "pdf"} >= {*self.formats}:
            warn_if_only_drums(transcription, music.name)
        grows_with_length = (
            lacks_beats
            or needs_beats(self.formats, self.options)
            or not {"f0", "html"}.isdisjoint(self.formats)
        )
        if grows_with_length and source.end_s - source.start_s > MOST_HOURS * 3600 + 1:
            raise InputError(f"{music.name}: for a score, a page or f0, it is {TOO_LONG}")
        if self.channel and original is None and source.path is None:
            raise ConfigError(f"{music.name}: channel is the recording's; give it with --original")
        recording = self._open(music, original, rate, lacks_beats)
        with Run(recording, self.cache_stages) if recording else nullcontext() as run:
            if run and (original is not None or self.channel):
                transcription = replace(transcription, source=run.source())
            transcription = _with_hints(transcription, hints, lacks_beats)
            if lacks_beats:
                if not self.bars:
                    warn_if_set_aside(transcription, music.name)
                from gpseg.commands.rhythm import keeping, with_rhythm

                transcription = with_rhythm(transcription, keeping(transcription.beats, hints), run)
        has_chords = transcription.chords or "chords" in transcription.corrected
        if needs_chords(self.formats) and not has_chords:
            from gpseg.commands.harmony import with_chords_of_notes

            transcription = with_chords_of_notes(transcription)
        elif not transcription.key and (lacks_beats or needs_beats(self.formats, self.options)):
            from gpseg.commands.harmony import with_key

            transcription = with_key(transcription)
        is_printed = not set(PRINTED_FORMATS).isdisjoint(self.formats)
        if self.options.only and is_printed and not transcription.chords:
            whole = Export(transcription, recording, {}, self.options).arrangement
            transcription = replace(transcription, chords=whole.chords)
        transcription = only_parts(transcription, self.options.only, music.name)
        transcription = transposed(transcription, self.options.transposition.semitones, music.name)
        return Export(transcription, recording, {}, self.options, music.title)

    def run(self, source: Path) -> Report:
        music = Music.of(source)
        _warn_of_edits_beside(source)
        prepared = self.prepare(music, self._original_for(source))
        transcription = prepared.transcription
        facts: dict[str, Value] = {"notes": len(transcription.notes)}
        lines = [counted(len(transcription.notes), "note")]
        if hits := transcription.hits:
            lines[0] += f" and {counted(len(hits), 'drum hit')}"
        if len(names := [part.name for part in transcription.parts]) > 1:
            lines[0] += f" in {len(names)} parts: {shorten(', '.join(names), 60)}"
        lines += filter(None, [music.remark])
        if (beats := transcription.beats) and needs_beats(self.formats, self.options):
            line, rhythm = describe_rhythm(beats, transcription)
            lines.append(line)
            facts |= rhythm
            lines += whose_bars(transcription, self.bars)
        is_told = bool(transcription.markings.tempos)
        if self._lacks_beats(music.transcription) and transcription.beats and not is_told:
            lines += _what_was_guessed(music, self.options.hints)
        if "html" in self.formats and not prepared.recording:
            lines.append("the page has the notes alone; --original adds the recording")
        record = {
            "format": "gpseg-export",
            "format_version": 1,
            "config": dict(transcription.config),
            **facts,
        }
        return Report(record, writers_of(FORMATS, prepared), "\n".join(lines), facts)

    def _lacks_beats(self, transcription: Transcription) -> bool:
        """Whether beats are wanted, and the notes bring none that agree with the options."""
        hints = self.options.hints
        if not needs_beats(self.formats, self.options) and hints == Hints():
            return False
        from gpseg.commands.rhythm import agree

        return not (transcription.beats and agree(transcription.beats, hints))

    def _open(
        self, music: Music, original: Audio | None, rate: int | None, lacks_beats: bool
    ) -> Recording | None:
        """The stretch of the recording that the notes are of, if it is given or is of use."""
        source = music.transcription.source
        is_needed = "wav" in self.formats
        if original is None:
            if is_needed and source.path is None:
                raise ConfigError(
                    f"{music.name}: the format wav needs the recording; give it with --original"
                )
            if source.path is None or not (lacks_beats or {*self.formats} & {*SOUND_FORMATS}):
                return None
            try:
                original = recording_path(source, music.name)
            except InputError as error:
                if is_needed:
                    raise
                warn(f"{error}. The notes alone were used")
                return None
        if not music.has_source:
            return Recording(original, rate, self.start_s, self.end_s, self.channel)
        if not isinstance(original, str | os.PathLike):
            rate = rate or source.rate
        recording = Recording(original, rate, source.start_s, source.end_s, self.channel)
        if source.channel and not self.channel and recording.channels >= source.channel:
            return Recording(original, rate, source.start_s, source.end_s, source.channel)
        return recording

    def _original_for(self, source: Path) -> Path | None:
        """In a folder, ``song.wav`` is the recording of ``song.csv`` and of ``song.notes.csv``."""
        if self.original is None or not self.original.is_dir():
            return self.original
        named = [
            path
            for path in sorted(self.original.rglob("*"))
            if path.suffix.lower() in AUDIO_EXTENSIONS and source.name.startswith(f"{path.stem}.")
        ]
        longest = max((len(path.stem) for path in named), default=0)
        named = [path for path in named if len(path.stem) == longest]
        if len(named) != 1:
            found = ", ".join(map(str, named)) or "no recording"
            raise InputError(f"{source}: {self.original} has {found} of its name; name one file")
        return named[0]


def _with_hints(transcription: Transcription, hints: Hints, lacks_beats: bool) -> Transcription:
    """The transcription with any key that the user gave, less the markings that hints replace."""
    markings = transcription.markings
    if lacks_beats and replace(hints, key=None) != Hints():
        markings = replace(markings, metres=(), tempos=())
    if hints.key:
        from gpseg.commands.harmony import in_given_key

        return in_given_key(replace(transcription, markings=markings), hints.tonality())
    return replace(transcription, markings=markings)


def _what_was_guessed(music: Music, hints: Hints) -> list[str]:
    """A line for the summary of music whose beats had to be found, unless the user gave them."""
    had = music.transcription
    if hints.beats:
        return []
    if had.beats:
        return ["the bars were found afresh, since its own disagree with the options"]
    what = "bars" if had.key or hints.key else "bars and key"
    return [f"the {what} were guessed afresh, since {Path(music.name).name} brings none"]


def _warn_of_edits_beside(result: Path) -> None:
    """Warn if ``song.csv`` or ``song.mid`` was edited, since ``song.json`` lacks the edits."""
    receipt = read_receipt(result) if result.suffix == ".json" else None
    for edited in (result.with_suffix(".csv"), result.with_suffix(".mid")):
        hashes = receipt.files.get(edited.name) if receipt else None
        if hashes and edited.is_file() and sha256(edited) not in hashes:
            message = f"{result}: {edited.name} has been edited; export that file to use the edits"
            warn(message)
