"""``transcribe``: the stages of ``segment-poly``, and those that tell what is playing."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace

from gpseg.base.errors import ConfigError
from gpseg.base.settings import Entry
from gpseg.base.text import shorten, suggestion
from gpseg.batch.formats import Writer, writers_of
from gpseg.commands.harmony import in_given_key, with_key
from gpseg.commands.rhythm import with_rhythm
from gpseg.commands.segment.command import SegmentTask, formats_of, with_drums
from gpseg.commands.segment.methods.drums import drums_stage
from gpseg.commands.segment.methods.poly_notes import Sources
from gpseg.commands.segment.timbre import timbre_stage
from gpseg.commands.transcribe.parts import NAMES, what_was_heard, with_parts
from gpseg.commands.writing.formats import PRINTED_FORMATS, Export
from gpseg.commands.writing.options import BeatTable, Downbeats, ExportOptions, Hints, chosen_parts
from gpseg.commands.writing.selection import WITHOUT_OTHER, for_the_stand, only_parts
from gpseg.commands.writing.transposition import Transposition
from gpseg.drums import strokes
from gpseg.engine.catalogue import SONG_METHOD, find_method
from gpseg.engine.configure import Config, Overrides, configure, read_entries, settings_from
from gpseg.engine.stages import Product, Run
from gpseg.io.audio.recording import Audio, Recording
from gpseg.music.bars import Beats
from gpseg.music.instruments import ONE_NOTE_PROGRAMS
from gpseg.music.notes import FoundNotes, Note
from gpseg.music.parts import BASS, OTHER
from gpseg.music.transcription import Transcription
from gpseg.poly.lineup.naming import Lineup, name_lineup
from gpseg.poly.notes.reporting import with_lead

_MELODY_PRESETS = {"melody": None, "voice": "voice"}  # of segment-mono, for each lone line


def transcribe(
    audio: Audio,
    rate: int | None = None,
    *,
    config: Config = None,
    overrides: Overrides = None,
    method: str = SONG_METHOD,
    start: float | None = None,
    end: float | None = None,
    refine_pitch: bool = False,
    cache: bool = True,
    bpm: float | None = None,
    meter: str | None = None,
    key: str | None = None,
    downbeat: Downbeats = None,
    beats: BeatTable = None,
    channel: int | None = None,
    only: str | Iterable[str] | None = None,
    transpose: int = 0,
) -> Transcription:
    """Find a recording's parts, with their notes, and its drums, chords, beats and key.

    A band's parts are ``lead``, ``bass``, ``other`` and ``drums``. Anything else is one part:
    ``piano``, ``guitar``, ``lead`` for a lone melody, the config's ``instrument``, or ``other``.

    Args:
        beats: The beats that you have, as for `segment_poly`.
        only: The parts to keep, such as ``["lead", "bass"]``. The chords and the bars stay.

    The rest is as for `segment_poly`.
    """
    chosen, entries = find_method("transcribe", method), read_entries(config, overrides)
    hints = Hints.of(bpm, meter, key, downbeat, beats)
    options = ExportOptions(
        hints=hints, only=chosen_parts(only), transposition=Transposition.by(transpose)
    )
    task = SegmentTask(
        chosen,
        settings_from(chosen, entries),
        refine_pitch=refine_pitch,
        use_cache=cache,
        options=options,
    )
    return TranscribeTask.like(task, entries).transcribe(
        Recording(audio, rate, start, end, channel)
    )


@dataclass(frozen=True)
class TranscribeTask(SegmentTask):
    """``transcribe``, or a segment command that is asked for some parts alone.

    Attributes:
        program: The instrument that the user's config names, if it names one.
    """

    program: int | None = None

    @classmethod
    def like(cls, task: SegmentTask, entries: Sequence[Entry]) -> "TranscribeTask":
        """With the options of another task, whose settings came from those entries."""
        is_named = any(entry.key == "instrument" for entry in entries)
        return cls(**vars(task), program=asdict(task.settings)["instrument"] if is_named else None)

    def __post_init__(self) -> None:
        for name in set(self.options.only) - NAMES:
            hint = suggestion(name, NAMES) or "; a band has lead, bass, other and drums"
            raise ConfigError(f"only: no part is called {shorten(name)!r}{hint}")

    def _analyse(self, run: Run) -> tuple[Transcription, FoundNotes]:
        run.recording.expect_mono(strokes.RATE)
        notes = self.method.module().transcribe(run, self.settings)
        lineup = self._lineup(run, notes)
        sources, is_line = self._sources(run), lineup in _MELODY_PRESETS
        if sources and is_line:
            notes = self._as_melody(run, _MELODY_PRESETS[lineup])
        # A band's tune waits on its bars and chords, and its timbres on the tune.
        has_tune = lineup == "band" and self.method.name == SONG_METHOD
        first = notes if has_tune else timbre_stage(run, notes)
        music = with_drums(run, self._record(run, first.value))
        music = with_rhythm(music, self.options.hints, run)
        music = in_given_key(music, self.options.hints.tonality())
        music = with_key(music, chords=()) if is_line else self._with_chords(run, music)
        if sources and has_tune:
            notes = self._with_tune(run, sources, music)
        found = self._finish(run, notes)
        music = replace(music, notes=self._record(run, found).notes)
        music = with_parts(music, lineup, self.program)
        remarks = what_was_heard(music, lineup, self.program), *found.remarks
        chosen = only_parts(music, self.options.only, run.recording.name)
        is_printed = not set(PRINTED_FORMATS).isdisjoint(self.formats)
        if is_printed and for_the_stand(chosen, self.options.only) is not chosen:
            remarks += (WITHOUT_OTHER,)
        return chosen, replace(found, remarks=remarks)

    def _lineup(self, run: Run, notes: Product[FoundNotes]) -> Lineup:
        """Anything with drums is a band. An instrument that plays chords is no lone line."""
        if drums_stage(run).value:
            return "band"
        lineup = name_lineup(timbre_stage(run, notes).value)
        has_chords = self.program is not None and self.program not in ONE_NOTE_PROGRAMS
        return "other" if has_chords and lineup in _MELODY_PRESETS else lineup

    def _as_melody(self, run: Run, preset: str | None) -> Product[FoundNotes]:
        """The notes of a lone line, which ``segment-mono`` finds better."""
        method, keys = find_method("segment-mono"), asdict(self.settings)
        kept = {name: keys[name] for name in ("lowest", "highest", "tuning") if keys[name]}
        return method.module().transcribe(run, configure(method, preset, kept))

    def _with_tune(self, run: Run, sources: Sources, music: Transcription) -> Product[FoundNotes]:
        """A band's notes, with the network's tune in place of the tracker's lead."""
        from gpseg.commands.segment.methods.tune import tune_stage

        backing = music.beats or Beats(), music.chords, music.tonality, music.markings.keys
        tune = tune_stage(run, sources.lead, sources.sections, *backing)
        limits = {name: music.config[name] for name in ("lowest", "highest")}
        return run.stage("parts", _with_lead_replaced, sources.notes, tune, **limits)

    def _writers(self, export: Export) -> Mapping[str, Writer]:
        return writers_of(formats_of(self.method), export)


def _with_lead_replaced(
    found: FoundNotes, tune: Sequence[Note], lowest: int, highest: int
) -> FoundNotes:
    others, bass = ([note for note in found.notes if note.part == part] for part in (OTHER, BASS))
    lead = [note for note in tune if lowest <= note.pitch_midi <= highest]
    return replace(found, notes=(*with_lead(others, lead), *bass))
