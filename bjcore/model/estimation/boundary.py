"""Following the edge of invertibility, for MA factors with subset lags or held coefficients.

Such a factor is searched over its plain coefficients, and Marquardt's method stops where it first
meets the edge. The optimum is often further along it, which takes a constrained search.
"""

import math

import numpy as np

from bjcore.arrays import Floats
from bjcore.model import kernels
from bjcore.model.lags import inverse_roots, layout_of
from bjcore.model.packed import MA, Sample
from bjcore.model.spec import Spec

_ON_THE_EDGE, _EDGE = 0.995, 1 - 1e-5  # moduli of the inverse roots
_LONGEST_FACTOR = 60  # beyond this, finding all the roots at every step is too slow
_RETREATS = (1.0, 0.7)  # shares of the coefficients to start from
_ROUNDS, _TOLERANCE, _HOPELESS = 60, 1e-5, 1e6


class _Edge:
    """The sum of squares and the roots at any point, also beyond the edge."""

    def __init__(self, spec: Spec, sample: Sample, estimator: int) -> None:
        self.layout, self.sample, self.estimator = layout_of(spec), sample, estimator
        self.names = [name for factor in spec.factors for name in factor.names]
        free = np.isnan(self.layout.held)
        partial = (self.layout.sides == MA) & ~self.layout.whole
        self.plain = free & np.repeat(partial, np.diff(self.layout.starts))
        self.positions = self.plain[free]
        estimated = {name for name, own in zip(self.names, self.plain, strict=True) if own}
        self.factors = [
            factor
            for factor in spec.factors
            if estimated & {*factor.names} and factor.powers[-1] <= _LONGEST_FACTOR
        ]

    def _held_at(self, point: Floats) -> Floats:
        held = self.layout.held.copy()
        held[self.plain] = point[self.positions]
        return held

    def room(self, point: Floats) -> Floats:
        """Return how far inside the edge each inverse root lies."""
        values = dict(zip(self.names, self._held_at(point), strict=True))
        moduli = (np.abs(inverse_roots(factor, values)) for factor in self.factors)
        return np.asarray(_EDGE - np.concatenate([np.sort(each) for each in moduli]))

    def loss(self, point: Floats) -> float:
        """Return the negative log-likelihood, up to a constant."""
        # The kernel checks the roots of estimated coefficients only, so these pass as held.
        layout, values = self.layout._replace(held=self._held_at(point)), np.zeros(len(self.names))
        if not kernels.to_coefficients(point[~self.positions], layout, values):
            return _HOPELESS
        squares = kernels.one_pass(values, layout, self.sample, self.estimator)[3]
        usable = 0 < squares < math.inf
        return 0.5 * len(self.sample.unknown) * math.log(squares) if usable else _HOPELESS


def along_the_edge(spec: Spec, sample: Sample, estimator: int, point: Floats) -> Floats:
    """Return the best invertible point within reach of one on the edge; any other as it is."""
    edge = _Edge(spec, sample, estimator)
    if not edge.factors or edge.room(point).min() > _EDGE - _ON_THE_EDGE:
        return point
    from scipy.optimize import minimize

    reached = [
        minimize(
            edge.loss,
            np.where(edge.positions, share * point, point),
            method="SLSQP",
            constraints={"type": "ineq", "fun": edge.room},
            options={"maxiter": _ROUNDS, "ftol": _TOLERANCE},
        ).x
        for share in _RETREATS
    ]
    scratch = np.zeros(len(edge.names))
    invertible = [each for each in reached if kernels.to_coefficients(each, edge.layout, scratch)]
    best: Floats = min([point, *invertible], key=edge.loss)
    return best
