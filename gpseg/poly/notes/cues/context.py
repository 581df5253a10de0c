"""Cues from the other candidates, each believed as far as an earlier weighing says.

They let the recording speak for itself: which pitches it uses, how its notes sound, and how
clearly they begin. A candidate is never counted as evidence for itself.
"""

import numpy as np

from gpseg.dsp.arrays import TINY, Floats, logistic
from gpseg.dsp.running import running_max, running_mean
from gpseg.poly.notes.chunk import Chunk
from gpseg.poly.notes.cues import attack, levels, partials
from gpseg.poly.notes.cues.surroundings import AFTER, Cue, Surroundings
from gpseg.poly.notes.dictionary import PITCHES
from gpseg.poly.notes.levels import HARMONIC_STEPS
from gpseg.poly.notes.onsets import Onsets

_PASSAGE_FRAMES = 150  # each side
_MOMENT_FRAMES = 35
_REGISTER = 5  # semitones each side
_SURE_LOG_ODDS = 1.0  # a candidate is half trusted to show what notes are like from here
_MOST_LOG_ODDS = 4.0
_TIMBRE_PARTIALS = 5
_PARTIAL_STEPS = np.arange(17, 49)  # semitones up to any partial but the octave, which people play

_SEMITONES = np.arange(len(PITCHES), dtype=np.float32)
_DISTANCES = abs(_SEMITONES[:, None] - _SEMITONES)


class Context(Surroundings):
    """Candidates that have had a weighing, with the odds that it gave them.

    Attributes:
        chance: That each is a note.
        trust: How far each is relied on to show what the chunk's notes are like.
        together: (candidates, pitches): how many other notes are expected within 40 ms.
        passage: The same, within three seconds.
        at_first: ``together``, ``chance`` and ``trust`` as the first weighing had them.
    """

    def __init__(self, chunk: Chunk, onsets: Onsets, log_odds: Floats) -> None:
        super().__init__(chunk, onsets)
        self.believe(log_odds)
        self.at_first = self.together, self.chance, self.trust

    def believe(self, log_odds: Floats) -> None:
        """Take new odds, and forget whatever was worked out from the old."""
        self.log_odds = log_odds.astype(np.float32)
        self.chance = logistic(self.log_odds)
        self.trust = logistic(self.log_odds - _SURE_LOG_ODDS)
        starts = np.zeros((len(self.chunk.levels) + 1, len(PITCHES)), np.float32)
        starts[self.frame + 1, self.pitch] = self.chance
        self._notes_before = np.cumsum(starts, axis=0)
        self.together = self.notes_within(-2, 2)
        self.passage = self.notes_within(-_PASSAGE_FRAMES, _PASSAGE_FRAMES)
        stale = __name__, f"{__package__}.entries", type(self).__module__  # cues that read odds
        self._measured = {c: v for c, v in self._measured.items() if c.__module__ not in stale}

    def notes_within(self, first: int, last: int) -> Floats:
        """(candidates, pitches): how many other notes are expected to begin in those frames."""
        earlier, later = (
            self._notes_before.take(self.frame + step, axis=0, mode="clip")
            for step in (first, last + 1)
        )
        counts = later - earlier
        counts[np.arange(len(counts)), self.pitch] -= self.chance * (first <= 0 <= last)
        return np.maximum(counts, 0)

    def typical(self, cue: Cue) -> Floats:
        """A cue's mean over the chunk's surest notes, the same for every candidate."""
        mean = self.trust @ self.measure(cue) / (self.trust.sum() + TINY)
        return np.full(len(self.frame), mean, np.float32)

    def typical_nearby(self, cue: Cue) -> Floats:
        """A cue's mean over the likely notes within 0.7 s."""
        frames = len(self.chunk.levels)
        sums = [
            np.bincount(self.frame, self.chance * each, frames) for each in (self.measure(cue), 1)
        ]
        total, count = running_mean(np.transpose(sums), _MOMENT_FRAMES, _MOMENT_FRAMES)[
            self.frame
        ].T
        return (total / (count + 1e-6)).astype(np.float32)

    def typical_of_register(self, values: Floats) -> Floats:
        """The mean of (candidates, columns) over the other sure notes of about the same pitch."""
        weighted = np.c_[values, np.ones(len(values), np.float32)] * self.trust[:, None] ** 2
        sums = np.zeros((len(PITCHES), weighted.shape[1]), np.float32)
        np.add.at(sums, self.pitch, weighted)
        others = (np.exp(-((_DISTANCES / _REGISTER) ** 2) / 2) @ sums)[self.pitch] - weighted
        return others[:, :-1] / (np.maximum(others[:, -1:], 0) + 0.1)  # a tenth of a note at 0


