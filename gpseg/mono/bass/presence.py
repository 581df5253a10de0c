"""Whether a passage's low line is a bass, and not a pianist's left hand or a guitar's low strings.

A bass plays low and nearly all the time, one note at once, with its power in its first harmonics.
"""

from collections.abc import Sequence

import numpy as np

from gpseg.dsp.arrays import TINY
from gpseg.dsp.odds import Cues
from gpseg.mono.bass.combs import tooth
from gpseg.mono.bass.line import REST, Line
from gpseg.mono.bass.passage import BASS_BINS, HOP_S, STRIDE, Passage
from gpseg.music.notes import Note


def presence_cues(passage: Passage, line: Line, notes: Sequence[Note]) -> Cues:
    """The signs of a bass in a passage that has some notes. Each is one number."""
    states = line.states[::STRIDE]
    sounding = np.flatnonzero(states != REST)
    power = passage.long**2
    teeth = np.array([tooth(power, h)[states[sounding], sounding] for h in range(1, 7)])
    strong, upper = teeth[:3].sum(axis=0), teeth[3:].sum(axis=0)
    low, whole = power[BASS_BINS, sounding].sum(axis=0), power[:, sounding].sum(axis=0)
    pitches = np.array([note.pitch_midi for note in notes])
    cues = {
        "share of the time": len(sounding) / len(states),
        "sureness of the line": line.chances[:REST].max(axis=0).mean(),
        "sureness of the notes": np.mean([note.confidence for note in notes]),
        "number of notes a second": np.log(len(notes) / len(line.states) / HOP_S),
        "usual pitch": (np.median(pitches) - 38) / 12,
        "share below the guitar": np.sqrt(np.mean(pitches < 40)),
        "spread of pitch": np.std(pitches) / 12,
        "wide leaps": np.mean(np.abs(np.diff(pitches, prepend=pitches[0])) > 12),
        "share of the commonest pitch": np.bincount(states)[:REST].max() / len(states),
        "fundamental's share of the bass": np.mean(np.sqrt(teeth[0] / (low + TINY))),
        "three harmonics' share of the bass": np.mean(np.sqrt(strong / (low + TINY))),
        "three harmonics' share of all": np.mean(np.sqrt(strong / (whole + TINY))),
        "harmonics 4-6 against 1-3": np.mean(np.log10(upper / (strong + TINY) + 1e-3)),
        "kick drum": np.sqrt(passage.kick.var() / (passage.kick.var() + passage.low.var() + TINY)),
    }
    return {name: np.array([value]) for name, value in cues.items()}
