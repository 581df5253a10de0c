"""The exports, ``resynth`` and ``evaluate``, through the installed command."""

import json

import mido
import soundfile

from gpseg.commands.export.saving import save
from gpseg.commands.writing.formats import FORMATS
from tests.sounds import RATE, play
from tests.transcriptions import bare, note

TUNE = [(0.2, 0.7, 57), (0.8, 1.3, 64.3), (1.4, 1.9, 69)]


def test_a_recording_to_every_format_and_back_to_sound(gpseg_command, tmp_path):
    soundfile.write(tmp_path / "=[b]x.wav", play(TUNE), RATE)
    options = "-f", ",".join(FORMATS), "--tempo", "90", "--pitch-bends", "--set", "instrument=oboe"
    gpseg_command("segment-poly", "=[b]x.wav", *options)
    out = tmp_path / "gpseg-out"
    assert all((out / f"=[b]x{form.suffix}").stat().st_size for form in FORMATS.values())
    messages = {m.type: m for m in mido.MidiFile(out / "=[b]x.mid")}
    assert (messages["set_tempo"].tempo, messages["program_change"].program) == (666667, 68)
    assert "pitchwheel" in messages

    gpseg_command("resynth", "gpseg-out", "--compare")
    assert [path.name for path in out.glob("*.resynth.*wav")] == ["=[b]x.resynth.compare.wav"]
    again = (out / "=[b]x.resynth.compare.wav").read_bytes()
    assert again == (out / "=[b]x.compare.wav").read_bytes()


def test_resynth_plays_what_it_can(gpseg_command, tmp_path):
    save(bare([note(*row) for row in TUNE]), tmp_path / "tune.mid")
    (tmp_path / "bad.csv").write_text("onset,offset,pitch\n0,1,H2\n")
    done = gpseg_command("resynth", "bad.csv", "tune.mid", "--rate", "8000", status=1)
    assert "bad.csv, line 2: 'H2' is not a pitch" in done.stderr
    written = sorted(path.name for path in (tmp_path / "gpseg-out").iterdir())
    assert written == ["tune.resynth.json", "tune.resynth.wav"]
    sound, rate = soundfile.read(tmp_path / "gpseg-out" / written[1])
    assert (sound.shape, rate) == ((16000,), 8000) and sound.max() > 0.1


def test_evaluate_scores_what_it_can(gpseg_command, tmp_path):
    notes = [note(*row) for row in TUNE]
    for name in ("[b]a.notes.csv", "b.notes.csv"):
        save(bare(notes), tmp_path / name)
    save(bare(notes[:1]), tmp_path / "[b]a.mid")
    (tmp_path / "b.mid").write_text("not MIDI")
    done = gpseg_command("evaluate", ".", ".", status=1)
    assert done.stdout.splitlines() == [
        "precision  recall  note_f  offset_f  frame_f  file",
        "    1.000   0.333   0.500     0.500    0.500  [b]a",
    ]
    assert "b.mid: not a MIDI file" in done.stderr
    scores = json.loads(gpseg_command("evaluate", "[b]a.notes.csv", "[b]a.mid", "--json").stdout)
    assert scores["note_f"] == scores["files"]["[b]a.mid"]["note_f"] == 0.5
