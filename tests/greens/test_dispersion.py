import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.special import spherical_jn

import seiscore as sc
from seiscore import _core
from tests.support import secular
from tests.support.common import CRUST, GARHWAL, HALF_SPACE, random_model

pytestmark = pytest.mark.core
WAVES = ["rayleigh", "love"]


def crust(thickness, vs, **settings):
    vs = np.array(vs)
    return sc.LayeredModel(thickness, 1.75 * vs, vs, 0.77 + 0.56 * vs, **settings)


def columns(model):
    return [model.thickness_km.copy(), model.vp.copy(), model.vs.copy(), model.density.copy()]


def modes(model, period, wave, count=6):
    found = [
        sc.dispersion(model, period, wave=wave, mode=n).phase_velocity[0] for n in range(count)
    ]
    return np.array([c for c in found if not np.isnan(c)])


SLOW_SECOND = crust([3, 5, 4, 10, 10, 0], [3.5, 3.4, 3.5, 3.8, 4.2, 4.5])
SOIL = sc.LayeredModel([0.002, 0], [1.24, 1.74], [0.15, 0.45], [1.45, 1.78])
CHANNEL = crust([2, 12, 4, 0], [2.9, 3.9, 2.6, 4.5])
LID = crust([5, 0], [3.5, 3.0])
SEA = sc.LayeredModel([1, 2, 5, 0], [1.52, 1.48, 5, 8], [0, 0, 2.8, 4.5], [1, 1.03, 2.5, 3.3])
MUD = sc.LayeredModel([0.05, 0], [0.4, 5.5], [0.2, 3.2], [1.7, 2.7])


@pytest.mark.parametrize("wave", WAVES)
@pytest.mark.parametrize(
    ("model", "periods"),
    [
        (SLOW_SECOND, [1, 3, 10, 100, 1000]),
        (SOIL, 1 / np.array([5, 12, 25, 40, 60])),
        (CHANNEL, [1, 2, 5]),
        (LID, [1, 5, 20, 100]),
        (SEA, [1.5, 5, 20]),
    ],
)
def test_the_modes_are_those_of_a_dense_scan(model, periods, wave):
    for period in periods:
        expected = secular.roots(model, period, wave, points=500)[:6]
        assert modes(model, period, wave) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(("wave", "mode"), [("rayleigh", 0), ("love", 2)])
def test_modes_that_nearly_touch_are_both_found_and_kept_apart(wave, mode):
    """A mode of the deep channel passes one of the surface."""
    periods = np.linspace(0.2, 2.5, 4000)
    lower, upper = (sc.dispersion(CHANNEL, periods, wave=wave, mode=mode + n) for n in (0, 1))
    gap = upper.phase_velocity - lower.phase_velocity
    at = np.nanargmin(gap)
    assert 0 < gap[at] < 1e-3
    pair = [lower.phase_velocity[at], upper.phase_velocity[at]]
    around = (pair[0] - 3 * gap[at], pair[1] + 3 * gap[at])
    assert secular.roots(CHANNEL, periods[at], wave, 50, around) == pytest.approx(pair, rel=1e-9)


def test_a_backward_wave_is_a_mode_of_its_own():
    periods = np.geomspace(0.3, 0.7, 400)
    speeds = [sc.dispersion(MUD, periods, mode=n).group_velocity for n in range(4)]
    mode, at = np.unravel_index(np.nanargmin(speeds), np.shape(speeds))
    assert speeds[mode][at] < 0
    expected = secular.roots(MUD, periods[at], "rayleigh")
    assert modes(MUD, periods[at], "rayleigh") == pytest.approx(expected, rel=1e-8)


def test_a_stiff_bed_in_soil_folds_the_fundamental_mode():
    thickness, vs = [0.0291, 0.0014, 0.0392, 0], [0.1, 1.842, 0.094, 2.8]
    model = sc.LayeredModel(thickness, [0.16, 3.13, 0.79, 4.9], vs, [1.8, 2.5, 1.8, 2.6])
    expected = secular.roots(model, 1.22, "rayleigh")
    assert len(expected) == 4
    assert modes(model, 1.22, "rayleigh") == pytest.approx(expected, rel=1e-7)


def test_a_backward_mode_is_followed_to_where_it_meets_its_neighbour():
    """There both group velocities fall to zero, and the roots are far closer than any step."""
    periods = np.geomspace(0.3, 0.7, 400)
    speeds = [sc.dispersion(MUD, periods, mode=n).group_velocity for n in range(4)]
    mode, at = np.argwhere(np.array(speeds) < 0)[-1]
    low, high = periods[at : at + 2]
    for _ in range(30):
        middle = (low + high) / 2
        backward = sc.dispersion(MUD, middle, mode=mode).group_velocity[0] < 0
        low, high = (middle, high) if backward else (low, middle)
    assert -1e-4 < sc.dispersion(MUD, low, mode=mode).group_velocity[0] < 0


