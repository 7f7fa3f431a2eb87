"""The classic donors' trials.

`rows` is a mask of the rows to build, or empty for all. `F` and `CR` hold one value per row, or
one for all. rows.py describes `box`.
"""

from typing import Any

from numba import int64, uint64

from de_core.kernels.addresses import CACHED, prefetch, read
from de_core.kernels.arguments import (
    GivenMask,
    GivenMaskOrNone,
    GivenPoints,
    GivenRates,
    GivenRows,
    IntegerMatrix,
    Matrix,
    Stream,
    Vector,
)
from de_core.kernels.codes import BINOMIAL
from de_core.kernels.draws import (
    centred_uniform,
    fill_partner_row,
    next_word,
    read_state,
    write_state,
)
from de_core.kernels.elementary import tan_pi
from de_core.kernels.jit import direct, helper, kernel
from de_core.kernels.rows import build_row, end_row, is_inside, new_row, next_row, of_row, put
from de_core.kernels.simd import (
    BLOCK,
    absolute,
    block,
    columns,
    every,
    joined,
    quarters_below,
    where,
)


@helper
def _one_difference(terms: Any, j: Any, count: Any) -> Any:
    x, F, base, a, b = terms
    return read(x, base, j, count) + F * (read(x, a, j, count) - read(x, b, j, count))


@helper
def _two_differences(terms: Any, j: Any, count: Any) -> Any:
    first, c, d = terms
    x, F = first[0], first[1]
    v = _one_difference(first, j, count)
    return v + F * (read(x, c, j, count) - read(x, d, j, count))


@helper
def _member(members: Any, i: Any) -> Any:
    index = members[uint64(i)]
    if uint64(index) >= uint64(len(members)):
        raise IndexError("a donor names a member that is not in the population")
    return index


@helper
def _first_terms(x: Any, members: Any, F: Any, i: Any) -> Any:
    base, a, b = _member(members[0], i), _member(members[1], i), _member(members[2], i)
    return x, of_row(F, i), base, a, b


@helper
def _looking_ahead(ahead: Any, j: Any, count: Any) -> Any:
    """`_one_difference`. Where the cache is too small, it also sends for what row k will need."""
    terms, members, out, k = ahead
    x = terms[0]
    if x.size > CACHED:
        for row in (k, members[0, uint64(k)], members[1, uint64(k)], members[2, uint64(k)]):
            prefetch(x, row, j)
        prefetch(out, k, j)
    return _one_difference(terms, j, count)


@direct
def one_difference(
    stream: Stream, x: Matrix, members: GivenRows, F: GivenRates, CR: GivenRates, kind: int,
    box: Matrix, repair: int, rows: GivenMaskOrNone, out: Matrix,
) -> None:  # fmt: skip
    """Donors x[m0] + F(x[m1] - x[m2])."""
    state = read_state(stream)
    i, pending = next_row(rows, True, len(x), int64(-1), uint64(0))
    while i < len(x):
        terms, rate = _first_terms(x, members, F, i), of_row(CR, i)
        following, pending = next_row(rows, True, len(x), i, pending)
        ahead = terms, members, out, min(following, len(x) - 1)
        state = build_row(_looking_ahead, ahead, state, x, i, rate, kind, box, repair, out)
        i = following
    write_state(stream, state)


@helper
def _rand_1_rows(
    state: Any, x: Any, members: Any, F: Any, CR: Any, box: Any, repair: Any, out: Any
) -> Any:
    for i in range(len(x)):
        terms = (x, F, members[0, i], members[1, i], members[2, i])
        state = build_row(_one_difference, terms, state, x, i, CR, BINOMIAL, box, repair, out)
    return state


