"""`gpseg.save`, and the MIDI file and the picture that a `Transcription` gives in memory."""

import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import mido

from gpseg.base.errors import GpsegWarning
from gpseg.commands.export.command import export
from gpseg.commands.writing.options import DEFAULT_TEMPO_BPM, BeatTable, Downbeats
from gpseg.io.audio.recording import Audio
from gpseg.io.files import temporary_folder
from gpseg.measurements.series import Trend
from gpseg.measurements.vowels import Formants
from gpseg.music.notes import Note
from gpseg.music.transcription import Transcription

if TYPE_CHECKING:
    from gpseg.commands.export.measurements import Measurement


def save(
    transcription: "Transcription | Iterable[Note] | Measurement",
    path: str | os.PathLike[str],
    *,
    tempo: float | Literal["auto"] = DEFAULT_TEMPO_BPM,
    pitch_bends: bool = False,
    quantize: bool = False,
    parts: int | None = None,
    bpm: float | None = None,
    meter: str | None = None,
    key: str | None = None,
    downbeat: Downbeats = None,
    beats: BeatTable = None,
    original: Audio | None = None,
    rate: int | None = None,
    only: str | Iterable[str] | None = None,
    title: str | None = None,
    transpose: int | str | None = None,
) -> None:
    """Write a result to one file, whole or not at all. A file of that name is replaced.

    A file that needs beats takes the transcription's own. If it has none, or if ``bpm``, ``meter``
    or ``downbeat`` disagrees with them, they are found from the notes and any recording.

    Args:
        transcription: A `Transcription`, a list of notes, or what `fit_formants` or `fit_trend`
            returned. The arguments after ``path`` are for notes alone.
        path: Its ending gives the format. For notes: ``.mid``, ``.csv``, ``.json``, ``.png``,
            ``.html``, ``.compare.wav``, ``.TextGrid``, ``.labels.txt`` (Audacity), ``.notes.txt``
            (mir_eval), ``.sv.csv`` (Sonic Visualiser), ``.f0.csv``, ``.beats.csv``,
            ``.drums.csv``, ``.harmony.csv``, ``.chart.txt``, ``.notation.csv``, ``.musicxml``,
            ``.tab.txt``, ``.sheet.html`` or ``.pdf``. For formants:
            ``.csv``, ``.json``, ``.png`` or ``.chart.png``. For trends: ``.csv``, ``.points.csv``,
            ``.json`` or ``.png``.
        tempo: A MIDI file's beats a minute, or ``"auto"`` for a tempo map that follows the beat.
            It moves the bar lines, never the sound. If it is not given, music that came from a MIDI
            file keeps its own tempos and time signatures.
        pitch_bends: Bend MIDI notes to the measured pitch.
        quantize: Move MIDI notes to their written places, under a tempo map.
        parts: Follow this many lines, and give each a staff and a MIDI track.
        bpm: The music's tempo, in place of what would be found.
        meter: Its time signature, such as ``"6/8"``.
        key: Its key, such as ``"Eb major"``.
        downbeat: The time in seconds of any first beat of a bar, or a list of such times.
        beats: The beats that you have: a table's path, times in seconds, or pairs of a time and a
            place in the bar.
        original: The recording, as a path or an array, for a page, a comparison or a picture. The
            default is the file that was transcribed.
        rate: That array's samples a second. The default is the transcription's.
        only: The parts to write, such as ``["lead", "bass"]``. ``drums`` is every drum kit.
        title: Of a score, a chart, a page or a MIDI file, in place of the recording's name.
        transpose: Semitones by which to move the notes, chords and keys up. Or an instrument, such
            as ``"Bb"`` or ``"alto-sax"``, for which to write a score or a chart.

    Raises:
        ConfigError: The ending or an option is wrong.
        InputError: The format needs the recording, which cannot be read.
        OutputError: The file cannot be written.
    """
    if isinstance(transcription, Formants | Trend | Mapping):
        from gpseg.commands.export.measurements import save_measurement

        return save_measurement(transcription, Path(path))
    return export(
        transcription, path, original=original, rate=rate, tempo=tempo, pitch_bends=pitch_bends,
        quantize=quantize, parts=parts, bpm=bpm, meter=meter, key=key, downbeat=downbeat,
        beats=beats, only=only, title=title, transpose=transpose,
    )  # fmt: skip


def as_midi(transcription: Transcription, **options: Any) -> mido.MidiFile:
    """The MIDI file that `save` would write with these options."""
    with temporary_folder() as folder:
        save(transcription, folder / "notes.mid", **options)
        with (folder / "notes.mid").open("rb") as file:
            return mido.MidiFile(file=file, charset="utf-8")


def as_png(transcription: Transcription) -> bytes:
    """The PNG file that `save` would write, but with no warning if the recording is gone."""
    with temporary_folder() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", GpsegWarning)
        save(transcription, folder / "notes.png")
        return (folder / "notes.png").read_bytes()