def test_short_waves_in_deep_water_travel_as_sound():
    model = sc.LayeredModel([3, 0], [1.5, 5.6], [0, 3.2], [1.03, 2.7])
    curve = sc.dispersion(model, np.geomspace(2e-4, 2e-3, 500), mode=1)
    assert curve.group_velocity == pytest.approx(np.full(500, 1.5), rel=1e-5)


@pytest.mark.parametrize("spherical", [False, True])
@pytest.mark.parametrize("wave", WAVES)
def test_a_layer_of_no_thickness_has_a_derivative_by_it(wave, spherical):
    def curve(thickness):
        rest = [1.5, 2, 5.6, 8], [0, 1, 3.2, 4.5], [1, 2, 2.7, 3.3]
        model = sc.LayeredModel([3, thickness, 10, 0], *rest, spherical=spherical)
        return sc.dispersion(model, 10, wave=wave)

    expected = (curve(1e-4).phase_velocity - curve(0).phase_velocity) / 1e-4
    assert curve(0).phase_derivatives.thickness_km[:, 1] == pytest.approx(expected, rel=1e-3)


def test_a_half_space_has_one_rayleigh_wave_and_no_love_wave():
    periods, exact = [1e-3, 1, 1e4], 3 * np.sqrt(2 - 2 / np.sqrt(3))
    for thickness in [0], [1, 0, 30, 0]:
        same = np.ones(len(thickness))
        model = sc.LayeredModel(thickness, 3 * np.sqrt(3) * same, 3 * same, 2.7 * same)
        curve = sc.dispersion(model, periods)
        assert curve.phase_velocity == pytest.approx([exact] * 3, rel=1e-12)
        assert curve.group_velocity == pytest.approx([exact] * 3, rel=1e-9)
        for absent in sc.dispersion(model, periods, mode=1), sc.dispersion(model, 1, wave="love"):
            assert np.isnan([absent.phase_velocity, absent.group_velocity]).all()
            assert np.isnan(absent.group_derivatives.vs).all()


def test_over_a_slower_half_space_only_long_rayleigh_waves_are_trapped():
    assert np.isnan(sc.dispersion(LID, [0.5, 100]).phase_velocity).tolist() == [True, False]


@pytest.mark.parametrize("mode", [0, 1, 40, 700])
def test_love_waves_of_one_layer_obey_their_closed_form(mode):
    cut_off = 2 * 3 * np.sqrt(1 / 2.6**2 - 1 / 3.6**2) / max(mode, 0.1)
    periods = cut_off * np.array([0.999, 0.5, 0.01])
    c = sc.dispersion(CRUST, periods, wave="love", mode=mode).phase_velocity
    inside, below = np.sqrt(1 / 2.6**2 - 1 / c**2), np.sqrt(1 / c**2 - 1 / 3.6**2)
    phase = np.arctan(2.8 * 3.6**2 * below / (2.4 * 2.6**2 * inside)) + mode * np.pi
    assert 2 * np.pi / periods * 3 * inside == pytest.approx(phase, rel=1e-8)
    beyond = sc.dispersion(CRUST, 1.001 * cut_off, wave="love", mode=mode).phase_velocity[0]
    assert np.isnan(beyond) == (mode > 0)


@pytest.mark.parametrize("order", [100, 300])
def test_flattened_love_waves_are_the_toroidal_modes_of_a_sphere(order):
    def traction(x):
        return (order - 1) * spherical_jn(order, x) - x * spherical_jn(order + 1, x)

    x = brentq(traction, order - 2, order + 2 * order ** (1 / 3))
    ball = sc.LayeredModel([0], [7.8], [4.5], [3.3], spherical=True)
    for model in ball, ball.flattened():
        found = sc.dispersion(model, 2 * np.pi * 6371 / (4.5 * x), wave="love").phase_velocity
        assert found == pytest.approx(4.5 * x / (order + 0.5), rel=2e-4)


