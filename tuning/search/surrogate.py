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
_CURVATURE = 10.0  # of the prior mean: a corner is expected to be 2.5 standard deviations worse than the centre
_MOST_FITTED = 80  # the kernel is fitted to no more points, so that a proposal stays quick in a long study


@contextmanager
def _quietly() -> Iterator[None]:
    """One thread, as the cores are the workers' and a sum's last digit must not depend on their number."""
    with _THREADS.limit(limits=1), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module=r"sklearn\.|skopt\.")  # a scale at its bound: the parameter is idle
        yield


class Surrogate:
    """Matérn 5/2 plus noise, (32)–(34), over scores of known `variances`. Predictions are in standard deviations.

    Unless `fitted`, it is the paper's: amplitude and length scales of 1, and one noise level for all trials.
    """

    def __init__(self, points: Points, scores: Points, variances: Points, *, fitted: bool) -> None:
        scores, variances = _tamed(scores, variances) if fitted else (scores, np.zeros_like(scores))
        spread = scores.std() or 1.0
        self.observed = (scores - scores.mean()) / spread
        self._points = points
        self._curvature = _CURVATURE if fitted else 0.0
        self._level = self._bowl(points).mean()
        self._variances = variances / spread**2 + 1e-8
        kernel = WhiteKernel(0.05, (1e-5, 2.0))
        if fitted:
            # Distances in the unit cube grow with the root of its dimension, and so must the scales that we expect.
            scales = np.full(points.shape[1], 0.5 * np.sqrt(points.shape[1]))
            kernel += ConstantKernel(1.0, (0.02, 50.0)) * Matern(scales, (0.05, 100.0), nu=2.5)
        else:
            kernel += Matern(1.0, "fixed", nu=2.5)
        some = np.linspace(0, len(points) - 1, min(len(points), _MOST_FITTED)).astype(int)
        with _quietly():
            fit = GaussianProcessRegressor(kernel, alpha=self._variances[some], optimizer=_most_probable)
            self._kernel = fit.fit(points[some], (self.observed - self._prior(points))[some]).kernel_
            self._process = self._conditioned(points, self.observed, self._variances)

    def _conditioned(self, points: Points, scores: Points, variances: Points) -> GaussianProcessRegressor:
        # `noise` keeps the noise kernel out of the predicted deviation.
        process = GaussianProcessRegressor(self._kernel, alpha=variances, optimizer=None, noise="gaussian")
        return process.fit(points, scores - self._prior(points))

    def _bowl(self, points: Points) -> Points:
        return self._curvature * ((points - 0.5) ** 2).mean(axis=1)

    def _prior(self, points: Points) -> Points:
        """A shallow bowl, as ranges are chosen to hold the optimum. A flat prior follows any slope to the edge."""
        return self._bowl(points) - self._level

    def mean(self, points: Points) -> Points:
        with _quietly():
            return self._process.predict(points) + self._prior(points)

    def predict(self, points: Points, return_std: bool) -> tuple[Points, Points]:
        """Mean and deviation, as `gaussian_ei` asks for them."""
        residual, deviation = self._process.predict(points, return_std=return_std)
        return residual + self._prior(points), deviation

    def expect(self, pending: Points) -> None:
        """Take trials that are still running as scoring what is predicted, so that they are not proposed again."""
        scores = np.concatenate([self.observed, self.mean(pending)])
        variances = np.concatenate([self._variances, np.full(len(pending), self._variances.min())])
        with _quietly():
            self._process = self._conditioned(np.vstack([self._points, pending]), scores, variances)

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
