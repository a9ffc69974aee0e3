"""The products and inverses of a weighted regression, at the least cost."""

import numpy as np

from bjcore.arrays import Floats

_RARE = 0.1  # the share of rows under which a column is cheaper by its entries alone
_WORTH_SPLITTING = 2e7  # multiplications in one cross product
_WORTH_HALVING = 80  # rows


class Columns:
    """Regressors, with those that are mostly 0, as holidays and the level's knots are, set apart.

    Coefficients and products follow `order`, which has the `leading` columns first, as given.
    """

    def __init__(self, matrix: Floats, leading: int) -> None:
        rows, count = matrix.shape
        self.order, self._rare, self._matrix = np.arange(count), 0, matrix
        if rows * count**2 > _WORTH_SPLITTING:
            from scipy.sparse import csr_array

            filled = matrix != 0
            is_rare = (filled.sum(axis=0) < _RARE * rows) | (self.order < leading)
            self.order, self._rare = np.argsort(~is_rare, kind="stable"), int(is_rare.sum())
            self._matrix = matrix.take(self.order, axis=1)
            column, row = np.divmod(np.flatnonzero(filled.T[is_rare]), rows)
            starts = np.searchsorted(column, np.arange(self._rare + 1))
            self._sparse = csr_array((self._matrix[row, column], row, starts), (self._rare, rows))
            self._transposed, self._weighted = self._sparse.T, self._sparse.copy()
        self._dense = np.ascontiguousarray(self._matrix[:, self._rare :])

    def times(self, slopes: Floats) -> Floats:
        """Return X × `slopes`, for a vector or a matrix."""
        product = self._dense @ slopes[self._rare :]
        if self._rare:
            product += self._transposed @ slopes[: self._rare]
        return product

    def sums(self, values: Floats) -> Floats:
        """Return Xᵀ × `values`."""
        dense = values @ self._dense
        return np.append(self._sparse @ values, dense) if self._rare else dense

    def cross(self, weights: Floats) -> Floats:
        """Return Xᵀ × diag(`weights`) × X."""
        rooted, rare = self._dense * np.sqrt(weights)[:, None], self._rare
        if not rare:
            return np.asarray(rooted.T @ rooted)
        product = np.empty((len(self.order),) * 2)
        self._weighted.data = self._sparse.data * weights[self._sparse.indices]
        product[:rare] = self._weighted @ self._matrix
        product[rare:, :rare], product[rare:, rare:] = product[:rare, rare:].T, rooted.T @ rooted
        return product

    def forms(self, middle: Floats, first: int) -> Floats:
        """Return each row's x × `middle` × x, the second x from the column `first` on."""
        left = self.times(np.ascontiguousarray(middle[:, first:]))
        return np.asarray(np.einsum("ij,ij->i", left, self._matrix[:, first:]))


def inverse_root(matrix: Floats) -> Floats:
    """Return R such that Rᵀ × R is the inverse of a symmetric, positive matrix."""
    from scipy.linalg.lapack import dpotrf

    factor, failed = dpotrf(matrix.T, lower=True)
    if failed:  # a series that the terms fit exactly leaves it singular to rounding
        sizes, directions = np.linalg.eigh(matrix)
        kept = sizes > 1e-15 * sizes.max()
        return np.asarray((directions[:, kept] / np.sqrt(sizes[kept])).T)
    return _inverted(factor)


def _inverted(triangle: Floats) -> Floats:
    """Invert a lower triangle in place, by halves: products run faster than LAPACK's inverse."""
    from scipy.linalg.blas import dtrmm
    from scipy.linalg.lapack import dtrtri

    if len(triangle) <= _WORTH_HALVING:
        triangle[:] = dtrtri(triangle, lower=True)[0]
        return triangle
    half = len(triangle) // 2
    first, second = _inverted(triangle[:half, :half]), _inverted(triangle[half:, half:])
    corner = dtrmm(1.0, first, triangle[half:, :half], side=1, lower=True)
    triangle[half:, :half] = dtrmm(-1.0, second, corner, lower=True, overwrite_b=True)
    return triangle
