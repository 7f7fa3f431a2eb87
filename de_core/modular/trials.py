"""The parts that make trials: the donors, and those that take some members off them."""

import itertools
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal

import numpy as np

from de_core.checks import Range
from de_core.modular.part import Part, Step
from de_core.operations import current_to_pbest
from de_core.population import Floats, Indices, Mask, Population, lowest
from de_core.variant import Count, Positive, Probability
from de_core.variants.adaptation import Share
from de_core.variants.lshade import LSHADE
from de_core.variants.mde import MDE
from de_core.variants.mrl_de import MRLDE
from de_core.variants.msde import MSDE
from de_core.variants.mvmafde import MVMAFDE
from de_core.variants.strategies import PARTNERS, Strategy, donor_members


@dataclass
class Classic(Part):
    """The strategies of classic DE."""

    def __post_init__(self) -> None:
        self.strategy: Strategy = "rand/1"  # No parameter: the slot's value takes its place.

    def least_size(self) -> int:
        return PARTNERS[self.strategy] + 1

    def trials(self, pop: Population, step: Step) -> Floats:
        if self.strategy != "rand/1":
            members = donor_members(pop, self.strategy)
            return pop.differential(members, step.F, step.CR, step.crossover, step.rows)
        if step.rows is None and step.crossover == "bin" and type(step.F) is type(step.CR) is float:
            return pop._rand_1_bin(step.F, step.CR)
        return pop._rand_1(step.F, step.CR, step.crossover, step.rows)


class FittestBase(Part):
    """DERL's donor: the best of three partners is the base vector."""

    def least_size(self) -> int:
        return 4

    def trials(self, pop: Population, step: Step) -> Floats:
        members = pop._fittest_first(pop.partners(3))
        return pop.differential(members, step.F, step.CR, step.crossover, step.rows)


@dataclass
class Regions(Part):
    """MRL-DE's donor: the partners come from three levels of fitness.

    alpha: the percentage of best members that the base vector is drawn from. It stays the same as
        the population shrinks.
    """

    alpha: Annotated[float, Range(above=0, below=100)] = MRLDE.alpha

    def least_size(self) -> int:
        # Rounding can let one size through and not the next, so two in a row must do.
        fewest = max(6, int(max(140 / self.alpha, 340 / (100 - self.alpha))))
        return next(n for n in itertools.count(fewest) if self._fits(n) and self._fits(n + 1))

    def _fits(self, size: int) -> bool:
        return min(MRLDE(NP=size, alpha=self.alpha).region_sizes()) >= 2

    def start(self, pop: Population) -> None:
        self.keep(np.arange(pop.size))

    def keep(self, members: Indices) -> None:
        self.edges = MRLDE(NP=len(members), alpha=self.alpha).region_edges()

    def trials(self, pop: Population, step: Step) -> Floats:
        members = pop._one_from_each(pop.ranking(), self.edges)
        return pop.differential(members, step.F, step.CR, step.crossover, step.rows)


@dataclass
class PBest(Part):
    """current-to-pbest/1. The adaptations of JADE and jSO bring their own rule for the p-best.

    p: the fraction of best members that the p-best member is drawn from.
    """

    p: Share = LSHADE.p

    def least_size(self) -> int:
        return 3

    def trials(self, pop: Population, step: Step) -> Floats:
        source = getattr(step.adaptation, "source", LSHADE)
        leaders, pull = getattr(source, "guidance", LSHADE.guidance)(pop, self.p)
        return current_to_pbest(pop, step.archive, leaders, step.F, step.CR, pull, step.crossover)


