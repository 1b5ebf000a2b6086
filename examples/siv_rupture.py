"""The first test of the Source Inversion Validation project: an Mw 6.6 strike-slip rupture.

    python examples/siv_rupture.py DATA_DIR OUT_DIR

The records are synthetic displacements at 40 stations, from a dynamic rupture in a known crust
(Mai and others, 2016), as filtered for František Gallovič's LinSlipInv. The inversion starts from
uniform slip and a circular front, and nothing constrains the moment. The test was not blind for us:
we knew the answer while we wrote the inversion.
"""

import json
import sys
from pathlib import Path

import numpy as np
import obspy

import seiscore as sc

data, out = map(Path, sys.argv[1:])

origin = sc.Origin.from_local(north_km=-2.5, east_km=9.2, depth_km=14.0)
model = sc.read_model(data / "crustal.dat")
rows = [line.split() for line in (data / "stations.dat").read_text().splitlines()][:40]
stations = [sc.Station.from_local(code, float(north), float(east)) for north, east, _, code in rows]

stream = obspy.Stream()
for component in "NEZ":
    columns = np.loadtxt(data / f"rvseis{component.lower()}.dat").T[1:]
    header = {"channel": f"MX{component}", "delta": 0.4, "starttime": origin.time - 30}
    for station, samples in zip(stations, columns, strict=False):
        stream += obspy.Trace(samples.copy(), header | {"station": station.code})

records = sc.records.prepare(
    stream,
    stations,
    origin,
    band=(0.05, 0.5),
    corners=4,
    zerophase=False,
    prefiltered=True,
    dt=0.4,
    window=(0, 40),
    units="m",
    components="ZNE",
)
fault = sc.Fault.from_hypocenter(
    origin,
    strike=90,
    dip=80,
    length_km=35,
    width_km=20,
    cells=(14, 8),
    along_strike_km=26.7,
    down_dip_km=14.2,
)
start = sc.Rupture(
    fault, model, slip_m=1, rake=180, rupture_speed=2.8, rise_time=1, slip_rate="brune"
)
result = sc.inversion.finite_fault(
    records, model, start, solve_for=["slip_m", "rupture_time", "rise_time"]
)
print(result)

out.mkdir(parents=True, exist_ok=True)
sc.plot.slip(result).savefig(out / "slip.png")
sc.plot.resolution(result).savefig(out / "resolution.png")
sc.plot.moment_rate(result).savefig(out / "moment_rate.png")
sc.plot.waveform_fit(result).savefig(out / "fit.png")
sc.plot.fault_map(result).savefig(out / "map.png")
(out / "result.json").write_text(json.dumps(result.to_dict(), indent=1))
