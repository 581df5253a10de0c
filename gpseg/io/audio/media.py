"""MP3, M4A and the sound of videos, through the FFmpeg that PyAV carries.

Time zero is where a player starts: after the encoder's delay or, if the picture begins before the
sound, at the picture. Whatever is missing or damaged later becomes silence, so times stay true.
"""

import math
import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.container import InputContainer
from av.stream import Disposition

from gpseg.base.errors import InputError
from gpseg.io.audio.stream import BLOCK_SAMPLES, CUT_SHORT, DAMAGED, Block, Complain, Stream

# Only containers that hold their own sound. A playlist (HLS, DASH, concat, SDP) would have FFmpeg
# open the files and addresses that it names.
_OPTIONS = {
    "protocol_whitelist": "file",
    "format_whitelist": "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,dv,eac3,flac,flv,loas,"
    "matroska,mov,mp3,mpc,mpc8,mpeg,mpegts,mxf,nistsphere,ogg,rm,shn,tak,tta,w64,wav,wv",
}

# Samples of delay in a bare stream that does not state its own: those of LAME and of FFmpeg.
_USUAL_DELAYS = {"mp3": 1105, "mp2": 481, "aac": 1024, "ac3": 256, "eac3": 256}
_BARE_STREAMS = ("mp3", "aac", "ac3", "eac3", "wav", "avi")

_LONGEST_DELAY_S = 0.05  # sound that starts so little before the picture is the encoder's delay
_JITTER_S = 0.02  # timestamps are rounded, and may stray this far with nothing missing
_LONGEST_GAP_S = 600  # a larger jump is a clock that was reset
_INDEX_BYTES = 1 << 16  # enough for the index of a fragmented MP4, which lists no samples
_SLACK_S = 0.2  # a stated length may count the encoder's delay and padding


def open_media(name: str, path: Path, complain: Complain) -> Stream:
    """Open the main sound track of a file. Raises InputError, under ``name``, if there is none."""
    try:
        with _open(path) as container:
            if not container.streams.audio:
                raise InputError(f"{name}: holds no sound track")
            track = _main_track(container)
            if track.codec_context is None:
                raise InputError(f"{name}: its sound is protected, or in an unknown coding")
            first = next(filter(None, _frames(container)), None)
            if first is None:
                raise InputError(f"{name}: holds no samples that can be decoded")
            rate, channels = first.sample_rate, first.layout.nb_channels
            lead, stated_s = _lead(container, first), _stated_s(container)
            if _has_bare_fragments(container, path):
                lead = _fragments_lead(container, first)
                stated_s = stated_s and stated_s + lead / rate - (first.time or 0)
            length_s = stated_s or (container.duration or 0) / av.time_base
    except av.FFmpegError:
        raise InputError(f"{name}: {_why_unreadable(path)}") from None

    def blocks(start: int, dtype: str) -> Iterator[Block]:
        position = min(lead, 0) - start
        try:
            with _open(path) as container:
                for chunk in _timeline(container, max(lead, 0), complain):
                    position += len(chunk)
                    if position > 0:
                        yield chunk[-position:].astype(dtype, copy=False)
        except av.FFmpegError as error:
            raise InputError(f"{name}: damaged audio ({error.strerror})") from None
        if (start + position) / rate < stated_s - _SLACK_S:
            complain(CUT_SHORT)

    return Stream(rate, channels, round(length_s * rate), "FLOAT", blocks, not stated_s)


def _open(path: Path) -> InputContainer:
    # The prefix keeps a name such as "tcp:x" from being read as an address.
    url = f"file:{path.absolute()}"
    try:
        return av.open(url, "r", container_options=_OPTIONS)
    except UnicodeDecodeError:  # a tag in an old encoding; PyAV 19 neither raises nor takes this
        lenient: dict[str, Any] = {"metadata_errors": "ignore"}
        return av.open(url, "r", container_options=_OPTIONS, **lenient)


def _why_unreadable(path: Path) -> str:
    with path.open("rb") as file:
        head = file.read(12)
    if head[4:8] == b"ftyp":
        return "an MP4 or M4A file that is cut short or damaged, so that its index is lost"
    if head.startswith((b"fLaC", b"OggS", b"ID3")) or head[8:] in (b"WAVE", b"AIFF", b"AIFC"):
        return "an audio file whose header is cut short or damaged"
    if head.startswith(b"MThd"):
        return "a MIDI file, not audio; `gpseg resynth` plays those"
    return "not an audio file, or not in a known format"


def _main_track(container: InputContainer) -> av.AudioStream:
    """Of the tracks that can be decoded, the one marked as the default, or else the first."""
    return max(
        container.streams.audio,
        key=lambda t: (t.codec_context is not None, Disposition.default in t.disposition),
    )


def _frames(container: InputContainer) -> Iterator[av.AudioFrame | None]:
    """The track's frames, with None for each packet that cannot be decoded.

    An MP4 with no edit list makes a late track start at zero by lengthening its first frame, so
    that frame is timed from the second.
    """
    frames = _decoded(container)
    opening = list(islice(frames, 2))
    if _is_mp4(container) and len(opening) == 2:
        first, second = opening
        if first and second and second.pts is not None and second.time_base:
            ticks = round(first.samples / first.sample_rate / second.time_base)
            first.pts = second.pts - ticks
    return chain(opening, frames)