@dataclass
class Spanning(Part):
    """MVMAFDE's donor: a step to one side of the member, with an F of its own.

    span_init: the mean of that F at the start. It is MVMAFDE's `F_init`.
    span_threshold: if the mean drops below this, it starts again. It is MVMAFDE's `F_threshold`.
    """

    traced: ClassVar = {"span_F": "mvmafde.F_mean", "resets": "mvmafde.resets"}

    span_init: Positive = MVMAFDE.F_init
    span_threshold: Annotated[float, Range(0)] = MVMAFDE.F_threshold

    def start(self, pop: Population) -> None:
        self.mvmafde = MVMAFDE(F_init=self.span_init, F_threshold=self.span_threshold)
        self.mvmafde.start(pop)

    def trials(self, pop: Population, step: Step) -> Floats:
        # MVMAFDE evaluates both sides, but here a member has one trial in a generation.
        pairs = self.mvmafde.ask(pop)
        sides = 2 * np.arange(pop.size) + (pop.rng.random(pop.size) < 0.5)
        pop._trials[:] = pop.crossover(pairs[sides], step.CR, step.crossover)
        return pop._trials

    def learn(self, pop: Population, step: Step, values: Floats) -> None:
        own = np.arange(pop.size) if step.rows is None else step.rows.nonzero()[0]
        if len(own):
            self.mvmafde._follow(own[lowest(values[own], pop.dim)])

    def keep(self, members: Indices) -> None:
        self.mvmafde.trials = self.mvmafde.trials[: 2 * len(members)]


@dataclass
class Cauchy(Part):
    """MDE's escape: a member that keeps failing jumps to a point near the best.

    MFC: how many failures in a row lead to a jump.
    escape_scale: the scale of the Cauchy jump, in the problem's units. It is MDE's `gamma`.
    reset: when the count of failures starts again: after each jump (`attempt`), or only after a
        `success`.
    """

    traced: ClassVar = {"cauchy_share": "mde.stuck"}

    MFC: Count = MDE.MFC
    escape_scale: Positive = MDE.gamma
    reset: Literal["attempt", "success"] = MDE.reset

    def start(self, pop: Population) -> None:
        self.mde = MDE(MFC=self.MFC, gamma=self.escape_scale, reset=self.reset)
        self.mde.start(pop)

    def claim(self, pop: Population) -> Mask:
        return self.mde.find_stuck()

    def trials(self, pop: Population, step: Step) -> Floats:
        return self.mde.jump(pop)

    def learn(self, pop: Population, step: Step, values: Floats) -> None:
        self.mde.count_failures(values <= pop.f)

    def keep(self, members: Indices) -> None:
        self.mde.failures = self.mde.failures[members]


@dataclass
class Interpolation(Part):
    """MSDE's mix: each member learns whether to use the donor or quadratic interpolation.

    mix_rate: the learning rate of each member's weight for the donor. It is MSDE's `gamma`.
    choice: `greedy` uses the donor when its weight is above 0.5. `roulette` uses it with a
        probability equal to the weight.
    """

    traced: ClassVar = {"de_weight": "msde.de_weight", "de_share": "msde.uses_de"}

    mix_rate: Probability = MSDE.gamma
    choice: Literal["greedy", "roulette"] = MSDE.choice

    def least_size(self) -> int:
        return 4

    def start(self, pop: Population) -> None:
        self.msde = MSDE(gamma=self.mix_rate, choice=self.choice)
        self.msde.start(pop)

    def claim(self, pop: Population) -> Mask:
        return ~self.msde.choose(pop)

    def trials(self, pop: Population, step: Step) -> Floats:
        if step.escaped is None and type(self) is Interpolation:  # The other rows are known, then.
            return pop._interpolation(pop.best, step.CR, step.crossover, self.msde.uses_de)
        return self.msde.interpolate(pop, step.CR, step.crossover, step.rows)

    def learn(self, pop: Population, step: Step, values: Floats) -> None:
        if step.escaped is None:
            return self.msde.reward(values <= pop._f)
        earlier = self.msde.de_weight.copy()
        self.msde.reward(values <= pop.f)
        np.putmask(self.msde.de_weight, step.escaped, earlier)  # They have tried neither way.

    def keep(self, members: Indices) -> None:
        self.msde.de_weight = self.msde.de_weight[members]
