"""Tell a lead over a backing from one voice of a choir, or from a lone violin in a hall.

Those lines waver as a lead does. But so does the rest of their sound, whether it is other voices
or the line's own echo, and the model finds their notes better if nothing is taken out of it.
"""

from collections.abc import Mapping

import numpy as np

from gpseg.base.weights import load_weights
from gpseg.dsp.arrays import TINY, Floats, Mask
from gpseg.dsp.pitch import midi_to_hz
from gpseg.dsp.sound import Signal
from gpseg.mono.lead import presence
from gpseg.mono.lead.line import Lead
from gpseg.mono.lead.screen import sample_partials, wavering_share
from gpseg.mono.notes.contour import HOP, RATE

_NEAR, _MOST_NEAR = 0.025, 0.2  # a harmonic's reach: of its frequency, and of the fundamental
_GLIDE, _HELD = (0.06, 0.5), 0.2  # semitones in 40 ms: a glide, and the most that a held note moves
_FADE = 0.1  # nepers in that time, beyond which a change says little more
_RARE = 0.025  # a share that is as good as none


def stands_out(signal: Signal, lead: Lead, weights: Mapping[str, float] | None = None) -> bool:
    """Whether a line that has been found is best taken out of the signal as its lead."""
    return presence.log_odds(signs(signal, lead), weights or load_weights("backing")) > 0


def signs(signal: Signal, lead: Lead) -> dict[str, float]:
    """What the line is like, and the others: those partials that are not its harmonics."""
    partials = sample_partials(signal)
    frames = np.rint(partials.time_s * RATE / HOP).astype(int).clip(0, len(lead.pitch) - 1)
    ratios, is_sung = partials.hz / midi_to_hz(lead.pitch[frames]), lead.voiced[frames]
    numbers = np.maximum(np.rint(ratios), 1)
    is_other = ~is_sung | (abs(ratios - numbers) > np.minimum(_NEAR * numbers, _MOST_NEAR))
    weights, glides = np.sqrt(partials.heights), abs(partials.glides)

    def mean(values: Floats | Mask, among: Mask | bool = True) -> float:
        """Shrunk towards 0, since a few stray partials say nothing."""
        total = np.sum(weights * (among + _RARE)) + TINY
        return float(np.sum(weights * np.where(among, values, 0.0)) / total)

    return {
        "constant": 1.0,
        "presence": float(np.log(lead.log_odds)),
        "in tune": float(abs(np.exp(2j * np.pi * lead.pitch[lead.voiced]).mean())),
        "share of others": float(np.log(mean(is_other) + _RARE)),
        "others glide": mean((glides > _GLIDE[0]) & (glides < _GLIDE[1]), is_other),
        "others waver": float(np.log(wavering_share(partials.only(is_other)) + _RARE)),
        "others grow": mean(np.tanh(partials.growth / _FADE), is_other & (glides < _HELD)),
        "others fill rests": mean(~is_sung, is_other) - float(np.mean(~lead.voiced)),
    }
