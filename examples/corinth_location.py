"""Two earthquakes of January 2010 in the Gulf of Corinth, from HYPO71 phase cards.

    python examples/corinth_location.py DATA_DIR OUT_DIR

The picks are the Corinth Rift Laboratory's, as kept in SeismicSource/sourcespec_testruns. The
model, the distance weighting and the neglect of elevations are those of the network's own runs.
"""

import json
import sys
from pathlib import Path

import numpy as np

import seiscore as sc

TOPS_KM = [0, 4, 7.2, 8.2, 10.4, 15, 30]
VP = np.array([4.8, 5.2, 5.8, 6.1, 6.3, 6.5, 8.0])

data, out = map(Path, sys.argv[1:])
model = sc.LayeredModel([*np.diff(TOPS_KM), 0], VP, VP / 1.8, density=np.full(len(VP), 2.7))
stations = sc.io.read_stations(data / "stations.csv")
results = [
    sc.inversion.locate(event, model, stations, distance_taper_km=(28, 40), datum_km=None)
    for path in data.glob("*.phs")
    for event in sc.io.read_phase_cards(path)
]
results.sort(key=lambda result: result.origin.time)

out.mkdir(parents=True, exist_ok=True)
for number, result in enumerate(results, 1):
    print(result)
    sc.plot.epicenter_map(result).savefig(out / f"epicenter-{number}.png")
summary = {"events": [result.to_dict() for result in results]}
(out / "result.json").write_text(json.dumps(summary, indent=1))
