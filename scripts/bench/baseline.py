"""The peer of `tyler`: the paper's plain iteration, each step three calls to BLAS and LAPACK."""
import numpy as np
from scipy.linalg import blas, lapack

TOLERANCE = 1e-8


def paper_rho(directions: np.ndarray) -> float:
    p, n = directions.shape
    products = directions.T @ directions if n < p else directions @ directions.T
    t = (p / n) ** 2 * (products * products).sum()
    return float((p * p + (1 - 2 / p) * t) / ((p * p - n * p - 2 * n) + (n + 1 + 2 * (n - 1) / p) * t))


def fit(rows: np.ndarray) -> np.ndarray:
    """Returns the estimate once a step changes it by less than TOLERANCE."""
    n, p = rows.shape
    # A column for each row, which is the layout that Fortran takes without a copy.
    directions = (rows / np.linalg.norm(rows, axis=1)[:, None]).T
    rho = paper_rho(directions)
    lengths, previous = np.ones(n), np.eye(p)
    while True:
        lower = blas.dsyrk((1 - rho) * p / n, directions / np.sqrt(lengths), lower=1)
        lower[np.diag_indices(p)] += rho
        lower *= p / np.trace(lower)
        if np.linalg.norm(lower - previous) < TOLERANCE * np.linalg.norm(lower):
            return lower + np.tril(lower, -1).T
        previous = lower
        whitened = blas.dtrsm(1.0, lapack.dpotrf(lower, lower=1)[0], directions, lower=1)
        lengths = np.einsum("ij,ij->j", whitened, whitened)
