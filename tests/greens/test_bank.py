"""The interface of a bank."""

import pickle

import numpy as np
import obspy
import pytest
from obspy.core import event, inventory
from scipy.integrate import cumulative_simpson

import seiscore as sc
from tests.support.common import CRUST, FORCE, TENSOR, error

PLACE = {"depth_km": 5, "distance_km": 10, "azimuth": 70}
STF = sc.Gaussian(0.4, 3)
WET = sc.LayeredModel([2, 0], [1.5, 6], [0, 3.5], [1, 2.7])


@pytest.fixture(scope="module")
def bank():
    return sc.compute_greens(CRUST, [5, 8], [10, 20, 30], dt=0.1, npts=300, tolerance=1e-5)


@pytest.mark.core
def test_arguments_broadcast(bank):
    many = bank.synthesize(
        TENSOR, depth_km=[[8], [5]], distance_km=[30, 10, 20], azimuth=[0, 70, 9]
    )
    assert many.shape == (2, 3, 3, 300)
    np.testing.assert_array_equal(many[1, 1], bank.synthesize(TENSOR, **PLACE))
    assert bank.greens(depth_km=5, distance_km=[], azimuth=0).shape == (0, 6, 3, 300)


@pytest.mark.core
def test_greens_are_the_six_elements(bank):
    assert (
        error(np.tensordot(TENSOR.ned, bank.greens(**PLACE), 1), bank.synthesize(TENSOR, **PLACE))
        < 1e-10
    )


def test_spectra_are_the_transform_of_greens(bank):
    arguments = {**PLACE, "stf": STF, "quantity": "velocity"}
    kernel = np.exp(-1j * np.outer(bank.dt * np.arange(bank.npts), bank.omega)) * bank.dt
    assert error(bank.spectra(**arguments), bank.greens(**arguments) @ kernel) < 1e-4


def test_quantities_are_derivatives_of_each_other(bank):
    u, v, a = (
        bank.synthesize(TENSOR, **PLACE, stf=STF, quantity=q)
        for q in ("displacement", "velocity", "acceleration")
    )
    for integral, rate in (u, v), (v, a):
        assert error(cumulative_simpson(rate, dx=bank.dt, initial=0), integral) < 2e-3


def test_a_sampled_source_is_a_convolution(bank):
    rate = np.array([0, 1, 3, 2, 0.5])
    step, found = (
        bank.synthesize(TENSOR, depth_km=8, distance_km=30, azimuth=0, stf=stf)
        for stf in (None, sc.Sampled(rate, 0.1))
    )
    expected = np.array([np.convolve(trace, rate / rate.sum())[:300] for trace in step])
    assert error(found[:, 5:], expected[:, 5:]) < 1e-9


def test_coarse_samples_are_joined_by_lines(bank):
    found, expected = (
        bank.synthesize(TENSOR, **PLACE, stf=stf)
        for stf in (sc.Sampled([0, 7, 0], 1), sc.Triangle(2))
    )
    assert error(found, expected) < 1e-10


def test_a_source_long_before_the_origin_warns(bank):
    with pytest.warns(sc.SeiscoreWarning, match="before the origin time"):
        bank.synthesize(TENSOR, **PLACE, stf=sc.Gaussian(10, 0))


def test_a_bank_in_memory_pickles(bank):
    np.testing.assert_array_equal(
        pickle.loads(pickle.dumps(bank)).greens(**PLACE), bank.greens(**PLACE)
    )


