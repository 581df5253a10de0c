import pytest

from gpseg.base.errors import ConfigError, GpsegWarning
from gpseg.engine.catalogue import find_method
from gpseg.engine.configure import check_entry, configure, read_entries, settings_class
from gpseg.io.config import presets

pytestmark = pytest.mark.filterwarnings("error::gpseg.base.errors.GpsegWarning")

NOTES, TREND = find_method("segment-poly", "notes"), find_method("trend")


def test_defaults_then_the_config_then_the_overrides(tmp_path):
    (tmp_path / "a.yaml").write_text("c1: 1\nc2: 2")
    for config in tmp_path / "a.yaml", {"C1": 1, "c2": 2.0, "tuning": None}:
        for overrides in {"c2": 3}, ["c2=9", "c2=3"], "c2=3":
            assert configure(NOTES, config, overrides) == settings_class(NOTES)(c1=1, c2=3)


def test_an_unknown_key_is_an_error_that_suggests_the_nearest(tmp_path):
    (tmp_path / "a.yaml").write_text("c1: 1\ngama: 0.5")
    with pytest.raises(
        ConfigError, match=r"a\.yaml, line 2: unknown key 'gama'; did you mean 'gamma'"
    ):
        configure(NOTES, tmp_path / "a.yaml")


def test_another_methods_key_is_checked_and_named_in_a_warning():
    with pytest.warns(GpsegWarning, match="trend does not use c3, lowest"):
        assert configure(TREND, {"c3": 1}, {"lowest": "E2"}) == configure(TREND)
    with pytest.raises(ConfigError, match="not a number"):
        configure(TREND, {"c3": "x"})


@pytest.mark.parametrize("prior", ["overlapping", "laplace"])
def test_a_value_that_any_method_takes_is_only_warned_of(prior):
    with pytest.warns(GpsegWarning, match="does not use prior"):
        configure(find_method("inpaint"), {"prior": prior})


@pytest.mark.parametrize("name", presets())
def test_a_preset_has_only_real_keys_and_gives_no_warning_of_other_methods(name):
    for entry in read_entries(name):
        check_entry(entry)
    assert isinstance(configure(NOTES, name), settings_class(NOTES))


def test_a_method_in_a_config_points_to_the_option():
    with pytest.raises(ConfigError, match="unknown key 'method'; choose it with --method"):
        configure(NOTES, {"method": "binding"})
