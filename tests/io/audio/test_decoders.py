"""Every container gives the clean sound at the true times, in silence, or says what is wrong."""

import os
import socket
import struct
import threading
import warnings
from types import SimpleNamespace

import av
import numpy as np
import pytest
import soundfile

from gpseg.base.errors import GpsegWarning, InputError
from gpseg.io.audio import decoders
from gpseg.io.audio.decoders import open_stream
from gpseg.io.audio.media import open_media
from gpseg.io.audio.recording import Recording
from tests.io.audio.encoded import chirp, encode, lag

pytestmark = pytest.mark.filterwarnings("error::gpseg.base.errors.GpsegWarning")

RATE = 48000
SOUND = chirp(2, RATE)


@pytest.fixture(autouse=True)
def _no_noise(capfd):
    yield
    assert capfd.readouterr() == ("", "")


def read(path, **excerpt):
    signal = Recording(path, **excerpt).mono()
    return signal.read(0, len(signal))


def save(path, sound=SOUND, **how):
    soundfile.write(path, sound, RATE, **how)
    return path


def error_of(copy, original):
    """Relative to the original, over the stretch that both cover."""
    size = min(len(copy), len(original))
    return np.std(copy[:size] - original[:size]) / np.std(original)


def patch(path, at, data):
    content = bytearray(path.read_bytes())
    content[at : at + len(data)] = data
    path.write_bytes(content)


@pytest.mark.parametrize(
    ("container", "subtype", "endian", "tolerance"),
    [
        ("WAV", "PCM_U8", None, 0.02),
        ("WAV", "PCM_16", None, 1e-4),
        ("WAV", "PCM_16", "BIG", 1e-4),
        ("WAV", "PCM_24", None, 1e-6),
        ("WAVEX", "PCM_32", None, 1e-6),
        ("WAV", "FLOAT", None, 0),
        ("WAV", "DOUBLE", None, 0),
        ("WAV", "ULAW", None, 0.03),
        ("WAV", "ALAW", None, 0.03),
        ("WAV", "IMA_ADPCM", None, 0.03),
        ("WAV", "GSM610", None, 0.2),
        ("RF64", "PCM_24", None, 1e-6),
        ("W64", "PCM_16", None, 1e-4),
        ("AIFF", "PCM_24", None, 1e-6),
        ("AU", "PCM_16", None, 1e-4),
        ("CAF", "ALAC_16", None, 1e-4),
        ("FLAC", "PCM_24", None, 1e-6),
        ("OGG", "VORBIS", None, 0.1),
        ("OGG", "OPUS", None, 0.1),
        ("MP3", "MPEG_LAYER_III", None, 0.1),
    ],
)
def test_what_soundfile_writes(tmp_path, container, subtype, endian, tolerance):
    path = save(tmp_path / "sound", format=container, subtype=subtype, endian=endian)
    whole = read(path)
    assert 0 <= len(whole) - len(SOUND) < (4096 if subtype in ("IMA_ADPCM", "GSM610") else 1)
    assert error_of(whole, SOUND) <= tolerance
    assert np.array_equal(read(path, start_s=1.25, end_s=1.5), whole[60_000:72_000])


