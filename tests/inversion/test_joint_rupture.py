import functools
import json
from dataclasses import replace

import numpy as np
import pytest

import seiscore as sc
from seiscore.inversion.slip.data_sets import gather
from seiscore.inversion.slip.finite_fault import options_from
from seiscore.inversion.slip.joint_terms import JointTerms
from seiscore.inversion.slip.kernels import predict
from seiscore.inversion.slip.parameters import PARAMETERS, RuptureParameters
from tests.support import joint_twins
from tests.support.common import CRUST, GARHWAL
from tests.support.ruptures import FAULT, ORIGIN, START, STATIONS, TRUTH, bank, prepare, stream
from tests.support.teleseisms import station_at

finite_fault = functools.partial(sc.inversion.finite_fault, earth_error=0)
DISTANT = [station_at(ORIGIN, 35 + 9 * n, 70 * n) for n in range(5)]
DELAYS = np.array([0.6, -0.8, 0, 0.3, -0.2])
LOOK = np.array([0.8, 0, 0.6])


def motion(truth, latitude, longitude):
    slip = {"slip_m": truth.slip_m, "rake": truth.rake}
    return sc.okada(truth.fault, CRUST, **slip, latitude=latitude, longitude=longitude)


def places(count):
    return (np.array([-41, 174]) + np.random.default_rng(count).uniform(-0.2, 0.2, (count, 2))).T


def gnss(truth=TRUTH, factor=1, **options):
    values = factor * motion(truth, *places(12)).T
    columns = dict(zip(("up_m", "north_m", "east_m"), values, strict=True))
    errors = dict.fromkeys(("up_error_m", "north_error_m", "east_error_m"), 1e-3)
    return sc.records.Gnss(*places(12), **columns, **errors, **options)


def insar(truth=TRUTH, count=200, factor=1, tilt=0):
    latitude, longitude = places(count)
    sight = factor * motion(truth, latitude, longitude) @ LOOK + tilt * (latitude + 41.3)
    look = dict(zip(("look_up", "look_north", "look_east"), LOOK, strict=True))
    noise = {"error_m": 1e-3, "correlated_error_m": 2e-3, "correlation_km": 5, "ramp": "plane"}
    return sc.records.Insar(latitude, longitude, displacement_m=sight, **look, **noise)


def levelling(truth=TRUTH):
    line = np.linspace(-41.1, -40.9, 9), np.linspace(173.9, 174.15, 9)
    up = motion(truth, *line)[:, 0]
    return sc.records.Levelling(*line, up_m=up - up[0], error_m=1e-3, reference=0)


@functools.cache
def distant(phase, truth=TRUTH, end=25):
    sampling = {"dt": 0.8, "npts": 40 + int(end / 0.8), "start": -16, "shifts": DELAYS}
    found = sc.teleseismic_seismograms(CRUST, phase, truth, ORIGIN, DISTANT, **sampling)
    for trace in found:
        trace.trim(trace.stats.starttime - 40, pad=True, fill_value=0)
    settings = {"band": (0.03, 0.25), "dt": 0.8, "window": (-5, end), "zerophase": False}
    return sc.records.prepare(found, None, ORIGIN, phase=phase, units="m", min_snr=0, **settings)


@functools.cache
def near():
    return prepare(stream(stations=STATIONS[:4]))


@functools.cache
def joint_result():
    data = [near(), distant("P"), distant("SH"), gnss(), insar(tilt=0.3), levelling()]
    return finite_fault(data, bank(), START, min_relative_error=0.02)


@pytest.mark.parametrize("typical_slip", [None, 0.7])
def test_the_derivatives_of_every_term_against_finite_differences(typical_slip):
    options = options_from({"solve_for": PARAMETERS, "moment": (2e18, 1e17)})
    sets = [near(), distant("P"), distant("SH"), gnss(), insar(), levelling()]
    data = gather(sets, START, options)
    parameters = RuptureParameters(START, data.shifts, PARAMETERS, typical_slip)
    terms = JointTerms(data, predict(data, bank(), START, options), parameters, options).terms
    values = parameters.starting_values()
    values += np.random.default_rng(1).normal(0, 0.3, len(values))
    assert len(terms) == 7
    for term in terms:
        steps = 1e-5 * np.eye(len(values))
        rows = np.array([term.predicted(values + x) - term.predicted(values - x) for x in steps])
        rows, residual = rows / 2e-5, term.residual(values)
        normal, projection = term.normal_equations(values, residual)
        sizes = np.linalg.norm(rows, axis=1) + 1e-30
        assert np.abs((projection - rows @ residual) / sizes).max() < 1e-6 * np.linalg.norm(
            residual
        )
        assert np.abs(np.triu(normal - rows @ rows.T) / np.outer(sizes, sizes)).max() < 2e-5


