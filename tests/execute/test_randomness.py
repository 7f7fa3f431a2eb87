"""An objective's draws leave a variant's own sequence as it would have been."""

import random

import numpy as np
import pytest

from de_core.evaluation import Measured
from sweep.execute.own_code.randomness import Generators, SeededByPoint

POINTS = np.zeros((3, 2))
DRAWS = {
    "numpy uniform": np.random.random_sample,
    "numpy normal": np.random.standard_normal,
    "python uniform": random.random,
    "python normal": random.gauss,
}


@pytest.fixture
def generators():
    generators = Generators()
    states = generators.states()
    yield generators
    generators.restore(states)


@pytest.mark.parametrize("draw", DRAWS.values(), ids=DRAWS)
@pytest.mark.parametrize("first_noisy", range(6))
def test_the_variant_draws_the_same_whenever_the_objective_starts_to(generators, draw, first_noisy):
    def objective(x, before):
        noisy = before >= first_noisy * len(POINTS)
        return Measured(np.array([draw() + draw() if noisy else 0.0 for _ in x]), x[:, 0], [])

    # Odd counts leave the second of a pair of normal numbers waiting, and 0 leaves all unmoved.
    counts = [1, 1, 0, 1, 0, 1, 2, 1]
    generators.seed(7)
    expected = [draw() for _ in range(sum(counts))]
    generators.seed(7)
    measure, drawn = SeededByPoint(objective, generators, 7, shares=True), []
    for generation, count in enumerate(counts):
        drawn += [draw() for _ in range(count)]
        measure(POINTS, generation * len(POINTS))
    assert drawn == expected
