import io
import json
from dataclasses import replace

import numpy as np
import obspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from obspy.core import event, inventory
from scipy.optimize import least_squares
from scipy.stats import chi2

import seiscore as sc
from seiscore.inversion import locate
from tests.support.common import GARHWAL, HALF_SPACE
from tests.support.picks import CLOCK, miss_km, network, offset_km, pick, picks_of, place, source

STATIONS = network()
TRUTH = source(5, -8, 9)
PICKS = picks_of(TRUTH, GARHWAL, STATIONS)


def miss(result, truth=TRUTH):
    return np.linalg.norm(miss_km(result.origin, truth))


def straight_times(origin, stations, datum_km=0):
    lengths = [
        np.hypot(np.hypot(*offset_km(origin, s)), origin.depth_km + s.elevation_km - datum_km)
        for s in stations
    ]
    return np.outer([1 / 6, 1 / 3.5], lengths).ravel()


def as_picks(times, stations):
    return list(map(pick, stations * 2, np.repeat(["P", "S"], len(stations)).tolist(), times))


@settings(max_examples=30)
@given(
    north=st.floats(-300, 300),
    east=st.floats(-300, 300),
    depth=st.floats(3, 150),
    centre=st.sampled_from([(88.2, 27.7), (179.95, -40), (10, 89.9)]),
    datum=st.floats(0, 2),
)
def test_straight_rays_to_mountains_and_boreholes(north, east, depth, centre, datum):
    stations = [replace(s, elevation_km=0.4 * n - 1) for n, s in enumerate(network(centre=centre))]
    truth = source(north, east, depth, centre)
    picks = as_picks(straight_times(truth, stations, datum), stations)
    result = locate(picks, HALF_SPACE, stations, datum_km=datum, pick_error=0.001)
    assert miss(result, truth) < 0.01
    assert abs(result.origin.time - CLOCK) < 1e-3
    assert result.to_obspy().depth == pytest.approx(1000 * (depth - datum), abs=10)


@pytest.mark.parametrize("model", [GARHWAL, GARHWAL.flattened()], ids=["flat", "sphere"])
@pytest.mark.parametrize("depth", [0, 0.4, 1.3, 16.3, 16.4, 16.5, 46.4, 90])
def test_depths_at_interfaces_and_the_surface(model, depth):
    truth = source(12, 20, depth)
    assert miss(locate(picks_of(truth, model, STATIONS), model, STATIONS), truth) < 0.05


def test_plain_least_squares_and_its_covariance_are_those_of_scipy():
    times = straight_times(TRUTH, STATIONS) + np.random.default_rng(1).normal(0, 0.02, 20)
    options = {"outlier_cutoff": None, "pick_error": 0.03, "earth_error": 0}
    result = locate(as_picks(times, STATIONS), HALF_SPACE, STATIONS, **options)

    def residuals(x):
        return (straight_times(source(*x[:3]), STATIONS) + x[3] - times) / 0.03

    best = least_squares(residuals, [1, 1, 5, 1], diff_step=1e-4)
    covariance = np.linalg.inv(best.jac.T @ best.jac)
    assert miss(result, source(*best.x[:3])) < 1e-3
    np.testing.assert_allclose(np.diag(result.covariance), np.diag(covariance), rtol=0.05)
    assert result.rms == pytest.approx(0.03 * np.sqrt(np.mean(best.fun**2)), rel=1e-3)
    for length, azimuth, plunge in result.ellipsoid(0.68):
        azimuth, plunge = np.radians([azimuth, plunge])
        end = length * np.cos(plunge) * np.array([np.cos(azimuth), np.sin(azimuth), np.tan(plunge)])
        size = end @ np.linalg.solve(covariance[:3, :3], end)
        assert size == pytest.approx(chi2.ppf(0.68, 3), rel=0.05)


@pytest.mark.parametrize(
    ("where", "noise", "outliers"),
    [
        ((5, -8, 9), 0.1, 0),
        ((5, -8, 9), 0.3, 0),
        ((5, -8, 9), 0.1, 3),
        ((5, 5, 0.05), 0.1, 0),
        ((35, 25, 17), 0.1, 0),
        ((100, 60, 10), 0.1, 0),
    ],
    ids=["inside", "errors understated", "outliers", "surface", "interface", "outside"],
)
def test_the_ellipsoid_holds_the_source_as_often_as_it_says(where, noise, outliers):
    random, truth, sizes = np.random.default_rng(2011), source(*where), []
    picks = picks_of(truth, GARHWAL, STATIONS)
    exact = [each.time for each in picks]
    for _ in range(100):
        errors = random.normal(0, noise, 20)
        errors[random.choice(20, outliers, replace=False)] += random.uniform(-60, 60, outliers)
        for each, time, error in zip(picks, exact, errors, strict=True):
            each.time = time + error
        result = locate(picks, GARHWAL, STATIONS, earth_error=0)
        move = miss_km(result.origin, truth)
        sizes.append(move @ np.linalg.solve(result.covariance[:3, :3], move))
    assert np.mean(np.array(sizes) < chi2.ppf(0.9, 3)) >= 0.83
    assert np.median(sizes) > chi2.ppf(0.5, 3) / 2.5  # nor is it far too large


@settings(max_examples=25)
@given(wrong=st.dictionaries(st.integers(0, 19), st.sampled_from([-3600, -2, 1, 60]), max_size=4))
def test_blunders_are_left_out(wrong):
    errors = np.array([wrong.get(n, 0) for n in range(20)])
    result = locate(picks_of(TRUTH, GARHWAL, STATIONS, errors), GARHWAL, STATIONS)
    assert miss(result) < 0.01
    assert result.left_out == {f"S{n % 10} {'PS'[n // 10]}": "an outlier" for n in wrong}


