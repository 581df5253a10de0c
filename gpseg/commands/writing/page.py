"""The web page of a transcription: its notes, its score, and the sound of its recording."""

import base64
import gzip
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gpseg.base import progress
from gpseg.base.errors import OutputError
from gpseg.commands.playback import comparison
from gpseg.commands.separate.band import STEMS, band_stems, stems_heard
from gpseg.commands.writing.arrangement import Arrangement
from gpseg.commands.writing.options import DEFAULT_TEMPO_BPM
from gpseg.commands.writing.players import instrument_of
from gpseg.dsp.sound import Signal
from gpseg.io.audio.recording import Recording
from gpseg.io.page import writer
from gpseg.io.page.contents import contents
from gpseg.io.page.sound import RATE, Sound, Track
from gpseg.io.score.engraving import Engraver
from gpseg.io.score.musicxml import to_musicxml
from gpseg.music.chords import QUALITIES
from gpseg.music.notes import shift_notes
from gpseg.music.transcription import Transcription
from gpseg.music.written_time import CROTCHET
from gpseg.notation.chord_shapes import guitar_shape
from gpseg.synth import sharing
from gpseg.synth.mix import alone

if TYPE_CHECKING:
    from gpseg.commands.writing.formats import Export

MOST_HOURS = 2  # of sound
MOST_FULL_S = 20 * 60  # a longer piece's page has no stems, resynthesis or score
MOST_ENGRAVED = 10_000  # notes

_KBIT_PER_S = {"lead": 64, "bass": 32, "drums": 64, "rest": 80}  # 10 MB of page for four minutes
_WIDTHS_STAVES = {"wide": 33, "narrow": 17}


def write_page(path: Path, export: "Export", title: str) -> None:
    """Write the page of ``-f html``. ``export.recording`` may be None."""
    music, recording, tempo = export.transcription, export.recording, export.options.tempo_bpm
    music = replace(music, title=title) if export.options.title else music
    length_s = music.source.end_s - music.source.start_s
    if recording and length_s > MOST_HOURS * 3600:
        limit = f"-f html has a limit of {MOST_HOURS} hours"
        raise OutputError(f"{recording.name}: {limit}; use --start, --end")
    is_full = length_s <= MOST_FULL_S
    signal = recording.mono(sharing.RATE) if recording else None
    doubtful = shift_notes(export.details.get("doubtful", ()), music.source.start_s)
    program = instrument_of(music.config).program or 1
    has_score = is_full and music.beats is not None and 0 < len(music.notes) <= MOST_ENGRAVED

    def describe() -> dict[str, Any]:
        return contents(music, doubtful, signal) | {
            "midi": {"program": program, "bpm": DEFAULT_TEMPO_BPM if tempo == "auto" else tempo},
            "score": _score(export.engraving) if has_score else None,
            "shapes": {
                name: [guitar_shape(root, name) for root in range(12)] for name in QUALITIES
            },
        }

    with progress.step("writing the page"):
        sound = _sound(music, recording, signal, is_full) if recording and signal else Sound()
        writer.write_page(path, title, describe, sound)


def _sound(music: Transcription, recording: Recording, signal: Signal, is_full: bool) -> Sound:
    """A band's stems, or else the recording: beside its resynthesis, unless it is a song's."""
    (gain,) = alone(signal, len(signal)).gains
    is_stereo, heard = recording.channels == 2, stems_heard(music)
    if is_full and len(heard) > 1:
        tracks = [Track(name, is_stereo and name != "bass", _KBIT_PER_S[name]) for name in heard]
        rows = [STEMS.index(name) for name in heard]
        stems = band_stems(music, recording, RATE)
        return Sound(tracks, ([gain * block[row] for row in rows] for block in stems))
    if is_full and music.command != "transcribe":
        tracks = [Track("recording", False, 64), Track("resynthesis", False, 48)]
        pairs = comparison(music, recording, RATE).blocks()
        return Sound(tracks, (np.hsplit(block, 2) for block in pairs))
    whole = Track("recording", is_stereo, 80 if is_full else 64)
    return Sound([whole], ([gain * block] for block in recording.blocks()), recording.rate)


def _score(music: Arrangement) -> dict[str, Any]:
    """The engraving at each width, packed, and each bar's edges and beats in time and crotchets."""
    engraver = Engraver(to_musicxml(music.score, "", joins_rests=False))
    score: dict[str, Any] = {"bars": []}
    for bar in music.score.bars:
        ticks = np.unique([bar.start, *bar.beats, bar.end])
        marks = music.grid.seconds_at(ticks), (ticks - music.score.bars[0].start) / CROTCHET
        score["bars"].append(np.transpose(marks).round(4).tolist())
    for name, width_staves in _WIDTHS_STAVES.items():
        engraved = engraver.systems(width_staves)
        html = "".join([engraved.shared, *engraved.drawings])
        score[name] = base64.b64encode(gzip.compress(html.encode(), 4, mtime=0)).decode()
    return score