def _decoded(container: InputContainer) -> Iterator[av.AudioFrame | None]:
    packets = container.demux(_main_track(container))
    try:
        for packet in packets:
            try:
                yield from packet.decode()
            except av.FFmpegError:
                yield None
    except (av.InvalidDataError, av.EOFError, IndexError):  # PyAV's, for a track that joins late
        yield None


def _lead(container: InputContainer, first: av.AudioFrame) -> int:
    """The place of the first decoded sample. It is negative where there is delay to drop."""
    if container.format.name in _BARE_STREAMS:
        return 0 if _main_track(container).start_time else -_usual_delay(container)
    first_s = first.time or 0
    origin_s = min(_picture_starts_s(container), default=first_s)
    if origin_s - first_s > _LONGEST_DELAY_S:
        origin_s = first_s
    lead_s = first_s - max(origin_s, 0)
    return round(lead_s * first.sample_rate) if abs(lead_s) < _LONGEST_GAP_S else 0


def _fragments_lead(container: InputContainer, first: av.AudioFrame) -> int:
    """`_lead`, where every track was moved later so that no encoder's delay falls before zero."""
    delay, first_s = _usual_delay(container), first.time or 0
    if not first_s:  # the sound's delay was the longest, and hides when the picture began
        return -delay
    lead_s = first_s - min(_picture_starts_s(container), default=math.inf)
    return (
        max(round(lead_s * first.sample_rate), -delay) if abs(lead_s) < _LONGEST_GAP_S else -delay
    )


def _is_mp4(container: InputContainer) -> bool:
    return container.format.name.startswith("mov,")


def _has_bare_fragments(container: InputContainer, path: Path) -> bool:
    """True for a fragmented MP4 with no edit list to state its delays, as live recorders write."""
    with path.open("rb") as file:
        index = file.read(_INDEX_BYTES).partition(b"moof")[0]
    return _is_mp4(container) and b"mvex" in index and b"elst" not in index


def _usual_delay(container: InputContainer) -> int:
    return _USUAL_DELAYS.get(_main_track(container).codec_context.codec.canonical_name, 0)


def _picture_starts_s(container: InputContainer) -> list[float]:
    return [
        float(video.start_time * video.time_base)
        for video in container.streams.video
        if video.start_time is not None
        and video.time_base
        and Disposition.attached_pic not in video.disposition
    ]


def _stated_s(container: InputContainer) -> float:
    """The track's length as the file states it, or 0 where FFmpeg can only estimate it."""
    track, kind = _main_track(container), container.format.name.partition(",")[0]
    if tag := re.fullmatch(r"(\d+):(\d+):(\d+\.\d+)", track.metadata.get("DURATION", "")):
        end_s = 3600 * int(tag[1]) + 60 * int(tag[2]) + float(tag[3])  # Matroska's
        return end_s - (container.start_time or 0) / av.time_base
    is_stated = kind in ("mov", "flac", "wv") or (kind == "mp3" and track.start_time)
    return float((track.duration or 0) * (track.time_base or 0)) if is_stated else 0


def _timeline(container: InputContainer, lead: int, complain: Complain) -> Iterator[Block]:
    """The track in chunks, after ``lead`` samples of silence and with silence in its gaps."""
    converter: _Converter | None = None
    due_s: float | None = None  # the timestamp that the next frame should have
    damaged = False
    for frame in _frames(container):
        if frame is None:
            damaged = True
            continue
        if converter is None:
            converter = _Converter(frame)
            yield from converter.silence(lead)
        time_s = frame.time if frame.time is not None else due_s
        gap_s = 0 if due_s is None or time_s is None else time_s - due_s
        if (0 if damaged else _JITTER_S) < gap_s < _LONGEST_GAP_S:
            yield from converter.silence(round(gap_s * converter.rate))
            damaged = True
        if damaged and due_s is not None:
            complain(DAMAGED)
        if due_s is None or damaged or abs(gap_s) > _JITTER_S:
            due_s = time_s or 0
        due_s += frame.samples / frame.sample_rate
        damaged = False
        yield from converter.add(frame)
    if converter:
        yield from converter.flush()


class _Converter:
    """Turns frames into blocks with the first frame's rate and channels, which may change.

    Frames are gathered first: converting each by itself would cost twice as much as decoding it.
    """

    def __init__(self, first: av.AudioFrame) -> None:
        self.rate, self._layout = first.sample_rate, first.layout
        self._begin()

    def add(self, frame: av.AudioFrame) -> Iterator[Block]:
        frame.pts = None
        try:
            self._gathered.write(frame)
        except ValueError:  # it is of another kind than those before
            yield from self.flush()
            self._begin()
            self._gathered.write(frame)
        if self._gathered.samples >= BLOCK_SAMPLES:
            yield from self.flush()

    def flush(self) -> Iterator[Block]:
        if (frame := self._gathered.read()) is not None:
            for converted in self._resampler.resample(frame):
                samples = np.asarray(converted.to_ndarray(), np.float32)
                yield samples.reshape(-1, self._layout.nb_channels)

    def silence(self, samples: int) -> Iterator[Block]:
        yield from self.flush()
        for done in range(0, samples, BLOCK_SAMPLES):
            shape = min(samples - done, BLOCK_SAMPLES), self._layout.nb_channels
            yield np.zeros(shape, np.float32)

    def _begin(self) -> None:
        self._gathered = av.AudioFifo()
        self._resampler = av.AudioResampler("flt", self._layout, self.rate)
