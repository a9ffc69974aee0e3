"""Sales = a slowly moving level × exp(effects), by penalised quasi-Poisson regression.

Each block of terms has a prior variance that is estimated from the data, so a block that explains
nothing fades out. That takes the place of choosing variables.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain, compress

import numpy as np

from bjcore.arrays import Flags, Floats
from bjcore.effects.algebra import Columns, inverse_root
from bjcore.threads import one_thread

_LEVEL_PRIOR = 0.05  # the level's change from one knot to the next
_FADED = 0.3  # the share of its prior variance that a block has before the data speak
_TAILS = 4.0  # the priors' degrees of freedom: one large coefficient need not loosen its block
_HUBER, _LOG_RANGE = 3.0, (-8, 6)
_ROUNDS, _FURTHER_ROUNDS = 6, 2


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
class _Reached:
    """Where the rounds ended, for a fit of nearly the same data to go on from."""

    expected: Floats  # for every period, in the values' units
    dispersion: float  # in those units too
    wander: float
    scales: dict[str, float]  # by block
    variances: dict[Term, float]


@dataclass(frozen=True, eq=False)
class Regression:
    """The estimates, and for each period how far the value lies from what they expect."""

    terms: tuple[Term, ...]
    varied: Flags  # which of the design's terms these are
    slopes: Floats
    covariance: Floats
    misses: Floats  # the log of the value over the expected one
    scores: Floats  # Pearson residuals in standard deviations; NaN where unknown
    reached: _Reached
    leverage: Floats  # of the effects alone


@lru_cache(maxsize=4)
def _level(count: int, step: int) -> tuple[Floats, Floats]:
    """Return each knot's share in each period's level, and the form of their squared changes."""
    knots = np.arange(count - 1, -step, -step)[::-1]
    steps = np.diff(np.eye(len(knots)), axis=0)
    return np.maximum(0, 1 - np.abs(np.arange(count)[:, None] - knots) / step), steps.T @ steps


@one_thread()
def regress(
    values: Floats, design: Design, step: int, robust: bool, earlier: Regression | None = None
) -> Regression:
    """Fit values of 0 or more, NaN where unknown. The level has a knot every `step` periods.

    With `robust`, residuals beyond three standard deviations lose weight. An `earlier` fit over
    the same periods spares most of the rounds.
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
    if earlier:
        was = earlier.reached
        mu, phi, wander = was.expected[known] / unit, was.dispersion / unit, was.wander
        # A new term's periods start near their values, or so few rounds would overshoot.
        is_new = [term not in was.variances for term in design.terms]
        touched = design.matrix.compress(is_new, axis=1)[known].any(axis=1)
        eta = np.log(np.where(touched, 0.95 * y + 0.05 * mu, mu))
        scale = np.array([was.scales.get(block, 1.0) for block in numbers])
        variances = np.array([was.variances.get(term, term.prior**2) for term in terms])
    for _ in range(_FURTHER_ROUNDS if earlier else _ROUNDS):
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
    scores, leverage = np.full(n, np.nan), np.zeros(n)
    scores[known] = residuals / phi**0.5
    covariance, back = root.T @ root, np.argsort(x.order)
    leverage[known] = (trust * x.forms(covariance, k)).clip(0, 1)
    beta, covariance = beta[back], covariance[back[k:]].take(back[k:], axis=1)
    logs = np.clip(whole @ beta, *_LOG_RANGE)
    misses = np.log(np.maximum(values / unit, 1e-9)) - logs
    scales, own = (dict(zip(*pair, strict=True)) for pair in ((numbers, scale), (terms, variances)))
    reached = _Reached(unit * np.exp(logs), unit * phi, wander, scales, own)
    return Regression(design.terms, varied, beta[k:], covariance, misses, scores, reached, leverage)
