"""How like the recording its resynthesis is, and what the fit and the synthesis cost."""

import json
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import soundfile
from numpy.typing import NDArray

from benchmarks.measure import run_gpseg
from gpseg.commands.evaluate import load_notes
from gpseg.commands.resynth import resynth
from gpseg.dsp.pitch import hz_to_midi
from gpseg.engine.packing import pack
from gpseg.io.audio.recording import Recording
from gpseg.io.notes.result import to_record
from gpseg.music.notes import FoundNotes, Note
from gpseg.music.transcription import Transcription
from gpseg.synth.fit import fit_timbres, with_timbres
from gpseg.synth.sharing import RATE
from training.report import print_table

T = TypeVar("T")

DATA = Path(__file__).parent.parent / "data"
SETS = {
    "guitar": ("segment-poly", "-c", "guitar"),
    "piano": ("segment-poly", "-c", "piano"),
    "ensemble": ("segment-poly", "-c", "ensemble"),
    "solo": ("segment-mono",),
    "singing": ("segment-mono", "-c", "voice"),
}
CLIPS = {
    "segovia": ("segment-poly", "-c", "guitar"),
    "bangbang": ("segment-poly",),
    "indian": ("segment-mono", "-c", "flute"),
}


def likeness(both: NDArray[Any], rate: int) -> list[float]:
    """Correlations between two channels: of chroma, of chroma scaled in each frame, of loudness."""
    size, step = round(0.186 * rate), round(0.05 * rate)
    hz = np.fft.rfftfreq(size, 1 / rate)
    heard = (hz > 50) & (hz < 5000)
    classes = np.eye(12)[np.rint(hz_to_midi(hz[heard])).astype(int) % 12]
    frames = np.lib.stride_tricks.sliding_window_view(both.T, size, axis=1)[:, ::step]
    power = np.abs(np.fft.rfft(frames * np.hanning(size))[..., heard]) ** 2 @ classes
    scaled = power / (power.max(axis=2, keepdims=True) + 1e-20)
    loudness = both[: len(both) // step * step].T.reshape(2, -1, step).std(axis=2)
    return [np.corrcoef(x.reshape(2, -1))[0, 1] for x in (np.sqrt(power), scaled, loudness)]


def from_true_notes(path: Path) -> list[float]:
    recording = Recording(path)
    bare = FoundNotes(tuple(_true_notes(path)))
    found = with_timbres(bare, fit_timbres(bare, recording.mono(RATE)))
    return likeness(*resynth(_transcription(found, recording), compare=True))


def from_found_notes(paths: Sequence[Path], command: Sequence[str]) -> list[list[float]]:
    with tempfile.TemporaryDirectory() as out:
        run_gpseg(*command, *paths, "-f", "wav", "-o", out)
        return [likeness(*soundfile.read(Path(out, f"{path.stem}.compare.wav"))) for path in paths]


def costs(paths: Sequence[Path]) -> None:
    """Ten minutes of clips, end to end, with their true notes."""
    sounds: list[NDArray[np.float32]] = []
    notes: list[Note] = []
    for path in paths:
        at_s = sum(map(len, sounds)) / RATE
        if at_s < 600:
            signal = Recording(path).mono(RATE)
            sounds.append(signal.read(0, len(signal)))
            for n in _true_notes(path):
                notes.append(replace(n, onset_s=n.onset_s + at_s, offset_s=n.offset_s + at_s))
    recording = Recording(np.concatenate(sounds), RATE)
    signal = recording.mono()
    rows: list[tuple[str, float]] = []

    def timed(name: str, work: Callable[[], T]) -> T:
        started = time.process_time()
        result = work()
        rows.append((name, time.process_time() - started))
        return result

    bare = FoundNotes(tuple(notes))
    timbres = timed("fit", lambda: fit_timbres(bare, signal))
    timed("packing for the cache", lambda: pack(timbres))
    found = timed("velocities and notes", lambda: with_timbres(bare, timbres))
    transcription = _transcription(found, recording)
    text = timed("JSON", lambda: json.dumps(to_record(transcription), separators=(",", ":")))
    timed("synthesis at 44.1 kHz", lambda: resynth(transcription, rate=44_100))
    title = f"{len(signal) / RATE:.0f} s, {len(notes)} notes, {len(text) / 1e6:.1f} MB of JSON"
    print_table(title, ("Step", "CPU s"), rows)


def main(corpus: Path) -> None:
    groups = [(name, sorted(corpus.glob(f"{name}/*.flac")), how) for name, how in SETS.items()]
    groups += [(name, [DATA / f"{name}.flac"], how) for name, how in CLIPS.items()]
    rows = []
    for name, paths, command in groups:
        for notes, figures in (
            ("found", from_found_notes(paths, command)),
            ("true", list(map(from_true_notes, paths))),
        ):
            pairs = zip(np.mean(figures, axis=0), np.min(figures, axis=0), strict=True)
            rows.append((name, len(paths), notes, *(f"{a:.2f} ({b:.2f})" for a, b in pairs)))
    header = "Set", "Files", "Notes", "Chroma", "Scaled chroma", "Loudness"
    print_table("Correlation between the channels: mean (worst file)", header, rows)
    costs([*sorted(corpus.glob("piano/*.flac")), *sorted(corpus.glob("guitar/*.flac"))])


def _true_notes(path: Path) -> Sequence[Note]:
    return load_notes(path.with_suffix(".notes.csv"))


def _transcription(found: FoundNotes, recording: Recording) -> Transcription:
    return Transcription(found.notes, recording.source(recording.length), "", "", {})


if __name__ == "__main__":
    main(Path(sys.argv[1]))
