"""The Gaussian process of Rüther and Rieck's section 4.2. This is the only module that uses scikit-optimize."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy.optimize import minimize
from skopt.acquisition import gaussian_ei
from skopt.learning import GaussianProcessRegressor
from skopt.learning.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel
from threadpoolctl import ThreadpoolController

from tuning.space import Points

_THREADS = ThreadpoolController()
_MOST_FITTED = 100  # the kernel is fitted to no more points, so that a proposal stays quick in a long study


@contextmanager
def _quietly() -> Iterator[None]:
    """One thread, as the cores are the workers' and a sum's last digit must not depend on their number."""
    with _THREADS.limit(limits=1), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module=r"sklearn\.|skopt\.")  # a scale at its bound: the parameter is idle
        yield


class Surrogate:
    """Matérn 5/2 plus noise, (32)–(34). Scores and predictions are in standard deviations about the mean score.

    Args:
        points: The trials, in the unit cube.
        scores: Their mean scores.
        variances: Of those means, so that a trial with few runs counts for less.
        fitted: If false, it is the paper's model: amplitude and length scales of 1, one noise level for all trials,
            scores as they are and a flat prior.
        centre: Where the prior expects the best score; by default in the middle of the cube.
        curvature: How much worse it expects a point to be, per mean squared distance from the centre.
        kernel: That of an earlier model, to save fitting one.
    """

    def __init__(
        self,
        points: Points,
        scores: Points,
        variances: Points,
        *,
        fitted: bool,
        centre: Points | float = 0.5,
        curvature: float = 10.0,
        kernel: Any = None,
    ) -> None:
        scores, variances = _tamed(scores, variances) if fitted else (scores, np.zeros_like(scores))
        spread = scores.std() or 1.0
        self.points = points
        self.observed = (scores - scores.mean()) / spread
        self._variances = variances / spread**2 + 1e-8
        self._centre = centre
        self._curvature = curvature if fitted else 0.0
        self._level = self._bowl(points).mean()
        with _quietly():
            self.kernel = self._fit_kernel(fitted) if kernel is None else kernel
            self._process = self._conditioned(points, self.observed, self._variances)

    def _fit_kernel(self, fitted: bool) -> Any:
        count, dimensions = self.points.shape
        kernel = WhiteKernel(0.05, (1e-5, 2.0))
        if fitted:
            # Distances in the unit cube grow with the root of its dimension, and so must the scales that we expect.
            scales = np.full(dimensions, 0.5 * np.sqrt(dimensions))
            kernel += ConstantKernel(1.0, (0.02, 50.0)) * Matern(scales, (0.05, 100.0), nu=2.5)
        else:
            kernel += Matern(1.0, "fixed", nu=2.5)
        some = np.linspace(0, count - 1, min(count, _MOST_FITTED)).astype(int)
        residuals = self.observed - self._prior(self.points)
        process = GaussianProcessRegressor(kernel, alpha=self._variances[some], optimizer=_most_probable)
        return process.fit(self.points[some], residuals[some]).kernel_

    def _conditioned(self, points: Points, scores: Points, variances: Points) -> GaussianProcessRegressor:
        # `noise` keeps the noise kernel out of the predicted deviation.
        process = GaussianProcessRegressor(self.kernel, alpha=variances, optimizer=None, noise="gaussian")
        return process.fit(points, scores - self._prior(points))

    def _bowl(self, points: Points) -> Points:
        return self._curvature * ((points - self._centre) ** 2).mean(axis=1)

    def _prior(self, points: Points) -> Points:
        """A shallow bowl, as ranges are chosen to hold the optimum. A flat prior follows any slope to the edge."""
        return self._bowl(points) - self._level

    def mean(self, points: Points) -> Points:
        with _quietly():
            return self._process.predict(points) + self._prior(points)

    def predict(self, points: Points, return_std: bool) -> tuple[Points, Points]:
        """Mean and deviation, as `gaussian_ei` asks for them."""
        # The process's own `predict` gives the same, but takes ten times as long for the deviation.
        process = self._process
        covariances = process.kernel_(points, process.X_train_)
        explained = ((covariances @ process.K_inv_) * covariances).sum(axis=1)
        deviation = np.sqrt(np.maximum(process.kernel_.diag(points) - explained, 0))
        return covariances @ process.alpha_ + self._prior(points), deviation

    def expect(self, pending: Points) -> None:
        """Take trials that are still running as scoring what is predicted, so that they are not proposed again."""
        scores = np.concatenate([self.observed, self.mean(pending)])
        variances = np.concatenate([self._variances, np.full(len(pending), self._variances.min())])
        with _quietly():
            self._process = self._conditioned(np.vstack([self.points, pending]), scores, variances)

    def expected_improvement(self, points: Points, incumbent: float, xi: float) -> Points:
        """Equation (35)."""
        with _quietly():
            return gaussian_ei(points, self, y_opt=incumbent, xi=xi)


def _tamed(scores: Points, variances: Points) -> tuple[Points, Points]:
    """Compress the scores that are worse than the median, or one disaster would flatten all that matters."""
    median = np.median(scores)
    reach = max(median - scores.min(), np.sqrt(np.median(variances)))
    if reach == 0:
        return scores, variances
    excess = np.maximum(scores - median, 0) / reach
    return np.minimum(scores, median) + reach * np.log1p(excess), variances / (1 + excess) ** 2


def _most_probable(objective: Callable[..., Any], start: Points, bounds: Points) -> tuple[Points, float]:
    """Fit the kernel under log-normal priors about its start. A few dozen noisy trials cannot fix every scale alone."""
    precision = np.ones(len(start))
    precision[0] = 0.25  # the noise level, of which we know least

    def penalised(theta: Points) -> tuple[float, Points]:
        misfit, gradient = objective(theta)
        return misfit + precision @ (theta - start) ** 2 / 2, gradient + precision * (theta - start)

    found = minimize(penalised, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"maxfun": 20, "ftol": 1e-4})
    return found.x, found.fun
