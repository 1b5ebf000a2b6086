"""The Mw 7.9 Denali earthquake, Alaska, of 3 November 2002, from teleseismic P and SH.

    python examples/denali_body_waves.py DATA_DIR OUT_DIR

The records and the crust are the example of Kikuchi and Kanamori (2003), and so are the depth and
the line of the sources. The records have a distance and an azimuth but no coordinates, and count
their time from the arrival. They do not state the sign of SH, so both signs are tried.
"""

import json
import sys
from pathlib import Path

import numpy as np
import obspy

import seiscore as sc

data, out = map(Path, sys.argv[1:])
origin = sc.Origin(63.74, -147.69, 10, "2002-11-03T22:12:41")
crust = sc.LayeredModel([15, 18, 0], [5.57, 6.5, 8.1], [3.36, 3.74, 4.68], [2.65, 2.87, 3.3])

streams, picks = {"P": obspy.Stream(), "SH": obspy.Stream()}, {"P": {}, "SH": {}}
lines = iter((data / "fort.1").read_text().strip().splitlines()[1:])
for line in lines:
    code = line.split()[0]
    (azimuth, _, arc, _, _, before), (_, wave, _), _, _, (peak, count, dt) = (
        map(float, next(lines).split()) for _ in range(5)
    )
    text = "".join(next(lines).rstrip() for _ in range(-(-int(count) // 10)))
    samples = peak * np.array([float(text[7 * n : 7 * n + 7]) for n in range(int(count))])
    phase, channel = ("P", "BHZ") if wave == 1 else ("SH", "BHT")
    header = {"station": code, "channel": channel, "delta": dt, "starttime": origin.time}
    streams[phase] += obspy.Trace(samples, header | {"sac": {"gcarc": arc, "az": azimuth}})
    picks[phase][code] = before * dt

settings = {"band": (0.007, 0.2), "corners": 2, "zerophase": False, "dt": 0.5, "window": (-5, 65)}


def prepare(phase, sign=1):
    stream = streams[phase].copy()
    for trace in stream:
        trace.data *= sign
    return sc.records.prepare(
        stream, None, origin, phase=phase, picks=picks[phase], units="um", **settings
    )


# An onset at the hypocentre, and two later sources along the fault to the south-east.
toward = np.array([np.cos(np.radians(120)), np.sin(np.radians(120))])
sources = [
    sc.inversion.Subsource(duration, start=start, north_km=north, east_km=east)
    for start, duration, (north, east) in [
        (0, 20, 0 * toward),
        (16, 24, 30 * toward),
        (36, 28, 90 * toward),
    ]
]
p_waves, results = prepare("P"), {}
for sign in 1, -1:
    results[sign] = sc.inversion.body_waves(
        [p_waves, prepare("SH", sign)], crust, 15, sources=sources, half_duration=4
    )
    print(
        f"With SH times {sign:+}, the variance reduction is {results[sign].variance_reduction:.3f}"
    )
sign, result = max(results.items(), key=lambda item: item[1].variance_reduction)
print(f"So the sign of SH is {sign:+}, where +1 is clockwise from above\n\n{result}")

out.mkdir(parents=True, exist_ok=True)
sc.plot.waveform_fit(result).savefig(out / "fit.png")
(out / "result.json").write_text(json.dumps(result.to_dict() | {"sh_sign": sign}, indent=1))
