"""Step 4 for a deviatoric tensor: would a change of volume explain the records?"""

from dataclasses import replace

from seiscore._concerns import concern
from seiscore.inversion.core.appraisal import fit_by_chance
from seiscore.inversion.point.checks import LEAST_FIT
from seiscore.inversion.point.constraints import as_constraint
from seiscore.inversion.point.robust_search import full_tensor_damping
from seiscore.inversion.point.search import Search, Solutions
from seiscore.inversion.point.windows import SURFACE_SPEED
from seiscore.sources.tensor import MomentTensor

# What a model's errors leave in a record has about two degrees of freedom, a size and a phase, and
# the errors of many records are not independent.
_PER_RECORD, _MOST_INDEPENDENT = 2, 60
_NOTABLE, _DOMINANT = 0.1, 0.5  # isotropic shares
_SHALLOW = 0.05  # of the shortest wavelength


def check_isotropy(search: Search, found: Solutions) -> None:
    """By an F test, with the same weights.

    Near the surface a change of volume radiates almost as a vertical CLVD does, so that the two fit
    alike. Then it is a concern that a tensor which is mostly isotropic fits no worse.
    """
    best = search.best(found)
    misfit = search.weights @ search.misfits(best)
    damping = full_tensor_damping(search, int(best.place), search.misfits(best))
    costs = search.costs._replace(damping=damping)
    full = replace(search, constraint=as_constraint("full"), costs=costs)
    other = full.best(full.settle(found.take(found.best_of(found.place))))
    other_misfit = full.weights @ full.misfits(other)
    spare = min(_PER_RECORD * len(search.waveforms), _MOST_INDEPENDENT) - len(
        search.constraint.basis
    )
    if spare < 2 or other_misfit > (1 - LEAST_FIT) * search.energy:
        return
    tensor, margin = MomentTensor(*other.tensors), fit_by_chance(spare, 1)
    share = tensor.shares.isotropic
    wavelength_km = SURFACE_SPEED / search.waveforms[0].passband.high
    is_shallow = search.grid.centroid(int(other.place), 0).depth_km < _SHALLOW * wavelength_km
    kind = "an explosion" if tensor.matrix.trace() > 0 else "a collapse"
    if share > _NOTABLE and other_misfit < (1 - margin) * misfit:
        finding = f"lowers the misfit by {1 - other_misfit / misfit:.0%}"
    elif is_shallow and share > _DOMINANT and (1 - margin) * other_misfit < misfit:
        finding = "explains the records as well"
    else:
        return
    concern(
        "isotropic",
        f"a full tensor of Mw {tensor.mw:.1f} that is {share:.0%} isotropic, with the sign of "
        f"{kind}, {finding}; try the constraint 'full'",
    )
