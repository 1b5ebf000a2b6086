import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import seiscore as sc
from seiscore.inversion import static_slip
from seiscore.inversion.core import solvers
from seiscore.inversion.slip import damped
from seiscore.inversion.slip.smoothing import laplacian
from seiscore.records import Gnss, Insar, Levelling
from seiscore.sources.fault import mesh_of
from tests.plot.test_faults import drawn
from tests.support.common import CRUST

PLANE = {"strike": 60, "dip": 35, "length_km": 30, "width_km": 20}
FAULT = sc.Fault.from_corner(sc.Origin(62, 20, 1), cells=(6, 4), **PLANE)
SLIP = 2 * np.exp(-(((FAULT.along_strike_km - 14) / 10) ** 2) - ((FAULT.down_dip_km - 9) / 7) ** 2)
LOOK = {"look_east": 0.6, "look_north": -0.1, "look_up": np.sqrt(0.63)}


def measure(count, seed, earth=None, noise=0.002):
    random = np.random.default_rng(seed)
    places = random.uniform([61.75, 19.7], [62.25, 21], (count, 2)).T
    motion = sc.okada(FAULT, earth, slip_m=SLIP, rake=110, latitude=places[0], longitude=places[1])
    return places, (motion + random.normal(0, noise, motion.shape)).T


def gnss(count=60, seed=0, earth=None, noise=0.002):
    places, (up, north, east) = measure(count, seed, earth, noise)
    errors = {f"{axis}_error_m": noise for axis in ("up", "north", "east")}
    return Gnss(*places, up_m=up, north_m=north, east_m=east, **errors)


def insar(**options):
    places, (up, north, east) = measure(300, 1)
    sight = LOOK["look_east"] * east + LOOK["look_north"] * north + LOOK["look_up"] * up
    return Insar(*places, displacement_m=sight, error_m=0.002, **LOOK | options)


def levelling():
    places, (up, _, _) = measure(9, 2)
    return Levelling(*places, up_m=up + 5, error_m=0.002, names=list("abcd$fghi"), reference="d")


@given(st.integers(0, 10_000), st.booleans())
def test_non_negative_least_squares_against_scipy(seed, warm):
    random = np.random.default_rng(seed)
    matrix = random.normal(size=(30, 20)).cumsum(axis=1) * 10.0 ** random.integers(-8, 8)
    data = random.normal(size=30) + matrix @ random.uniform(-1, 1, 20)
    start = np.maximum(random.normal(size=20), 0) if warm else None
    found = solvers.non_negative(matrix.T @ matrix, matrix.T @ data, start)
    expected = optimize.nnls(matrix, data)[0]
    assert found == pytest.approx(expected, abs=1e-6 * expected.max())


@pytest.mark.parametrize("earth", [None, CRUST])
def test_slip_and_rake_are_recovered(earth):
    result = static_slip(gnss(earth=earth), earth, FAULT, rake=(80, 150))
    assert result.rupture.slip_m == pytest.approx(SLIP, abs=0.15)
    assert np.average(result.rupture.rake, weights=SLIP) == pytest.approx(110, abs=1)
    assert 0.7 < result.normalized_rms < 1.1
    assert result.trade_off.damping[0] < result.damping < result.trade_off.damping[-1]
    assert np.all(np.diff(result.trade_off.normalized_rms) > 0)
    data = result.fits[0].data
    predicted = result.displacement(latitude=data.latitude, longitude=data.longitude)
    assert predicted.ravel() == pytest.approx(result.fits[0].predicted_m, abs=1e-9)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["moment"] == result.moment
    assert pickle.loads(pickle.dumps(result)).mw == result.mw


