import struct
import tempfile

import numpy as np
import pytest
import soundfile
import soxr

from gpseg.base.errors import ConfigError, InputError, OutputError
from gpseg.io import pipes
from gpseg.io.audio import mixdown
from gpseg.io.audio import recording as audio
from gpseg.io.audio.recording import Recording
from tests.io.audio.encoded import chirp

RATE = 8000
SOUND = chirp(2, RATE)


def mono(*arguments, to=None, **options):
    signal = Recording(*arguments, **options).mono(to)
    return signal.read(0, len(signal))


@pytest.mark.parametrize("rate", [8000, 11025, 44100, 96000, 192000])
def test_every_rate_gives_the_same_signal(rate):
    signal = mono(chirp(2, rate), rate, to=RATE)
    assert len(signal) == len(SOUND)
    assert abs(signal - SOUND)[100:-100].max() < 1e-3


def test_blocks_and_the_move_to_disk_leave_no_seam(monkeypatch):
    monkeypatch.setattr(mixdown, "_SPOOL_BYTES", 100_000)
    sound = np.random.default_rng(0).normal(0, 0.1, (400_000, 2)).astype(np.float32)
    at_once = soxr.resample(sound.mean(axis=1), 44100, 16000)
    np.testing.assert_allclose(mono(sound, 44100, to=16000), at_once, atol=1e-6)


def test_a_signal_is_zero_outside():
    signal = Recording(np.ones(4), RATE).mono()
    assert signal.read(-2, 6).tolist() == [0, 0, 1, 1, 1, 1, 0, 0]
    assert signal.read(9, 11).tolist() == signal.read(-9, -7).tolist() == [0, 0]


@pytest.mark.parametrize(
    ("gains", "level"),
    [
        ([1, 1], 1),
        ([1, 0], 0.5),
        ([0, 1], 0.5),
        ([1, -1], 1),
        ([0.9, -1], 0.95),
        ([1, -0.5], 0.75),
        ([1, -1, 0, 0, 1, -1], 4 / 6),
        ([0, 0, 1, 0, 0, 0], 1 / 6),
    ],
)
def test_mixing_down_never_cancels_the_music(gains, level):
    np.testing.assert_allclose(mono(SOUND[:, None] * gains, RATE), level * SOUND, atol=1e-6)


def test_opposite_phase_is_found_under_a_dc_offset():
    assert np.std(mono(0.01 * SOUND[:, None] * [1, -1] + 0.5, RATE)) > 0.009 * np.std(SOUND)


def test_unrelated_channels_are_simply_averaged():
    sound = np.stack([SOUND, SOUND[::-1]], axis=1)
    np.testing.assert_allclose(mono(sound, RATE), sound.mean(axis=1), atol=1e-6)


def test_an_excerpt():
    recording = Recording(SOUND, RATE, 0.5, 9)
    source = recording.source(recording.length)
    assert (source.start_s, source.end_s) == (0.5, 2)
    assert np.array_equal(mono(SOUND, RATE, 0.5, 0.75), SOUND[4000:6000])
    with pytest.raises(InputError, match="no samples after 3 s"):
        mono(SOUND, RATE, 3)


@pytest.mark.parametrize("times", [(-1, None), (2, 1), (None, 0), (np.nan, None), (0, np.inf)])
def test_times_that_make_no_excerpt(times):
    with pytest.raises(ConfigError):
        Recording(SOUND, RATE, *times)


def test_one_sample_is_a_signal_and_none_is_an_error(tmp_path):
    assert len(mono([0.5], 44100, to=RATE)) == 1
    soundfile.write(tmp_path / "a.wav", np.zeros(0), RATE)
    for arguments in [tmp_path / "a.wav"], [[], RATE]:
        with pytest.raises(InputError, match="holds no samples"):
            mono(*arguments)


@pytest.mark.parametrize(
    ("bad", "cause"), [(np.nan, "NaN"), (-np.inf, "infinite"), (1e30, "beyond")]
)
def test_samples_that_are_not_sound(tmp_path, bad, cause):
    sound = SOUND.copy()
    sound[12_000] = bad
    soundfile.write(tmp_path / "a.wav", sound, RATE, "FLOAT")
    with pytest.raises(InputError, match=rf"{cause}.* from 1\.500 s"):
        mono(tmp_path / "a.wav", start_s=1)


@pytest.mark.parametrize(
    "samples",
    [np.int16([0, 2**14]), np.int32([0, 2**30]), np.uint8([128, 192]), np.float16([0, 0.5])],
)
def test_arrays_of_any_type_have_full_scale_1(samples):
    assert mono(samples, RATE).tolist() == [0, 0.5]


