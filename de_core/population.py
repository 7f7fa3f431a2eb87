"""One run's population, and the operators that variants build their trials from."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy import empty, ndarray
from numpy.typing import ArrayLike

from de_core import checks, kernels, streams
from de_core.archive import Archive, unsuitable
from de_core.arrays import (
    FLAG,
    FLOAT,
    INDEX,
    Floats,
    Indices,
    Mask,
    converted,
    index_rows,
    read_only,
    shaped,
)
from de_core.checks import InputError, unknown
from de_core.kernels import codes


class _Crossovers(dict[str, int]):
    def __missing__(self, name: str) -> int:
        raise unknown("crossover", name, self)


CROSSOVERS = _Crossovers(bin=codes.BINOMIAL, exp=codes.EXPONENTIAL)
# Kernels draw whole numbers below this.
_MOST_CANDIDATES = 2**24


class Population:
    """One run's members, and the operators that make trials from them. A variant gets it as `pop`.

    Operators return trials inside the bounds. `F` and `CR` are one number, or one per member.
    `differential` and the operators that start with an underscore write to one reused array: copy
    what you want to keep beyond a generation. Underscored operators serve the built-in variants and
    may change.

    x: the points, of shape (size, dim).
    f: their values. Lower is better, and none is NaN.
    size: the number of members.
    dim: the dimension.
    low, high: the bounds of each coordinate.
    evals: the evaluations so far.
    max_evals: the budget, or None if there is no limit.
    """

    def __init__(
        self, bounds: Floats, size: int, repair: str, seed: int, max_evals: int | None
    ) -> None:
        self._box = np.zeros((codes.REPAIR_COUNT + 1, len(bounds)))
        self._box[:2] = bounds.T
        self.low, self.high = self._box[:2].copy()
        self.dim = self._dim = len(bounds)  # A variant may overwrite the first.
        self.evals = 0
        self.max_evals = max_evals
        self._seed = seed
        self._repair = codes.REPAIRS.index(repair)
        self._stream = streams.kernel_stream(seed, streams.Purpose.KERNELS)
        self._ends, self._guide = empty(0), empty(0, INDEX)  # For weighted choices.
        # The values that were last selected by, and the count of evaluations then.
        self._selected: Floats | None = None
        self._selected_at = -1
        x = self.uniform(size)
        self._hold(x, np.full(size, np.inf), x.copy())

    x: Floats = read_only("_x")
    f: Floats = read_only("_f")
    size: int = read_only("_size")

    @property
    def best(self) -> int:
        """The index of the fittest member."""
        return kernels.selection.first_least(self._f)

    @property
    def progress(self) -> float:
        """The share of the evaluation budget that is spent."""
        if self.max_evals is None:
            raise InputError("this variant follows the budget, so it needs max_evals")
        return self.evals / self.max_evals

    @property
    def _repairs(self) -> float:
        """How many trials have been brought back into the box."""
        return self._box.item(codes.REPAIR_COUNT, 0)

    @cached_property
    def rng(self) -> np.random.Generator:
        """The only source of randomness that keeps a variant's runs repeatable."""
        return streams.generator(self._seed, streams.Purpose.VARIANT)

    def ranking(self) -> Indices:
        """Member indices from best to worst. Ties keep their order, on every CPU."""
        return self._sorted().copy()

    def uniform(self, count: int) -> Floats:
        """Points drawn uniformly from the box."""
        return streams.uniform_points(self._stream, self._box, count)

    def partners(self, count: int, avoid: int = -1) -> Indices:
        """Shape (count, size): for each member, distinct others, none of them `avoid`."""
        if type(count) is not int or type(avoid) is not int or count < 0:
            count, avoid = checks.whole("count", count, low=0), checks.whole("avoid", avoid)
        if count + (avoid >= 0) >= self._size:
            raise InputError(f"a population of {self._size} is too small for {count} partners")
        members = empty((count, self._size), INDEX)
        kernels.draws.fill_partners(self._stream, avoid, members)
        return members

    def choose(
        self, among: ArrayLike, *, weights: ArrayLike | None = None, avoid: Any = None
    ) -> Indices:
        """For each member, one of the indices `among`. A number n stands for 0 to n - 1.

        `weights` has one for each candidate, and its chance is in proportion. `avoid` is a list of
        index arrays: member i's choice differs from entry i of each.
        """
        candidates: Any = among
        if type(among) is int:
            count, candidates = among, None
        elif type(among) is ndarray and among.ndim == 1:
            count = len(among)
        elif (candidates := converted("among", among, INDEX)).ndim == 1:
            count = len(candidates)
        elif candidates.ndim == 0:
            count, candidates = int(candidates), None
        else:
            raise InputError(f"among has shape {candidates.shape}, and must be a flat list")
        if not 0 < count < _MOST_CANDIDATES:
            raise InputError(f"cannot choose among {count} candidates")
        if weights is not None and len(self._guide) < count + 2:
            self._ends, self._guide = empty(count + 2), empty(count + 2, INDEX)
        if type(avoid) is ndarray and avoid.ndim == 1:
            raise InputError("avoid must be a list of index arrays: write avoid=[indices]")
        chosen = empty(self._size, INDEX)
        kernels.choices.choose(
            self._stream, self._f, count, candidates, weights, avoid, self._ends, self._guide,
            chosen,
        )  # fmt: skip
        return chosen

    def differential(
        self,
        members: ArrayLike,
        F: ArrayLike,
        CR: ArrayLike,
        crossover: str = "bin",
        rows: Mask | None = None,
        *,
        K: ArrayLike | None = None,
        archive: Archive | None = None,
    ) -> Floats:
        """Trials from the donors `x[a] + F(x[b] - x[c])`, plus `F(x[d] - x[e])` and so on.

        `members` holds the three, five or seven index arrays. `K` takes the place of F in the first
        difference. With an `archive`, the indices from `size` on name its points. With a mask
        `rows`, the other rows of the trials keep what an earlier operator wrote there.
        """
        if type(members) is not list:
            members = index_rows("members", members, self._size)
        kind, count = CROSSOVERS[crossover], len(members)
        if K is None and archive is None and (count == 3 or count == 5):
            (kernels.trials.one_difference if count == 3 else kernels.trials.two_differences)(
                self._stream, self._x, members, F, CR, kind, self._box, self._repair, rows,
                self._trials,
            )  # fmt: skip
            return self._trials
        if count not in (3, 5, 7):
            shape = index_rows("members", members, self._size).shape
            raise InputError(f"members has shape {shape}, and needs 3, 5 or 7 rows")
        if archive is None:
            beaten, stored = self._x, 0
        elif isinstance(archive, Archive) and archive._dim == self._dim:
            beaten, stored = archive._rows, archive._stored
        else:
            raise unsuitable(archive, self)
        kernels.pbest.weighted_differences(
            self._stream, self._x, beaten, stored, members, F, F if K is None else K, CR, kind,
            self._box, self._repair, rows, self._trials,
        )  # fmt: skip
        return self._trials

    def crossover(self, donors: ArrayLike, CR: ArrayLike, crossover: str = "bin") -> Floats:
        """Trials that mix each member with its donor."""
        kind, out = CROSSOVERS[crossover], empty(self._x.shape)
        kernels.trials.crossover(
            self._stream, self._x, donors, CR, kind, self._box, self._repair, out
        )
        return out

    def repair(self, points: ArrayLike) -> Floats:
        """A copy of the points, brought inside the bounds. Row i's parent is member i mod size."""
        if points is not self._trials:
            points = np.asarray(points, FLOAT, "C")
            if points.ndim != 2 or points.shape[1] != self._dim or not len(points):
                raise InputError(
                    f"the variant gave points of shape {points.shape}, not (n, {self.dim})"
                )
        out = empty(points.shape)
        kernels.trials.repaired(self._stream, self._x, points, self._box, self._repair, out)
        return out

    def select(self, points: Floats, values: Floats) -> Mask:
        """Let each trial replace its parent unless it is worse. Returns which ones did."""
        won = empty(self._size, FLAG)
        kernels.selection.select(self._x, self._f, points, values, self._scratch, won)
        self._selected, self._selected_at = values, self.evals
        return won

    def keep_best(self, points: Floats, values: Floats) -> None:
        """Keep the best `size` of the members and the points together. Points win ties."""
        values = shaped("values", values, (len(points),))
        points = shaped("trials", points, (len(points), self._dim))
        kept = lowest(np.concatenate((values, self._f)), self._size)
        kernels.selection.replace_dropped(self._x, self._f, points, values, kept)

    def keep(self, members: ArrayLike) -> None:
        """Reduce or reorder the population to these members."""
        index = np.asarray(members)
        if index.ndim != 1 or not len(index) or not len(self._f[index]):
            raise InputError("keep needs a flat list of at least one member")
        self._take(np.arange(self._size)[index])

    def shrink(self, size: int) -> None:
        """If there are more than `size` members, keep the best, in order from best to worst."""
        if type(size) is not int or size < 1:
            size = checks.whole("size", size, low=1)
        if size < self._size:
            x, f = empty((size, self._x.shape[1])), empty(size)
            kernels.ranking.take_best(self._x, self._f, self._sorted(), x, f)
            self._hold(x, f, self._trials[:size])

    _shrink = shrink  # Its name in variants that were copied from an earlier release.

    def _repair_if_outside(self, points: Any) -> Floats:
        """`repair`, for a caller that has no need of a copy."""
        if points is self._trials and kernels.trials.are_inside(points, self._box):
            return points
        return self.repair(points)

    def _replace(self, points: Floats, values: Floats) -> None:
        """`select`, for a caller that does nothing else with the values."""
        kernels.selection.select(self._x, self._f, points, values, self._scratch, None)

    def _refuse_after_selection(self, operation: str) -> None:
        """For an operation that needs the parents' values, and is given `_selected` again."""
        if self._selected_at == self.evals:
            raise InputError(f"call {operation} before pop.select, which overwrites the parents")

    def _sorted(self) -> Indices:
        """`ranking()`, in a reused array."""
        kernels.ranking.rank(self._f, self._scratch, self._order)
        return self._order

    def _take(self, members: Indices) -> None:
        x = self._x.take(members, 0)
        self._hold(x, self._f[members], x.copy())

    def _rand_1_bin(self, F: float, CR: float) -> Floats:
        """`differential(partners(3), F, CR)` without its checks, for four members or more."""
        kernels.trials.rand_1_bin(
            self._stream, self._x, self._scratch, F, CR, self._box, self._repair, self._trials
        )
        return self._trials

    def _rand_1(self, F: Any, CR: Any, crossover: str, rows: Mask | None) -> Floats:
        """`differential(partners(3), F, CR, crossover, rows)`, with no new array."""
        if self._size < 4:
            raise InputError(f"a population of {self._size} is too small for 3 partners")
        kernels.draws.fill_partners(self._stream, -1, self._partners)
        kernels.trials.one_difference(
            self._stream, self._x, self._partners, F, CR, CROSSOVERS[crossover],
            self._box, self._repair, rows, self._trials,
        )  # fmt: skip
        return self._trials

    def _fittest_first(self, members: Indices) -> Indices:
        kernels.selection.fittest_first(self._f, members)
        return members

    def _one_from_each(self, members: Indices, edges: Indices) -> Indices:
        """For each member, another from each group `members[edges[k]:edges[k + 1]]`."""
        chosen = np.empty((len(edges) - 1, self._size), np.int64)
        kernels.draws.fill_from_groups(self._stream, members, edges, chosen)
        return chosen

    def _interpolation(self, a: int, CR: Any, crossover: str, others: Mask) -> Floats:
        """Through member `a` and `partners(2, avoid=a)`, for the rows that are not `others`."""
        if self._size < 4:
            raise InputError(f"a population of {self._size} is too small for interpolation")
        kernels.trials.interpolation(
            self._stream, self._x, self._f, a, self._scratch, CR, CROSSOVERS[crossover], self._box,
            self._repair, others, self._trials,
        )  # fmt: skip
        return self._trials

    def _cauchy(self, centre: int, scale: float, chance: float, rows: Mask) -> Floats:
        kernels.trials.cauchy(
            self._stream, self._x, centre, scale, chance,
            self._box, self._repair, rows, self._trials,
        )  # fmt: skip
        return self._trials

    def _spanning(self, F: Floats, out: Floats) -> Floats:
        kernels.trials.spanning(self._stream, self._x, F, self._box, self._repair, out)
        return out

    def _hold(self, x: Floats, f: Floats, trials: Floats) -> None:
        self._x, self._f, self._trials, self._size = x, f, trials, len(f)
        self._scratch = empty((4, len(f)), INDEX)
        self._partners = self._scratch[:3]
        self._order = np.arange(len(f), dtype=INDEX)


def lowest(values: Floats, count: int) -> Mask:
    """A mask of the `count` lowest values. The earlier of two equal values is the lower."""
    count = min(count, len(values))
    ordered = values.copy()
    ordered.partition(count - 1)
    if math.isnan(ordered[count - 1]):
        raise InputError("the members' values must not be NaN")
    mask = np.empty(len(values), bool)
    kernels.selection.mark_lowest(values, ordered[count - 1], count, mask)
    return mask
