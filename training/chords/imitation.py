"""Excerpts of songs with no sound, shown to the network as a recording of them might be.

Rendering and analysing hundreds of whole songs would take long. So their levels are imitated
directly: each track has its own loudness, decay and false notes at its overtones, under noise.
All the ranges here were set by eye, beside the levels of real records.
"""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from gpseg.dsp.roll import Roll
from gpseg.harmony.features import PITCHES, Features, against_loudest, features_of, levels_of_notes
from gpseg.harmony.grid import Grid
from gpseg.music.bars import Beats
from training.chords.songs import BASS, LEAD, Song
from training.material.clip import Array, log_uniform, pick

# Semitones from a note to the false notes that it may cause, and the usual level of each.
_GHOSTS = {
    0: 1.0, 12: 0.25, 19: 0.16, 24: 0.1, 28: 0.08, 31: 0.06, 34: 0.04, 36: 0.04, 38: 0.025,
    40: 0.02, 43: 0.02, -12: 0.08, -19: 0.025, 7: 0.02, 1: 0.04, -1: 0.04,
}  # fmt: skip
_HEIGHTS = np.linspace(0, 1, len(PITCHES))


def some_steps(beats: Beats, duration_s: float, steps: int, rng: Generator) -> Grid:
    """At most that many successive steps, on beats that are as often wrong as found ones are."""
    times_s, positions = np.array(beats.times_s), np.array(beats.positions)
    chance, size = rng.random(), beats.metre.beats
    if chance < 0.1 or len(times_s) < 8:  # a pulse that has nothing to do with the music
        period_s = log_uniform(rng, 0.35, 0.9)
        times_s = (
            np.arange(rng.random(), duration_s, period_s) if rng.random() < 0.6 else times_s[:0]
        )
        positions = np.arange(len(times_s)) % size + 1
    elif chance < 0.25:  # half or twice the tempo
        stride = 2 if np.median(np.diff(times_s)) < 0.55 else 0.5
        counts = np.arange(np.argmax(positions == 1), len(times_s) - 1, stride)
        times_s = np.interp(counts, np.arange(len(times_s)), times_s)
        positions = np.arange(len(times_s)) % size + 1
    elif chance < 0.4:  # the bar lines in the wrong place
        positions = (positions + pick(rng, (0, 1, 1, 2))) % size + 1
    start_s = max(rng.uniform(-5, max(duration_s - steps / 4, 0)), 0)
    end_s = min(start_s + steps / 2, duration_s)
    is_near = (times_s > start_s - 2) & (times_s < end_s + 2)
    beats = replace(beats, times_s=(*times_s[is_near],), positions=(*positions[is_near],))
    grid = Grid.of(beats, start_s, end_s)
    return grid[range(min(steps, len(grid)))]


def as_written(song: Song, grid: Grid, rng: Generator) -> Features:
    """As ``export`` would show it, with or without knowing which notes are the tune."""
    roll, tracks = _near(song, grid, rng)
    is_lead = (tracks == LEAD) & (rng.random() < 0.5)
    lead = roll[is_lead & (rng.random() < 0.7)]
    return features_of(grid, levels_of_notes(grid, roll[~is_lead]), lead, roll[:0])


