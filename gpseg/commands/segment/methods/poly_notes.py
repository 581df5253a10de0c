"""The stages of ``segment-poly --method notes``.

A lead, if there is one, is followed first and taken out. The model is fitted to what is left, and
its notes are joined to those of the lead and of any bass.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from gpseg.commands.segment.methods.bass import bass_stage
from gpseg.commands.segment.methods.instrument import sections_stage, stiffness_stage
from gpseg.commands.segment.methods.lead import accompaniment_of, lead_notes_stage, lead_stage
from gpseg.dsp.sound import Signal
from gpseg.dsp.tuning import Section, main_tuning
from gpseg.engine.stages import Product, Run
from gpseg.models.priors import OverlappingChords
from gpseg.models.templates import Template
from gpseg.mono.bass.joining import above
from gpseg.mono.lead.line import Lead
from gpseg.music.notes import FoundNotes, Note
from gpseg.music.parts import BASS, LEAD, OTHER
from gpseg.poly.notes import analysis, search
from gpseg.poly.notes.analysis import Analysis
from gpseg.poly.notes.bands import RATE
from gpseg.poly.notes.reporting import in_part, notes_to_report, with_lead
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
    analyse: Callable[..., Analysis] = analysis.analyse,
    find_notes: Callable[..., FoundNotes] = search.find_notes,
) -> Sources:
    """All of the stages. Only the last two read the costs and the range, and they are quick.

    The trained method gives its own ``analyse`` and ``find_notes``.
    """
    lead, bass = lead_stage(run), bass_stage(run)
    lead_notes, signal = lead_notes_stage(run, lead), accompaniment_of(run, lead)
    sections = sections_stage(run, signal, settings.tuning)
    tuning = Product(
        f"main of {sections.key}", lambda: main_tuning(sections.value, len(signal.value) / RATE)
    )
    stiffness = stiffness_stage(run, tuning, settings.stiffness, signal)
    template = Template(settings.template, settings.alpha, settings.gamma)
    inputs = signal, sections, stiffness
    analysed = run.stage("amplitudes", analyse, *inputs, template=template, b=settings.b)
    prior = OverlappingChords(settings.c1, settings.c2, settings.c3)
    others = run.stage("notes", find_notes, analysed, c0=settings.c0, prior=prior)
    notes = run.stage(
        "range",
        _reported,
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


def joined(
    others: Sequence[Note], lead: Sequence[Note], bass: Sequence[Note], sections: Sequence[Section]
) -> list[Note]:
    """The notes of the three parts, less those of the model that are the lead or the bass again."""
    lead, bass = in_part(lead, LEAD, sections), in_part(bass, BASS, sections)
    return [*with_lead([replace(note, part=OTHER) for note in above(others, bass)], lead), *bass]


def _reported(
    others: FoundNotes,
    lead: Sequence[Note],
    bass: Sequence[Note],
    sections: Sequence[Section],
    signal: Signal,
    lowest: int,
    highest: int,
    start_s: float,
) -> FoundNotes:
    found = replace(others, notes=tuple(joined(others.notes, lead, bass, sections)))
    return notes_to_report(found, sections, signal, lowest, highest, start_s)
