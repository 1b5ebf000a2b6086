"""The teleseismic study of the 1991 Uttarkashi earthquake by Cotton and others (1996).

    python examples/uttarkashi_body_waves.py OUT_DIR [SEED]

A twin experiment: the records are synthetic, with noise, wrong arrival times and a moment rate that
is finer than the triangles. The true crust is a few per cent off, and each path has its own t*. The
source and the stations are the paper's, less ERM, whose place it misprints.
"""

import json
import sys
from pathlib import Path

import numpy as np
import obspy

import seiscore as sc

# Azimuth and distance in degrees, and whether it has SH.
STATIONS = {
    "ALE": (354.8, 65.4, True), "AQU": (302.0, 52.6, False), "BGY": (304.4, 47.2, False),
    "BJI": (62.5, 31.6, True), "BNI": (306.4, 56.9, True), "COL": (18.5, 78.0, True),
    "CRZF": (198.5, 80.6, False), "ESK": (319.6, 60.9, True), "GUMO": (90.0, 62.7, False),
    "HIA": (47.1, 35.9, False), "INU": (68.3, 48.4, True), "KEG": (281.2, 40.3, False),
    "KEV": (338.6, 48.5, True), "KIV": (305.1, 31.3, False), "KONO": (323.9, 53.6, False),
    "OBN": (321.7, 38.5, True), "PAF": (185.7, 80.1, False), "RER": (206.1, 56.1, True),
    "TAM": (164.9, 66.0, True), "TOL": (303.3, 66.0, True), "VSL": (299.3, 56.2, False),
}  # fmt: skip
PULSES = [(2.0, 0.6), (4.5, 1.0), (7.0, 0.8)]  # time in s, and height

out = Path(sys.argv[1])
seed = int(sys.argv[2]) if len(sys.argv) > 2 else 1
model = sc.named_model("garhwal")
earth = model.perturbed(10, seed=seed)[0]
origin = sc.Origin(30.75, 78.86, 12, "1991-10-19T21:23:15")
truth, times = sc.MomentTensor.from_sdr(318, 11, 114, 1.2e19), np.arange(0, 9, 0.05)
rate = sc.Sampled(sum(h * np.exp(-(((times - t) / 0.8) ** 2)) for t, h in PULSES), 0.05)

random, records = np.random.default_rng(seed), []
for phase, channel, high, t_star in ("P", "BHZ", 1.0, 1), ("SH", "BHT", 0.5, 4):
    stream = obspy.Stream()
    for code, (azimuth, distance, has_sh) in STATIONS.items():
        if phase == "P" or has_sh:
            place = {"depth_km": 14, "distance_deg": distance}
            path = {"azimuth": azimuth, "t_star": t_star * random.lognormal(0, 0.2)}
            greens = sc.teleseismic_greens(
                earth, phase, dt=0.1, npts=2400, start=-100, stf=rate, **place, **path
            )
            arrival = sc.teleseismic_ray(phase, **place).time + random.normal(0, 0.4)
            header = {
                "station": code,
                "channel": channel,
                "delta": 0.1,
                "sac": {"gcarc": distance, "az": azimuth},
            }
            stream += obspy.Trace(
                truth.ned @ greens, header | {"starttime": origin.time + arrival - 100}
            )
    level = 0.05 * np.median(np.abs(stream.max()))
    for trace in stream:
        trace.data += random.normal(0, level, len(trace))
    settings = {"band": (0.02, high), "zerophase": False, "dt": 0.25, "window": (-5, 30)}
    records.append(sc.records.prepare(stream, None, origin, phase=phase, units="m", **settings))

result = sc.inversion.body_waves(
    records, model, range(8, 21, 2), duration=10, half_duration=0.5, bootstrap=40
)
print(f"{result}\nIt is {result.tensor.kagan_angle(truth):.1f} degrees from 318/11/114, at 14 km")

out.mkdir(parents=True, exist_ok=True)
sc.plot.waveform_fit(result).savefig(out / "fit.png")
sc.plot.depth_fit(result).savefig(out / "depth.png")
sc.io.write_result(result, out / "body_waves.zip")
(out / "result.json").write_text(json.dumps(result.to_dict(), indent=1))