def dryness(s: Context) -> Floats:
    """How far all the low partials of the chunk's sure notes rise, less one neper.

    It is 1 for a close microphone on a few notes, and negative where each note begins in the
    tail of the last, as in a hall or under a pedal.
    """
    return (s.typical(partials.least_rise) - 1).clip(-1, 1)


def brightness(s: Context) -> Floats:
    """How high the partials of the chunk's sure notes stand."""
    return s.typical(partials.partial_level)


def usual_surprise(s: Context) -> Floats:
    """How abruptly the chunk's sure notes begin."""
    return s.typical(attack.surprise)


def usual_prominence(s: Context) -> Floats:
    """How prominent the partials of the chunk's sure notes are."""
    return s.typical(partials.raw_prominence)


def local_unsteadiness(s: Context) -> Floats:
    """How unsteady the likely notes within a second are."""
    return s.typical_nearby(attack.unsteadiness)


def local_tuning(s: Context) -> Floats:
    """How well in tune the likely notes within a second are."""
    return s.typical_nearby(levels.in_tune)


def usual_companion(s: Context) -> Floats:
    """The chance that it begins with a lower note, times the share of notes that have the same.

    If nearly every note comes with another two octaves up, as a vibraphone's seem to, then that
    is one of its partials. This holds for the partials of bars and bells too, which are not
    harmonic and so are in no template.
    """
    together, chance, trust = s.at_first  # once such partials are disbelieved, they leave no trace
    above, below = (np.minimum(s.beside(together, way * _PARTIAL_STEPS), 1) for way in (1, -1))
    say = trust * (1 - below.max(axis=1))
    above = running_max(above.T, 1, 1).T  # a partial between two semitones is found on either
    others = np.maximum(say @ above - below * chance[:, None], 0)
    return (below * others).max(axis=1) / (say.sum() + 1)


def density(s: Context) -> Floats:
    """How many notes the passage has."""
    return np.log1p(s.passage.sum(axis=1))


def register_use(s: Context) -> Floats:
    """How many notes the passage has within a fourth of the pitch."""
    return np.log((s.passage * (_DISTANCES <= _REGISTER)[s.pitch]).sum(axis=1) + 0.3)


def repetition(s: Context) -> Floats:
    """How many other notes the passage has on the pitch itself."""
    return np.log1p(s.beside(s.passage, 0))


def in_key(s: Context) -> Floats:
    """The share of the chunk's notes that have the pitch's name, in any octave."""
    counts = np.bincount(s.pitch % 12, s.chance, 12)
    return np.log(7 * np.maximum(counts[s.pitch % 12] - s.chance, 0) / (counts.sum() + 1) + 0.1)


def odds_elsewhere(s: Context) -> Floats:
    """The mean log odds of the other plausible candidates on the pitch."""
    weights = logistic(s.log_odds + 2)
    votes = weights * s.log_odds.clip(-_MOST_LOG_ODDS, _MOST_LOG_ODDS)
    total, count = (np.bincount(s.pitch, own)[s.pitch] - own for own in (votes, weights))
    return total / (count + 1)


def octave_below(s: Context) -> Floats:
    """The chance that a note begins an octave lower at the same time."""
    return s.beside(s.together, -12)


def harmonic_below(s: Context) -> Floats:
    """The chance that a note begins at the same time that has the pitch as a higher partial."""
    return np.minimum(sum(s.beside(s.together, -step) for step in HARMONIC_STEPS[1:]), 1)


def level_in_register(s: Context) -> Floats:
    """The pitch's level, compared with that of the sure notes of its register."""
    level = np.log(s.level(AFTER))
    return level - s.typical_of_register(level[:, None])[:, 0]


def strange_timbre(s: Context) -> Floats:
    """How unlike those of the register's sure notes the heights of the first partials are."""
    heights = np.log(s.heights)
    shape = ((heights - s.over_partials(heights)[:, None]) * s.is_heard)[:, :_TIMBRE_PARTIALS]
    return np.log(np.mean((shape - s.typical_of_register(shape)) ** 2, axis=1) + 0.1)
