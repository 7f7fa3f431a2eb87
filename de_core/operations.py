"""The steps of the success-history variants, for the built-in ones and for your own.

The names in `__all__` are public, like the methods of `Population`. docs/operations.md has
examples of both.
"""

from math import floor

import numpy as np
from numpy import empty
from numpy.typing import ArrayLike

from de_core import checks, kernels
from de_core.archive import Archive, unsuitable
from de_core.arrays import FLOAT, Floats, converted, read_only
from de_core.checks import InputError
from de_core.population import CROSSOVERS, Population

__all__ = ["Archive", "Memory", "current_to_pbest", "nearest", "planned_size", "success_means"]

# The kernel finds the leaders by insertion. For more than these, it pays to sort all members first.
_FEW_LEADERS = 48


def nearest(value: float) -> int:
    """Round halves up, as the papers do. Python's `round` takes them to the even number.

    value: the number to round.
    """
    return floor(value + 0.5)


def planned_size(pop: Population, first: int, last: int) -> int:
    """Linear population size reduction: the size for the part of the budget that is spent.

    pop: the population.
    first: the size at the start.
    last: the size at the end of the budget.
    """
    # The property takes as long as all the rest.
    progress = pop.evals / pop.max_evals if pop.max_evals else pop.progress
    return floor(first + (last - first) * progress + 0.5)


class Memory:
    """The memory of SHADE: cells that each hold a centre for F and one for CR.

    cells: the number of cells.
    F, CR: the centres at the start: one number, or one for each cell. The arrays `.F` and `.CR`
        then hold them, and you may write to those.
    """

    def __init__(self, cells: int, F: ArrayLike, CR: ArrayLike) -> None:
        self._cells = checks.whole("cells", cells)
        checks.Range(1, 2**24 - 1).check("cells", self._cells)
        self._next_cell = 0
        self._set_F(F)
        self._set_CR(CR)

    def _set_F(self, centres: ArrayLike) -> None:
        self._F = self._filled("F", centres)

    def _set_CR(self, centres: ArrayLike) -> None:
        self._CR = self._filled("CR", centres)

    F: Floats = read_only("_F").setter(_set_F)
    CR: Floats = read_only("_CR").setter(_set_CR)

    def _filled(self, name: str, centres: ArrayLike) -> Floats:
        given = converted(name, centres, FLOAT)
        if given.shape not in ((), (self._cells,)):
            raise InputError(f"{name} has shape {given.shape}, not ({self._cells},)")
        return np.full(self._cells, given)

    def draw(
        self, pop: Population, most_F: float = 1.0, least_CR: float = 0.0
    ) -> tuple[Floats, Floats]:
        """An F and a CR for each member, with scale 0.1 about the centres of a random cell.

        F is Cauchy, drawn again until positive and cut off at `most_F`. CR is normal, clipped to
        [`least_CR`, 1].
        """
        if not (most_F > 0.0 and 0.0 <= least_CR <= 1.0):
            raise InputError(f"most_F={most_F} must be above 0, and least_CR={least_CR} in [0, 1]")
        F, CR = empty(pop._size), empty(pop._size)
        kernels.parameters.draw_from_memory(pop._stream, self._F, self._CR, most_F, least_CR, F, CR)
        return F, CR

    def next_cell(self) -> int:
        """The cell to write now: they take turns."""
        cell = self._next_cell
        self._next_cell = (cell + 1) % self._cells
        return cell


def success_means(
    pop: Population,
    values: Floats,
    F: ArrayLike,
    CR: ArrayLike,
    *,
    weighted: bool = True,
    lehmer_CR: bool = True,
) -> tuple[float, float] | None:
    """The means of F and CR over the trials that are strictly better than their parents.

    Call it before selection. It returns None if there is no such trial. The Lehmer mean of s with
    the weights w is Σws² / Σws, or 0 if that is 0/0.

    pop: the population.
    values: the values of the trials.
    F, CR: those of each trial, or one number for all.
    weighted: whether a trial's weight is its improvement. If not, all weights are 1.
    lehmer_CR: whether CR has a Lehmer mean, as F has. If not, its mean is arithmetic.
    """
    if values is pop._selected:
        pop._refuse_after_selection("success_means")
    return kernels.parameters.success_means(pop._f, values, F, CR, weighted, lehmer_CR)


def current_to_pbest(
    pop: Population,
    archive: Archive,
    leaders: int,
    F: ArrayLike,
    CR: ArrayLike,
    pull: float = 1.0,
    crossover: str = "bin",
    a: ArrayLike | None = None,
) -> Floats:
    """Trials from the donors `x + pull·F(x[pbest] - x) + F(x[a] - y[b])`, in a reused array.

    `pbest` is one of the best `leaders`, `y` is the population and the archive together, and the
    parent, `a` and `b` differ.

    pop: the population.
    archive: the `Archive`, which may be empty.
    leaders: how many of the best members count as p-best.
    F, CR: one number, or one for each member.
    pull: the weight of the pull towards `pbest`, as a multiple of F.
    crossover: `bin` for binomial crossover, or `exp` for exponential.
    a: the index array of `a`, which is otherwise drawn uniformly.
    """
    size = pop._size
    if type(leaders) is not int:
        leaders = checks.whole("leaders", leaders)
    if type(pull) is not float:
        pull = checks.real("pull", pull)
    if size < 3 or not 1 <= leaders <= size:
        raise InputError(f"a population of {size} cannot give {leaders} leaders and two partners")
    if not isinstance(archive, Archive) or archive._dim != pop._dim:
        raise unsuitable(archive, pop)
    if leaders > _FEW_LEADERS:
        pop._sorted()
    kernels.pbest.current_to_pbest(
        pop._stream, pop._x, pop._f, pop._scratch, pop._order, leaders, a, archive._rows,
        archive._stored, pull, F, CR, CROSSOVERS[crossover], pop._box, pop._repair, pop._trials,
    )  # fmt: skip
    return pop._trials