@pytest.mark.parametrize(
    ("name", "codec", "how"),
    [
        ("a.m4a", "aac", {}),
        ("a.m4a", "alac", {}),
        ("a.aac", "aac", {}),
        ("a.mp3", "libmp3lame", {}),
        ("a.mp3", "libmp3lame", {"write_xing": "0", "id3v2_version": "0"}),
        ("a.mp2", "mp2", {}),
        ("a.ac3", "ac3", {}),
        ("a.opus", "libopus", {}),
        ("a.oga", "flac", {}),
        ("a.webm", "libopus", {}),
        ("a.mka", "aac", {}),
        ("a.wv", "wavpack", {}),
        ("a.mp4", "aac", {"picture_s": 0}),
        ("a.mov", "pcm_s16le", {"picture_s": 0}),
        ("a.mkv", "libopus", {"picture_s": 0}),
        ("a.avi", "libmp3lame", {"picture_s": 0}),
        ("a.mpg", "mp2", {"picture_s": 0}),
        ("a.ts", "aac", {"picture_s": 0}),
        ("a.mp4", "aac", {"picture_s": 0, "sound_s": 0.5}),
        ("a.mkv", "flac", {"picture_s": 0, "sound_s": 0.5}),
        ("a.mp4", "aac", {"picture_s": 0.5}),
        ("a.ts", "mp2", {"picture_s": 0, "sound_s": 0.5}),
    ],
    ids=str,
)
def test_times_are_true_whatever_the_delay(tmp_path, name, codec, how):
    path = encode(tmp_path / name, SOUND, RATE, codec, **how)
    whole, late = read(path), round(how.get("sound_s", 0) * RATE)
    is_rounded = late or name == "a.mka"  # by the container, to a millisecond
    assert abs(lag(whole, SOUND) - late) <= (RATE // 1000 if is_rounded else 0)
    assert -600 < len(whole) - late - len(SOUND) < 2400
    assert np.array_equal(read(path, start_s=1.25, end_s=1.5), whole[60_000:72_000])


@pytest.mark.parametrize("header", ["1", "0"])
def test_all_of_a_vbr_mp3_is_read(tmp_path, header):
    """A loud start makes the length that is guessed from the first frames too short."""
    noise = np.random.default_rng(0).normal(0, 0.2, RATE // 2)
    sound = np.concatenate([noise, np.zeros(4 * RATE), SOUND])
    whole = read(encode(tmp_path / "a.mp3", sound, RATE, "libmp3lame", vbr=True, write_xing=header))
    assert len(whole) >= len(sound)
    assert error_of(whole[-len(SOUND) + len(sound) - len(whole) :], SOUND) < 0.1


def test_a_rate_that_changes_in_mid_stream(tmp_path):
    bare = {"write_xing": "0", "id3v2_version": "0"}
    parts = (
        encode(tmp_path / "a.mp3", chirp(2, r), r, "libmp3lame", **bare) for r in (RATE, 32000)
    )
    (tmp_path / "both").write_bytes(b"".join(part.read_bytes() for part in parts))
    assert len(read(tmp_path / "both")) / RATE == pytest.approx(4, abs=0.1)


def test_mp3_inside_a_wav(tmp_path):
    path = encode(tmp_path / "a.wav", SOUND, RATE, "libmp3lame")
    assert lag(read(path), SOUND) == 0


def test_eight_channels_of_a_video(tmp_path):
    sound = SOUND[:, None] * np.eye(8)[2]
    assert error_of(8 * read(encode(tmp_path / "a.mka", sound, RATE, "flac")), SOUND) < 1e-3


@pytest.mark.parametrize("name", ["a.WAV", "a.mp3", "a.raw", "a.txt", "a", "file:x%d", "é 歌"])
def test_the_name_does_not_matter(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    for path in save(tmp_path / "b.wav"), encode(tmp_path / "b.m4a", SOUND, RATE, "alac"):
        path.replace(name)
        assert error_of(read(name), SOUND) < 1e-4


def test_a_name_that_is_not_utf8(tmp_path):
    for path in save(tmp_path / "b.wav"), encode(tmp_path / "b.m4a", SOUND, RATE, "alac"):
        try:
            path = path.replace(tmp_path / os.fsdecode(b"caf\xe9"))
        except OSError:
            pytest.skip("this file system forbids such names")
        assert error_of(read(path), SOUND) < 1e-4


@pytest.mark.parametrize("size", [0, 0x7FFFF000, 0x7FFFFFFF, 0xFFFFFFFF])
def test_a_streamed_or_unfinished_wav_header(tmp_path, size):
    path = save(tmp_path / "a.wav")
    patch(path, 4, struct.pack("<I", min(size + 36, 0xFFFFFFFF)))
    patch(path, 40, struct.pack("<I", size))
    whole = read(path)
    assert len(whole) == len(SOUND)
    assert error_of(whole, SOUND) < 1e-4


def test_a_flac_that_does_not_know_its_length(tmp_path):
    path = save(tmp_path / "a.flac")
    patch(path, 22, bytes(4))
    assert len(read(path)) == len(SOUND)


@pytest.mark.parametrize("extension", ["ogg", "opus", "mp3"])
def test_files_joined_end_to_end(tmp_path, extension):
    parts = [tmp_path / f"{number}.{extension}" for number in range(2)]
    for part in parts:
        encode(part, SOUND, RATE, "libopus") if extension == "opus" else save(part)
    (tmp_path / "both").write_bytes(b"".join(part.read_bytes() for part in parts))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the second's tags may pass for damage
        assert len(read(tmp_path / "both")) == pytest.approx(2 * len(SOUND), abs=0.1 * RATE)


def _long(tmp_path, extension):
    sound, path = chirp(6, RATE), tmp_path / f"a.{extension}"
    codecs = {"m4a": "aac", "mka": "flac", "opus": "libopus"}
    if extension in codecs:
        how = {"movflags": "faststart"} if extension == "m4a" else {}
        return sound, encode(path, sound, RATE, codecs[extension], **how)
    return sound, save(path, sound)


@pytest.mark.parametrize(
    "extension", ["wav", "rf64", "w64", "aiff", "au", "flac", "ogg", "opus", "mp3", "m4a", "mka"]
)
def test_a_file_cut_short_is_read_with_one_warning(tmp_path, extension):
    sound, path = _long(tmp_path, extension)
    os.truncate(path, path.stat().st_size * 3 // 4)
    with pytest.warns(GpsegWarning, match="cut short") as said:
        whole = read(path)
    assert len(said) == 1
    assert 0.3 < len(whole) / len(sound) < 0.85
    assert error_of(whole[:-2048], sound) < 0.1


@pytest.mark.parametrize("extension", ["flac", "m4a", "ogg", "opus"])
def test_times_stay_true_after_damage(tmp_path, extension):
    sound, path = _long(tmp_path, extension)
    patch(path, path.stat().st_size * 2 // 3, bytes(600))
    with pytest.warns(GpsegWarning, match="damaged"):
        whole = read(path)
    assert lag(whole[5 * RATE :], sound[5 * RATE :]) == 0


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "the file is empty"),
        (b"hello, world\n" * 500, "not an audio file"),
        (np.random.default_rng(0).bytes(50_000), "not an audio file"),
        (b"MThd\0\0\0\6\0\0\0\1\1\xe0", "a MIDI file"),
        (b"RIFF\x24\0\0\0WAVEfmt ", "header is cut short"),
        (b"OggS\0\2", "header is cut short"),
        (b"ID3\4\0\0\0\0\x7f\x7f", "header is cut short"),
    ],
    ids=range(7),
)
@pytest.mark.parametrize("name", ["a.wav", "a.mp3"])
def test_what_is_not_audio(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        read(tmp_path / name)


def test_an_m4a_that_has_lost_its_index(tmp_path):
    path = encode(tmp_path / "a.m4a", SOUND, RATE, "aac")
    os.truncate(path, path.stat().st_size // 2)
    with pytest.raises(InputError, match="index is lost"):
        read(path)


def test_a_video_without_sound(tmp_path):
    path = encode(tmp_path / "a.mp4", SOUND, RATE, "aac", picture_s=0)
    content = path.read_bytes()
    path.write_bytes(content.replace(b"trak", b"free", 1))
    with pytest.raises(InputError, match="holds no sound track"):
        read(path)


@pytest.mark.parametrize("name", ["list.m3u8", "list.ffconcat", "list.wav"])
def test_a_playlist_is_never_followed(tmp_path, name):
    encode(tmp_path / "part.aac", SOUND, RATE, "aac")
    with socket.create_server(("127.0.0.1", 0)) as server:
        for target in "part.aac", f"http://127.0.0.1:{server.getsockname()[1]}/part.aac":
            hls = f"#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\n{target}\n#EXT-X-ENDLIST\n"
            for text in hls, f"ffconcat version 1.0\nfile '{target}'\n":
                (tmp_path / name).write_text(text)
                with pytest.raises(InputError, match="not an audio file"):
                    read(tmp_path / name)
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_a_pipe(tmp_path):
    content = encode(tmp_path / "a.m4a", SOUND, RATE, "alac").read_bytes()
    os.mkfifo(tmp_path / "pipe")
    threading.Thread(target=(tmp_path / "pipe").write_bytes, args=[content], daemon=True).start()
    assert error_of(read(tmp_path / "pipe"), SOUND) < 1e-4


@pytest.mark.parametrize("extension", ["wav", "aiff", "flac", "ogg", "mp3", "m4a", "mka"])
def test_random_damage_ends_in_sound_or_a_clear_error(tmp_path, extension):
    path, short = tmp_path / f"a.{extension}", SOUND[: RATE // 4]
    encode(path, short, RATE, "aac") if extension in ("m4a", "mka") else save(path, short)
    clean = np.frombuffer(path.read_bytes(), np.uint8)
    random = np.random.default_rng(0)
    for _ in range(25):
        content = clean.copy()
        content[random.integers(0, random.choice([64, len(clean)]), 3)] = random.integers(0, 256, 3)
        path.write_bytes(content[: random.choice([len(clean), random.integers(len(clean))])])
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", GpsegWarning)
                assert np.isfinite(read(path)).all()
        except InputError as error:
            assert str(error).startswith(f"{path}: ")


def test_a_tag_in_an_old_encoding_does_no_harm(tmp_path):
    path = tmp_path / "a.mka"
    with av.open(str(path), "w") as container:
        container.metadata["title"] = "Caf?"
        track = container.add_stream("pcm_s16le", 8000, layout="mono")
        frame = av.AudioFrame.from_ndarray(np.ones((1, 8000), np.int16), layout="mono")
        frame.rate = 8000
        container.mux([*track.encode(frame), *track.encode()])
    path.write_bytes(path.read_bytes().replace(b"Caf?", "Café".encode("latin-1")))
    assert Recording(path).length == 8000


@pytest.mark.parametrize("rate", [16_000, RATE])
@pytest.mark.parametrize("flags", ["frag_keyframe+empty_moov", "frag_keyframe+delay_moov"])
@pytest.mark.parametrize(
    "how",
    [
        {},
        {"picture_s": 0},
        {"picture_s": 0, "reordered": 2},
        {"picture_s": 0, "reordered": 2, "sound_s": 0.5},
    ],
    ids=str,
)
def test_a_fragmented_mp4_keeps_its_times(tmp_path, rate, flags, how):
    sound = chirp(1, rate)
    path = encode(tmp_path / "a.mp4", sound, rate, "aac", movflags=flags, **how)
    assert lag(read(path), sound) / rate == pytest.approx(how.get("sound_s", 0), abs=1e-3)


@pytest.mark.parametrize("channels", range(3, 9))
@pytest.mark.parametrize("subtype", ["VORBIS", "OPUS"])
def test_oggs_channels_come_in_wavs_order_as_ffmpeg_gives_them(tmp_path, channels, subtype):
    sound = SOUND[:12_000, None] * np.linspace(0.3, 1, channels)
    path = save(tmp_path / "a.ogg", sound, subtype=subtype)
    ours, theirs = (
        np.concatenate(list(blocks)).std(axis=0).argsort().tolist()
        for blocks in (Recording(path).blocks(), open_media("", path, print).blocks(0, "float32"))
    )
    assert ours == theirs


@pytest.mark.parametrize(
    ("name", "subtype", "endian"),
    [("a.wav", subtype, "FILE") for subtype in ("PCM_U8", "PCM_16", "PCM_24", "FLOAT")]
    + [("a.wav", "PCM_24", "BIG"), ("a.aiff", "PCM_16", "FILE"), ("a.aiff", "PCM_32", "LITTLE")],
)
def test_a_size_that_a_recorder_did_not_bring_up_to_date(tmp_path, name, subtype, endian):
    path = save(tmp_path / name, np.c_[SOUND, -SOUND / 2], subtype=subtype, endian=endian)
    clean, content = soundfile.read(path)[0], path.read_bytes()
    order = "little" if content.startswith(b"RIFF") else "big"
    patch(
        path, content.index(b"data" if name == "a.wav" else b"SSND") + 4, (9608).to_bytes(4, order)
    )
    with pytest.warns(GpsegWarning, match="longer than its header says; it was read"):
        blocks = list(Recording(path, start_s=0.5).blocks("float64"))
    assert np.array_equal(np.concatenate(blocks), clean[RATE // 2 :])


@pytest.mark.parametrize("tail", [b"bext\x10\x27\0\0" + bytes(10_000), b"ID3" + bytes(9000), b"\0"])
def test_what_follows_a_wavs_samples_is_not_played(tmp_path, tail):
    path = save(tmp_path / "a.wav")
    path.write_bytes(path.read_bytes() + tail)
    assert len(read(path)) == len(SOUND)


@pytest.mark.parametrize(
    ("stated", "size"), [(0x7FFFF000, 3 << 30), (0xFFFFFFFF, 5 << 30), (1 << 20, 4097 << 20)]
)
def test_a_wav_that_outgrew_its_header(tmp_path, stated, size):
    path = save(tmp_path / "a.wav")
    samples = path.read_bytes()[44:]
    patch(path, 40, struct.pack("<I", stated))
    with path.open("r+b") as file:  # the hole takes no room
        file.seek(44 + size - len(samples))
        file.write(samples)
    stream = open_stream("a.wav", path, pytest.fail)
    assert stream.samples == size // 2
    ending = np.concatenate(list(stream.blocks(size // 2 - len(SOUND), "float32")))
    assert error_of(ending[:, 0], SOUND) < 1e-4


@pytest.mark.parametrize("name", ["a.wav", "a.mp3", "a.RAW"])
def test_on_windows_libsndfile_gets_no_descriptor(tmp_path, monkeypatch, name):
    path = save(tmp_path / name, format="WAV")
    monkeypatch.setattr(decoders, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(decoders, "os", SimpleNamespace(fdopen=os.fdopen))
    assert Recording(path).subtype == "PCM_16"
    assert error_of(read(path), SOUND) < 1e-4
