import pytest

import seiscore as sc
from tests.support.common import run_example


def angle(result, *plane):
    return sc.MomentTensor(*result["tensor_ned"]).kagan_angle(sc.MomentTensor.from_sdr(*plane, 1))


@pytest.mark.filterwarnings("ignore:.*lacks some columns:seiscore.SeiscoreWarning")
def test_mt_carmel(data, tmp_path):
    result = run_example("mtcarmel_cut_and_paste", data / "cap-mtcarmel-2008", tmp_path)
    assert angle(result, 115, 90, -2) < 7.5
    assert (result["mw"], result["depth_km"]) == (
        pytest.approx(5.19, abs=0.04),
        pytest.approx(15, abs=1),
    )
    assert angle(result["moment_tensor"], *result["planes"][0]) < 2.5


def test_the_twin_of_kashmir(tmp_path):
    with pytest.warns(sc.SeiscoreWarning, match="poorly constrained"):
        result = run_example("kashmir_moment_tensor", tmp_path)
    assert "azimuthal gap is 326" in result["concerns"]["gap"]
    paper, ring = (x["error_budget"]["kagan_angle"]["stations"] for x in (result, result["ring"]))
    assert paper > 2 * ring
    assert angle(result["ring"], 19.5, 42, 167) < 3


def test_a_sampler_of_ones_own(tmp_path):
    result = run_example("own_sampler", tmp_path)
    for name, truth, width in ("depth_km", 11.3, 1), ("mw", 4.6, 0.03):
        low, median, high = result[name]
        assert abs(median - truth) < high - low < width
    assert result["kagan_angle"][2] < 3
