"""Information criteria."""

import math


def criteria(loglik: float, k: int, n: int) -> dict[str, float]:
    """Return "aic", "aicc" and "bic" for k parameters (σ² included) and n observations."""
    aic = 2 * k - 2 * loglik
    aicc = aic + 2 * k * (k + 1) / (n - k - 1) if n > k + 1 else math.inf
    return {"aic": aic, "aicc": aicc, "bic": k * math.log(n) - 2 * loglik}
