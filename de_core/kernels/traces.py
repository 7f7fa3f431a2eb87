"""The figures of a traced generation."""

import math

from de_core.kernels.addresses import load
from de_core.kernels.arguments import Matrix, Vector
from de_core.kernels.jit import direct
from de_core.kernels.simd import WIDTH, lanes, unpack, where


@direct
def success(f: Vector, values: Vector) -> float:
    """The share of trials that beat their parent. Each member has as many, one after the other."""
    if len(values) % len(f):
        return math.nan
    each, better = len(values) // len(f), 0
    for i in range(len(f)):
        for k in range(each):
            better += values[i * each + k] < f[i]
    return better / len(values)


@direct
def diversity(x: Matrix, box: Matrix) -> float:
    """The root mean square distance from the centroid, per coordinate and in widths of the box."""
    size, dim = x.shape
    squares = lanes(0.0)
    for j in range(0, dim, WIDTH):
        width = load(box, 1, j, dim - j) - load(box, 0, j, dim - j)
        scale = where(width > 0.0, 1.0 / width, 0.0)
        # From the first member, so that a population that has closed in loses no digits.
        origin, first, second = load(x, 0, j, dim - j), lanes(0.0), lanes(0.0)
        for i in range(size):
            offset = (load(x, i, j, dim - j) - origin) * scale
            first, second = first + offset, second + offset * offset
        squares = squares + (second - first * first * (1.0 / size))
    parts = unpack(squares)
    return math.sqrt(max(parts[0] + parts[1] + parts[2] + parts[3], 0.0) / (size * dim))


@direct
def mean(values: Vector) -> float:
    added = 0.0
    for i in range(len(values)):
        added += values[i]
    return added / len(values)
