"""CEC 2013, 2014, 2017, 2020 and 2022, on our own kernels and the competitions' own data."""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from numpy import asarray, empty

from de_core import kernels
from de_core.arrays import FLOAT, Floats
from de_core.problems.cec import cec2013, data, tables
from de_core.problems.cec.layout import lay_out
from de_core.problems.definition import Definition
from de_core.problems.problem import Function


@dataclass(frozen=True)
class Suite:
    # From a function's number and a dimension to the arguments of the kernel.
    lay_out: Callable[[int, int], tuple[Any, ...]]
    optima: Sequence[int]
    # The number at which each class of functions starts.
    classes: Mapping[int, str]
    dims: Sequence[int]
    # By dimension, the functions that the competition leaves undefined or gives no data for.
    gaps: Mapping[int, set[int]]
    kernel: str = "cec"
    revision: int = 1


SUITES = {
    2013: Suite(
        cec2013.lay_out,
        optima=[bias for bias in range(-1400, 1500, 100) if bias],
        classes={1: "unimodal", 6: "multimodal", 21: "composition"},
        dims=(2, 5, *range(10, 101, 10)),
        gaps={},
        kernel="cec2013",
    ),
    2014: Suite(
        lambda number, dim: lay_out(tables.CEC2014[number], 2014, number, dim),
        optima=range(100, 3100, 100),
        classes={1: "unimodal", 4: "multimodal", 17: "hybrid", 23: "composition"},
        dims=(2, 10, 20, 30, 50, 100),
        gaps={2: {*range(17, 23), 29, 30}},
        revision=2,
    ),
    2017: Suite(
        lambda number, dim: lay_out(tables.CEC2017[number], 2017, number, dim),
        optima=range(100, 3100, 100),
        classes={1: "unimodal", 4: "multimodal", 11: "hybrid", 21: "composition"},
        dims=(2, 10, 20, 30, 50, 100),
        gaps={2: {*range(11, 23), 29, 30}, 20: {*range(11, 20), 29, 30}},
        revision=2,
    ),
    2020: Suite(
        lambda number, dim: lay_out(tables.CEC2020[number], 2020, tables.FILES_2020[number], dim),
        optima=(100, 1100, 700, 1900, 1700, 1600, 2100, 2200, 2400, 2500),
        classes={1: "unimodal", 2: "multimodal", 5: "hybrid", 8: "composition"},
        dims=(2, 5, 10, 15, 20),
        gaps={2: {5, 6, 7}, 5: {7}},
    ),
    2022: Suite(
        lambda number, dim: lay_out(tables.CEC2022[number], 2022, number, dim),
        optima=(300, 400, 600, 800, 900, 1800, 2000, 2200, 2300, 2400, 2600, 2700),
        classes={1: "unimodal", 2: "multimodal", 6: "hybrid", 9: "composition"},
        dims=(2, 10, 20),
        gaps={2: {6, 7, 8}},
        revision=2,
    ),
}


@functools.lru_cache(maxsize=32)
def build(year: int, number: int, optimum: float, dim: int) -> Function:
    constants = (*SUITES[year].lay_out(number, dim), optimum)
    kernel = kernels.load(SUITES[year].kernel)

    def function(x: Floats) -> Floats:
        x, values = asarray(x, FLOAT, "C"), empty(len(x))
        kernel.evaluate(x, *constants, values)
        return values

    return function


def _definition(year: int, number: int) -> Definition:
    suite = SUITES[year]
    optimum = float(suite.optima[number - 1])
    return Definition(
        functools.partial(build, year, number, optimum),
        bounds=(-100, 100),
        optimum=optimum,
        optimum_x=None,
        dims=tuple(dim for dim in suite.dims if number not in suite.gaps.get(dim, ())),
        require=functools.partial(data.source, year),
        revision=suite.revision,
        suite=f"cec{year}",
        number=number,
        error_floor=1e-8,
        function_class=suite.classes[max(first for first in suite.classes if first <= number)],
    )


CEC = {
    f"cec{year}_f{number}": _definition(year, number)
    for year, suite in SUITES.items()
    for number in range(1, len(suite.optima) + 1)
}
