"""The signs, in each frame, that a bass note begins there, even on the pitch of the last one.

Drums and guitars raise the spectrum as a pluck does. But a held note comes out from under them with
its harmonics in phase and a little weaker, and a plucked one comes out louder, at new phases. Each
sign is a curve, read at several lags about the frame, so that its weights are a matched filter.
"""

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.odds import Cues
from gpseg.dsp.onsets import spectral_rise
from gpseg.dsp.running import running_mean, shifted
from gpseg.mono.bass.frequency import fundamentals_hz
from gpseg.mono.bass.line import REST, Line
from gpseg.mono.bass.passage import HOP, HOP_S, LOW_RATE, PITCHES, SHORT_BIN_HZ, Passage

_FLOOR = 0.02  # of the reference level
_AHEAD = 4  # frames: a note that begins now has the line's pitch of this much later
_BANDS_HZ = {"low": (30, 120), "middle": (120, 350), "high": (350, 900)}
_HARMONICS = 8
_GROUPS = {"harmonic 1": slice(0, 1), "harmonics 2-3": slice(1, 3), "harmonics 4-8": slice(3, 8)}
# Pairs of frames, counted from the onset, between which the harmonics are compared.
_SPANS = ((-1, 1), (-3, 3), (-3, 6), (-3, 10), (-6, 15), (-9, -3), (3, 10))


def attack_cues(passage: Passage, line: Line) -> Cues:
    """The cues of each frame of a line that does not rest throughout."""
    hz = _coming_hz(passage, line)
    cues: Cues = {"constant": np.ones(len(hz), np.float32)}
    cues |= _line_cues(passage, line) | _flux_cues(passage)
    return cues | _harmonic_cues(passage, hz) | _envelope_cues(passage, hz)


def _coming_hz(passage: Passage, line: Line) -> Floats:
    """In each frame, the frequency that a note would have if it began there."""
    sounding = np.flatnonzero(line.states != REST)
    states = line.states[sounding.take(np.searchsorted(sounding, passage.frames), mode="clip")]
    starts = np.flatnonzero(np.diff(states, prepend=REST))
    hz = fundamentals_hz(passage, starts, PITCHES[states[starts]])
    return shifted(hz.repeat(np.diff(starts, append=len(states))), _AHEAD)


def _at(name: str, lag: int) -> str:
    return f"{name} at {lag * HOP_S * 1000:+.0f} ms"


def _lagged(name: str, curve: Floats, lags: tuple[int, ...]) -> Cues:
    return {_at(name, lag): shifted(curve, lag) for lag in lags}


def _line_cues(passage: Passage, line: Line) -> Cues:
    coming = line.states.take(passage.frames + _AHEAD, mode="clip")
    sounds = (coming != REST).astype(np.float32)
    changes = 3 * running_mean(running_mean(line.changes, 1, 1), 1, 1)
    cues = _lagged("line changes", changes, (-6, -3, 0, 3, 6)) | {"line sounds": sounds}
    cues |= _lagged("line rests", np.sqrt(line.chances[REST]), (-5, -2, 2, 6))
    for lag in (-9, -5, -2, 2, 5, 9):
        chance = line.chances[coming, (passage.frames + lag).clip(0, len(coming) - 1)]
        cues[_at("line has this pitch", lag)] = np.sqrt(chance) * sounds
    return cues


def _flux_cues(passage: Passage) -> Cues:
    cues: Cues = {}
    rise = spectral_rise(np.abs(passage.short), _FLOOR, back=2, ahead=1)
    for name, band_hz in _BANDS_HZ.items():
        flux = rise[:, slice(*(round(hz / SHORT_BIN_HZ) for hz in band_hz))].mean(axis=1)
        cues |= _lagged(f"{name} flux", np.sqrt(flux), (-5, -3, -1, 0, 1, 3, 5))
    kick = np.abs(passage.kick[: len(passage.frames) * HOP]).reshape(-1, HOP).max(axis=1)
    rise = spectral_rise(kick, 0.3, back=1, ahead=1, memory=3)
    return cues | _lagged("kick", np.minimum(rise, 1), (-4, -2, 0, 2, 4))


def _harmonic_cues(passage: Passage, hz: Floats) -> Cues:
    """The levels of the coming note's harmonics, and how they change across each of `_SPANS`."""
    lags = sorted({lag for span in _SPANS for lag in span})
    partials = dict(zip(lags, passage.partials(hz, _HARMONICS, lags), strict=True))
    sizes = {lag: np.abs(values) for lag, values in partials.items()}
    cues = {
        _at(name, lag): np.log(sizes[lag][group].mean(axis=0) + _FLOOR)
        for name, group in _GROUPS.items()
        for lag in lags
    }
    radians = np.outer(np.arange(1, _HARMONICS + 1), 2 * np.pi * HOP_S * hz).astype(np.float32)
    for before, after in _SPANS:
        span = f"from {before * HOP_S * 1000:+.0f} to {after * HOP_S * 1000:+.0f} ms"
        turn = radians * (after - before)
        held = partials[before] * (np.cos(turn) + 1j * np.sin(turn))
        changes = _change_cues(np.abs(partials[after] - held), sizes[before], sizes[after])
        cues |= {f"{name} {span}": cue for name, cue in changes.items()}
    return cues


def _change_cues(surprise: Floats, before: Floats, after: Floats) -> Cues:
    """How (harmonics, frames) change, given their sizes and how far each is from a held note's.

    A snare drum upsets some harmonics, and a pluck upsets all, so the least change is telling.
    """
    products = 2 * before * after
    broken, whole = np.sqrt(np.maximum(surprise**2 - (after - before) ** 2, 0)), np.sqrt(products)
    growth = np.log((after + _FLOOR) / (before + _FLOOR))
    faint = 0.15 * np.minimum(before, after).max(axis=0) + _FLOOR / 2  # which counts as changed
    change = np.sqrt((surprise + faint)[:4] / (before + after + faint)[:4])
    strength = after[:4] / (after[:4].max(axis=0) + _FLOOR)
    return {
        "phases 1-3 break": broken[:3].sum(axis=0) / (whole[:3].sum(axis=0) + _FLOOR),
        "phases 4-8 break": broken[3:].sum(axis=0) / (whole[3:].sum(axis=0) + _FLOOR),
        "harmonic 1 changes": change[0],
        "harmonic 2 changes": change[1],
        "least change": change.min(axis=0),
        "harmonics grow": np.clip(growth, 0, 1).mean(axis=0),
        "harmonics fade": np.clip(-growth, 0, 1).mean(axis=0),
        "strong harmonics grow": np.tanh(2 * (growth[:4] * strength**2).sum(axis=0)),
        "least growth": np.clip((growth[:4] + (1 - strength) / 2).min(axis=0), -0.7, 0.7),
    }


def _envelope_cues(passage: Passage, hz: Floats) -> Cues:
    """The power over one period, which dips as a finger stops the string before plucking it."""
    energy = np.r_[0, np.cumsum(passage.low.astype(float) ** 2)]
    period = np.rint(LOW_RATE / hz).astype(int)
    cues = {}
    for lag in (-4, -2, -1, 0, 1, 2, 4):
        first = (passage.frames + lag) * HOP - period // 2
        within = energy.take(first + period, mode="clip") - energy.take(first, mode="clip")
        cues[_at("envelope", lag)] = np.log(within / period + _FLOOR, dtype=np.float32) / 2
    return cues
