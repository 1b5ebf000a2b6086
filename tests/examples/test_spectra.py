import csv

import numpy as np
import pytest

from tests.support.common import run_example

pytestmark = [
    pytest.mark.filterwarnings("ignore:(?s).*cannot be used:seiscore.SeiscoreWarning"),
    pytest.mark.filterwarnings("ignore::UserWarning:obspy"),
]


def test_corinth_station_by_station(data, tmp_path):
    folder = data / "spectra-crl-2010"
    result = run_example("corinth_spectra", folder, tmp_path)
    for phase, mw, corner in ("S", 2.72, 6.07), ("P", 2.73, 7.77):
        found = result[phase]
        assert found["mw"] == pytest.approx(mw, abs=0.05)
        assert found["corner_frequency"] == pytest.approx(corner, rel=0.15)
        rows = csv.DictReader(
            (folder / "reference" / f"stations_{phase}.csv").read_text().splitlines()
        )
        stations = {own["id"]: own for own in found["stations"]}
        pairs = [(stations[r["id"][:-4]], r) for r in rows if r["id"][:-4] in stations]
        assert len(pairs) >= 14
        assert max(abs(ours["mw"] - float(row["Mw"])) for ours, row in pairs) < 0.11
        ratios = [ours["corner_frequency"] / float(row["fc_hz"]) for ours, row in pairs]
        assert np.median(np.abs(np.log(ratios))) < 0.17


@pytest.mark.filterwarnings(
    "ignore:(1/Q is negative|the distances do not):seiscore.SeiscoreWarning"
)
def test_the_twin_of_pithoragarh(tmp_path):
    result = run_example("pithoragarh_attenuation", tmp_path)
    assert (result["q0"], result["exponent"]) == (
        pytest.approx(63, rel=0.15),
        pytest.approx(1.25, abs=0.1),
    )
    assert result["without_site"]["log_rms"] > result["log_rms"]
    assert result["without_site"]["q0"] != pytest.approx(result["q0"], rel=0.05)


def test_italy(data, tmp_path):
    result = run_example("italy_attenuation", data / "q-ne-italy-2019", tmp_path)
    assert result["q0"] == pytest.approx(40, abs=3)
    assert result["exponent"] == pytest.approx(0.7, abs=0.04)
