"""What gpseg might make of a recording of some notes, imitated in a millisecond.

Rendering and transcribing all of the MIDI files would take days. The renders that there are, and
the recordings, teach the network how the real thing differs.
"""

import numpy as np
from numpy.random import Generator

from gpseg.dsp.arrays import TINY, Floats
from gpseg.dsp.pitch import hz_to_midi
from gpseg.dsp.running import running_mean
from gpseg.rhythm.features import held_chroma, on_frames
from gpseg.rhythm.music import Music, Table, in_order
from gpseg.rhythm.sound import CHROMA_FRAME_S, FRAME_S, REGISTERS_HZ, Sound
from training.material.clip import log_uniform, pick

_MIDDLES = hz_to_midi(1.41 * np.maximum(REGISTERS_HZ, 45.0))  # of the registers, as MIDI numbers
_DRUM_SPECTRA = np.array(  # of each kind of drum, by register
    [
        [3.0, 2.0, 0.8, 0.4, 0.3, 0.3, 0.3, 0.2],
        [0.1, 0.6, 1.5, 1.2, 1.2, 1.5, 1.5, 1.3],
        [0.0, 0.0, 0.0, 0.05, 0.1, 0.15, 0.5, 1.0],
        [0.8, 1.5, 1.2, 0.6, 0.4, 0.3, 0.3, 0.2],
        [0.0, 0.0, 0.05, 0.1, 0.2, 0.3, 0.6, 0.8],
    ]
)


def imitated(music: Music, length_s: float, rng: Generator, *, is_dense: bool) -> Music:
    """Exact notes and hits that are timed from 0, as a transcription with its sound."""
    recall = rng.uniform(0.25, 0.7) if is_dense else rng.uniform(0.65, 1)
    is_soft = rng.random() < 0.25
    notes = _misheard_notes(
        music.notes, recall, rng.uniform(0.003, 0.035 if is_soft else 0.014), rng
    )
    return Music(notes, _misheard_hits(music.hits, rng), _sound(music, length_s, is_soft, rng))


def disturbed(music: Music, rng: Generator) -> Music:
    """With some of the evidence altered or withheld, so that none is learned by heart."""
    notes = music.notes[rng.random(len(music.notes)) > pick(rng, (0, 0, 0.1, 0.3))]
    notes["velocity"] = 80 + (notes["velocity"] - 80) * pick(rng, (0, 0.7, 1, 1, 1, 1.3))
    notes["confidence"] **= pick(rng, (0, 1, 1, 1))
    if music.sound is None:
        return Music(_replayed(notes, rng), music.hits)
    flux = music.sound.flux ** rng.uniform(0.8, 1.25) * rng.lognormal(0, 0.5, len(REGISTERS_HZ))
    flux *= rng.lognormal(0, rng.uniform(0, 0.25), flux.shape)
    sound = Sound(flux, music.sound.chroma * (rng.random() > 0.1))
    lacking = rng.choice(["", "hits", "sound", "notes"], p=(0.69, 0.2, 0.07, 0.04))
    return Music(
        notes[:0] if lacking == "notes" else notes,
        music.hits[:0] if lacking == "hits" else music.hits,
        None if lacking == "sound" else sound,
    )


def _replayed(notes: Table, rng: Generator) -> Table:
    """In another key and perhaps another mode, and with another touch."""
    altered = rng.integers(-1, 2, 12) * (rng.random(12) < pick(rng, (0, 0, 0.3, 0.6)))
    notes["pitch"] += altered[notes["pitch"] % 12] + rng.integers(-5, 6)
    looseness = pick(rng, (0, 0.5, 1))
    held_s = (notes["release_s"] - notes["onset_s"]) * rng.lognormal(0, 0.25 * looseness + 1e-3)
    notes["onset_s"] += rng.normal(0, 0.008 * looseness, len(notes))
    notes["velocity"] += rng.normal(0, 5 * looseness, len(notes))
    notes["release_s"] = notes["onset_s"] + held_s
    notes["offset_s"] = np.maximum(notes["offset_s"], notes["release_s"])
    pedal = pick(rng, (*6 * ["as played"], "none", "unknown"))
    if pedal != "as played":
        notes["release_s"] = notes["offset_s"] = notes[
            "release_s" if pedal == "none" else "offset_s"
        ]
    return in_order(notes)


