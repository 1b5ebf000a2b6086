"""Q of S waves in north-east Italy, from twelve earthquakes of 2019.

    python examples/italy_attenuation.py DATA_DIR OUT_DIR

The counts, picks and origins are from the network OX and the bulletin of the OGS, as Laura Cataldi
gathered them. Paths are 8 to 63 km long, and so short that Q depends much on the spreading assumed.
"""

import json
import sys
from pathlib import Path

import seiscore as sc

data, out = map(Path, sys.argv[1:])
inventory = sc.io.read_inventory(data / "stas_xml")
medium = sc.LayeredModel([0], vp=[6.0], vs=[3.4], density=[2.8])

events = []
for path in sorted((data / "event_qml").glob("*.xml")):
    event = sc.io.read_event(path)
    stream = sc.io.read_waveforms(data / "mseeds" / str(int(path.stem)))
    settings = {"picks": event.picks, "window_length": 10, "band": (1, 16), "components": "NE"}
    events.append(sc.records.measure_spectra(stream, inventory, event.origin, **settings))

result = sc.inversion.attenuation(events, medium, site="solve")
print(result)
steeper = sc.inversion.attenuation(events, medium, site="solve", spreading=1.3)
print(f"\nWith a spreading of R^-1.3, Q = {steeper.q0:.0f} f^{steeper.exponent:.2f}")

out.mkdir(parents=True, exist_ok=True)
sc.plot.attenuation(result).savefig(out / "q.png")
(out / "result.json").write_text(json.dumps(result.to_dict(), indent=1))
