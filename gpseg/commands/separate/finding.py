"""The ways to say what a recording's parts are: a band, its lead, some lines, or a list."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gpseg.base.errors import warn
from gpseg.base.settings import PitchSettings
from gpseg.commands.segment.methods.lead import lead_stage
from gpseg.commands.segment.timbre import timbre_stage
from gpseg.commands.separate.listed import Listed
from gpseg.dsp.arrays import Mask
from gpseg.dsp.sound import Signal
from gpseg.engine.catalogue import SONG_METHOD, find_method
from gpseg.engine.stages import Product, Run
from gpseg.mono.lead.line import RATE, Lead
from gpseg.music.notes import FoundNotes, Note, shift_notes
from gpseg.music.transcription import Transcription
from gpseg.notation.lines import follow_lines
from gpseg.separation.agreement import is_among
from gpseg.separation.parts import Parts, lead_part

TRANSCRIBER = find_method("segment-poly")
BAND_TRANSCRIBER = find_method("transcribe", SONG_METHOD)

_LEAST_UNLISTED = 0.15  # a smaller share of the notes heard is taken for the transcriber's errors
_LEAST_HEARD = 0.35  # if less of a list is heard than this share, it may not be of this recording


def the_band(run: Run, settings: PitchSettings, use_cache: bool) -> Transcription:
    """What ``transcribe`` finds, through the same cached stages."""
    from gpseg.commands.transcribe.command import TranscribeTask

    return TranscribeTask(BAND_TRANSCRIBER, settings, use_cache=use_cache).transcribe(run.recording)


def the_lead(run: Run, settings: PitchSettings) -> Parts:
    """The singer or soloist or, if nothing clearly leads, the most prominent line."""
    lead = lead_stage(run, settings.lowest, settings.highest, screened=False).value
    if not lead:
        keys = {"lowest": settings.lowest, "highest": settings.highest}
        lead = run.stage("prominent line", _prominent_line, run.signal(RATE), **keys).value
        taken = "the most prominent line was taken" if lead.voiced.any() else "its file is silent"
        warn(f"no clear lead was found, so {taken}")
    return lead_part(lead.pitch, lead.voicing)


def lines(run: Run, settings: PitchSettings, count: int) -> Parts:
    """The transcribed notes, shared among ``count`` lines from the highest down."""
    found = timbre_stage(run, _transcribed(run, settings)).value
    for message in found.warnings:
        warn(message)
    notes = sorted(found.notes, key=lambda note: (note.onset_s, note.pitch_midi))
    owners = follow_lines(notes, count)
    if (heard := len(set(owners.tolist()))) < count:
        warn(f"notes were found for {heard} of the {count} parts; the other files are silent")
    return Parts(notes, owners, count, found.stiffness)


def as_listed(run: Run, settings: PitchSettings, listed: Listed) -> Parts:
    """The user's notes. If much else is heard, it gets notes too, which belong to the rest."""
    for message in listed.warnings:
        warn(message)
    found, source = _transcribed(run, settings).value, run.source()
    notes, owners = [], []
    for owner, part in enumerate(listed.parts):
        sounding = [n for n in part if n.offset_s > source.start_s and n.onset_s < source.end_s]
        notes += shift_notes(sounding, -source.start_s)
        owners += [owner] * len(sounding)
    if not notes:
        warn(f"none of the notes lies between {source.start_s:.2f} and {source.end_s:.2f} s")
    elif (share := _share_heard(notes, found.notes, source.end_s - source.start_s)) < _LEAST_HEARD:
        warn(f"only {share:.0%} of the notes were heard; they must be in this recording's time")
    is_unlisted = ~is_among(found.notes, notes)
    if notes and _share(found.notes, is_unlisted) > _LEAST_UNLISTED:
        notes += [found.notes[n] for n in np.flatnonzero(is_unlisted)]
        owners += [len(listed.parts)] * int(is_unlisted.sum())
    return Parts(notes, np.array(owners, np.int64), len(listed.parts), found.stiffness)


def _transcribed(run: Run, settings: PitchSettings) -> Product[FoundNotes]:
    return TRANSCRIBER.module().transcribe(run, settings)


def _prominent_line(signal: Signal, lowest: int, highest: int) -> Lead:
    from gpseg.mono.lead.track import follow_lead

    return follow_lead(signal, lowest, highest, least_odds=-math.inf)


def _share_heard(listed: Sequence[Note], heard: Sequence[Note], duration_s: float) -> float:
    """How much of the listed notes was heard. What lies outside the excerpt does not count."""
    inside = [
        replace(note, onset_s=max(note.onset_s, 0), offset_s=min(note.offset_s, duration_s))
        for note in listed
    ]
    return _share(inside, is_among(inside, heard))


def _share(notes: Sequence[Note], chosen: Mask) -> float:
    """The chosen notes' share of the notes' total length."""
    lengths_s = np.array([note.offset_s - note.onset_s for note in notes])
    return float(lengths_s[chosen].sum() / (lengths_s.sum() or 1))
