"""Forward-loop-reduce: the best chord for one stretch of sound (thesis 3.2.1)."""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Chord = frozenset[int]  # positions in the list of pitches that may be found
REST: Chord = frozenset()


class Stretch(Protocol):
    """A stretch of samples, with the likelihood by which a search judges chords for it."""

    def score(self, chord: Chord) -> float:
        """The energy by which chords are compared. Infinite for one that is not allowed."""

    def additions(self, chord: Chord) -> NDArray[np.float64]:
        """The score of ``chord`` with each pitch added, perhaps roughly."""

    def energy(self, chord: Chord) -> float:
        """The thesis's P (eq. 44), by which stretches are compared."""


def best_chord(
    stretch: Stretch,
    cost: Callable[[Chord], float],
    neighbours: Chord,
    size: int,
    *,
    loop: bool,
) -> Chord:
    """A chord of at most ``size`` pitches with a low score plus prior ``cost``.

    The chord grows to full size before it is cut back, because the best single pitch is often a
    common subharmonic of the true ones. With ``loop``, each pitch is in between taken out and
    replaced by the best one. ``cost`` must treat alike all pitches that are not among
    ``neighbours``, those of the chords on either side.
    """

    def total(chord: Chord) -> float:
        return stretch.score(chord) + cost(chord)

    def grown(chord: Chord) -> Chord:
        scores = stretch.additions(chord)
        scores[list(chord)] = np.inf
        rivals = {pitch: scores[pitch] for pitch in sorted(neighbours - chord)}
        scores[list(rivals)] = np.inf
        rivals.setdefault(int(scores.argmin()), scores.min())
        return chord | {min(rivals, key=lambda pitch: rivals[pitch] + cost(chord | {pitch}))}

    chord = REST
    for _ in range(size):
        chord = grown(chord)
    if loop:
        for pitch in sorted(chord):
            chord = min(chord, grown(chord - {pitch}), key=total)
    nested = [chord]
    while chord:
        chord = min((chord - {pitch} for pitch in sorted(chord)), key=total)
        nested.append(chord)
    return min(reversed(nested), key=total)
