"""The public operations, against plain NumPy and against wrong arguments."""

import itertools
import re
import runpy

import numpy as np
import pytest
from scipy import stats

from de_core import JSO, LSHADE, InputError, get_problem, minimize
from de_core.operations import Archive, Memory, current_to_pbest, success_means
from tests.de_core.operators import (
    DIMS,
    UNLIKELY,
    assert_equally_likely,
    assert_share,
    filled_archive,
    population,
    twin_bits,
)
from tests.de_core.plain_lshade import rank_lshade
from tests.harness import ROOT

EXAMPLE = ROOT / "examples" / "rank_lshade.py"
PAGE = (ROOT / "docs" / "operations.md").read_text()


@pytest.mark.parametrize("size", [1, 2, 5, 12, 13, 25, 100, 333])
def test_the_ranking_is_a_stable_sort_however_the_values_change(size):
    pop, rng = population(size, 1), np.random.default_rng(size)
    special = [0.0, -0.0, np.inf, -np.inf, np.nan, 5e-324, -1.0, 1.0]
    for share in (1, 0, 0.05, 0.3, 1) * 6:
        new = np.where(rng.random(size) < 0.4, rng.choice(special, size), rng.normal(size=size))
        np.putmask(pop.f, rng.random(size) < share, new)
        assert pop.ranking().tolist() == pop.f.argsort(kind="stable").tolist()
        pop.ranking()[:] = -7  # The caller's own copy.


