"""The one generation loop: it owns the budget, stopping, NaN handling, constraints and records."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from de_core import kernels
from de_core.evaluation import Account, Measure, scorer
from de_core.history import History
from de_core.outside.optimiser import Outside
from de_core.population import Floats, Population
from de_core.problems.problem import Problem
from de_core.result import Result, result_of
from de_core.stopping import Stop
from de_core.trace import Trace
from de_core.variant import Variant
from de_core.variants import BUILT_IN
from de_core.variants.lshade import LSHADE

Callback = Callable[[Result], object]
# When the best value is recorded: at each multiple of a count, and at listed counts.
_Schedule = tuple[int | None, Sequence[int]]


@dataclass
class State:
    """All that a run holds between two generations."""

    pop: Population
    history: History
    account: Account
    variant: dict[str, Any]
    generation: int
    seconds: float
    trace: Trace | None = None


@dataclass(frozen=True)
class Host:
    """What the surroundings lend to a run. Only the clock can change its result."""

    # Takes the place of the problem's own, to use several cores or to seed the objective.
    measure: Measure | None = None
    clock: Callable[[], float] = time.perf_counter
    # It must copy or pickle the state at once.
    save: Callable[[State], None] | None = None
    seconds_between_saves: float = math.inf
    resume_from: State | None = None


_NO_HOST = Host()
_ONLY_SELECT = (Variant.tell, LSHADE.tell)


def run(
    problem: Problem,
    variant: Variant,
    stop: Stop,
    seed: int,
    callback: Callback | None = None,
    record_every: int | None = None,
    host: Host = _NO_HOST,
    traced: bool = False,
    record_at: Sequence[int] = (),
) -> Result:
    schedule = (record_every, record_at)
    stop.check_suits(variant)
    if isinstance(variant, Outside):
        return _run_outside(problem, variant, stop, seed, callback, schedule, host)
    budget = math.inf if stop.max_evals is None else stop.max_evals
    last_generation = -1 if stop.max_generations is None else stop.max_generations
    # Built-in variants are tested to stay in bounds; any other is held to them here.
    trusted = type(variant) in BUILT_IN
    timed = stop.max_seconds is not None or host.save is not None

    began = host.clock()
    state = host.resume_from or _first_state(problem, variant, stop, seed, schedule, host)
    if state.variant:  # Calling `vars` slows every later use of the variant's attributes.
        vars(variant).update(state.variant)
    pop, history, account, generation = state.pop, state.history, state.account, state.generation
    began, next_save = began - state.seconds, state.seconds + host.seconds_between_saves
    evaluate = scorer(problem, account, host.measure)
    # Another `tell` may keep its trials, and so gets a copy.
    repair = pop._repair_if_outside if type(variant).tell in _ONLY_SELECT else pop.repair
    trace = state.trace or (Trace(pop, budget) if traced else None)

    while True:
        if history.evals_to_target is not None:
            reason = "target"
            break
        if stop.spread is not None and kernels.selection.spread(pop.f) <= stop.spread:
            reason = "spread"
            break
        remaining = budget - history.evals
        if not remaining or generation == last_generation:
            reason = "max_generations" if remaining else "max_evals"
            break
        if timed:
            seconds = host.clock() - began
            if stop.max_seconds is not None and seconds >= stop.max_seconds:
                reason = "max_seconds"
                break
            if host.save and seconds >= next_save:
                host.save(State(pop, history, account, vars(variant), generation, seconds, trace))
                next_save = host.clock() - began + host.seconds_between_saves

        generation += 1
        trials = variant.ask(pop) if trusted else repair(variant.ask(pop))
        whole = len(trials) <= remaining
        if not whole:
            trials = trials[: int(remaining)]
        values = evaluate(trials)
        history.record(trials, values)
        pop.evals = history.evals
        if whole and trace and history.evals >= trace.due:
            trace.tell(variant, pop, trials, values)
        elif whole:
            variant.tell(pop, trials, values)
        if callback is not None and _says_stop(
            callback, result_of(problem, history, account, generation, "")
        ):
            reason = "callback"
            break

    result = _final(problem, history, account, generation, reason)
    return replace(result, trace=trace.series()) if trace else result


def _run_outside(
    problem: Problem,
    optimiser: Outside,
    stop: Stop,
    seed: int,
    callback: Callback | None,
    schedule: _Schedule,
    host: Host,
) -> Result:
    from de_core.outside.serving import serve

    history = _history(problem, stop, problem.bounds[:, 0], schedule)
    account, began = Account(problem._noise(seed)), host.clock()

    def other_reason(calls: int) -> str | None:
        if callback and _says_stop(callback, result_of(problem, history, account, calls, "")):
            return "callback"
        late = stop.max_seconds is not None and host.clock() - began >= stop.max_seconds
        return "max_seconds" if late else None

    evaluate = scorer(problem, account, host.measure)
    reason, calls = serve(optimiser, problem, stop, seed, evaluate, history, other_reason)
    return _final(problem, history, account, calls, reason)


def _final(problem: Problem, history: History, account: Account, steps: int, reason: str) -> Result:
    found = history.best_f < math.inf
    return result_of(problem, history, account, steps, reason if found else "no_finite_value")


def _history(problem: Problem, stop: Stop, first: Floats, schedule: _Schedule) -> History:
    target, optimum = stop.target, problem.optimum
    if problem._conditions.maximize and optimum is not None:
        optimum = -optimum
    elif problem._conditions.maximize and target is not None:
        target = -target  # With no optimum, it is on the value itself.
    return History(first, target, optimum, *schedule)


def _first_state(
    problem: Problem, variant: Variant, stop: Stop, seed: int, schedule: _Schedule, host: Host
) -> State:
    conditions = problem._conditions
    box = conditions.search_box(problem.bounds)
    pop = Population(box, variant.NP, variant.repair, seed, stop.max_evals)
    variant._place(pop)
    if conditions.x0 is not None:
        pop.x[0] = conditions.x0
        pop.x[0].clip(pop.low, pop.high, out=pop.x[0])  # A whole-number coordinate's box differs.
    history = _history(problem, stop, pop.x[0], schedule)
    account = Account(problem._noise(seed))
    values = scorer(problem, account, host.measure)(pop.x)
    history.record(pop.x, values)
    pop.f[:], pop.evals = values, history.evals
    variant.start(pop)
    return State(pop, history, account, {}, 0, 0.0)


def _says_stop(callback: Callback, so_far: Result) -> bool:
    try:
        return bool(callback(so_far))
    except StopIteration:
        return True
