"""What the network is told of a passage, in steps of two frames.

Onsets are given frame by frame, and harmony step by step. Nothing depends on how loud the music
is or on its key: pitch classes are counted from the passage's own scale.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gpseg.dsp.arrays import TINY, Floats, Integers, quantile
from gpseg.dsp.running import running_max, running_mean, shifted
from gpseg.music.drums import KINDS
from gpseg.rhythm.music import Music, Table
from gpseg.rhythm.sound import CHROMA_FRAME_S, FRAME_S, REGISTERS_HZ, Sound

STEP_S = 2 * FRAME_S

_REGISTERS = np.arange(36, 85, 12)  # the MIDI numbers about which onsets are counted
_NEIGHBOURHOODS = (3, 15, 45)  # frames each way, within which a note may be the lowest or highest
_LOUD_VELOCITY = 15  # above the passage's mean
_SHORT_S, _LONG_S = 0.15, 4.0  # the ends of the scale on which lengths of time are told
_CHANGE_STEPS = (6, 16, 40)  # the harmonies of so many steps before and after are compared
_SCALES = np.array([np.roll([1, 0, 1, 0, 1, 1, 0, 1, 0, 1, 0, 1], root) for root in range(12)])
_SHORT_LAGS = np.unique(np.geomspace(6, 200, 44).round().astype(int))  # in frames, for onsets
_LONG_LAGS = np.geomspace(40, 320, 25).round().astype(int)  # and for changes of harmony
_TEMPO_HOP = 96  # frames between autocorrelations


def features_of(music: Music, start_s: float, steps: int) -> Floats:
    """(steps, features), for the passage whose first frame is at ``start_s``."""
    frames, end_s = 2 * steps, start_s + steps * STEP_S
    notes = music.notes[(music.notes["offset_s"] > start_s) & (music.notes["onset_s"] < end_s)]
    hits = music.hits[slice(*np.searchsorted(music.hits["onset_s"], (start_s, end_s)))]

    def spread(times_s: Floats, values: Floats) -> Floats:
        return on_frames((times_s - start_s) / FRAME_S, values, frames)

    sure = notes["confidence"][:, None]
    onsets = np.log1p(spread(notes["onset_s"], sure * _note_cues(notes, start_s, frames)))
    ends = [np.log1p(spread(notes[column], sure)) for column in ("release_s", "offset_s")]
    force = hits["confidence"] * hits["velocity"] / max(hits["velocity"].max(initial=0), 1)
    strokes = np.log1p(
        spread(hits["onset_s"], 3 * force[:, None] * np.eye(len(KINDS))[hits["drum"]])
    )
    flux, heard = _of_sound(music.sound, start_s, steps)
    struck, held = _chroma(notes, start_s, steps)
    chromas = np.concatenate([held, heard], axis=1)
    tonic = np.argmax(_SCALES @ chromas.sum(axis=(0, 1)))
    pitched = onsets[:, : len(_REGISTERS)].sum(axis=1) + onsets[:, len(_REGISTERS)]
    columns = [
        np.hstack([onsets, *ends, strokes, flux]),
        np.roll(np.concatenate([struck[:, None], chromas], axis=1), -tonic, axis=2),
        changes := _changes(chromas),
        _periodicity(pitched, _SHORT_LAGS),
        _periodicity(flux.mean(axis=1) + strokes.mean(axis=1), _SHORT_LAGS),
        _periodicity(changes[:, : 2 * chromas.shape[1]].sum(axis=1).repeat(2), _LONG_LAGS),
    ]
    return np.hstack([each.reshape(steps, -1) for each in columns], dtype=np.float32)


def on_frames(places: Floats, values: Floats, frames: int) -> Floats:
    """(frames, columns): rows of values, each shared between the two frames beside its place."""
    inside = (places >= 0) & (places < frames - 1)
    (whole, late), values = np.divmod(places[inside, None], 1), values[inside]
    cells = (whole.astype(int) * (width := values.shape[1]) + np.arange(width)).ravel()
    sums = np.bincount(cells, (values * (1 - late)).ravel(), frames * width).astype(float)
    sums += np.bincount(cells + width, (values * late).ravel(), frames * width)
    return sums.reshape(frames, width)


def held_chroma(notes: Table, start_s: float, step_s: float, steps: int) -> Floats:
    """(steps, 2, 12): the pitch classes that sound in the bass, and in the whole texture."""
    pitches = notes["pitch"]
    lowest = quantile(pitches, 0.1) if len(notes) else 0
    weights = notes["confidence"] * np.stack(
        [np.clip((lowest + 12 - pitches) / 12, 0, 1), 0 * pitches + 1]
    )
    values = (weights.T[:, :, None] * np.eye(12)[pitches % 12, None]).reshape(-1, 24)
    begun, ended = (
        on_frames(np.maximum((notes[column] - start_s) / step_s, 0), values, steps + 1)
        for column in ("onset_s", "offset_s")
    )
    return np.maximum(np.cumsum(begun - ended, axis=0)[:steps], 0).reshape(steps, 2, 12)


def _note_cues(notes: Table, start_s: float, frames: int) -> Floats:
    """(notes, cues): each note's register, length, loudness and standing among its neighbours."""
    onsets_s, pitches = notes["onset_s"], notes["pitch"]
    registers = np.maximum(
        1 - abs(pitches.clip(*_REGISTERS[[0, -1]])[:, None] - _REGISTERS) / 12, 0
    )
    sounded, held = (_told(notes[end] - onsets_s) for end in ("offset_s", "release_s"))
    loudness = (notes["velocity"] - notes["velocity"].sum() / max(len(notes), 1)) / _LOUD_VELOCITY
    stress = loudness - running_mean(loudness, 8, 8) if len(notes) else loudness
    at = np.rint((onsets_s - start_s) / FRAME_S).astype(int).clip(0, frames - 1)
    lowest, highest = (_is_greatest(sign * pitches, at, frames) for sign in (-1, 1))
    since_class, until_class = _gaps_s(onsets_s, pitches % 12)
    since_pitch, _ = _gaps_s(onsets_s, pitches)
    cues = [
        held,
        sounded,
        np.exp(-2 * held),
        held * lowest[0],
        held * highest[0],
        np.exp(loudness.clip(-2, 2)),
        2 * stress.clip(0, 2),
        _told(np.diff(onsets_s, append=np.inf)),
        _told(since_class),
        _told(since_class) * lowest[0],
        _told(until_class),
        _told(since_pitch),
    ]
    return np.column_stack([registers, *cues, *lowest, *highest[:2]])


