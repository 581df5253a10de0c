"""The stages that find the tune of a song for ``--method trained``."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from gpseg.base.weights import load_weights
from gpseg.dsp.sound import ArraySignal, Signal
from gpseg.dsp.tuning import Section
from gpseg.engine.stages import Product, Run
from gpseg.io.audio.mixdown import as_signal
from gpseg.io.audio.recording import Recording
from gpseg.mono.lead.line import RATE, Lead
from gpseg.mono.tune.candidates import Candidates, find_candidates
from gpseg.mono.tune.context import Backing
from gpseg.mono.tune.notes import TuneWeights, as_notes, choose
from gpseg.mono.tune.tracked import with_tracked_cues
from gpseg.music.bars import Beats
from gpseg.music.chords import Chord
from gpseg.music.notes import Note
from gpseg.music.tonality import Tonality


def tune_stage(
    run: Run,
    lead: Product[Lead],
    sections: Product[tuple[Section, ...]],
    beats: Beats,
    chords: Sequence[Chord],
    key: Tonality | None,
    key_changes: Sequence[tuple[float, Tonality]] = (),
) -> Product[tuple[Note, ...]]:
    """The tune's notes, timed from the excerpt's start. Only a quick last stage reads the music.

    Args:
        lead: What the tracker followed, if anything. It adds cues, and the notes' exact pitch.
        beats, chords, key_changes: Timed from the start of the whole file.
    """
    side = Product(f"side of {run.recording.identity}", partial(side_of, run.recording))
    found = run.stage("tune candidates", find_candidates, run.signal(RATE), side, sections)
    start_s = run.recording.start_s
    backing = Backing(
        tuple(time_s - start_s for time_s in beats.times_s),
        tuple(replace(c, start_s=c.start_s - start_s, end_s=c.end_s - start_s) for c in chords),
        key,
        tuple((time_s - start_s, new) for time_s, new in key_changes),
    )
    return run.stage("tune", _notes, found, lead, sections, backing=backing)


def side_of(recording: Recording) -> Signal:
    """Half the difference of the left and right channels at `RATE`, or silence if there is one."""
    if recording.channels == 1:
        return ArraySignal(np.zeros(0, np.float32), RATE)
    halves = (block[:, :2] @ np.array([0.5, -0.5], np.float32) for block in recording.blocks())
    return as_signal(halves, recording.rate, RATE, quality="LQ")


def _notes(
    found: Candidates, lead: Lead, sections: Sequence[Section], backing: Backing
) -> tuple[Note, ...]:
    rows = choose(with_tracked_cues(found, lead), backing, TuneWeights(**load_weights("tune")))
    return as_notes(rows, lead, sections)
