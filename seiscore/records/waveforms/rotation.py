"""From the channels of one sensor, whichever way they point, to the components asked for."""

import numpy as np

from seiscore import _checks
from seiscore.earth.geodesy import component_axes
from seiscore.records.core.channels import Channel
from seiscore.records.core.prepared import Record

_MISALIGNMENT = 0.02  # about one degree
_DISTINCT = 0.3  # axes closer than about 25 degrees do not tell two directions apart


def rotate(
    channels: list[Channel], code: str, components: str, dt: float
) -> tuple[list[Record], list[Channel]]:
    """Every component that the channels determine, and the channels that this takes."""
    station, path = channels[0].station, channels[0].path
    axes = np.array([channel.axis for channel in channels])
    inverse = np.linalg.pinv(axes, _DISTINCT / np.sqrt(2))
    records = []
    used: list[Channel] = []
    for letter, direction in zip(
        components, component_axes(components, path.back_azimuth), strict=True
    ):
        weights = direction @ inverse
        parts = [(w, c) for w, c in zip(weights, channels, strict=True) if abs(w) > 1e-6]
        if np.linalg.norm(weights @ axes - direction) > _MISALIGNMENT:
            continue
        first = max(channel.first for _, channel in parts)
        end = min(channel.first + len(channel.data) for _, channel in parts)
        if end - first < 2:
            continue
        data = np.sum([w * c.data[first - c.first : end - c.first] for w, c in parts], axis=0)
        records.append(Record(station, code + letter, *path, first * dt, dt, _checks.frozen(data)))
        used += [channel for _, channel in parts if channel not in used]
    return records, used
