"""A program written against a release keeps working: the frozen lists may only grow."""

import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import gpseg
from tests.release.surface import surface

HERE = Path(__file__).parent
DATA = HERE.parents[1] / "data"
NOTES = "onset_s,offset_s,pitch_midi,note,frequency_hz,velocity,confidence"

# A command, and the columns that its table began with when it was first released.
COLUMNS = {
    "segment-poly segovia.flac --end 1 -f csv": NOTES,
    "segment-poly segovia.flac --end 0.3 --method harmonic -f chords": (
        "time_s,probability,pitches_midi,notes"
    ),
    "export segovia.notes.csv -f csv": NOTES,
    "export segovia.notes.csv -f beats": "time_s,bar,beat",
    "export segovia.notes.csv -f notation": (
        "onset_s,pitch_midi,part,bar,beat,duration_beats,spelling,string,fret"
    ),
    "segment-mono indian.flac --end 1 -f csv": NOTES,
    "segment-mono indian.flac --end 1 -f f0": "time_s,frequency_hz,voiced",
    "segment-mono indian.flac --end 1.5 --method tracker -f csv": (
        f"{NOTES},transient_start_s,transient_end_s"
    ),
    "fit-formants vowels.flac": "time_s,f0_hz,f1_hz,f2_hz,f3_hz,b1_hz,b2_hz,b3_hz",
    "fit-formants vowels.flac --tier 1": (
        "time_s,f0_hz,f1_hz,f2_hz,f3_hz,b1_hz,b2_hz,b3_hz,label,start_s,end_s"
    ),
    "trend reservoir.csv": "first_row,start,end,level,slope,level_error,slope_error",
    "trend reservoir.csv -f points": "row,time,value,fitted,change_probability,outlier",
}


def released(name):
    return {line for path in HERE.glob(f"*/{name}") for line in path.read_text().splitlines()}


def test_no_command_option_format_key_name_or_argument_has_gone():
    assert len(released("surface.txt")) > 500
    assert sorted(released("surface.txt") - set(surface())) == []


def test_no_released_function_needs_more_than_it_did():
    old = released("surface.txt")
    needs = [line for line in surface() if " needs " in line and line.split()[0] in old]
    assert sorted(set(needs) - old) == []


def test_public_names_are_still_found_in_the_modules_that_defined_them():
    imports = [f"from {home.replace(':', ' import ')}" for home in sorted(released("homes.txt"))]
    checks = "import gpseg; assert Tuned is gpseg.Tuned and inpaint is gpseg.inpaint"
    subprocess.run([sys.executable, "-c", "\n".join([*imports, checks])], check=True)


def test_a_pickle_finds_a_class_that_has_moved():
    assert pickle.loads(b"cgpseg.models.scores\nScores\n.") is gpseg.Scores


def test_the_module_of_errors_is_found_without_importing_it():
    check = "import gpseg; assert gpseg.errors.InputError is gpseg.InputError"
    subprocess.run([sys.executable, "-c", check], check=True)


def test_a_results_beats_keep_their_attributes():
    beats = gpseg.load_result(HERE / "c62f037" / "poly-beats.json").beats
    assert (beats.metre.numerator, beats.metre.denominator, beats.metre.beats) == (3, 4, 3)
    assert len(beats.times_s) == len(beats.positions) == len(beats.bars) > 2
    assert beats.bpm > 0 and beats.swing == 0.5 and beats.is_clear in (True, False)


@pytest.mark.parametrize("words", COLUMNS)
def test_tables_begin_with_their_released_columns(gpseg_command, words):
    command, name, *options = words.split()
    header = gpseg_command(command, DATA / name, *options, "-o", "-").stdout.partition("\n")[0]
    assert f"{header},".startswith(f"{COLUMNS[words]},")