class TestSeismograms:
    ORIGIN = sc.Origin(70, 179.9, 5, "2020-01-02T03:04:05.678901")
    STATION = sc.Station("0012", 70.05, -179.7, network="XX", location="00")

    @pytest.fixture
    def bank(self):
        return sc.compute_greens(CRUST, 5, np.arange(15, 18, 0.1), dt=0.2, npts=64)

    def test_headers_and_rotation_agree_with_obspy(self, bank):
        zrt, zne = (
            bank.seismograms(TENSOR, self.ORIGIN, [self.STATION], components=c)
            for c in ("ZRT", "ZNE")
        )
        assert [trace.id for trace in zrt] == [f"XX.0012.00.MX{c}" for c in "ZRT"]
        assert zrt[0].stats.starttime == self.ORIGIN.time
        assert zrt[0].stats.coordinates == {"latitude": 70.05, "longitude": -179.7}
        metres, azimuth, back_azimuth = obspy.geodetics.gps2dist_azimuth(70, 179.9, 70.05, -179.7)
        expected = bank.synthesize(TENSOR, depth_km=5, distance_km=metres / 1e3, azimuth=azimuth)
        assert error(np.array(zrt), expected) < 1e-4
        assert error(np.array(zne.rotate("NE->RT", back_azimuth)), expected) < 1e-4

    def test_obspy_objects_serve_too(self, bank):
        origin = event.Origin(time=self.ORIGIN.time, latitude=70, longitude=179.9, depth=5000)
        closed = inventory.Station("OLD", 0, 0, 0, end_date=obspy.UTCDateTime(2000, 1, 1))
        network = inventory.Network("XX", [inventory.Station("0012", 70.05, -179.7, 0), closed])
        found = bank.seismograms(TENSOR, event.Event(origins=[origin]), obspy.Inventory([network]))
        np.testing.assert_array_equal(found, bank.seismograms(TENSOR, self.ORIGIN, [self.STATION]))

    def test_a_station_out_of_range_is_named(self, bank):
        with pytest.raises(
            sc.InputError, match=r"station FAR: distance_km is 111.*outside the bank"
        ):
            bank.seismograms(TENSOR, self.ORIGIN, [self.STATION, sc.Station("FAR", 71, 179.9)])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"depth_km": 9}, "depth_km is 9, outside the bank, which spans 5 to 8 km"),
        ({"distance_km": [10, 9.9]}, "distance_km is 9.9, outside"),
        ({"azimuth": [0, np.nan]}, r"azimuth\[1\] is nan"),
        ({"depth_km": [5, 8], "azimuth": [1, 2, 3]}, "do not broadcast"),
        ({"quantity": "speed"}, "quantity is 'speed'"),
        ({"stf": 2.0}, "stf must be"),
        ({"source": FORCE}, "forces=True"),
        ({"source": [1, 2, 3, 4, 5, 6]}, "source must be a MomentTensor or Force"),
    ],
)
def test_bad_requests(bank, change, message):
    with pytest.raises(sc.SeiscoreError, match=message):
        bank.synthesize(**{"source": TENSOR, **PLACE, **change})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"depths_km": [1, -1]}, r"depths_km\[1\] is -1"),
        ({"distances_km": []}, "distances_km has shape"),
        ({"dt": 0}, "dt is 0"),
        ({"npts": 10.5}, "npts is 10.5"),
        ({"npts": 10**12}, "limit"),
        ({"fmax": 6}, "Nyquist frequency of 5 Hz"),
        ({"tolerance": 1}, "tolerance is 1"),
        ({"threads": 0}, "threads is 0"),
        ({"model": "garhwal"}, "model must be a LayeredModel"),
        ({"depths_km": 0, "distances_km": [0, 1]}, "lies at the receiver"),
    ],
)
def test_bad_settings(change, message):
    with pytest.raises(sc.SeiscoreError, match=message):
        sc.compute_greens(
            **{"model": CRUST, "depths_km": 5, "distances_km": 10, "dt": 0.1, "npts": 32, **change}
        )


def test_fmax_at_nyquist_is_lowered_with_a_warning():
    with pytest.warns(sc.SeiscoreWarning, match="lowered from 5 to 4.9 Hz"):
        assert sc.compute_greens(CRUST, 5, 10, dt=0.1, npts=32, fmax=5).fmax == pytest.approx(4.9)
