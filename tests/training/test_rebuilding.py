"""From a fitter to the files that the package reads."""

import json
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

from gpseg.base import weights as shipped
from training import models
from training.__main__ import main
from training.corpus import Corpus
from training.weights import write_weights


def test_the_package_reads_what_a_fitter_returns(tmp_path, monkeypatch):
    (tmp_path / "toy_fitter.py").write_text(
        "import numpy as np\n"
        "def fit(corpus):\n"
        "    return {'cues': {'rise': np.float32(corpus.fraction)}, 'layer': np.eye(2, dtype='f2')}"
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(models.FITTERS, "toy", "toy_fitter")
    monkeypatch.setattr(shipped, "FOLDER", tmp_path / "out")
    models.rebuild("toy", Corpus(tmp_path, fraction=0.5), tmp_path / "out")
    assert shipped.load_weights("toy") == {"cues": {"rise": 0.5}}
    assert shipped.load_arrays("toy")["layer"].tolist() == [[1, 0], [0, 1]]


@pytest.mark.parametrize("broken", [{"rise": np.nan}, np.array([np.inf])])
def test_a_fit_that_went_wrong_writes_nothing(tmp_path, broken):
    with pytest.raises(ValueError):
        write_weights(tmp_path, "toy", {"bias": 1.0, "layer": np.ones(2), "broken": broken})
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "message"), [(["kazoo"], "no model 'kazoo'"), (["--fraction", "0.1"], "--out")]
)
def test_a_wrong_call_is_refused_before_any_fit(tmp_path, capsys, arguments, message):
    with pytest.raises(SystemExit):
        main([str(tmp_path), *arguments])
    assert message in capsys.readouterr().err.splitlines()[-1]


def test_material_is_kept_for_one_corpus_fraction_and_code(tmp_path):
    corpus = Corpus(tmp_path, tmp_path / "cache")
    assert [corpus.kept("a/b", lambda n=n: n, [json.__name__]) for n in (1, 2)] == [1, 1]
    assert corpus.kept("a/b", lambda: 3, ["training.folds"]) == 3
    assert Corpus(tmp_path, corpus.cache, 0.5).kept("a/b", lambda: 4, [json.__name__]) == 4


def test_a_trial_spreads_over_a_set_and_a_missing_set_is_named(tmp_path):
    (tmp_path / "piano").mkdir()
    for name in "abcdefgh":
        (tmp_path / "piano" / f"{name}.flac").touch()
    corpus = Corpus(tmp_path, fraction=0.5)
    assert [path.stem for path in corpus.paths("piano")] == ["a", "c", "e", "g"]
    assert len(Corpus(tmp_path, fraction=0.01).paths("piano")) == 3
    with pytest.raises(SystemExit, match="guitar"):
        corpus.paths("guitar")


def test_every_shipped_file_has_a_fitter_and_its_terms():
    page = (Path(__file__).parents[2] / "docs" / "weights.md").read_text(encoding="utf-8")
    assert {path.stem for path in shipped.FOLDER.iterdir()} == set(models.FITTERS)
    for model, module in models.FITTERS.items():
        assert find_spec(module) and f"\n| `{model}` |" in page
