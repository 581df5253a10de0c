"""Follow the lead through a recording, a passage at a time."""

import math
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from gpseg.base.forks import fork_map
from gpseg.dsp.arrays import TINY, Floats, decibels
from gpseg.dsp.running import running_max, running_mean, shifted
from gpseg.dsp.sound import ArraySignal, Signal
from gpseg.dsp.spectrogram import read_centred
from gpseg.mono.lead import presence
from gpseg.mono.lead.candidates import Sieve
from gpseg.mono.lead.chain import weigh
from gpseg.mono.lead.cues import general_cues
from gpseg.mono.lead.foreground import HOP, find_peaks
from gpseg.mono.lead.harmonics import harmonic_power, refine
from gpseg.mono.lead.heterodyne import FINE_HOP
from gpseg.mono.lead.line import HIGHEST, LOWEST, RATE, Lead, no_lead
from gpseg.mono.lead.moving import moving_part
from gpseg.mono.lead.weights import SHIPPED, LeadWeights
from gpseg.mono.notes.onsets import spectral_cues

_PASSAGE_FRAMES = 1500  # the lead's register and timbre are learned afresh in each passage
_MARGIN_FRAMES = 75  # of context on each side of one
_LEAST_PASSAGES = 0.25  # the share of the sounding passages that must have a lead
_INTERLUDE = -2.0  # a passage this far under the least log odds is accompaniment alone
_SILENT_DB = 40  # below the loudest passage
_LEAP = 2.0  # semitones: frames further apart than this have no pitch between them
_WHOLE_SHARE = 0.3  # of the sound, added to its moving part so that a steady lead is still there
_EMPHASIS = 0.9  # levels are measured after this pre-emphasis, or the bass would rule them
_NEAR_FRAMES = 20  # the harmonics are measured this far into a rest


@dataclass(frozen=True)
class Passage:
    """The most lead-like line of a passage.

    Attributes:
        rows: One for each array of a `Lead`, in order.
        signs: The `presence.signs` of whether it is a lead.
        power_db: The mean power of the whole sound.
    """

    rows: Floats
    signs: dict[str, float] | None
    power_db: float


def follow_lead(
    signal: Signal,
    lowest: int = LOWEST,
    highest: int = HIGHEST,
    least_odds: float = 0.0,
    weights: LeadWeights = SHIPPED,
) -> Lead:
    """The lead of a signal at `RATE`, between two MIDI numbers. It is false if there is none.

    A ``least_odds`` below 0 lets through a line of which it is doubtful that it leads.
    """
    duration_s, count = len(signal) / RATE, len(signal) // HOP + 1
    if highest < LOWEST or lowest > HIGHEST:
        return no_lead(duration_s)
    sieve = Sieve(max(lowest, LOWEST), min(highest, HIGHEST))
    edges = np.linspace(0, count, math.ceil(count / _PASSAGE_FRAMES) + 1).astype(int)
    spans = [range(*ends) for ends in pairwise(edges.tolist())]
    passages = list(fork_map(partial(follow_passage, signal, sieve, weights), spans))
    odds = np.array([presence.log_odds(passage.signs, weights.presence) for passage in passages])
    powers_db = np.array([passage.power_db for passage in passages])
    ranked = np.sort(odds[powers_db > powers_db.max() - _SILENT_DB])
    overall = float(ranked[-math.ceil(_LEAST_PASSAGES * len(ranked))])
    if overall <= least_odds:
        return no_lead(duration_s)
    for passage, log_odds in zip(passages, odds, strict=True):
        voicing = passage.rows[1]
        voicing *= log_odds > least_odds + _INTERLUDE
    rows = np.hstack([passage.rows for passage in passages])
    return Lead(duration_s, *rows[:, : len(signal) // FINE_HOP + 1], log_odds=overall)


def follow_passage(signal: Signal, sieve: Sieve, weights: LeadWeights, frames: range) -> Passage:
    """The most lead-like line of some frames, whether or not it is a lead."""
    last = min(frames.stop + _MARGIN_FRAMES, len(signal) // HOP + 1)
    wider = range(max(frames.start - _MARGIN_FRAMES, 0), last)
    samples = read_centred(signal, wider.start * HOP, wider.stop * HOP)
    moved = moving_part(signal, wider.start * HOP, wider.stop * HOP)
    found = sieve.candidates(find_peaks(signal, wider, ArraySignal(moved, RATE)))
    cues = general_cues(found)
    lead = weigh(found, cues, weights.first, weights.second)

    likeliest = found.pitch[np.arange(len(lead)), lead.argmax(1)]
    rough, voicing = _every_10_ms(likeliest, lead.sum(1))
    near = running_max(voicing, _NEAR_FRAMES, _NEAR_FRAMES) > 0.5
    pitch, amplitudes = refine(moved + _WHOLE_SHARE * samples, rough, near)
    bright = samples.copy()
    bright[1:] -= _EMPHASIS * samples[:-1]
    level_db = decibels(harmonic_power(bright, pitch, near))
    whole = running_mean(bright.reshape(-1, FINE_HOP).var(axis=1), 2, 1)
    means = {
        name: float(np.sum(lead * cues[name]) / (lead.sum() + TINY)) for name in presence.MEAN_CUES
    }
    signs = presence.signs(pitch, voicing > 0.5, level_db, decibels(whole), means)
    rows = np.array([pitch, voicing, level_db, *spectral_cues(amplitudes**2)], np.float32)
    first = 2 * (frames.start - wider.start)
    return Passage(rows[:, first : first + 2 * len(frames)], signs, float(decibels(whole.mean())))


def _every_10_ms(pitch: Floats, voicing: Floats) -> tuple[Floats, Floats]:
    """The pitch and voicing at twice the frame rate. A rest takes the nearest voiced pitch."""
    voiced = np.flatnonzero(voicing > 0.5)
    if len(voiced):
        nearest = np.searchsorted((voiced[1:] + voiced[:-1]) / 2, np.arange(len(pitch)))
        pitch = pitch[voiced[nearest]]
    moves = shifted(pitch, 1) - pitch
    pitches = np.column_stack([pitch, pitch + moves / 2 * (np.abs(moves) < _LEAP)])
    return pitches.ravel(), np.column_stack([voicing, running_mean(voicing, 0, 1)]).ravel()
