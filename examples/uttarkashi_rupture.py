"""The strong-motion study of the 1991 Uttarkashi earthquake by Cotton and others (1996).

    python examples/uttarkashi_rupture.py OUT_DIR [SEED]

A twin experiment: the records are synthetic. They come from a known rupture on a finer mesh than
the inversion's, in a crust that is a few per cent off, with noise and wrong clocks. The fault,
stations, crust and band are the paper's. If uttarkashi_body_waves.py has written to the same
folder, its moment rate is drawn too.
"""

import json
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import seiscore as sc

STATIONS = [
    sc.Station("BARK", 30.800, 78.217),
    sc.Station("BHAT", 30.800, 78.583),
    sc.Station("GHAN", 30.417, 78.650),
    sc.Station("PURO", 30.867, 78.083),
    sc.Station("TEHR", 30.367, 78.500),
    sc.Station("UTTA", 30.733, 78.450),
]
PATCHES = [(0, -10), (-10.6, -10.6)]  # north and east of the hypocentre in km

out = Path(sys.argv[1])
seed = int(sys.argv[2]) if len(sys.argv) > 2 else 1
model = sc.named_model("garhwal")
earth = model.perturbed(10, seed=seed)[0]
origin = sc.Origin(30.75, 78.86, 12, "1991-10-19T21:23:15")
size = {"length_km": 48, "width_km": 36, "cells": (8, 6), "along_strike_km": 24}
fault = sc.Fault.from_hypocenter(origin, strike=317, dip=14, down_dip_km=21, **size)

# The truth: a small start, two patches with a later front on the second, and little slip elsewhere.
fine = fault.refined(3)
first, west, south_west, around = (
    np.exp(-((fine.north_km - north) ** 2 + (fine.east_km - east) ** 2) / (2 * sigma**2))
    for (north, east), sigma in zip([(0, 0), *PATCHES, (-4, -8)], [2, 3, 3, 10], strict=True)
)
slip = 0.3 * first + west + south_west + 0.35 * around
truth = sc.Rupture(fine, earth, slip_m=slip, rake=115, rupture_speed=2.7, rise_time=1)
truth = replace(
    truth, slip_m=slip * 1.5e19 / truth.moment, rupture_time=truth.rupture_time + south_west
)

bank = sc.cached_bank(
    earth, *sc.plan_rupture_grid(earth, truth, STATIONS, fmax=1), dt=0.4, npts=180
)
stream = bank.seismograms(truth, origin, STATIONS, quantity="acceleration", components="ZNE")
random = np.random.default_rng(seed)
clock_errors = {station.code: random.uniform(-2, 2) for station in STATIONS}
for code, error in clock_errors.items():
    own = stream.select(station=code)
    level = 0.03 * np.abs(own.max()).max()
    for trace in own.trim(origin.time - 20, pad=True, fill_value=0):
        trace.data = trace.data + random.normal(0, level, len(trace))
        trace.stats.starttime += error

records = sc.records.prepare(
    stream,
    STATIONS,
    origin,
    band=(0.17, 0.6),
    dt=0.4,
    window=(0, 45),
    quantity="acceleration",
    units="m/s2",
    components="ZNE",
)

# Which plane, and which hypocentre? Peak amplitudes need no clock.
start = sc.Rupture(fault, model, slip_m=1, rake=115, rupture_speed=2.7, rise_time=1)
auxiliary = sc.Fault.from_hypocenter(origin, strike=112, dip=78, down_dip_km=11, **size)
candidates = {
    "317/14/115": start,
    "112/78/84": replace(start, fault=auxiliary, rake=84, hypocenter=None),
}
for name, k in {"south": 0, "west": 7, "east": 40, "north": 47}.items():
    corner = sc.Origin(fault.latitude[k], fault.longitude[k], fault.depth_km[k])
    candidates[f"317/14/115 from its {name} corner"] = replace(start, hypocenter=corner)
ranking = sc.inversion.rank_by_peaks(records, model, candidates)
start = candidates[ranking.best]
print(ranking)

# The shifts hold the errors of the travel times as well as those of the clocks.
shifts = sc.inversion.clock_shifts(records, model, start, max_shift=4, first_seconds=12)
print("\nClock errors in s, hidden and found")
for code, error in clock_errors.items():
    print(f"  {code} {error:6.2f} {shifts[code]:6.2f}")

scan = sc.inversion.rise_time_scan(records, model, start, [0.5, 1, 1.5], shifts=shifts)
print("\nRise time in s, variance reduction and moment in N·m")
for rise_time, each in scan.items():
    print(f"  {rise_time:.1f} {each.variance_reduction:6.3f} {each.moment:10.3g}")

# As in the paper, the fit hardly tells these apart, and the teleseismic moment selects 1 s.
# The scan leaves the earth's error out of its intervals, so that one is inverted again.
result = sc.inversion.finite_fault(records, model, start, shifts=shifts)
print(f"\n{result}\nThe true moment is {truth.moment:.3g} N·m")

# The greatest slip on each patch's side of the fault.
gaps = np.array([np.hypot(fault.north_km - north, fault.east_km - east) for north, east in PATCHES])
patches = []
for side, gap in enumerate(gaps):
    k = np.argmax(result.rupture.slip_m * (gaps.argmin(axis=0) == side))
    patches.append({"slip_m": result.rupture.slip_m[k], "error_km": gap[k]})
    print(f"Patch {side + 1} has {result.rupture.slip_m[k]:.1f} m, {gap[k]:.1f} km from its place")

# Subfaults of 6 km join the patches into a ridge. Those of 3 km show the dip between them.
start = sc.Rupture(fault.refined(2), model, slip_m=1, rake=115, rupture_speed=2.7, rise_time=1)
sharper = sc.inversion.finite_fault(records, model, start, shifts=shifts, earth_error=0)
print(f"With subfaults of 3 km the moment is {sharper.moment:.3g} N·m")

out.mkdir(parents=True, exist_ok=True)
sc.plot.slip(truth).savefig(out / "true_slip.png")
sc.plot.peak_amplitudes(ranking).savefig(out / "peaks.png")
sc.plot.slip(sharper).savefig(out / "slip_3_km.png")
sc.plot.resolution(result).savefig(out / "resolution.png")
sc.plot.waveform_fit(result).savefig(out / "rupture_fit.png")
rates = {"Truth": truth, "Strong motion": result}
if (out / "body_waves.zip").exists():
    rates["Teleseismic"] = sc.io.read_result(out / "body_waves.zip")
sc.plot.moment_rate(rates).savefig(out / "moment_rate.png")

# Made-up aftershocks, round the edge of the slip.
rim = random.choice(np.flatnonzero(np.abs(slip / slip.max() - 0.2) < 0.08), 40)
places = np.column_stack([fine.latitude, fine.longitude, fine.depth_km])[rim]
shocks = [sc.Origin(*place) for place in random.normal(places, [0.01, 0.01, 1.2])]
sc.plot.slip(result, hypocenters=shocks).savefig(out / "slip.png")
sc.plot.fault_map(result, hypocenters=shocks).savefig(out / "map.png")
sc.plot.cross_section(result, hypocenters=shocks).savefig(out / "section.png")
summary = {"patches": patches, "clock_errors": clock_errors, "shifts": shifts}
summary["moment_with_3_km"] = sharper.moment
summary |= {"ranking": ranking.to_dict(), **result.to_dict()}
(out / "result.json").write_text(json.dumps(summary, indent=1))
