"""The stages of ``segment-poly --method binding``. Each round of merging is cached."""

import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from gpseg.base.errors import GpsegWarning
from gpseg.batch.formats import Format
from gpseg.commands.segment.methods.instrument import stiffness_stage, tuning_stage
from gpseg.commands.writing.formats import Export
from gpseg.engine.stages import Product, Run
from gpseg.io.plots.rounds import Round, write_rounds
from gpseg.models.templates import THESIS_RATE
from gpseg.music.notes import FoundNotes
from gpseg.poly.binding.analysis import Analysis
from gpseg.poly.binding.merging import Parse, first_parse, merge_round
from gpseg.poly.binding.settings import BindingSettings
from gpseg.poly.binding.survey import survey

_LEAST_STIFFNESS = 1e-4  # below 4 kHz, a guitar's slight stretch is better left out


def transcribe(run: Run, settings: BindingSettings) -> Product[FoundNotes]:
    """Survey the recording, merge until nothing binds, and read off the notes."""
    if idle := settings.idle_keys():
        chosen = f"energy {settings.energy} and prior {settings.prior}"
        message = f"binding does not use {', '.join(idle)} with {chosen}"
        warnings.warn(message, GpsegWarning, stacklevel=2)
    analysis = _analysis(run, settings.for_analysis())
    merged = Product(analysis.key, lambda: _merge(run, analysis))
    return run.stage("notes", _notes, analysis, merged)


def _analysis(run: Run, settings: BindingSettings) -> Product[Analysis]:
    """What the search works on. It holds the open signal, so only its parts are cached."""
    signal = run.signal(THESIS_RATE)
    surveyed = run.stage("survey", survey, signal)
    tuning = tuning_stage(run, signal, settings.tuning)
    stiffness = stiffness_stage(run, tuning, 0.0 if settings.published else None)

    def assemble() -> Analysis:
        stretch = stiffness.value if stiffness.value >= _LEAST_STIFFNESS else 0.0
        return Analysis(signal.value, surveyed.value, settings, tuning.value, stretch)

    return Product(f"{surveyed.key}{tuning.key}{stiffness.key}{settings}", assemble)


def _merge(run: Run, analysis: Product[Analysis]) -> tuple[Parse, list[Round]]:
    """Merge until a round joins no segments. Gives the last parse, and an outline of each round."""
    parse = run.stage("blocks", _blocks, analysis)
    rounds: list[Round] = []
    while not rounds or len(parse.value.segments) < len(rounds[-1].edges_s) - 1:
        segments = parse.value.segments
        edges = np.array([0, *(segment.stop for segment in segments)])
        rounds.append(Round(edges / THESIS_RATE, analysis.value.search.energy(segments)))
        parse = _next_round(run, analysis, parse.key, parse.value, len(rounds))
    return parse.value, rounds


def _next_round(
    run: Run, analysis: Product[Analysis], key: str, parse: Parse, number: int
) -> Product[Parse]:
    """The stage of the next round of merging.

    It is given the last parse's key and value, since that parse's own stage would keep every
    earlier round in memory.
    """
    earlier = Product(key, lambda: parse)
    return run.stage(f"round {number}", _round, analysis, earlier)


def _blocks(analysis: Analysis) -> Parse:
    return first_parse(analysis.search, analysis.blocks())


def _round(analysis: Analysis, parse: Parse) -> Parse:
    return merge_round(analysis.search, parse)


def _notes(analysis: Analysis, merged: tuple[Parse, list[Round]]) -> FoundNotes:
    parse, rounds = merged
    return replace(analysis.notes(parse.segments), details={"rounds": rounds})


def _write_rounds(path: Path, export: Export) -> None:
    write_rounds(path, export.details["rounds"], export.transcription.source.start_s)


FORMATS = {"rounds": Format(".rounds.png", _write_rounds)}
