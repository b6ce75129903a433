"""Score statistics that Distaso's comparisons need and the library does not offer.

None of them removes deterministic terms.
"""

import numpy as np

import volroot as vr


class RestrictedScore(vr.UnitRootTest):
    """The score for omega2 with rho = 1 imposed, which Table 6 appears to use."""

    tails = {"W(d)": "upper"}

    def compute(self, y, spec):
        x2, d2 = y[..., :-1] ** 2, np.diff(y) ** 2
        excess = d2 / d2.mean(axis=-1, keepdims=True) - 1
        return vr.Evaluation(
            {"W(d)": (x2 * excess).sum(-1) ** 2 / (2 * (x2**2).sum(-1))}
        )


class FullScore(vr.UnitRootTest):
    """The textbook statistic q' I^-1 q, in all of rho, omega2 and sigma2.

    Section 4 gives its power and not its formula. The information I is read in two
    ways: "conditional" takes the lagged levels as given, as Breusch and Pagan do, and
    "exact" is its expectation under the null, as section 3.1 defines it.
    """

    tails = {
        f"{name}/{information}": "upper"
        for name in ("omega2", "joint")
        for information in ("conditional", "exact")
    }

    def compute(self, y, spec):
        x, found = y[..., :-1], {}
        fitted = (x * y[..., 1:]).sum(-1, keepdims=True) / (x**2).sum(-1, keepdims=True)
        for name, root in (("omega2", fitted), ("joint", np.ones(fitted.shape))):
            shocks = y[..., 1:] - root * x
            sigma = np.sqrt((shocks**2).mean(-1, keepdims=True))
            level, shocks = x / sigma, shocks / sigma
            # The variance of each lagged level, in a Gaussian AR(1) from y_0 = 0.
            variance = np.cumsum(root ** (2 * np.arange(x.shape[-1])), axis=-1)
            moments = {
                "conditional": (level**2, level**4),
                "exact": (variance, 3 * variance**2),
            }
            for information, (second, fourth) in moments.items():
                found[f"{name}/{information}"] = lm(level, shocks, second, fourth)
        return vr.Evaluation(found)


def lm(level, shocks, second, fourth):
    """Return q' I^-1 q at sigma2 = 1, given the level's second and fourth moments.

    I has a block for rho and one for the two variances, and the score for sigma2 is
    zero at its estimate.
    """
    of_rho = (level * shocks).sum(-1) ** 2 / second.sum(-1)
    information = (fourth.sum(-1) - second.sum(-1) ** 2 / level.shape[-1]) / 2
    return of_rho + ((level**2 * (shocks**2 - 1)).sum(-1) / 2) ** 2 / information
