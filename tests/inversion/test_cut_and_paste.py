import io
import json

import numpy as np
import pytest

import seiscore as sc
from seiscore.inversion import WindowWeights
from seiscore.inversion.point.search import Search, mechanisms
from tests.support import regional
from tests.support.regional import DEPTHS, SOURCE, STF, at, bank, prepare, stream


def invert(recorded, **options):
    body, surface = prepare(recorded, (0.06, 0.2)), prepare(recorded)
    return sc.inversion.cut_and_paste(body, surface, bank(), DEPTHS, stf=STF, **options)


def test_a_source_between_the_nodes_with_love_waves_late():
    source = sc.MomentTensor.from_sdr(133.3, 47.7, -116, 3e15)
    result = invert(stream((source, at(depth_km=10.6)), delays={"*T": 2.5, "*.S1..*[ZR]": -1}))
    assert result.tensor.kagan_angle(source) < 1
    assert result.mw == pytest.approx(source.mw, abs=0.01)
    assert result.depth_km == pytest.approx(10.6, abs=0.3)
    assert result.uncertainty.depth_km[0] <= 10.6 <= result.uncertainty.depth_km[1]
    shifts = {wave: [fit.shift for fit in own[:2]] for wave, own in result.windows.items()}
    expected = {"body": [0, -1], "rayleigh": [0, -1], "love": [2.5, 2.5]}
    assert shifts == {wave: pytest.approx(x, abs=0.15) for wave, x in expected.items()}
    assert json.loads(json.dumps(result.to_dict()))["windows"]["love"][0]["id"] == "XX.S0"


def test_the_products_give_the_misfits_of_the_waveforms(monkeypatch):
    searches, run = [], Search.run
    monkeypatch.setattr(Search, "run", lambda s, step: searches.append(s) or run(s, step))
    invert(stream()[:9], max_shift=(0.5, 1), bootstrap=0)
    search, tensors = searches[0], mechanisms(30)[::7]
    expected = regional.misfits_by_synthesis(regional.lagged_greens(search, 1), tensors)
    misfits = search.energy - search.try_mechanisms(1, tensors)[0]
    assert misfits == pytest.approx(expected, rel=1e-3)


def test_the_grid_comes_near_every_mechanism():
    grid, random = mechanisms(10) * [0.5, 0.5, 0.5, 1, 1, 1], np.random.default_rng(0)
    for angles in random.uniform([0, 0, -180], [360, 90, 180], (200, 3)):
        assert (grid @ sc.MomentTensor.from_sdr(*angles, 1).ned).max() > np.cos(np.radians(22))


def test_weights_choose_stations_windows_and_shifts():
    recorded = stream(delays={"*.S2.*": 6, "*.S3..*T": 8})
    recorded.select(station="S1", component="T")[0].data *= -1
    p_time = sc.travel_time(bank().model, "P", depth_km=12, distance_km=74).time + 6
    weights = {
        "S0": WindowWeights(),
        "S1": WindowWeights(love_t=0),
        "XX.S2": WindowWeights(p_time=p_time),
        "S3": WindowWeights(love_shift=7),
        "GONE": WindowWeights(),
    }
    with pytest.warns(sc.SeiscoreWarning, match="GONE"):
        result = invert(recorded, window_weights=weights)
    assert result.variance_reduction > 0.999
    assert [fit.shift for fit in result.windows["love"]] == pytest.approx([0, 6, 8], abs=0.1)
    assert result.left_out["XX.S1..LXT (love)"] == "it has a weight of 0"
    assert result.left_out["XX.S9..LXZ"] == "its station is not in window_weights"
    first, last = (result.windows["body"][n].weight for n in (0, -1))
    assert last / first == pytest.approx((81**2 + 12**2) / (60**2 + 12**2))


def test_surface_waves_alone():
    result = sc.inversion.cut_and_paste(None, prepare(), bank(), DEPTHS, stf=STF)
    assert list(result.windows) == ["rayleigh", "love"]
    assert result.tensor.kagan_angle(SOURCE) < 1
    with pytest.raises(sc.InputError, match="ZRT"):
        sc.inversion.cut_and_paste(None, prepare(components="ZNE"), bank())


def test_weight_files_of_both_layouts():
    text = "# a note\nIU_WCI 140 1 0 1 1 2 21.0 -3\nPAS 9 1 1 1 1 1\n"
    text += "2009.AK.BMR..BH 5 0 0 1 1 1 0 0 40 0 2 -1"
    assert sc.io.read_cap_weights(io.StringIO(text)) == {
        "IU.WCI": WindowWeights(body_r=0, love_t=2, p_time=21, rayleigh_shift=-3, love_shift=-3),
        "PAS": WindowWeights(),
        "AK.BMR": WindowWeights(body_z=0, body_r=0, s_time=40, rayleigh_shift=2, love_shift=-1),
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A 9 1 1 1", "line 1: there are 5 columns"),
        ("A 9 1 1 1 1 1\nA 9 1 1 1 1 1", "line 2: A is listed twice"),
        ("A 9 1 -1 1 1 1", "teleseismic"),
        ("A 9 1 1 -2 1 1", "line 1: rayleigh_z is -2"),
    ],
)
def test_bad_weight_files(text, message):
    with pytest.raises(sc.InputError, match=message):
        sc.io.read_cap_weights(io.StringIO(text))


@pytest.mark.filterwarnings("ignore:.*at their limit:seiscore.SeiscoreWarning")
def test_one_max_shift_holds_for_every_window():
    late = stream(delays={"*.S1..*": 1.5})
    result = invert(late, max_shift=0.5, bootstrap=0)
    assert [own[1].shift for own in result.windows.values()] == pytest.approx([0.5] * 3, abs=0.1)
