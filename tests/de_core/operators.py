"""Populations to test with, and plain NumPy definitions of the operators."""

import numpy as np
from scipy import stats

from de_core import Population
from de_core.operations import Archive

# Kernels take four or eight coordinates at a time, so whole blocks and remainders are here.
DIMS = [1, 2, 3, 4, 5, 8, 11, 14]
# Tests are seeded, so they cannot be flaky; this is how unlikely a sample has to be to fail one.
UNLIKELY = 1e-4


def population(size, dim, repair="reflect", half_width=1e6, seed=0):
    """Members near the origin, in a box so wide that by default nothing needs repair."""
    pop = Population(np.tile([-half_width, half_width], (dim, 1)) * 1.0, size, repair, seed, None)
    rng = np.random.default_rng(seed)
    pop.x[:], pop.f[:] = rng.uniform(-1, 1, (size, dim)), rng.random(size)
    return pop


def filled_archive(pop):
    archive, earlier = Archive(pop.dim), population(pop.size, pop.dim, seed=1)
    archive.add_beaten(earlier, earlier.f - 1, pop.size // 2)
    return archive


def twin_bits(pop):
    """NumPy's own SFC64, at the state that the population's kernels will start from."""
    bits = np.random.SFC64()
    bits.state = bits.state | {"state": {"state": pop._stream.copy()}}
    return bits


def repaired(points, parents, low, high, rule):
    """NaN marks a coordinate that has to be redrawn."""
    bound = np.where(points < low, low, high)
    mended = {
        "reflect": 2 * bound - points,
        "clip": bound,
        "midpoint": (bound + parents) / 2,
        "redraw": np.nan,
    }[rule]
    points = np.where((points < low) | (points > high), mended, points)
    return np.where((low <= points) & (points <= high), points, np.nan)


def vertex(a, b, c, fa, fb, fc):
    """Quadratic interpolation as the papers print it."""
    with np.errstate(all="ignore"):
        above = (b**2 - c**2) * fa + (c**2 - a**2) * fb + (a**2 - b**2) * fc
        v = 0.5 * above / ((b - c) * fa + (c - a) * fb + (a - b) * fc)
    return np.where(np.isfinite(v), v, a)


def assert_follows(sample, law):
    assert stats.kstest(np.ravel(sample), law.cdf).pvalue > UNLIKELY


def assert_share(hits, chance):
    assert stats.binomtest(int(np.sum(hits)), np.size(hits), chance).pvalue > UNLIKELY


def assert_equally_likely(outcomes, possible):
    """Each row of `outcomes` is one draw."""
    seen, counts = np.unique(outcomes, axis=0, return_counts=True)
    assert set(map(tuple, seen.tolist())) == set(possible)
    assert len(counts) == 1 or stats.chisquare(counts).pvalue > UNLIKELY
