"""Sorting the members by value, and equal ones by index, starting from their last order.

Few members move in a generation, so those that are still in order are set aside, and only the
others are sorted. `table` is scratch space: two pairs of rows, each for keys and for the members
that have them.
"""

from typing import Any

import numpy as np
from numba import int64, uint64

from de_core.kernels.arguments import IntegerMatrix, Integers, Matrix, Vector
from de_core.kernels.jit import direct, helper
from de_core.kernels.selection import copy_row, send_for

# Runs of this length are sorted by insertion, and then merged.
_RUN = 12
_MAGNITUDE = 2**63 - 1
_NAN_KEY = 2**63 - 2


@helper
def _key(value: Any) -> Any:
    """An integer that sorts as NumPy sorts the value: -0 equals 0, and NaN comes last."""
    bits = np.float64(value + 0.0).view(np.int64)
    return bits ^ ((bits >> 63) & _MAGNITUDE) if value == value else _NAN_KEY


@helper
def _get(table: Any, row: Any, k: Any) -> Any:
    return table[uint64(row), uint64(k)], table[uint64(row + 1), uint64(k)]


@helper
def _set(table: Any, row: Any, k: Any, entry: Any) -> None:
    table[uint64(row), uint64(k)], table[uint64(row + 1), uint64(k)] = entry


@helper
def _before(entry: Any, other: Any) -> Any:
    return entry[0] < other[0] + (entry[1] < other[1])


@helper
def _sort(table: Any, start: Any, end: Any) -> Any:
    """Sort these columns of the first pair of rows. Returns the pair that then holds them."""
    source, target = int64(0), int64(2)
    for first in range(start, end, _RUN):
        for k in range(first + 1, min(first + _RUN, end)):
            entry, place = _get(table, source, k), k
            while place > first and _before(entry, _get(table, source, place - 1)):
                _set(table, source, place, _get(table, source, place - 1))
                place -= 1
            _set(table, source, place, entry)
    width = _RUN
    while width < end - start:
        for first in range(start, end, 2 * width):
            middle, last = min(first + width, end), min(first + 2 * width, end)
            a, b = first, middle
            # Arithmetic in place of a branch, which the CPU would mispredict half the time.
            while a < middle and b < last:
                second = int64(_before(_get(table, source, b), _get(table, source, a)))
                _set(table, target, a + b - middle, _get(table, source, a + second * (b - a)))
                a, b = a + 1 - second, b + second
            for k in range(a + b - middle, last):
                _set(table, target, k, _get(table, source, k if b < last else k - last + middle))
        source, target, width = target, source, 2 * width
    return source


@direct
def rank(f: Vector, table: IntegerMatrix, order: Integers) -> None:
    """`order` holds the members in some order already."""
    n, front = len(f), int64(0)
    kept, moved = int64(0), n
    highest: Any = int64(-_MAGNITUDE), int64(0)
    for k in range(n):
        member = order[k]
        entry = _key(f[uint64(member)]), member
        _set(table, front, kept, entry)
        _set(table, front, moved - 1, entry)
        has_moved = _before(entry, highest)
        highest = highest if has_moved else entry
        kept, moved = kept + 1 - has_moved, moved - has_moved
    source, a = _sort(table, kept, n), int64(0)
    for b in range(kept, n):
        # It is before the last of those that were kept, so `a` stays among them.
        entry = _get(table, source, b)
        while _before(_get(table, front, a), entry):
            order[uint64(a + b - kept)] = table[1, uint64(a)]
            a += 1
        order[uint64(a + b - kept)] = entry[1]
    for k in range(a, kept):
        order[uint64(k + n - kept)] = table[1, uint64(k)]


@helper
def rank_leaders(f: Any, table: Any, order: Any, leaders: Any) -> None:
    """As `rank`, but only the first `leaders` places. It is quick if they are few, or in order."""
    front, last = int64(0), leaders - 1
    for k in range(len(f)):
        member = order[k]
        entry, place = (_key(f[uint64(member)]), member), k
        if k > last:
            if not _before(entry, _get(table, front, last)):
                continue
            order[k], place = table[1, uint64(last)], last
        while place and _before(entry, _get(table, front, place - 1)):
            _set(table, front, place, _get(table, front, place - 1))
            place -= 1
        _set(table, front, place, entry)
    for k in range(leaders):
        order[k] = table[1, k]


@direct
def take_best(x: Matrix, f: Vector, order: Integers, new_x: Matrix, new_f: Vector) -> None:
    """Fill the new arrays with the best members, in order."""
    for k in range(len(new_f)):
        member = order[k]
        new_f[k] = f[uint64(member)]
        send_for(x, order[min(k + 2, len(new_f) - 1)])
        copy_row(x, member, new_x, k)
