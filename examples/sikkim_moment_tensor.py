"""The 2011 Sikkim earthquake from its picks to its moment tensor, after Baruah and others (2018).

    python examples/sikkim_moment_tensor.py OUT_DIR [SEED]

A twin experiment: the picks and the records are synthetic, with noise. The source, the nine
stations and the band are the paper's. It does not print its crust, so the inversions have the
Garhwal model, and the true crust is a few per cent off that.
"""

import json
import sys
from pathlib import Path

import numpy as np
from obspy import Stream
from obspy.core.event import Pick, WaveformStreamID

import seiscore as sc

STATIONS = [
    sc.Station("TAD", 27.310, 88.602),
    sc.Station("DHU", 26.020, 89.990),
    sc.Station("TRA", 25.550, 90.330),
    sc.Station("GAU", 26.193, 91.691),
    sc.Station("ZIR", 27.526, 93.850),
    sc.Station("JOR", 26.740, 94.250),
    sc.Station("MOK", 26.321, 94.526),
    sc.Station("IMP", 24.831, 93.947),
    sc.Station("DIB", 27.467, 94.911),
]

out = Path(sys.argv[1])
seed = int(sys.argv[2]) if len(sys.argv) > 2 else 1
model, random = sc.named_model("garhwal"), np.random.default_rng(seed)
earth = model.perturbed(10, seed=seed)[0]
hypocenter = sc.Origin(27.48, 88.49, 47, "2011-09-18T12:40:47")
truth, rate = sc.MomentTensor.from_sdr(326, 85, 177, 1.2e19), sc.Brune(0.25)

sources = [sc.PointSource(truth, hypocenter, rate)]
grid = sc.plan_rupture_grid(earth, sources, STATIONS, fmax=1.6)
bank = sc.cached_bank(earth, *grid, dt=0.25, npts=1700)
stream = bank.seismograms(sources, hypocenter, STATIONS, quantity="velocity", components="ZNE")
picks = []
for station in STATIONS:
    own = stream.select(station=station.code)
    level, distance = 0.001 * np.abs(own.max()).max(), own[0].stats.distance / 1e3
    for trace in own.trim(hypocenter.time - 100, pad=True, fill_value=0):
        trace.data = trace.data + random.normal(0, level, len(trace))
    for phase, error in ("P", 0.2), ("S", 0.5):
        ray = sc.travel_time(earth, phase, depth_km=47, distance_km=distance)
        time = hypocenter.time + float(ray.time) + random.normal(0, error)
        where = WaveformStreamID("", station.code)
        picks.append(Pick(time=time, time_errors=error, phase_hint=phase, waveform_id=where))

location = sc.inversion.locate(picks, model, STATIONS)
print(f"{location}\nThe truth is 27.48, 88.49, 47 km\n")

# The stations lie to one side, and locate it poorly. The waveforms therefore take the true
# epicentre, as if from a wider network.
origin = sc.Origin(27.48, 88.49, 40, hypocenter.time)

# At TAD the S wave comes within seconds.
distant = Stream([trace for trace in stream if trace.stats.station != "TAD"])
spectra = sc.records.measure_spectra(
    distant, STATIONS, origin, phase="P", picks=picks, window_length=20, units="m/s"
)
sizes = sc.inversion.source_spectra(spectra, model)
print(f"{sizes}\nThe truth is Mw {truth.mw:.2f}, with a corner at 0.25 Hz\n")

records, body = (
    sc.records.prepare(stream, STATIONS, origin, band=band, dt=1, units="m/s", min_snr=0)
    for band in [(0.02, 0.11), (0.05, 0.25)]
)
depths, times = np.arange(32, 63, 3), np.arange(-20, 21) / 2
result = sc.inversion.moment_tensor(records, model, depths, stf=rate)
check = sc.inversion.cut_and_paste(body, records, model, depths, stf=rate)

# In ISOLA one time shift serves all stations, which is too few for long paths in a wrong crust.
isola = sc.inversion.moment_tensor(
    records, model, depths, centroid_times=times, max_shift=0, stf=rate
)
shifts = {station.id: station.shift for station in result.stations}
several = sc.inversion.subevents(
    records, model, depths, centroid_times=times, shifts=shifts, stf=rate
)
print(f"{result}\n\n{check}\n\n{isola}\n\n{several}\n")
methods = {"a shift at each station": result, "cut and paste": check, "one shift": isola}
for name, each in methods.items():
    print(f"With {name} it is {each.tensor.kagan_angle(truth):.0f} degrees from 326/85/177")

out.mkdir(parents=True, exist_ok=True)
sc.plot.epicenter_map(location).savefig(out / "epicenter.png")
sc.plot.spectrum_fit(sizes).savefig(out / "spectra.png")
sc.plot.waveform_fit(result).savefig(out / "fit.png")
sc.plot.centroid_grid(isola).savefig(out / "grid.png")
sc.plot.waveform_fit(check).savefig(out / "cut_and_paste.png")
others = {"cut_and_paste": check, "one_shift": isola, "subevents": several}
others |= {"location": location, "spectra": sizes}
summary = result.to_dict() | {name: each.to_dict() for name, each in others.items()}
(out / "result.json").write_text(json.dumps(summary, indent=1))
