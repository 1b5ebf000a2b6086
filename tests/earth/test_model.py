import pickle

import numpy as np
import pytest

import seiscore as sc
from tests.support.common import CRUST, GARHWAL

GOOD = {"thickness_km": [3, 0], "vp": [4.5, 6.2], "vs": [2.6, 3.6], "density": [2.4, 2.8]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"vp": [4.5, 4.1]},
            r"vp\[1\] is 4.1 and vs\[1\] is 3.6; vp must be above √\(4/3\) vs = 4.157$",
        ),
        ({"vp": [2.6, 3.6], "vs": [4.5, 6.2]}, "swapped"),
        ({"thickness_km": [-3, 0]}, r"thickness_km\[0\] is -3"),
        ({"thickness_km": [np.inf, 0]}, r"thickness_km\[0\] is inf"),
        ({"vs": [np.nan, 3.6]}, r"vs\[0\] is nan"),
        ({"density": [2.4]}, "density has length 1 and thickness_km has length 2"),
        ({"density": [2.4, 0]}, r"density\[1\] is 0"),
        ({"qp": [100, 100]}, "only one of qp and qs"),
        ({"qp": [0.01, 0.01], "qs": [50, 50]}, r"qp\[0\] is 0.01.*not 1/Q"),
        ({"vp": ["fast", "faster"]}, "vp must be real numbers"),
        ({"attenuation": "maxwell"}, "'kjartansson', 'futterman'"),
        ({"reference_frequency": 0}, "reference_frequency is 0"),
    ],
)
def test_bad_models(change, message):
    with pytest.raises(sc.SeiscoreError, match=message) as caught:
        sc.LayeredModel(**GOOD | change)
    assert isinstance(caught.value, ValueError | TypeError)


def test_si_units_are_doubted():
    with pytest.warns(sc.SeiscoreWarning, match="not m/s") as caught:
        sc.LayeredModel(**GOOD | {"vp": [4500, 6200]})
    assert caught[0].filename == __file__


def test_a_model_is_immutable():
    vp = np.array(GOOD["vp"])
    model = sc.LayeredModel(**GOOD | {"vp": vp})
    vp[0] = 5
    assert model.vp[0] == 4.5
    with pytest.raises(ValueError, match="read-only"):
        model.vp[0] = 5
    with pytest.raises(AttributeError):
        model.vp = vp


@pytest.mark.parametrize("last", [0, 90, np.inf])
def test_the_thickness_of_the_half_space_does_not_matter(last):
    model = sc.LayeredModel(**GOOD | {"thickness_km": [3, last]})
    assert model == CRUST != GARHWAL
    assert hash(model) == hash(CRUST)


@pytest.mark.parametrize("model", [CRUST, GARHWAL.flattened()])
def test_pickling(model):
    copy = pickle.loads(pickle.dumps(model))
    assert copy == model
    assert not copy.vp.flags.writeable


def test_named_models():
    assert GARHWAL.top_km == pytest.approx([0, 0.4, 1.4, 16.4, 46.4])
    assert sc.named_model("indian-shield").vs.tolist() == [3.2, 3.7, 4.65]
    assert sc.read_model("garhwal") == GARHWAL


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: sc.Station("A", 120, 30), "latitude of station A is 120"),
        (lambda: sc.Station(12, 10, 30), "code must be a str"),
        (lambda: sc.Origin(10, 20, 12_000), "depth_km is 12000"),
        (lambda: sc.Origin(10, 20, 5, "yesterday"), "time is 'yesterday'"),
    ],
)
def test_bad_places(make, message):
    with pytest.raises(sc.SeiscoreError, match=message):
        make()
