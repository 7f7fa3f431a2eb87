"""Drawing F, CR and strategies, and learning from those that succeeded."""

import math
from typing import Any

from numba import uint64

from de_core.checks import InputError
from de_core.kernels.addresses import load, read, store
from de_core.kernels.arguments import GivenFlatRates, GivenValues, Stream, Vector
from de_core.kernels.draws import (
    centred_uniform,
    next_below,
    next_uniform,
    read_state,
    write_state,
)
from de_core.kernels.elementary import cos_two_pi, log, tan_pi
from de_core.kernels.jit import direct, helper, kernel
from de_core.kernels.rows import of_row
from de_core.kernels.simd import BLOCK, WIDTH, every, joined, positions, sqrt, where


@helper
def _normal(depth: Any, turn: Any) -> Any:
    """By Box and Muller's method, from two centred uniform numbers."""
    return sqrt(-2.0 * log(depth + 0.5)) * cos_two_pi(turn)


@helper
def next_normals(state: Any) -> Any:
    """Four standard normal numbers."""
    depth, state = centred_uniform(state)
    turn, state = centred_uniform(state)
    return _normal(depth, turn), state


@helper
def _positive_cauchy(state: Any, centres: Any) -> Any:
    values = centres * 0.0
    while not every(values > 0.0):
        fraction, state = centred_uniform(state)
        values = where(values > 0.0, values, centres + 0.1 * tan_pi(fraction))
    return values, state


@helper
def _four_members(state: Any, F: Any, most_F: Any, i: Any) -> Any:
    """Scatter their F about its centres, and draw the uniform numbers for their CR."""
    centres = load(F, 0, i, len(F) - i)
    if not every((centres >= 0.0) & (centres < math.inf)):
        raise InputError("a memory of F must hold finite numbers that are not negative")
    scales, state = _positive_cauchy(state, centres)
    store(F, 0, i, len(F) - i, where(scales > most_F, most_F, scales))
    depth, state = centred_uniform(state)
    turn, state = centred_uniform(state)
    return depth, turn, state


@direct
def draw_from_memory(
    stream: Stream, memory_F: Vector, memory_CR: Vector, most_F: float, least_CR: float,
    F: Vector, CR: Vector,
) -> None:  # fmt: skip
    """Each member picks a cell; its F is Cauchy and its CR normal about that cell's values."""
    state, n = read_state(stream), len(F)
    for i in range(n):
        cell, state = next_below(state, len(memory_F))
        F[i], CR[i] = memory_F[uint64(cell)], memory_CR[uint64(cell)]
    for i in range(0, n, BLOCK):
        depth, turn, state = _four_members(state, F, most_F, i)
        next_depth, next_turn = depth, turn
        if BLOCK > WIDTH and i + WIDTH < n:
            next_depth, next_turn, state = _four_members(state, F, most_F, i + WIDTH)
        noise = _normal(joined(depth, next_depth), joined(turn, next_turn))
        centres = read(CR, 0, i, n - i)
        if not every(centres <= math.inf):
            raise InputError("a memory of CR must not hold NaN")
        rates = centres + 0.1 * noise
        store(CR, 0, i, n - i, where(rates > 1.0, 1.0, where(rates > least_CR, rates, least_CR)))
    write_state(stream, state)


@direct
def truncated_normal(
    stream: Stream, centres: Vector, deviation: float, low: float, high: float, out: Vector
) -> None:
    state, n = read_state(stream), len(out)
    for i in range(n):
        if not low <= centres[i] <= high:
            raise ValueError("the centre of a truncated normal must lie between its limits")
    for i in range(0, n, WIDTH):
        values = middle = load(centres, 0, i, n - i)
        settled = positions(i) >= n
        while not every(settled):
            noise, state = next_normals(state)
            values = where(settled, values, middle + deviation * noise)
            settled = settled | ((values >= low) & (values <= high))
        store(out, 0, i, n - i, values)
    write_state(stream, state)


@direct
def renew(
    stream: Stream, values: Vector, chance: float, low: float, high: float, out: Vector
) -> None:
    """Each value is, with that chance, replaced by a uniform one."""
    state = read_state(stream)
    for i in range(len(out)):
        toss, state = next_uniform(state)
        fraction, state = next_uniform(state)
        out[i] = low + fraction * (high - low) if toss < chance else values[i]
    write_state(stream, state)


@kernel
def deal(stream: Any, merit: Any, out: Any) -> None:
    """Stochastic universal sampling: evenly spaced pointers, dealt out in a random order."""
    state, total = read_state(stream), 0.0
    for k in range(len(merit)):
        total += merit[k]
    offset, state = next_uniform(state)
    choice, edge = 0, merit[0]
    for i in range(len(out)):
        while choice + 1 < len(merit) and edge <= (i + offset) / len(out) * total:
            choice += 1
            edge += merit[choice]
        place, state = next_below(state, i + 1)
        out[i] = out[place]
        out[place] = choice
    write_state(stream, state)


@direct
def success_means(
    f: Vector, values: GivenValues, F: GivenFlatRates, CR: GivenFlatRates, weighted: bool,
    lehmer_CR: bool,
) -> Any:  # fmt: skip
    """F's Lehmer mean and CR's mean where `values < f`, or None if that is nowhere."""
    largest = 0.0
    for i in range(len(f)):
        gain = f[i] - values[i]
        largest = gain if gain > largest else largest
    if largest == 0.0:
        return None
    above_F = below_F = above_CR = below_CR = 0.0
    for i in range(len(f)):
        gain = f[i] - values[i]
        # In the limit, infinite gains share all the weight.
        weight = gain / largest if weighted and gain < largest else 1.0
        weight = weight if gain > 0.0 else 0.0
        scale, rate = of_row(F, i), of_row(CR, i)
        of_F, of_CR = weight * scale, weight * rate if lehmer_CR else weight
        above_F, below_F = above_F + of_F * scale, below_F + of_F
        above_CR, below_CR = above_CR + of_CR * rate, below_CR + of_CR
    if not math.isfinite(above_F + above_CR):
        raise InputError("F and CR must be finite numbers")
    return above_F / below_F if below_F else 0.0, above_CR / below_CR if below_CR else 0.0


@kernel
def tally(
    choices: Any, samples: Any, won: Any, sign: Any, counts: Any, winning: Any, medians: Any
) -> None:
    """Add a generation to a record (sign 1), or take it out again (-1).

    `counts[:, k]` are choice k's uses and wins, and `winning[k]` its winners' samples, in order.
    """
    for i in range(len(choices)):
        k = choices[i]
        if uint64(k) >= uint64(len(medians)):
            raise IndexError("a trial names a choice that the record does not have")
        counts[0, k] += sign
        if won[i]:
            place = counts[1, k]
            counts[1, k] += sign
            if sign > 0:
                while place and winning[k, place - 1] > samples[i]:
                    winning[k, place] = winning[k, place - 1]
                    place -= 1
                winning[k, place] = samples[i]
            else:
                for j in range(place - 1):
                    if winning[k, j] >= samples[i]:
                        winning[k, j] = winning[k, j + 1]
    for k in range(len(medians)):
        n = counts[1, k]
        medians[k] = (winning[k, (n - 1) // 2] + winning[k, n // 2]) / 2 if n else math.nan
