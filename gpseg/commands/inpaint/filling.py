"""The filling stage of ``inpaint``: draft the gaps, transcribe around each, and fill them."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager

import numpy as np
from numpy.typing import NDArray

from gpseg.base import progress
from gpseg.commands.editing import bare_notes
from gpseg.dsp.tape import Tape
from gpseg.engine.stages import Run
from gpseg.io.audio.recording import Recording
from gpseg.music.notes import Note, shift_notes
from gpseg.restore.draft import draft
from gpseg.restore.fill import Uncertainty, fill, uncertainty
from gpseg.restore.gaps import Gap, Passage, Patch, passages, patched
from gpseg.restore.settings import InpaintSettings

_TRANSCRIBED_S = 0.75  # on each side of a passage


def fill_gaps(
    recording: Recording, gaps: list[Gap], settings: InpaintSettings, plotted: int
) -> tuple[list[Patch], list[Uncertainty]]:
    """A patch for every gap, and the uncertainty of the first ``plotted`` passages."""
    rate = recording.rate
    stretches = passages(gaps, round(settings.context * rate), recording.length)
    tape = Tape(recording.blocks("float64"), recording.channels)
    drafts: list[Patch] = []
    patches: list[Patch] = []
    uncertainties: list[Uncertainty] = []
    with progress.step("drafting"):
        for passage in progress.track(stretches, len(stretches)):
            drafts += draft(tape.read(passage.start, passage.stop), passage)
    for passage, samples, notes in progress.track(
        _transcribed(recording, stretches, drafts), len(stretches)
    ):
        with _unreported():
            patches += fill(samples, rate, passage, notes, settings)
            if len(uncertainties) < plotted:
                uncertainties.append(uncertainty(samples, rate, passage, notes, settings))
    return patches, uncertainties


def _transcribed(
    recording: Recording, stretches: Sequence[Passage], drafts: Sequence[Patch]
) -> Iterator[tuple[Passage, NDArray[np.float64], list[Note]]]:
    """Each passage with its drafted samples and its notes, timed from its start."""
    tape = Tape(patched(recording.blocks("float64"), drafts), recording.channels)
    margin = round(_TRANSCRIBED_S * recording.rate)
    for passage in stretches:
        first = max(passage.start - margin, 0)
        excerpt = tape.read(first, min(passage.stop + margin, recording.length))
        with _unreported():
            run = Run(Recording(excerpt, recording.rate), use_cache=False)
            found = bare_notes(run, "segment-poly")
        notes = shift_notes(found, (first - passage.start) / recording.rate)
        yield passage, excerpt[passage.start - first : passage.stop - first], notes


def _unreported() -> AbstractContextManager[None]:
    """Keeps the progress of one passage's steps from moving the bar, which counts passages."""
    return progress.listening(lambda *_: None)