def test_the_formulas_of_the_paper():
    line, epsilon = levelling(), 1e-4
    kernels = sc.okada_kernels(FAULT, latitude=line.latitude, longitude=line.longitude)[:, 0, 1]
    a, y = np.delete(kernels - kernels[3], 3, axis=0), np.delete(line.up_m - line.up_m[3], 3)
    inverse = np.linalg.inv(a @ a.T + epsilon * np.eye(8))
    result = static_slip(
        line, None, FAULT, rake=90, method="minimum-norm", damping=epsilon / 0.002**2
    )
    signed = result.rupture.slip_m * np.sin(np.radians(result.rupture.rake))
    assert signed == pytest.approx(a.T @ inverse @ y)
    assert result.resolution_matrix == pytest.approx(a.T @ inverse @ a, abs=1e-9)
    assert result.information_density == pytest.approx(a @ a.T @ inverse, abs=1e-9)
    assert result.fits[0].importance == pytest.approx(np.diag(a @ a.T @ inverse))
    assert result.moment == pytest.approx(3e16 * signed @ FAULT.area_km2)
    assert "bound" not in str(result)


def test_a_mix_with_a_ramp_and_missing_components():
    scene, sites = insar(ramp="plane"), gnss(12)
    ramp = 0.3 + 0.4 * (scene.latitude - 62)
    data = [
        replace(sites, up_m=np.nan, east_m=np.where(np.arange(12) % 2, sites.east_m, np.nan)),
        replace(scene, displacement_m=scene.displacement_m + ramp),
        levelling(),
    ]
    result = static_slip(data, None, FAULT, rake=110)
    assert result.rupture.slip_m == pytest.approx(SLIP, abs=0.1)
    assert [len(fit.observed_m) for fit in result.fits] == [18, 300, 8]
    assert result.fits[1].ramp_m == pytest.approx(ramp, abs=0.003)
    rows = drawn(sc.plot.offset_fit(result))
    assert rows[-1].lines[-1].get_ydata()[[0, 3]] == pytest.approx(
        [result.fits[2].predicted_m[0], 0]
    )


def test_a_weight_is_a_smaller_error():
    sites, options = gnss(10), {"rake": 100, "damping": 1e3}
    weighted = static_slip([sites, insar(weight=4, correlated_error_m=0)], None, FAULT, **options)
    sharper = static_slip(
        [sites, replace(insar(correlated_error_m=0), error_m=0.001)], None, FAULT, **options
    )
    assert weighted.rupture.slip_m == pytest.approx(sharper.rupture.slip_m)


def test_the_errors_describe_the_scatter():
    results = [static_slip(gnss(40, seed, noise=0.01), None, FAULT, rake=110) for seed in range(12)]
    scores = [(result.rupture.slip_m - SLIP) / result.errors["slip_m"] for result in results]
    assert 0.5 < np.std(scores) < 1.3


def test_bounds_hold_and_are_reported():
    result = static_slip(gnss(), None, FAULT, rake=(60, 100))
    assert result.rupture.rake.max() == pytest.approx(100)
    assert f"{result.at_bounds} values are held by a bound" in str(result)
    assert result.at_bounds > 10


def test_smoothing_crosses_a_joint_and_is_free_at_the_ground():
    size = {"strike": 0, "dip": 90, "width_km": 6}
    whole = sc.Fault.from_corner(sc.Origin.from_local(0, 0, 0), length_km=8, cells=(4, 3), **size)
    halves = sc.Fault.join(
        sc.Fault.from_corner(sc.Origin.from_local(x, 0, 0), length_km=4, cells=(2, 3), **size)
        for x in (0, 4)
    )
    order = np.lexsort((halves.north_km.round(6), halves.depth_km))
    assert laplacian(halves).toarray()[np.ix_(order, order)] == pytest.approx(
        laplacian(whole).toarray()
    )
    assert (laplacian(whole) @ whole.depth_km**2)[[1, 5]] == pytest.approx(2 * np.sqrt(4))