@pytest.mark.parametrize(
    ("samples", "rate", "error", "cause"),
    [
        (SOUND, None, ConfigError, "needs its rate"),
        (SOUND, 8000.5, ConfigError, "whole number"),
        (SOUND, np.nan, ConfigError, "whole number"),
        ("a.wav", RATE, ConfigError, "a file has its own"),
        (SOUND, 0, InputError, "the limits are"),
        (SOUND, 10**7, InputError, "the limits are"),
        (np.zeros((2, 999)), RATE, InputError, r"limit is 64.*\(samples, channels\)"),
        (SOUND.astype(complex), RATE, InputError, "real samples"),
        ([[1], [1, 2]], RATE, InputError, "one length"),
        ("missing.wav", None, InputError, "missing.wav: no such file"),
        (".", None, InputError, "a folder"),
    ],
)
def test_refusals(samples, rate, error, cause):
    with pytest.raises(error, match=cause):
        Recording(samples, rate)


@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_24", "PCM_32", "DOUBLE"])
@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_blocks_are_the_samples_that_soundfile_reads(tmp_path, subtype, dtype):
    sound = np.random.default_rng(0).uniform(-1, 1, (1000, 2))
    soundfile.write(tmp_path / "a.wav", sound, RATE, subtype)
    [block] = Recording(tmp_path / "a.wav").blocks(dtype)
    assert block.dtype == dtype
    assert np.array_equal(block, soundfile.read(tmp_path / "a.wav", dtype=dtype)[0])


def test_too_long_a_file_is_refused_from_its_header_but_an_excerpt_is_read(tmp_path):
    path, size = tmp_path / "a.wav", 13 * 3600 * 1000
    header = b"RIFF", size + 36, b"WAVEfmt ", 16, 1, 1, 1000, 1000, 1, 8, b"data", size
    with path.open("wb") as file:
        file.write(struct.pack("<4sI8sIHHIIHH4sI", *header))
        file.truncate(44 + size)
    with pytest.raises(InputError, match=f"limit of {audio.MOST_HOURS} hours"):
        Recording(path)
    assert Recording(path, None, 45_000, 45_002).length == 2000


def test_identity_follows_content_and_excerpt_and_not_the_name(tmp_path):
    for name, sound in {"a.wav": SOUND, "b.wav": SOUND, "c.wav": -SOUND}.items():
        soundfile.write(tmp_path / name, sound, RATE)
    a, b, c = (Recording(tmp_path / f"{stem}.wav").identity for stem in "abc")
    assert a == b
    assert len({a, c, Recording(tmp_path / "a.wav", None, 1).identity}) == 3
    assert Recording(SOUND, RATE).identity != Recording(SOUND, 2 * RATE).identity


def test_a_file_that_changes_after_it_was_hashed(tmp_path):
    soundfile.write(tmp_path / "a.wav", SOUND, RATE)
    recording = Recording(tmp_path / "a.wav")
    soundfile.write(tmp_path / "a.wav", SOUND[1:], RATE)
    with pytest.raises(InputError, match="changed while"):
        recording.mono()


def test_a_temporary_folder_that_cannot_be_written(tmp_path, monkeypatch):
    monkeypatch.setattr(mixdown, "_SPOOL_BYTES", 100)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    with pytest.raises(OutputError, match="TMPDIR"):
        mono(SOUND, RATE)


def test_too_long_a_pipe_is_refused_and_its_copy_removed(tmp_path, monkeypatch):
    monkeypatch.setattr(pipes, "MOST_PIPE_BYTES", 100)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    (tmp_path / "long").write_bytes(bytes(101))
    with (tmp_path / "long").open() as stdin:
        monkeypatch.setattr("sys.stdin", stdin)
        with pytest.raises(InputError, match="limit"), pipes.as_file("-", None):
            pass
    assert [path.name for path in tmp_path.iterdir()] == ["long"]


def test_an_expected_rate_comes_from_the_same_pass(monkeypatch):
    sound = np.random.default_rng(0).normal(size=(300_000, 2))
    together, apart = Recording(sound, 44100), Recording(sound, 44100)
    together.expect_mono()
    together.mono(16000)
    monkeypatch.setattr(together, "blocks", None)
    for rate in (None, 16000):
        expected = apart.mono(rate)
        assert np.array_equal(*(s.read(0, 300_001) for s in (together.mono(rate), expected)))
