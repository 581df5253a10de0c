"""Cues for the entries of voices and bows, which are slower than a strike."""

import numpy as np

from gpseg.dsp.arrays import TINY, Floats
from gpseg.poly.notes import bands
from gpseg.poly.notes.cues import attack
from gpseg.poly.notes.cues.context import Context
from gpseg.poly.notes.cues.surroundings import QUIET, Span

_SETTLED = (3, 10)  # frames in which a slow note has arrived
_TREBLE_BANDS = 60  # from 4 kHz up, where consonants are
_RIVAL_FRAMES, _NO_RIVAL = 8, -6.0  # the latter in log odds
_CHORD_FRAMES, _CHORD_SPREAD = np.arange(-6, 7), 3.0
_DEEPEST = 0.004  # of a loud frame's peak


def first_odds(s: Context) -> Floats:
    """The log odds that the usual weighing gave."""
    return s.log_odds.clip(-8, 6)


def earlier_level(s: Context) -> Floats:
    """The pitch's level 70 ms before the onset, compared with that at which it settles."""
    return np.log(s.level((-4, -3)) / s.level(_SETTLED)).clip(-3, 1)


def lagging_partials(s: Context) -> Floats:
    """The partials' level at the onset under the short window, compared with that 90 ms later."""
    levels = s.over_own_partials(s.close_up.levels(-1, 10))
    return (levels[:, :3].mean(axis=1) - levels[:, -3:].mean(axis=1)).clip(-3, 1)


def valley(s: Context) -> Floats:
    """How far the pitch's level sinks before the onset, as it does between two syllables."""
    return _depth(np.log(_course(s, (-14, 8)))).clip(0, 2.5)


def new_vowel(s: Context) -> Floats:
    """How far the balance of the partials changes across the onset."""
    after, before = (s.at_partials(s.chunk.magnitudes, at) + _DEEPEST for at in ((3, 8), (-11, -6)))
    change = np.log(after / before)
    return np.log(s.over_own_partials(abs(change - s.over_own_partials(change)[:, None])) + 0.1)


def consonant(s: Context) -> Floats:
    """The treble of the whole sound 90 ms before the onset, compared with that after it."""
    return (_treble(s, (-6, -3)).mean(axis=1) - _treble(s, (3, 7)).mean(axis=1)).clip(-1.5, 1.5)


def early_treble(s: Context) -> Floats:
    """The same, 30 ms before the onset."""
    return (_treble(s, (-2, -1)).mean(axis=1) - _treble(s, (3, 7)).mean(axis=1)).clip(-1.5, 1.5)


def treble_valley(s: Context) -> Floats:
    """How far that treble sinks before the onset, as it does when all the voices close."""
    return _depth(_treble(s, (-14, 8))).clip(0, 1.5)


def lasting_octave(s: Context) -> Floats:
    """The level of the octave below through the next quarter second, against the pitch's own."""
    return np.log1p(_course(s, (3, 14), -12).mean(axis=1) / s.level((3, 14)))


def louder_pitches(s: Context) -> Floats:
    """How many pitches are louder than this one once it has settled."""
    chord = s.mean_rows(s.chunk.levels, _SETTLED) / s.reference[:, None]
    return np.log1p((chord > s.level(_SETTLED)[:, None]).sum(axis=1))


def note_ahead(s: Context) -> Floats:
    """The chance that a note begins on the pitch in the next 140 ms."""
    return np.minimum(s.beside(s.notes_within(1, 7), 0), 1)


def earlier_rival(s: Context) -> Floats:
    """By how much the pitch's best candidate of the last 160 ms is likelier than this one."""
    return _rival(s, -1)


def later_rival(s: Context) -> Floats:
    """The same, of the next 160 ms."""
    return _rival(s, 1)


def chord_size(s: Context) -> Floats:
    """How many notes begin on other pitches within 100 ms."""
    notes = s.notes_within(-5, 5)
    return np.log(np.maximum(notes.sum(axis=1) - s.beside(notes, 0), 0) + 0.2)


def in_step(s: Context) -> Floats:
    """How many notes begin with this one, times how many usually begin with one another."""
    others = s.together.sum(axis=1)
    return np.log(others + 0.2) * (s.trust @ np.minimum(others, 2)) / (s.trust.sum() + TINY)


def chord_time(s: Context) -> Floats:
    """The frames from the onset to the mean onset of the notes that begin near it."""
    time, near = (
        s.onsets.time_s / bands.HOP_S,
        s.frame[:, None] + _CHORD_FRAMES + len(_CHORD_FRAMES),
    )
    nearness = np.exp(-((_CHORD_FRAMES / _CHORD_SPREAD) ** 2) / 2)
    count, total = (
        np.bincount(s.frame + len(_CHORD_FRAMES), own, near.max(initial=0) + 1)[near] @ nearness
        - own
        for own in (s.chance, s.chance * time)
    )
    return (total - count * time) / (count + 0.5)


def attack_offset(s: Context) -> Floats:
    """The frames by which an attack has drawn the onset from the pitch's steepest rise."""
    return s.onsets.time_s / bands.HOP_S - s.frame


def usual_flux(s: Context) -> Floats:
    """How clear the attacks of the chunk's sure notes are."""
    return s.typical(attack.flux)


def usual_unsteadiness(s: Context) -> Floats:
    """How unsteady the chunk's sure notes are."""
    return s.typical(attack.unsteadiness)


def usual_dip(s: Context) -> Floats:
    """How far the partials of the chunk's sure notes dip as they begin."""
    return s.typical(attack.dip)


def usual_suddenness(s: Context) -> Floats:
    """How much worse than just before the partials of its sure notes are predicted at the onset."""
    return s.typical(attack.sudden_surprise)


def _course(s: Context, span: Span, semitones: int = 0) -> Floats:
    levels = s.at(s.chunk.levels, np.arange(span[0], span[1] + 1), s.pitch[:, None] + semitones)
    return levels[:, :, 0] / s.reference[:, None] + QUIET


def _treble(s: Context, span: Span) -> Floats:
    treble = s.chunk.magnitudes[:, -_TREBLE_BANDS:].sum(axis=1)
    frames = s.frame[:, None] + np.arange(span[0], span[1] + 1)
    return np.log(treble + 0.05 * treble.mean() + TINY).take(frames, mode="clip")


def _depth(course: Floats) -> Floats:
    """Of frames -14 to 8: how far the lowest about the onset lies below the peaks on both sides."""
    sides = np.minimum(course[:, :10].max(axis=1), course[:, 16:].max(axis=1))
    return sides - course[:, 8:16].min(axis=1)


def _rival(s: Context, way: int) -> Floats:
    odds = np.full(s.chunk.levels.shape, _NO_RIVAL, np.float32)
    odds[s.frame, s.pitch] = s.log_odds.clip(_NO_RIVAL, -_NO_RIVAL)
    best = s.at(odds, way * np.arange(1, _RIVAL_FRAMES + 1), s.pitch[:, None]).max(axis=(1, 2))
    return (best - s.log_odds).clip(-2, 3)
