import json

import numpy as np
import pytest

import seiscore as sc
from seiscore.inversion import shear_velocity
from seiscore.inversion.structure.curve_term import CurveTerm
from seiscore.inversion.structure.errors import with_errors
from seiscore.inversion.structure.parameters import Parameters
from seiscore.records import DispersionCurve

PERIODS = np.geomspace(4, 70, 16)
ALL = [(wave, kind, 0) for wave in ("rayleigh", "love") for kind in ("phase", "group")]


def crust(thickness, vs, **settings):
    vs = np.array(vs)
    density = np.linspace(2.6, 3.3, len(vs))
    return sc.LayeredModel(thickness, np.where(vs, 1.75 * vs, 1.5), vs, density, **settings)


def measure(model, which=ALL, error=0.02, random=None, periods=PERIODS):
    curves = []
    for wave, kind, mode in which:
        found = getattr(sc.dispersion(model, periods, wave=wave, mode=mode), f"{kind}_velocity")
        found = found + (random.normal(0, error, len(found)) if random else 0)
        kept = ~np.isnan(found)
        curve = DispersionCurve(periods[kept], found[kept], error, wave=wave, kind=kind, mode=mode)
        curves.append(curve)
    return curves


TRUTH, START = crust([12, 25, 0], [3.1, 3.7, 4.6]), crust([8, 22, 0], [3.5, 3.6, 4.3])


@pytest.fixture(scope="module")
def result():
    return shear_velocity(measure(TRUTH, [*ALL, ("rayleigh", "phase", 1)]), START)


def test_speeds_and_interfaces_are_recovered(result):
    model = result.model
    assert model.vs == pytest.approx(TRUTH.vs, abs=0.005)
    assert model.top_km == pytest.approx(TRUTH.top_km, abs=0.1)
    assert model.vp / model.vs == pytest.approx([1.75] * 3)
    assert model.density.tolist() == START.density.tolist()
    assert 1 / 70 < model.reference_frequency < 1 / 4
    assert result.converged
    assert len(result.models) >= 15
    assert result.resolution_matrix == pytest.approx(np.eye(5), abs=0.05)
    assert json.loads(json.dumps(result.to_dict()))["model"]["vs"] == model.vs.tolist()
    assert "Love group velocity, mode 0: rms" in str(result)
    assert sc.compute_greens(model, 10, 50, dt=2, npts=32).model == model


@pytest.mark.filterwarnings("ignore:the residuals are:seiscore.SeiscoreWarning")
def test_the_errors_are_the_scatter_of_noisy_trials():
    random = np.random.default_rng(3)
    trials = [
        shear_velocity(measure(TRUTH, random=random), START, random_starts=0) for _ in range(60)
    ]
    for name in "vs", "top_km":
        scatter = np.std([getattr(trial.model, name) for trial in trials], axis=0)
        stated = np.mean([trial.errors[name] for trial in trials], axis=0)
        assert scatter == pytest.approx(stated, rel=0.3)


@pytest.mark.parametrize("interfaces", [[2, 3, 4], [3], [2, 4], []])
@pytest.mark.parametrize("spherical", [False, True])
def test_the_gradient_matches_finite_differences(interfaces, spherical):
    model = crust([1, 3, 9, 20, 0], [0, 2.5, 3.2, 3.8, 4.5], spherical=spherical)
    space = Parameters(model, np.array(interfaces, int))
    curves = measure(TRUTH, [*ALL, ("love", "group", 0)])
    curves.append(DispersionCurve([60], [4.4], 0.02, mode=2))  # which no such model has
    problem = CurveTerm(curves, space)
    values = np.random.default_rng(1).normal(0, 0.03, len(space))
    slopes = [
        np.sum(problem.residual(values - step) ** 2 - problem.residual(values + step) ** 2) / 4e-6
        for step in 1e-6 * np.eye(len(space))
    ]
    assert problem.normal_equations(values, problem.residual(values))[1] == pytest.approx(
        slopes, rel=1e-5
    )
    fixed = np.setdiff1d(range(5), interfaces)
    assert space.model(values).top_km[fixed] == pytest.approx(model.top_km[fixed])


def test_water_and_unnamed_interfaces_stay():
    truth = crust([2, 4, 12, 0], [0, 2.9, 3.7, 4.5])
    found = shear_velocity(measure(truth), crust([2, 4, 20, 0], [0, 3.2, 3.5, 4.2]), interfaces=[3])
    assert found.model.top_km == pytest.approx(truth.top_km, abs=0.1)
    assert found.model.vs == pytest.approx(truth.vs, abs=0.01)
    assert found.errors["top_km"][:3].tolist() == [0, 0, 0]
    assert found.model.vp[0] == 1.5


def test_the_same_defaults_serve_at_the_scale_of_metres(result):
    periods = 1e-3 * PERIODS
    truth, start = (crust(1e-3 * each.thickness_km, each.vs) for each in (TRUTH, START))
    curves = measure(truth, [*ALL, ("rayleigh", "phase", 1)], periods=periods)
    assert shear_velocity(curves, start).model.vs == pytest.approx(result.model.vs, abs=1e-4)


