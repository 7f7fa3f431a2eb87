"""Comparing values and moving the winners."""

import math
from typing import Annotated, Any

from numba import int64, uint64

from de_core.arrays import FLOAT
from de_core.kernels.addresses import CACHED, prefetch, read, store
from de_core.kernels.arguments import (
    Declaration,
    FlagsOrNone,
    GivenMask,
    GivenPoints,
    GivenValues,
    IntegerMatrix,
    Matrix,
    Vector,
)
from de_core.kernels.jit import direct, helper, kernel
from de_core.kernels.simd import BLOCK

Evaluated = Annotated[Any, Declaration(FLOAT, ("values", "best_x"))]


@helper
def copy_row(source: Any, i: Any, target: Any, k: Any) -> None:
    dim = source.shape[1]
    if dim < BLOCK:
        store(target, k, 0, dim, read(source, i, 0, dim))
        return
    for j in range(0, dim - BLOCK, BLOCK):
        store(target, k, j, BLOCK, read(source, i, j, BLOCK))
    # The last block overlaps the one before, which is quicker than a part of a block.
    store(target, k, dim - BLOCK, BLOCK, read(source, i, dim - BLOCK, BLOCK))


@helper
def send_for(x: Any, i: Any) -> None:
    """Start to bring row i into the cache, if x is too large to be there."""
    if x.size > CACHED:
        for j in range(0, x.shape[1], 8):
            prefetch(x, i, j)


@direct
def screen(values: Vector, best: float, best_x: Vector, points: Evaluated) -> Any:
    """Turn NaN and -inf into +inf. Return the least value, and how many were not finite.

    If the least is below `best`, the first point that has it is copied to `best_x`.
    """
    least, nonfinite = math.inf, 0
    for i in range(len(values)):
        if not abs(values[i]) < math.inf:
            values[i] = math.inf
            nonfinite += 1
        least = values[i] if values[i] < least else least
    if least < best:
        first = 0
        while values[first] != least:
            first += 1
        copy_row(points, first, best_x, int64(0))
    return least, nonfinite


@direct
def first_least(values: Vector) -> int:
    """As argmin, whose fixed cost is three times this."""
    index, least = 0, values[0]
    for i in range(len(values)):
        index, least = (i, values[i]) if values[i] < least else (index, least)
    return index


@direct
def move_towards(weights: Vector, first: GivenMask, second: GivenMask, rate: float) -> None:
    """weights += rate * ((first == second) - weights)."""
    for i in range(len(weights)):
        weights[i] += rate * ((first[i] == second[i]) - weights[i])


@direct
def spread(values: Vector) -> float:
    least = most = values[0]
    for i in range(len(values)):
        least = values[i] if values[i] < least else least
        most = values[i] if values[i] > most else most
    return most - least


@direct
def select(
    x: Matrix, f: Vector, trials: GivenPoints, values: GivenValues, winners: IntegerMatrix,
    won: FlagsOrNone,
) -> None:  # fmt: skip
    """Each trial replaces its parent unless it is worse.

    `winners` is scratch space.
    """
    for i in range(len(won)):
        won[i] = values[i] <= f[i]
    # Listing the winners first avoids a branch that the CPU would mispredict half the time.
    count = 0
    for i in range(len(f)):
        winners[0, uint64(count)] = i
        count += values[i] <= f[i]
    for k in range(count):
        i = winners[0, k]
        f[uint64(i)] = values[uint64(i)]
        following = winners[0, min(k + 1, count - 1)]
        send_for(trials, following)
        send_for(x, following)
        copy_row(trials, i, x, i)


@kernel
def replace_dropped(x: Any, f: Any, trials: Any, values: Any, kept: Any) -> None:
    """Move kept trials into the places of dropped members. `kept` covers trials, then members."""
    i = 0
    for place in range(len(f)):
        if not kept[len(values) + place]:
            while not kept[i]:
                i += 1
            f[place] = values[i]
            copy_row(trials, i, x, place)
            i += 1


@kernel
def mark_lowest(values: Any, cut: Any, count: Any, out: Any) -> None:
    """Mark the values below `cut`, then the first ones equal to it, until `count` are marked."""
    for i in range(len(values)):
        out[i] = values[i] < cut
        count -= out[i]
    for i in range(len(values)):
        if values[i] == cut and count > 0:
            out[i] = True
            count -= 1


@kernel
def fittest_first(f: Any, members: Any) -> None:
    """Swap each column's fittest member into row 0."""
    for i in range(members.shape[1]):
        fittest = 0
        for k in range(1, len(members)):
            fittest = k if f[members[k, i]] < f[members[fittest, i]] else fittest
        members[0, i], members[fittest, i] = members[fittest, i], members[0, i]
