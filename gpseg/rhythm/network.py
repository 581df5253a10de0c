"""A small network that hears beats, their length and their places in the bar.

Its state is (steps, channels), and each layer adds to it. Most layers are gated, dilated
convolutions (van den Oord and others, 2016). A `REPEATS` layer shows each step the steps at which
the music repeats itself, found by autocorrelation (Wu and others, 2021), and a `SUMMARY` layer
tells it what the whole passage is like. The `COARSE` layers take two steps as one, to see further
at less cost. `training.beats.network` is the same network in PyTorch.
"""

from collections.abc import Mapping

import numpy as np

from gpseg.dsp.arrays import Floats, logistic
from gpseg.dsp.odds import log_shares
from gpseg.rhythm.states import DIVISIONS, PERIODS, PLACES

Arrays = Mapping[str, Floats]
Layer = int | str  # how many steps back and on a convolution looks, or one of the next two

REPEATS, SUMMARY = "repeats", "summary"
EARLY: tuple[Layer, ...] = (1, 2)
COARSE: tuple[Layer, ...] = (2, 4, REPEATS, 8, SUMMARY, 16, 32, REPEATS, SUMMARY, 5)
LATE: tuple[Layer, ...] = (1,)
OUTPUTS = {
    "beat": 2,
    "period": PERIODS,
    "place": len(PLACES),
    "division": len(DIVISIONS),
    "freedom": 1,
}
HEADS, KEYS = 2, 8  # a `REPEATS` layer's autocorrelations, and the channels that they are of
LAGS = 4, 144  # the least and the greatest at which it looks, in coarse steps
LEAST_FREEDOM, USUAL_FREEDOM = 0.006, 0.04
FLOOR = 1e-4  # of a state's mean square, where it is normalised


def hear(weights: Arrays, features: Floats, given: Floats) -> Floats:
    """(steps, `OUTPUTS`), from the `features_of` an even number of steps and `given_features`."""
    state: Floats = _dense(weights, "embed", features) + _dense(
        weights, "given", given.astype(np.float32)
    )
    state = _layers(weights, "early", EARLY, state)
    coarse = _dense(weights, "merge", _normalised(state).reshape(len(state) // 2, -1))
    state += _dense(weights, "part", _layers(weights, "coarse", COARSE, coarse)).reshape(
        state.shape
    )
    return _dense(weights, "say", _normalised(_layers(weights, "late", LATE, state)))


def meanings(scores: Floats) -> dict[str, Floats]:
    """The fields of `Accents`, from what `hear` returns."""
    edges = np.cumsum(list(OUTPUTS.values()))[:-1]
    said = dict(zip(OUTPUTS, np.split(scores, edges, axis=1), strict=True))
    return {
        "beat": said.pop("beat").ravel(),
        "freedom": LEAST_FREEDOM + USUAL_FREEDOM * np.exp(said.pop("freedom")[:, 0]),
        **{name: log_shares(each) for name, each in said.items()},
    }


def _layers(weights: Arrays, group: str, layers: tuple[Layer, ...], state: Floats) -> Floats:
    for number, layer in enumerate(layers):
        now, (gather, answer) = (
            _normalised(state),
            (f"{group}.{number}.{each}" for each in ("gather", "answer")),
        )
        if isinstance(layer, int):
            padded = np.pad(now, ((layer, layer), (0, 0)))
            taps = np.hstack([padded[: -2 * layer], now, padded[2 * layer :]])
            gate, value = np.split(_dense(weights, gather, taps), 2, axis=1)
            state = state + _dense(weights, answer, gate * logistic(gate) * value)
        elif layer == REPEATS:
            sharpness = weights[f"{group}.{number}.sharpness"]
            state = state + _dense(
                weights, answer, _repeats(_dense(weights, gather, now), sharpness)
            )
        else:
            summary = np.maximum(_dense(weights, gather, now), 0).mean(axis=0)
            gain, shift = np.split(_dense(weights, answer, summary), 2)
            state = state + now * gain + shift
    return state


def _repeats(channels: Floats, sharpness: Floats) -> Floats:
    """Each value's mean over the lags at which the keys repeat, and its product with that mean."""
    centred = (channels - channels.mean(axis=0)).T
    size = 64 * ((max(len(channels), LAGS[1]) + LAGS[1]) // 64 + 1)  # with room for every lag
    spectra = np.fft.rfft(centred, size)
    power = (abs(spectra[:KEYS]) ** 2).reshape(HEADS, KEYS // HEADS, -1).sum(axis=1)
    sums, lags = np.fft.irfft(power, size), abs(np.fft.fftfreq(size, 1 / size))
    likeness = sharpness[:, None] * sums / (sums[:, :1] + 1)
    shares = np.exp(
        log_shares(np.where((lags > LAGS[0] - 0.5) & (lags < LAGS[1] + 0.5), likeness, -np.inf))
    )
    values = spectra[KEYS:].reshape(HEADS, -1, size // 2 + 1) * np.fft.rfft(shares).real[:, None]
    means = np.fft.irfft(values, size).reshape(-1, size)[:, : len(channels)]
    return np.vstack([means, means * centred[KEYS:]]).T


def _dense(weights: Arrays, name: str, inputs: Floats) -> Floats:
    """A layer whose matrix is stored in eight bits, with a scale for each output."""
    return inputs @ weights[f"{name}.weight"].T * weights[f"{name}.scale"] + weights[f"{name}.bias"]


def _normalised(state: Floats) -> Floats:
    return state / np.sqrt(np.mean(state**2, axis=1, keepdims=True) + np.float32(FLOOR))
