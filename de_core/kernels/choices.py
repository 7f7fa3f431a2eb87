"""Choosing members for donors, with or without weights."""

import math
from typing import Annotated, Any

from numba import int64, uint64

from de_core.arrays import FLOAT, INDEX
from de_core.checks import InputError
from de_core.kernels.arguments import Declaration, GivenRowsOrNone, Integers, Stream, Vector
from de_core.kernels.draws import next_below, next_uniform, read_state, write_state
from de_core.kernels.jit import direct, helper

# After so many draws that are all to be avoided, the candidates are gone through one by one.
_TRIES = 64

Candidates = Annotated[Any, Declaration(INDEX, ("count",), takes_none=True)]
Weights = Annotated[Any, Declaration(FLOAT, ("count",), takes_none=True)]


@helper
def _candidate(among: Any, place: Any) -> Any:
    return among[uint64(place)] if len(among) else place


@helper
def _is_avoided(candidate: Any, avoid: Any, i: Any) -> Any:
    found = False
    for k in range(len(avoid)):
        found |= candidate == avoid[k, i]
    return found


@helper
def _tabulate(weights: Any, ends: Any, guide: Any) -> None:
    """Chen and Asau's guide table. `ends` gets the shares that the candidates end at. `guide[k]` is
    a candidate that a uniform number of k / n or more cannot fall before."""
    n, total, least = len(weights), 0.0, 0.0
    for place in range(n):
        total += weights[place]
        least = weights[place] if weights[place] < least else least
        ends[place], guide[place] = total, 0
    if least < 0.0 or not 0.0 < total < math.inf:
        raise InputError("weights must be finite and not negative, and one must be above 0")
    for place in range(n):
        ends[place] /= total  # The last is exactly 1.
    for place in range(n):
        guide[uint64(int64(ends[place] * n) + 1)] = place + 1
    start = int64(0)
    for k in range(n):
        start = max(start, guide[k])
        guide[k] = start


@helper
def _weighted_place(state: Any, table: Any, n: Any) -> Any:
    ends, guide = table
    fraction, state = next_uniform(state)
    place = uint64(guide[uint64(int64(fraction * n))])
    # Two steps without a branch nearly always reach it.
    place += uint64(ends[place] <= fraction)
    place += uint64(ends[place] <= fraction)
    while ends[place] <= fraction:
        place += uint64(1)
    return int64(place), state


@helper
def _draw(state: Any, among: Any, count: Any, weights: Any, table: Any) -> Any:
    if len(weights):
        place, state = _weighted_place(state, table, count)
    else:
        place, state = next_below(state, count)
    return _candidate(among, place), state


@helper
def _one_by_one(state: Any, among: Any, count: Any, weights: Any, avoid: Any, i: Any) -> Any:
    chosen, total = int64(0), 0.0
    for place in range(count):
        weight = weights[place] if len(weights) else 1.0
        if weight > 0.0 and not _is_avoided(_candidate(among, place), avoid, i):
            fraction, state = next_uniform(state)
            total += weight
            chosen = _candidate(among, place) if fraction < weight / total else chosen
    if not total:
        raise InputError("a member has nothing to choose: it must avoid every candidate")
    return chosen, state


@direct
def choose(
    stream: Stream, f: Vector, count: int, among: Candidates, weights: Weights,
    avoid: GivenRowsOrNone, ends: Vector, guide: Integers, out: Integers,
) -> None:  # fmt: skip
    """Fill out[i] with one of `count` candidates that is not in column i of `avoid`.

    Without `among` they are 0, 1, 2, ..., and without `weights` their chances are equal. `ends` and
    `guide` are scratch space, two longer than `weights`.
    """
    state, table = read_state(stream), (ends, guide)
    if len(weights):
        _tabulate(weights, ends, guide)
    for i in range(len(f)):
        out[i], state = _draw(state, among, count, weights, table)
    for i in range(len(f) if len(avoid) else 0):
        tries = 0
        while _is_avoided(out[i], avoid, i):
            out[i], state = _draw(state, among, count, weights, table)
            if (tries := tries + 1) == _TRIES:
                out[i], state = _one_by_one(state, among, count, weights, avoid, i)
    write_state(stream, state)
