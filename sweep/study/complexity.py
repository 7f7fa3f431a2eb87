"""What an algorithm costs beyond its evaluations, measured as a competition prescribes."""

import math
import platform
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from importlib import metadata
from statistics import fmean

import numba
import numpy as np
import psutil

from de_core.evaluation import Measured, Measurer
from de_core.loop import Host, run
from de_core.population import Floats
from de_core.stopping import Stop
from sweep.messages.errors import SweepError, UsageError, first_line
from sweep.plan.build import build_problem
from sweep.plan.cell import Cell
from sweep.plan.configs import Configs
from sweep.plan.plan import Plan
from sweep.plan.request import read_requests
from sweep.plan.variants import build_variant
from sweep.protocols import PROTOCOLS, Protocol, Timing
from sweep.store.revisions import subject_of
from sweep.study.environment import cpu_facts

Clock = Callable[[], float]
_PRESCRIBED = ("problem", "seed", "stop")


@dataclass(frozen=True)
class Times:
    """In seconds. T1 is of the evaluations alone, and T2 of a whole run."""

    algorithm: str
    dim: int
    t0: float | None
    t1: float
    t2: float
    # The fewest of a run. They are below the budget if the algorithm ended by itself.
    evals: int

    @property
    def ratio(self) -> float:
        unit = self.t1 if self.t0 is None else self.t0
        return (self.t2 - self.t1) / unit if unit else math.nan


class Complexity:
    def __init__(self, overrides: Sequence[str], configs: Configs) -> None:
        """Plans the timed runs. The overrides choose the variants, and may choose `dim`."""
        for override in overrides:
            key = override.lstrip("+~").partition("=")[0]
            if key.partition(".")[0] in _PRESCRIBED:
                raise UsageError(f"the competition prescribes {key} for this table: leave it out")
        # Any budget will do to learn the protocol, which an experiment may be the one to name.
        request, *others = read_requests([*overrides, "stop.max_evals=1"], True, configs)
        if others or not request.options.protocol:
            raise UsageError(f"choose the competition, with one +protocol={'|'.join(PROTOCOLS)}")
        self.protocol: Protocol = PROTOCOLS[request.options.protocol]
        timing = self.protocol.timing
        prescribed = [
            f"problem={','.join(self.protocol.numbering[number] for number in timing.numbers)}",
            f"dim={','.join(map(str, timing.dims))}",
            *(f"stop.max_evals={timing.evals}", "stop.target=null", "record.at=null"),
        ]
        [request] = read_requests([*prescribed, *overrides], True, configs)
        self._cells = [cell for cell, _ in Plan.of(request).cells]

    def measure(self, clock: Clock = time.process_time) -> Iterator[Times]:
        """A row for each algorithm and dimension. Nothing is stored."""
        timing = self.protocol.timing
        t0 = _time_test_program(timing, clock) if timing.rounds else None
        rows = defaultdict(list)
        for cell in self._cells:
            rows[self._name(cell), cell.dim].append(cell)
        names = list(dict.fromkeys(name for name, _ in rows))
        for name, dim in sorted(rows, key=lambda row: (names.index(row[0]), row[1])):
            try:
                found = [_time_cell(cell, timing, clock) for cell in rows[name, dim]]
            except Exception as error:  # A user's variant may raise anything.
                cause = f"{type(error).__name__}: {first_line(error)}"
                raise SweepError(f"{name} failed at dim={dim}: {cause}") from None
            t1, t2, evals = zip(*found, strict=True)
            yield Times(name, dim, t0, fmean(t1), fmean(t2), min(evals))

    def _name(self, cell: Cell) -> str:
        """With the settings that tell it from its namesakes."""
        settings, subject = cell.variant.settings, subject_of(cell.variant.settings)
        namesakes = [
            other.variant.settings
            for other in self._cells
            if other.dim == cell.dim and subject_of(other.variant.settings) == subject
        ]
        swept = [key for key in settings if any(o.get(key) != settings[key] for o in namesakes)]
        return " ".join([subject, *(f"{k}={settings[k]}" for k in swept if k != "revision")])


def hardware() -> str:
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in ("NumPy", "Numba"))
    processor = cpu_facts().get("model name") or platform.processor() or platform.machine()
    return (
        f"{processor}, {psutil.virtual_memory().total / 2**30:.0f} GiB of memory; "
        f"{platform.system()} {platform.release()}; Python {platform.python_version()}, {versions}"
    )


def _time_cell(cell: Cell, timing: Timing, clock: Clock) -> tuple[float, float, int]:
    problem, stop = build_problem(cell.problem, cell.dim), Stop(**cell.stop.settings)
    sizes = []

    def noting_sizes(x: Floats, before: int) -> Measured:
        sizes.append(len(x))
        return Measurer(problem)(x, before)

    # This run is not timed. It compiles, and shows in which batches the algorithm evaluates.
    run(problem, build_variant(cell.variant), stop, 0, host=Host(noting_sizes))
    low, high = problem.bounds.T
    points = np.random.default_rng(0).uniform(low, high, (max(sizes), cell.dim))
    batches, function = [points[:size] for size in sizes], problem._function
    start = clock()
    for batch in batches:
        function(batch)
    t1, t2, evals = clock() - start, [], []
    for seed in range(timing.repeats):
        variant, start = build_variant(cell.variant), clock()
        evals.append(run(problem, variant, stop, seed).nfev)
        t2.append(clock() - start)
    return t1, fmean(t2), min(evals)


def _time_test_program(timing: Timing, clock: Clock) -> float:
    """It is compiled, as the functions are: the rules ask for one style of programming."""
    compiled = numba.njit(_test_program)
    compiled(1, timing.restarts)
    start = clock()
    compiled(timing.rounds or 0, timing.restarts)
    return clock() - start


def _test_program(rounds: int, restarts: bool) -> float:
    """The sum keeps the compiler from dropping a round."""
    x, total = 0.55, 0.0
    for i in range(1, rounds + 1):
        if restarts:
            x = 0.55 + i
        x = x + x
        x = x / 2
        x = x * x
        x = np.sqrt(x)
        x = np.log(x)
        x = np.exp(x)
        x = x / (x + 2)
        total += x
    return total