def test_smoothing_does_not_depend_on_the_layering():
    def profile(count, **settings):
        start = crust(np.full(count + 1, 60 / count), np.full(count + 1, 4.0))
        start = sc.LayeredModel(start.thickness_km, start.vp, start.vs, 0 * start.vs + 3)
        curves = measure(TRUTH, ALL[:2], 0.05)
        found = shear_velocity(curves, start, interfaces=False, random_starts=0, **settings)
        return found.model.vs[:-1].reshape(12, -1).mean(axis=1)

    coarse = profile(24)
    assert profile(72) == pytest.approx(coarse, abs=0.02)
    assert np.sum(np.diff(profile(24, smoothing=300)) ** 2) < 0.9 * np.sum(np.diff(coarse) ** 2)


def test_love_waves_are_fitted_from_a_start_that_has_none():
    found = shear_velocity(measure(TRUTH, ALL[2:]), crust([10, 20, 0], [3.8, 3.8, 3.8]))
    assert found.model.vs == pytest.approx(TRUTH.vs, abs=0.05)


def test_of_several_starts_the_one_that_can_fit_is_taken():
    found = shear_velocity(measure(TRUTH), [crust([30, 0], [3.4, 4.4]), START], random_starts=4)
    assert found.start == START
    assert [len(model) for model in found.models] == [3, 3, 3]


def test_threads_do_not_change_the_result():
    one, two = (shear_velocity(measure(TRUTH), START, threads=n, random_starts=5) for n in (1, 2))
    assert one.to_dict() == two.to_dict()


def test_a_poor_fit_a_missing_mode_and_missing_errors_are_reported():
    with pytest.warns(sc.SeiscoreWarning, match="times the errors"):
        assert not shear_velocity(measure(TRUTH, error=0.002), crust([30, 0], [3.4, 4.4])).models
    absent = DispersionCurve([60, 70], [4.0, 4.1], mode=3)
    with pytest.warns(sc.SeiscoreWarning, match="no such mode at 2 of its periods"):
        found = shear_velocity([*measure(TRUTH), absent], START)
    without = shear_velocity(measure(TRUTH), START)
    assert (found.model, found.normalized_rms) == (without.model, without.normalized_rms)
    assert "given 1 %" in found.flagged["Rayleigh group velocity, mode 3"]
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["fits"][-1]["rms"] is None
    with pytest.warns(sc.SeiscoreWarning, match="did not converge"):
        shear_velocity(measure(TRUTH, error=0.2), START, max_iterations=1, random_starts=0)


def test_the_figures_show_the_result(result):
    panels = sc.plot.dispersion_fit(result).axes
    assert [axes.get_title("left") for axes in panels][-1] == "Rayleigh phase velocity, mode 1"
    profile = sc.plot.velocity_profile(result).axes[0].lines
    assert any(np.array_equal(line.get_xdata()[::2], result.model.vs) for line in profile)
    # A kernel adds up to the derivative by the layer that it crosses.
    kernel, depths = sc.plot.sensitivity(result).axes[0].lines[1].get_data()
    inside = depths[::2] < result.model.top_km[1] - 1e-9
    expected = sc.dispersion(result.model, PERIODS[0]).phase_derivatives.vs[0, 0]
    assert np.sum((kernel[::2] * np.diff(depths)[::2])[inside]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"curves": []}, "curves is empty"),
        ({"curves": [[10, 3.0]]}, "must be a DispersionCurve"),
        ({"earth": START.flattened()}, "spherical=True"),
        ({"earth": crust([0, 5, 0], [3, 3, 4])}, r"thickness_km of earth\[0\] is 0"),
        ({"interfaces": [32]}, r"interfaces\[0\] is 32; it must be the row"),
        ({"interfaces": [True, False]}, "list of row numbers"),
        ({"curves": DispersionCurve([900], [4.4], mode=5)}, "no model was found"),
        ({"curves": DispersionCurve([10], [3], 1e-200)}, "at least 1e-06"),
        ({"smoothing": 1e20}, "singular to rounding"),
        ({"damping": 0}, "damping is 0"),
        ({"smoothing": -1}, "smoothing is -1"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(sc.SeiscoreError, match=message):
        shear_velocity(**{"curves": measure(TRUTH), "earth": START} | arguments)


def test_errors_far_below_the_scatter_are_not_believed():
    periods, random = np.geomspace(4, 70, 60), np.random.default_rng(0)
    (curve,) = measure(TRUTH, ALL[:1], 0.05, random, periods)
    understated = DispersionCurve(periods, curve.velocity, 0.001, kind="phase")
    result = shear_velocity(understated, START, random_starts=2)
    assert result.fits[0].curve.error == pytest.approx(0.05, rel=0.2)
    assert (list(result.choices), result.concerns) == (["min_error"], {})
    with pytest.warns(sc.SeiscoreWarning, match="times the errors"):
        shear_velocity(understated, START, min_error=0, random_starts=0)


@pytest.mark.parametrize("count", [16, 40, 60])
def test_the_small_errors_of_smooth_curves_are_kept(count):
    curves = measure(TRUTH, error=1e-4, periods=np.geomspace(2, 150, count))
    assert with_errors(curves, None)[1] == {}
