"""Bands made from a seed: a song is chosen, cast, played and mixed."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np
import soxr
from numpy.random import Generator

from training.material.bands import players
from training.material.bands.mixing import at_level, mix_down
from training.material.bands.render import (
    BAND_LENGTH,
    BAND_RATE,
    STEMS,
    UNISON_S,
    BandRender,
    is_doubling,
)
from training.material.bands.songs import NO_HITS, NO_NOTES, Song, groove, read_song
from training.material.clip import SECONDS, Array, pick
from training.material.samplers import separated

BAND_COUNT = 320  # the renders that the fitters share

_LEAD_PROGRAMS = (0, 11, 22, 26, 27, 29, 30, 40, 56, 64, 65, 66, 71, 73, 80, 81)
_BASS_PROGRAMS = (32, 33, 33, 33, 34, 34, 35, 36, 37, 38, 38, 39)
_MOST_TRACKS = 7  # of the other instruments
_SOFTEST_VELOCITY = 45  # a softer note would be lost in the mix
_SILENCE = np.zeros(BAND_LENGTH, np.float32)


def band_renders(
    corpus: Path, folder: Path, numbers: Iterable[int] = range(BAND_COUNT), seed: int = 0
) -> Iterator[BandRender]:
    """The renders of those numbers, each made once and then kept in the folder."""
    folder.mkdir(parents=True, exist_ok=True)
    for number in numbers:
        path = folder / f"{seed}-{number:04}.npz"
        if not path.exists():
            render_band(corpus, np.random.default_rng([seed, number])).save(path)
        yield BandRender.load(path)


def render_band(corpus: Path, rng: Generator, song_file: Path | None = None) -> BandRender:
    """An excerpt of that file of ``scores/bands`` or ``scores/pop``, or of a random one."""
    if song_file is None:
        pattern = pick(rng, ("bands/RWC_P*.mid", "bands/RWC_P*.mid", "bands/*.mid", "pop/*.mid"))
        song_file = pick(rng, sorted((corpus / "scores").glob(pattern)))
    song = read_song(song_file, rng).excerpt(rng)
    lead, lead_sound, lead_player = _lead(song, rng)
    bass, bass_sound, bass_player = _bass(song, rng)
    hits, drum_sound, kit = _drums(song, corpus, rng)
    other, other_sound = _others(song, rng)
    dry = dict(zip(STEMS, (lead_sound, bass_sound, drum_sound, other_sound), strict=True))
    semitones = rng.uniform(-0.4, 0.4) * (rng.random() < 0.25) + rng.normal(0, 0.03)
    speed = float(2 ** (semitones / 12))
    notes, parts = _merged({"lead": lead, "bass": bass, "other": other})
    notes = notes / [speed, speed, 1, 1] + [0, 0, semitones, 0]
    notes[:, 1] = np.minimum(notes[:, 1], SECONDS)
    hits, beats = hits / [speed, 1, 1], song.beats / [speed, 1]
    is_heard = notes[:, 0] < SECONDS - 0.05
    chords = [(a / speed, min(b / speed, SECONDS), label) for a, b, label in song.chords]
    cast = {"lead": lead_player, "bass": bass_player, "drums": kit}
    return BandRender(
        song.name,
        song.start_s,
        speed,
        mix_down({name: _at_speed(sound, speed) for name, sound in dry.items()}, rng),
        notes[is_heard],
        parts[is_heard],
        hits[hits[:, 0] < SECONDS - 0.02],
        beats[beats[:, 0] < SECONDS],
        tuple(chord for chord in chords if chord[0] < chord[1]),
        song.key,
        {part: player for part, player in cast.items() if player},
    )


def _lead(song: Song, rng: Generator) -> tuple[Array, Array, str]:
    """The tune's score as it is played, its sound, and its player."""
    if len(song.lead) < 3 or rng.random() < 0.15:
        return NO_NOTES, _SILENCE, ""
    if rng.random() < 0.7:
        score, voice = _line(song.lead, rng.uniform(56, 68)), pick(rng, players.VOICES)
        return score, players.play_voice(score, voice, rng), voice
    score, program = _line(song.lead, rng.uniform(64, 74)), pick(rng, _LEAD_PROGRAMS)
    vibrato = pick(rng, (0, 0.15, 0.3)) * (program > 11)
    return score, players.play_instrument(score, program, rng, vibrato), f"program {program}"


