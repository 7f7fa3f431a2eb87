"""L-SRTDE's two populations of n members each: the newest in x[:n], and the top in x[n:].

A generation's plan has a column per trial, in two tables whose rows kernels/codes.py names.
"""

from typing import Any

from numba import int64, uint64

from de_core.kernels.addresses import load, read, row_start, store
from de_core.kernels.arguments import IntegerMatrix, Integers, Matrix, Stream, Vector
from de_core.kernels.codes import AFTER, BEFORE, RATE, SCALE, SHARE
from de_core.kernels.draws import next_below, next_uniform, read_state, write_state
from de_core.kernels.elementary import log
from de_core.kernels.jit import direct, helper
from de_core.kernels.parameters import next_normals
from de_core.kernels.pbest import to_pbest
from de_core.kernels.rows import end_row, new_row, next_choices, put
from de_core.kernels.selection import copy_row, send_for
from de_core.kernels.simd import BLOCK, WIDTH, absolute, block, columns, lanes, unpack, where


@helper
def _steps_from(start: Any, slot: Any, n: Any) -> Any:
    return slot - start + (n if slot < start else 0)


@direct
def regroup(
    order: Integers, first_slot: int, wins: int, places: Integers, kept: Integers, ranking: Integers
) -> None:
    """Choose the next two populations, of len(ranking) each, from all members in `order`.

    The newest lose their worst, and keep their order. The top are the best of the old top and the
    winners, best first. `ranking` lists the new newest from best to worst. `places` is scratch.
    """
    n, size = len(order) // 2, len(ranking)
    ranked = tops = 0
    for k in range(2 * n):
        member = order[k]
        if member < n:
            places[member] = ranked
            ranked += 1
        if tops < size and (member >= n or _steps_from(first_slot, member, n) < wins):
            kept[size + tops] = member
            tops += 1
    place = 0
    for member in range(n):
        if places[member] < size:
            kept[place], ranking[places[member]] = member, place
            place += 1


@helper
def _next_rank(state: Any, n: Any) -> Any:
    """Rank k has the weight exp(-3k/n)."""
    fraction, state = next_uniform(state)
    depth = -unpack(log(lanes(1.0 - fraction * (1.0 - 0.049787068367863944))))[0]  # exp(-3)
    rank = int64(depth * n * (1 / 3))
    return rank if rank < n else n - 1, state


@direct
def plan(
    stream: Stream, ranking: Integers, leaders: int, mean_F: float, memory_CR: Vector,
    members: IntegerMatrix, numbers: Matrix,
) -> None:  # fmt: skip
    """Draw each trial's parent, pbest, a and b, its F and its CR."""
    state, n = read_state(stream), len(ranking)
    for t in range(n):
        parent, state = next_below(state, n)
        # As in the authors' program, it is the places that must differ, even across populations.
        pbest = parent
        while pbest == parent:
            pbest, state = next_below(state, leaders)
        a = b = pbest
        while a == pbest:
            rank, state = _next_rank(state, n)
            a = ranking[uint64(rank)]
        while (b == pbest) | (b == a):
            b, state = next_below(state, n)
        members[0, t], members[1, t], members[2, t], members[3, t] = parent, n + pbest, a, n + b
        cell, state = next_below(state, len(memory_CR))
        numbers[RATE, t] = memory_CR[uint64(cell)]
    for t in range(0, n, WIDTH):
        # Neither needs limits: F is 17 deviations inside [0, 1], and a CR beyond acts as 0 or 1.
        noise, state = next_normals(state)
        store(numbers, SCALE, t, n - t, mean_F + 0.02 * noise)
        noise, state = next_normals(state)
        store(numbers, RATE, t, n - t, load(numbers, RATE, t, n - t) + 0.05 * noise)
    write_state(stream, state)


@direct
def build(
    stream: Stream, x: Matrix, members: IntegerMatrix, numbers: Matrix, first: int, slot: int,
    immediate: bool, box: Matrix, repair: int, out: Matrix,
) -> int:  # fmt: skip
    """Write trials from number `first` on, and return how many.

    If `immediate`, stop before one that reads a slot which an earlier one's win could overwrite.
    """
    state, n, dim = read_state(stream), members.shape[1], x.shape[1]
    k = 0
    for t in range(first, n):
        parent, a, F = members[0, t], members[2, t], numbers[SCALE, t]
        if immediate and (_steps_from(slot, parent, n) < k or _steps_from(slot, a, n) < k):
            break
        for source in range(4):
            send_for(x, members[source, min(t + 1, n - 1)])
        terms = (x, parent, F, members[1, t], F, a, row_start(x, members[3, t]))
        limit = int64(numbers[RATE, t] * 65536.0 + 0.5)
        forced, state = next_below(state, dim)
        taken = block(0.0)
        row, inside = new_row(out, k, x, parent, box, repair)
        for j in range(0, dim, BLOCK):
            count = dim - j
            donor = to_pbest(terms, j, count)
            mask, state = next_choices(state, limit, count)
            mask = mask | (absolute(columns(j - forced)) < 0.5)
            taken += where(mask & (columns(j) < dim), 1.0, 0.0)
            inside = put(where(mask, donor, read(x, parent, j, count)), row, j, count, inside)
        state = end_row(state, row, inside)
        numbers[SHARE, t] = sum(unpack(taken)) / dim
        k += 1
    write_state(stream, state)
    return k


@direct
def compete(
    x: Matrix, f: Vector, trials: Matrix, values: Vector, members: IntegerMatrix, numbers: Matrix,
    first: int, slot: int,
) -> int:  # fmt: skip
    """In turn, a trial that is no worse than whoever now has its parent's place takes the next
    slot. Returns how many did."""
    n, wins = members.shape[1], 0
    for k in range(len(values)):
        t = first + k
        numbers[BEFORE, t], numbers[AFTER, t] = f[members[0, t]], values[k]
        if values[k] <= numbers[BEFORE, t]:
            f[slot] = values[k]
            copy_row(trials, k, x, slot)
            slot, wins = slot + 1 if slot + 1 < n else 0, wins + 1
    return wins
