"""How the adaptive variants draw their parameters, and learn from those that succeeded."""

import math
from collections import deque
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from de_core import kernels
from de_core.checks import Range
from de_core.operations import Memory as Memory
from de_core.operations import nearest as nearest
from de_core.operations import planned_size as planned_size
from de_core.population import Floats, Indices, Mask, Population, shaped

Share = Annotated[float, Range(above=0, high=1)]
MemorySize = Annotated[int, Range(1, 10**6)]

# A CR memory that holds this gives CR = 0 from then on: clipping takes care of that.
TERMINAL = -np.inf
# What an adaptive variant traces.
RATES = {"F": "trial_F", "CR": "trial_CR"}


def normal(
    pop: Population,
    centres: ArrayLike,
    deviation: float,
    low: float = -math.inf,
    high: float = math.inf,
) -> Floats:
    """A normal number for each member, drawn again until it is within the limits.

    `centres` is one number or one per member, within the limits too.
    """
    if not (low < high and math.isfinite(deviation)):
        raise ValueError(f"no normal number of deviation {deviation} lies in ({low}, {high})")
    out = np.empty(pop.size)
    out[:] = centres
    kernels.parameters.truncated_normal(pop._stream, out, deviation, low, high, out)
    return out


def renewed(pop: Population, values: Floats, chance: float, low: float, high: float) -> Floats:
    """A copy of each member's value, or, with that chance, a uniform number in its place."""
    out = np.empty(pop.size)
    kernels.parameters.renew(
        pop._stream, shaped("values", values, out.shape), chance, low, high, out
    )
    return out


def deal(pop: Population, merit: Floats) -> Indices:
    """A choice for each member, in numbers that are in proportion to `merit` to within one."""
    if not len(merit):
        raise ValueError("there is nothing to choose from")
    choices = np.zeros(pop.size, np.int64)
    kernels.parameters.deal(pop._stream, merit, choices)
    return choices


def success_mean(
    before: Floats, after: Floats, samples: Floats, *, weighted: bool = True, lehmer: bool = True
) -> float | None:
    """The mean of the samples whose trials gave a strict improvement; None if there was none.

    The weights w are the gains, or all 1. The Lehmer mean is Σws² / Σws, or 0 if that is 0/0.
    """
    before = shaped("before", before, (len(samples),))
    means = kernels.parameters.success_means(before, after, samples, samples, weighted, lehmer)
    return means and means[1]


class SuccessMemory:
    """How each of several choices has fared in the last so many generations."""

    def __init__(self, choices: int, generations: int) -> None:
        # For each choice, the median of its winners' samples; NaN if it has none.
        self.medians = np.full(choices, np.nan)
        self._counts = np.zeros((2, choices), np.int64)
        self._winning = np.zeros((choices, 0))
        self._generations: deque[tuple[Indices, Floats, Mask]] = deque(maxlen=generations)
        self._trials = 0

    @property
    def full(self) -> bool:
        return len(self._generations) == self._generations.maxlen

    @property
    def success_rates(self) -> Floats:
        """0 for a choice that was not used."""
        return self._counts[1] / np.maximum(self._counts[0], 1)

    def add(self, choices: Indices, samples: Floats, won: Mask) -> None:
        """Take a generation in. The arrays are kept, so do not change them afterwards."""
        if not len(choices) == len(samples) == len(won):
            raise ValueError("a record needs a choice, a sample and an outcome for each trial")
        if self.full:
            self._tally(*self._generations.popleft(), sign=-1)
        if self._trials + len(choices) > self._winning.shape[1]:
            self._winning = np.pad(self._winning, ((0, 0), (0, self._trials + len(choices))))
        self._tally(choices, samples, won, sign=1)
        self._generations.append((choices, samples, won))

    def _tally(self, choices: Indices, samples: Floats, won: Mask, sign: int) -> None:
        self._trials += sign * len(choices)
        kernels.parameters.tally(
            choices, samples, won, sign, self._counts, self._winning, self.medians
        )
