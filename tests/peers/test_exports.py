"""Exports against the programs that they are for. These need NumPy 1: run `make test-peers`."""

import numpy as np
import obspy
import pytest
from scipy.interpolate import CubicSpline

import seiscore as sc
from tests.support.common import GARHWAL, TENSOR, error


def test_fk_functions_are_those_of_pyfk(tmp_path):
    import pyfk

    rows = np.array(
        [[4, 2.9, 5.0, 2.5, 200, 400], [20, 3.6, 6.2, 2.8, 400, 800], [0, 4.5, 8.0, 3.3, 500, 1000]]
    )
    np.savetxt(tmp_path / "model", rows)
    dt, stf = 0.25, sc.Gaussian(1.0, 5)
    bank = sc.compute_greens(sc.read_model(tmp_path / "model"), 10, [40, 120], dt=dt, npts=512)
    sc.io.export_bank(bank, tmp_path / "m", format="fk")

    def smoothed(trace, times):
        data = np.convolve(trace.data, stf(dt * np.arange(41)))[: len(trace)]
        start = trace.stats.sac.b
        return CubicSpline(start + trace.times(), data, extrapolate=False)(times)

    for kind, suffixes in ("dc", "012345678"), ("ep", "abc"):
        config = pyfk.Config(
            model=pyfk.SeisModel(rows.copy()),
            source=pyfk.SourceModel(10, kind),
            receiver_distance=[40, 120],
            npt=1024,
            dt=dt,
            dk=0.05,
        )
        for distance, functions in zip((40, 120), pyfk.calculate_gf(config), strict=True):
            for suffix, expected in zip(suffixes, functions, strict=True):
                found = obspy.read(tmp_path / "m" / "m_10" / f"{distance}.grn.{suffix}")[0]
                for name in "t1", "t2":
                    assert found.stats.sac[name] == pytest.approx(
                        expected.stats.sac[name], abs=0.01
                    )
                if suffix in "2c":
                    assert not found.data.any()
                else:
                    times = expected.stats.sac.t1 + np.arange(-5, 60, 0.1)
                    difference = error(
                        smoothed(found, times)[None], smoothed(expected, times)[None]
                    )
                    print(f"{distance}.grn.{suffix}: {difference:.3f}")
                    assert difference < 0.02


def test_pyrockos_engine_gives_our_seismograms(tmp_path):
    from pyrocko import gf

    bank = sc.compute_greens(GARHWAL, [4, 6, 8], [20, 25, 30], dt=0.25, npts=128)
    sc.io.export_bank(bank, tmp_path / "garhwal", format="pyrocko")
    assert gf.Store(str(tmp_path / "garhwal")).check() == 0
    source = gf.MTSource(depth=6e3, m6=tuple(TENSOR.ned))
    offset = {"north_shift": 25e3 * np.cos(1.0), "east_shift": 25e3 * np.sin(1.0)}
    targets = [
        gf.Target(
            codes=("", "A", "", c),
            azimuth=azimuth,
            dip=dip,
            store_id="garhwal",
            quantity="displacement",
            tmin=0,
            tmax=31.75,
            **offset,
        )
        for c, azimuth, dip in (
            ("Z", 0, -90),
            ("R", np.degrees(1.0), 0),
            ("T", np.degrees(1.0) + 90, 0),
        )
    ]
    traces = (
        gf.LocalEngine(store_superdirs=[str(tmp_path)]).process(source, targets).pyrocko_traces()
    )
    assert [trace.tmin for trace in traces] == [0] * 3
    expected = bank.synthesize(TENSOR, depth_km=6, distance_km=25, azimuth=np.degrees(1.0))
    assert error(np.array([trace.ydata for trace in traces]), expected) < 1e-5


def test_a_name_that_pyrocko_refuses(tmp_path):
    bank = sc.compute_greens(GARHWAL, 6, 25, dt=0.5, npts=16)
    with pytest.raises(sc.InputError, match=r"my-bank.*give a name of letters"):
        sc.io.export_bank(bank, tmp_path / "my-bank", format="pyrocko")
    assert not list(tmp_path.iterdir())


def test_pyrocko_gets_no_layer_without_thickness(tmp_path):
    from pyrocko import gf

    model = sc.LayeredModel([3, 0, 0], [4.5, 7.9, 8], [2.6, 4.4, 4.5], [2.4, 3.2, 3.3])
    bank = sc.compute_greens(model, 6, 25, dt=0.5, npts=16)
    sc.io.export_bank(bank, tmp_path / "store", format="pyrocko")
    found = gf.Store(str(tmp_path / "store")).config.earthmodel_1d
    assert [layer.mtop.vp for layer in found.layers()] == [4500, 8000]
    assert found.discontinuity("moho").z == 3000
