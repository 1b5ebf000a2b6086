"""One event as a CMTSOLUTION: writing it, and making it fit for ObsPy's reader."""

import datetime
import re

from seiscore.earth.places import Origin
from seiscore.io.ruptures.cmtsolution import ELEMENTS, HYPOCENTRE, hypocentre_time
from seiscore.io.ruptures.rows import DYNE_CM
from seiscore.io.text import Source, Text, peek
from seiscore.sources.tensor import MomentTensor


def recognise(source: Source) -> bool:
    return bool(re.search(r"[\r\n]\s*event name:", peek(source, 1000), re.I))


def aligned(text: Text) -> bytes:
    """With the hypocentre lines in their columns.

    ObsPy cuts those lines at fixed columns, and loses a sign if they are shifted. For a time that
    it cannot make, such as one with 60.00 seconds, it takes 1970-01-01.
    """
    rows = []
    for line in text.lines():
        row = line.text
        if ":" not in row[:20] and (match := HYPOCENTRE.match(row)):
            time = hypocentre_time(line) + datetime.timedelta(microseconds=500)
            row = (
                f" PDE {time:%Y %m %d %H %M %S}.{time.microsecond // 1000:03} {row[match.end() :]}"
            )
        rows.append(row)
    return "\n".join([*rows, ""]).encode()


def write(tensor: MomentTensor, origin: Origin) -> bytes:
    # The first line has two decimals of a second; the time shift carries the rest.
    time = origin.time - origin.time.microsecond % 10_000 / 1e6
    first = (
        f" PDE {time.year:4} {time.month:2} {time.day:2} {time.hour:2} {time.minute:2} "
        f"{time.second + time.microsecond / 1e6:5.2f} {origin.latitude:8.4f} "
        f"{origin.longitude:9.4f} {origin.depth_km:5.1f} {tensor.mw:3.1f} {tensor.mw:3.1f} UNKNOWN"
    )
    entries = {
        "event name": re.sub(r"\D", "", str(time))[:14],
        "time shift": f"{origin.time - time:.4f}",
        "half duration": "0.0000",
        "latitude": f"{origin.latitude:.4f}",
        "longitude": f"{origin.longitude:.4f}",
        "depth": f"{origin.depth_km:.4f}",
    }
    for name, value in zip(ELEMENTS, DYNE_CM * tensor.use, strict=True):
        entries[name.capitalize()] = f"{value:.6e}"
    rows = [f"{name + ':':<14}{value:>15}" for name, value in entries.items()]
    return "\n".join([first, *rows, ""]).encode()
