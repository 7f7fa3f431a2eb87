"""Random draws inside kernels.

Passing a NumPy Generator to a kernel costs more than a whole generation does. Kernels step the
four-word state of NumPy's SFC64 themselves, and give the same words as it does. They hold the
state in a tuple while they work, which keeps it in registers.
"""

from typing import Any

from numba import int64, uint64

from de_core.kernels.arguments import IntegerMatrix, Stream, Vector
from de_core.kernels.jit import direct, helper, kernel
from de_core.kernels.simd import halves, opaque


@helper
def read_state(stream: Any) -> Any:
    return stream[0], stream[1], stream[2], stream[3]


@helper
def write_state(stream: Any, state: Any) -> None:
    stream[0], stream[1], stream[2], stream[3] = state


@helper
def next_word(state: Any) -> Any:
    a, b, c, counter = state
    # Or LLVM would regroup the sums of successive steps, into twice the work.
    word = opaque(a + b + counter)
    rotated = (c << uint64(24)) | (c >> uint64(40))
    a, b, c = b ^ (b >> uint64(11)), c + (c << uint64(3)), rotated + word
    return word, (a, opaque(b), c, opaque(counter + uint64(1)))


@helper
def next_uniform(state: Any) -> Any:
    word, state = next_word(state)
    return int64(word >> uint64(11)) * 2.0**-53, state


@helper
def next_below(state: Any, count: Any) -> Any:
    """A whole number in [0, count), for count < 2**24; the bias is below count / 2**40."""
    word, state = next_word(state)
    return int64(((word >> uint64(24)) * uint64(count)) >> uint64(40)), state


@helper
def next_between(state: Any, low: Any, high: Any) -> Any:
    fraction, state = next_uniform(state)
    value = low + fraction * (high - low)
    return high if high < value else value, state


@helper
def centred_uniform(state: Any) -> Any:
    """Four numbers in the open interval (-1/2, 1/2), of 32 random bits each."""
    first, state = next_word(state)
    second, state = next_word(state)
    return (halves(first, second) + 0.5) * 2.0**-32, state


@kernel
def fill_uniform(stream: Any, box: Any, out: Any) -> None:
    state = read_state(stream)
    for i in range(out.shape[0]):
        for j in range(out.shape[1]):
            out[i, j], state = next_between(state, box[0, j], box[1, j])
    write_state(stream, state)


@direct
def add_uniform(stream: Stream, values: Vector) -> None:
    state = read_state(stream)
    for i in range(len(values)):
        noise, state = next_uniform(state)
        values[i] += noise
    write_state(stream, state)


@helper
def fill_partner_row(state: Any, avoid: Any, out: Any, k: Any) -> Any:
    size = out.shape[1]
    for i in range(size):
        taken = True
        while taken:
            partner, state = next_below(state, size)
            taken = (partner == i) | (partner == avoid)
            for earlier in range(k):
                taken |= partner == out[uint64(earlier), uint64(i)]
        out[uint64(k), uint64(i)] = partner
    return state


@direct
def fill_partners(stream: Stream, avoid: int, out: IntegerMatrix) -> None:
    """Fill each column i with distinct members that are neither i nor `avoid`."""
    state = read_state(stream)
    for k in range(len(out)):
        # With a constant row, the loop over earlier partners disappears.
        if k == 0:
            state = fill_partner_row(state, avoid, out, int64(0))
        elif k == 1:
            state = fill_partner_row(state, avoid, out, int64(1))
        elif k == 2:
            state = fill_partner_row(state, avoid, out, int64(2))
        else:
            state = fill_partner_row(state, avoid, out, k)
    write_state(stream, state)


@kernel
def fill_from_groups(stream: Any, members: Any, edges: Any, out: Any) -> None:
    """Fill out[k, i] with one of members[edges[k]:edges[k + 1]] other than i."""
    state = read_state(stream)
    for k in range(out.shape[0]):
        start, size = edges[k], edges[k + 1] - edges[k]
        for i in range(out.shape[1]):
            partner = i
            while partner == i:
                offset, state = next_below(state, size)
                partner = members[uint64(start + offset)]
            out[k, i] = partner
    write_state(stream, state)
