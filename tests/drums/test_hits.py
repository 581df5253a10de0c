import mir_eval
import numpy as np
import pytest
import soxr

from gpseg.base.weights import load_arrays
from gpseg.commands.segment.methods.drums import drums_stage, screen_stage, take_out_drums
from gpseg.drums import hits, network, screen, strokes
from gpseg.dsp.sound import ArraySignal
from gpseg.engine.stages import Run
from gpseg.io.audio.recording import Recording
from tests.drums.drummer import beat, drums, tune
from tests.sounds import RATE, play

SECONDS = 10
HITS = beat(0.25, SECONDS)
SONG = drums(HITS, SECONDS) + tune(SECONDS)[1]


def heard(sound, rate=RATE):
    with Run(Recording(sound, rate), use_cache=False) as run:
        return drums_stage(run).value, run.computed


def f_measure(truth, found, drum):
    true_s = np.array([time_s for time_s, name, *_ in truth if name == drum])
    found_s = np.array([hit.time_s for hit in found.hits if hit.drum == drum])
    return mir_eval.onset.f_measure(true_s, found_s, 0.02)[0]


@pytest.mark.parametrize(
    ("gain", "delay_s", "rate"),
    [(1, 0, RATE), (1e-3, 0.1234, RATE), (1, 0, 48_000), (1, 0, 16_000)],
)
def test_a_beat_under_a_tune_is_found_whatever_its_gain_delay_or_rate(gain, delay_s, rate):
    sound = soxr.resample(np.pad(gain * SONG, (round(delay_s * RATE), 0)), RATE, rate)
    found, _ = heard(sound, rate)
    truth = [(time_s + delay_s, drum) for time_s, drum in HITS]
    for drum in ("kick", "snare", "hihat"):
        assert f_measure(truth, found, drum) > 0.9, drum
    assert {sound.drum for sound in found.kit} == {hit.drum for hit in found.hits}


def test_drums_alone_are_found_from_the_first_sample():
    truth = beat(0, 6)
    found, _ = heard(drums(truth, 6))
    assert "kick" in [hit.drum for hit in found.hits if hit.time_s < 0.02]
    assert min(f_measure(truth, found, drum) for drum in ("kick", "snare", "hihat")) > 0.9


def test_an_intro_gets_no_hits_and_a_seam_between_chunks_loses_none():
    truth = beat(12.25, 32)
    found, _ = heard(drums(truth, 32) + np.tile(tune(8)[1], 4))
    assert found.hits[0].time_s == pytest.approx(12.25, abs=0.02)
    assert f_measure(truth, found, "kick") == f_measure(truth, found, "snare") == 1


def test_a_softer_stroke_has_the_velocity_of_its_level():
    truth = [(t, drum, 0.5 if drum == "snare" and t > 5 else 1) for t, drum in beat(0.25, 10)]
    snares = [hit for hit in heard(drums(truth, 10))[0].hits if hit.drum == "snare"]
    loud, soft = ([h.velocity for h in snares if (h.time_s > 5) == late] for late in (False, True))
    assert np.median(loud) == pytest.approx(100, abs=4)
    assert np.median(soft) == pytest.approx(100 * 0.5**0.5, abs=5)


def test_plucked_chords_stop_at_the_screen_and_are_left_as_they_are():
    chords = [(t / 2, t / 2 + 0.45, p + t % 5) for t in range(16) for p in (40, 47, 52, 56)]
    with Run(Recording(play(chords), RATE), use_cache=False) as run:
        assert not drums_stage(run).value
        signal = run.signal(screen.RATE).value
        assert take_out_drums(signal, screen_stage(run).value) is signal
        assert run.computed == ["drum screen"]


def test_the_screen_says_where_the_drums_are():
    sound = drums(beat(12.25, 24), 24, screen.RATE) + np.tile(tune(8, screen.RATE)[1], 3)
    odds = screen.drum_odds(ArraySignal(sound, screen.RATE))
    assert len(odds) == 6 and odds[:2].max() < 0 < odds[4:].min()


@pytest.mark.parametrize("samples", [1, RATE // 100, 3 * RATE])
@pytest.mark.parametrize("level", [0, 0.1])
def test_silence_noise_and_scraps_have_no_drums(samples, level):
    sound = level * np.random.default_rng(0).normal(size=samples)
    assert not heard(sound)[0]
    assert not hits.find_drums(ArraySignal(sound, RATE), load_arrays("drums"))


def test_a_few_thumps_are_no_drummer():
    times_s = np.r_[np.arange(0, 30, 3), np.arange(50, 55, 0.5), 57, 70]
    verdicts = hits.Verdicts(times_s, np.full((len(times_s), 1), 0.99))
    assert times_s[verdicts.is_hit()[:, 0]].tolist() == times_s[10:-1].tolist()


def test_the_network_is_the_transformer_that_loops_would_make():
    weights = load_arrays("drums")
    found = strokes.find_strokes(ArraySignal(SONG, RATE), range(300))
    prior = network.attention_prior(found)

    def dense(name, vector):
        return weights[f"{name}.weight"] @ vector + weights[f"{name}.bias"]

    def normalised(vector):
        return (vector - vector.mean()) / np.sqrt(vector.var() + 1e-5)

    states = [dense("embed", dense("hear", cues).clip(0)) for cues in found.cues.astype(float)]
    for layer in range(network.LAYERS):
        asked = np.array([dense(f"ask.{layer}", normalised(state)) for state in states])
        queries, keys, values = (np.hsplit(x, network.HEADS) for x in np.hsplit(asked, 3))
        for n, state in enumerate(states):
            answers = []
            for query, key, value, leaning in zip(queries, keys, values, prior, strict=True):
                shares = np.exp(key @ query[n] / np.sqrt(key.shape[1]) + leaning[n])
                answers.append(shares @ value / shares.sum())
            state += dense(f"answer.{layer}", np.hstack(answers))
            state += dense(f"narrow.{layer}", dense(f"widen.{layer}", normalised(state)).clip(0))
    expected = [dense("name", normalised(state)) for state in states]
    np.testing.assert_allclose(network.log_odds(found, weights), expected, atol=2e-3)
