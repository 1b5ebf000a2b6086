"""The rupture of the Mw 6.3 earthquake of L'Aquila, Italy, on 6 April 2009.

    python examples/laquila_rupture.py DATA_DIR OUT_DIR

It starts from six unfiltered accelerograms of the ITACA database and two 10 Hz GPS records of
Avallone and others (2011). The fault, crust, bands, weights and clock are those of Gallovič,
Imperatori and Mai (2015). The GPS records keep their static offsets, so they have their own band.
"""

import json
import sys
from pathlib import Path

import numpy as np
import obspy

import seiscore as sc

data, out = map(Path, sys.argv[1:])

origin = sc.Origin(42.339, 13.381, 8.8, "2009-04-06T01:32:39.8")
model = sc.read_model(data / "crustal.dat")

stations, accelerograms, gps = [], obspy.Stream(), obspy.Stream()
for line in (data / "data" / "processseis.in").read_text().splitlines()[13:]:
    latitude, longitude, *time, dt, _, _, _, _, name = line.split()
    if not (data / "data" / name).exists():
        continue
    code = name[:4].strip("_")
    stations.append(sc.Station(code, float(latitude), float(longitude)))
    header = {"station": code, "delta": float(dt)}
    header["starttime"] = obspy.UTCDateTime(*(int(float(x)) for x in time))
    stream, channel = (gps, "BY") if name.endswith(".nev") else (accelerograms, "HN")
    for component, samples in zip("NEZ", np.loadtxt(data / "data" / name).T[1:], strict=True):
        stream += obspy.Trace(samples.copy(), header | {"channel": channel + component})

shared = {"dt": 0.4, "window": (0, 24), "corners": 4, "zerophase": False, "components": "ZNE"}
records = [
    sc.records.prepare(accelerograms, stations, origin, band=(0.05, 0.5), units="cm/s2", **shared),
    sc.records.prepare(gps, stations, origin, band=(0, 0.5), units="cm", **shared),
]
fault = sc.Fault.from_hypocenter(
    origin,
    strike=140,
    dip=50,
    length_km=20,
    width_km=15,
    cells=(8, 6),
    along_strike_km=6,
    down_dip_km=11,
)
start = sc.Rupture(
    fault, model, slip_m=1, rake=-90, rupture_speed=2.8, rise_time=2, slip_rate="brune"
)
# The study multiplies each station's displacements by a factor of its own.
rows = [line.split() for line in (data / "stainfo.dat").read_text().splitlines()]
factors = {row[7]: float(row[3]) for row in rows}
result = sc.inversion.finite_fault(
    records,
    model,
    start,
    solve_for=["slip_m", "rupture_time", "rise_time"],
    normalize=False,
    weights={station.code: factors[station.code] ** 2 for station in stations},
)
print(result)

out.mkdir(parents=True, exist_ok=True)
sc.plot.slip(result).savefig(out / "slip.png")
sc.plot.resolution(result).savefig(out / "resolution.png")
sc.plot.moment_rate(result).savefig(out / "moment_rate.png")
sc.plot.waveform_fit(result).savefig(out / "fit.png")
sc.plot.fault_map(result).savefig(out / "map.png")
(out / "result.json").write_text(json.dumps(result.to_dict(), indent=1))
