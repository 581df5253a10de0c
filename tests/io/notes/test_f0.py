from gpseg.io.notes.f0 import write_f0
from gpseg.music.notes import Note
from gpseg.music.transcription import Source, Transcription


def test_frames_follow_contours_and_keep_the_times_of_the_whole_file(tmp_path):
    notes = Note(2.005, 2.025, 440, 69, contour_cents=(0, 2400)), Note(2.035, 2.045, 100, 43)
    source = Source(None, "", 8000, 1, 2.0, 2.06)
    write_f0(tmp_path / "f0.csv", Transcription(notes, source, "segment-mono", "notes", {}))
    assert (tmp_path / "f0.csv").read_text().split() == [
        "time_s,frequency_hz,voiced",
        "2.000,0.00,0",
        "2.010,880.00,1",
        "2.020,1760.00,1",
        "2.030,0.00,0",
        "2.040,100.00,1",
        "2.050,0.00,0",
    ]
