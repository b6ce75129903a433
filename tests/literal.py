"""Slow, literal versions of the formulas. Nothing here imports the library."""

import math

import numpy as np


def polynomial(n, trend):
    degree = ["n", "c", "ct", "ctt"].index(trend)
    return np.array([[t**p for p in range(degree)] for t in range(1, n + 1)], float)


def ols(y, x):
    """Return coefficients and residuals by QR, with the columns equilibrated."""
    y, x = np.asarray(y, float), np.asarray(x, float).reshape(len(y), -1)
    if x.shape[1] == 0:
        return np.zeros(0), y
    norms = np.linalg.norm(x, axis=0)
    q, r = np.linalg.qr(x / norms)
    return np.linalg.solve(r, q.T @ y) / norms, y - q @ (q.T @ y)


def quasi(x, a):
    return np.array([x[0], *(x[t] - a * x[t - 1] for t in range(1, len(x)))])


def gls(y, z, a, sigma=None):
    sigma = np.ones(len(y)) if sigma is None else sigma
    return y - z @ ols(quasi(y, a) / sigma, quasi(z, a) / sigma[:, None])[0]


def detrend(y, z, how, cbar):
    return ols(y, z)[1] if how == "ols" else gls(y, z, 1 - cbar / len(y))


def adf_rows(x, k, z=None, first=None):
    """Return the target and the columns: level, k lags, terms."""
    dates = range((k if first is None else first) + 1, len(x))
    rows = [
        [x[t - 1], *(x[t - j] - x[t - j - 1] for j in range(1, k + 1))]
        + ([] if z is None else list(z[t]))
        for t in dates
    ]
    return np.array([x[t] - x[t - 1] for t in dates]), np.array(rows)


def adf(x, k, z=None):
    target, rows = adf_rows(x, k, z)
    slopes, e = ols(target, rows)
    level = ols(rows[:, 0], rows[:, 1:])[1]
    error = math.sqrt(e @ e / (len(e) - rows.shape[1]) / (level @ level))
    damping = 1 - slopes[1 : k + 1].sum()
    return {
        "t": slopes[0] / error,
        "coefficient": len(e) * slopes[0] / abs(damping),
        "lrv": e @ e / len(e) / damping**2,
        "resid": e,
    }


def null_steps(y, z):
    dz = np.diff(z, axis=0)
    return ols(np.diff(y), dz[:, np.abs(dz).sum(axis=0) > 0])[1]


def two_sided(squares, window, kernel=lambda x: np.exp(-5 * x), own=True):
    dates, result = np.arange(len(squares)), []
    for t in dates:
        weights = kernel(np.abs(dates - t) / window) * (own | (dates != t))
        result.append(weights @ squares / weights.sum())
    return np.array(result)


def one_sided(squares, window, kernel=lambda x: np.exp(-5 * x)):
    weights = [kernel(j / window) for j in range(window)]
    later = [
        sum(w * squares[t - 1 - j] for j, w in enumerate(weights)) / sum(weights)
        for t in range(window, len(squares))
    ]
    return np.array([later[0]] * window + later)


