"""The stages of ``segment-poly --method sparse-coding``, and its two formats."""

from pathlib import Path

from gpseg.batch.formats import Format
from gpseg.commands.segment.methods.instrument import stiffness_stage, tuning_stage
from gpseg.commands.writing.formats import Export
from gpseg.dsp.loudness import measure_loudness
from gpseg.engine.stages import Product, Run
from gpseg.io.dictionary_file import read_dictionary, write_dictionary
from gpseg.io.plots.dictionary import plot_dictionary
from gpseg.music.notes import FoundNotes
from gpseg.poly.sparse_coding.analysis import code_recording, learn_dictionary
from gpseg.poly.sparse_coding.events import find_notes
from gpseg.poly.sparse_coding.settings import ROUNDS, SparseCodingSettings
from gpseg.poly.sparse_coding.spectra import CENTRES_HZ, HOP, RATE


def transcribe(run: Run, settings: SparseCodingSettings) -> Product[FoundNotes]:
    """Learn a dictionary, code the recording with it, and find the notes in the codes."""
    saved = None
    if settings.dictionary is not None:
        saved = read_dictionary(Path(settings.dictionary).expanduser(), CENTRES_HZ)
    usual_rounds = 0 if saved else ROUNDS  # a saved dictionary is used as it is
    rounds = usual_rounds if settings.rounds is None else settings.rounds
    signal = run.signal(RATE)
    loudness = run.stage("loudness", measure_loudness, signal, hop=HOP)
    tuning = tuning_stage(run, signal, settings.tuning)
    stiffness = stiffness_stage(run, tuning, saved.stiffness if saved else None)
    inputs = signal, loudness, tuning
    keys = {"lowest": settings.lowest, "highest": settings.highest, "sparsity": settings.sparsity}
    dictionary = run.stage(
        "dictionary", learn_dictionary, *inputs, stiffness, saved=saved, rounds=rounds, **keys
    )
    activity = run.stage("codes", code_recording, *inputs, dictionary, **keys)
    costs = {"c1": settings.c1, "c2": settings.c2, "c3": settings.c3}
    return run.stage("notes", find_notes, signal, activity, **costs)


def _save(path: Path, export: Export) -> None:
    write_dictionary(path, export.details["dictionary"])


def _plot(path: Path, export: Export) -> None:
    source, details = export.transcription.source, export.details
    plot_dictionary(path, details["dictionary"], details["denoising"], source.start_s, source.end_s)


FORMATS = {
    "dictionary": Format(".dictionary.json", _save, is_text=True),
    "atoms": Format(".atoms.png", _plot),
}
