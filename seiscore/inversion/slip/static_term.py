"""The term of permanent displacements in the inversion for a rupture, whose timing they lack."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy

from seiscore._checks import Floats
from seiscore.earth.places import Station
from seiscore.inversion.slip.offset_term import OffsetTerm
from seiscore.inversion.slip.parameters import RuptureParameters
from seiscore.inversion.slip.set_term import SetTerm, Weighing
from seiscore.records.offsets.insar import Insar
from seiscore.records.offsets.points import measurements
from seiscore.sources.fault import mesh_of

_TILES = 4  # along each side of a scene, which are left out as stations are
_SAME_SITE_KM = 0.2


class StaticTerm(SetTerm):
    """Most of the misfit of a dense scene is the error of the earth and the fault, which more
    points do not lower. So it counts as no more than `most_samples` independent data."""

    def __init__(
        self,
        offsets: OffsetTerm,
        parameters: RuptureParameters,
        weighing: Weighing,
        most_samples: float,
        stations: Sequence[Station] = (),
    ) -> None:
        count, weight = len(offsets.values) - offsets.ramps.shape[1], offsets.data.weight
        weighing = weighing._replace(factor=weighing.factor * weight)
        super().__init__(offsets.values, min(count, most_samples), weighing, noise=weight * count)
        self.offsets, self.parameters, self._stations = offsets, parameters, stations

    def places(self) -> list[str]:
        """A site that is also one of the seismic stations has its name."""
        data, frame = self.offsets.data, mesh_of(self.parameters.start.fault).frame
        north, east = frame.to_local(data.latitude, data.longitude)
        if isinstance(data, Insar):
            row, column = (_TILES * x.argsort().argsort() // len(x) for x in (north, east))
            return [f"tile {tile:2d}" for tile in _TILES * row + (column + row) % _TILES]
        names = np.array(
            [f"site {x:.3f} {y:.3f}" for x, y in zip(north, east, strict=True)], object
        )
        for station in self._stations:
            there = frame.to_local(station.latitude, station.longitude)
            names[np.hypot(north - there[0], east - there[1]) < _SAME_SITE_KM] = station.id
        return list(names[measurements(data).point])

    def predicted(self, values: Floats) -> Floats:
        return self.offsets.matrix @ self.parameters.slip_along_rakes(values).ravel()

    def normal_equations(
        self, values: Floats, residual: Floats, among: Any = ...
    ) -> tuple[Floats, Floats]:
        if among is ...:
            normal = self.offsets.normal
        else:
            rows = self.offsets.matrix[among]
            normal = rows.T @ rows
        slopes = self.slopes(values)
        return slopes @ (slopes @ normal).T, self.projection(values, residual, among)

    def projection(self, values: Floats, residual: Floats, among: Any = ...) -> Floats:
        return np.asarray(self.slopes(values) @ (residual[among] @ self.offsets.matrix[among]))

    def slopes(self, values: Floats) -> Any:
        """A sparse row for each parameter, with the derivatives of the slip along each rake."""
        parameters, amounts = self.parameters, self.parameters.slip_along_rakes(values)
        derivatives = {"slip_m": amounts}
        if "rake" in parameters.solved:
            derivatives["rake"] = np.radians([-amounts[1], amounts[0]])
        blocks = [
            scipy.sparse.hstack([scipy.sparse.diags(row) for row in derivatives[name]])
            if name in derivatives
            else scipy.sparse.csr_matrix((len(part), amounts.size))
            for name, part in parameters.split(values).items()
        ]
        scales = scipy.sparse.diags(parameters.log_slip_slopes(values))
        return (scales @ scipy.sparse.vstack(blocks)).tocsr()
