"""Transcription: a method's stages, then the stages that all methods share."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Self

from gpseg.base.errors import warn
from gpseg.base.fields import Value
from gpseg.base.settings import Settings
from gpseg.base.text import counted, note_name
from gpseg.batch.formats import Format, Writer, suffixes_of, writers_of
from gpseg.batch.task import Report
from gpseg.commands.segment.timbre import timbre_stage
from gpseg.commands.writing.formats import (
    FORMATS,
    Export,
    describe_rhythm,
    needs_beats,
    needs_chords,
)
from gpseg.commands.writing.options import BeatTable, Downbeats, ExportOptions, Hints
from gpseg.commands.writing.transposition import Transposition, transposed
from gpseg.engine.catalogue import DEFAULT_METHOD, Method, find_method
from gpseg.engine.configure import Config, Overrides, configure
from gpseg.engine.stages import Product, Run
from gpseg.io.audio.recording import Audio, Recording
from gpseg.io.notes.result import to_record
from gpseg.music.notes import FoundNotes
from gpseg.music.parts import LEAD
from gpseg.music.transcription import Transcription

if TYPE_CHECKING:
    from gpseg.commands.segment.methods.poly_notes import Sources


def segment_poly(
    audio: Audio,
    rate: int | None = None,
    *,
    config: Config = None,
    overrides: Overrides = None,
    method: str = DEFAULT_METHOD,
    start: float | None = None,
    end: float | None = None,
    refine_pitch: bool = False,
    cache: bool = True,
    beats: bool | BeatTable = False,
    bpm: float | None = None,
    meter: str | None = None,
    key: str | None = None,
    downbeat: Downbeats = None,
    channel: int | None = None,
    transpose: int = 0,
) -> Transcription:
    """Find the notes of a recording in which several may sound at once.

    Args:
        audio: A file's path, or an array of shape (samples,) or (samples, channels).
        rate: The array's samples a second.
        config: A YAML file, a preset's name such as ``"guitar"``, or a mapping of keys.
        overrides: Keys that replace the config's, such as ``{"c2": 120}``.
        method: ``notes``, ``trained``, ``binding``, ``sparse-coding`` or ``harmonic``.
        start: Where the excerpt begins, in seconds. Notes keep the times of the whole file.
        end: Where it ends.
        refine_pitch: Measure each note's frequency again, by marginal likelihood. Slower.
        cache: Reuse stages from the disk cache, and keep new ones there.
        beats: Also find the beats, bars and key, from the notes and the sound. Each of the next
            four implies it. Or the beats that you have: a table's path, times in seconds, or
            pairs of a time and a place in the bar.
        bpm: The tempo, in place of what would be found.
        meter: The time signature, such as ``"6/8"``.
        key: The key, such as ``"Eb major"``.
        downbeat: The time in seconds of any first beat of a bar, or a list of such times.
        channel: One channel, from 1, in place of the mix.
        transpose: Semitones by which to move the notes, chords and keys up.

    Raises:
        InputError: The recording cannot be read.
        ConfigError: The config or an argument is wrong.
    """
    chosen, hints = find_method("segment-poly", method), Hints.of(bpm, meter, key, downbeat)
    options = ExportOptions(hints=hints, transposition=Transposition.by(transpose))
    task = _task(chosen, configure(chosen, config, overrides), refine_pitch, cache, beats, options)
    return task.transcribe(Recording(audio, rate, start, end, channel))


def segment_mono(
    audio: Audio,
    rate: int | None = None,
    *,
    config: Config = None,
    overrides: Overrides = None,
    method: str = DEFAULT_METHOD,
    start: float | None = None,
    end: float | None = None,
    refine_pitch: bool = False,
    cache: bool = True,
    beats: bool | BeatTable = False,
    bpm: float | None = None,
    meter: str | None = None,
    key: str | None = None,
    downbeat: Downbeats = None,
    channel: int | None = None,
    transpose: int = 0,
) -> Transcription:
    """Find the notes of a melody, played or sung one at a time.

    ``method`` is ``notes``, ``poisson`` or ``tracker``. The rest is as for `segment_poly`.
    """
    chosen, hints = find_method("segment-mono", method), Hints.of(bpm, meter, key, downbeat)
    options = ExportOptions(hints=hints, transposition=Transposition.by(transpose))
    task = _task(chosen, configure(chosen, config, overrides), refine_pitch, cache, beats, options)
    return task.transcribe(Recording(audio, rate, start, end, channel))


def _task(
    method: Method,
    settings: Settings,
    refine_pitch: bool,
    cache: bool,
    beats: bool | BeatTable,
    options: ExportOptions,
) -> "SegmentTask":
    """The task of a call from Python. It writes nothing, but asks for beats by their format."""
    if isinstance(beats, os.PathLike | Iterable):
        options, beats = replace(options, hints=options.hints.with_beats(beats)), True
    return SegmentTask(
        method,
        settings,
        refine_pitch=refine_pitch,
        use_cache=cache,
        formats=("beats",) if beats else (),
        options=options,
    )


def formats_of(method: Method) -> Mapping[str, Format[Export]]:
    """The formats that every method has, and the method's own."""
    return FORMATS | getattr(method.module(), "FORMATS", {})


