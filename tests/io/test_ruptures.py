"""The published files, against their own rows and the totals that come with them."""

import io

import numpy as np
import pytest
from obspy import UTCDateTime
from pyproj import Geod

import seiscore as sc
from seiscore.io import read_point_sources, read_rupture, write_rupture

GEOD = Geod(ellps="WGS84")
LANDERS, IMPERIAL = "srcmod/s1992LANDERcott.fsp", "srcmod/s1979IMPERIhart.fsp"
PARKFIELD, DARFIELD = "srcmod/s2004PARKFIcust.fsp", "srcmod/s2010DARFIE01ATZO.fsp"
SCENARIO = "srf/m5.5-5.6x5.6.s200.0.v5.1.srf"

# Rows by segment, peak slip, moment and its tolerance, and how far a row may be from its subfault.
PUBLISHED = {
    LANDERS: ([15, 15, 18], 5.103, 9.72e19, 0.15, 0.04),
    IMPERIAL: ([56], 1.8, None, None, 0.1),
    PARKFIELD: ([189], 0.518, 1.36e18, 0.25, 0.1),
    DARFIELD: ([120, 140, 112, 96, 140, 100, 130, 48], 8.822, 5.01e19, 1e-9, 0.03),
    "usgs/p000714t.fsp": ([105, 90], 5.373, 2.195e21, 1e-3, 0.65),
    "usgs/10004u1y.fsp": ([225], 11.871, 5.955e20, 1e-3, 0.1),
    "usgs/p000714t.param": ([105, 90], 5.3734, 2.1948e21, 1e-4, 0.65),
    "usgs/10004u1y.param": ([225], 11.8709, 6.0159e20, 1e-4, 0.1),
    SCENARIO: ([729], 0.905, 1.995e17, 1e-3, 0.005),
}


@pytest.fixture
def folder(data):
    return data / "formats-fault"


def rows_of(path, *widths):
    words = [line.split() for line in path.read_text().splitlines() if line[:1] not in "%#"]
    return np.array([row for row in words if len(row) in widths], float)


@pytest.mark.filterwarnings("ignore:.*IMPERIhart:seiscore.SeiscoreWarning")
@pytest.mark.parametrize("name", PUBLISHED)
def test_totals_and_positions(folder, name):
    counts, peak, moment, tolerance, reach_km = PUBLISHED[name]
    rupture = read_rupture(folder / name)
    fault = rupture.fault
    assert np.bincount(fault.segment_index).tolist() == counts
    assert rupture.slip_m.max() == pytest.approx(peak, abs=6e-4)
    if moment:
        assert rupture.moment == pytest.approx(moment, rel=tolerance)

    if name.endswith("srf"):
        longitude, latitude, depth = rows_of(folder / name, 10).T[:3]
    else:  # the centres of a .param's subfaults are listed in its FSP
        listed = (folder / name).with_suffix(".fsp")
        latitude, longitude, _, _, depth = rows_of(listed, *range(6, 11)).T[:5]
    if name.startswith("srcmod"):  # from the top centre to the centre
        half = np.array([s.width_km / s.cells[1] / 2 for s in fault.segments])[fault.segment_index]
        dip = np.radians(fault.dip)
        right_m, depth = 1000 * half * np.cos(dip), depth + half * np.sin(dip)
        longitude, latitude, _ = GEOD.fwd(longitude, latitude, fault.strike + 90, right_m)
    across = GEOD.inv(longitude, latitude, fault.longitude, fault.latitude)[2] / 1000
    assert np.hypot(across, depth - fault.depth_km).max() < reach_km


def test_the_columns_of_an_fsp_file(folder):
    rupture, rows = read_rupture(folder / PARKFIELD), rows_of(folder / PARKFIELD, 9)
    found = rupture.slip_m, rupture.rake, rupture.rupture_time, rupture.rise_time
    np.testing.assert_array_equal(np.transpose(found), rows[:, 5:])
    assert (rupture.fault.segments[0].length_km, rupture.fault.segments[0].width_km) == (40, 15)
    assert rupture.hypocenter.time == UTCDateTime(2004, 9, 28)
    assert rupture.hypocenter.depth_km == pytest.approx(8.26, abs=0.01)