def _misheard_notes(notes: Table, recall: float, jitter_s: float, rng: Generator) -> Table:
    """Short and soft notes are missed, partials are taken for notes, and ends are vague."""
    lengths_s = notes["offset_s"] - notes["onset_s"]
    chances = recall ** (
        np.clip(0.25 / (lengths_s + 0.05), 0.6, 2) * 80 / notes["velocity"].clip(40)
    )
    false = notes[rng.random(len(notes)) < recall * rng.uniform(0, 0.2)]
    false["pitch"] += rng.choice([-12, -1, 0, 0, 2, 7, 12, 19], len(false))
    false["onset_s"] += rng.exponential(0.3, len(false)) * (rng.random(len(false)) < 0.6)
    found = np.concatenate([notes[rng.random(len(notes)) < chances], false])
    found["onset_s"] += rng.laplace(0, jitter_s / 1.4, len(found))
    lengths_s = (found["offset_s"] - found["onset_s"]).clip(0.08, 3)
    lengths_s *= rng.lognormal(0, rng.uniform(0.1, 0.6), len(found))
    found["offset_s"] = found["release_s"] = found["onset_s"] + lengths_s
    found["confidence"] = 0.25 + 0.75 * rng.beta(1 + 4 * recall**3, 1, len(found))
    found["velocity"] += rng.normal(0, 6, len(found))
    return in_order(found)


def _misheard_hits(hits: Table, rng: Generator) -> Table:
    recalls = rng.uniform((0.85, 0.6, 0.3, 0, 0), (1, 1, 1, 0.5, 0.7))
    found = hits[rng.random(len(hits)) < recalls[hits["drum"]] * hits["velocity"].clip(0, 60) / 60]
    confused = rng.random(len(found)) < rng.uniform(0, 0.1)
    found["drum"][confused] = rng.integers(3, size=confused.sum())
    found["confidence"] = rng.uniform(0.6, 1, len(found))
    return found


def _sound(music: Music, length_s: float, is_soft: bool, rng: Generator) -> Sound:
    """A flux in which each note and hit rises in its own registers, and a noisy chroma."""
    notes, hits, frames = music.notes, music.hits, round(length_s / FRAME_S)
    above = (_MIDDLES - notes["pitch"][:, None]) / 12
    partials = np.exp(np.where(above < -0.5, 2 * above, -rng.uniform(0.2, 0.9) * abs(above)))
    rises: Floats = np.zeros((frames, len(_MIDDLES)))
    for events, spectra, gain in (
        (notes, partials, 0.3 if is_soft else 1),
        (hits, (_DRUM_SPECTRA * rng.lognormal(0, 0.5, _DRUM_SPECTRA.shape))[hits["drum"]], 3),
    ):
        force = gain * (events["velocity"] / 100) ** 1.5 * rng.lognormal(0, 0.4, len(events))
        rises += on_frames(events["onset_s"] / FRAME_S + 0.2, force[:, None] * spectra, frames)
    rises = running_mean(rises, 2 if is_soft else 0, 0)
    flux = np.log1p(rises / (rng.uniform(2, 10) * rises.mean(axis=0) + rises.mean() + TINY))
    flux += log_uniform(rng, 0.01, 0.25) * rng.standard_exponential(flux.shape)
    chroma = held_chroma(notes, 0, CHROMA_FRAME_S, round(length_s / CHROMA_FRAME_S))
    chroma = running_mean(np.sqrt(chroma + 0.1 * np.roll(chroma, 7, axis=2)), 1, 1)
    chroma *= rng.lognormal(0, 0.5, chroma.shape)
    return Sound(flux, chroma + rng.uniform(0, 0.2) * rng.standard_exponential(chroma.shape))
