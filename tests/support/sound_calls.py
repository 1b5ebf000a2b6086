"""Every public function and method, each with arguments for a sound and cheap call.

They are found from `__all__`, and their required arguments by name. So a new one is tried as soon
as it is exported, and needs a line here only if it has a new name or wants something else.
"""

import functools
import inspect
from pathlib import Path

import numpy as np
import obspy

import seiscore as sc
from seiscore import inversion, io, plot, records
from tests.inversion import test_body_waves as teleseismic
from tests.inversion import test_spectra as spectral
from tests.support import picks, regional, teleseisms
from tests.support.common import GARHWAL

SIZE = {"strike": 320, "dip": 35, "length_km": 4, "width_km": 2, "cells": (2, 1)}
POINTS = {"latitude": [45.1, 45.2, 44.9], "longitude": [10.1, 9.9, 10.0]}
UP = {"up_m": [0.01, 0.02, 0.01]}
# Only the first argument of these is spoilt. They need a file or a result that is costly to make.
FIRST_ONLY = {
    *(f"plot.{name}" for name in plot.__all__ if name != "ratio_check"),
    *(f"io.read_{name}" for name in ("waveforms", "inventory", "cap_weights", "phase_cards")),
}


def public_functions():
    """By name: the functions, the classes that users make, and the methods of those."""
    found = {}
    for module in sc, io, records, inversion, plot:
        for name in module.__all__:
            value, label = (
                getattr(module, name),
                f"{module.__name__}.{name}".removeprefix("seiscore."),
            )
            if inspect.isfunction(value):
                found[label] = value
            elif inspect.isclass(value) and not issubclass(value, BaseException):
                if not name.endswith("Result") and name not in _RETURNED:
                    found[label] = value
                for member, method in inspect.getmembers(value, callable):
                    if member[0] != "_" and getattr(method, "__module__", "").startswith(
                        "seiscore"
                    ):
                        found[f"{label}.{member}"] = method
    return {name: each for name, each in found.items() if parameters_of(each)}


_RETURNED = {
    "Bank",
    "Event",
    "FrequencyTime",
    "HvCurve",
    "Record",
    "Spectra",
    "Spectrum",
    "TimeFunction",
}


def parameters_of(function):
    listed = inspect.signature(function).parameters.values()
    return [p for p in listed if p.name != "self" and p.kind != p.VAR_KEYWORD]


def sound_call(name, function):
    """What to call, and its arguments. It writes into the working folder."""
    common, special = _arguments()
    _write_files(common)
    if "self" in inspect.signature(function).parameters:
        owner, _, method = name.rpartition(".")
        function = getattr(_instance(name if name == "Bank.fibre" else owner), method)
    own = special.get(name, special.get("*." + name.rpartition(".")[2], {}))
    if name == "plot.ratio_check":
        own = own | {"result": _instance("inversion.AttenuationResult")}
    required = [
        p.name for p in parameters_of(function) if p.default is p.empty and p.name not in own
    ]
    return function, {name: common[name] for name in required} | own


@functools.cache
def _instance(name):
    from tests.support import drivers

    kind = name.rpartition(".")[2]
    if kind.endswith("Result"):
        return next(r for r in map(drivers.solved, drivers.ALL) if type(r).__name__ == kind)
    makers = {
        "Bank": regional.bank,
        "fibre": lambda: sc.compute_greens(
            GARHWAL,
            regional.ORIGIN.depth_km,
            np.arange(11, 11.3, 0.05),
            dt=2,
            npts=16,
            gradients=True,
        ),
        "Fault": lambda: _arguments()[0]["fault"],
        "Records": lambda: _arguments()[0]["records"],
        "TimeFunction": lambda: sc.Triangle(2),
        "HvCurve": lambda: _made("records.hv_ratio"),
        "FrequencyTime": lambda: _made("records.measure_group_velocity"),
    }
    return makers.get(kind, lambda: _made(name))()


def _made(name):
    function, arguments = sound_call(name, public_functions()[name])
    return function(**arguments)


def _write_files(common):
    if Path("crust.txt").exists():
        return
    Path("stations.txt").write_text("station lat lon\nALFA 1 2\n")
    Path("gnss.txt").write_text("lat lon up(m) sig_u\n1 2 0.1 0.01\n2 3 0.2 0.01\n")
    Path("levelling.txt").write_text("lat lon up(m) error\n1 2 0.1 0.01\n2 3 0.2 0.01\n")
    Path("insar.txt").write_text(
        "lat lon los(m) error look_e look_n look_u\n1 2 0.1 0.01 0.6 0 0.8\n"
    )
    io.write_model(GARHWAL, "crust.txt")
    io.write_tensor(regional.SOURCE, regional.ORIGIN, "event.cmt")
    io.write_dispersion(common["curves"], "curve.dsp")
    io.write_rupture(common["rupture"], "slip.fsp")
    io.write_result(common["result"], "result.zip")
    sc.build_bank("bank", GARHWAL, 10, 80, dt=2, npts=16)