def test_every_kind_of_data_together():
    result = joint_result()
    assert list(result.fits) == ["near-field", "P", "SH", "gnss", "insar", "levelling"]
    assert min(fit.variance_reduction for fit in result.fits.values()) > 0.998
    assert sum(fit.weight for fit in result.fits.values()) == pytest.approx(1)
    assert result.rupture.slip_m == pytest.approx(TRUTH.slip_m, abs=0.03)
    assert not result.concerns
    # The near clocks are right, so what their shifts share is an error of the rupture's start.
    common = np.mean([result.shifts[station.code] for station in STATIONS[:4]])
    for component in "ZT":
        found = [result.shifts[f".{station.code}..MX{component}"] - common for station in DISTANT]
        assert found == pytest.approx(DELAYS, abs=0.03)
    ramp = result.fits["insar"].offsets.ramp_m
    assert ramp == pytest.approx(0.3 * (places(200)[0] + 41.3), abs=2e-3)
    assert json.loads(json.dumps(result.to_dict()))["fits"]["SH"]["variance_reduction"] > 0.998


def test_the_result_and_its_rupture_open_again(tmp_path):
    result = joint_result()
    sc.io.write_result(result, tmp_path / "joint.zip")
    again = sc.io.read_result(tmp_path / "joint.zip")
    assert str(again) == str(result)
    assert [axes.get_title() for axes in sc.plot.waveform_fit(again).axes][-2:] == ["P", "SH"]
    assert len(sc.plot.offset_fit(again).subfigs) == 3
    for name in "slip.fsp", "slip.srf":
        sc.io.write_rupture(again.rupture, tmp_path / name)
        read = sc.io.read_rupture(tmp_path / name)
        assert read.slip_m == pytest.approx(result.rupture.slip_m, abs=1e-3)


def test_teleseismic_records_alone_need_no_bank_and_take_their_shifts_back(engine_calls):
    data = [distant("P"), distant("SH")]
    result = finite_fault(data, CRUST, START)
    assert result.moment == pytest.approx(TRUTH.moment, rel=0.05)
    assert not engine_calls
    again = finite_fault(data, CRUST, START, shifts=result.shifts)
    assert again.shifts == pytest.approx(result.shifts, abs=0.1)
    with pytest.raises(sc.InputError, match="waveforms alone"):
        sc.plot.offset_fit(result)


def test_a_record_is_cut_where_pp_comes():
    result = finite_fault(distant("P", end=85), CRUST, START)
    assert result.flagged == {".T0..MXZ": "it is used until PP comes, which is not modelled"}
    lengths = [np.ptp(station.records[0].record.times) for station in result.stations]
    assert 77 < lengths[0] < 85 < min(lengths[1:])  # at 35 degrees PP is 77 s behind P


def test_high_rate_gnss_ends_where_the_static_term_says():
    moving = stream(stations=STATIONS[:4]).integrate()
    records = prepare(moving, band=(0, 0.3), window=(0, 42), units="m", components="ZNE")
    where = np.transpose([(station.latitude, station.longitude) for station in records.stations])
    columns = dict(zip(("up_m", "north_m", "east_m"), motion(TRUTH, *where).T, strict=True))
    errors = dict.fromkeys(("up_error_m", "north_error_m", "east_error_m"), 1e-3)
    result = finite_fault([records, sc.records.Gnss(*where, **columns, **errors)], bank(), START)
    ends = [fit.synthetic[-10:].mean() for station in result.stations for fit in station.records]
    static = result.fits["gnss"].offsets.predicted_m
    assert ends == pytest.approx(static, abs=0.03 * np.abs(static).max())
    assert result.moment == pytest.approx(TRUTH.moment, rel=0.02)


def test_more_points_do_not_outvote_the_seismograms():
    other = replace(TRUTH, slip_m=TRUTH.slip_m[::-1])
    few, many = (finite_fault([near(), insar(other, n)], bank(), START) for n in (500, 4000))
    assert many.fits["insar"].independent_data == few.fits["insar"].independent_data
    assert many.fits["near-field"].variance_reduction == pytest.approx(
        few.fits["near-field"].variance_reduction, abs=0.02
    )


