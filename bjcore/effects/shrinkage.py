"""Sales = a slowly moving level × exp(effects), by penalised quasi-Poisson regression.

Each block of terms has a prior variance that is estimated from the data, so a block that explains
nothing fades out. That takes the place of choosing variables.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import chain, compress

import numpy as np

from bjcore.arrays import Flags, Floats
from bjcore.effects.algebra import Columns, inverse_root
from bjcore.lazy import cached_property
from bjcore.threads import one_thread

_LEVEL_PRIOR = 0.05  # the level's change from one knot to the next
_FADED = 0.3  # the share of its prior variance that a block has before the data speak
_TAILS = 4.0  # the priors' degrees of freedom: one large coefficient need not loosen its block
_HUBER, _ROUNDS, _LOG_RANGE = 3.0, 6, (-8, 6)


@dataclass(frozen=True)
class Term:
    """One coefficient, on the log scale: a priori `centre` give or take `prior`."""

    effect: str  # what the user is told that it belongs to
    block: str
    name: str
    prior: float = field(compare=False)
    centre: float = field(default=0.0, compare=False)


@dataclass(frozen=True, eq=False)
class Design:
    """Regressors: a row a period, and a column a term."""

    terms: tuple[Term, ...]
    matrix: Floats

    @classmethod
    def of(cls, columns: Iterable[tuple[Term, np.ndarray]], rows: int) -> "Design":
        """Gather columns of `rows` values."""
        named = dict(columns)
        return cls(tuple(named), np.array([*named.values()], float).reshape(len(named), rows).T)

    @classmethod
    def joined(cls, designs: Iterable["Design"]) -> "Design":
        """Put one or more side by side."""
        first, *others = designs
        parts = [first, *(each for each in others if each.terms)]
        if len(parts) == 1:
            return first
        terms = tuple(chain.from_iterable(each.terms for each in parts))
        return cls(terms, np.hstack([each.matrix for each in parts]))

    def only(self, kept: Flags | list[bool]) -> "Design":
        """Keep the marked terms."""
        if all(kept):
            return self
        return Design(tuple(compress(self.terms, kept)), self.matrix.compress(kept, axis=1))

    def vector(self, values: Mapping[Term, float]) -> Floats:
        """Return a value for each term; 0 for those not named."""
        return np.array([values.get(term, 0.0) for term in self.terms])


@dataclass(frozen=True, eq=False)
class Regression:
    """The estimates, and for each period how far the value lies from what they expect."""

    terms: tuple[Term, ...]
    varied: Flags  # which of the design's terms these are
    slopes: Floats
    covariance: Floats
    misses: Floats  # the log of the value over the expected one
    scores: Floats  # Pearson residuals in standard deviations; NaN where unknown
    _forms: Callable[[], Floats]  # the known periods' leverage, which many fits are never asked for

    @cached_property
    def leverage(self) -> Floats:
        """How far each period's own value moves its fitted effects; 0 where unknown."""
        leverage = np.zeros(len(self.scores))
        with one_thread():
            leverage[~np.isnan(self.scores)] = self._forms()
        return leverage.clip(0, 1)


@lru_cache(maxsize=4)
def _level(count: int, step: int) -> tuple[Floats, Floats]:
    """Return each knot's share in each period's level, and the form of their squared changes."""
    knots = np.arange(count - 1, -step, -step)[::-1]
    steps = np.diff(np.eye(len(knots)), axis=0)
    return np.maximum(0, 1 - np.abs(np.arange(count)[:, None] - knots) / step), steps.T @ steps


@one_thread()
def regress(values: Floats, design: Design, step: int, robust: bool) -> Regression:
    """Fit values of 0 or more, NaN where unknown. The level has a knot every `step` periods.

    With `robust`, residuals beyond three standard deviations lose weight.
    """
    n, known = len(values), ~np.isnan(values)
    unit = float(values[known].mean()) or 1.0
    seen = design.matrix if known.all() else design.matrix[known]
    design = design.only(varied := np.ptp(seen, axis=0) > 1e-9)
    hats, roughness = _level(n, step)
    k, whole = len(roughness), np.hstack([hats, design.matrix])
    x, y = Columns(whole if known.all() else whole[known], k), values[known] / unit
    terms, numbers = [design.terms[at] for at in (x.order[k:] - k).tolist()], dict[str, int]()
    blocks = np.array([numbers.setdefault(term.block, len(numbers)) for term in terms], int)
    prior, centre = np.array([t.prior for t in terms]), np.array([t.centre for t in terms])
    wander, vague = _LEVEL_PRIOR**2, np.full(k, 1e-3)
    variances, scale = prior**2, np.ones(blocks.max(initial=-1) + 1)
    eta, weight, phi = np.log((y + 1) / 2), np.ones(len(y)), max(float(y.var()), 1e-4)
    for _ in range(_ROUNDS):
        mu = np.exp(eta)
        trust = weight * mu / phi
        precision = x.cross(trust)
        precision[:k, :k] += roughness / wander
        precision.flat[:: len(precision) + 1] += np.concatenate([vague, 1 / variances])
        root = inverse_root(precision)
        target = x.sums(trust * (eta + ((y - mu) / mu).clip(-1, 2)))
        target[k:] += centre / variances
        beta = root @ target @ root
        eta = x.times(beta).clip(*_LOG_RANGE)
        # How far the data, and not the prior, settle each coefficient and the level.
        used = np.maximum(1 - np.einsum("ij,ij->j", root[:, k:], root[:, k:]) / variances, 0)
        changes = root[:, 1:k] - root[:, : k - 1]
        level_used = max(k - 1 - np.einsum("ij,ij->", changes, changes) / wander, 0)
        residuals = (y - np.exp(eta)) / np.exp(eta / 2)
        freedom = max(weight.sum() - used.sum() - level_used - 1, 0.2 * len(y))
        phi = max(float(weight @ residuals**2) / freedom, 1e-6)
        if robust:
            weight = np.minimum(1, _HUBER * phi**0.5 / np.maximum(np.abs(residuals), 1e-9))
        wander = float(beta[:k] @ roughness @ beta[:k] + _LEVEL_PRIOR**2) / (level_used + 1)
        sizes, slack = ((beta[k:] - centre) / prior) ** 2, variances / prior**2 / scale[blocks]
        scale = (np.bincount(blocks, sizes / slack) + _FADED) / (np.bincount(blocks, used) + 1)
        variances = prior**2 * (_TAILS * scale[blocks] + sizes) / (_TAILS + used)
    scores = np.full(n, np.nan)
    scores[known] = residuals / phi**0.5
    covariance, back = root.T @ root, np.argsort(x.order)
    forms = partial(x.forms, trust, covariance, k)
    beta, covariance = beta[back], covariance[back[k:]].take(back[k:], axis=1)
    misses = np.log(np.maximum(values / unit, 1e-9)) - np.clip(whole @ beta, *_LOG_RANGE)
    return Regression(design.terms, varied, beta[k:], covariance, misses, scores, forms)
