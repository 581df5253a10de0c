"""Sound with its chords, as the analysis shows it: records, renders, and sound with no chords."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soxr
from numpy.random import Generator

from gpseg.commands.harmony import heard_in
from gpseg.commands.segment.methods import trained
from gpseg.dsp.roll import Roll
from gpseg.dsp.sound import ArraySignal
from gpseg.engine.catalogue import find_method
from gpseg.engine.configure import configure
from gpseg.engine.stages import Run
from gpseg.harmony.chords import Heard
from gpseg.io.audio.recording import Recording
from gpseg.models.templates import Template
from gpseg.mono.bass.track import find_bass
from gpseg.music.bars import Beats
from gpseg.music.chords import NO_CHORD
from gpseg.music.notes import CONCERT_A_HZ
from gpseg.poly.notes import bands, dictionary
from gpseg.poly.notes.chunk import fit_chunk
from gpseg.poly.notes.settings import NotesSettings
from gpseg.rhythm.beats import find_beats
from training.beats.heard import music_in
from training.chords.imitation import as_found
from training.chords.labels import Labels
from training.chords.pretraining import TEST_FOLD
from training.chords.songs import beats_of, roll_of
from training.corpus import Corpus
from training.folds import FOLDS, Folds, folds_of
from training.material.bands.render import BAND_RATE, BandRender
from training.material.bands.studio import BAND_COUNT, band_renders
from training.material.clip import LENGTH, RATE, SECONDS, Array, log_uniform, read_sound
from training.material.effects import equalise

WITHOUT_CHORDS = ("drums", "one voice", "speech", "noise")

_MODEL = ("gpseg.poly", "gpseg.mono", "training.chords.recordings")  # what the takes depend on


@dataclass(frozen=True, eq=False)
class Take:
    """A labelled recording. Its kind is its set, a kind of render, or one of `WITHOUT_CHORDS`."""

    kind: str
    heard: Heard
    beats: Beats
    labels: Labels
    folds: Folds

    @property
    def duration_s(self) -> float:
        return len(self.heard.levels) * self.heard.hop_s


def all_takes(corpus: Corpus) -> list[Take]:
    """Of every kind."""

    def records() -> list[Take]:
        tables = [
            path for name in ("charts", "studio") for path in corpus.paths(name, "*.chords.csv")
        ]
        return [_record(path.with_suffix("").with_suffix(".flac")) for path in tables]

    def others() -> list[Take]:
        rng, numbers = np.random.default_rng(0), range(corpus.some(BAND_COUNT))
        renders = band_renders(corpus.folder, corpus.cache / "bands", numbers)
        remixes = [_remixed(render, rng) for render in renders if _may_teach(render)]
        return [*remixes, *_without_chords(corpus, rng)]

    chain = ("gpseg.commands.segment", "gpseg.rhythm", *_MODEL)
    return corpus.kept("chords/records", records, chain) + corpus.kept(
        "chords/others", others, _MODEL
    )


def _record(path: Path) -> Take:
    """A record through the stages of ``transcribe``, on the beats that they find."""
    settings = configure(find_method("segment-poly", "trained"), None, None)
    assert isinstance(settings, NotesSettings)
    with Run(Recording(path, None, None, None, None), use_cache=False) as run:
        sources = trained.sources(run, settings)
        heard = heard_in(sources.analysis.value, 0.0, sources.lead_notes.value, sources.bass.value)
        beats = find_beats(music_in(run, sources.notes.value.notes))
    name = path.parent.name
    return Take(name, heard, beats, Labels.beside(path), folds_of(name, path))


def _may_teach(render: BandRender) -> bool:
    is_for_testing = render.song.startswith("POP909") and TEST_FOLD in render.folds
    return bool(render.chords) and len(render.beats) > 8 and not is_for_testing


def _remixed(render: BandRender, rng: Generator) -> Take:
    """A render in a new balance, with its lead and its drums more or less taken out, or left in."""
    is_followed = rng.random() < 0.65
    gains = {
        "lead": rng.uniform(0.1, 0.5) if is_followed else 1,
        "bass": log_uniform(rng, 0.7, 1.6),
        "drums": rng.uniform(0.3, 1.2),
        "other": log_uniform(rng, 0.3, 1.2),
    }
    sound = sum(gain * render.stems[name] for name, gain in gains.items())
    lead = render.notes_of("lead") - [0, 0, 12 * np.log2(render.speed), 0]
    found = as_found(roll_of(lead if is_followed else lead[:0]), rng)
    heard = _heard(soxr.resample(sound, BAND_RATE, RATE), CONCERT_A_HZ * render.speed, found)
    kind = f"{render.song.partition('_')[0]} renders"
    return Take(kind, heard, beats_of(render.beats), Labels.of(render.chords), render.folds)


def _without_chords(corpus: Corpus, rng: Generator) -> Iterator[Take]:
    def take(kind: str, sound: Array, folds: Folds) -> Take:
        heard = _heard(sound[:LENGTH], CONCERT_A_HZ, Roll.of(()))
        return Take(kind, heard, Beats(), Labels.of([(0, SECONDS, NO_CHORD)]), folds)

    for path in corpus.paths("multitrack", "stems/*.drums.flac"):
        yield take("drums", read_sound(path), folds_of("multitrack", path))
    for path in corpus.paths("kit", "*_complex_*.flac"):
        yield take("drums", read_sound(path), folds_of("kit", path))
    for path in corpus.paths("song", "voice/*.flac")[::2]:
        yield take("one voice", read_sound(path), folds_of("song", path))
    words = corpus.paths("vowels")
    for number in range(corpus.some(9)):
        sounds = [read_sound(path) for path in words[number * len(words) // 9 :][:36]]
        speeds = rng.uniform(0.85, 1.15, len(sounds))
        spoken = (soxr.resample(s, RATE * by, RATE) for s, by in zip(sounds, speeds, strict=True))
        yield take("speech", np.concatenate([*spoken]), frozenset([number % len(FOLDS)]))
        yield take(
            "noise", equalise(rng.normal(size=LENGTH), 8, rng), frozenset([number % len(FOLDS)])
        )


def _heard(sound: Array, tuning_hz: float, lead: Roll) -> Heard:
    signal = ArraySignal(sound.astype(np.float32), RATE)
    plain = dictionary.build(Template(), dictionary.PITCHES, tuning_hz, 0.0)
    chunk = fit_chunk(signal, range(len(signal) // bands.HOP + 1), plain, b=1)
    bass = Roll.of(find_bass(signal))
    return Heard(chunk.levels.astype(np.float16), chunk.reference, 0.0, bands.HOP_S, lead, bass)
