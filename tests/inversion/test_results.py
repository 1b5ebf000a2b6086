"""What every result has, whichever driver gave it."""

import inspect
import json
import math
import pickle

import numpy as np
import pytest
from scipy import stats

import seiscore as sc
from seiscore import inversion
from seiscore.inversion.core.appraisal import fit_by_chance
from tests.support import drivers, regional

SOURCES = {"moment_tensor", "subevents", "cut_and_paste", "body_waves", "long_period_magnitude"}
SOURCES |= {"finite_fault", "static_slip", "fault_search", "source_spectra"}
POINT_SOURCES = {"automatic_moment_tensor", "moment_tensor", "cut_and_paste", "body_waves"}
every_driver = pytest.mark.parametrize("run", drivers.ALL, ids=lambda run: run.__name__)


def test_no_driver_is_missed_here():
    functions = [getattr(inversion, name) for name in inversion.__all__]
    marked = {f.__name__ for f in functions if inspect.isfunction(f) and hasattr(f, "__wrapped__")}
    assert marked == {run.__name__ for run in drivers.ALL}


@every_driver
def test_intervals_hold_their_estimates_and_grow_with_the_level(run):
    result = drivers.solved(run)
    if run.__name__ in SOURCES:
        mw, moment = result.estimates["mw"], result.estimates["moment"]
        assert mw == pytest.approx((math.log10(moment) - 9.1) / 1.5)
    if run.__name__ in POINT_SOURCES:
        assert result.estimates["depth_km"] == result.depth_km
        assert result.estimates["kagan_angle"] == result.interval("kagan_angle")[0] == 0
    assert result.estimates
    for name, value in result.estimates.items():
        narrow, wide = result.interval(name, level=0.5), result.interval(name, level=0.99)
        assert wide[0] <= narrow[0] <= value <= narrow[1] <= wide[1], name


@every_driver
def test_data_that_fit_give_strict_json_and_no_concern(run):
    result = drivers.solved(run)
    entries = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert entries["concerns"] == result.concerns == {}
    assert (entries["left_out"], entries["flagged"]) == (result.left_out, result.flagged)
    assert entries["estimates"] == result.estimates
    for name, ends in entries["intervals"].items():
        assert ends == [end if math.isfinite(end) else None for end in result.interval(name)]
    assert result.call.function == run.__name__
    assert str(pickle.loads(pickle.dumps(result))) == str(result)


@pytest.mark.parametrize("run", drivers.THAT_CAN_TELL_NOISE, ids=lambda run: run.__name__)
def test_noise_is_a_poor_fit_and_every_warning_is_a_concern(run):
    result, warned = drivers.with_warnings(run, np.random.default_rng(0))
    assert "poor-fit" in result.concerns
    assert sorted(warned) == sorted(set(result.concerns.values()))
    assert result.to_dict()["concerns"] == result.concerns
    last_lines = "\n".join(str(result).splitlines()[-len(warned) :])
    assert all(sentence in last_lines for sentence in warned)


def test_the_intervals_are_those_of_the_older_fields():
    point, slip = drivers.solved(drivers.moment_tensor), drivers.solved(drivers.static_slip)
    assert point.interval("mw") == point.uncertainty.mw
    assert point.interval("depth_km") == point.uncertainty.depth_km
    assert point.interval("kagan_angle")[1] == point.uncertainty.kagan_angle
    one_sigma = slip.interval("moment", level=stats.norm.cdf(1) - stats.norm.cdf(-1))
    assert np.diff(np.log(one_sigma)) / 2 == pytest.approx(slip.moment_error / slip.moment)
    assert np.diff(point.interval("mw")) / (2 * 1.645) == pytest.approx(point.mw_error, rel=0.01)


def test_an_end_that_is_not_known_is_infinite():
    result = inversion.moment_tensor(regional.prepare(), regional.bank(), 12, bootstrap=0)
    assert result.interval("depth_km") == (-np.inf, np.inf)
    assert result.interval("kagan_angle") == (0, np.inf)


@pytest.mark.parametrize(
    ("name", "level", "message"), [("Mw", 0.9, "'mw'"), ("mw", 90, "fraction"), ("mw", 0, "level")]
)
def test_a_wrong_name_or_level_is_refused(name, level, message):
    with pytest.raises(sc.InputError, match=message):
        drivers.solved(drivers.moment_tensor).interval(name, level)


def test_the_call_has_the_settings_and_describes_the_data():
    call = drivers.solved(drivers.moment_tensor).call
    assert call.version == sc.__version__
    assert call.arguments["depths_km"] == regional.DEPTHS
    assert call.arguments["constraint"] == "deviatoric"
    assert call.arguments["stf"] == {"type": "Triangle", "duration": 2}
    assert call.arguments["records"]["band"] == [0.03, 0.1]
    assert call.arguments["earth"]["model"]["vs"] == regional.bank().model.vs.tolist()


def test_noise_passes_the_fit_by_chance_once_in_a_hundred():
    random = np.random.default_rng(0)
    basis, noise = np.linalg.qr(random.normal(size=(12, 5)))[0], random.normal(size=(20_000, 12))
    explained = np.sum((noise @ basis) ** 2, axis=1) / np.sum(noise**2, axis=1)
    assert np.mean(explained > fit_by_chance(12, 5)) == pytest.approx(0.01, abs=0.002)