@dataclass(frozen=True)
class SegmentTask:
    """``segment-poly`` or ``segment-mono``, with all its options."""

    method: Method
    settings: Settings
    start_s: float | None = None
    end_s: float | None = None
    refine_pitch: bool = False
    use_cache: bool = True
    formats: tuple[str, ...] = ()
    options: ExportOptions = ExportOptions()  # noqa: RUF009 (frozen)
    channel: int | None = None

    record_suffix = ".json"

    @property
    def suffixes(self) -> tuple[str, ...]:
        return suffixes_of(formats_of(self.method), self.formats)

    @property
    def beat_table(self) -> Path | None:
        return self.options.beat_files.place if self.options.beat_files else None

    def for_input(self, stem: Path) -> Self:
        """The task with that input's own beats."""
        return replace(self, options=self.options.for_input(stem)) if self.beat_table else self

    def transcribe(self, recording: Recording) -> Transcription:
        """The notes of a recording that is already open."""
        with Run(recording, self.use_cache) as run:
            return self._transposed(self._analyse(run)[0], recording)

    def run(self, source: Path) -> Report:
        recording = Recording(source, None, self.start_s, self.end_s, self.channel)
        if "wav" in self.formats:
            recording.expect_mono()
        with Run(recording, self.use_cache) as run:
            transcription, found = self._analyse(run)
        transcription = self._transposed(transcription, recording)
        writers = self._writers(Export(transcription, recording, found.details, self.options))
        facts: dict[str, Value] = {
            "notes": len(transcription.notes),
            "duration_s": round(transcription.source.end_s - transcription.source.start_s, 3),
            "tuning_hz": round(transcription.tuning_hz, 1),
        }
        if transcription.parts:
            facts["parts"] = ",".join(part.name for part in transcription.parts)
        if transcription.hits:
            facts["hits"] = len(transcription.hits)
        lines = [_summary(transcription), *found.remarks]
        if beats := transcription.beats:
            line, rhythm = describe_rhythm(beats, transcription)
            lines.append(line)
            facts |= rhythm
        record, summary = to_record(transcription), "\n".join(lines)
        return Report(record, writers, summary, facts, computed=run.computed, reused=run.reused)

    def _transposed(self, music: Transcription, recording: Recording) -> Transcription:
        return transposed(music, self.options.transposition.semitones, recording.name)

    def _analyse(self, run: Run) -> tuple[Transcription, FoundNotes]:
        """The notes as one part, with whatever else the formats and the options ask for."""
        found = self._finish(run, self.method.module().transcribe(run, self.settings))
        if led := sum(note.part == LEAD for note in found.notes):
            remark = f"followed a lead through the accompaniment, for {counted(led, 'note')}"
            found = replace(found, remarks=(remark, *found.remarks))
        notes = [replace(note, part="") if note.part else note for note in found.notes]
        music, hints = self._record(run, replace(found, notes=tuple(notes))), self.options.hints
        if needs_beats(self.formats, self.options) or hints != Hints():
            from gpseg.commands.harmony import in_given_key
            from gpseg.commands.rhythm import with_rhythm

            music = in_given_key(with_rhythm(music, hints, run), hints.tonality())
            if needs_chords(self.formats):
                music = self._with_chords(run, music)
            elif not music.key:  # the key is told from chords, even if they are not to be written
                music = replace(self._with_chords(run, music), chords=())
        return with_drums(run, music) if "drums" in self.formats else music, found

    def _finish(self, run: Run, notes: Product[FoundNotes]) -> FoundNotes:
        """A method's notes, refined if that was asked for, with their timbres and any warnings."""
        if self.refine_pitch:
            from gpseg.commands.segment.refine import refine_stage

            notes = refine_stage(run, notes)
        found = timbre_stage(run, notes).value
        for message in found.warnings:
            warn(message)
        return found

    def _record(self, run: Run, found: FoundNotes) -> Transcription:
        notes = run.in_file_time(found.notes)
        return Transcription(
            tuple(sorted(notes, key=lambda note: (note.onset_s, note.pitch_midi))),
            run.source(),
            self.method.command,
            self.method.name,
            asdict(self.settings),
            found.tuning_hz,
            found.stiffness,
        )

    def _sources(self, run: Run) -> "Sources | None":
        """The stages of the lead, the bass and the levels, if the method has those."""
        sources = getattr(self.method.module(), "sources", None)
        return sources(run, self.settings) if sources else None

    def _with_chords(self, run: Run, music: Transcription) -> Transcription:
        """With the key, and chords from the fitted levels or, if there are none, the notes."""
        from gpseg.commands.harmony import with_chords_heard, with_chords_of_notes

        if not (sources := self._sources(run)):
            return with_chords_of_notes(music)
        lead, bass = (run.in_file_time(line.value) for line in (sources.lead_notes, sources.bass))
        return with_chords_heard(music, run, sources.analysis, lead, bass)

    def _writers(self, export: Export) -> Mapping[str, Writer]:
        """The writer of each format. The MIDI file is one track, even if drums were asked for."""
        pitched = replace(export, transcription=replace(export.transcription, hits=()))
        midi = writers_of({"mid": FORMATS["mid"]}, pitched) if export.transcription.hits else {}
        return writers_of(formats_of(self.method), export) | midi


def with_drums(run: Run, music: Transcription) -> Transcription:
    """The same music, with the recording's drum hits and the kit that made them."""
    from gpseg.commands.segment.methods.drums import drums_stage

    drums, start_s = drums_stage(run).value, run.recording.start_s
    hits = tuple(replace(hit, time_s=hit.time_s + start_s) for hit in drums.hits)
    return replace(music, hits=hits, kit=drums.kit)


def _summary(transcription: Transcription) -> str:
    notes, source = transcription.notes, transcription.source
    text = f"{counted(len(notes), 'note')} in {source.end_s - source.start_s:.1f} s"
    if notes:
        pitches = [note.pitch_midi for note in notes]
        lowest, highest = note_name(min(pitches)), note_name(max(pitches))
        compass = lowest if lowest == highest else f"{lowest} to {highest}"
        text += f", {compass}, tuning A = {transcription.tuning_hz:.1f} Hz"
    return text
