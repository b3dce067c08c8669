"""The filter and smoother against the joint normal distribution of the whole sample, written out in full."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import block_diag, solve_discrete_lyapunov
from scipy.stats import multivariate_normal, norm

from cge.common.errors import NoSolution
from cge.dsge.estimation.filtering.kalman import Filter, Singular
from cge.dsge.estimation.filtering.smoother import contributions, smooth, updated_states
from cge.dsge.estimation.filtering.state_space import Start, StateSpace, square_root

PERIODS = 41


def problem(seed, missing):
    random = np.random.default_rng(seed)
    transition, mix = random.standard_normal((4, 4)), random.standard_normal((3, 3))
    transition *= 0.95 / abs(np.linalg.eigvals(transition)).max()
    errors = np.array([[0.2, 0.1], [0.1, 0.3]]) * (seed % 2)
    space = StateSpace(
        transition, random.standard_normal((4, 3)), mix @ mix.T + np.eye(3), np.array([3, 1]), errors
    )
    data = random.standard_normal((PERIODS, 2))
    data[1:][random.random((PERIODS - 1, 2)) < missing] = np.nan
    return space, data


def in_full(space, data):
    """States as sums of (state 0, every shock), their covariance with the data, and the data's variance."""
    variance = block_diag(
        solve_discrete_lyapunov(space.transition, space.noise), *PERIODS * [space.shock_covariance]
    )
    loading, states = np.eye(4, len(variance)), []
    for period in range(PERIODS):
        loading = space.transition @ loading + space.impact @ np.eye(3, len(variance), 4 + 3 * period)
        states.append(loading)
    seen = ~np.isnan(data).ravel()
    observed = np.array(states)[:, space.observed].reshape(2 * PERIODS, -1)[seen]
    total = observed @ variance @ observed.T + np.kron(np.eye(PERIODS), space.error_covariance)[seen][:, seen]
    return np.array(states), variance @ observed.T, total, data.ravel()[seen]


@given(st.integers(0, 1000), st.sampled_from([0, 0.2, 0.9]), st.sampled_from([1, 3, None, 100]))
def test_the_likelihood_is_exact_for_any_block(seed, missing, block):
    space, data = problem(seed, missing)
    _, _, total, values = in_full(space, data)
    found = Filter(~np.isnan(data), block=block).innovations(
        space, space.first_period(Start.STATIONARY), data
    )
    assert found.log_likelihood() == pytest.approx(multivariate_normal(cov=total).logpdf(values), rel=1e-8)


@given(st.integers(0, 1000), st.sampled_from([0, 0.2, 0.9]))
def test_the_smoother_gives_conditional_means(seed, missing):
    space, data = problem(seed, missing)
    states, covariance, total, values = in_full(space, data)
    causes, first = covariance @ np.linalg.solve(total, values), space.first_period(Start.STATIONARY)
    found = smooth(space, first, data)
    assert_allclose(found.states, states @ causes, atol=1e-7)
    assert_allclose(found.shocks.ravel(), causes[4:], atol=1e-7)
    assert_allclose(contributions(space, found)[:, :, -1], states[:, :, :4] @ causes[:4], atol=1e-7)
    seen = ~np.isnan(data)
    assert_allclose((found.states[:, space.observed] + found.measurement_errors)[seen], data[seen], atol=1e-7)
    assert_allclose(
        updated_states(space, first, data)[9], smooth(space, first, data[:10]).states[-1], atol=1e-7
    )


def walk():
    return StateSpace(np.eye(1), np.eye(1), np.array([[0.25]]), np.array([0]), np.zeros((1, 1)))


def test_a_diffuse_random_walk_has_the_likelihood_of_its_steps():
    path = 1000 + np.random.default_rng(0).standard_normal((90, 1)).cumsum(axis=0)
    found = Filter(~np.isnan(path)).innovations(walk(), walk().first_period(Start.DIFFUSE), path)
    steps = norm(scale=0.5).logpdf(np.diff(path[:, 0])).sum()
    assert found.log_likelihood() - found.first(1).log_likelihood() == pytest.approx(steps, abs=1e-7)


def test_a_unit_root_has_no_stationary_start():
    with pytest.raises(NoSolution, match="diffuse_filter"):
        walk().first_period(Start.STATIONARY)


def test_an_observable_that_repeats_another_is_named():
    space = StateSpace(np.zeros((2, 2)), np.array([[1.0], [3]]), np.eye(1), np.arange(2), np.zeros((2, 2)))
    with pytest.raises(Singular) as error:
        Filter(np.ones((5, 2), bool)).innovations(
            space, space.first_period(Start.STATIONARY), np.ones((5, 2))
        )
    assert error.value.position == 1


def test_a_singular_covariance_has_a_root_and_an_impossible_one_has_none():
    singular = np.array([[1e-8, 2e-4, 0], [2e-4, 4, 0], [0, 0, 0]])
    assert_allclose(square_root(singular) @ square_root(singular).T, singular, atol=1e-15)
    with pytest.raises(NoSolution, match="contradict"):
        square_root(np.array([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]]))
