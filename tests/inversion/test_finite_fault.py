import functools
import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

import seiscore as sc
from seiscore.inversion import RupturePrior
from seiscore.inversion.slip import near_field
from seiscore.inversion.slip.data_sets import gather
from seiscore.inversion.slip.finite_fault import options_from
from seiscore.inversion.slip.joint_terms import JointTerms
from seiscore.inversion.slip.kernels import predict
from seiscore.inversion.slip.parameters import PARAMETERS, RuptureParameters
from seiscore.sources.slip_rates import SHAPES
from tests.support import ruptures
from tests.support.common import CRUST
from tests.support.ruptures import ORIGIN, START, STATIONS, TRUTH, bank, prepare, stream

# Other earths leave a solution as it is, and take most of the time.
finite_fault = functools.partial(sc.inversion.finite_fault, earth_error=0)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_jacobian_against_finite_differences(shape):
    records = prepare(stream(stations=STATIONS[:2]))
    envelopes = {records[1].id: np.linspace(1, 0, len(records[1].data))}
    start = replace(START, slip_rate=shape)
    options = options_from({"solve_for": PARAMETERS, "envelopes": envelopes})
    data = gather(records, start, options)
    parameters = RuptureParameters(start, data.shifts, PARAMETERS)
    kernels = predict(data, bank(), start, options)
    (problem,) = JointTerms(data, kernels, parameters, options, 0.5).terms
    values = parameters.starting_values()
    values += np.random.default_rng(1).normal(0, 0.3, len(values))
    found = np.hstack(list(problem.jacobian(values)))
    for row, step in zip(found, 1e-5 * np.eye(len(values)), strict=True):
        expected = (problem.residual(values - step) - problem.residual(values + step)) / 2e-5
        assert np.linalg.norm(row - expected) < 1e-6 * np.linalg.norm(expected)
    residual = problem.residual(values)
    normal, projection = problem.normal_equations(values, residual)
    assert projection == pytest.approx(found @ residual, rel=1e-9)
    sizes = np.linalg.norm(found, axis=1)
    assert np.abs(np.triu(normal - found @ found.T) / np.outer(sizes, sizes)).max() < 1e-5


def test_a_known_rupture_is_recovered():
    result = ruptures.result()
    assert result.converged
    assert result.variance_reduction > 0.999
    assert result.rupture.slip_m == pytest.approx(TRUTH.slip_m, abs=0.05)
    assert result.rupture.rupture_time == pytest.approx(TRUTH.rupture_time, abs=0.05)
    assert result.history[-1].misfit == pytest.approx(1 - result.variance_reduction)
    assert all(x.min() > 0.9 and x.max() <= 1 for x in result.resolution.values())
    assert json.loads(json.dumps(result.to_dict()))["moment"] == result.moment
    assert "S$3" in str(result)


@pytest.mark.parametrize("slip", [1e-3, 100])
def test_the_size_of_the_start_does_not_matter(slip):
    start = replace(START, slip_m=slip, rupture_speed=3.6)
    assert finite_fault(prepare(), bank(), start).moment == pytest.approx(TRUTH.moment, rel=0.05)


def test_rake_rise_time_and_shifts_from_mixed_records():
    recorded = stream(replace(TRUTH, rake=60, rise_time=2.2))
    for trace in recorded.select(station="S$1"):
        trace.stats.starttime += 0.5
    records = [
        prepare(recorded[:9], quantity="acceleration", components="ZNE"),
        prepare(recorded[9:], band=(0.05, 0.25), dt=1, zerophase=False, window=(2, 30)),
    ]
    result = finite_fault(records, bank(), START, solve_for=PARAMETERS, min_relative_error=0.01)
    weights = TRUTH.moments
    assert np.average(result.rupture.rake, weights=weights) == pytest.approx(60, abs=2)
    assert np.average(result.rupture.rise_time, weights=weights) == pytest.approx(2.2, rel=0.1)
    assert result.shifts["S$1"] - result.shifts["S$0"] == pytest.approx(0.5, abs=0.03)
    assert {station.quantity for station in result.stations} == {"acceleration", "displacement"}


def test_the_errors_describe_the_scatter():
    scores = []
    for seed in range(6):
        records = prepare(stream(noise=0.08, seed=seed), quantity="velocity", min_snr=0)
        result = finite_fault(records, bank(), START, min_relative_error=0.01, earth_error=0)
        scores += [(result.rupture.slip_m - TRUTH.slip_m) / result.errors["slip_m"]]
        scores += [
            (result.rupture.rupture_time - TRUTH.rupture_time) / result.errors["rupture_time"]
        ]
    assert 0.6 < np.std(scores) < 1.5