@direct
def rand_1_bin(
    stream: Stream, x: Matrix, members: IntegerMatrix, F: float, CR: float, box: Matrix,
    repair: int, out: Matrix,
) -> None:  # fmt: skip
    """`fill_partners` and `one_difference` in one call, for the commonest case."""
    state = fill_partner_row(read_state(stream), int64(-1), members, int64(0))
    state = fill_partner_row(state, int64(-1), members, int64(1))
    state = fill_partner_row(state, int64(-1), members, int64(2))
    # On short rows a loop costs as much as the sums in it. Around D=10, which papers use most, the
    # branch gives a copy of the code in which the compiler has unrolled it.
    if 8 <= x.shape[1] < 12:
        write_state(stream, _rand_1_rows(state, x, members, F, CR, box, repair, out))
        return
    write_state(stream, _rand_1_rows(state, x, members, F, CR, box, repair, out))


@direct
def two_differences(
    stream: Stream, x: Matrix, members: GivenRows, F: GivenRates, CR: GivenRates, kind: int,
    box: Matrix, repair: int, rows: GivenMaskOrNone, out: Matrix,
) -> None:  # fmt: skip
    """Donors x[m0] + F(x[m1] - x[m2]) + F(x[m3] - x[m4])."""
    state = read_state(stream)
    for i in range(len(x)):
        if not len(rows) or rows[i]:
            terms = _first_terms(x, members, F, i), _member(members[3], i), _member(members[4], i)
            rate = of_row(CR, i)
            state = build_row(_two_differences, terms, state, x, i, rate, kind, box, repair, out)
    write_state(stream, state)


@helper
def _vertex(terms: Any, j: Any, count: Any) -> Any:
    x, a, b, c, rise_b, rise_c = terms
    origin = read(x, a, j, count)
    to_b, to_c = read(x, b, j, count) - origin, read(x, c, j, count) - origin
    weight_b, weight_c = to_b * rise_c, to_c * rise_b
    v = origin + 0.5 * (to_c * weight_c - to_b * weight_b) / (weight_c - weight_b)
    return where(absolute(v) <= 1.7976931348623157e308, v, origin)


@direct
def interpolation(
    stream: Stream, x: Matrix, f: Vector, a: int, members: IntegerMatrix, CR: GivenRates,
    kind: int, box: Matrix, repair: int, others: GivenMask, out: Matrix,
) -> None:  # fmt: skip
    """Donors at the vertex of each coordinate's parabola through member `a` and two partners,
    which are drawn into `members`. The rows in the mask `others` are left alone."""
    state = fill_partner_row(read_state(stream), a, members, int64(0))
    state = fill_partner_row(state, a, members, int64(1))
    i, pending = next_row(others, False, len(x), int64(-1), uint64(0))
    while i < len(x):
        b, c = members[0, i], members[1, i]
        terms = (x, a, b, c, f[b] - f[a], f[c] - f[a])
        state = build_row(_vertex, terms, state, x, i, of_row(CR, i), kind, box, repair, out)
        i, pending = next_row(others, False, len(x), i, pending)
    write_state(stream, state)


@helper
def _cauchy_draws(state: Any, count: Any) -> Any:
    """A block's uniform numbers and its words for crossover. They are drawn four at a time."""
    low, state = centred_uniform(state)
    first, state = next_word(state)
    high, second = low, first
    if BLOCK > 4 and count > 4:
        high, state = centred_uniform(state)
        second, state = next_word(state)
    return joined(low, high), first, second, state


