"""Random drum kits, drawn from single strokes, and patterns played on them.

The strokes are the corpus's ``hits``, the SoundFonts' kits, and the samples of Debian's packages
hydrogen-data, hydrogen-drumkits, lmms-common and sonic-pi-samples.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import soundfile
import soxr
from numpy.random import Generator
from scipy import fft

from gpseg.drums.strokes import RATE
from training.drums.desk import equaliser
from training.material.clip import Array, log_uniform, pick
from training.material.samplers import synthesiser

# Each piece of a kit: the drum that it counts as, its usual level in dB, its General MIDI keys,
# and what its samples are called. The first name that fits decides. 22, 26 and 58 are Roland's.
PIECES = {
    "shaker": (None, -17, (54, 69, 70, 82), "tambourine|shaker|maraca"),
    "clap": (None, -7, (39,), "clap|snap|/hc"),
    "stick": ("snare", -8, (37,), r"side ?stick|rim click|^stick|- stick|^rim\d|/rs"),
    "kick": ("kick", 0, (35, 36), "kick|bass ?drum|^bd_|drum_bass"),
    "snare": ("snare", -1, (38, 40), "snare(?! roll)|^sn_"),
    "pedal": ("hihat", -19, (44,), "pedal|hat . pd"),
    "open": ("hihat", -14, (26, 46), "(hat|hh).*(op|swish|free)|open hh|open hat|ohh|/oh"),
    "closed": ("hihat", -15, (22, 42), "hat|hh|cymbal_closed"),
    "tom": ("tom", -1, (41, 43, 45, 47, 48, 50, 58), "tom"),
    "ride": ("cymbal", -17, (51, 53, 59), "ride"),
    "crash": ("cymbal", -10, (49, 52, 55, 57), "crash|splash|china|cymbal"),
    "hand": (
        None, -12, (56, *range(60, 69), *range(75, 78), 80, 81),
        "conga|bongo|cowbell|clav|wood|agogo|slap|tone|tabla|triangle|other/",
    ),
}  # fmt: skip
PIECE_OF_KEY = {key: piece for piece, (_, _, keys, _) in PIECES.items() for key in keys}

_HYDROGEN = Path("/usr/share/hydrogen/data/drumkits")
_LOOSE_SAMPLES = Path("/usr/share/lmms/samples/drums"), Path("/usr/share/sonic-pi/samples")
_SOUNDFONT_KITS, _DRUM_BANK = (0, 8, 16, 24, 25, 32, 40), 128
_BRUSH_KIT, _BRUSH_SLAP, _BRUSH_SWIRL = 40, 39, 40
_LONGEST = 3 * RATE // 2
_LEAST_DAMPING_S = {"ride": 1.5, "crash": 1.5, "open": 0.4, "tom": 0.2}

Layers = list[Array]  # strokes of one instrument, from the softest


def play(pattern: Array, length: int, corpus: Path, rng: Generator) -> Array:
    """Rows of time, General MIDI key and velocity, in order of time, on a random kit."""
    library, sound = _library(corpus), np.zeros(length + 2 * _LONGEST, np.float32)
    maker, curve = pick(rng, sorted(library["snare"])), rng.uniform(0.8, 1.8)
    pieces = np.array([PIECE_OF_KEY[key] for key in pattern[:, 1]], str)
    starts = (pattern[:, 0] * RATE).astype(int)
    chokes = np.r_[starts[np.isin(pieces, ("closed", "pedal", "open"))], len(sound)]
    for piece in np.unique(pieces):
        makers = library[piece]
        own = makers[maker if maker in makers and rng.random() < 0.6 else pick(rng, sorted(makers))]
        level_db, layers = PIECES[piece][1] + rng.normal(0, 4), pick(rng, own)
        hardest = np.quantile(pattern[pieces == piece, 2], 0.9)
        for key in np.unique(pattern[pieces == piece, 1]):
            layers = layers if piece in ("kick", "snare") and rng.random() < 0.7 else pick(rng, own)
            strokes = _altered(layers, _LEAST_DAMPING_S.get(piece, 0.07), rng)
            for row in np.flatnonzero(pattern[:, 1] == key):
                force, start = pattern[row, 2] / hardest * rng.normal(1, 0.05), starts[row]
                layer = np.clip(force * len(strokes) + rng.normal(-0.6, 0.5), 0, len(strokes) - 1)
                stroke = strokes[int(layer)]
                if piece == "open":
                    stroke = stroke[: chokes[chokes > start][0] - start + RATE // 100]
                gain = float(10 ** (level_db / 20) * force**curve)
                sound[start : start + len(stroke)] += gain * stroke
    return sound[:length]


def _altered(layers: Layers, least_damping_s: float, rng: Generator) -> Layers:
    """An instrument retuned, damped and equalised, with each stroke at one loudness."""
    speed, damping_s = 2 ** rng.normal(0, 0.13), log_uniform(rng, least_damping_s, 6)
    size = min(max(map(len, layers)), int(5 * damping_s * RATE))
    size = fft.next_fast_len(size + 256, real=True)
    new_size = fft.next_fast_len(int(size / speed), real=True)
    spectra = np.array([fft.rfft(layer, size) for layer in layers])
    spectra *= equaliser(spectra.shape[1], 4, rng)
    strokes = fft.irfft(spectra, new_size)[:, :-256]
    strokes *= np.exp(np.arange(strokes.shape[1], dtype=np.float32) / -(damping_s * RATE))
    strokes[:, -200:] *= np.linspace(1, 0, 200)
    return list(strokes / np.linalg.norm(strokes[:, : RATE // 10], axis=1, keepdims=True))


@cache
def _library(corpus: Path) -> dict[str, dict[str, list[Layers]]]:
    """For each piece of a kit and each maker, the instruments."""
    library: dict[str, dict[str, list[Layers]]] = defaultdict(lambda: defaultdict(list))
    for maker, name, paths in _sample_files(corpus):
        fitting = [piece for piece, row in PIECES.items() if re.search(row[3], name.lower())]
        if fitting:
            spread = np.unique(np.linspace(0, len(paths) - 1, 4).round().astype(int))
            with suppress(soundfile.LibsndfileError):  # a few are Vorbis inside a WAV file
                layers = [_read(paths[number]) for number in spread]
                library[fitting[0]][maker].append(layers)
    for maker, piece, layers in _soundfont_strokes():
        library[piece][maker].append(layers)
    return library


def _sample_files(corpus: Path) -> Iterator[tuple[str, str, list[Path]]]:
    """Each instrument's maker, its name and the files of its layers."""
    for folder in (_HYDROGEN, *_LOOSE_SAMPLES):
        if not folder.is_dir():
            raise SystemExit(f"needs the drum samples in {folder}")
    for index in sorted(_HYDROGEN.glob("*/drumkit.xml")):
        for instrument in ElementTree.parse(index).iterfind(".//{*}instrument"):
            names = [file.text for file in instrument.iterfind(".//{*}filename") if file.text]
            if paths := [path for name in names if (path := index.with_name(name)).exists()]:
                yield index.parent.name, instrument.findtext("{*}name") or "", paths
    for folder in _LOOSE_SAMPLES:
        for path in sorted([*folder.glob("*.ogg"), *folder.glob("*.flac")]):
            if not path.stem.startswith(("loop", "elec", "glitch", "ambi", "bass_", "misc")):
                yield folder.name, path.stem.replace("cymbal_open", "open hat"), [path]
    for path in sorted((corpus / "hits").glob("*/*/*.flac")):
        yield path.parts[-3], f"{path.parent.name}/{path.stem}", [path]


