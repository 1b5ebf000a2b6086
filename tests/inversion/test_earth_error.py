"""What other earths add to the errors. trials/test_error_bars.py counts how often they hold."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import seiscore as sc
from seiscore import inversion
from tests.inversion import test_regional_measures as measures
from tests.inversion import test_spectra as spectral
from tests.inversion import test_static_slip as geodesy
from tests.support import drivers, picks, point_twins, regional, ruptures, static_twins
from tests.support.common import CRUST, GARHWAL, HALF_SPACE

ONE = stats.t.ppf(0.95, 1) / stats.norm.ppf(0.95)  # what a single trial's change is multiplied by
IN_MW = 2 / 3 / np.log(10)


def scaled(model, speeds):
    return model.replace(vp=speeds * model.vp, vs=speeds * model.vs)


def tensor(**settings):
    return inversion.moment_tensor(
        regional.prepare(), regional.bank(), regional.DEPTHS, stf=regional.STF, **settings
    )


def test_a_denser_earth_changes_the_size_of_a_tensor_and_nothing_else():
    budget = tensor(earth_error=[GARHWAL.replace(density=1.1 * GARHWAL.density)]).error_budget
    assert budget["mw"]["earth"] == pytest.approx(ONE * IN_MW * np.log(1.1), rel=0.05)
    assert budget["kagan_angle"]["earth"] < ONE * 0.3


def test_the_solution_stays_and_the_seed_repeats_its_errors():
    exact, first, again, other = (tensor(**x) for x in ({"earth_error": 0}, {}, {}, {"seed": 1}))
    assert first.estimates == exact.estimates
    assert first.to_dict() == again.to_dict()
    assert exact.error_budget == {}
    assert other.mw_error != first.mw_error
    assert other.mw_error == pytest.approx(first.mw_error, rel=0.2)
    assert np.std([t.mw for t in first.uncertainty.tensors]) == pytest.approx(
        first.mw_error, rel=0.25
    )
    assert "from the stations" in str(first)
    assert "from the earth" in str(first)


def test_without_a_bootstrap_the_magnitude_still_has_the_earths_error():
    assert tensor(bootstrap=0).mw_error == pytest.approx(tensor().mw_error, rel=0.1)


def test_static_moment_goes_with_the_rigidity():
    data = geodesy.gnss(earth=CRUST)
    result = inversion.static_slip(
        data, CRUST, geodesy.FAULT, rake=110, earth_error=[scaled(CRUST, 1.05)]
    )
    assert result.error_budget["mw"]["earth"] == pytest.approx(ONE * IN_MW * 0.1025, rel=0.01)


def test_a_rupture_in_a_denser_earth_has_the_same_records_and_more_moment():
    denser = CRUST.replace(density=1.1 * CRUST.density)
    result = inversion.finite_fault(
        ruptures.prepare(), ruptures.bank(), ruptures.START, earth_error=[denser]
    )
    assert result.error_budget["mw"]["earth"] == pytest.approx(ONE * IN_MW * np.log(1.1), rel=0.02)


def test_the_moment_of_a_spectrum_goes_with_the_cube_of_the_speed():
    spectra, faster = spectral.event(1e14, 3, [20, 30, 45]), [scaled(HALF_SPACE, 1.05)]
    result = inversion.source_spectra(spectra, HALF_SPACE, earth_error=faster)
    assert result.error_budget["mw"]["earth"] == pytest.approx(ONE * IN_MW * 3 * np.log(1.05))
    assert result.log_errors["radius_m"] == pytest.approx(ONE * np.log(1.05), rel=0.02)


def test_moments_that_attenuation_solves_for_have_that_error_too_and_q_has_none():
    rows = [(1e14, 3, [20, 60, 110]), (1e13, 7, [90, 30, 50]), (4e14, 2, [45, 120, 15])]
    events = [spectral.event(*row, q=(80, 0.8)) for row in rows]
    result = inversion.attenuation(events, HALF_SPACE, earth_error=[scaled(HALF_SPACE, 1.05)])
    assert result.events[0].log_errors["moment"] == pytest.approx(ONE * 3 * np.log(1.05), rel=0.02)
    assert result.error_budget["q0"]["earth"] < 0.01


def test_the_depth_from_phases_goes_with_the_speeds():
    faster = [scaled(measures.CRUST, 1.02)]
    result = inversion.depth_from_phases({"sSn": 11.5}, measures.CRUST, earth_error=faster)
    expected = ONE * result.depth_km * (1 - 1 / 1.02)
    assert result.error_budget["depth_km"]["earth"] == pytest.approx(expected, rel=1e-3)


def test_a_hypocentre_moves_as_it_does_when_it_is_located_again():
    stations, truth, other = picks.network(), picks.source(5, -8, 9), scaled(GARHWAL, 1.02)
    exact, wrong = (picks.picks_of(truth, earth, stations) for earth in (GARHWAL, other))
    budget = inversion.locate(exact, GARHWAL, stations, earth_error=[other]).error_budget
    moved = inversion.locate(wrong, GARHWAL, stations, outlier_cutoff=None).origin
    found = [budget[name]["earth"] for name in ("north_km", "east_km", "depth_km")]
    assert found == pytest.approx(ONE * np.abs(picks.miss_km(moved, truth)), rel=0.05, abs=0.02)


def test_the_models_of_a_structure_serve_as_the_ensemble():
    crust = drivers.solved(drivers.shear_velocity)
    result = inversion.depth_from_phases({"sPn": 4.0}, crust.model, earth_error=crust.models)
    assert set(result.error_budget["depth_km"]) == {"stations", "earth"}


@pytest.mark.parametrize("wrong", [-0.1, 5, "much", [], [0.05], None])
def test_a_wrong_earth_error_is_refused(wrong):
    with pytest.raises(sc.SeiscoreError, match="earth_error"):
        inversion.depth_from_phases({"sPn": 4.0}, GARHWAL, earth_error=wrong)


def test_one_of_the_users_earths_that_cannot_serve_is_named():
    molten = sc.LayeredModel([5, 30, 0], [6, 6.5, 8], [3.5, 0, 4.5], [2.7, 2.8, 3.3])
    with pytest.raises(sc.InputError, match=r"earth_error\[1\]"):
        inversion.depth_from_phases(
            {"sPn": 4.0}, measures.CRUST, earth_error=[measures.CRUST, molten]
        )


@pytest.mark.filterwarnings("ignore::seiscore.SeiscoreWarning")
@pytest.mark.parametrize("twin", [point_twins.moment_tensor, static_twins.crustal])
def test_sizes_from_other_earths_are_held_only_with_it(twin):
    held = [sum(twin(seed, **x)[0][0] for seed in (0, 1, 4, 5)) for x in ({}, {"earth_error": 0})]
    assert held[0] == 4 > held[1] + 1


def test_slip_that_only_a_far_coast_sees_widens_the_moment():
    fault, fine = static_twins.faults((8, 4), 5, dip=15, length_km=300, width_km=150)
    random, shares = np.random.default_rng(0), []
    truth = sc.Rupture(fine, HALF_SPACE, slip_m=static_twins.patchy_slip(random, fine, 4), rake=90)
    for west_km, east_km in (-50, 200), (200, 330):
        data = static_twins.gnss(
            random, truth, random.uniform([-50, west_km], [350, east_km], (30, 2))
        )
        data = replace(data, up_error_m=0.04, north_error_m=0.02, east_error_m=0.02)
        budget = inversion.static_slip(data, HALF_SPACE, fault, rake=90).error_budget
        shares.append(budget["mw"]["unresolved"] / IN_MW)
    assert shares[1] > max(0.05, 5 * shares[0])
