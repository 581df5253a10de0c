"""The stems of a band that has been transcribed, for ``separate --band`` and for the page."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import soxr

from gpseg.base.weights import load_weights
from gpseg.commands.separate.names import REST
from gpseg.dsp.arrays import Floats
from gpseg.io.audio.recording import Recording
from gpseg.music.notes import shift_notes
from gpseg.music.parts import BASS, DRUMS, LEAD
from gpseg.music.transcription import Transcription

if TYPE_CHECKING:
    from gpseg.separation.band.passage import Band

STEMS = (LEAD, BASS, DRUMS, REST)


def stems_heard(music: Transcription) -> tuple[str, ...]:
    """Those of `STEMS` that play anything, and the rest. The others come out silent."""
    playing = {note.part for note in music} | {DRUMS for _ in music.hits[:1]} | {REST}
    return tuple(name for name in STEMS if name in playing)


def band_stems(
    music: Transcription, recording: Recording, rate: int | None = None, *, thorough: bool = False
) -> Iterator[Floats]:
    """The `STEMS` of a recording, in successive blocks of shape (4, samples, channels).

    They are in single precision, and sum to the recording at ``rate``, by default its own.
    If ``thorough``, the sources are refitted once more, which is a little cleaner and slower.
    """
    from gpseg.separation.band.split import split_band

    rate, band = rate or recording.rate, band_of(music, recording)
    length = max(round((music.source.end_s - music.source.start_s) * rate), 1)
    blocks = _resampled(recording, rate)
    rounds = list(load_weights("stems").values())[: None if thorough else -1]
    return split_band(blocks, rate, recording.channels, length, band, rounds)


def band_of(music: Transcription, recording: Recording) -> "Band":
    """What the separation is told: the parts' notes and hits, and two of their waveforms.

    The lead's comes from the tracker of ``separate --lead``, which follows a voice through its
    glides more closely than the tune's notes do.
    """
    from gpseg.commands.segment.methods.drums import take_out_drums
    from gpseg.commands.segment.methods.lead import without_lead
    from gpseg.drums.screen import BLOCK
    from gpseg.mono.lead.line import RATE
    from gpseg.mono.lead.track import follow_lead
    from gpseg.separation.band.passage import Band

    notes, sound = shift_notes(music, -recording.start_s), recording.mono(RATE)
    lead, bass = ([note for note in notes if note.part == part] for part in (LEAD, BASS))
    others = [note for note in notes if note.part not in (LEAD, BASS)]
    hits = [replace(hit, time_s=hit.time_s - recording.start_s) for hit in music.hits]
    block_edges_s = np.arange(0, len(sound) + BLOCK, BLOCK) / RATE
    hits_a_block = np.histogram([hit.time_s for hit in hits], block_edges_s)[0]
    backing = without_lead(sound, follow_lead(sound, least_odds=-math.inf)) if lead else sound
    return Band(lead, bass, hits, others, sound, backing, take_out_drums(sound, hits_a_block))


def _resampled(recording: Recording, rate: int) -> Iterator[Floats]:
    if rate == recording.rate:
        yield from recording.blocks()
        return
    stream = soxr.ResampleStream(recording.rate, rate, recording.channels)
    yield from map(stream.resample_chunk, recording.blocks())
    yield stream.resample_chunk(np.zeros((0, recording.channels), np.float32), last=True)