def test_smoothing_joins_unequal_subfaults_but_not_parallel_strands():
    def plane(east, top, width):
        corner = sc.Origin.from_local(0, east, top)
        return sc.Fault.from_corner(
            corner, strike=0, dip=90, length_km=15, width_km=width, cells=(3, 2)
        )

    stacked = laplacian(sc.Fault.join([plane(0, 0, 4), plane(0, 4, 16)]))
    assert (stacked @ np.ones(12))[[1, 4, 7]] == pytest.approx(0)
    assert not laplacian(sc.Fault.join([plane(0, 0, 10), plane(2, 0, 10)])).toarray()[:6, 6:].any()


def test_the_search_finds_a_fault_that_was_misplaced():
    north, east = 3 * np.cos(np.radians(150)), 3 * np.sin(np.radians(150))
    latitude, longitude = mesh_of(FAULT).frame.to_geographic(north, east)
    wrong = sc.Fault.from_corner(
        sc.Origin(latitude, longitude, 3), cells=(6, 4), **PLANE | {"dip": 50}
    )
    grid = {"across_strike_km": [-6, -3, 0], "depths_km": [0, 1, 3], "dips": [25, 35, 50]}
    search = sc.inversion.fault_search(gnss(), None, wrong, rake=110, **grid)
    assert list(search.position.values()) == [0, -3, 1, 35]
    assert search.rms_m.min() == pytest.approx(search.best.rms_m, rel=0.1)
    in_place = static_slip(gnss(), None, FAULT, rake=110)
    assert search.best.rupture.slip_m == pytest.approx(in_place.rupture.slip_m, abs=0.03)
    curve = drawn(sc.plot.fault_search(search))[2].lines[0].get_ydata()
    assert curve.argmin() == 1


def test_the_figures_show_the_result():
    result = static_slip(gnss(8), None, FAULT, rake=110)
    hatched = drawn(sc.plot.slip(result, min_resolution=0.3))[0].collections[-1]
    assert 0 < len(hatched.get_paths()) == np.sum(result.resolution["slip_m"] < 0.3)
    assert drawn(sc.plot.trade_off(result))[1].lines[1].get_xdata() == [result.damping]
    north, east = np.mgrid[-20:30, -10:45]
    highest = result.displacement(north_km=north, east_km=east)[..., 0].max()
    field = drawn(sc.plot.displacement_map(result))[0].collections[0]
    assert field.levels[-1] == pytest.approx(highest, rel=0.05)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: replace(gnss(3), north_error_m=[1, 0, 1]), "row 1: north_error_m is 0"),
        (lambda: replace(gnss(2), latitude=[62, 120]), "row 1.*swapped"),
        (lambda: insar(look_up=0.5), "row 0: the look vector has a length of 0.787"),
        (lambda: replace(levelling(), up_m=[0, 1] + [np.nan] * 7), r"row 2 \(c\)"),
        (lambda: replace(levelling(), reference="z"), "reference is 'z'"),
        (
            lambda: static_slip(
                replace(gnss(2), latitude=[62, 20], longitude=[20, 62]), None, FAULT, rake=90
            ),
            "row 1.*swapped",
        ),
        (lambda: static_slip(gnss(), None, FAULT, rake=[80, 120]), "give a tuple"),
        (lambda: static_slip(gnss(), None, FAULT, rake=(0, 200)), "less than 179"),
        (lambda: static_slip(gnss(), None, FAULT, rake=-70, damping=1e9), "check the rake"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(sc.InputError, match=message):
        make()


@pytest.mark.parametrize("seed", range(3))
def test_the_short_scan_of_large_problems_finds_the_same_damping(monkeypatch, seed):
    data = gnss(seed=seed, noise=0.01)
    whole = static_slip(data, None, FAULT, rake=(80, 130))
    monkeypatch.setattr(damped, "_MANY_VALUES", 0)
    short = static_slip(data, None, FAULT, rake=(80, 130))
    assert len(short.trade_off.damping) < len(whole.trade_off.damping) / 2
    assert short.damping == pytest.approx(whole.damping)
    assert short.rupture.slip_m == pytest.approx(whole.rupture.slip_m, abs=1e-6)
