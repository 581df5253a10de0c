"""The stems of a band that has been transcribed, for ``separate --band`` and for the page."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import soxr

from gpseg.commands.separate.names import REST
from gpseg.dsp.arrays import Floats
from gpseg.io.audio.recording import Recording
from gpseg.music.notes import shift_notes
from gpseg.music.parts import BASS, DRUMS, LEAD
from gpseg.music.transcription import Transcription

STEMS = (LEAD, BASS, DRUMS, REST)


def stems_heard(music: Transcription) -> tuple[str, ...]:
    """Those of `STEMS` that play anything, and the rest. The others come out silent."""
    playing = {note.part for note in music} | {DRUMS for _ in music.hits[:1]} | {REST}
    return tuple(name for name in STEMS if name in playing)


def band_stems(
    music: Transcription, recording: Recording, rate: int | None = None
) -> Iterator[Floats]:
    """The `STEMS` of a recording, in successive blocks of shape (4, samples, channels).

    They are in single precision, and sum to the recording at ``rate``, by default its own.
    """
    from gpseg.separation.band.sources import Band
    from gpseg.separation.band.split import split_band

    notes, rate = shift_notes(music, -recording.start_s), rate or recording.rate
    band = Band(
        [note for note in notes if note.part == LEAD],
        [note for note in notes if note.part == BASS],
        [replace(hit, time_s=hit.time_s - recording.start_s) for hit in music.hits],
        [note for note in notes if note.part not in (LEAD, BASS)],
    )
    length = max(round((music.source.end_s - music.source.start_s) * rate), 1)
    return split_band(_resampled(recording, rate), rate, recording.channels, length, band)


def _resampled(recording: Recording, rate: int) -> Iterator[Floats]:
    if rate == recording.rate:
        yield from recording.blocks()
        return
    stream = soxr.ResampleStream(recording.rate, rate, recording.channels)
    yield from map(stream.resample_chunk, recording.blocks())
    yield stream.resample_chunk(np.zeros((0, recording.channels), np.float32), last=True)
