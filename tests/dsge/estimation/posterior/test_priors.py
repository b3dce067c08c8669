import math

import numpy as np
import pytest
from scipy.integrate import quad

from cge.common.errors import InputError
from cge.dsge.estimation.posterior.priors import make_prior

PRIORS = [
    ("beta_pdf", 0.7, 0.1, None, None),
    ("beta_pdf", -0.2, 0.3, -1, 1),
    ("gamma_pdf", 1.37, 0.01, None, None),
    ("gamma_pdf", 1.5, 0.25, 1, None),
    ("normal_pdf", -2, 0.5, None, None),
    ("uniform_pdf", 0.5, 0.2, None, None),
    ("inv_gamma_pdf", 0.05, 0.02, None, None),
    ("inv_gamma_pdf", 1, 0.002, None, None),
    ("inv_gamma2_pdf", 0.5, 0.2, 0.1, None),
    ("weibull_pdf", 2, 0.7, 0.5, None),
]


def integral(prior, weight, up_to=1 - 1e-15):
    cuts = [
        prior.quantile(share)
        for share in (1e-15, 0.001, 0.2, 0.5, 0.999, 1 - 1e-6, 1 - 1e-10)
        if share < up_to
    ]
    pieces = zip(cuts, [*cuts[1:], prior.quantile(up_to)], strict=True)
    return sum(quad(lambda x: weight(x) * math.exp(prior.log_density(x)), *piece)[0] for piece in pieces)


@pytest.mark.parametrize("given", PRIORS, ids=str)
def test_the_density_has_the_mean_and_spread_asked_for(given):
    prior, (_, mean, std, *_) = make_prior(*given, ""), given
    assert integral(prior, lambda x: 1) == pytest.approx(1, rel=1e-7)
    assert integral(prior, lambda x: x) == pytest.approx(mean, rel=1e-7)
    assert integral(prior, lambda x: (x - mean) ** 2) == pytest.approx(std**2, rel=1e-5)
    assert integral(prior, lambda x: 1, up_to=0.3) == pytest.approx(0.3, rel=1e-7)
    nearby = prior.mode + std * np.array([-0.01, 0.01])
    assert prior.log_density(prior.mode) >= max(map(prior.log_density, nearby))


@pytest.mark.parametrize("shape", ["inv_gamma_pdf", "inv_gamma2_pdf"])
def test_an_infinite_variance_keeps_the_mean(shape):
    assert integral(make_prior(shape, 0.37, math.inf, None, None, ""), lambda x: x) == pytest.approx(
        0.37, rel=1e-5
    )


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (("beta_pdf", 0.9, 0.4, None, None), "below 0.3, not 0.4"),
        (("beta_pdf", 1.2, 0.1, None, None), "between 0 and 1, so its mean cannot be 1.2"),
        (("gamma_pdf", -1, 0.1, None, None), "mean cannot be -1"),
        (("gamma_pdf", 1, math.inf, None, None), "only an inverse gamma"),
        (("gamma_pdf", 1, 0.1, 0, 3), "no upper end"),
        (("normal_pdf", 1, 0, None, None), "must be above 0"),
        (("normal_pdf", 1, None, None, None), "needs a mean and a standard deviation"),
        (("uniform_pdf", 0.5, 0.1, 0, 1), "either a mean"),
        (("uniform_pdf", None, None, 1, 0), "cannot run from 1 to 0"),
    ],
)
def test_an_impossible_prior_is_explained(given, words):
    with pytest.raises(InputError, match=f"line 3: .*{words}"):
        make_prior(*given, "line 3")
