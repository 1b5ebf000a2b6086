import pytest
from pyproj import Geod

from tests.support.common import run_example


def test_gorkha(data, tmp_path):
    result = run_example("gorkha_static_slip", data / "static-gorkha-2015", tmp_path)
    assert result["moment"] == pytest.approx(7.4e20, rel=0.04)
    assert result["peak_slip_m"] == pytest.approx(7, rel=0.1)
    assert (
        Geod(ellps="WGS84").inv(85.32, 27.88, result["peak_longitude"], result["peak_latitude"])[2]
        < 15e3
    )
    assert min(result["variance_reduction"], result["layered"]["variance_reduction"]) >= 0.96


@pytest.mark.filterwarnings("ignore:the best value:seiscore.SeiscoreWarning")
def test_the_twin_of_kangra(tmp_path):
    result = run_example("kangra_levelling", tmp_path)
    assert result["peak_slip_m"] == pytest.approx(7.5, rel=0.11)
    assert max(result["best_offsets_km"]) < 10
    assert min(result["resolution"]["slip_m"][:9]) > max(result["resolution"]["slip_m"][9:])
