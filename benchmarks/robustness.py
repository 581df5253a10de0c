"""How far ``segment-poly``'s notes move when a recording is spoilt in everyday ways.

python -m benchmarks.robustness CORPUS [METHOD]
"""

import io
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray

import gpseg
from benchmarks.poly import DRY, SETS, clips
from gpseg.scoring.scores import score_notes
from training.report import print_table

Sound = tuple[NDArray[Any], int]

EVERY = 3  # of each set's clips


def coded(sound: NDArray[Any], rate: int, container: str) -> Sound:
    file = io.BytesIO()
    with soundfile.SoundFile(file, "w", rate, 1, format=container) as coder:
        for first in range(0, len(sound), rate):  # the Vorbis coder overflows on long blocks
            coder.write(sound[first : first + rate])
    file.seek(0)
    return soundfile.read(file)


def hum(sound: NDArray[Any], rate: int) -> Sound:
    phase = 2 * np.pi * 50 * np.arange(len(sound)) / rate
    buzz = np.sin(phase) + np.sin(2 * phase) / 2 + np.sin(3 * phase) / 3
    return sound + 0.1 * sound.std() * buzz, rate


CHANGES: dict[str, Callable[[NDArray[Any], int], Sound]] = {
    "96 kHz": lambda x, rate: (soxr.resample(x, rate, 96000), 96000),
    "60 dB quieter": lambda x, rate: (x / 1000, rate),
    "DC offset": lambda x, rate: (x + 0.3, rate),
    "channels in opposite phase": lambda x, rate: (np.c_[x, -x], rate),
    "a minute of silence after": lambda x, rate: (np.pad(x, (0, 60 * rate)), rate),
    "a loud click": lambda x, rate: (x + 5 * abs(x).max() * (np.arange(len(x)) == rate), rate),
    "MP3": lambda x, rate: coded(x, rate, "MP3"),
    "Ogg Vorbis": lambda x, rate: coded(x, rate, "OGG"),
    "8 kHz": lambda x, rate: (soxr.resample(x, rate, 8000), 8000),
    "clipped at a third of the peak": lambda x, rate: (np.clip(3 * x / abs(x).max(), -1, 1), rate),
    "hum, 20 dB below": hum,
    "hiss, 30 dB below": lambda x, rate: (
        x + np.random.default_rng(0).normal(0, x.std() * 10**-1.5, len(x)),
        rate,
    ),
}


def main(corpus: Path, method: str = "notes") -> None:
    agreement: dict[str, list[float]] = {name: [] for name in CHANGES}
    for name in DRY:
        for clip in clips(corpus, name)[::EVERY]:
            sound = soundfile.read(clip)
            clean = gpseg.segment_poly(*sound, config=SETS[name], method=method, cache=False)
            for change, spoil in CHANGES.items():
                spoilt = gpseg.segment_poly(
                    *spoil(*sound), config=SETS[name], method=method, cache=False
                )
                agreement[change].append(score_notes(clean.notes, spoilt.notes).note_f)
    rows = [[name, float(np.mean(scores)), min(scores)] for name, scores in agreement.items()]
    print_table("Note F against the clean file's notes", ["Change", "Mean", "Worst clip"], rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:])
