"""The moment tensor, and what seismologists read from it."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.earth.model import LayeredModel, layer_at, layer_rigidities

# Where the six components stand in the matrix, and their weights in M0² = Σ Mᵢⱼ²/2.
ROWS, COLUMNS = [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]
MOMENT_WEIGHTS = _checks.frozen(np.array([0.5, 0.5, 0.5, 1, 1, 1]))


class Plane(NamedTuple):
    """A fault plane and the direction of slip on it, in degrees, after Aki and Richards."""

    strike: float
    """Clockwise from north, from 0 to 360."""
    dip: float
    """To the right of the strike, from 0 to 90."""
    rake: float
    """Of the hanging wall, from −180 to 180."""

    def __str__(self) -> str:
        return f"{round(self.strike) % 360}/{round(self.dip)}/{round(self.rake)}"


class Axis(NamedTuple):
    """A principal axis, pointing down."""

    azimuth: float
    """In degrees clockwise from north."""
    plunge: float
    """In degrees below the horizontal."""
    value: float
    """Its eigenvalue in N·m."""


class Axes(NamedTuple):
    """The principal axes of a tensor."""

    t: Axis
    """The tension axis."""
    n: Axis
    """The null axis."""
    p: Axis
    """The pressure axis."""


class Shares(NamedTuple):
    """The parts of a tensor, as fractions that add up to 1."""

    isotropic: float
    """The change of volume, whatever its sign."""
    clvd: float
    """The compensated linear vector dipole, whatever its sign."""
    double_couple: float
    """The rest."""


@dataclass(frozen=True)
class MomentTensor:
    """A moment tensor, with axes north, east and down.

    Parameters
    ----------
    mnn, mee, mdd, mne, mnd, med
        Its components in N·m.
    """

    mnn: float
    mee: float
    mdd: float
    mne: float
    mnd: float
    med: float

    def __post_init__(self) -> None:
        vars(self).update({name: _checks.scalar(name, x) for name, x in vars(self).items()})

    @classmethod
    def from_ned(
        cls, mnn: float, mee: float, mdd: float, mne: float, mnd: float, med: float
    ) -> Self:
        """From components north, east and down.

        Parameters
        ----------
        mnn, mee, mdd, mne, mnd, med
            In N·m.
        """
        return cls(mnn, mee, mdd, mne, mnd, med)

    @classmethod
    def from_use(
        cls, mrr: float, mtt: float, mpp: float, mrt: float, mrp: float, mtp: float
    ) -> Self:
        """From components up, south and east, in the order of the Global CMT catalogue.

        Parameters
        ----------
        mrr, mtt, mpp, mrt, mrp, mtp
            In N·m, where r is up, t is south and p is east.
        """
        given = {"mrr": mrr, "mtt": mtt, "mpp": mpp, "mrt": mrt, "mrp": mrp, "mtp": mtp}
        rr, tt, pp, rt, rp, tp = (_checks.scalar(name, value) for name, value in given.items())
        return cls(tt, pp, rr, -tp, rt, -rp)

    @classmethod
    def from_sdr(cls, strike: float, dip: float, rake: float, moment: float) -> Self:
        """A double couple.

        Parameters
        ----------
        strike, dip, rake
            In degrees, after Aki and Richards.
        moment
            The scalar moment in N·m.
        """
        unit = double_couples(
            _checks.scalar("strike", strike),
            _checks.scalar("dip", dip, 0, 90),
            _checks.scalar("rake", rake),
        )
        return cls(*_checks.positive("moment", moment) * unit)

    @classmethod
    def from_crack(
        cls,
        strike: float,
        dip: float,
        rake: float = 0,
        *,
        opening_m: float,
        slip_m: float = 0,
        area_km2: float,
        model: LayeredModel,
        depth_km: float,
    ) -> Self:
        """A crack that opens and slips: M = A [λ (u·n) I + μ (u n + n u)].

        Here A is its area, n its normal, and u the motion of the hanging wall (Aki and Richards,
        2002, chapter 3).

        Parameters
        ----------
        strike, dip, rake
            In degrees, as for :meth:`from_sdr`.
        opening_m, slip_m
            The means over the crack. One that closes has a negative opening.
        area_km2
            Of the crack.
        model, depth_km
            They give λ and μ, which are those of the layer at that depth.
        """
        _checks.instance("model", model, LayeredModel)
        layer = layer_at(model, _checks.length("depth_km", depth_km))
        if not model.vs[layer]:
            raise InputError(f"depth_km is {depth_km:g}, which is in the water; a crack needs rock")
        rigidity = float(layer_rigidities(model)[layer])
        lame = rigidity * ((model.vp[layer] / model.vs[layer]) ** 2 - 2)
        shear = (
            rigidity * _checks.scalar("slip_m", slip_m, 0) * cls.from_sdr(strike, dip, rake, 1).ned
        )
        normal = plane_axes(strike, dip)[2]
        tensile = lame * np.eye(3) + 2 * rigidity * np.outer(normal, normal)
        per_m2 = shear + _checks.scalar("opening_m", opening_m) * tensile[ROWS, COLUMNS]
        return cls(*(1e6 * _checks.positive("area_km2", area_km2) * per_m2))

    @property
    def ned(self) -> Floats:
        """The six components in N·m, in the order of :meth:`from_ned`."""
        return np.array([self.mnn, self.mee, self.mdd, self.mne, self.mnd, self.med])

    @property
    def use(self) -> Floats:
        """The six components in N·m, in the order of :meth:`from_use`."""
        return np.array([self.mdd, self.mnn, self.mee, self.mnd, -self.med, -self.mne])

    @property
    def matrix(self) -> Floats:
        """The symmetric 3 × 3 matrix in N·m, with axes north, east and down."""
        matrix = np.empty((3, 3))
        matrix[ROWS, COLUMNS] = matrix[COLUMNS, ROWS] = self.ned
        return matrix

    @property
    def moment(self) -> float:
        """The scalar moment in N·m, √(Σ Mᵢⱼ²/2)."""
        return float(np.linalg.norm(self.matrix) / np.sqrt(2))

    @property
    def mw(self) -> float:
        """The moment magnitude, (log₁₀ M0 − 9.1)/1.5."""
        self._require_nonzero("magnitude")
        return moment_magnitude(self.moment)

    @property
    def axes(self) -> Axes:
        """The principal axes."""
        values, vectors = self._eigensystem("principal axes")
        north, east, down = vectors * np.where(vectors[2] < 0, -1, 1)
        azimuths = _azimuth(east, north)
        plunges = np.degrees(np.arctan2(down, np.hypot(north, east)))
        return Axes(*(Axis(*row) for row in np.transpose([azimuths, plunges, values]).tolist()))

    @property
    def planes(self) -> tuple[Plane, Plane]:
        """The nodal planes of the best double couple, the one of smaller strike first."""
        t, _, p = self._eigensystem("nodal planes")[1].T / np.sqrt(2)
        first, second = sorted([_plane(t + p, t - p), _plane(t - p, t + p)])
        return first, second

    @property
    def shares(self) -> Shares:
        """The isotropic, CLVD and double-couple shares.

        The isotropic share is ``|iso|/(|iso| + |largest deviatoric eigenvalue|)``. Of the rest, the
        CLVD has twice the ratio of the smallest deviatoric eigenvalue to the largest.
        """
        self._require_nonzero("shares")
        return Shares(*tensor_shares(self.ned).tolist())

    def kagan_angle(self, other: "MomentTensor") -> float:
        """The least rotation, 0 to 120 degrees, that turns these axes into those of another tensor.

        Parameters
        ----------
        other
            The tensor to compare with. Its size plays no part.
        """
        _checks.instance("other", other, MomentTensor)
        axes, other_axes = self._eigensystem("Kagan angle")[1], other._eigensystem("Kagan angle")[1]
        # A half turn about any axis leaves a double couple as it is.
        turns = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
        chord = np.linalg.norm(axes - other_axes * turns[:, None, :], axis=(1, 2)).min()
        return float(np.degrees(2 * np.arcsin(chord / np.sqrt(8))))

    def _require_nonzero(self, what: str) -> None:
        if self.moment == 0:
            raise InputError(f"a tensor of zeros has no {what}")

    def _eigensystem(self, what: str) -> tuple[Floats, Floats]:
        """Eigenvalues from the largest down, and their vectors as right-handed columns."""
        values, vectors = np.linalg.eigh(self.matrix)
        if np.ptp(values) <= 1e-12 * self.moment:
            raise InputError(f"a tensor with no deviatoric part has no {what}")
        p, _, t = vectors.T
        return values[::-1], np.transpose([t, np.cross(p, t), p])


def has_axes(tensor: MomentTensor) -> bool:
    """Whether it has a deviatoric part, and so principal axes and nodal planes."""
    return bool(np.ptp(np.linalg.eigvalsh(tensor.matrix)) > 1e-12 * tensor.moment)


def mechanism_text(tensor: MomentTensor) -> str:
    """The two nodal planes, for a report or a title."""
    return " and ".join(map(str, tensor.planes)) if has_axes(tensor) else "isotropic"


def tensor_shares(ned: Floats) -> Floats:
    """Along the last axis. A tensor of zeros has none of each."""
    values = np.linalg.eigvalsh(ned[..., [[0, 3, 4], [3, 1, 5], [4, 5, 2]]])
    mean = values.mean(axis=-1)
    smallest, _, largest = np.moveaxis(np.sort(np.abs(values - mean[..., None])), -1, 0)
    parts = np.stack([np.abs(mean), 2 * smallest, np.maximum(largest - 2 * smallest, 0)], axis=-1)
    total = parts.sum(axis=-1, keepdims=True)
    return np.asarray(parts / np.where(total, total, 1))


def moment_magnitude(moment: float) -> float:
    return float((np.log10(moment) - 9.1) / 1.5)


def magnitude_error(log_moment_error: float) -> float:
    """That of Mw, from that of ln M0."""
    return float(log_moment_error / (1.5 * np.log(10)))


def plane_axes(strike: ArrayLike, dip: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """Unit vectors along strike, up dip, and out of the footwall, along a last axis."""
    phi, delta = np.broadcast_arrays(np.radians(strike), np.radians(dip))
    along = np.stack([np.cos(phi), np.sin(phi), np.zeros(phi.shape)], axis=-1)
    right = np.stack([-np.sin(phi), np.cos(phi), np.zeros(phi.shape)], axis=-1)
    cos, sin, down = np.cos(delta)[..., None], np.sin(delta)[..., None], np.array([0, 0, 1])
    return along, -cos * right - sin * down, sin * right - cos * down


def double_couples(strike: ArrayLike, dip: ArrayLike, rake: ArrayLike) -> Floats:
    """The six components for 1 N·m, along a last axis."""
    along, up_dip, normal = plane_axes(strike, dip)
    angle = np.radians(rake)[..., None]
    slip = np.cos(angle) * along + np.sin(angle) * up_dip
    return normal[..., ROWS] * slip[..., COLUMNS] + normal[..., COLUMNS] * slip[..., ROWS]


def _azimuth(east: Floats, north: Floats) -> Floats:
    angle: Floats = np.degrees(np.arctan2(east, north))
    return angle.round(10) % 360  # so that −1e-15 is not 360


def _plane(normal: Floats, slip: Floats) -> Plane:
    if normal[2] > 0:
        normal, slip = -normal, -slip
    strike = float(_azimuth(-normal[0], normal[1]))
    dip = float(np.degrees(np.arctan2(np.hypot(normal[0], normal[1]), -normal[2])))
    along, up_dip, _ = plane_axes(strike, dip)
    rake = np.arctan2(slip @ up_dip, slip @ along)
    return Plane(strike, dip, float(np.degrees(rake)))
