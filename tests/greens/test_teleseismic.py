"""The closed forms are those of Aki and Richards, and of Kanamori and Stewart (1976)."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from obspy.taup import TauPyModel
from scipy.signal import find_peaks

import seiscore as sc
from seiscore.earth import mantle
from tests.support.common import GARHWAL, TENSOR, random_model

pytestmark = pytest.mark.core

ALPHA, BETA, DENSITY, DEPTH, RADIUS = 6.5, 3.7, 2.9, 30.0, 6371.0
HALF_SPACE = sc.LayeredModel([0], [ALPHA], [BETA], [DENSITY])
PULSE = sc.Gaussian(0.25, 0)
TIMES = -5 + 0.05 * np.arange(800)


def trace(model, phase, distance=55, azimuth=70, depth=DEPTH, tensor=TENSOR, **options):
    settings = {"dt": 0.05, "npts": 800, "start": -5, "stf": PULSE, "t_star": 0} | options
    place = {"depth_km": depth, "distance_deg": distance, "azimuth": azimuth}
    return tensor.ned @ sc.teleseismic_greens(model, phase, **place, **settings)


def ray(angle, azimuth):
    """The directions of P, SV and SH for a take-off angle from straight down."""
    cos, sin = np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth))
    radial, down = np.array([cos, sin, 0]), np.array([0, 0, 1])
    along = np.sin(angle) * radial + np.cos(angle) * down
    return along, np.cos(angle) * radial - np.sin(angle) * down, np.array([-sin, cos, 0])


@pytest.mark.parametrize(("distance", "azimuth"), [(35, 70), (80, 200)])
@pytest.mark.parametrize("phase", ["P", "SH"])
def test_a_half_space_has_the_closed_forms(phase, distance, azimuth):
    speed, m = ALPHA if phase == "P" else BETA, TENSOR.matrix
    path = sc.teleseismic_ray(phase, depth_km=DEPTH, distance_deg=distance)
    p, p0 = np.degrees(path.slowness_per_deg) / np.array([RADIUS - DEPTH, RADIUS])
    turning = (
        abs(path.slowness_derivative_per_deg2 / path.slowness_per_deg)
        * np.degrees(1)
        * np.tan(np.arcsin(p * speed))
    )
    g = np.sqrt(
        p * speed * turning / (np.sin(np.radians(distance)) * np.sqrt(1 - (p0 * speed) ** 2))
    )
    scale = g / (1e3 * RADIUS) / (4 * np.pi * 1e3 * DENSITY * (1e3 * speed) ** 3)
    j = np.arcsin(p * BETA)
    if phase == "SH":
        (down, _, sh), (up, _, _) = ray(j, azimuth), ray(np.pi - j, azimuth)
        waves = {0: 2 * sh @ m @ down, 2 * DEPTH * np.cos(j) / BETA: 2 * sh @ m @ up}
    else:
        i = np.arcsin(p * ALPHA)
        a, b, c = np.cos(i) / ALPHA, np.cos(j) / BETA, 1 / BETA**2 - 2 * p * p
        rayleigh = c * c + 4 * p * p * a * b
        pp, sp = (4 * p * p * a * b - c * c) / rayleigh, 4 * BETA / ALPHA * p * b * c / rayleigh
        down, up, (rising, sv, _) = (
            ray(i, azimuth)[0],
            ray(np.pi - i, azimuth)[0],
            ray(np.pi - j, azimuth),
        )
        a, b0, c = np.sqrt(ALPHA**-2 - p0**2), np.sqrt(BETA**-2 - p0**2), 1 / BETA**2 - 2 * p0**2
        scale *= 2 * ALPHA / BETA**2 * a * c / (c * c + 4 * p0 * p0 * a * b0)  # the free surface
        converted = -sp * (ALPHA / BETA) ** 2 * np.cos(i) / np.cos(j) * sv @ m @ rising
        a = np.cos(i) / ALPHA
        waves = {0: down @ m @ down, 2 * DEPTH * a: pp * up @ m @ up, DEPTH * (a + b): converted}
    expected = scale * sum(size * PULSE(TIMES - time) for time, size in waves.items())
    found = trace(
        HALF_SPACE, phase, distance, azimuth, receiver_model=HALF_SPACE, core_reflections=False
    )
    assert np.abs(found - expected).max() < 1e-6 * np.abs(expected).max()


@pytest.mark.parametrize("phase", ["P", "SH"])
def test_the_ray_against_taup(phase):
    taup, distances = TauPyModel("ak135"), np.array([30, 41.3, 66.6, 90, 96])
    found = sc.teleseismic_ray(phase, depth_km=120, distance_deg=distances)
    arrivals = [
        [taup.get_travel_times(120, x + step, phase[0])[0] for x in distances]
        for step in (0, -2, 2)
    ]
    times = [arrival.time for arrival in arrivals[0]]
    _, before, after = np.array([[a.ray_param_sec_degree for a in row] for row in arrivals])
    assert found.time == pytest.approx(times, abs=0.03)
    assert found.slowness_derivative_per_deg2[1:3] == pytest.approx(
        (after - before)[1:3] / 4, rel=0.08
    )


@settings(max_examples=10)
@given(st.integers(0, 1000), st.sampled_from(["P", "SH"]))
def test_a_layer_cut_in_two_and_a_turned_source_change_nothing(seed, phase):
    model = random_model(np.random.default_rng(seed), elastic=True)
    columns = (np.append(x[0], x) for x in (model.thickness_km, model.vp, model.vs, model.density))
    thickness, *rest = columns
    thickness[:2] /= 2
    first, second = (sc.MomentTensor.from_sdr(strike, 50, 20, 1e18) for strike in (10, 100))
    expected = trace(model, phase, depth=4, tensor=first, receiver_model=model)
    halved = sc.LayeredModel(thickness, *rest)
    found = trace(halved, phase, azimuth=160, depth=4, tensor=second, receiver_model=halved)
    assert np.abs(found - expected).max() < 1e-5 * np.abs(expected).max()


def test_water_rings_in_p_with_its_round_trip_and_leaves_sh_alone():
    ocean = sc.LayeredModel([4, 0], [1.5, ALPHA], [0, BETA], [1, DENSITY])
    options = {"receiver_model": HALF_SPACE, "tensor": sc.MomentTensor(1, 1, 1, 0, 0, 0)}
    found = trace(ocean, "P", depth=14, **options)
    p = np.degrees(sc.teleseismic_ray("P", depth_km=14, distance_deg=55).slowness_per_deg) / (
        RADIUS - 14
    )
    rock, water = np.sqrt(ALPHA**-2 - p * p), np.sqrt(1.5**-2 - p * p)
    first, second = np.interp(20 * rock + 8 * water * np.array([1, 2]), TIMES, found)
    reflection = (DENSITY / rock - 1 / water) / (DENSITY / rock + 1 / water)
    assert second / first == pytest.approx(-reflection, rel=0.02)
    assert first < -0.1 * found.max()
    dry = trace(HALF_SPACE, "SH", depth=10)
    assert np.abs(trace(ocean, "SH", depth=14) - dry).max() < 0.02 * np.abs(dry).max()


def test_attenuation_is_causal_and_takes_its_share_of_each_frequency():
    options = {"npts": 4000, "stf": sc.Triangle(0.4), "quantity": "velocity"}
    sharp, smooth = (trace(GARHWAL, "P", t_star=t_star, **options) for t_star in (0, 1))
    ratio = np.abs(np.fft.rfft(smooth) / np.fft.rfft(sharp))[[20, 100, 200]]
    assert ratio == pytest.approx(np.exp(-np.pi * np.array([0.1, 0.5, 1])), rel=0.01)
    assert np.abs(smooth[:80]).max() < 1e-3 * np.abs(smooth).max()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"distance": 29}, "29° is outside 30 to 96"),
        ({"distance": [50, 97]}, "97°"),
        ({"depth": 1}, "water"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(sc.InputError, match=message):
        trace(sc.LayeredModel([4, 0], [1.5, 6], [0, 3], [1, 3]), "P", **options)


def test_a_file_called_ak135_in_the_working_folder_is_not_read(tmp_path, monkeypatch):
    (expected,) = TauPyModel("ak135").get_travel_times(0, 60, ["P"])
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ak135").write_text("20 5.8 3.46 2.72\n")
    mantle._model.cache_clear()
    mantle._curves.cache_clear()
    found = sc.teleseismic_ray("P", depth_km=0, distance_deg=60)
    assert found.time == pytest.approx(expected.time, abs=0.03)


def test_pcp_reflects_as_the_boundary_conditions_demand():
    """Vertical motion and normal stress are continuous, and there is no shear."""
    (alpha, beta, density), (sound, liquid) = (13.66, 7.281, 5.551), (8.0, 9.915)
    for slowness_per_deg in 0.0, 2.5, 4.3:
        p = np.degrees(slowness_per_deg) / (RADIUS - 2891.5)
        a, b, c = (np.sqrt(speed**-2 - p * p) for speed in (alpha, beta, sound))
        mu, normal = density * beta**2, density * (1 - 2 * beta**2 * p * p)
        down, up = (alpha * np.array([s * a, normal, 2 * s * mu * p * a]) for s in (1, -1))
        shear = beta * np.array([p, -2 * mu * p * b, -normal])
        solved = np.linalg.solve(np.transpose([up, shear, [-c, -liquid, 0]]), -down)
        found = mantle.core_reflection("P", np.array([slowness_per_deg]))
        assert found == pytest.approx(solved[0], abs=1e-3)


@pytest.mark.parametrize("distance", [35, 70])
def test_scs_and_its_depth_phase_come_at_their_times_and_do_not_wrap_round(distance):
    options = {"distance": distance, "receiver_model": HALF_SPACE, "dt": 0.1, "depth": 15}
    with_core, without = (
        trace(HALF_SPACE, "SH", npts=3200, core_reflections=core, **options)
        for core in (True, False)
    )
    s, scs = TauPyModel("ak135").get_travel_times(15, distance, ["S", "ScS"])
    delay, times = scs.time - s.time, -5 + 0.1 * np.arange(3200)
    peaks = find_peaks(np.abs(with_core - without), height=0.02 * np.abs(without).max())[0]
    echo = 30 * np.sqrt(BETA**-2 - (scs.ray_param / (RADIUS - 15)) ** 2)
    assert times[peaks] == pytest.approx([delay, delay + echo], abs=0.15)
    short = trace(HALF_SPACE, "SH", npts=100, **options)
    assert short == pytest.approx(without[:100], abs=1e-5 * np.abs(without).max())
