"""Point sources and picks from an earth that is not the inversion's, with correlated noise."""

import numpy as np
import obspy

import seiscore as sc
from seiscore.earth.frame import Frame
from tests.support import picks
from tests.support.common import GARHWAL
from tests.support.regional import noisy
from tests.support.wrong_earths import kind_of, row, true_earth

STF, DEPTHS = sc.Triangle(2), range(2, 31, 2)


def regional(seed, bands=((0.02, 0.06),)):
    """6 to 12 stations at 50 to 250 km. The noise is in the band, at a fifth of each one's rms."""
    random = np.random.default_rng(seed)
    strike, cosine, rake, depth_km = random.uniform([0, 0, -180, 7], [360, 1, 180, 20])
    source = sc.MomentTensor.from_sdr(strike, np.degrees(np.arccos(cosine)), rake, 1e16)
    distances, azimuths = random.uniform([50, 0], [250, 2 * np.pi], (random.integers(6, 13), 2)).T
    places = Frame(45, 10).to_geographic(distances * np.cos(azimuths), distances * np.sin(azimuths))
    network = [sc.Station(f"S{n}", *p, network="XX") for n, p in enumerate(np.transpose(places))]
    earth = true_earth(GARHWAL, random, kind_of(seed))
    origin = sc.Origin(45, 10, depth_km, "2022-02-02")
    bank = sc.compute_greens(earth, depth_km, distances, dt=1, npts=260)
    stream = bank.seismograms(source, origin, network, stf=STF, quantity="velocity")
    stream.trim(origin.time - 150, pad=True, fill_value=0)
    listed = sc.Origin(45, 10, max(depth_km + random.normal(0, 3), 1), origin.time)
    settings = {"dt": 1, "window": (0, 150), "units": "m/s", "min_snr": 0}
    records = [sc.records.prepare(stream, None, listed, band=band, **settings) for band in bands]
    return source, depth_km, [noisy(each, 0.2, random) for each in records]


def point_rows(result, source, depth_km):
    tensor = result.tensor
    angle = row(result, "kagan_angle", tensor.kagan_angle(source))
    return row(result, "mw", source.mw), row(result, "depth_km", depth_km), angle


def moment_tensor(seed, **settings):
    source, depth_km, (records,) = regional(seed)
    result = sc.inversion.moment_tensor(records, GARHWAL, DEPTHS, stf=STF, seed=seed, **settings)
    return point_rows(result, source, depth_km)


def cut_and_paste(seed, **settings):
    source, depth_km, records = regional(seed, [(0.05, 0.12), (0.02, 0.06)])
    result = sc.inversion.cut_and_paste(*records, GARHWAL, DEPTHS, stf=STF, seed=seed, **settings)
    return point_rows(result, source, depth_km)


def subevents(seed, **settings):
    source, depth_km, (records,) = regional(seed)
    settings |= {"stf": STF, "centroid_times": np.arange(-4, 7), "count": 1, "seed": seed}
    return point_rows(
        sc.inversion.subevents(records, GARHWAL, DEPTHS, **settings), source, depth_km
    )


def body_waves(seed, **settings):
    """P and SH at 8 stations, with a t* and a time of their own, and noise of a tenth."""
    random = np.random.default_rng(seed)
    strike, cosine, rake, depth_km = random.uniform([0, 0, -180, 9], [360, 1, 180, 25])
    source = sc.MomentTensor.from_sdr(strike, np.degrees(np.arccos(cosine)), rake, 1e19)
    earth, origin = true_earth(GARHWAL, random, kind_of(seed)), sc.Origin(45, 10, 17, "2022-02-02")
    paths, groups = random.uniform([32, 0], [85, 360], (8, 2)), []
    for phase, channel, t_star in ("P", "BHZ", 1), ("SH", "BHT", 4):
        stream = obspy.Stream()
        for number, (arc, azimuth) in enumerate(paths):
            path = {"depth_km": depth_km, "distance_deg": arc, "azimuth": azimuth}
            times = {"dt": 1, "npts": 140, "start": -60, "stf": sc.Triangle(6)}
            greens = sc.teleseismic_greens(
                earth,
                phase,
                **path,
                **times,
                core_reflections=False,
                t_star=t_star * random.lognormal(0, 0.15),
            )
            arrival = sc.teleseismic_ray(phase, depth_km=17, distance_deg=arc).time
            header = {
                "station": f"S{number}",
                "channel": channel,
                "sac": {"gcarc": arc, "az": azimuth},
            }
            header["starttime"] = origin.time + float(arrival) - 60 + random.normal(0, 0.5)
            stream += obspy.Trace(source.ned @ greens, header)
        band = {"band": (0.02, 0.2), "dt": 1, "window": (-8, 45), "zerophase": False, "min_snr": 0}
        records = sc.records.prepare(stream, None, origin, phase=phase, units="m", **band)
        groups.append(noisy(records, 0.1, random))
    settings |= {
        "duration": 10,
        "half_duration": 2,
        "bootstrap": 50,
        "core_reflections": False,
        "seed": seed,
    }
    result = sc.inversion.body_waves(groups, GARHWAL, range(5, 30, 3), **settings)
    return point_rows(result, source, depth_km)


def location(seed, **settings):
    """8 to 14 stations within 60 km, one in five events outside them, and picks good to 0.1 s."""
    random = np.random.default_rng(seed)
    count = random.integers(8, 15)
    stations = [
        sc.Station(f"S{n}", *picks.place(*random.uniform(-45, 45, 2))) for n in range(count)
    ]
    truth = picks.source(*random.normal(0, 22, 2), random.uniform(4, 25))
    noise = random.normal(0, 0.08, 2 * count) + np.tile(random.normal(0, 0.06, count), 2)
    arrivals = picks.picks_of(truth, true_earth(GARHWAL, random, kind_of(seed)), stations, noise)
    result = sc.inversion.locate(arrivals, GARHWAL, stations, seed=seed, **settings)
    miss, ellipse = picks.miss_km(result.origin, truth)[:2], result.ellipse()
    deviations = miss @ np.linalg.solve(result.covariance[:2, :2], miss)
    epicenter = deviations <= -2 * np.log(0.1), ellipse.major_km, np.hypot(*miss)
    return epicenter, row(result, "depth_km", truth.depth_km)