def as_heard(song: Song, grid: Grid, rng: Generator) -> Features:
    """As the analysis of a recording might show it."""
    roll, tracks = _near(song, grid, rng)
    count = tracks.max(initial=BASS) + 1
    gains = np.exp(rng.normal(0, 0.45, count)) * (rng.random(count) > 0.12 * (count > 6))
    gains[[LEAD, BASS]] = log_uniform(rng, 0.8, 2.5), log_uniform(rng, 0.5, 2.5)
    gains[BASS + 1 :] *= log_uniform(rng, 0.2, 1) if rng.random() < 0.35 and count > 3 else 1
    lead, bass = (as_found(roll[(tracks == t) & (rng.random() < 0.7)], rng) for t in (LEAD, BASS))
    if len(lead):
        gains[LEAD] *= rng.uniform(0.05, 0.6)
    gains[LEAD] *= rng.random() > 0.1
    notes, steps, shares = grid.shares(roll)
    ages_s = np.maximum(grid.edges_s[steps] - roll.onsets_s[notes], 0)
    decays = rng.exponential(0.7, count) * (rng.random(count) < 0.7)
    strengths = roll.velocities / 127 * np.exp(rng.normal(0, 0.3, len(roll))) * gains[tracks]
    heights = strengths[notes] * shares**0.7 * (0.1 + np.exp(-ages_s * decays[tracks[notes]]))
    ghosts = np.array([*_GHOSTS.values()]) * np.exp(rng.normal(0, 0.6, (count, len(_GHOSTS))))
    ghosts *= np.exp(rng.normal(0, 0.4, (count, 1)) + rng.normal(-0.4, 0.45))
    ghosts[LEAD, -2:] *= rng.uniform(1, 6)  # a voice wanders into the semitones beside it
    ghosts[BASS, 1:-5] *= log_uniform(rng, 0.6, 3)  # a bright bass sounds like a major chord
    ghosts[:, 0] = 1
    ghosts = ghosts[tracks] * np.exp(rng.normal(0, 0.4, (len(roll), len(_GHOSTS))))
    ghosts[:, -2:] *= np.interp(roll.pitches, (28, 48), (4, 1))[:, None]  # low pitches blur
    rows = roll.pitches[notes, None] - PITCHES.start + np.array([*_GHOSTS])
    is_inside = (rows >= 0) & (rows < len(PITCHES))
    cells = (steps[:, None] * len(PITCHES) + rows)[is_inside]
    powers = ((heights[:, None] * ghosts[notes]) ** 2)[is_inside]
    sums = np.bincount(cells, powers, len(grid) * len(PITCHES)).reshape(len(grid), -1)
    levels: Array = (sums * _curve(rng, 0.7)) ** rng.uniform(0.45, 0.75)
    levels[1:] += rng.uniform(0, 0.25) * levels[:-1]  # the room, and the length of the window
    levels = against_loudest(levels) * np.exp(rng.normal(0, rng.uniform(0.15, 0.6), levels.shape))
    levels = against_loudest(levels + _noise(len(grid), count > 3, rng))
    return features_of(grid, levels * rng.uniform(0.45, 0.9), lead, bass)


def _near(song: Song, grid: Grid, rng: Generator) -> tuple[Roll, Array]:
    """The notes that sound in the grid's time, moved up or down by whole octaves now and then."""
    roll = song.roll
    is_near = (roll.offsets_s > grid.edges_s[0]) & (roll.onsets_s < grid.edges_s[-1])
    roll, tracks = roll[is_near], song.tracks[is_near]
    octaves = rng.choice((-1, 0, 1), tracks.max(initial=BASS) + 1, p=(0.06, 0.88, 0.06))
    octaves[LEAD] = pick(rng, (-1, -1, 0))  # a man sings an octave under the written tune
    octaves[BASS] = 0
    return replace(roll, pitches=roll.pitches + 12 * octaves[tracks]), tracks


def as_found(line: Roll, rng: Generator) -> Roll:
    """A line with some notes missed and some wrong."""
    is_wrong = rng.random(len(line)) < rng.uniform(0, 0.35)
    errors = rng.choice((-2, -1, -1, 1, 1, 2, 3, 4, 5, 7, 7, 9), len(line)) * is_wrong
    return replace(line, pitches=line.pitches + errors)[rng.random(len(line)) > rng.uniform(0, 0.4)]


def _noise(steps: int, is_band: bool, rng: Generator) -> Array:
    """A floor that rises with pitch and with each stroke of a drum, and drums' own resonances."""
    level = (
        log_uniform(rng, 0.007, 0.12)
        if is_band or rng.random() < 0.4
        else log_uniform(rng, 0.002, 0.04)
    )
    shape = _curve(rng, 0.35) * (0.35 + _HEIGHTS) * np.exp(rng.normal(0, 0.12, len(PITCHES)))
    for _ in range(rng.integers(4)):
        shape += rng.exponential(1.5) * np.exp(-(((_HEIGHTS - rng.uniform(0.05, 0.45)) * 70) ** 2))
    grain = rng.uniform(0.7, 2.5)
    strokes = np.exp(rng.normal(0, 0.25, (steps, 1)))
    return level * shape * strokes * rng.gamma(grain, 1 / grain, (steps, len(PITCHES)))


def _curve(rng: Generator, spread: float) -> Array:
    """Random gains that are smooth along the pitches."""
    return np.exp(np.interp(_HEIGHTS, np.linspace(0, 1, 7), rng.normal(0, spread, 7)))
