"""Notes and transcriptions made from known rows, with no method's help."""

import soundfile

from gpseg.io.audio.recording import Recording
from gpseg.music.notes import FoundNotes, Note
from gpseg.music.transcription import Source, Transcription
from gpseg.synth.fit import fit_timbres, with_timbres
from tests.sounds import RATE, hz, play

CHORALE = [(0.2, 1.0, 48), (0.2, 0.6, 64), (0.6, 1.0, 67, 0.5), (1.2, 1.9, 55), (1.4, 1.9, 74, 0.3)]


def note(onset_s, offset_s, pitch, **more):
    return Note(onset_s, offset_s, hz(pitch), round(pitch), **more)


def bare(notes, end_s=10.0, path="/music/song.wav", **config):
    source = Source(path, "0" * 64, RATE, 1, 0.0, end_s)
    return Transcription(tuple(notes), source, "segment-poly", "notes", config)


def fitted(path, rows=CHORALE, start_s=None):
    """Writes the rows as sound, and gives their transcription and the open recording."""
    soundfile.write(path, play(rows), RATE)
    recording = Recording(path, None, start_s)
    shift = recording.start_s
    local = tuple(note(on - shift, off - shift, pitch) for on, off, pitch, *_ in rows)
    timbres = with_timbres(
        FoundNotes(local), fit_timbres(FoundNotes(local), recording.mono(16000))
    ).notes
    notes = (
        note(*row[:3], velocity=n.velocity, timbre=n.timbre)
        for row, n in zip(rows, timbres, strict=True)
    )
    source = recording.source(recording.length)
    return Transcription(tuple(notes), source, "segment-poly", "notes", {}), recording
