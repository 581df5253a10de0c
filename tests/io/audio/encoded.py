"""Writes a sound in the containers that soundfile cannot, and finds how late a copy is."""

import av
import numpy as np


def chirp(seconds=2.0, rate=44100):
    """A sweep, which matches itself at one lag only, and which codecs keep well."""
    t = np.arange(round(seconds * rate)) / rate
    return (0.4 * np.sin(2 * np.pi * (200 * t + 900 * t**2 / seconds))).astype(np.float32)


def encode(
    path,
    sound,
    rate,
    codec,
    *,
    muxer=None,
    vbr=False,
    picture_s=None,
    sound_s=0,
    reordered=0,
    **how,
):
    """``picture_s`` adds a video track that starts then; the sound starts at ``sound_s``.

    ``reordered`` is the video's run of B-frames, which delay it."""
    sound = np.asarray(sound, np.float32).reshape(len(sound), -1)
    layout = {1: "mono", 2: "stereo", 6: "5.1", 8: "7.1"}[sound.shape[1]]
    with av.open(str(path), "w", format=muxer, options=how) as container:
        track = container.add_stream(codec, rate=rate, layout=layout)
        track.codec_context.bit_rate = 0 if vbr else 96_000 * sound.shape[1]
        if vbr:
            track.codec_context.options = {"flags": "+qscale", "global_quality": "236"}
        if picture_s is not None:
            video = container.add_stream("mpeg4", rate=10, width=16, height=16)
            video.codec_context.max_b_frames = reordered
            for number in range(round((len(sound) / rate + sound_s - picture_s + 1) * 10)):
                picture = av.VideoFrame.from_ndarray(np.zeros((16, 16, 3), np.uint8), "rgb24")
                picture.pts = round(picture_s * 10) + number
                container.mux(video.encode(picture))
            container.mux(video.encode(None))
        frame = av.AudioFrame.from_ndarray(sound.reshape(1, -1), "flt", layout)
        frame.sample_rate, frame.pts = rate, round(sound_s * rate)
        container.mux(track.encode(frame))
        container.mux(track.encode(None))
    return path


def lag(copy, original):
    """By how many samples ``copy`` is later than ``original``."""
    size = 1 << (len(copy) + len(original)).bit_length()
    match = np.fft.irfft(np.fft.rfft(copy, size) * np.fft.rfft(original, size).conj(), size)
    return (int(match.argmax()) + size // 2) % size - size // 2