@kernel
def cauchy(
    stream: Any, x: Any, centre: Any, scale: Any, chance: Any, box: Any, repair: Any, rows: Any,
    out: Any,
) -> None:  # fmt: skip
    """Each coordinate is, with that chance, member `centre`'s plus Cauchy noise."""
    state, dim, limit = read_state(stream), x.shape[1], int64(chance * 65536.0 + 0.5)
    i, pending = next_row(rows, True, len(x), int64(-1), uint64(0))
    while i < len(x):
        following, pending = next_row(rows, True, len(x), i, pending)
        row, inside = new_row(out, i, x, i, box, repair)
        for j in range(0, dim, BLOCK):
            count = dim - j
            prefetch(x, following, j)
            prefetch(out, following, j)
            fractions, first, second, state = _cauchy_draws(state, count)
            # The padding beyond the row must stay zero.
            step = where(columns(0) < count, scale * tan_pi(fractions), 0.0)
            moved = read(x, centre, j, count) + step
            v = where(quarters_below(first, second, limit), moved, read(x, i, j, count))
            inside = put(v, row, j, count, inside)
        _, state = next_word(state)  # Stored results depend on this draw.
        state, i = end_row(state, row, inside), following
    write_state(stream, state)


@helper
def _given(terms: Any, j: Any, count: Any) -> Any:
    donors, i = terms
    return read(donors, i, j, count)


@direct
def crossover(
    stream: Stream, x: Matrix, donors: GivenPoints, CR: GivenRates, kind: int, box: Matrix,
    repair: int, out: Matrix,
) -> None:  # fmt: skip
    state = read_state(stream)
    for i in range(len(x)):
        state = build_row(_given, (donors, i), state, x, i, of_row(CR, i), kind, box, repair, out)
    write_state(stream, state)


@helper
def _two_uniform_blocks(state: Any, count: Any) -> Any:
    """They take turns to draw four numbers."""
    a, state = centred_uniform(state)
    b, state = centred_uniform(state)
    c, d = a, b
    if BLOCK > 4 and count > 4:
        c, state = centred_uniform(state)
        d, state = centred_uniform(state)
    return joined(a, c), joined(b, d), state


@kernel
def spanning(stream: Any, x: Any, F: Any, box: Any, repair: Any, out: Any) -> None:
    """Rows 2i and 2i + 1 are x ± F(m - l): l is uniform in the box below x, and m above it."""
    state, dim = read_state(stream), x.shape[1]
    for i in range(len(x)):
        ahead, first = new_row(out, 2 * i, x, i, box, repair)
        behind, second = new_row(out, 2 * i + 1, x, i, box, repair)
        for j in range(0, dim, BLOCK):
            count = dim - j
            v, low, high = read(x, i, j, count), read(box, 0, j, count), read(box, 1, j, count)
            prefetch(x, i + 1, j)
            prefetch(out, 2 * i + 2, j)
            prefetch(out, 2 * i + 3, j)
            down, up, state = _two_uniform_blocks(state, count)
            step = F[i] * ((up + 0.5) * (high - v) + (down + 0.5) * (v - low))
            first = put(v + step, ahead, j, count, first)
            second = put(v - step, behind, j, count, second)
        state = end_row(end_row(state, ahead, first), behind, second)
    write_state(stream, state)


@direct
def are_inside(points: Matrix, box: Matrix) -> bool:
    dim, inside = points.shape[1], block(0.0) < 1.0
    whole = dim & -BLOCK
    for i in range(len(points)):
        inside = inside & is_inside(read(points, i, whole, dim - whole), box, whole, dim - whole)
        for j in range(0, whole, BLOCK):
            inside = inside & is_inside(read(points, i, j, BLOCK), box, j, int64(BLOCK))
    return every(inside)


@direct
def repaired(
    stream: Stream, x: Matrix, points: Matrix, box: Matrix, repair: int, out: Matrix
) -> None:
    """Copy the points, and bring them into the box."""
    state, dim, whole = read_state(stream), x.shape[1], x.shape[1] & -BLOCK
    for i in range(len(out)):
        row, inside = new_row(out, i, x, i if i < len(x) else i % len(x), box, repair)
        for j in range(0, whole, BLOCK):
            inside = put(read(points, i, j, BLOCK), row, j, int64(BLOCK), inside)
        if whole < dim:
            inside = put(read(points, i, whole, dim - whole), row, whole, dim - whole, inside)
        state = end_row(state, row, inside)
    write_state(stream, state)
