import mido
import numpy as np
import pytest
import soundfile
from matplotlib.image import imread

from gpseg.base.errors import ConfigError, OutputError
from gpseg.commands.export.saving import save
from gpseg.commands.writing.formats import FORMATS, Export, ExportOptions
from gpseg.io.audio import wav
from gpseg.io.audio.recording import Recording
from tests.transcriptions import bare, fitted, note


def write(name, folder, transcription, recording):
    path = folder / f"out{FORMATS[name].suffix}"
    FORMATS[name].write(path, Export(transcription, recording, {}, ExportOptions()))
    return path


@pytest.mark.filterwarnings("error", "ignore:no font on this computer has")
@pytest.mark.parametrize("name", FORMATS)
def test_one_silent_sample_under_an_odd_name_gives_every_format(tmp_path, name):
    transcription = bare([], 1 / 44100, path="/music/$\\x{$ 曲\udcff\n.wav")
    path = write(name, tmp_path, transcription, Recording(np.zeros(1), 44100))
    assert bool(path.read_bytes()) == (name not in ("audacity", "mir_eval", "sv"))


def test_the_picture_shows_the_notes_over_their_partials(tmp_path):
    transcription, recording = fitted(tmp_path / "x.wav", [(1.0, 2.0, 60)], start_s=0.5)
    image = imread(write("png", tmp_path, transcription, recording))[45:-55, 70:-20]
    red, green = image[..., 0], image[..., 1]
    rows, columns = np.nonzero(red - green > 0.1)
    assert np.ptp(columns) / red.shape[1] == pytest.approx(1 / 1.8, abs=0.04)
    darkness = 1 - green[:, columns.min() : columns.max()].mean(axis=1)
    octave_up = darkness[: rows.min() - 20].argmax()
    assert rows.mean() - octave_up == pytest.approx(12 * np.ptp(rows), rel=0.1)
    assert np.flatnonzero(green[octave_up] < 0.8)[0] == pytest.approx(columns.min(), abs=40)


def test_the_midi_file_has_the_name_and_the_configs_instrument(tmp_path):
    save(bare([note(0, 1, 60)], instrument=74), tmp_path / "x.mid", tempo=60)
    (track,) = mido.MidiFile(tmp_path / "x.mid").tracks
    assert (track.name, track[2].tempo, track[3].program) == ("song", 1_000_000, 73)


def test_a_sound_too_long_for_wav_is_rf64(tmp_path):
    for length, kind in ((1 << 29, "WAV"), (1 << 30, "RF64")):
        wav.write_wav(tmp_path / "x.wav", [np.zeros((9, 2))], 8000, 2, length=length)
        assert soundfile.info(tmp_path / "x.wav").format == kind


def test_refusals(tmp_path):
    with pytest.raises(ConfigError, match="must end in one of"):
        save(bare([]), tmp_path / "x.docx")
    with pytest.raises(ConfigError, match="tempo is nan"):
        save(bare([]), tmp_path / "x.mid", tempo=float("nan"))
    with pytest.raises(OutputError, match="cannot write"):
        save(bare([]), tmp_path / f"{'x' * 300}.csv")
    with pytest.raises(OutputError, match="limit of 2 hours"):
        write("html", tmp_path, bare([], 7300), Recording(np.zeros(1), 8000))
    assert not list(tmp_path.iterdir())
