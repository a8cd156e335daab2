"""Bayesian optimisation: a Gaussian process of the objective, and expected improvement."""

import warnings
from collections.abc import Callable

import numpy as np
from jaxtyping import Float
from scipy.spatial.distance import cdist
from scipy.special import erfcx
from scipy.stats import qmc
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Kernel, Matern

_CANDIDATES = 1500
_ZOOMS = (0.1, 0.02, 0.004)  # of the box: how far each round looks around the best candidate so far
_LEAST_MOVE = 1e-3  # of the box: the objective has no noise, so a point is not tried twice
_ALWAYS_REFIT = 25  # with more points the length scales have settled, and every fifth step refits them


def log_expected_improvement(margin: np.ndarray, deviation: np.ndarray) -> np.ndarray:
    """log E[max(gain, 0)] of a normal gain. Late in a search the expectation itself underflows."""
    z = np.clip(margin / deviation, -1e6, 25)
    tail = 1 / np.sqrt(2 * np.pi) + z / 2 * erfcx(-z / np.sqrt(2))  # (φ + z Φ) exp(z²/2)
    moderate = np.log(deviation) - z**2 / 2 + np.log(np.maximum(tail, 1e-300))
    return np.where(z < 25, moderate, np.log(np.maximum(margin, 1e-300)))


def minimise(
    objective: Callable[[np.ndarray], float],
    bounds: Float[np.ndarray, "variable 2"],
    steps: int,
    exploration: float,
    seed: int,
) -> tuple[Float[np.ndarray, "step variable"], Float[np.ndarray, " step"]]:
    """Call `objective` `steps` times within `bounds`, and return the points and the values in order.

    A gain counts only beyond `exploration` standard deviations of the values so far, so a larger one
    looks further afield. A variable whose two bounds are equal is held.
    """
    low, span = bounds[:, 0], bounds[:, 1] - bounds[:, 0]
    free, random = span > 0, np.random.default_rng(seed)
    count = int(free.sum())
    tried = list(qmc.LatinHypercube(count, seed=random).random(min(count + 2, steps)))

    def point(unit: np.ndarray) -> np.ndarray:
        return low + span * (unit @ np.eye(len(bounds))[free])

    values = [objective(point(unit)) for unit in tried]
    kernel = ConstantKernel(1.0, (1e-2, 1e3)) * Matern(np.full(count, 0.5), (0.03, 30.0), nu=2.5)
    while len(values) < steps:
        scaled = (np.array(values) - np.mean(values)) / (np.std(values) or 1.0)
        process = _fitted(kernel, np.array(tried), scaled)
        kernel = process.kernel_
        tried.append(_most_promising(process, exploration, random))
        values.append(objective(point(tried[-1])))
    return np.array([point(unit) for unit in tried]), np.array(values)


def _fitted(kernel: Kernel, points: np.ndarray, values: np.ndarray) -> GaussianProcessRegressor:
    refit = len(values) <= _ALWAYS_REFIT or len(values) % (5 * (1 + len(values) // 100)) == 0
    process = GaussianProcessRegressor(kernel, alpha=1e-6, optimizer="fmin_l_bfgs_b" if refit else None)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # a length scale at its bound does no harm
        return process.fit(points, values)


def _most_promising(
    process: GaussianProcessRegressor, exploration: float, random: np.random.Generator
) -> np.ndarray:
    """The point of the unit box with the greatest expected improvement. Clipping lets it reach a face."""
    tried, values = process.X_train_, process.y_train_

    def best_of(candidates: np.ndarray) -> np.ndarray:
        candidates = candidates.clip(0, 1)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Predicted variances smaller than 0")
            mean, deviation = process.predict(candidates, return_std=True)
        score = log_expected_improvement(values.min() - exploration - mean, deviation + 1e-9)
        new = cdist(candidates, tried).min(axis=1) > _LEAST_MOVE
        return candidates[np.argmax(np.where(new, score, -np.inf))]

    shape = (_CANDIDATES // 3, tried.shape[1])
    near_best = tried[values.argmin()] + 0.2 * random.standard_normal(shape)
    best = best_of(np.vstack([random.uniform(-0.1, 1.1, (_CANDIDATES, shape[1])), near_best]))
    for zoom in _ZOOMS:
        best = best_of(np.vstack([best, best + zoom * random.standard_normal(shape)]))
    return best