def test_the_papers_damping_gets_there_slowly_and_says_when_it_has_not():
    settings = {"step_fraction": 0.1, "prior": RupturePrior(correlation_km=0, slip_level=0)}
    result = finite_fault(prepare(), bank(), replace(START, slip_m=0.5), **settings)
    assert result.moment == pytest.approx(TRUTH.moment, rel=0.03)
    assert len(result.history) > 20
    with pytest.warns(sc.SeiscoreWarning, match="did not converge"):
        result = finite_fault(prepare(), bank(), START, max_iterations=3, **settings)
    assert "NOT CONVERGED" in str(result)


def test_a_weight_of_zero_or_an_envelope_keeps_bad_data_out():
    recorded = stream()
    recorded.select(station="S$2", component="Z")[0].data *= -1
    recorded.select(station="S$4", component="Z")[0].data[90:] += (
        0.3 * np.hanning(60) * np.sin(np.arange(60))
    )
    records = prepare(recorded, window=(0, 45), zerophase=False, quantity="velocity")
    late = next(r for r in records if r.station.code == "S$4" and r.component == "Z")
    result = finite_fault(
        records, bank(), START, weights={"S$2.Z": 0}, envelopes={late.id: late.times < 20}
    )
    assert result.variance_reduction > 0.99
    assert result.left_out == {".S$2..MXZ": "it has a weight of 0"}


def test_a_fit_that_fails_or_a_window_that_is_short_warns():
    with pytest.warns(sc.SeiscoreWarning, match="check the rake"):
        finite_fault(prepare(), bank(), replace(START, rake=220), solve_for=["slip_m"])
    with pytest.warns(sc.SeiscoreWarning) as given:
        result = finite_fault(
            prepare(), bank(), replace(START, rupture_speed=0.3), solve_for="slip_m"
        )
    assert "is not seen" in result.concerns["unresolved"]
    assert [str(warning.message) for warning in given] == list(result.concerns.values())


def test_records_that_were_filtered_beforehand():
    recorded = stream()
    zeros, poles, gain = signal.butter(3, [0.08, 0.4], "bandpass", analog=True, output="zpk")
    for trace in recorded:
        response = signal.freqs_zpk(zeros, poles, gain, np.fft.rfftfreq(2048, 0.5))[1]
        trace.data = np.fft.irfft(np.fft.rfft(trace.data, 2048) * response)[: len(trace)]
    settings = {"zerophase": False, "quantity": "velocity"}
    for found, expected in zip(
        prepare(recorded, prefiltered=True, **settings), prepare(**settings), strict=True
    ):
        assert np.abs(found.data - expected.data).max() < 0.02 * np.abs(expected.data).max()


def test_a_scan_computes_its_responses_once(monkeypatch):
    calls, original = [], near_field.subfault_responses
    monkeypatch.setattr(
        near_field, "subfault_responses", lambda *a, **k: calls.append(original(*a, **k))
    )
    scan = sc.inversion.rise_time_scan(
        prepare(), bank(), START, [0.5, 1.5, 3], min_relative_error=0.01
    )
    assert max(scan, key=lambda time: scan[time].variance_reduction) == 1.5
    assert len(calls) == 1


def test_a_second_run_computes_no_greens_function(engine_calls):
    records = prepare(band=(0.05, 0.15), dt=2)
    sc.inversion.finite_fault(records, CRUST, START)
    engine_calls.clear()
    assert sc.inversion.finite_fault(records, CRUST, START).moment == pytest.approx(
        TRUTH.moment, rel=0.1
    )
    assert not engine_calls


@pytest.mark.parametrize("first_seconds", [None, 6])
def test_clocks_that_are_several_periods_wrong(first_seconds):
    recorded, errors = stream(noise=0.02), np.array([-4.2, 0, 3.1, 1.4, -0.6, 5, -2.5])
    for trace, error in zip(recorded, errors.repeat(3), strict=True):
        trace.stats.starttime += error
    records, options = prepare(recorded, min_snr=0), {"first_seconds": first_seconds}
    found = sc.inversion.clock_shifts(records, bank(), START, max_shift=6, **options)
    assert [found[station.id] for station in STATIONS] == pytest.approx(errors, abs=0.25)


def test_peaks_tell_the_direction_of_rupture():
    fault = START.fault
    far_end = sc.Origin(fault.latitude[-1], fault.longitude[-1], fault.depth_km[-1])
    candidates = {"backward": replace(START, hypocenter=far_end), "forward": START}
    ranking = sc.inversion.rank_by_peaks(
        prepare(stream(replace(START, slip_m=2))), bank(), candidates
    )
    assert (ranking.best, ranking.scales["forward"]) == ("forward", pytest.approx(2, rel=0.01))
    assert ranking.log_rms["backward"] > 20 * ranking.log_rms["forward"]
    observed, best, worst = (x.get_ydata() for x in sc.plot.peak_amplitudes(ranking).axes[0].lines)
    assert best == pytest.approx(observed, rel=0.03)
    assert worst != pytest.approx(observed, rel=0.3)


