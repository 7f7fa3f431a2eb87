"""Trials towards a p-best member, and the archive that widens their differences."""

from typing import Any

from numba import int64, uint64

from de_core.checks import InputError
from de_core.kernels.addresses import read, stacked_row
from de_core.kernels.arguments import (
    GivenIndicesOrNone,
    GivenMaskOrNone,
    GivenRates,
    GivenRows,
    GivenValues,
    IntegerMatrix,
    Integers,
    Matrix,
    Stream,
    Vector,
)
from de_core.kernels.codes import BINOMIAL
from de_core.kernels.draws import next_below, read_state, write_state
from de_core.kernels.jit import direct, helper, kernel
from de_core.kernels.ranking import rank_leaders
from de_core.kernels.rows import build_row, of_row
from de_core.kernels.selection import copy_row


@helper
def to_pbest(terms: Any, j: Any, count: Any) -> Any:
    x, i, pull, pbest, F, a, b = terms
    own = read(x, i, j, count)
    towards = own + pull * (read(x, pbest, j, count) - own)
    return towards + F * (read(x, a, j, count) - read(b, 0, j, count))


@helper
def _pbest_rows(
    state: Any, x: Any, choices: Any, rates: Any, kind: Any, box: Any, repair: Any, out: Any
) -> Any:
    (order, leaders, a, archive, stored), (pull, F, CR), n = choices, rates, len(x)
    for i in range(n):
        rank, state = next_below(state, leaders)
        if len(a):
            first = a[i]
        else:
            # Counting past the excluded members needs no second draw.
            first, state = next_below(state, n - 1)
            first += first >= i
        b, state = next_below(state, n + stored - 2)
        b += b >= (first if first < i else i)
        b += b >= (i if first < i else first)
        scale, last = of_row(F, i), stacked_row(x, archive, b)
        terms = (x, i, pull * scale, order[uint64(rank)], scale, first, last)
        state = build_row(to_pbest, terms, state, x, i, of_row(CR, i), kind, box, repair, out)
    return state


@direct
def current_to_pbest(
    stream: Stream, x: Matrix, f: Vector, table: IntegerMatrix, order: Integers, leaders: int,
    a: GivenIndicesOrNone, archive: Matrix, stored: int, pull: float, F: GivenRates,
    CR: GivenRates, kind: int, box: Matrix, repair: int, out: Matrix,
) -> None:  # fmt: skip
    """Donors x + pull·F(x[pbest] - x) + F(x[a] - y[b]), where y is x and then the archive.

    Without `a`, it is drawn. `table` and `order` are as in ranking.py.
    """
    state, n = read_state(stream), len(x)
    for i in range(len(a)):
        if uint64(a[i]) >= uint64(n):
            raise IndexError("a donor names a member that is not in the population")
        if a[i] == i:
            raise InputError("a must differ from its parent: choose it with avoid=[own]")
    rank_leaders(f, table, order, leaders)
    choices, rates = (order, leaders, a, archive, stored), (pull, F, CR)
    # As in trials.rand_1_bin, the branch gives a copy of the code that is unrolled for D=10.
    if 8 <= x.shape[1] < 12 and kind == BINOMIAL:
        write_state(stream, _pbest_rows(state, x, choices, rates, kind, box, repair, out))
        return
    state = _pbest_rows(state, x, choices, rates, kind, box, repair, out)
    write_state(stream, state)


@direct
def archive_beaten(
    stream: Stream, x: Matrix, f: Vector, values: GivenValues, archive: Matrix, stored: int,
    capacity: int, beaten: IntegerMatrix,
) -> int:  # fmt: skip
    """Append the members that the values beat, then drop rows at random. Returns the rows left.

    `beaten` is scratch space.
    """
    state = read_state(stream)
    # Listing them first avoids a branch that the CPU would mispredict.
    count = 0
    for i in range(len(x)):
        beaten[0, uint64(count)] = i
        count += values[i] < f[i]
    for k in range(count):
        copy_row(x, beaten[0, k], archive, stored + k)
    stored += count
    while stored > capacity:
        dropped, state = next_below(state, stored)
        stored -= 1
        copy_row(archive, stored, archive, dropped)
    write_state(stream, state)
    return stored


@helper
def _point(y: Any, k: Any, i: Any) -> Any:
    """The point that members[k, i] names. Beyond the last row of `members`, any will do."""
    x, archive, stored, members = y
    index = members[uint64(k), i] if k < len(members) else 0
    if uint64(index) >= uint64(len(x) + stored):
        raise IndexError("a donor names a member that is not in the population or its archive")
    return stacked_row(x, archive, index)


@helper
def _weighted(terms: Any, j: Any, count: Any) -> Any:
    used, K, F, base, a, b, c, d, e, f = terms
    v = read(base, 0, j, count) + K * (read(a, 0, j, count) - read(b, 0, j, count))
    if used > 3:
        v += F * (read(c, 0, j, count) - read(d, 0, j, count))
    if used > 5:
        v += F * (read(e, 0, j, count) - read(f, 0, j, count))
    return v


@direct
def weighted_differences(
    stream: Stream, x: Matrix, archive: Matrix, stored: int, members: GivenRows, F: GivenRates,
    K: GivenRates, CR: GivenRates, kind: int, box: Matrix, repair: int, rows: GivenMaskOrNone,
    out: Matrix,
) -> None:  # fmt: skip
    """Donors y[m0] + K(y[m1] - y[m2]) + F(y[m3] - y[m4]) + F(y[m5] - y[m6]), as far as `members`
    goes, where y is x and then the archive."""
    state = read_state(stream)
    for i in range(len(x)):
        if len(rows) and not rows[i]:
            continue
        y = (x, archive, stored, members)
        terms = (
            len(members), of_row(K, i), of_row(F, i), _point(y, int64(0), i),
            _point(y, int64(1), i), _point(y, int64(2), i), _point(y, int64(3), i),
            _point(y, int64(4), i), _point(y, int64(5), i), _point(y, int64(6), i),
        )  # fmt: skip
        state = build_row(_weighted, terms, state, x, i, of_row(CR, i), kind, box, repair, out)
    write_state(stream, state)


@helper
def _three_differences(terms: Any, j: Any, count: Any) -> Any:
    x, m, K, F = terms
    pulled = read(x, m[0], j, count) + K * (read(x, m[1], j, count) - read(x, m[2], j, count))
    first = read(x, m[3], j, count) - read(x, m[4], j, count)
    return pulled + F * first + F * (read(x, m[5], j, count) - read(x, m[6], j, count))


@kernel
def mixed(
    stream: Any, x: Any, cast: Any, table: Any, choices: Any, K: Any, F: Any, CR: Any, box: Any,
    repair: Any, out: Any,
) -> None:  # fmt: skip
    """Donors x[m0] + K(x[m1] - x[m2]) + F(x[m3] - x[m4]) + F(x[m5] - x[m6]).

    Member i takes m from column i of `cast`, at the rows that `table[choices[i]]` names.
    """
    state = read_state(stream)
    for i in range(len(x)):
        if uint64(choices[i]) >= uint64(len(table)):
            raise IndexError("a member has chosen a donor that is not in the table")
        r, c = table[choices[i]], cast[:, i]
        terms = (x, (c[r[0]], c[r[1]], c[r[2]], c[r[3]], c[r[4]], c[r[5]], c[r[6]]), K[i], F[i])
        state = build_row(_three_differences, terms, state, x, i, CR[i], BINOMIAL, box, repair, out)
    write_state(stream, state)