def choose_lag(y, z, rule, largest):
    if rule == "rmaic":
        d = null_steps(y, z)
        y = np.r_[0, np.cumsum(d / np.sqrt(two_sided(d**2, len(d) // 4)))]
    x, values = ols(y, z)[1], []
    for k in range(largest + 1):
        target, rows = adf_rows(x, k, first=largest)
        slopes, e = ols(target, rows)
        m = len(e)
        s2 = e @ e / m
        tau = (
            0 if rule in ("aic", "bic") else slopes[0] ** 2 * sum(rows[:, 0] ** 2) / s2
        )
        values.append(
            math.log(s2) + (math.log(m) if "bic" in rule else 2) * (k + tau) / m
        )
    return int(np.argmin(values))


def m_statistics(x, s2, subtract_start):
    n = len(x) - 1
    q = sum(value**2 for value in x[:-1]) / n**2
    mza = (x[-1] ** 2 / n - subtract_start * x[0] ** 2 / n - s2) / (2 * q)
    return {"MZa": mza, "MSB": math.sqrt(q / s2), "MZt": mza * math.sqrt(q / s2)}


def transformed_index(squares):
    """In exact arithmetic if the squares are integers."""
    n, total = len(squares), sum(squares)
    sums = np.cumsum(squares)
    inner = [sum(s * n <= j * total for s in sums) for j in range(1, n)]
    return np.array([0, *inner, n])


def kernel_weight(name, x):
    if name == "qs":
        z = 6 * math.pi * x / 5
        return 25 / (12 * math.pi**2 * x**2) * (math.sin(z) / z - math.cos(z))
    if name == "bartlett":
        return max(1 - x, 0)
    return 1 - 6 * x**2 + 6 * x**3 if x <= 0.5 else 2 * max(1 - x, 0) ** 3


def kernel_lrv(u, name, bandwidth=None):
    n = len(u)
    if bandwidth is None:
        rho = u[1:] @ u[:-1] / (u[:-1] @ u[:-1])
        first = 4 * rho**2 / ((1 - rho) ** 2 * (1 + rho) ** 2)
        second = 4 * rho**2 / (1 - rho) ** 4
        bandwidth = {
            "bartlett": 1.1447 * (first * n) ** (1 / 3),
            "parzen": 2.6614 * (second * n) ** 0.2,
            "qs": 1.3221 * (second * n) ** 0.2,
        }[name]
    tail = sum(
        kernel_weight(name, j / bandwidth) * (u[j:] @ u[:-j]) for j in range(1, n)
    )
    return (u @ u + 2 * tail) / n


def iterated(y, z):
    u = ols(y, z)[1]
    for _ in range(3000):
        rho = u[1:] @ u[:-1] / (u[:-1] @ u[:-1])
        u = gls(y, z, rho)
        if abs(u[1:] @ u[:-1] / (u[:-1] @ u[:-1]) - rho) < 1e-13:
            break
    return u


def averaged_likelihood_ratio(*arguments, **options):
    """LikelihoodRatioTest's statistic."""
    fits = list(model_likelihoods(*arguments, **options).values())
    null, alternative = np.logaddexp.reduce(fits)
    return alternative - null


def model_likelihoods(y, sigma, z, constant=True, trending=False, **options):
    """Return ln L times prior under both hypotheses, by moving average and lag count.

    Each model has its full covariance matrix.
    `z` holds the terms besides the constant. Neither the start nor the shock before
    the sample is a regressor here: both are part of the covariance of the errors.
    """
    T, q = len(y) - 1, z.shape[1]
    if constant:
        y, z = y - y[0], z - z[0]
    dz = np.diff(z, axis=0)
    y = y - z @ ols(np.diff(y) / sigma, dz / sigma[:, None])[0]
    d, x = np.diff(y), y[:-1]
    gap = min(0.5, (3.2 if trending else 2.5) / math.sqrt(T))
    gap = 1 + options.get("ma_bound", gap - 1)
    largest = options.get("max_lags", min(int(12 * (T / 100) ** 0.25), T // 4))
    models = [(0, p, 1) for p in range(largest + 1)]
    thetas = [gap - 1, gap**0.75 - 1, gap**0.5 - 1, gap**0.25 - 1, 0.4, 0.7]
    models += [(theta, p, 1 / 12) for theta in thetas for p in (0, 1) if p <= largest]
    if "lags" in options:
        models = [(0, options["lags"], 1)]
    doubling = [(9.5 if trending else 7) * 2**j for j in range(20)]
    speeds = [c / T for c in doubling if c < 0.8 * T] + [1, 1.5]
    speed_prior = 0.7 ** np.arange(len(speeds))

    def whiten(covariance, *arrays):
        root = np.linalg.cholesky(covariance)
        log_det = 2 * np.log(np.diag(root)).sum()
        return log_det, *(np.linalg.solve(root, a) for a in arrays)

    def log_likelihood(covariance, target, past, slopes):
        """The lags are maximised over; the slopes, and alpha, are integrated out."""
        base, alpha = covariance
        ones = np.ones((T, 1))
        log_det, *rows = whiten(base, target, past, slopes, ones)
        target, past, slopes, ones = rows
        integrated = np.c_[slopes, ones * math.sqrt(alpha)]
        prior = np.eye(q + 1)[-1:]
        integrated = np.r_[integrated, prior]
        past, target = np.r_[past, np.zeros((1, past.shape[1]))], np.r_[target, 0]
        left = np.transpose([ols(column, past)[1] for column in integrated.T])
        e = ols(target, np.c_[past, integrated])[1]
        log_det += np.linalg.slogdet(left.T @ left)[1]
        return -((T - q) * math.log(e @ e) + log_det) / 2

    fits = {}
    for theta, p, share in models:
        mixing = np.eye(T, T + 1, 1) + theta * np.eye(T, T + 1)
        errors = mixing * np.r_[sigma[0], sigma] ** 2 @ mixing.T
        past = np.array([np.r_[np.zeros(j + 1), d[: -j - 1]] for j in range(p)])
        past = past.reshape(p, T).T
        _, target, rows = whiten(errors, d, np.c_[past, x, np.ones(T), z[:-1], dz])
        damping = max(1 - np.linalg.lstsq(rows, target, rcond=1e-11)[0][:p].sum(), 0.1)
        prior = math.log(share) - p * math.log(T) / 2
        null = prior + log_likelihood((errors, 0), d, past, damping * dz)
        alternative = []
        for g, weight in zip(speeds, speed_prior / speed_prior.sum(), strict=True):
            variance = sigma[0] ** 2 * g * ((1 + theta) ** 2 - 2 * g * theta) / (2 - g)
            target, slopes = d + damping * g * x, damping * (dz + g * z[:-1])
            for k, chance in [(0.25, 3), (1, 3), (5, 2), (25, 3)]:
                covariance = errors, k * variance * constant
                alternative.append(
                    prior
                    + math.log(weight * chance / 11)
                    + log_likelihood(covariance, target, past, slopes)
                )
        fits[theta, p] = null, np.logaddexp.reduce(alternative)
    return fits