def _bass(song: Song, rng: Generator) -> tuple[Array, Array, str]:
    if len(song.bass) < 3 or rng.random() < 0.08:
        return NO_NOTES, _SILENCE, ""
    score, program = _line(song.bass, 37.5), pick(rng, _BASS_PROGRAMS)
    score[:, 2] += 12 * (score[:, 2] < 23)
    return score, players.play_instrument(score, program, rng), f"program {program}"


def _drums(song: Song, corpus: Path, rng: Generator) -> tuple[Array, Array, str]:
    hits = song.hits
    if song.name.startswith("POP909") or (len(hits) and rng.random() < 0.3):
        hits = groove(corpus / "scores" / "grooves", song.beats, rng)
    hits = hits[hits[:, 2] >= 15]
    if not len(hits) or rng.random() < 0.08:
        return NO_HITS, _SILENCE, ""
    hits = hits[np.lexsort((hits[:, 0], hits[:, 1]))]
    hits = hits[np.r_[True, (np.diff(hits[:, 1]) != 0) | (np.diff(hits[:, 0]) > UNISON_S)]]
    kit = pick(rng, players.KITS)
    sound, hits = players.play_drums(hits[np.argsort(hits[:, 0])], kit, corpus / "hits", rng)
    return (hits, sound, kit) if len(hits) else (NO_HITS, _SILENCE, "")


def _others(song: Song, rng: Generator) -> tuple[Array, Array]:
    scores, sound = [NO_NOTES], _SILENCE
    for number in rng.permutation(len(song.others))[:_MOST_TRACKS]:
        track = song.others[number]
        score = _playable(track.score[(track.score[:, 2] >= 28) & (track.score[:, 2] <= 100)])
        if len(score):
            played = players.play_instrument(score, track.program, rng)
            sound = sound + at_level(played, np.clip(rng.normal(0, 3), -6, 6))
            scores.append(score)
    return np.vstack(scores), sound


def _playable(score: Array) -> Array:
    if not len(score):
        return score
    score = separated(score)
    score[:, 3] = score[:, 3].clip(_SOFTEST_VELOCITY, 127)
    return score[np.argsort(score[:, 0], kind="stable")]


def _line(score: Array, middle: float) -> Array:
    """The score as one voice, in the octave nearest to a middle pitch."""
    score = _playable(score)
    score = score[np.r_[np.diff(score[:, 0]) > 0.05, True]]
    score[:-1, 1] = np.minimum(score[:-1, 1], score[1:, 0] - 0.004)
    score[:, 2] += 12 * round((middle - np.median(score[:, 2])) / 12)
    score[:, 3] = (score[:, 3] - np.median(score[:, 3]) + 95).clip(65, 127)
    return score


def _merged(scores: Mapping[str, Array]) -> tuple[Array, Array]:
    """All the notes in order of onset, and their parts. A unison goes to the first part."""
    notes = np.vstack(list(scores.values()))
    parts = np.repeat(list(scores), [len(score) for score in scores.values()])
    kept = np.flatnonzero(~is_doubling(notes))
    kept = kept[np.argsort(notes[kept, 0], kind="stable")]
    return notes[kept], parts[kept]


def _at_speed(sound: Array, speed: float) -> Array:
    sound = soxr.resample(sound, BAND_RATE * speed, BAND_RATE)[:BAND_LENGTH]
    return np.pad(sound, (0, BAND_LENGTH - len(sound)))
