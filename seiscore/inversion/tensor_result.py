"""The result of a moment-tensor inversion."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from seiscore._checks import Floats
from seiscore.earth.places import Origin
from seiscore.inversion.fits import StationFit, origin_dict, station_table
from seiscore.records.prepared import remarks
from seiscore.sources.tensor import MomentTensor, Plane


@dataclass(frozen=True)
class DepthFit:
    """The best tensor at one depth."""

    depth_km: float
    tensor: MomentTensor
    variance_reduction: float


@dataclass(frozen=True, eq=False, repr=False)
class MomentTensorResult:
    """What :func:`moment_tensor` returns. It prints as a report."""

    tensor: MomentTensor
    depth_km: float
    variance_reduction: float
    covariance: Floats
    """Of ``tensor.ned``, in (N·m)². It allows for the shifts, but not for depth or model."""
    stations: tuple[StationFit, ...]
    depths: tuple[DepthFit, ...]
    left_out: dict[str, str]
    flagged: dict[str, str]
    origin: Origin
    constraint: str
    band: tuple[float, float]
    quantity: str

    @property
    def mw(self) -> float:
        return self.tensor.mw

    @property
    def mw_error(self) -> float:
        """The standard error that :attr:`covariance` implies."""
        slope = self.tensor.ned * [0.5, 0.5, 0.5, 1, 1, 1] / self.tensor.moment**2  # of ln M0
        return float(np.sqrt(abs(slope @ self.covariance @ slope)) / (1.5 * np.log(10)))

    @property
    def planes(self) -> tuple[Plane, Plane]:
        return self.tensor.planes

    def to_dict(self) -> dict[str, Any]:
        """Everything but the waveforms, in types that JSON can hold."""
        return {
            **_summary(self),
            "mw_error": self.mw_error,
            "covariance": self.covariance.tolist(),
            "constraint": self.constraint,
            "band": list(self.band),
            "quantity": self.quantity,
            "origin": origin_dict(self.origin),
            "stations": [station.to_dict() for station in self.stations],
            "depths": [_summary(fit) for fit in self.depths],
            "left_out": dict(self.left_out),
            "flagged": dict(self.flagged),
        }

    def __repr__(self) -> str:
        shares = self.tensor.shares
        lines = [
            f"Moment tensor ({self.constraint}), {self.band[0]:g} to {self.band[1]:g} Hz",
            f"  Mw {self.mw:.2f} ± {self.mw_error:.2f}, M0 {self.tensor.moment:.3g} N·m, "
            f"depth {self.depth_km:g} km",
            "  strike/dip/rake " + " and ".join(map(str, self.planes)),
            f"  double couple {shares.double_couple:.0%}, CLVD {shares.clvd:.0%}, "
            f"isotropic {shares.isotropic:.0%}",
            f"  variance reduction {self.variance_reduction:.3f}",
            "",
            *station_table(self.stations),
        ]
        return "\n".join(
            lines + remarks("Left out", self.left_out) + remarks("Flagged", self.flagged)
        )


def _summary(fit: DepthFit | MomentTensorResult) -> dict[str, Any]:
    tensor = fit.tensor
    return {
        "depth_km": fit.depth_km,
        "planes": [list(plane) for plane in tensor.planes],
        "mw": tensor.mw,
        "variance_reduction": fit.variance_reduction,
        "moment": tensor.moment,
        "tensor_ned": tensor.ned.tolist(),
        "shares": tensor.shares._asdict(),
    }
