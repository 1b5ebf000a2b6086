import time

import numpy as np
import pytest

import seiscore as sc
from benchmarks.workloads import GARHWAL, WORKLOADS, median_times

disba, pysurf96 = pytest.importorskip("disba"), pytest.importorskip("pysurf96")

# pysurf96 casts the unused, uninitialised ends of its arrays.
pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered in cast")

PERIODS = np.geomspace(2, 100, 50)
BASIN = sc.LayeredModel(
    GARHWAL.thickness_km, [1.8, *GARHWAL.vp[1:]], [0.6, *GARHWAL.vs[1:]], GARHWAL.density
)
MODELS = {"Garhwal": GARHWAL, "gradient": WORKLOADS["stack"].model, "basin": BASIN}
CASES = [(name, wave) for name in MODELS for wave in ("rayleigh", "love")]


def columns(model):
    return [np.array(x) for x in (model.thickness_km, model.vp, model.vs, model.density)]


@pytest.mark.parametrize(("name", "wave"), CASES)
def test_a_group_velocity_curve_beside_disba_and_pysurf96(report, name, wave):
    layers = columns(model := MODELS[name])
    jobs = [
        lambda: sc.dispersion(model, PERIODS, wave=wave).group_velocity,
        lambda: disba.GroupDispersion(*layers)(PERIODS, 0, wave).velocity,
        lambda: pysurf96.surf96(*layers, PERIODS, wave, 1, "group", flat_earth=True),
    ]
    for peer in jobs[1:]:  # and all are warmed up
        # They difference phase velocities 5 % apart in period, which rounds off an Airy phase.
        assert peer() == pytest.approx(jobs[0](), rel=0.02)
    repeated = [lambda job=job: [job() for _ in range(20)] for job in jobs]
    ours, *theirs = median_times(repeated, 15, time.process_time) / 20
    report(
        f"{wave} group velocity, {name}: {1e6 * ours:.0f} µs, "
        f"{theirs[0] / ours:.1f} times as fast as disba and {theirs[1] / ours:.1f} as pysurf96"
    )


@pytest.mark.parametrize(("name", "wave"), CASES)
def test_its_jacobian_beside_disba(report, name, wave):
    model = MODELS[name]

    def with_seiscore():
        return sc.dispersion(model, PERIODS, wave=wave).group_derivatives.vs

    def with_disba():
        sensitivity = disba.GroupSensitivity(*columns(model))
        return np.array([sensitivity(t, 0, wave, "velocity_s").kernel for t in PERIODS])

    # Its steps of 2.5 % make disba's a rough estimate.
    assert np.linalg.norm(with_disba() - with_seiscore()) < 0.2 * np.linalg.norm(with_seiscore())
    jobs = [lambda: [with_seiscore() for _ in range(20)], with_disba]
    ours, theirs = median_times(jobs, 5, time.process_time) / [20, 1]
    report(
        f"{wave} group Jacobian, {name}: {1e6 * ours:.0f} µs, "
        f"{theirs / ours:.0f} times as fast as disba"
    )
