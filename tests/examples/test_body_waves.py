import pytest

from tests.examples.test_point_sources import angle
from tests.support.common import run_example


@pytest.mark.filterwarnings("ignore:(?s).*(cannot be used|poorly constr):seiscore.SeiscoreWarning")
def test_denali(data, tmp_path):
    result = run_example("denali_body_waves", data / "tele-denali-2002", tmp_path)
    assert angle(result, 292.7, 89.2, -178.1) < 10
    assert result["mw"] == pytest.approx(7.76, abs=0.1)
    assert all(60 < rake < 120 for _, _, rake in result["sources"][0]["planes"])


@pytest.mark.filterwarnings("ignore:(?s).*cannot be used:seiscore.SeiscoreWarning")
def test_illapel(data, tmp_path):
    result = run_example("illapel_body_waves", data / "tele-illapel-2015", tmp_path)
    assert angle(result, 6.6, 19.3, 109.3) < 10
    assert result["mw"] == pytest.approx(8.27, abs=0.05)
