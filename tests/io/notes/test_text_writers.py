import csv

import mir_eval
import numpy as np
import parselmouth
import pytest
from parselmouth.praat import call

from gpseg.io.notes import text_writers
from tests.transcriptions import note

NOTES = [note(0.25, 1.0, 57.1, velocity=127), note(0.25, 0.5, 61), note(0.5, 0.50001, 69)]


def test_csv(tmp_path):
    text_writers.write_csv(tmp_path / "x", NOTES[:1])
    assert (tmp_path / "x").read_bytes() == (
        b"onset_s,offset_s,pitch_midi,note,frequency_hz,velocity,confidence\n"
        b"0.2500,1.0000,57,A3,221.27,127,1.000\n"
    )


def test_csv_gains_transient_columns_when_notes_have_them(tmp_path):
    text_writers.write_csv(tmp_path / "x", [note(1, 2, 60, transient_s=0.03), note(2, 3, 62)])
    rows = csv.DictReader((tmp_path / "x").read_text().splitlines())
    regions = [(row["transient_start_s"], row["transient_end_s"]) for row in rows]
    assert regions == [("1.0000", "1.0300"), ("", "")]


def test_mir_eval_reads_its_file(tmp_path):
    text_writers.write_mir_eval(tmp_path / "x", NOTES)
    spans, hz = mir_eval.io.load_valued_intervals(str(tmp_path / "x"))
    assert spans.tolist() == [[0.25, 1.0], [0.25, 0.5], [0.5, 0.5001]]
    assert np.allclose(hz, [n.frequency_hz for n in NOTES], atol=1e-3)


def test_audacity_labels(tmp_path):
    text_writers.write_audacity(tmp_path / "x", NOTES[:2])
    assert (tmp_path / "x").read_text() == "0.2500\t1.0000\tA3\n0.2500\t0.5000\tC#4\n"


def test_sonic_visualiser_layer(tmp_path):
    text_writers.write_sonic_visualiser(tmp_path / "x", NOTES[:1])
    assert (tmp_path / "x").read_text() == "0.2500,221.274,0.7500,1.000,A3\n"


@pytest.mark.parametrize(
    ("notes", "tiers"),
    [
        ([], [[(0, 2, "")]]),
        (
            NOTES,
            [
                [(0, 0.25, ""), (0.25, 0.5, "C#4"), (0.5, 0.5001, "A4"), (0.5001, 2, "")],
                [(0, 0.25, ""), (0.25, 1, "A3"), (1, 2, "")],
            ],
        ),
    ],
)
def test_praat_reads_the_textgrid(tmp_path, notes, tiers):
    text_writers.write_textgrid(tmp_path / "x.TextGrid", notes, 2.0)
    grid = parselmouth.read(str(tmp_path / "x.TextGrid"))
    parts = "start time", "end time", "label"
    read = [
        [
            tuple(call(grid, f"Get {part} of interval", tier, k + 1) for part in parts)
            for k in range(call(grid, "Get number of intervals", tier))
        ]
        for tier in range(1, call(grid, "Get number of tiers") + 1)
    ]
    assert read == tiers
