"""A small run of every driver: on data that fit, or with `random`, on noise in their place."""

import functools
import warnings
from dataclasses import replace

import numpy as np

import seiscore as sc
from seiscore import inversion
from seiscore.records.core.prepared import with_records
from tests.inversion import test_body_waves as teleseismic
from tests.inversion import test_regional_measures as measures
from tests.inversion import test_shear_velocity as structure
from tests.inversion import test_spectra as spectral
from tests.inversion import test_static_slip as geodesy
from tests.support import picks, regional, ruptures
from tests.support.common import GARHWAL, HALF_SPACE


def noise_for(records, random):
    """Filtered noise in place of the records, as strong as their median."""
    if random is None:
        return records
    level, changed = np.median([record.data.std() for record in records]), []
    for record in records:
        lead = 100 * record.dt  # so that the noise is under way when the window opens
        white = random.normal(size=len(record.data) + 200)
        noise = records.process(replace(record, start=lead), white, record.dt)
        changed.append(replace(record, data=level * noise / noise.std()))
    return with_records(records, changed)


def moment_tensor(random=None, stations=10):
    records = noise_for(regional.prepare(regional.stream()[: 3 * stations]), random)
    return inversion.moment_tensor(
        records, regional.bank(), regional.DEPTHS, stf=regional.STF, bootstrap=20
    )


def subevents(random=None, stations=10):
    recorded = regional.stream(
        (regional.SOURCE, regional.at()), (regional.SOURCE, regional.at(time=5))
    )
    records = noise_for(regional.prepare(recorded[: 3 * stations]), random)
    return inversion.subevents(
        records, regional.bank(), regional.DEPTHS, centroid_times=range(-2, 10), stf=regional.STF
    )


def cut_and_paste(random=None, stations=10):
    recorded = regional.stream()[: 3 * stations]
    body, surface = (
        noise_for(regional.prepare(recorded, band), random) for band in [(0.06, 0.2), (0.03, 0.1)]
    )
    return inversion.cut_and_paste(
        body, surface, regional.bank(), regional.DEPTHS, stf=regional.STF, bootstrap=20
    )


def automatic_moment_tensor(random=None):
    recorded = regional.stream()
    if random:
        for trace in recorded:
            trace.data = random.normal(0, 1e-6, len(trace))
    settings = {"units": "m/s", "duration": 2, "window": (0, 100), "bootstrap": 20}
    return inversion.automatic_moment_tensor(
        recorded, None, regional.ORIGIN, regional.bank(), depths_km=regional.DEPTHS, **settings
    )


def body_waves(random=None):
    groups = teleseismic.both((teleseismic.FIRST, 15, 0, 0, 8))
    groups = [noise_for(records, random) for records in groups]
    return inversion.body_waves(groups, teleseismic.MODEL, [10, 15, 20], duration=14, bootstrap=10)


def long_period_magnitude(random=None):
    data = measures.TABLE_1
    if random:
        data = {f"S{n}": (100 * n, 10 ** random.uniform(-9, -3)) for n in range(1, 13)}
    return inversion.long_period_magnitude(data, "mandal-2007")


def finite_fault(random=None, stations=7):
    recorded = ruptures.stream(stations=ruptures.STATIONS[:stations])
    records = noise_for(ruptures.prepare(recorded), random)
    return inversion.finite_fault(records, ruptures.bank(), ruptures.START)


def rank_by_peaks():
    candidates = {"$fast": replace(ruptures.START, rupture_speed=6), "slow": ruptures.START}
    return inversion.rank_by_peaks(ruptures.prepare(), ruptures.bank(), candidates)


def offsets(random):
    sites = geodesy.gnss()
    if random is None:
        return [sites, geodesy.insar(ramp="plane"), geodesy.levelling()]
    names = "up_m", "north_m", "east_m"
    return replace(sites, **{name: random.normal(0, 0.05, len(sites)) for name in names})


def static_slip(random=None):
    return inversion.static_slip(offsets(random), None, geodesy.FAULT, rake=(70, 150))


def fault_search(random=None):
    return inversion.fault_search(
        offsets(random), None, geodesy.FAULT, rake=(70, 150), across_strike_km=[-4, 0, 4]
    )


def locate(random=None):
    stations = picks.network()
    noise = random.uniform(-8, 8, 20) if random else np.random.default_rng(0).normal(0, 0.05, 20)
    found = picks.picks_of(picks.source(5, -8, 9), GARHWAL, stations, noise)
    return inversion.locate(found, GARHWAL, stations)


def depth_from_phases(random=None):
    delays = random.uniform(0, 13, 8) if random else [9.0, 9.2]
    return inversion.depth_from_phases({"sPn": delays}, measures.CRUST)


def _spectra(moment, corner, distances, random, **path):
    event = spectral.event(moment, corner, distances, **path)
    if random is None:
        return event
    noise = [replace(s, amplitude=1e-7 * random.rayleigh(size=len(s.amplitude))) for s in event]
    return sc.records.Spectra.from_spectra(noise, event.origin, phase="S")


def source_spectra(random=None):
    return inversion.source_spectra(_spectra(1e14, 3, [20, 30, 45], random), HALF_SPACE)


def attenuation(random=None):
    rows = [(1e14, 3, [20, 60, 110]), (1e13, 7, [90, 30, 50]), (4e14, 2, [45, 120, 15])]
    events = [_spectra(*row, random, q=(80, 0.8)) for row in rows]
    return inversion.attenuation(events, HALF_SPACE, site="solve")


def shear_velocity(random=None):
    curves = structure.measure(structure.TRUTH, [("rayleigh", "group", 0)])
    if random:
        curves = sc.records.DispersionCurve(structure.PERIODS, random.uniform(2.5, 4, 16))
    return inversion.shear_velocity(curves, structure.START, random_starts=2)


# The peaks of noise look like any others, so rank_by_peaks cannot tell.
THAT_CAN_TELL_NOISE = [
    moment_tensor,
    subevents,
    cut_and_paste,
    automatic_moment_tensor,
    body_waves,
    long_period_magnitude,
    finite_fault,
    static_slip,
    fault_search,
    locate,
    depth_from_phases,
    source_spectra,
    attenuation,
    shear_velocity,
]
ALL = [*THAT_CAN_TELL_NOISE, rank_by_peaks]


def with_warnings(run, *arguments, **keywords):
    """A result, and the sentences that were given as warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", sc.SeiscoreWarning)
        result = run(*arguments, **keywords)
    return result, [str(each.message) for each in caught if each.category is sc.SeiscoreWarning]


@functools.cache
def solved(run):
    return run()
