import json
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pretty_midi
import pytest
import soundfile

import gpseg
from gpseg.drums.kit import learn_kit
from gpseg.dsp.sound import ArraySignal
from gpseg.io.notes.reader import read_music
from gpseg.io.notes.result import load_result
from gpseg.io.notes.unrecorded import unrecorded
from gpseg.music.drums import KINDS, Hit
from gpseg.music.kit import BAND_EDGES_HZ, PLAIN_KIT, DrumSound
from gpseg.music.notes import Note
from gpseg.synth.drums import WithDrums, stroke
from tests.drums.drummer import beat
from tests.sounds import RATE

SNARE = DrumSound("snare", tuple(range(-40, -23)), (25,) * 8 + (70,) * 9)


def played(hits, kit=(), seconds=3, start_s=0.0, seed=0):
    return WithDrums(ArraySignal(np.zeros(seconds * RATE), RATE), start_s, hits, kit, seed)


@pytest.mark.parametrize("rate", [8000, 44_100])
def test_each_band_of_a_stroke_has_the_energy_of_its_level_and_decay(rate):
    sound = stroke(SNARE, rate, seed=0)
    energies, hz = (
        2 * abs(np.fft.rfft(sound)) ** 2 / len(sound),
        np.fft.rfftfreq(len(sound), 1 / rate),
    )
    for band, (low, high) in list(enumerate(pairwise(BAND_EDGES_HZ)))[5:]:
        if high < rate / 2:
            expected = SNARE.levels_db[band] + 10 * np.log10(SNARE.decays_ms[band] * rate / 1000)
            measured = 10 * np.log10(energies[(hz >= low) & (hz < high)].sum())
            assert measured == pytest.approx(expected, abs=1)


def test_hits_are_strokes_added_at_their_times_however_the_signal_is_read():
    hits = [Hit(10.9, "snare", 50), Hit(9.5, "cymbal", 100), Hit(12.8, "kick", 100)]
    expected = np.zeros(7 * RATE)  # from 9 s
    for hit, sound, gain in zip(
        hits, (SNARE, PLAIN_KIT["cymbal"], PLAIN_KIT["kick"]), (0.25, 1, 1), strict=True
    ):
        expected[round((hit.time_s - 9) * RATE) :][: 2 * RATE] += gain * stroke(sound, RATE, 0)
    signal = played(hits, (SNARE,), start_s=10)
    pieces = [signal.read(a, b) for a, b in pairwise([-9, 777, RATE, 3 * RATE + 9])]
    np.testing.assert_allclose(np.hstack(pieces), np.pad(expected[RATE : 4 * RATE], 9), atol=1e-6)


def test_a_kit_is_learned_back_from_its_own_sound():
    hits = [Hit(time_s, drum, 100) for time_s, drum in beat(0.25, 8)]
    snare = replace(PLAIN_KIT["snare"], decays_ms=(80,) * 17)
    snare = replace(snare, levels_db=tuple(snare.levels_db + np.linspace(2, -8, 17).astype(int)))
    times_s, rows = np.unique([hit.time_s for hit in hits], return_inverse=True)
    is_hit = np.zeros((len(times_s), len(KINDS)), bool)
    is_hit[rows, [KINDS.index(hit.drum) for hit in hits]] = True
    bars = ([hit for hit in hits if hit.time_s // 1 == second] for second in range(8))
    sound = sum(played(bar, (snare,), 8, seed=n).read(0, 8 * RATE) for n, bar in enumerate(bars))
    kit, levels_db = learn_kit(ArraySignal(sound, RATE), times_s, is_hit)
    assert [sound.drum for sound in kit] == ["kick", "snare", "hihat"]
    assert np.median(abs(levels_db[is_hit])) < 1
    for sound, true, bands in (
        (kit[1], snare, slice(8, 14)),
        (kit[2], PLAIN_KIT["hihat"], slice(12, 17)),
    ):
        np.testing.assert_allclose(sound.levels_db[bands], true.levels_db[bands], atol=2.5)
        assert np.median(sound.decays_ms[bands]) == pytest.approx(true.decays_ms[0], rel=0.2)


def test_a_stored_result_keeps_its_kit_and_plays_on_it(tmp_path):
    music = unrecorded([Note(1.5, 2, 261.6, 60)])
    music = replace(music, hits=(Hit(0.5, "snare", 100),), kit=(SNARE,))
    music.save(path := tmp_path / "song.json")
    assert load_result(path).kit == (SNARE,)
    samples, rate = gpseg.resynth(path, rate=RATE)
    assert np.corrcoef(samples[rate // 2 : rate], stroke(SNARE, rate, 0)[: rate // 2])[0, 1] > 0.999

    record = json.loads(path.read_text())
    record["kit"][0]["decays_ms"][3] = 0
    path.write_text(json.dumps(record))
    with pytest.raises(gpseg.InputError, match="decays_ms"):
        load_result(path)


def test_the_drums_of_a_midi_file_sound_in_export_and_not_in_resynth(tmp_path):
    midi = pretty_midi.PrettyMIDI()
    for is_drum, key, start_s in ((True, 38, 0.25), (False, 60, 1.5)):
        midi.instruments.append(pretty_midi.Instrument(0, is_drum))
        midi.instruments[-1].notes.append(pretty_midi.Note(100, key, start_s, start_s + 0.5))
    midi.write(path := str(tmp_path / "song.mid"))
    notes, rate = gpseg.resynth(path)
    assert abs(notes[:rate]).max() < 1e-4 < abs(notes).max()
    soundfile.write(original := tmp_path / "song.wav", notes, rate)
    gpseg.save(read_music(Path(path)), tmp_path / "out.compare.wav", original=original)
    both, rate = soundfile.read(tmp_path / "out.compare.wav")
    assert np.argmax(abs(both[:, 1]) > 0.01) / rate == pytest.approx(0.25, abs=0.002)
