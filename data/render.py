"""Render the stand-in clips and their note lists: ``python data/render.py [SOUNDFONT]``.

Needs FluidSynth. The clips are played by sampled instruments, so that gpseg is never scored on
sound that its own model made.
"""

import argparse
import csv
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import mido
import numpy as np
import soundfile
from numpy.typing import NDArray

RATE = 22_050
TICKS_PER_SECOND = 960  # mido's default resolution, at MIDI's default tempo
LEAD_IN_S = 0.25
TAIL_S = 0.5
PEAK = 0.7
TREMOLO_HZ = 5.5


@dataclass(frozen=True)
class Part:
    """One instrument's music.

    ``score`` is a series of ``pitches:beats``, with the MIDI numbers of a chord joined by ``+``
    and ``r`` for a rest. ``program`` is a General MIDI number, from 0.
    """

    program: int
    beat_s: float
    score: str
    velocity: int = 90
    tremolo_depth: float = 0.0

    def notes(self) -> list[tuple[float, float, int]]:
        """Onset, offset and pitch of each note."""
        notes = []
        onset_s = LEAD_IN_S
        for event in self.score.split():
            pitches, beats = event.split(":")
            offset_s = onset_s + float(beats) * self.beat_s
            if pitches != "r":
                notes += [(onset_s, offset_s, int(pitch)) for pitch in pitches.split("+")]
            onset_s = offset_s
        return notes


FLUTE, CLARINET, NYLON_GUITAR, ELECTRIC_GUITAR, VOICE = 73, 71, 24, 27, 53
CLIPS = {
    # A rise and fall through raga Yaman, on D.
    "indian": [
        Part(
            FLUTE,
            0.5,
            "73:1 76:.5 78:1.5 76:.5 78:.5 80:.5 81:2 r:.5 80:.5 83:.5 85:.5 86:1.5 "
            "85:.5 83:.5 81:1 80:.5 78:.5 76:1 74:2",
        )
    ],
    # The first four bars of the Chaconne from BWV 1004, simplified, at the guitar's octave.
    "segovia": [
        Part(
            NYLON_GUITAR,
            0.8,
            "50+53+57:1.5 57:.5 50+55+58+64:1 49+55+57+64:1.5 64:.5 50+53+57+65:1 "
            "46+53+62:1.5 60:.5 43+55+58:1 45+53+57:1 49+55:.5 53:.25 52:.25 50+53:1.5",
        )
    ],
    # A slow tune in E minor.
    "bangbang": [
        Part(
            VOICE,
            0.6,
            "r:1 67:.5 69:.5 71:1.5 74:.5 72:1 69:1 r:.5 66:.5 67:.5 69:.5 71:1 66:1 67:1 64:2",
            velocity=100,
        ),
        Part(
            ELECTRIC_GUITAR,
            0.6,
            "40+47+55:4 45+52+60:3 47+54+57:3 40+52+59:3",
            tremolo_depth=0.5,
        ),
    ],
    # Held notes, for the spectrum fits of the thesis's section 2.2.
    "held/flute": [Part(FLUTE, 1.0, "64:1")],
    "held/clarinet": [Part(CLARINET, 1.0, "50:1")],
}


def play(part: Part, soundfont: Path, length: int) -> NDArray[np.float64]:
    """``length`` samples of one part, in mono."""
    notes = part.notes()
    events = [(onset, part.velocity, pitch) for onset, _, pitch in notes]
    events += [(offset, 0, pitch) for _, offset, pitch in notes]
    track = mido.MidiTrack([mido.Message("program_change", program=part.program)])
    now = 0
    for time_s, velocity, pitch in sorted(events):
        tick = round(time_s * TICKS_PER_SECOND)
        track.append(mido.Message("note_on", note=pitch, velocity=velocity, time=tick - now))
        now = tick
    track.append(mido.MetaMessage("end_of_track", time=round(TAIL_S * TICKS_PER_SECOND)))
    with tempfile.TemporaryDirectory() as folder:
        midi, wav = f"{folder}/part.mid", f"{folder}/part.wav"
        mido.MidiFile(tracks=[track]).save(midi)
        options = ["-niq", "-C0", "-r", str(RATE), "-O", "float", "-F", wav]
        subprocess.run(["fluidsynth", *options, soundfont, midi], check=True)
        samples = soundfile.read(wav, frames=length, fill_value=0)[0].mean(axis=1)
    swing = np.sin(np.pi * TREMOLO_HZ * np.arange(length) / RATE) ** 2
    return samples * (1 - part.tremolo_depth * swing)


def main() -> None:
    """Write each clip and its note list beside this script."""
    parser = argparse.ArgumentParser(description=__doc__)
    debian = Path("/usr/share/sounds/sf2/FluidR3_GM.sf2")
    parser.add_argument("soundfont", nargs="?", type=Path, default=debian)
    soundfont = parser.parse_args().soundfont
    folder = Path(__file__).parent
    for name, parts in CLIPS.items():
        notes = sorted(note for part in parts for note in part.notes())
        length = round((max(offset for _, offset, _ in notes) + TAIL_S) * RATE)
        mix = np.sum([play(part, soundfont, length) for part in parts], axis=0)
        soundfile.write(folder / f"{name}.flac", mix * PEAK / np.abs(mix).max(), RATE)
        with (folder / f"{name}.notes.csv").open("w", newline="") as file:
            table = csv.writer(file, lineterminator="\n")
            table.writerow(["onset_s", "offset_s", "pitch_midi"])
            table.writerows((f"{on:.3f}", f"{off:.3f}", pitch) for on, off, pitch in notes)


if __name__ == "__main__":
    main()
