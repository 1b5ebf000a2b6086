import disba
import numpy as np
import pytest

import seiscore as sc
from tests.support import secular

PERIODS = np.geomspace(1, 150, 25)


@pytest.mark.parametrize("wave", ["rayleigh", "love"])
def test_phase_velocities_are_those_of_disba(wave):
    """Where the two differ, a dense scan says who is right."""
    random, agreed = np.random.default_rng(7), 0
    for _ in range(40):
        layers = random.integers(3, 12)
        vs = np.sort(random.uniform(1.5, 4.2, layers)) * random.uniform(0.9, 1.1, layers)
        vs[-1] = 4.7
        columns = [random.uniform(0.5, 12, layers), vs * random.uniform(1.6, 2, layers), vs]
        columns.append(random.uniform(2.2, 3.3, layers))
        model = sc.LayeredModel(*columns)
        for mode in range(3):
            ours = sc.dispersion(model, PERIODS, wave=wave, mode=mode).phase_velocity
            theirs = disba.PhaseDispersion(*columns, dc=0.001)(PERIODS, mode, wave)
            for period, velocity in zip(theirs.period, theirs.velocity, strict=True):
                found = ours[period == PERIODS][0]
                if found == pytest.approx(velocity, rel=1e-5):
                    agreed += 1
                else:
                    assert found == pytest.approx(secular.roots(model, period, wave, 20000)[mode])
    assert agreed > 1500
