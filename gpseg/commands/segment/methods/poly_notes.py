"""The stages of ``segment-poly --method notes``.

A lead, if there is one, is followed first and taken out. The model is fitted to what is left.
"""

from collections.abc import Callable

from gpseg.commands.segment.methods.instrument import sections_stage, stiffness_stage
from gpseg.commands.segment.methods.lead import accompaniment_of, lead_notes_stage, lead_stage
from gpseg.dsp.sound import Signal
from gpseg.dsp.tuning import Section, main_tuning
from gpseg.engine.stages import Product, Run
from gpseg.models.priors import OverlappingChords
from gpseg.models.templates import Template
from gpseg.music.notes import FoundNotes
from gpseg.poly.notes import analysis, search
from gpseg.poly.notes.analysis import Analysis
from gpseg.poly.notes.bands import RATE
from gpseg.poly.notes.reporting import notes_to_report
from gpseg.poly.notes.settings import NotesSettings


def transcribe(
    run: Run,
    settings: NotesSettings,
    analyse: Callable[..., Analysis] = analysis.analyse,
    find_notes: Callable[..., FoundNotes] = search.find_notes,
) -> Product[FoundNotes]:
    """The notes. Only the last two stages read the costs and the range, and they are quick.

    The trained method gives its own ``analyse`` and ``find_notes``.
    """
    prior = OverlappingChords(settings.c1, settings.c2, settings.c3)
    analysed = analysis_stage(run, settings, analyse)
    backing = run.stage("notes", find_notes, analysed, c0=settings.c0, prior=prior)
    return run.stage(
        "range",
        notes_to_report,
        backing,
        lead_notes_stage(run, lead_stage(run)),
        _backing(run, settings)[1],
        run.signal(RATE),
        lowest=settings.lowest,
        highest=settings.highest,
        start_s=run.recording.start_s,
    )


def analysis_stage(
    run: Run, settings: NotesSettings, analyse: Callable[..., Analysis] = analysis.analyse
) -> Product[Analysis]:
    """The levels and candidate notes, with the stages that lead to them."""
    signal, sections = _backing(run, settings)
    tuning = Product(
        f"main of {sections.key}", lambda: main_tuning(sections.value, len(signal.value) / RATE)
    )
    stiffness = stiffness_stage(run, tuning, settings.stiffness, signal)
    template = Template(settings.template, settings.alpha, settings.gamma)
    inputs = signal, sections, stiffness
    return run.stage("amplitudes", analyse, *inputs, template=template, b=settings.b)


def _backing(
    run: Run, settings: NotesSettings
) -> tuple[Product[Signal], Product[tuple[Section, ...]]]:
    """The sound without its lead, and its tuning."""
    signal = accompaniment_of(run, lead_stage(run))
    return signal, sections_stage(run, signal, settings.tuning)
