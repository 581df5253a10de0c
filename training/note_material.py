"""The clips on which both note methods are fitted, each made and analysed once and then kept.

A clip's lead is taken out by a tracker that was fitted without the clip's fold.
"""

from collections.abc import Mapping
from functools import cache, partial

from gpseg.commands.segment.methods.lead import find_lead
from gpseg.dsp.sound import ArraySignal
from training import lead
from training.corpus import Corpus
from training.examples import Fitted
from training.folds import scored_in
from training.material.clip import RATE, Clip
from training.material.recipes import REMIXES, RENDERS, Recipes
from training.material.recordings import POLYPHONIC, recording

SEED = 0
KINDS = RENDERS | REMIXES

_MAKERS = (
    "clip", "composing", "effects", "performances", "recipes", "recordings", "samplers",
    "singer", "synthesis", "tones",
)  # fmt: skip
_MAKING = [f"training.material.{module}" for module in _MAKERS]
CODE = (*_MAKING, *lead.CODE, "gpseg.poly.notes", "training.examples")  # what a `Fitted` rests on

Order = tuple[str, int]  # a recipe, and the number of one of its clips

_recipes = cache(Recipes)


def orders(corpus: Corpus, batches: int, kinds: Mapping[str, int] = KINDS) -> list[Order]:
    """The clips of so many batches. More batches hold the same clips, and further ones."""
    return [(kind, n) for kind, count in kinds.items() for n in range(corpus.some(count * batches))]


@cache
def real(corpus: Corpus) -> list[Fitted]:
    """The corpus's polyphonic recordings."""
    paths = [path for kind in POLYPHONIC for path in corpus.paths(kind)]
    return corpus.kept("notes/real", lambda: [_fit(corpus, recording(p)) for p in paths], CODE)


def scored(corpus: Corpus) -> list[Fitted]:
    """The recordings that can be held out, since their players and pieces are of one fold."""
    return [fitted for fitted in real(corpus) if scored_in(fitted.clip.folds) is not None]


def sound(corpus: Corpus, order: Order) -> Clip:
    """A render or a remix. It is kept apart from its model, to outlast changes to the method."""
    kind, number = order
    make = partial(_recipes(corpus.folder).make, kind, SEED, number)
    return corpus.kept(f"notes/sounds/{kind}-{number}", make, _MAKING)


def made(corpus: Corpus, order: Order) -> Fitted:
    """The model of a render or a remix."""
    name = "notes/models/{}-{}".format(*order)
    return corpus.kept(name, lambda: _fit(corpus, sound(corpus, order)), CODE)


def _fit(corpus: Corpus, clip: Clip) -> Fitted:
    tracker = lead.without_fold(corpus, min(clip.folds, default=None))
    return Fitted.of(clip, find_lead(ArraySignal(clip.sound, RATE), 0, 127, True, tracker))
