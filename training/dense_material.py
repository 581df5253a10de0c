"""The clips on which the weights of a dense mix are fitted, each made and analysed once.

A clip's lead, bass and drums are found with weights that were fitted without the clip's fold. Every
clip is taken to be a band's, however thin it is.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from gpseg.commands.segment.methods.lead import find_band_lead
from gpseg.commands.segment.methods.poly_notes import band_of
from gpseg.drums.screen import drum_odds
from gpseg.dsp.pitch import hz_to_midi
from gpseg.dsp.sound import ArraySignal
from gpseg.mono.bass.track import find_bass
from gpseg.poly.dense.band import Band, steady_drums
from gpseg.poly.notes.analysis import Analysis
from gpseg.poly.notes.ends import Judge
from training import band_lead, note_material
from training.bass import fit as bass_fit
from training.corpus import Corpus
from training.drums import screen
from training.examples import Fitted, report
from training.material.bands.remixes import BAND_REMIXES, BandRemixes, studio_recording
from training.material.clip import RATE, Clip
from training.note_material import SEED, Order

_SOURCES = ("gpseg.drums", "gpseg.mono.bass", "training.band_lead", "training.bass")
CODE = (*note_material.CODE, *_SOURCES, "training.material.bands", "training.dense_material")

# How much each kind of material counts in a fit.
SHARES = {
    "record": 3.0,
    "ringing": 0.5,
    "sung": 0.7,
    "respun": 1.2,
    "session": 0.7,
    "sparse": 0.3,
    "studio": 0.6,
}

_remixes = cache(BandRemixes)


@dataclass(frozen=True, eq=False)
class FittedBand:
    """A clip's model, whose backing lacks the notes that the bass took too, and its band."""

    fitted: Fitted
    band: Band


def orders(corpus: Corpus) -> list[Order]:
    """The renders and remixes."""
    return note_material.orders(corpus, 1, BAND_REMIXES)


@cache
def real(corpus: Corpus) -> list[FittedBand]:
    """The clips of ``studio``."""
    clips = map(studio_recording, corpus.paths("studio"))
    return corpus.kept("dense/real", lambda: [_fit(corpus, clip) for clip in clips], CODE)


def made(corpus: Corpus, order: Order) -> FittedBand:
    """A render or a remix."""
    kind, number = order
    remixes = _remixes(corpus.folder, corpus.cache / "bands")
    return corpus.kept(
        f"dense/{kind}-{number}", lambda: _fit(corpus, remixes.make(kind, SEED, number)), CODE
    )


def every(corpus: Corpus) -> Iterator[FittedBand]:
    """All of the material, a clip at a time."""
    yield from real(corpus)
    yield from (made(corpus, order) for order in orders(corpus))


def report_bands(
    title: str, clips: Sequence[FittedBand], analyse: Callable[[FittedBand], tuple[Analysis, Judge]]
) -> None:
    """Print the scores of all the parts together, under a weighing."""
    own = {each.fitted: each for each in clips}
    report(title, list(own), lambda fitted: analyse(own[fitted]))


def _fit(corpus: Corpus, clip: Clip) -> FittedBand:
    held_out, signal = min(clip.folds, default=None), ArraySignal(clip.sound, RATE)
    lead = find_band_lead(signal, band_lead.without_fold(corpus, held_out))
    odds = steady_drums(drum_odds(signal, screen.without_fold(corpus, held_out)))
    fitted = Fitted.of(clip, lead, odds)
    bass = find_bass(signal, bass_fit.without_fold(corpus, held_out))
    is_left = np.ones(len(fitted.backing), bool)
    for note in bass:
        errors = abs(fitted.backing - [note.onset_s, 0, hz_to_midi(note.frequency_hz)])
        is_left &= (errors[:, 0] > 0.05) | (errors[:, 2] > 0.5)
    fitted = replace(fitted, backing=fitted.backing[is_left], bass=bass)
    return FittedBand(fitted, band_of(True, odds, fitted.lead, bass))
