"""Any function of CEC 2014, 2017, 2020 or 2022, from the tables that problems/cec/layout.py makes.

Lanes span points, so the short pieces of a hybrid fill them too, and each rotated coordinate is
summed in the order of the competitions' own code.
"""

from typing import Annotated, Any

from de_core.kernels.addresses import column, prefetch, workspace
from de_core.kernels.arguments import Declaration, Matrix, Vector
from de_core.kernels.cec_bases import base_value
from de_core.kernels.cec_format import (
    COMPONENT,
    ENTRY,
    GROUP,
    GROUP_ENTRY,
    MOST_COMPONENTS,
    PART,
    TERM,
)
from de_core.kernels.elementary import exp
from de_core.kernels.jit import direct, helper
from de_core.kernels.simd import POINTS, across, sqrt, unpack, where

Components = Annotated[Any, Declaration(COMPONENT)]
Parts = Annotated[Any, Declaration(PART)]
Terms = Annotated[Any, Declaration(TERM)]
Entries = Annotated[Any, Declaration(ENTRY)]
Groups = Annotated[Any, Declaration(GROUP)]
GroupEntries = Annotated[Any, Declaration(GROUP_ENTRY)]

# The largest dimension of any suite.
coordinates = workspace(100)
_of_components = workspace(MOST_COMPONENTS)


@helper
def rotate(y: Any, part: Any, terms: Any, entries: Any, z: Any) -> None:
    """Most of each matrix is zeros, so only its other entries are listed."""
    for j in range(len(terms)):
        total = across(0.0)
        for e in range(terms[j].start, terms[j].end):
            total += y[entries[e].column] * entries[e].value
        z[j] = total * part.scale + part.offset


@helper
def _rotate_group(y: Any, part: Any, group: Any, entries: Any, z: Any) -> None:
    """As `rotate`, for the terms of one group."""
    a = b = c = d = across(0.0)
    scale, offset, places = part.scale, part.offset, group.places
    if group.size > 2:
        for e in range(group.start, group.end):
            v, values = y[entries[e].column], entries[e].values
            a, b, c, d = a + v * values[0], b + v * values[1], c + v * values[2], d + v * values[3]
        z[places[2]], z[places[3]] = c * scale + offset, d * scale + offset
    else:
        for e in range(group.start, group.end):
            v, values = y[entries[e].column], entries[e].values
            a, b = a + v * values[0], b + v * values[1]
    z[places[0]], z[places[1]] = a * scale + offset, b * scale + offset


@helper
def closeness(squared_distance: Any, dim: Any, sigma: Any) -> Any:
    # Squaring lets it underflow to 0, as it must far outside the box.
    root = exp(squared_distance * (-0.25 / (dim * sigma * sigma)))
    return where(squared_distance > 0.0, root * root / sqrt(squared_distance), 1e99)


@direct
def evaluate(
    x: Matrix,
    components: Components,
    shifts: Matrix,
    parts: Parts,
    terms: Terms,
    groups: Groups,
    entries: GroupEntries,
    optimum: float,
    out: Vector,
) -> None:
    if len(components) > MOST_COMPONENTS:
        raise ValueError("a function has more components than the kernel has room for")
    n, dim = x.shape
    points, y, z = coordinates(), coordinates(), coordinates()
    distances, heights = _of_components(), _of_components()
    for i in range(0, n, POINTS):
        for j in range(dim):
            points[j] = column(x, i, j)
            prefetch(x, i + POINTS, j * POINTS)
        total = weighted = weights = across(0.0)
        g = 0
        for k in range(len(components)):
            component = components[k]
            squared_distance = value = across(0.0)
            for j in range(dim):
                offset = points[j] - shifts[k, j]
                squared_distance += offset * offset
                y[j] = offset * component.scale
            for p in range(component.start, component.end):
                own = terms[parts[p].start : parts[p].end]
                while g < len(groups) and groups[g].part == p:
                    _rotate_group(y, parts[p], groups[g], entries, z)
                    g += 1
                value += base_value(parts[p].kind, z, len(own), own)
            distances[k], heights[k] = squared_distance, component.height * value + component.bias
            total += heights[k]
        # Each weight is a long chain of steps. In a loop of their own, the chains overlap.
        for k in range(len(components) if len(components) > 1 else 0):
            weight = closeness(distances[k], dim, components[k].sigma)
            weighted, weights = weighted + weight * heights[k], weights + weight
        blend = where(weights > 0.0, weighted / weights, total / len(components))
        values = unpack(blend + optimum)
        for lane in range(POINTS if i + POINTS < n else n - i):
            out[i + lane] = values[lane]
