"""What the other stages have heard of a band, as the model's frames see it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpseg.dsp.arrays import Floats, Integers, Mask
from gpseg.dsp.pitch import hz_to_midi
from gpseg.dsp.running import running_max, running_mean
from gpseg.music.notes import Note
from gpseg.poly.notes.bands import HOP_S
from gpseg.poly.notes.chunk import Chunk
from gpseg.poly.notes.dictionary import PITCHES, TUNINGS

# These three were set by trial.
_DRUMMED_SHARE = 0.4  # of a stretch's blocks, from which its drums are steady
_STEADY_BLOCKS = 4  # each side of a block, in such a stretch
_SURE_ODDS = 1.0  # which one of its blocks must reach
_EARLY_FRAMES = 3  # before its onset, from which a line's note counts as sounding
_NO_PITCH = -1000


def steady_drums(drum_odds: Floats) -> Floats:
    """Each block's log odds of drums, held to 0 at most unless the drums are steady there.

    Enough of the blocks around must have drums, and one surely: a few knocks do not make a band.
    """
    share = running_mean((drum_odds > 0).astype(float), _STEADY_BLOCKS, _STEADY_BLOCKS)
    is_sure = running_max(drum_odds, _STEADY_BLOCKS, _STEADY_BLOCKS) >= _SURE_ODDS
    return np.where(is_sure & (share >= _DRUMMED_SHARE), drum_odds, np.minimum(drum_odds, 0))


@dataclass(frozen=True)
class Band:
    """Where a recording is a band's, and its lines.

    Attributes:
        playing: For each block of ``block_s``, whether a band with drums plays in it.
        lead, bass: Their notes, in order of onset.
    """

    playing: Mask
    block_s: float
    lead: tuple[Note, ...]
    bass: tuple[Note, ...]

    def plays_in(self, chunk: Chunk) -> bool:
        """Whether the band plays in enough of a chunk for it to be weighed as a dense mix."""
        blocks = (np.array(chunk.frames) * HOP_S / self.block_s).astype(int)
        return bool(np.mean(self.playing.take(blocks, mode="clip")) >= _DRUMMED_SHARE)


@dataclass(frozen=True, eq=False)
class Line:
    """The lead or the bass, in each frame of a chunk.

    Attributes:
        pitch: The column in the levels of the note that sounds; far below them all in a rest.
        begins: 1 within three frames of a note's onset, and else 0.
    """

    pitch: Integers
    begins: Floats

    @classmethod
    def of(cls, notes: Sequence[Note], chunk: Chunk) -> "Line":
        """The part of a line that lies in a chunk, under the chunk's tuning."""
        count, first_s = len(chunk.frames), chunk.frames.start * HOP_S
        pitch, begins = np.full(count, _NO_PITCH), np.zeros(count, np.float32)
        tuning_hz = chunk.dictionary.partials_hz[PITCHES.index(69), TUNINGS // 2, 0]
        for note in notes:
            onset, offset = (round((t - first_s) / HOP_S) for t in (note.onset_s, note.offset_s))
            if offset > 0 and onset < count:
                first = max(onset - _EARLY_FRAMES, 0)
                pitch[first:offset] = round(hz_to_midi(note.frequency_hz, tuning_hz)) - PITCHES[0]
                begins[first : max(onset + _EARLY_FRAMES + 1, 0)] = 1
        return cls(pitch, begins)