def test_delays():
    errors = np.zeros(20)
    errors[[0, 10, 1, 11]] = 0.2, -0.1, 0.2, 0.35
    picks = picks_of(TRUTH, GARHWAL, STATIONS, errors)
    assert locate(picks, GARHWAL, STATIONS, delays={"S0": (0.2, -0.1), "S1": 0.2}).rms < 1e-3


def test_distance_weights():
    distances = np.tile([np.hypot(*offset_km(TRUTH, s)) for s in STATIONS], 2)
    picks = picks_of(TRUTH, GARHWAL, STATIONS, 0.3 * (distances > 35))
    result = locate(picks, GARHWAL, STATIONS, distance_taper_km=(20, 35))
    assert miss(result) < 0.01
    expected = np.interp(distances, [20, 35], [1, 0])
    np.testing.assert_allclose([fit.weight for fit in result.fits], expected, atol=0.01)
    assert set(result.left_out.values()) == {"too far away"}


def test_a_fixed_depth_and_the_gap():
    stations = [sc.Station(f"S{n}", *place(*x)) for n, x in enumerate([(20, 0), (0, 30), (-9, -9)])]
    truth = source(0, 0, 7)
    result = locate(picks_of(truth, GARHWAL, stations)[:3], GARHWAL, stations, fixed_depth_km=7)
    assert miss(result, truth) < 0.01
    assert (result.origin.depth_km, result.errors["depth_km"]) == (7, 0)
    assert result.azimuthal_gap == pytest.approx(135, abs=0.1)
    assert "too few picks to show a wrong one" in repr(result)


def test_pg_is_not_taken_for_the_first_arrival():
    stations, truth = network(radius_km=450), source(5, -8, 25)
    picks = picks_of(truth, GARHWAL, stations, phases=["P", "Pg"])
    result = locate(picks, GARHWAL, stations)
    assert miss(result, truth) < 0.05
    assert not result.left_out


def test_stations_in_a_line_leave_two_epicentres():
    stations = [sc.Station(f"S{n}", *place(15 * n - 30, 0)) for n in range(5)]
    picks = picks_of(source(3, 25, 8), GARHWAL, stations)
    with pytest.warns(sc.SeiscoreWarning, match="another epicentre fits about as well"):
        locate(picks, GARHWAL, stations, fixed_depth_km=8)


def test_from_an_event_and_an_inventory_to_quakeml():
    stations = [replace(s, elevation_km=0.3 * n) for n, s in enumerate(STATIONS)]
    sites = [
        inventory.Station(s.code, s.latitude, s.longitude, 1000 * s.elevation_km) for s in stations
    ]
    quake = event.Event(picks=as_picks(straight_times(TRUTH, stations), stations))
    result = locate(quake, HALF_SPACE, obspy.Inventory([inventory.Network("XX", sites)]))
    quake.origins.append(result.to_obspy())
    event.Catalog([quake]).write(file := io.BytesIO(), "QUAKEML", validate=True)
    origin = obspy.read_events(io.BytesIO(file.getvalue()))[0].origins[0]
    assert origin.depth == pytest.approx(9000, abs=5)
    assert [a.pick_id for a in origin.arrivals] == [p.resource_id for p in quake.picks]
    assert (
        json.loads(json.dumps(result.to_dict(), allow_nan=False))["fits"][0]["station"] == "XX.S0"
    )


def test_an_unknown_station_is_left_out_with_a_warning():
    with pytest.warns(sc.SeiscoreWarning, match="picks at S0 are left out"):
        result = locate(PICKS, GARHWAL, STATIONS[1:])
    assert set(result.left_out) == {"S0 P", "S0 S"}


@pytest.mark.parametrize(
    ("picks", "options", "message"),
    [
        ([], {}, "too few picks: 0"),
        (PICKS[:3], {}, "too few picks: 3"),
        (PICKS[:2] + PICKS[10:12], {}, "at 2 sites"),
        (PICKS, {"distance_taper_km": (1, 2)}, "widen distance_taper_km"),
        (PICKS, {"fixed_depth_km": -1}, "fixed_depth_km is -1"),
        (PICKS, {"delays": {"S0": [1, 2, 3]}}, "delays"),
        ({"S0": 3}, {}, "ObsPy picks"),
    ],
)
def test_bad_input(picks, options, message):
    with pytest.raises(sc.SeiscoreError, match=message):
        locate(picks, GARHWAL, STATIONS, **options)


@pytest.mark.parametrize(
    ("name", "value"), [("elevation", 1524), ("Elev (km)", 1.524), ("height_ft", 5000)]
)
def test_elevations_in_a_table(name, value):
    (station,) = sc.io.read_stations(io.StringIO(f"code,lat,lon,{name}\nA,1,2,{value}\n"))
    assert station.elevation_km == pytest.approx(1.524)


@pytest.mark.parametrize(("value", "message"), [(1.5, "read as m"), (-99999, "line 2"), ("", "0")])
def test_doubtful_elevations(value, message):
    with pytest.warns(sc.SeiscoreWarning, match=message):
        sc.io.read_stations(io.StringIO(f"code,lat,lon,elevation\nA,1,2,{value}\n"))


def test_the_map_draws_the_ellipse_of_the_covariance():
    result = locate(picks_of(source(50, 30, 9), GARHWAL, STATIONS), GARHWAL, STATIONS)
    (patch,) = sc.plot.epicenter_map(result).axes[0].patches
    rim = patch.get_patch_transform().transform([(1, 0), (0, 1), (0.6, 0.8)])[:, ::-1]
    sizes = np.sum(rim @ np.linalg.inv(result.covariance[:2, :2]) * rim, axis=1)
    np.testing.assert_allclose(sizes, chi2.ppf(0.9, 2))