@pytest.mark.parametrize("mode", [0, 1])
@pytest.mark.parametrize("wave", WAVES)
@pytest.mark.parametrize(
    "model", [SLOW_SECOND, CHANNEL, SEA, sc.LayeredModel(*columns(SEA), spherical=True)]
)
def test_derivatives_match_finite_differences(model, wave, mode):
    periods, step = np.array([0.3, 1.1, 4, 15, 60]), 1e-6
    curve = sc.dispersion(model, periods, wave=wave, mode=mode)

    def velocities(changed, periods=periods):
        other = sc.LayeredModel(*changed, spherical=model.spherical)
        found = sc.dispersion(other, periods, wave=wave, mode=mode)
        return np.array([found.phase_velocity, found.group_velocity])

    k = [(1 + s) / velocities(columns(model), periods / (1 + s))[0] for s in (step, -step)]
    np.testing.assert_allclose(curve.group_velocity, 2 * step / (k[0] - k[1]), rtol=1e-6)
    for column, row in np.ndindex(4, len(model)):
        up, down = columns(model), columns(model)
        if up[column][row]:
            up[column][row] += step
            down[column][row] -= step
        found = [curve.phase_derivatives[column][:, row], curve.group_derivatives[column][:, row]]
        np.testing.assert_allclose(
            found, (velocities(up) - velocities(down)) / (2 * step), atol=2e-6
        )


@given(st.integers(0, 10**6), st.sampled_from(WAVES), st.integers(0, 3), st.floats(0, 1))
def test_cutting_a_layer_and_shuffling_the_periods_change_nothing(seed, wave, mode, share):
    random = np.random.default_rng(seed)
    model, periods = random_model(random), np.geomspace(0.1, 300, 11)
    row, order = random.integers(len(model) - 1), random.permutation(11)
    cut = [np.insert(column, row, column[row]) for column in columns(model)]
    cut[0][row : row + 2] *= [share, 1 - share]
    whole = sc.dispersion(model, periods, wave=wave, mode=mode)
    parts = sc.dispersion(sc.LayeredModel(*cut), periods[order], wave=wave, mode=mode)
    np.testing.assert_allclose(parts.phase_velocity, whole.phase_velocity[order], rtol=1e-10)
    np.testing.assert_allclose(parts.group_velocity, whole.group_velocity[order], rtol=1e-7)
    for half in row, row + 1:
        found, expected = parts.phase_derivatives.thickness_km, whole.phase_derivatives.thickness_km
        np.testing.assert_allclose(found[:, half], expected[order, row], atol=1e-7)


def test_love_waves_do_not_feel_water():
    dry = sc.LayeredModel(*(column[2:] for column in columns(SEA)))
    found, expected = (sc.dispersion(model, [2, 9], wave="love") for model in (SEA, dry))
    assert found.group_velocity.tolist() == expected.group_velocity.tolist()


def test_a_thousand_layers_of_strong_contrast():
    """Far thinner than the wave, they act as Backus's average."""
    vs = np.append(np.tile([0.5, 3.0], 500), [0.5, 4.0])
    thickness = np.r_[5e-4, np.full(999, 1e-3), 5e-4, 0]
    model = sc.LayeredModel(thickness, 2 * vs, vs, np.full(1002, 2.0))
    c = sc.dispersion(model, 2, wave="love").phase_velocity[0]
    along, across = np.mean(vs[:2] ** 2), 1 / np.mean(vs[:2] ** -2.0)
    inside = np.sqrt((1 - along / c**2) / across)
    expected = np.arctan(16 * np.sqrt(1 / c**2 - 1 / 16) / (across * inside))
    assert np.pi * inside == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("name", _core.instruction_sets())
def test_each_instruction_set_finds_the_same(name, monkeypatch):
    periods = np.geomspace(0.2, 80, 21).reshape(3, 7)
    expected = sc.dispersion(GARHWAL, periods).group_derivatives.vs
    monkeypatch.setenv("SEISCORE_ISA", name)
    assert expected.shape == (3, 7, 5)
    assert sc.dispersion(GARHWAL, periods).group_derivatives.vs == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"periods": [1, 0]}, r"periods\[1\] is 0"),
        ({"periods": [1, np.nan]}, r"periods\[1\] is nan"),
        ({"periods": []}, "empty"),
        ({"wave": "Rayleigh"}, "one of 'rayleigh', 'love'"),
        ({"mode": -1}, "mode is -1"),
        ({"mode": 0.5}, "whole number"),
        ({"model": "garhwal"}, "must be a LayeredModel"),
        ({"model": sc.LayeredModel([1, 1, 0], [4, 1.5, 6], [2, 0, 3], [2, 1, 3])}, r"vs\[1\] is 0"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(sc.SeiscoreError, match=message):
        sc.dispersion(**{"model": HALF_SPACE, "periods": [1]} | arguments)
