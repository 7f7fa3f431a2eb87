"""Selection against its plain NumPy definition, on values with many ties."""

import numpy as np
import pytest

from de_core.kernels import selection
from de_core.population import lowest
from tests.de_core.operators import DIMS, population

VALUES = [-1.5, 0, 1, 2, np.inf]


def tied_population(dim, trials):
    pop, rng = population(50, dim), np.random.default_rng(dim)
    pop.f[:] = rng.choice(VALUES, 50)
    return pop, rng.normal(size=(trials, dim)), rng.choice(VALUES, trials)


@pytest.mark.parametrize("dim", DIMS)
def test_a_trial_replaces_its_parent_unless_it_is_worse(dim):
    pop, trials, values = tied_population(dim, 50)
    x, f = pop.x.copy(), pop.f.copy()
    assert np.array_equal(pop.select(trials, values), values <= f)
    assert np.array_equal(pop.x, np.where((values <= f)[:, None], trials, x))
    assert np.array_equal(pop.f, np.minimum(values, f))


@pytest.mark.parametrize("dim", DIMS)
@pytest.mark.parametrize("count", [1, 50, 100])
def test_keep_best_keeps_the_best_of_all_and_trials_win_ties(dim, count):
    pop, trials, values = tied_population(dim, count)
    everything = np.column_stack([np.concatenate([values, pop.f]), np.vstack([trials, pop.x])])
    expected = everything[everything[:, 0].argsort(kind="stable")[:50]]
    pop.keep_best(trials, values)
    assert sorted(np.column_stack([pop.f, pop.x]).tolist()) == sorted(expected.tolist())


@pytest.mark.parametrize("count", [1, 17, 50, 80])
def test_lowest_and_ranking_keep_ties_in_order(count):
    pop, _, _ = tied_population(1, 1)
    order = sorted(range(50), key=lambda i: pop.f[i])
    assert pop.ranking().tolist() == order
    assert pop.best == order[0]
    assert lowest(pop.f, count).nonzero()[0].tolist() == sorted(order[:count])


def test_the_fittest_partner_comes_first():
    pop, _, _ = tied_population(1, 1)
    members = pop.partners(3)
    ordered = pop._fittest_first(members.copy())
    assert np.array_equal(pop.f[ordered[0]], pop.f[members].min(axis=0))
    assert np.array_equal(np.sort(ordered, axis=0), np.sort(members, axis=0))


def test_screening_and_spread():
    values = np.array([3, np.nan, -2, -np.inf, np.inf, 7])
    points, best_x = np.arange(12.0).reshape(6, 2), np.zeros(2)
    assert selection.screen(values, 0.0, best_x, points) == (-2, 3)
    assert best_x.tolist() == [4, 5]
    assert values.tolist() == [3, np.inf, -2, np.inf, np.inf, 7]
    assert selection.spread(values) == np.inf
    assert selection.spread(np.array([3.0, -2, 7, 0])) == 9
    assert not selection.spread(np.full(3, np.inf)) <= 1e300


def test_keep_reorders_and_shrinks():
    pop = population(6, 3)
    x, f = pop.x.copy(), pop.f.copy()
    pop.keep([4, 0, 2, 5])
    assert np.array_equal(pop.x, x[[4, 0, 2, 5]])
    assert np.array_equal(pop.f, f[[4, 0, 2, 5]])
    assert pop.differential(pop.partners(3), 0.5, 0.9).shape == (4, 3)


@pytest.mark.parametrize("size", [1, 2, 50])
def test_first_least_and_move_towards_match_numpy(size):
    rng = np.random.default_rng(size)
    for _ in range(20):
        values = rng.choice([-1.0, 0.0, 2.5, np.inf], size)
        assert selection.first_least(values) == values.argmin()
        weights, (first, second) = rng.random(size), rng.random((2, size)) < 0.5
        expected = weights + 0.3 * ((first == second) - weights)
        selection.move_towards(weights, first, second, 0.3)
        assert weights.tolist() == expected.tolist()