def test_envelopes_and_normalisation_of_known_signals():
    recorded = stream(stations=STATIONS[:1])
    time = recorded[0].times() - 20
    burst = np.exp(-(((time - 8) / 3) ** 2)) * np.sin(2 * np.pi * 0.6 * time)
    for trace in recorded:
        trace.data = burst + 0.1 * np.exp(-(((time - 25) / 8) ** 2)) * np.sin(
            2 * np.pi * 0.2 * time
        )
    settings = {"quantity": "velocity", "components": "ZNE", "window": (0, 50), "corners": 8}
    records = prepare(recorded, **settings)
    broadband = prepare(recorded, band=(0.08, 0.8), **settings)
    weights = sc.inversion.envelope_weights(records, broadband)[records[0].id]
    assert records[0].times[weights.argmax()] == pytest.approx(8, abs=0.5)
    assert weights[records[0].times == 25] == pytest.approx(0.115, abs=0.02)
    peak = sc.inversion.station_normalization(records)["S$0"]
    assert peak == pytest.approx(0.1 * 8 * np.sqrt(np.pi) / 2, rel=0.03)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"solve_for": ["slip_m", "dip"]}, "'dip'"),
        ({"weights": {"S9": 1}}, "names 'S9'"),
        ({"envelopes": {".S$0..MXZ": [1, 2]}}, "51 samples"),
        ({"step_fraction": 2}, "step_fraction is 2"),
        ({"start": replace(START, slip_m=0)}, "no slip"),
        ({"start": replace(START, rise_time=None)}, "no rise times"),
        ({"records": lambda: prepare(band=(0.1, 0.8))}, "the bank's fmax is 0.8"),
        ({"records": lambda: replace(prepare(), origin=replace(ORIGIN, depth_km=20))}, "off the"),
    ],
)
def test_bad_input(changes, message):
    given = {"records": prepare, "earth": bank(), "start": START} | changes
    with pytest.raises(sc.InputError, match=message):
        finite_fault(**given | {"records": given["records"]()})


@pytest.mark.parametrize(("normalize", "power"), [(True, 0), (0.5, 1), (False, 2)])
def test_normalizing_is_weighting_by_a_power_of_each_peak(normalize, power):
    records = prepare(stream(noise=0.05), min_snr=0)
    peaks = sc.inversion.station_normalization(records)
    weights = {name: peak**power for name, peak in peaks.items()}
    found, expected = (
        finite_fault(records, bank(), START, **settings).rupture
        for settings in ({"normalize": normalize}, {"normalize": True, "weights": weights})
    )
    assert found.slip_m == pytest.approx(expected.slip_m, rel=1e-6)


@pytest.mark.filterwarnings("ignore:.*beyond max_shift:seiscore.SeiscoreWarning")
def test_a_station_that_no_shift_can_fit_is_named():
    recorded, random = stream(noise=0.02), np.random.default_rng(0)
    for trace in recorded.select(station="S$3"):
        trace.data = random.permutation(trace.data)
    with pytest.warns(sc.SeiscoreWarning, match=r"records of S\$3 are fitted much worse"):
        sc.inversion.clock_shifts(prepare(recorded, min_snr=0), bank(), START, max_shift=2)


@pytest.mark.parametrize("prior", [None, RupturePrior(), RupturePrior(weight=None)])
def test_a_results_prior_repeats_it(prior):
    records = prepare(stream(noise=0.08), min_snr=0)
    first = finite_fault(records, bank(), START, prior=prior, earth_error=0)
    again = finite_fault(records, bank(), START, prior=first.prior, earth_error=0)
    assert (first.prior.relative_slip is None) == (prior is not None)
    assert again.rupture.slip_m == pytest.approx(
        first.rupture.slip_m, rel=1e-9 if not prior else 0.01
    )


def test_the_gradient_of_softplus_slip_is_that_of_the_misfit():
    options = options_from({"solve_for": ["slip_m", "rupture_time", "rake"]})
    data = gather(prepare(), START, options)
    parameters = RuptureParameters(START, data.shifts, options.solve_for, typical_slip=0.7)
    (term,) = JointTerms(data, predict(data, bank(), START, options), parameters, options).terms
    random = np.random.default_rng(0)
    values, step = (
        parameters.starting_values() + random.normal(0, 0.7, 24),
        random.normal(0, 1e-5, 24),
    )
    change = (term.predicted(values + step) - term.predicted(values - step)) / 2
    normal, projection = term.normal_equations(values, term.residual(values))
    assert projection @ step == pytest.approx(term.residual(values) @ change, rel=1e-5)
    assert step @ (np.triu(normal) + np.triu(normal, 1).T) @ step == pytest.approx(
        change @ change, rel=1e-4
    )