@pytest.mark.parametrize("size", [3, 12, 49, 200])
def test_the_leaders_are_the_first_of_a_stable_sort_however_the_values_change(size):
    pop, rng = population(size, size), np.random.default_rng(size)
    pop.x[:], archive = np.eye(size), Archive(size)
    for turn, share in enumerate((1, 0, 0.05, 0.3, 1) * 4):
        new = rng.choice([0.0, -0.0, np.inf, np.nan, *rng.normal(size=size // 2)], size)
        np.putmask(pop.f, rng.random(size) < share, new)
        order, leaders = pop.f.argsort(kind="stable"), rng.choice([1, rng.integers(size) + 1, size])
        # The pull outweighs the rest of the donor, so the largest coordinate names pbest.
        pulls = [current_to_pbest(pop, archive, leaders, 1e-9, 1, 1e9).argmax(1) for _ in range(25)]
        assert set(np.ravel(pulls)) == set(order[:leaders])
        if turn % 3 == 0:
            assert pop.ranking().tolist() == order.tolist()


@pytest.mark.parametrize("dim", DIMS)
def test_shrinking_keeps_the_best_in_order_and_never_grows(dim):
    pop = population(30, dim)
    for size in (40, 30, 29, 7, 9, 1):
        kept = pop.f.argsort()[:size] if size < pop.size else np.arange(pop.size)
        x, f = pop.x[kept], pop.f[kept]
        pop.shrink(size)
        assert (pop.x.tolist(), pop.f.tolist()) == (x.tolist(), f.tolist())


@pytest.mark.parametrize(
    "weights",
    [None, [9, 7, 5, 3, 1, 1], [0, 0, 1, 0, 2, 0], [1e-9, 1, 1e-9, 1e-9, 1e-9, 1], [1e-320] * 6],
)
@pytest.mark.parametrize("avoided", [None, 8, 3])
def test_each_candidate_is_chosen_in_proportion_to_its_weight(weights, avoided):
    pop, among = population(20_000, 1), np.array([5, 3, 8, 0, 2, 9])
    chosen = pop.choose(among, weights=weights, avoid=None if avoided is None else [avoided])
    chances = np.where(among == avoided, 0, np.ones(6) if weights is None else weights)
    chances, counts = chances / chances.sum(), (chosen[:, None] == among).sum(axis=0)
    assert counts.sum() == pop.size
    for count, chance in zip(counts, chances, strict=True):
        assert stats.binomtest(count, pop.size, chance).pvalue > UNLIKELY


@pytest.mark.parametrize("count", [1, 3, 50, 1000])
def test_a_weighted_choice_inverts_the_cumulative_weights(count):
    pop, rng = population(5000, 1), np.random.default_rng(count)
    weights = rng.exponential(size=count) ** 4 * (np.arange(count) % 3 != 1)
    edges = weights.cumsum()
    fractions = np.random.Generator(twin_bits(pop)).random(pop.size)
    expected = np.searchsorted(edges / edges[-1], fractions, side="right")
    assert pop.choose(count, weights=weights).tolist() == expected.tolist()


def test_a_choice_differs_from_all_that_its_member_avoids():
    pop = population(6000, 1)
    own = np.arange(pop.size) % 4
    a = pop.choose(4, avoid=[own])
    b = pop.choose(4, avoid=[own, a])
    assert_equally_likely(np.c_[own, a, b], itertools.permutations(range(4), 3))
    # So seldom drawn that the candidates have to be gone through.
    assert_share(pop.choose(3, weights=[1e12, 1, 3], avoid=[0]) == 2, 0.75)


@pytest.mark.parametrize("dim", DIMS)
@pytest.mark.parametrize("count", [3, 5, 7])
def test_weighted_differences_over_members_and_archive(dim, count):
    pop, rng = population(70, dim), np.random.default_rng(dim)
    archive = filled_archive(pop)
    y = np.vstack([pop.x, archive.x])
    m, (K, F) = rng.integers(len(y), size=(count, 70)), rng.random((2, 70))
    m[:2, 0] = 69, 70
    expected = y[m[0]] + K[:, None] * (y[m[1]] - y[m[2]])
    for k in range(3, count, 2):
        expected += F[:, None] * (y[m[k]] - y[m[k + 1]])
    assert np.array_equal(pop.differential(list(m), F, 1, K=K, archive=archive), expected)
    rows = rng.random(70) < 0.5
    again = pop.differential(m % 70, 0, 1, rows=rows, K=0)
    assert np.array_equal(again, np.where(rows[:, None], pop.x[m[0] % 70], expected))


@pytest.mark.parametrize("size", [5, 63, 64, 65, 128, 200])
@pytest.mark.parametrize("share", [0, 0.02, 0.5, 1])
def test_exactly_the_masked_rows_are_built(size, share):
    pop = population(size, 400)  # The last sizes count as too large for the cache.
    before = pop.differential(pop.partners(3), 0.9, 1).copy()
    a, b, c = members = pop.partners(3)
    rows = np.random.default_rng(size).random(size) < share
    expected = np.where(rows[:, None], pop.x[a] + 0.5 * (pop.x[b] - pop.x[c]), before)
    assert np.array_equal(pop.differential(members, 0.5, 1, rows=rows), expected)


def test_current_to_pbest_uses_a_given_partner_and_draws_the_last_among_the_rest():
    pop, a = population(4, 4), np.array([2, 0, 3, 1])
    pop.x[:] = np.eye(4)
    steps = [current_to_pbest(pop, Archive(4), 1, 1, 1, 0, a=a) - pop.x for _ in range(500)]
    assert (np.argmax(steps, axis=2) == a).all()
    others = [set(range(4)) - {i, a[i]} for i in range(4)]
    assert_equally_likely(np.argmin(steps, axis=2), itertools.product(*others))


def test_success_means_are_the_papers_formulas():
    pop, (values, F, CR) = population(50, 1), np.random.default_rng(3).random((3, 50))
    gains = np.maximum(pop.f - values, 0)
    lehmer = gains @ F**2 / (gains @ F), gains @ CR**2 / (gains @ CR)
    assert success_means(pop, values, F, CR) == pytest.approx(lehmer)
    won = gains > 0
    plain = success_means(pop, values, F, CR, weighted=False, lehmer_CR=False)
    assert plain == pytest.approx((F[won] @ F[won] / F[won].sum(), CR[won].mean()))
    assert success_means(pop, pop.f.copy(), F, CR) is None


def after_shrinking(pop, use):
    (F, CR), values = Memory(1, 0.5, 0.5).draw(pop), pop.f - 1
    success_means(pop, values, F, CR)
    pop.keep([0, 1, 2, 3, 4, 5, 0, 1])
    use(F, CR, values)


def after_selecting(pop, use):
    success_means(pop, values := pop.f - 1, pop.f, pop.f)
    pop.select(pop.x, values)
    use(values)


OWN = np.arange(6)
MISTAKES = {
    "among 0 candidates": lambda pop: pop.choose([]),
    "among -2 candidates": lambda pop: pop.choose(-2),
    "among must hold whole": lambda pop: pop.choose(pop.f),
    "among must hold whole numbers, not array": lambda pop: pop.choose(pop.f > 0.5),
    "must be a flat list": lambda pop: pop.choose([OWN]),
    r"weights has shape \(5,\)": lambda pop: pop.choose(6, weights=np.ones(5)),
    "weights must be finite": lambda pop: pop.choose(2, weights=[1, np.nan]),
    "must be finite and": lambda pop: pop.choose(2, weights=[1, np.inf]),
    "not negative": lambda pop: pop.choose(2, weights=[3, -1]),
    "one must be above 0": lambda pop: pop.choose(2, weights=[0, 0]),
    r"write avoid=\[": lambda pop: pop.choose(6, avoid=OWN),
    r"avoid holds an array of shape \(5,\)": lambda pop: pop.choose(6, avoid=[OWN, OWN[1:]]),
    "nothing to choose": lambda pop: pop.choose(2, weights=[1, 0], avoid=[OWN]),
    "members must hold whole": lambda pop: pop.differential([OWN, OWN, OWN / 2], 1, 1),
    "members must be a list": lambda pop: pop.differential(None, 1, 1),
    r"K has shape \(2,\)": lambda pop: pop.differential([OWN] * 3, 1, 1, K=[1, 2]),
    "F must hold real": lambda pop: pop.differential([OWN] * 3, None, 1),
    "rows must hold true or false": lambda pop: pop.differential([OWN] * 3, 1, 1, rows=OWN),
    "not ndarray": lambda pop: pop.differential([OWN] * 3, 1, 1, archive=pop.x),
    "of 2 coordinates": lambda pop: pop.differential([OWN] * 3, 1, 1, archive=Archive(2)),
    "of 4 coordinates": lambda pop: Archive(4).add_beaten(pop, pop.f, 3),
    "of 5 coordinates": lambda pop: current_to_pbest(pop, Archive(5), 2, 1, 1),
    "cannot give 7 leaders": lambda pop: current_to_pbest(pop, Archive(3), 7, 1, 1),
    "leaders must be a whole": lambda pop: current_to_pbest(pop, Archive(3), 1.5, 1, 1),
    r"a has shape \(5,\)": lambda pop: current_to_pbest(pop, Archive(3), 2, 1, 1, a=OWN[1:]),
    "differ from its parent": lambda pop: current_to_pbest(pop, Archive(3), 2, 1, 1, a=OWN),
    "values must not be NaN": lambda pop: (pop.f.fill(np.nan), pop.keep_best(pop.x, pop.f)),
    "capacity": lambda pop: Archive(3).add_beaten(pop, pop.f, -1),
    r"values has shape \(6, 1\)": lambda pop: Archive(3).add_beaten(pop, pop.f[:, None], 1),
    "cells": lambda pop: Memory(0, 0.5, 0.5),
    r"CR has shape \(2,\)": lambda pop: setattr(Memory(3, 0.5, 0.5), "CR", [1, 1]),
    "a memory of F": lambda pop: Memory(1, np.nan, 0.5).draw(pop),
    "a memory of CR": lambda pop: Memory(1, 0.5, np.nan).draw(pop),
    "most_F=0": lambda pop: Memory(1, 0.5, 0.5).draw(pop, most_F=0),
    "F and CR must be finite": lambda pop: success_means(pop, pop.f - 1, pop.f * np.inf, pop.f),
    "size": lambda pop: pop.shrink(0),
    r"F has shape \(6,\)": lambda pop: after_shrinking(
        pop, lambda F, CR, _: current_to_pbest(pop, Archive(3), 2, F, CR)
    ),
    r"F has shape \(6,\), not": lambda pop: after_shrinking(
        pop, lambda F, CR, _: success_means(pop, pop.f, F, CR)
    ),
    r"values has shape \(6,\)": lambda pop: after_shrinking(
        pop, lambda F, CR, values: pop.select(pop.x, values)
    ),
    "call add_beaten before": lambda pop: after_selecting(
        pop, lambda values: Archive(3).add_beaten(pop, values, 6)
    ),
    "call success_means before": lambda pop: after_selecting(
        pop, lambda values: success_means(pop, values, pop.f, pop.f)
    ),
}


@pytest.mark.parametrize("message", MISTAKES)
def test_a_mistake_is_named(message):
    with pytest.raises(InputError, match=message):
        MISTAKES[message](population(6, 3))


@pytest.mark.parametrize("index", [-1, 9, 2**62])
@pytest.mark.parametrize("row", range(7))
def test_a_point_beyond_the_archive_is_not_read(index, row):
    pop, members = population(6, 3), np.zeros((7, 6), int)
    members[row, -1] = index
    with pytest.raises(IndexError, match="or its archive"):
        pop.differential(members, 0.5, 0.5, archive=filled_archive(pop))
    with pytest.raises(IndexError, match="not in the population"):
        current_to_pbest(pop, filled_archive(pop), 2, 0.5, 0.5, a=[index, 0, 0, 0, 0, 0])


@pytest.mark.parametrize(("name", "base"), [("lshade", LSHADE), ("jso", JSO)])
def test_a_subclass_changes_its_step_and_nothing_else(name, base):
    steps, called = re.findall(r"^\| `(\w+)\(", PAGE.partition("## Write")[0], re.MULTILINE), set()

    def noting(step):
        def method(self, *arguments):
            called.add(step)
            return getattr(super(subclass, self), step)(*arguments)

        return method

    subclass = type("Noting", (base,), {step: noting(step) for step in steps})
    problem = get_problem("rosenbrock", 5)
    own, built_in = (minimize(problem, variant=v, max_evals=3000) for v in (subclass, name))
    assert own.x.tolist() == built_in.x.tolist()
    assert called == set(steps) >= {"draw", "make_trials", "next_size"}


@pytest.mark.parametrize("dim", DIMS)
@pytest.mark.parametrize("stray", [-1e9, 1e9, np.nan])
def test_a_subclass_that_edits_its_trials_is_held_to_the_box(dim, stray):
    class Straying(LSHADE):
        def make_trials(self, pop, F, CR):
            trials = super().make_trials(pop, F, CR)
            trials[pop.rng.integers(pop.size), pop.rng.integers(dim)] = stray
            return trials

    def inside_only(x):
        assert (abs(x) <= 1).all()
        return x.sum(axis=1)

    settings = {"variant": Straying, "NP": 6, "max_evals": 400, "vectorized": True}
    assert minimize(inside_only, [(-1, 1)] * dim, **settings).nfev == 400


def test_the_trials_that_an_own_tell_keeps_are_not_overwritten():
    kept = []

    class Keeping(LSHADE):
        def tell(self, pop, trials, values):
            kept.append((trials, values))
            super().tell(pop, trials, values)

    minimize(sphere := get_problem("sphere", 3), variant=Keeping, max_evals=500)
    assert len(kept) > 5
    assert all(np.array_equal(sphere(trials), values) for trials, values in kept)


@pytest.mark.parametrize("number", [0, 1])
def test_the_pages_examples_solve_their_problem(number, tmp_path, capsys):
    file = tmp_path / "example.py"
    file.write_text(re.findall(r"```python(.*?)```", PAGE, re.DOTALL)[number])
    runpy.run_path(str(file))
    assert float(capsys.readouterr().out) < 1e-6


def test_the_example_is_level_with_its_plain_numpy_form():
    variant, problem = runpy.run_path(str(EXAMPLE))["RankLSHADE"], get_problem("sphere", 10)

    def ours(budget):
        return [minimize(problem, variant=variant, max_evals=budget, seed=k).fun for k in range(80)]

    plain = [rank_lshade(problem, 8000, seed) for seed in range(30)]
    assert stats.mannwhitneyu(plain, ours(8000)).pvalue > 0.01
    # The samples are large enough to show a loss of a tenth of the budget.
    assert stats.mannwhitneyu(plain, ours(7200)).pvalue < UNLIKELY


def test_the_examples_donor_prefers_members_by_rank():
    variant, pop = runpy.run_path(str(EXAMPLE))["RankLSHADE"](), population(5000, 1)
    pop.x[:, 0] = pop.f
    variant.start(pop)
    # With F=1 a donor is pbest + a - b. Their values average p/2, 1/3 and 1/2.
    assert variant.make_trials(pop, 1.0, 1.0).mean() == pytest.approx(0.055 - 1 / 6, abs=0.02)


def run_lshade(**steps):
    variant = type("Changed", (LSHADE,), steps)
    return minimize(get_problem("sphere", 2), variant=variant, max_evals=400)


@pytest.mark.parametrize("form", [np.asarray, np.ndarray.tolist])
@pytest.mark.parametrize("operation", ["differential", "choose"])
def test_a_mask_among_index_arrays_is_refused(form, operation):
    def make_trials(self, pop, F, CR):
        own = np.arange(pop.size)
        rows = [own, form(own > 2), own]
        return pop.choose(9, avoid=rows) if operation == "choose" else pop.differential(rows, F, CR)

    with pytest.raises(InputError, match="must hold whole numbers"):
        run_lshade(make_trials=make_trials)


def test_one_number_for_a_rate_is_the_same_as_one_for_each_member():
    def drawing(fill):
        def draw(self, pop):
            self.trial_F, self.trial_CR = self.memory.draw(pop)[0], fill(pop.size, 0.9)

        return run_lshade(draw=draw).fun

    assert drawing(lambda size, rate: rate) == drawing(np.full)


@pytest.mark.parametrize("size", [37, np.int64(99), None, 7.5])
def test_a_next_size_that_cannot_be_heeded_is_refused(size):
    with pytest.raises(InputError, match="next_size"):
        run_lshade(next_size=lambda self, pop: size)


def test_a_subclass_may_drop_more_members_than_lshade_plans():
    class Halving(LSHADE):
        def start(self, pop):
            super().start(pop)
            pop.keep(pop.ranking()[: pop.size // 2])

    assert minimize(sum, [(0, 1)] * 2, variant=Halving, max_evals=500, seed=0).nfev == 500