def _read(path: Path) -> Array:
    with soundfile.SoundFile(path) as file:
        sound = file.read(2 * file.samplerate, "float32", always_2d=True).mean(axis=1)
        return _trimmed(soxr.resample(sound, file.samplerate, RATE))


def _trimmed(sound: Array) -> Array:
    """From the onset until the sound has died."""
    loudness = abs(sound) / abs(sound).max()
    first = max(int(np.argmax(loudness > 0.05)) - 10, 0)
    return sound[first : max(np.flatnonzero(loudness > 0.002)[-1], first + 1000)][:_LONGEST]


def _soundfont_strokes() -> Iterator[tuple[str, str, Layers]]:
    synth, fonts = synthesiser(RATE, gain=0.4)
    for font in fonts:
        for kit in _SOUNDFONT_KITS:
            synth.program_select(0, font, _DRUM_BANK, kit)
            for key, piece in PIECE_OF_KEY.items():
                is_brush = kit == _BRUSH_KIT
                if key in (22, 26, 58) or (is_brush and key == _BRUSH_SWIRL):
                    continue
                synth.all_sounds_off(0)
                synth.get_samples(512)
                synth.noteon(0, key, 100)
                sound = synth.get_samples(_LONGEST).reshape(-1, 2).sum(axis=1, dtype=np.float32)
                if abs(sound).max() > 50:
                    name = "snare" if is_brush and key == _BRUSH_SLAP else piece
                    yield f"SoundFont {font} {kit}", name, [_trimmed(sound)]
