"""The attenuation study of Pithoragarh by Joshi and others.

    python examples/pithoragarh_attenuation.py OUT_DIR [SEED]

A twin experiment: eight accelerograms at one station are bursts of random noise. On average they
have the spectra of Brune sources of known moment, Q = 63 f^1.25 and a resonance of the site. Each
event radiates more or less than the average, and the true speed of S is a few per cent off. The
site is measured as in the paper, by the H/V ratio of ambient noise.
"""

import json
import sys
from functools import partial
from pathlib import Path

import numpy as np
import obspy

import seiscore as sc

DENSITY, DT, HIGH_CUT = 2.7, 0.01, 25
# Mw, distance from the hypocentre in km, and corner frequency in Hz.
EVENTS = [(3.6, 18, 4), (4.3, 95, 2), (3.9, 32, 2.5), (4.6, 120, 1.2)]
EVENTS += [(3.4, 25, 6), (4.1, 60, 3), (3.8, 45, 3.5), (4.4, 78, 1.5)]

out = Path(sys.argv[1])
seed = int(sys.argv[2]) if len(sys.argv) > 2 else 1
medium = sc.LayeredModel([0], [5.5], [3.2], [DENSITY])
vs = medium.perturbed(10, seed=seed)[0].vs[0]
station, random = sc.Station.from_local("PITH", 0, 0), np.random.default_rng(seed)


def record(series, gain, start):
    """Z, N and E, with the site's resonance on the horizontals."""
    f = np.fft.rfftfreq(series.shape[1], DT).clip(1e-6)
    site = 1 + 3 * np.exp(-((np.log(f / 4) / 0.3) ** 2))
    rows = np.fft.irfft(np.fft.rfft(series) * gain(f) * [1 + 0 * f, site, site])
    header = {"station": "PITH", "delta": DT, "starttime": start}
    return obspy.Stream(
        [obspy.Trace(x, header | {"channel": f"HN{c}"}) for c, x in zip("ZNE", rows, strict=True)]
    )


def acceleration(f, moment, distance, corner):
    level = moment * 0.63 * 2 / (4e15 * np.pi * DENSITY * vs**3 * distance)
    path = np.exp(-np.pi * f * distance / (63 * f**1.25 * vs)) / np.sqrt(1 + (f / HIGH_CUT) ** 8)
    return level * (2 * np.pi * f) ** 2 / (1 + (f / corner) ** 2) * path


events, moments = [], []
for mw, distance, corner in EVENTS:
    origin = sc.Origin.from_local(np.sqrt(distance**2 - 12**2), 0, 12)
    moment = 10 ** (1.5 * mw + 9.1)
    gain = partial(acceleration, moment=moment, distance=distance, corner=corner)

    # Bursts of 4 s from the S arrival, whose horizontals together have a spectrum of about 1.
    since = DT * np.arange(9000) - 20 - distance / vs
    bursts = random.normal(size=(3, 9000)) * ((since > 0) & (since < 4)) / np.sqrt(2 * 4 * DT)
    stream = record(random.lognormal(0, 0.25) * bursts, gain, origin.time - 20)
    for trace in stream:
        trace.data += random.normal(0, 1e-4, len(trace))
    settings = {
        "model": medium,
        "window_length": 10,
        "lead": 3,
        "band": (0.7, 20),
        "components": "NE",
        "units": "m/s2",
    }
    events.append(sc.records.measure_spectra(stream, [station], origin, **settings))
    moments.append(moment)

ambient = record(random.normal(size=(3, 180_000)), np.ones_like, origin.time)
site = sc.records.hv_ratio(ambient, horizontals="arithmetic")  # the quadratic mean is 6 % high
result = sc.inversion.attenuation(events, medium, moments=moments, high_cut=HIGH_CUT, site=site)
biased = sc.inversion.attenuation(events, medium, moments=moments, high_cut=HIGH_CUT)
print(f"With the site correction\n{result}\n\nWithout it\n{biased}\n\nThe truth is Q = 63 f^1.25")
frequencies, inverse_q = result.ratio_check(0, 3, "PITH")
level = np.mean(inverse_q * frequencies**1.25)
print(f"The ratio of the nearest and the farthest event gives {1 / level:.0f} f^1.25")

out.mkdir(parents=True, exist_ok=True)
sc.plot.attenuation(result).savefig(out / "q.png")
sc.plot.attenuation(biased).savefig(out / "q_without_site.png")
sc.plot.ratio_check(result).savefig(out / "ratios.png")
sc.plot.hv_curve(site).savefig(out / "site.png")
summary = result.to_dict() | {"without_site": biased.to_dict()}
(out / "result.json").write_text(json.dumps(summary, indent=1))
