"""The likelihood ratio over shapes, one regression at a time."""

import itertools

import numpy as np
from scipy.special import logsumexp

SHAPES = [
    (0.25, 7.0, ""),
    (0.35, 9.5, "slope"),
    (0.10, 9.5, "step"),
    (0.05, 13.0, "slope step"),
    (0.20, 13.0, "slope ramp"),
    (0.05, 13.0, "slope step ramp"),
]
VARIANCES = {"slope": 0.25, "step": 16.0, "ramp": 0.25}


def arma_models(length, broken):
    most = 2 if broken else min(int(12 * (length / 100) ** 0.25), length // 4)
    gap = min(0.5, 2.5 / np.sqrt(length))
    thetas = [gap**power - 1 for power in (1, 0.75, 0.5, 0.25)] + [0.4, 0.7]
    mixed = itertools.product(thetas, [0] if broken else [0, 1])
    return [(0.0, p, 1.0) for p in range(most + 1)] + [(*m, 1 / 12) for m in mixed]


def cell(d, sigma, theta, p, smallest, terms, date, exog):
    """Return the null and the alternative by GLS, with the errors' full covariance."""
    length, t = len(d), np.arange(1.0, len(d) + 1)
    ma = np.eye(length, length + 1, 1) + theta * np.eye(length, length + 1)
    root = np.linalg.cholesky((ma * np.r_[sigma[0], sigma] ** 2) @ ma.T)
    whiten = np.linalg.inv(root)
    x = np.r_[0, d.cumsum()[:-1]]
    lags = [np.r_[np.zeros(j), d[:-j]] for j in range(1, p + 1)]
    free = [*lags, x, t**0, *[t] * ("slope" in terms)]
    free += [part for z in exog for part in (np.diff(z), z[:-1])]
    phi = np.linalg.lstsq(whiten @ np.transpose(free), whiten @ d, rcond=None)[0][:p]
    delta = max(1 - phi.sum(), 0.1)

    def log_likelihood(g, start_variance):
        pull = delta * g
        paths = {
            "slope": delta + pull * (t - 1),
            "step": (t == date) + pull * (t > date),
            "ramp": delta * (t > date) + pull * np.maximum(t - 1 - date, 0),
        }
        fitted = [*lags, *(delta * np.diff(z) + pull * z[:-1] for z in exog)]
        kept = []
        for term in terms:
            # A break on the date of one in exog may add nothing.
            if np.linalg.matrix_rank([*fitted, paths[term]], 1e-7) > len(fitted):
                fitted, kept = [*fitted, paths[term]], [*kept, term]
        upper = np.linalg.qr(whiten @ np.transpose([*fitted, t**0, d + pull * x]), "r")
        pivots = np.diag(upper) ** 2
        log_det = (
            2 * np.log(np.diag(root)).sum() + np.log(pivots[p : p + len(exog)]).sum()
        )
        for term, pivot in zip(kept, pivots[p + len(exog) :], strict=False):
            log_det += np.log1p(VARIANCES[term] * pivot)
        stretch = 1 + start_variance * pivots[-2]
        ssr = pivots[-1] + upper[-2, -1] ** 2 / stretch
        return -((length - len(exog)) * np.log(ssr) + log_det + np.log(stretch)) / 2

    speeds = [c for c in smallest * 2.0 ** np.arange(9) if c < 0.8 * length]
    speeds = np.r_[speeds, length, 1.5 * length] / length
    priors = 0.7 ** np.arange(len(speeds)) / np.sum(0.7 ** np.arange(len(speeds)))
    spreads = {1: 3 / 4, 25: 1 / 4}
    if not date:
        spreads = {0.25: 3 / 11, 1: 3 / 11, 5: 2 / 11, 25: 3 / 11}
    alternative = [
        np.log(prior * share)
        + log_likelihood(
            g, k * sigma[0] ** 2 * g * ((1 + theta) ** 2 - 2 * g * theta) / (2 - g)
        )
        for g, prior in zip(speeds, priors, strict=True)
        for k, share in spreads.items()
    ]
    return np.array([log_likelihood(0.0, 0.0), logsumexp(alternative)])


def log_ratio(y, sigma, exog=()):
    length, sigma = len(sigma), sigma / np.exp(np.log(sigma).mean())
    if len(exog):
        rows = np.c_[np.diff(exog).T, np.ones(length)] / sigma[:, None]
        y = y - np.linalg.lstsq(rows, np.diff(y) / sigma, rcond=None)[0][:-1] @ exog
    edge, cells = max(length // 10, 3), []
    for prior, smallest, words in SHAPES:
        terms, d = words.split(), np.diff(y)
        if len(exog) and not terms:
            # Without a drift beside them, the exog get other first slopes.
            rows = np.diff(exog).T / sigma[:, None]
            d = d - np.linalg.lstsq(rows, d / sigma, rcond=None)[0] @ np.diff(exog)
        broken = terms not in ([], ["slope"])
        dates = range(edge, length - edge + 1) if broken else [0]
        d = d - np.average(d, weights=sigma**-2) * ("slope" in terms)
        for date, (theta, p, share) in itertools.product(
            dates, arma_models(length, broken)
        ):
            found = cell(d, sigma, theta, p, smallest, terms, date, exog)
            cells.append(found + np.log(prior * share / len(dates) / length ** (p / 2)))
    null, alternative = logsumexp(cells, axis=0)
    return alternative - null