@functools.cache
def _arguments():
    """Those by the name of the argument, and those by the name of the function."""
    origin, tensor, stream = regional.ORIGIN, regional.SOURCE, regional.stream()
    near = regional.prepare(stream[:9], (0.03, 0.08), dt=2, window=(0, 50))
    fault = sc.Fault.from_hypocenter(origin, along_strike_km=2, down_dip_km=1, **SIZE)
    rupture = sc.Rupture(fault, GARHWAL, slip_m=0.1, rake=100, rupture_speed=3, rise_time=1)
    curve = records.DispersionCurve([10, 20, 30], [2.7, 2.7, 3.0], 0.05)
    gnss = records.Gnss(**POINTS, **UP, up_error_m=0.01)
    hiss = np.random.default_rng(0).normal(size=(3, 1200))
    noise = obspy.Stream(
        [
            obspy.Trace(x, {"channel": f"HH{c}", "delta": 0.1})
            for x, c in zip(hiss, "ZNE", strict=True)
        ]
    )
    network = picks.network()
    events = [spectral.event(1e14, 3, [20, 60], q=(80, 0.8))]
    components = "mnn mee mdd mne mnd med mrr mtt mpp mrt mrp mtp north east down"
    common = SIZE | {
        **dict.fromkeys(["origin", "hypocenter", "corner", "event"], origin),
        **dict.fromkeys(["source", "tensor", "other"], tensor),
        **dict.fromkeys(["start", "rupture"], rupture),
        **dict.fromkeys(["records", "broadband", "body", "surface"], near),
        **dict.fromkeys(components.split(), 1.0),
        **dict.fromkeys(
            ["sigma", "rise", "smoothing", "corner_frequency", "slip_m", "intercept", "slope"], 1
        ),
        **{
            "model": GARHWAL,
            "earth": regional.bank(),
            "fault": fault,
            "faults": [fault],
            "curves": [curve],
        },
        **{
            "stream": stream[:3],
            "inventory": None,
            "stations": regional.STATIONS[:3],
            "record": near[0],
        },
        **{
            "depths_km": [10],
            "distances_km": [80],
            "depth_km": 10,
            "distance_km": 80,
            "azimuth": 30,
        },
        **{
            "dt": 2,
            "npts": 16,
            "count": 2,
            "fmax": 0.1,
            "band": (0.03, 0.08),
            "phase": "P",
            "distance_deg": 40,
        },
        **{
            "latitude": 1,
            "longitude": 2,
            "north_km": 1,
            "east_km": 2,
            "code": "ALFA",
            "moment": 1e16,
        },
        **{
            "rake": 90,
            "duration": 4,
            "center": 5,
            "periods": [10, 20],
            "omega": [1.0],
            "time": [0.5],
        },
        **{"values": [0, 1, 0], "factor": 2, "synthetics": np.ones(96), "velocity": [3, 3.2]},
        **{
            "depth_range_km": (5, 9),
            "distance_range_km": (100, 900),
            "along_strike_km": 2,
            "down_dip_km": 1,
        },
        **{"thickness_km": [30, 0], "vp": [6, 8], "vs": [3.5, 4.5], "density": [2.8, 3.3]},
        **{
            "spectra": events[0],
            "events": events,
            "candidates": {"one": rupture},
            "rise_times": [1],
        },
        "name": "mw",
        "result": inversion.depth_from_phases({"sPn": [4.0]}, GARHWAL),
    }
    quick, brief, crust = {"bootstrap": 0}, {"max_iterations": 1}, {"earth": GARHWAL}
    special = {
        "Rupture": {"rigidity": GARHWAL, "rupture_speed": 3, "rise_time": 1},
        "Rupture.from_tensor": {"plane": 0},
        "teleseismic_seismograms": {"stations": [teleseisms.station_at(origin, 40, 30)]},
        "Bank.fibre": {"points": [[45.1, 10], [45.1001, 10]], "gauge_length_m": 10},
        "MomentTensor.from_crack": {"opening_m": 1, "area_km2": 1},
        "static_stress": {"depth_km": 10, "distance_km": 80, "azimuth": 30},
        "Fault.grids": {"values": [1, 2]},
        "build_bank": {"path": "small"},
        "open_bank": {"path": "bank"},
        "named_model": {"name": "garhwal"},
        "plan_rupture_grid": {"source": rupture},
        "okada": POINTS | {"slip_m": 1, "rake": 90},
        "inversion.StaticSlipResult.displacement": POINTS,
        "inversion.AttenuationResult.ratio_check": {"first": 0, "second": 1, "station": "S$0"},
        "okada_kernels": POINTS,
        "*.read_model": {"path": "crust.txt"},
        "io.read_stations": {"path": "stations.txt"},
        "io.read_event": {"path": "event.cmt"},
        "io.read_point_sources": {"path": "event.cmt"},
        "io.read_dispersion": {"path": "curve.dsp"},
        "io.read_rupture": {"path": "slip.fsp"},
        "plot.ratio_check": {"pairs": [(0, 1)], "station": "S$0"},
        "io.read_result": {"path": "result.zip"},
        **{f"io.read_{kind}": {"path": f"{kind}.txt"} for kind in ("gnss", "insar", "levelling")},
        **{
            f"io.write_{kind}": {"path": f"out.{suffix}", "overwrite": True}
            for kind, suffix in [
                ("model", "txt"),
                ("tensor", "cmt"),
                ("rupture", "fsp"),
                ("dispersion", "dsp"),
                ("result", "zip"),
            ]
        },
        "io.export_bank": {
            "bank": sc.compute_greens(GARHWAL, 10, 80, dt=2, npts=16),
            "path": "export",
            "format": "cps",
        },
        "records.Gnss": POINTS | UP | {"up_error_m": 0.01},
        "records.Levelling": POINTS | UP | {"error_m": 0.01},
        "records.Insar": POINTS
        | {
            "displacement_m": UP["up_m"],
            "error_m": 0.01,
            "look_up": 0.8,
            "look_north": 0,
            "look_east": 0.6,
        },
        "records.prepare": {"units": "m/s"},
        "records.process_accelerogram": {"stream": noise[0], "band": (0.2, 2), "units": "g"},
        "records.hv_ratio": {"stream": noise, "window_length": 40},
        "records.measure_spectra": {
            "model": GARHWAL,
            "window_length": 30,
            "units": "m/s",
            "min_snr": 0,
        },
        "records.measure_group_velocity": {
            "periods": [5, 6],
            "origin": origin,
            "min_wavelengths": 1,
            "min_snr": 0,
        },
        "records.Spectra.from_spectra": {"spectra": list(events[0]), "phase": "S"},
        "records.DispersionCurve.between": dict(
            zip(inspect.signature(curve.between).parameters, (10, 25), strict=True)
        ),
        "inversion.automatic_moment_tensor": quick
        | {"units": "m/s", "band": (0.03, 0.08), "depths_km": 12, "window": (0, 60)},
        "inversion.moment_tensor": quick,
        "inversion.subevents": {"centroid_times": [1], "count": 1},
        "inversion.cut_and_paste": quick | {"angle_step": 45},
        "inversion.body_waves": quick
        | {
            "records": teleseismic.both((teleseismic.FIRST, 15, 0, 0, 8))[0],
            "earth": teleseismic.MODEL,
            "duration": 4,
            "reweight": False,
        },
        "inversion.finite_fault": brief,
        "inversion.rise_time_scan": brief,
        "inversion.clock_shifts": brief | {"max_shift": 1},
        "inversion.static_slip": {"data": gnss, "earth": None},
        "inversion.fault_search": {"data": gnss, "earth": None, "damping": 1},
        "inversion.locate": crust
        | {"picks": picks.picks_of(picks.source(5, -8, 9), GARHWAL, network), "stations": network},
        "inversion.depth_from_phases": crust | {"delays": {"sPn": [4.0]}},
        "inversion.long_period_magnitude": {
            "data": {"ALFA": (1200, 1e-3)},
            "calibration": "mandal-2007",
        },
        "inversion.MagnitudeCalibration.fit": {
            "peak_velocities": [1e-4, 6e-4, 4e-3],
            "distances_km": [200, 500, 800],
            "moments": [1e18, 1e19, 1e20],
        },
        "inversion.source_spectra": crust,
        "inversion.attenuation": crust | {"moments": [1e14]},
        "inversion.shear_velocity": crust | brief | {"random_starts": 0},
    }
    return common, special