def test_averages_and_layers_of_the_header(folder):
    with pytest.warns(sc.SeiscoreWarning, match=r"8.23e\+18"):
        imperial = read_rupture(folder / IMPERIAL)
    landers = read_rupture(folder / LANDERS)
    assert (imperial.rupture_speed, set(imperial.rise_time)) == (2.5, {0.7})
    assert imperial.moments[0] == pytest.approx(1800 * 800**2 * 3000 * 2600 * 0.609)
    assert (set(landers.rake), set(landers.rise_time)) == ({180}, {3.1})
    assert landers.rupture_time[0] == 4.582
    darfield = read_rupture(folder / DARFIELD)
    assert (darfield.rupture_time, darfield.rise_time) == (None, None)


@pytest.mark.parametrize("name", ["p000714t", "10004u1y"])
def test_the_two_usgs_files_of_a_model_agree(folder, name):
    fsp, param = (read_rupture(folder / f"usgs/{name}.{kind}") for kind in ("fsp", "param"))
    np.testing.assert_allclose(param.slip_m, fsp.slip_m, atol=1e-4)
    np.testing.assert_allclose(param.rupture_time, fsp.rupture_time, atol=1e-4)
    assert param.tensor.kagan_angle(fsp.tensor) < 1
    assert param.hypocenter.depth_km == pytest.approx(fsp.hypocenter.depth_km, abs=0.1)


def test_srf_samples_and_hypocentre(folder):
    rupture = read_rupture(folder / SCENARIO)
    second_sample = 100 * rupture.slip_m[0] * rupture.slip_rate[0](0.025)
    assert second_sample == pytest.approx(335.065, rel=1e-4)
    first, origin = rupture.rupture_time.argmin(), rupture.hypocenter
    assert origin.longitude == pytest.approx(rupture.fault.longitude[first], abs=0.0012)
    assert origin.depth_km == pytest.approx(6)


def test_an_srf_that_was_cut_short(folder):
    with pytest.warns(sc.SeiscoreWarning, match="line 53.*25200 subfaults.*8 points") as caught:
        rupture = read_rupture(folder / "srf/rtest.srf")
    assert len(caught) == 1
    rows = rows_of(folder / "srf/rtest.srf", 8)[:8]
    fault = rupture.fault
    found = np.transpose([fault.longitude, fault.latitude, fault.depth_km])
    np.testing.assert_allclose(found, rows[:, :3], atol=1e-7)
    assert rupture.slip_m.max() == pytest.approx(0.2941)


@pytest.mark.parametrize("name", [LANDERS, DARFIELD, "usgs/10004u1y.fsp"])
def test_published_models_survive_being_written(folder, tmp_path, name):
    rupture = read_rupture(folder / name)
    write_rupture(rupture, tmp_path / "copy.fsp")
    copy = read_rupture(tmp_path / "copy.fsp")
    np.testing.assert_allclose(copy.moments, rupture.moments, rtol=1e-5)
    np.testing.assert_allclose(copy.fault.longitude, rupture.fault.longitude, atol=1e-5)


def test_rows_in_any_order(folder):
    lines = (folder / PARKFIELD).read_text().splitlines()
    rows = np.random.default_rng(1).permutation([x for x in lines if x[0] != "%"]).tolist()
    shuffled = read_rupture(io.StringIO("\n".join([x for x in lines if x[0] == "%"] + rows)))
    np.testing.assert_array_equal(shuffled.rupture_time, rows_of(folder / PARKFIELD, 9)[:, 7])


@pytest.mark.parametrize(
    ("name", "count", "moment"),
    [
        ("Illapel_CMTSOLUTION", 1, 3.23e21),
        ("p000714t.CMTSOLUTION", 144, 1.97e21),
        ("us20003k7a.CMTSOLUTION", 207, 3.03e21),
    ],
)
def test_point_sources(folder, name, count, moment):
    sources = read_point_sources(folder / "cmtsolution" / name)
    total = sc.MomentTensor(*np.sum([source.tensor.ned for source in sources], axis=0))
    assert (len(sources), total.moment) == (count, pytest.approx(moment, rel=3e-3))
    assert all(source.origin.latitude < -20 for source in sources)