def _told(lengths_s: Floats) -> Floats:
    return np.log1p(lengths_s.clip(0, _LONG_S) / _SHORT_S)


def _is_greatest(values: Integers, at: Integers, frames: int) -> list[Floats]:
    """For each of the `_NEIGHBOURHOODS`, 1 where no event within it has a greater value."""
    greatest = np.full(frames, -np.inf)
    np.maximum.at(greatest, at, values.astype(float))
    return [1.0 * (values >= running_max(greatest, n, n)[at]) for n in _NEIGHBOURHOODS]


def _gaps_s(onsets_s: Floats, groups: Integers) -> Floats:
    """(2, events): the time since the last event of the same group, and until the next."""
    order, gaps_s = np.argsort(groups, kind="stable"), np.full((2, len(groups)), np.inf)
    between_s = np.where(np.diff(groups[order]), np.inf, np.diff(onsets_s[order]))
    gaps_s[0, order[1:]] = gaps_s[1, order[:-1]] = between_s
    return gaps_s


def _chroma(notes: Table, start_s: float, steps: int) -> tuple[Floats, Floats]:
    """The pitch classes struck in each step, and those of `held_chroma`, both compressed."""
    classes = notes["confidence"][:, None] * np.eye(12)[notes["pitch"] % 12]
    struck = on_frames((notes["onset_s"] - start_s) / STEP_S, classes, steps)
    return np.log1p(struck), np.log1p(held_chroma(notes, start_s, STEP_S, steps))


def _of_sound(sound: Sound | None, start_s: float, steps: int) -> tuple[Floats, Floats]:
    """The flux of each frame and the chroma of each step, against the passage's usual ones."""
    flux, chroma = np.zeros((2 * steps, len(REGISTERS_HZ))), np.zeros((steps, 2, 12))
    if sound is None:
        return flux, chroma
    numbers = np.arange(2 * steps) + round((start_s - sound.start_s) / FRAME_S)
    inside = (numbers >= 0) & (numbers < len(sound.flux))
    if inside[::2].any():
        rises = sound.flux[numbers[inside]]
        peaks = quantile(rises, 0.98)
        flux[inside] = np.log1p(4 * rises / (peaks + 0.3 * peaks.mean() + 0.05))
        slow = np.rint(numbers[::2][inside[::2]] * FRAME_S / CHROMA_FRAME_S).astype(int)
        levels = sound.chroma.take(slow, axis=0, mode="clip")
        usual = levels.max(axis=2).mean(axis=0)
        chroma[inside[::2]] = np.log1p(levels / (usual + 0.2 * usual.mean() + TINY)[:, None])
    return flux, chroma


def _changes(chromas: Floats) -> Floats:
    """How far the harmony after each step is from that before it, for each kind of chroma."""
    sums, changes = np.cumsum(chromas, axis=0, dtype=np.float32), []
    for reach in _CHANGE_STEPS:
        before, after = sums - shifted(sums, -reach), shifted(sums, reach) - sums
        shared, *own = (
            np.einsum("skc,skc->sk", *pair)
            for pair in ((before, after), (before, before), (after, after))
        )
        changes.append(
            np.sqrt(np.maximum(1 - (shared + 0.1) / (np.sqrt(own[0] * own[1]) + 0.1), 0))
        )
    return np.hstack(changes)


def _periodicity(accent: Floats, lags: Integers) -> Floats:
    """A tempogram: about each step, an accent's greatest autocorrelation between each two lags."""
    half = 6 * int(lags[-1]) // 5
    padded = np.pad(accent - accent.mean(), half).astype(np.float32)
    windows = sliding_window_view(padded, 2 * half)[::_TEMPO_HOP]
    power = abs(np.fft.rfft(windows * np.hanning(2 * half) ** 0.5, 3 * half)) ** 2
    sums = np.fft.irfft(power * np.cos(np.pi * np.fft.rfftfreq(3 * half)) ** 2)
    peaks = np.maximum.reduceat(sums, lags, axis=1)[:, :-1] / (sums[:, :1] + 0.01)
    whole, late = np.divmod(np.arange(0, len(accent), 2) / _TEMPO_HOP, 1)
    early, later = (peaks.take(whole.astype(int) + n, axis=0, mode="clip") for n in (0, 1))
    return 2 * (early + late[:, None] * (later - early))
