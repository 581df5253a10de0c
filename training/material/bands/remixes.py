"""The clips of bands on which the weights of a dense mix are fitted.

Renders alone are too clean, so each is roughened, and many are given real sound: a singer, drums,
or a recorded guitar or piano. A real singer's notes are not labelled.
"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import soxr
from numpy.random import Generator

from training.folds import NO_FOLDS, folds_of
from training.material.bands.render import BAND_RATE, BandRender, is_doubling
from training.material.bands.studio import BAND_COUNT, band_renders
from training.material.clip import LENGTH, RATE, SECONDS, Array, Clip, fitted, pick, read_sound
from training.material.effects import amplify, equalise, pink_noise, recorded, reverberate
from training.material.recipes import Recipes, part_from
from training.material.recordings import read_notes, recording

# How many clips there are of each kind.
BAND_REMIXES = {
    "record": BAND_COUNT,
    "ringing": 50,
    "sung": 60,
    "respun": 96,
    "session": 70,
    "sparse": 50,
}


def studio_recording(path: Path) -> Clip:
    """A clip of ``studio``. Notes that several instruments play in unison count once."""
    notes = read_notes(path.with_suffix(".notes.csv"))
    notes = notes[~is_doubling(notes)]
    return Clip("studio", read_sound(path), notes, folds_of("studio", path), path.stem)


class BandRemixes:
    """Each kind of `BAND_REMIXES` is a method, which makes one random clip."""

    def __init__(self, corpus: Path, renders: Path) -> None:
        self._corpus, self._renders, self._recipes = corpus, renders, Recipes(corpus)

    def make(self, kind: str, seed: int, number: int) -> Clip:
        """The clip of that kind and number, which is the same whatever else has been made."""
        recipe: Callable[[int, Generator], Clip] = getattr(self, kind)
        clip = recipe(number, np.random.default_rng([seed, number, *kind.encode()]))
        return replace(clip, kind=kind, name=str(number), published=None)

    def record(self, number: int, rng: Generator) -> Clip:
        """A render. Its song is in no fold, since no render is ever scored."""
        clip = replace(self._render(number).clip(), folds=NO_FOLDS)
        return replace(clip, sound=_roughened(clip.sound, rng)) if rng.random() < 0.75 else clip

    def ringing(self, number: int, rng: Generator) -> Clip:
        """A render whose snare rings at a pitch, for too long to be taken out with the drums."""
        render, times_s = self._render(BAND_COUNT - 1 - number), np.arange(RATE) / RATE
        phase = 2 * np.pi * rng.uniform(170, 450) * times_s
        modes = np.sin(phase) + rng.uniform(0, 0.5) * np.sin(rng.uniform(1.4, 1.9) * phase)
        ring = rng.uniform(0.7, 2.5) * modes * np.exp(-times_s / rng.uniform(0.05, 0.16))
        sound = fitted(render.clip().sound)
        for time_s, _, velocity in render.hits[np.isin(render.hits[:, 1], (38, 40))]:
            span = sound[int(time_s * RATE) :][:RATE]
            span += ring[: len(span)] * (velocity / 110) ** 2
        return Clip("", _roughened(sound, rng), render.notes[:, :3])

    def sung(self, _: int, rng: Generator) -> Clip:
        """A render with a real singer in place of its lead."""
        render, voice = self._render(int(rng.integers(BAND_COUNT))), self._track("vocals", rng)
        backing = soxr.resample(render.mix - render.stems["lead"], BAND_RATE, RATE)
        sound = _roughened(backing, rng) + rng.uniform(0.4, 0.9) * voice.sound
        return Clip("", sound, render.notes[render.parts != "lead", :3], voice.folds)

    def respun(self, number: int, rng: Generator) -> Clip:
        """A real band at another speed, and so in another key."""
        paths = sorted((self._corpus / "studio").glob("*.flac"))
        return recorded(_some(studio_recording(paths[number % len(paths)]), rng), rng, 3, hall=0)

    def session(self, _: int, rng: Generator) -> Clip:
        """A real guitar or piano under real drums, and at times a singer."""
        kind = pick(rng, ("guitar", "guitar", "guitar", "amp", "piano", "band"))
        clip = _some(recording(pick(rng, sorted((self._corpus / kind).glob("*.flac")))), rng)
        sound, folds = clip.sound, clip.folds
        if kind == "guitar" and rng.random() < 0.4:
            sound = amplify(sound, rng.uniform(1, 12), rng)
        for name in ("drums", "vocals")[: rng.integers(1, 3)]:
            track = self._track(name, rng)
            sound, folds = sound + rng.uniform(0.4, 1.2) * track.sound, folds | track.folds
        return recorded(replace(clip, sound=sound, folds=folds), rng, 2, hall=0)

    def sparse(self, number: int, rng: Generator) -> Clip:
        """Real drums alone, or a few long notes under drums, which must not seem to strike them."""
        if number % 3:
            return self._recipes.beat(rng)
        return recorded(self._track("drums", rng), rng, 3, hall=0)

    def _render(self, number: int) -> BandRender:
        return next(band_renders(self._corpus, self._renders, [number]))

    def _track(self, name: str, rng: Generator) -> Clip:
        """Some of a track of ``multitrack``, with no labels."""
        path = pick(rng, sorted((self._corpus / "multitrack" / "stems").glob(f"*.{name}.flac")))
        whole = Clip("", read_sound(path), np.zeros((0, 3)), folds_of("multitrack", path))
        return _some(whole, rng)


def _some(clip: Clip, rng: Generator) -> Clip:
    return part_from(clip, rng.uniform(0, max(len(clip.sound) / RATE - SECONDS, 0)))


def _roughened(sound: Array, rng: Generator) -> Array:
    """With a chorus, a further room and noise, which blur partials as a real record's are."""
    samples = np.arange(LENGTH)
    delay_s = 0.012 + rng.uniform(0.001, 0.003) * np.sin(samples / RATE * rng.uniform(2, 7))
    sound = fitted(sound)
    sound = sound + rng.uniform(0.2, 0.8) * np.interp(samples - RATE * delay_s, samples, sound)
    sound = reverberate(sound, rng.uniform(0.5, 2), rng.uniform(-12, -2), rng)
    return fitted(sound + rng.uniform(0, 0.25) * equalise(pink_noise(rng), 3, rng))
