"""Any function of CEC 2013. Its parts are steps that transform a point, and then a base function.

The tables are those of cec_format.py, and problems/cec/cec2013.py makes them.
"""

import math
from typing import Any

from de_core.kernels import codes, exact
from de_core.kernels.addresses import column
from de_core.kernels.arguments import Matrix, Vector
from de_core.kernels.cec import Components, Entries, Parts, Terms, closeness, coordinates, rotate
from de_core.kernels.cec_bases import base_value
from de_core.kernels.elementary import exp, log, sin_pi
from de_core.kernels.jit import direct, helper
from de_core.kernels.simd import POINTS, absolute, across, floor, sqrt, unpack, where


@helper
def _oscillated(v: Any) -> Any:
    logarithm, positive = log(absolute(v)), v > 0.0
    half_turns = logarithm * (1 / math.pi)
    waves = sin_pi(where(positive, 10.0, 5.5) * half_turns)
    waves += sin_pi(where(positive, 7.9, 3.1) * half_turns)
    size = exp(logarithm + 0.049 * waves)
    return where(positive, size, where(v < 0.0, 0.0 - size, v))


@helper
def _step(y: Any, part: Any, terms: Any, entries: Any, z: Any) -> None:
    """From y into z, which still holds what the step before this one was given."""
    n = len(terms)
    if part.kind == codes.LINEAR:
        rotate(y, part, terms, entries, z)
    elif part.kind == codes.ASYMMETRY:
        for j in range(n):
            # The competition's code leaves the older value where the report keeps y.
            z[j] = where(y[j] > 0.0, exact.power(y[j], 1.0 + terms[j].constant * sqrt(y[j])), z[j])
    elif part.kind == codes.ROUNDING:
        for j in range(n):
            z[j] = where(absolute(y[j]) > 0.5, 0.5 * floor(2.0 * y[j] + 0.5), y[j])
    else:
        for j in range(n):
            z[j] = _oscillated(y[j]) if j == 0 or j == n - 1 else y[j]


@helper
def _root_of_powers(z: Any, terms: Any) -> Any:
    total = across(0.0)
    for j in range(len(terms)):
        power = across(1.0)
        for _ in range(int(terms[j].constant)):
            power *= absolute(z[j])
        total += power
    return sqrt(total)


@helper
def _ackley(z: Any, n: Any) -> Any:
    squared = cosines = across(0.0)
    for j in range(n):
        squared += z[j] * z[j]
        cosines += exact.cos(2.0 * math.pi * z[j])
    return 20.0 * (1.0 - exp(-0.2 * sqrt(squared / n))) + math.e * (1.0 - exp(cosines / n - 1.0))


@helper
def _chain(y: Any, parts: Any, terms: Any, entries: Any, z: Any) -> Any:
    value = across(0.0)
    for p in range(len(parts)):
        kind, own = parts[p].kind, terms[parts[p].start : parts[p].end]
        if kind >= codes.LINEAR:
            _step(y, parts[p], own, entries, z)
            y, z = z, y
        elif kind == codes.ROOT_OF_POWERS:
            value += _root_of_powers(y, own)
        elif kind == codes.ACKLEY:
            value += _ackley(y, len(own))
        else:
            for j in range(len(own)):
                z[j] = y[j] + parts[p].offset
            value += base_value(kind, z, len(own), own)
    return value


@direct
def evaluate(
    x: Matrix,
    components: Components,
    shifts: Matrix,
    parts: Parts,
    terms: Terms,
    entries: Entries,
    optimum: float,
    out: Vector,
) -> None:
    """It blends as `cec.evaluate` does. One loop for both would make that slower to compile."""
    n, dim = x.shape
    y, z = coordinates(), coordinates()
    for i in range(0, n, POINTS):
        total = weighted = weights = across(0.0)
        for k in range(len(components)):
            component, squared_distance = components[k], across(0.0)
            for j in range(dim):
                offset = column(x, i, j) - shifts[k, j]
                squared_distance += offset * offset
                y[j] = offset * component.scale
            value = _chain(y, parts[component.start : component.end], terms, entries, z)
            value = component.height * value + component.bias
            total += value
            if len(components) > 1:
                weight = closeness(squared_distance, dim, component.sigma)
                weighted, weights = weighted + weight * value, weights + weight
        values = unpack(where(weights > 0.0, weighted / weights, total / len(components)) + optimum)
        for lane in range(POINTS if i + POINTS < n else n - i):
            out[i + lane] = values[lane]
