"""An element's rate from its own outages and its peers', by empirical Bayes.

A few years say little of one line, and a line that has not failed yet is not perfect.
"""

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import gammaln, xlogy

from gridrisk_tasks.arrays import Floats, Ints, sum_by
from gridrisk_tasks.history.regression import fit_to_length

_SHAPES = (0.05, 1000.0)
_PRIOR_OUTAGES, _LEAST_SHARE = 0.5, 0.1


def peer_rates(outages: Floats, years: Floats, peers: Ints, length: Floats) -> Floats:
    """What each element's peers, and its length, lead one to expect. Some outage must be given."""
    overall = outages.sum() / years.sum()
    expected = np.full(len(outages), overall)
    fit = fit_to_length(length, outages / np.where(years > 0, years, 1), years)
    if fit is not None and fit.coefficients[1] > 0:
        by_length = fit.coefficients[0] + fit.coefficients[1] * length
        expected = np.where(length > 0, np.maximum(by_length, _LEAST_SHARE * overall), overall)
    # Half an outage more, seen and expected, keeps a group with none from a rate of 0.
    seen, due = (sum_by(peers, each, 0) + _PRIOR_OUTAGES for each in (outages, expected * years))
    return expected * (seen / due)[peers]


def blended_rates(outages: Floats, years: Floats, expected: Floats) -> tuple[Floats, Floats]:
    """The mean of each rate under a gamma prior about `expected`, and the weight of its own record.

    The prior's shape is the likeliest, so the more that elements differ, the less they borrow.
    """
    due = expected * years

    def misfit(log_shape: float) -> float:
        shape = np.exp(log_shape)
        terms = gammaln(outages + shape) - gammaln(shape) - shape * np.log1p(due / shape)
        return -(terms + xlogy(outages, due / (due + shape)))[due > 0].sum()

    shape = np.exp(minimize_scalar(misfit, bounds=np.log(_SHAPES), method="bounded").x)
    return expected * (shape + outages) / (shape + due), due / (shape + due)


def peer_durations(hours: Floats, ended: Floats, peers: Ints) -> Floats:
    """The mean of each element's peers, or of all elements where no outage of theirs has ended."""
    own_h, own = (sum_by(peers, each, 0)[peers] for each in (hours, ended))
    return np.where(own > 0, own_h / np.maximum(own, 1), hours.sum() / ended.sum())
