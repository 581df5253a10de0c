"""The stages of ``segment-poly --method notes``.

A lead and drums, if there are any, are taken out first. The model is fitted to what is left, and
its notes are joined to those of the lead and of any bass. A dense mix with drums is taken to be
a band's, and has weights of its own.
"""

from collections.abc import Callable
from dataclasses import dataclass

from gpseg.commands.segment.methods.bass import bass_stage
from gpseg.commands.segment.methods.drums import screen_stage, take_out_drums
from gpseg.commands.segment.methods.instrument import sections_stage, stiffness_stage
from gpseg.commands.segment.methods.lead import band_lead_stage, lead_notes_stage, without_lead
from gpseg.drums.screen import BLOCK_S
from gpseg.dsp.arrays import Floats
from gpseg.dsp.sound import Signal
from gpseg.dsp.tuning import Section, main_tuning
from gpseg.engine.stages import Product, Run
from gpseg.models.priors import OverlappingChords
from gpseg.models.templates import Template
from gpseg.mono.lead.line import Lead
from gpseg.music.notes import FoundNotes, Note
from gpseg.poly.dense import analysis as dense
from gpseg.poly.dense.band import Band, steady_drums
from gpseg.poly.dense.crowding import is_dense
from gpseg.poly.notes import search
from gpseg.poly.notes.analysis import Analysis
from gpseg.poly.notes.bands import RATE
from gpseg.poly.notes.reporting import notes_to_report
from gpseg.poly.notes.settings import NotesSettings


@dataclass(frozen=True)
class Sources:
    """The stages of a recording's sources. Each is timed from the excerpt's start.

    Attributes:
        lead: The pitch of the lead that was taken out before the model was fitted.
        lead_notes: Its notes.
        bass: The notes of the bass line. It is not taken out.
        sections: The tuning.
        analysis: The model's levels and candidate notes.
        notes: All the notes in range, each with its part: ``lead``, ``bass`` or ``other``.
    """

    lead: Product[Lead]
    lead_notes: Product[tuple[Note, ...]]
    bass: Product[tuple[Note, ...]]
    sections: Product[tuple[Section, ...]]
    analysis: Product[Analysis]
    notes: Product[FoundNotes]


def transcribe(run: Run, settings: NotesSettings) -> Product[FoundNotes]:
    """The notes, each with its part."""
    return sources(run, settings).notes


def sources(
    run: Run,
    settings: NotesSettings,
    analyse: Callable[..., Analysis] = dense.analyse,
    find_notes: Callable[..., FoundNotes] = search.find_notes,
) -> Sources:
    """All of the stages. Only the last two read the costs and the range, and they are quick.

    The trained method gives its own ``analyse`` and ``find_notes``.
    """
    odds = run.derived("drums", steady_drums, screen_stage(run))
    is_band = run.stage("band", sounds_like_a_band, run.signal(RATE), odds)
    lead = band_lead_stage(run, is_band)
    lead_notes, bass = lead_notes_stage(run, lead), bass_stage(run)
    band = run.derived("band", band_of, is_band, odds, lead_notes, bass)
    signal = run.derived("backing", backing_of, run.signal(RATE), lead, odds)
    sections = sections_stage(run, signal, settings.tuning)
    tuning = Product(
        f"main of {sections.key}", lambda: main_tuning(sections.value, len(signal.value) / RATE)
    )
    stiffness = stiffness_stage(run, tuning, settings.stiffness, signal)
    template = Template(settings.template, settings.alpha, settings.gamma)
    inputs = signal, sections, stiffness, band
    analysed = run.stage("amplitudes", analyse, *inputs, template=template, b=settings.b)
    prior = OverlappingChords(settings.c1, settings.c2, settings.c3)
    others = run.stage("notes", find_notes, analysed, c0=settings.c0, prior=prior)
    notes = run.stage(
        "range",
        notes_to_report,
        others,
        lead_notes,
        bass,
        sections,
        run.signal(RATE),
        lowest=settings.lowest,
        highest=settings.highest,
        start_s=run.recording.start_s,
    )
    return Sources(lead, lead_notes, bass, sections, analysed, notes)


def sounds_like_a_band(signal: Signal, drum_odds: Floats) -> bool:
    """Whether a signal at `RATE` has drums and a dense mix. A tune over a beat has only drums."""
    return bool((drum_odds > 0).any()) and is_dense(signal)


def backing_of(signal: Signal, lead: Lead, drum_odds: Floats) -> Signal:
    """The sound that the model is fitted to: a signal at `RATE` less its lead and its drums.

    The bass stays in, since taking it out would take the notes that double it too.
    """
    return take_out_drums(without_lead(signal, lead), drum_odds)


def band_of(
    is_band: bool, drum_odds: Floats, lead: tuple[Note, ...], bass: tuple[Note, ...]
) -> Band:
    """What the weighing of the model's notes is told of the other sources."""
    return Band(is_band & (drum_odds > 0), BLOCK_S, lead, bass)
