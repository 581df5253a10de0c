"""A made-up band, taken apart given its true notes and hits."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import soxr

from gpseg.commands.separate.band import band_stems, stems_heard
from gpseg.dsp.sound import ArraySignal
from gpseg.io.audio.recording import Recording
from gpseg.music.drums import Hit
from gpseg.music.transcription import Transcription
from gpseg.separation.band import split
from gpseg.separation.band.passage import WINDOW_S, Band, Passage
from gpseg.separation.frames import Framing
from tests.drums.drummer import beat, drums
from tests.duet import sdr_db
from tests.mono import songs
from tests.mono.bass import bands
from tests.sounds import play
from tests.transcriptions import note

RATE, SECONDS = bands.RATE, songs.LENGTH_S
BARS = [(36, 55, 60, 64), (29, 57, 60, 65), (31, 55, 59, 62), (33, 57, 60, 64)]
BASS = bands.line([bar[0] for bar in BARS for _ in range(4)], step_s=0.5, start_s=0)
CHORDS = [(n / 2, (n + 1) / 2, pitch) for n in range(16) for pitch in BARS[n // 4][1:]]
NOTES = (
    *(note(*row, part="lead") for row in songs.SUNG),
    *(replace(each, part="bass") for each in BASS),
    *(note(*row, part="other") for row in CHORDS),
)
HITS = tuple(Hit(time_s, drum, 100) for time_s, drum in beat(0, SECONDS))


@cache
def truths():
    """The four stems at equal power, as (4, samples)."""
    stems = songs.voice(), bands.play(BASS, SECONDS), drums(beat(0, SECONDS), SECONDS, RATE)
    return np.array([0.05 * stem / stem.std() for stem in (*stems, play(CHORDS, SECONDS, RATE))])


def separated(sound, rate=RATE, new_rate=None, notes=NOTES, hits=HITS, start_s=None):
    recording = Recording(sound, rate, start_s)
    music = Transcription(notes, recording.source(recording.length), "", "", {}, hits=hits)
    return np.hstack(list(band_stems(music, recording, new_rate)))


@cache
def in_mono():
    return separated(truths().sum(axis=0))[..., 0]


def scores_db(stems, found):
    return np.array(list(map(sdr_db, stems, found)))


def test_each_stem_is_found_and_they_sum_to_the_input():
    assert scores_db(truths(), in_mono()).min() > 4  # the mixture scores -4.8
    assert np.abs(in_mono().sum(axis=0) - truths().sum(axis=0)).max() < 1e-6


def test_the_stems_do_not_depend_on_gain_or_rate():
    loud = soxr.resample(1000 * truths().sum(axis=0), RATE, 44100)
    assert scores_db(in_mono(), separated(loud, 44100, RATE)[..., 0] / 1000).min() > 20
    high = separated(truths().sum(axis=0), new_rate=48000)[..., 0]
    assert scores_db(in_mono(), soxr.resample(high.T.copy(), 48000, RATE).T).min() > 15


@pytest.mark.parametrize("gains", [(1, -1), (1, 1, 1)])
def test_channels_that_hold_one_sound_get_its_stems(gains):
    found = separated(truths().sum(axis=0)[:, None] * gains)
    assert scores_db(in_mono()[..., None] * gains, found).min() > 40


def test_a_silent_channel_and_a_silence_after_the_song_change_little():
    sound = np.pad(truths().sum(axis=0)[:, None], ((0, 4 * RATE), (0, 1)))
    assert scores_db(in_mono(), separated(sound)[:, : -4 * RATE, 0]).min() > 10


def test_a_wide_backing_is_kept_out_of_the_lead():
    sides = np.zeros_like(truths())
    sides[3] = np.roll(truths()[3], 300)
    images = np.stack([truths() + sides, truths() - sides], axis=2)
    found = separated(images.sum(axis=0))
    assert sdr_db(truths()[0], found[0].mean(axis=1)) > sdr_db(truths()[0], in_mono()[0])
    assert sdr_db(sides[3], found[3] @ [0.5, -0.5]) > 15


def test_an_excerpt_in_several_passages_keeps_its_times(monkeypatch):
    monkeypatch.setattr(split, "_PASSAGE_S", 3)
    found = separated(truths().sum(axis=0), start_s=1.75)[..., 0]
    assert scores_db(truths()[:, round(1.75 * RATE) :], found).min() > 3.5


def test_a_part_that_does_not_play_is_silent():
    notes = tuple(each for each in NOTES if each.part != "bass")
    found = separated(truths().sum(axis=0), notes=notes, hits=())
    assert found.any(axis=(1, 2)).tolist() == [True, False, False, True]
    assert stems_heard(Transcription(notes, None, "", "", {})) == ("lead", "rest")


@pytest.mark.parametrize(
    ("sound", "rate"),
    [(np.zeros((RATE, 2)), RATE), (np.ones(1), RATE), (np.ones((999, 2)), 1000)],
)
def test_silence_one_sample_and_the_lowest_rate(sound, rate):
    found = separated(sound, rate)
    assert np.allclose(found.sum(axis=0), sound.reshape(len(sound), -1), atol=1e-5)


def test_a_waveform_at_another_rate_is_in_phase_with_the_passage():
    noise = np.random.default_rng(0).normal(size=44100).astype(np.float32)
    sound = ArraySignal(soxr.resample(noise, 44100, RATE), RATE)
    band = Band((), (), (), (), sound, ArraySignal(np.zeros(1), RATE), sound)
    framing, frames = Framing.lasting(WINDOW_S, 44100), range(7, 30)
    spectra = framing.analyse(noise[slice(*framing.span(frames)), None])
    passage = Passage(spectra, frames, framing, band)
    assert np.quantile(passage.lead_match[:, passage.hz < 2500], 0.05) > 0.97
