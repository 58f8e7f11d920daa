"""What a translog cost function implies for substitution, and whether it is concave in prices."""

import numpy as np

from okun.numerics.arrays import Floats


def completed(b: Floats) -> Floats:
    """B with the numeraire's row and column, which make each add up to zero."""
    lift = np.vstack([np.eye(len(b)), -np.ones(len(b))])
    return np.asarray(lift @ b @ lift.T)


def _slutsky(b: Floats, shares: Floats) -> Floats:
    """The cost function's Hessian, scaled by prices over cost. `shares` is (..., n)."""
    return np.asarray(completed(b) + shares[..., :, None] * (shares[..., None, :] - np.eye(len(b) + 1)))


def elasticities(b: Floats, errors: Floats, shares: Floats) -> dict[str, Floats]:
    """Each (n, n): the demand for the row's input against the price of the column's."""
    price = _slutsky(b, shares) / shares[:, None]
    return {
        "price": price,
        "price_se": errors / shares[:, None],
        "allen": price / shares,
        "allen_se": errors / np.outer(shares, shares),
        "morishima": price - np.diag(price),
    }


def curvature(b: Floats, shares: Floats) -> Floats:
    """Each year's largest eigenvalue, apart from the zero of homogeneity. It is negative where costs are concave."""
    basis = np.linalg.eigh(np.ones((len(b) + 1, len(b) + 1)))[1][:, :-1]
    return np.asarray(np.linalg.eigvalsh(basis.T @ _slutsky(b, shares) @ basis)[:, -1])