def test_a_noisy_set_counts_for_less_unless_the_user_says_otherwise():
    noisy = prepare(stream(stations=STATIONS[4:], noise=0.5), min_snr=0)
    run = functools.partial(finite_fault, [near(), noisy, gnss()], bank(), START)
    fits = run().fits
    assert fits["near-field 2"].weight < 0.05 * fits["near-field 1"].weight
    assert "conflict" not in run().concerns
    for changed in (
        run(set_weights={"gnss": 4}),
        finite_fault([near(), noisy, gnss(weight=4)], bank(), START),
    ):
        ratio = changed.fits["gnss"].weight / changed.fits["near-field 1"].weight
        assert ratio == pytest.approx(
            4 * fits["gnss"].weight / fits["near-field 1"].weight, rel=0.05
        )
    fixed = run(relative_error=0.3).fits
    assert fixed["near-field 2"].weight / fixed["near-field 1"].weight == pytest.approx(3 / 4)


@pytest.mark.parametrize(
    "wrong", [lambda: insar(factor=-1), lambda: gnss(factor=2.5), lambda: gnss(factor=100)]
)
def test_sets_that_contradict_one_another_are_named(wrong):
    with pytest.warns(sc.SeiscoreWarning):
        result = finite_fault([near(), wrong()], bank(), START)
    assert "the set " in result.concerns["conflict"]


def test_a_prior_on_the_moment():
    data = distant("SH")
    free = finite_fault(data, CRUST, START)
    held = finite_fault(data, CRUST, START, moment=(1.1 * free.moment, 0.002 * free.moment))
    assert held.moment == pytest.approx(1.1 * free.moment, rel=0.005)
    assert held.moment_error == pytest.approx(0.002 * free.moment, rel=0.1)
    # A result that is as sure as these data halves the variance.
    twice = finite_fault(data, CRUST, START, moment=free)
    assert twice.moment_error == pytest.approx(free.moment_error / 2**0.5, rel=0.1)
    with pytest.warns(sc.SeiscoreWarning, match="times the moment that was given"):
        finite_fault(near(), bank(), START, moment=(2 * TRUTH.moment, 0.2 * TRUTH.moment))


def test_slip_that_no_data_see_goes_to_zero():
    data, start, truth = joint_twins.crustal(1, points=40)
    long = joint_twins.padded(start)
    rupture = finite_fault(data["near-field"] + data["gnss"], GARHWAL, long).rupture
    assert rupture.slip_m[long.fault.along_strike_km > 60].mean() < 0.01 * rupture.slip_m.max()
    assert rupture.moment == pytest.approx(truth.moment, rel=0.1)


def test_two_segments_with_a_free_rake_and_error_bars():
    corner = sc.Origin(-40.91, 174.06, 4)
    second = sc.Fault.from_corner(corner, strike=70, dip=50, length_km=6, width_km=6, cells=(2, 2))
    start = replace(START, fault=sc.Fault.join([FAULT, second]), slip_m=1, rake=40, rise_time=1.5)
    truth = replace(start, slip_m=np.append(TRUTH.slip_m, [1] * 4), rake=[40] * 8 + [65] * 4)
    data = [distant("P", truth), distant("SH", truth), gnss(truth), insar(truth)]
    solve_for = ["slip_m", "rupture_time", "rake"]
    result = finite_fault(data, CRUST, start, solve_for=solve_for, earth_error=CRUST.perturbed(2))
    assert result.rupture.rake[8:].mean() == pytest.approx(65, abs=4)
    low, high = result.interval("moment")
    assert 0.6 * truth.moment < low < truth.moment < high < 1.6 * truth.moment
    assert result.error_budget["mw"]["earth"] > 0.005


@pytest.mark.filterwarnings("ignore:.*(the set|variance reduction)")
def test_the_true_nodal_plane_fits_better():
    fits = []
    for plane in TRUTH.tensor.planes:
        start = sc.Rupture.from_tensor(TRUTH.tensor, ORIGIN, CRUST, plane=plane, fmax=0.25)
        result = finite_fault([distant("P"), gnss(), insar()], CRUST, start)
        fits.append((result.variance_reduction, round(plane.strike)))
    assert max(fits)[1] == 30
    assert 1 - min(fits)[0] > 3 * (1 - max(fits)[0])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"set_weights": {"InSAR": 2}}, "the sets are near-field, gnss"),
        ({"set_weights": {"gnss": 0}}, "set_weights"),
        ({"relative_error": {"P": 0.1}}, "the sets are"),
        ({"moment": (6.2, 0.1)}, "both in N·m"),
        ({"moment": 1e18}, "standard error"),
        ({"moment": (1e18, 1e17), "solve_for": "rake"}, "leaves the slip fixed"),
        ({"t_star": 1}, "one for P and one for SH"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(sc.InputError, match=words):
        finite_fault([near(), gnss()], bank(), START, **options)


def test_offsets_alone_are_sent_to_static_slip():
    with pytest.raises(sc.InputError, match="use static_slip"):
        finite_fault([gnss(), insar()], CRUST, START)
