"""L-SHADE. Tanabe and Fukunaga, "Improving the search performance of SHADE using linear
population size reduction", IEEE CEC 2014."""

from dataclasses import dataclass
from typing import Annotated

from de_core.checks import InputError, Range, whole
from de_core.operations import (
    Archive,
    Memory,
    current_to_pbest,
    nearest,
    planned_size,
    success_means,
)
from de_core.population import Floats, Population
from de_core.variant import Repair, Size, Variant, per_dim
from de_core.variants.adaptation import RATES, TERMINAL, MemorySize, Share
from de_core.variants.donors import ArchiveRate


@dataclass
class LSHADE(Variant):
    """L-SHADE: JADE with a memory of good F and CR, and a population that shrinks.

    NP: the population size at the start.
    NP_min: the population size at the end of the budget.
    H: the number of cells in the memory of F and CR.
    p: the fraction of best members that the p-best member is drawn from.
    archive_rate: the size of the archive of replaced parents, as a multiple of the population size.
        0 switches it off.
    """

    revision = 2
    needs_budget = True
    traced = RATES

    NP: Size = per_dim(18)
    repair: Repair = "midpoint"
    NP_min: Annotated[int, Range(4)] = 4
    H: MemorySize = 6
    p: Share = 0.11
    archive_rate: ArchiveRate = 2.6

    def check(self) -> None:
        self._require_population(self.NP_min, f"NP_min={self.NP_min}")

    def start(self, pop: Population) -> None:
        self.memory = Memory(self.H, F=0.5, CR=0.5)
        self.archive = Archive(pop.dim)

    def ask(self, pop: Population) -> Floats:
        self.draw(pop)
        return self.make_trials(pop, self.trial_F, self.trial_CR)

    def tell(self, pop: Population, trials: Floats, values: Floats) -> None:
        self.adapt(pop, values)
        size = self.next_size(pop)
        if type(size) is not int:
            size = whole("the result of next_size", size)
        # A subclass that has dropped members itself may be below L-SHADE's own plan.
        if size > pop.size and type(self).next_size is not LSHADE.next_size:
            raise InputError(f"next_size gave {size}, but a population of {pop.size} cannot grow")
        self.archive.add_beaten(pop, values, nearest(self.archive_rate * size))
        pop.select(trials, values)
        pop.shrink(size)

    def draw(self, pop: Population) -> None:
        """Set `self.trial_F` and `self.trial_CR`, with one value for each member."""
        self.trial_F, self.trial_CR = self.memory.draw(pop)

    def make_trials(self, pop: Population, F: Floats, CR: Floats) -> Floats:
        """A trial for each member, from its `F` and `CR`."""
        leaders, pull = self.guidance(pop, self.p)
        return current_to_pbest(pop, self.archive, leaders, F, CR, pull)

    @staticmethod
    def guidance(pop: Population, p: float) -> tuple[int, float]:
        """How many members count as p-best, given `p`, and the weight of the pull towards one."""
        leaders = nearest(p * pop.size)
        return leaders if leaders > 2 else 2, 1.0  # `max` would cost 1% of a run.

    def adapt(self, pop: Population, values: Floats) -> None:
        """Learn from the trials' `values`. `pop.f` still holds those of their parents."""
        if means := success_means(pop, values, self.trial_F, self.trial_CR):
            F, CR = means
            self.remember(self.memory.next_cell(), F, CR)

    def remember(self, cell: int, F: float, CR: float) -> None:
        """Write the means `F` and `CR` of the successes to this `cell` of `self.memory`."""
        self.memory.F[cell] = F
        if self.memory.CR.item(cell) != TERMINAL:
            self.memory.CR[cell] = CR or TERMINAL

    def next_size(self, pop: Population) -> int:
        """The size of the next population. It cannot grow."""
        return planned_size(pop, self.NP, self.NP_min)
