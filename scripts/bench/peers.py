"""Common anomaly detectors, as a user of scikit-learn would write them.

Each takes standardised training rows, and returns their scores and a function that scores new rows.
"""
from typing import Callable, Tuple

import numpy as np
from sklearn.decomposition import PCA
from sklearn.ensemble import IsolationForest
from sklearn.neighbors import NearestNeighbors

Fitted = Tuple[np.ndarray, Callable[[np.ndarray], np.ndarray]]
Peer = Callable[[np.ndarray], Fitted]


def nearest_neighbours(train: np.ndarray) -> Fitted:
    """Scores the mean distance to 5 training rows. A training row is not its own neighbour."""
    index = NearestNeighbors(n_neighbors=5).fit(train)
    return index.kneighbors()[0].mean(axis=1), lambda rows: index.kneighbors(rows)[0].mean(axis=1)


def principal_components(train: np.ndarray) -> Fitted:
    """Scores T² + Q with 90% of the variance kept, each as a multiple of its 99th percentile in training."""
    pca = PCA(n_components=0.9, svd_solver="full").fit(train)

    def statistics(rows: np.ndarray) -> np.ndarray:
        components = pca.transform(rows)
        residuals = rows - pca.inverse_transform(components)
        return np.column_stack([(components**2 / pca.explained_variance_).sum(axis=1), (residuals**2).sum(axis=1)])

    # If every component is kept, Q is rounding error, which the floor keeps out of the score.
    limits = np.maximum(np.quantile(statistics(train), 0.99, axis=0), 1e-9)

    def score(rows: np.ndarray) -> np.ndarray:
        return (statistics(rows) / limits).sum(axis=1)

    return score(train), score


def isolation_forest(train: np.ndarray) -> Fitted:
    forest = IsolationForest(random_state=0).fit(train)
    return -forest.score_samples(train), lambda rows: -forest.score_samples(rows)
