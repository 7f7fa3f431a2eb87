"""The CEC 2008 large-scale suite. Its shift vectors are seeded unless `shift="official"`."""

import functools
from dataclasses import replace

import numpy as np

from de_core import kernels
from de_core.checks import InputError
from de_core.population import Floats
from de_core.problems.cec import data
from de_core.problems.definition import Definition
from de_core.problems.problem import Function
from de_core.problems.scalable import SCALABLE, compiled


def _official_shift(base: str, dim: int) -> Floats:
    if dim > 1000:
        raise InputError(f"dim={dim} is out of range: the official shift has 1,000 values")
    return data.table(2008, f"{base.partition('_')[0]}_shift_func_data.txt", 1, dim)[0]


def _biased(number: int, base: str, half_width: float, bias: float) -> Definition:
    def make(dim: int) -> Function:
        function = SCALABLE[base].make(dim)
        return lambda x: function(x) + bias

    return replace(
        SCALABLE[base],
        make=make,
        bounds=(-half_width, half_width),
        optimum=bias,
        default_shift=number,
        official_shift=functools.partial(_official_shift, base),
        suite="cec2008",
        number=number,
        function_class="unimodal" if number <= 2 else "multimodal",
    )


@functools.cache
def _random_table() -> Floats:
    state, states = 1, []
    for _ in range(16384 + 1):
        state = (1664525 * state + 1013904223) % 2**32
        states.append(state)
    return np.array(states[1:]) / (2**32 - 1)


def _fast_fractal(dim: int) -> Function:
    """Each coordinate's unit interval is cut into 1, 2 and 4 parts, each with up to two dips."""
    table, dips = _random_table(), []
    for span in (1, 2, 4):
        for part in range(1, span + 1):
            k = 6 * np.arange(dim) + span + part
            for m in range(2):
                first, second = (table.take(k + 2 * m + n, mode="wrap") for n in range(2))
                present = m < np.floor(3 * table[k % 256])
                narrowness = (2 - first) * span
                dips.append(((part - second) / span, present / narrowness, 2 * narrowness))
    centres, widths, steepness = map(np.array, zip(*dips, strict=True))
    kernel = kernels.fractal.fast_fractal
    # The scratch space is new each time: kept in the closure, it would enter a wrapper's identity.
    return lambda x: compiled(kernel, centres, widths, steepness, np.empty((1, dim)))(x)


CEC2008 = {
    "cec2008_f1": _biased(1, "sphere", 100, -450.0),
    "cec2008_f2": _biased(2, "schwefel_2_21", 100, -450.0),
    "cec2008_f3": _biased(3, "rosenbrock", 100, 390.0),
    "cec2008_f4": _biased(4, "rastrigin", 5, -330.0),
    "cec2008_f5": _biased(5, "griewank", 600, -180.0),
    "cec2008_f6": _biased(6, "ackley", 32, -140.0),
    "cec2008_f7": Definition(
        _fast_fractal, (-1, 1), None, None, suite="cec2008", number=7, function_class="multimodal"
    ),
}
