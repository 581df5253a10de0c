"""A page whose audio clock runs only when the test says, so that all it plays can be recorded."""

import base64
from contextlib import contextmanager

import numpy as np
import pytest
import soundfile
from scipy.signal import oaconvolve

from gpseg.commands.writing import page
from gpseg.io.audio.recording import Recording
from gpseg.io.page.sound import RATE
from gpseg.music.bars import Beats
from gpseg.music.chords import Chord
from gpseg.music.drums import Hit
from gpseg.music.metre import Metre
from gpseg.music.parts import Part
from gpseg.music.transcription import Transcription
from tests.browser import DESKTOP
from tests.io.page.driver import opened, write
from tests.transcriptions import note

# The page gets an offline context in place of a live one, and its timer runs on that clock.
_STUDIO = """{
  const [timers, decodes] = [new Map(), []];
  const { resume, decodeAudioData } = OfflineAudioContext.prototype;
  let studio, rendered;
  window.setInterval = (tick) => timers.set(tick, tick) && tick;
  window.clearInterval = (tick) => timers.delete(tick);
  OfflineAudioContext.prototype.decodeAudioData = function (bytes) {
    decodes.push(decodeAudioData.call(this, bytes));
    return decodes.at(-1);
  };
  window.AudioContext = function ({ sampleRate }) {
    studio = new OfflineAudioContext(2, 12 * sampleRate, sampleRate);
    return Object.assign(studio, { resume() {} });
  };
  window.runFor = async (seconds) => {
    const end = studio.currentTime + seconds;
    while (studio.currentTime < end - 1e-3) {
      if (decodes.length) await Promise.all(decodes.splice(0)).then(() => scheduler.yield());
      for (const tick of timers.values()) tick();
      const paused = studio.suspend(Math.min(studio.currentTime + 0.04, end));
      if (rendered) resume.call(studio);
      else rendered = studio.startRendering();
      await paused;
    }
  };
  window.recorded = async () => {
    const length = Math.round(studio.currentTime * studio.sampleRate);
    resume.call(studio);
    const sound = await rendered;
    const text = (side) => new Uint8Array(sound.getChannelData(side).buffer, 0, 4 * length);
    return [text(0).toBase64(), text(1).toBase64()];
  };
}"""

BEATS_S = np.arange(0.5, 10.5, 0.5)  # five bars of 4/4
LEAD_HZ, BASS_HZ, DRUM_HZ, REST_HZ = 440, 110, 6000, 660


def band(folder):
    """The page of a band whose stems are steady tones, but for the drums' blip on each beat.

    The lead is on the left and the rest on the right. Each of the lead's notes is a B5.
    """
    times_s = np.arange(11 * RATE) / RATE
    stems = 0.05 * np.sin(2 * np.pi * np.outer([LEAD_HZ, BASS_HZ, DRUM_HZ, REST_HZ], times_s))
    stems[2] *= 4 * np.exp(-(times_s % 0.5) / 0.005) * (times_s >= 0.5)
    stems = np.float32(stems[..., None] * np.array([[1, 0], [1, 1], [1, 1], [0, 1]])[:, None])
    soundfile.write(folder / "my song.wav", stems.sum(axis=0), RATE)
    recording = Recording(folder / "my song.wav")
    notes = [note(time_s, time_s + 0.4, 83, part="lead") for time_s in BEATS_S]
    notes += [note(time_s, time_s + 1.9, 36, part="bass") for time_s in BEATS_S[::4]]
    labels = "C:maj", "A:min7", "F:maj", "Eb:min/b3", "G:7/3"
    music = Transcription(
        tuple(sorted(notes, key=lambda played: played.onset_s)),
        recording.source(recording.length),
        *("transcribe", "notes", {}),
        key="C major",
        beats=Beats(tuple(BEATS_S), (1, 2, 3, 4) * 5, Metre(4, 4), is_clear=True),
        parts=(Part("lead", 54), Part("bass", 34), Part("drums", is_drums=True)),
        hits=tuple(Hit(time_s, "hihat") for time_s in BEATS_S),
        chords=tuple(Chord.parse(2 * i + 0.5, 2 * i + 2.5, name) for i, name in enumerate(labels)),
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(page, "band_stems", lambda *_: np.array_split(stems, 3, axis=1))
        return write(folder, music, recording)


@contextmanager
def in_studio(browser, path, device=DESKTOP):
    with opened(browser, path, device, _STUDIO) as editor:
        yield editor


def run(editor, seconds):
    editor.page.evaluate("runFor", seconds)
    editor.drawn()


def recorded(editor):
    """All that has been played, of shape (2, samples)."""
    sides = editor.page.evaluate("recorded()")
    return np.array([np.frombuffer(base64.b64decode(side), np.float32) for side in sides])


def level(samples, frequency_hz, window_s=0.05):
    """The amplitude at a frequency, sample by sample."""
    window = np.hanning(round(window_s * RATE))
    turned = samples * np.exp(-2j * np.pi * frequency_hz * np.arange(len(samples)) / RATE)
    return 2 * abs(oaconvolve(turned, window / window.sum(), "same"))


def starts_s(is_loud):
    """The times of the loud samples that follow a rest."""
    loud_s = np.flatnonzero(is_loud) / RATE
    return loud_s[np.diff(loud_s, prepend=-1) > 0.1]


def attacks_s(samples, frequency_hz, least):
    return starts_s(level(samples, frequency_hz, 0.004) > least)
