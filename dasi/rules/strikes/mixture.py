"""A mixture of linear regressions, fitted by expectation-maximisation."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

Floats = NDArray[np.float64]

COMPONENTS = 3
_STARTS, _TRIAL_STEPS, _MOST_STEPS = 4, 15, 500
_TOLERANCE = 1e-6  # of the mean log-likelihood
_RIDGE = 1.0  # in hours: it keeps a rare component's slopes finite
_LEAST_DEVIATION = 0.01  # or a component could collapse onto a run of equal prices
_ROOT_TWO_PI = float(np.sqrt(2 * np.pi))


class Distributions(NamedTuple):
    """One mixture for each hour. The arrays are components × hours."""

    weights: Floats
    means: Floats
    deviations: Floats

    def mean(self) -> Floats:
        """Return each hour's expected price."""
        return self._mixed(self.means)

    def below(self, price: Floats) -> Floats:
        """Return each hour's probability of this price or less."""
        return self._mixed(ndtr((price - self.means) / self.deviations))

    def close_out(self, strike: Floats) -> Floats:
        """Return each hour's expected value of max(0, price − strike)."""
        z = (self.means - strike) / self.deviations
        return self._mixed(self.deviations * (z * ndtr(z) + np.exp(-z * z / 2) / _ROOT_TWO_PI))

    def quantile(self, share: float) -> Floats:
        """Return the price that each hour stays under with probability `share`."""
        low = (self.means - 10 * self.deviations).min(axis=0)
        high = (self.means + 10 * self.deviations).max(axis=0)
        for _ in range(40):
            middle = (low + high) / 2
            under = self.below(middle) < share
            low, high = np.where(under, middle, low), np.where(under, high, middle)
        return np.asarray((low + high) / 2)

    def _mixed(self, values: Floats) -> Floats:
        return np.asarray((self.weights * values).sum(axis=0))


class Mixture(NamedTuple):
    """A fitted model: each component's weight, coefficients and standard deviation."""

    weights: Floats
    coefficients: Floats
    """Components × inputs. The first input is the constant 1."""
    deviations: Floats
    log_likelihood: float
    converged: bool

    def given(self, inputs: Floats, scale: Floats) -> Distributions:
        """Return the distributions of `scale` × the fitted quantity, for rows of inputs."""
        means = self.coefficients @ inputs.T * scale
        return Distributions(self.weights[:, None], means, self.deviations[:, None] * scale)


def fit(inputs: Floats, target: Floats, seed: int = 0) -> Mixture:
    """Return the best mixture from a few seeded starts, with its heaviest component first."""
    random = np.random.default_rng(seed)
    plain = _maximise(inputs, target, np.ones((1, len(target))))
    residuals = target - inputs @ plain.coefficients[0]
    trials = []
    for start in range(_STARTS):
        # Components can differ in their level or in their spread, so the starts take turns.
        order = np.abs(residuals) if start % 2 else residuals
        edges = np.quantile(order, np.sort(random.uniform(0.1, 0.95, COMPONENTS - 1)))
        member = np.searchsorted(edges, order) == np.arange(COMPONENTS)[:, None]
        first = _maximise(inputs, target, 0.97 * member + 0.03 / COMPONENTS)
        trials.append(_improve(first, inputs, target, _TRIAL_STEPS))
    best = _improve(max(trials, key=lambda each: each.log_likelihood), inputs, target, _MOST_STEPS)
    rank = np.argsort(-best.weights, kind="stable")
    return best._replace(
        weights=best.weights[rank],
        coefficients=best.coefficients[rank],
        deviations=best.deviations[rank],
    )


def _improve(mixture: Mixture, inputs: Floats, target: Floats, steps: int) -> Mixture:
    shares, likelihood = _expect(mixture, inputs, target)
    converged = False
    for _ in range(steps):
        mixture, before = _maximise(inputs, target, shares), likelihood
        shares, likelihood = _expect(mixture, inputs, target)
        if converged := abs(likelihood - before) < _TOLERANCE:
            break
    return mixture._replace(log_likelihood=likelihood, converged=converged)


def _expect(mixture: Mixture, inputs: Floats, target: Floats) -> tuple[Floats, float]:
    """Each component's share of each hour, and the mean log-likelihood."""
    z = (target - mixture.coefficients @ inputs.T) / mixture.deviations[:, None]
    logs = np.log(mixture.weights / mixture.deviations / _ROOT_TWO_PI)[:, None] - z * z / 2
    peak = logs.max(axis=0)
    densities = np.exp(logs - peak) + 1e-100  # no component's weight may reach zero
    total = densities.sum(axis=0)
    return densities / total, float((peak + np.log(total)).mean())


def _maximise(inputs: Floats, target: Floats, shares: Floats) -> Mixture:
    ridge = np.diag([1e-9, *[_RIDGE] * (inputs.shape[1] - 1)])
    weighted = (inputs.T * share for share in shares)
    coefficients = np.array([np.linalg.solve(w @ inputs + ridge, w @ target) for w in weighted])
    hours = shares.sum(axis=1)
    variances = (shares * (target - coefficients @ inputs.T) ** 2).sum(axis=1) / hours
    deviations = np.maximum(np.sqrt(variances), _LEAST_DEVIATION)
    return Mixture(hours / hours.sum(), coefficients, deviations, -np.inf, converged=False)
