"""Whole sweeps through `sweep.run`, each in a new process and an empty folder."""

import json
import subprocess
import sys
import tempfile

from benchmarks.beside.pairs import Pair, Side

# It makes the grids in turn, and prints the time, the CPU time and the evaluations of each.
_PROGRAM = """
import json, sys, time
start = time.perf_counter(), time.process_time()
import sweep
for number, grid in enumerate(json.loads(sys.argv[1])):
    runs = sweep.run(grid, out=f"out{number}", progress=False)
    end = time.perf_counter(), time.process_time()
    print(json.dumps([end[0] - start[0], end[1] - start[1], int(runs["evals"].sum())]))
    start = end
"""
_SHORT = {"variant": "de,lshade", "problem": "rastrigin", "dim": 30, "seed": "range(4)"}


def _timed(side: Side, grids: list[dict]) -> list[list]:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-c", _PROGRAM, json.dumps(grids)]
        printed = subprocess.check_output(command, env=side.environment, cwd=folder, text=True)
    return [json.loads(line) for line in printed.splitlines()]


def own_variant(side: Side, variant: str, rounds: int) -> Pair:
    """A user's variant and `lshade`: the CPU time of the whole call, from planning to storing.

    A sweep outlasts a shared machine's quiet spells, so the least time would be luck: this adds up
    many turns.
    """
    problems = ",".join(f"cec2017_f{k}" for k in range(1, 31))
    shared = {"problem": problems, "dim": 30, "seed": "range(3)", "executor": "local"}
    grids = [shared | {"variant": name} for name in (variant, "lshade")]
    loading = [grid | {"stop.max_evals": 1000} for grid in grids]
    turns = 4 * rounds
    times = _timed(side, loading + grids * turns)[2:]
    own, built_in = (sum(cpu for _, cpu, _ in times[k::2]) for k in (0, 1))
    return Pair(own, built_in, turns * times[0][2], same_bits=False)


def show_start(other: Side, this: Side, rounds: int) -> None:
    """In wall time, as Ray's processes start side by side. It needs an idle machine."""
    print("\n| eight short runs, seconds | the other | this |\n|---|--:|--:|")
    times = [[_timed(side, [_SHORT] * 2) for side in (other, this)] for _ in range(rounds)]
    for call, name in enumerate(("the first call", "a later call")):
        cells = (f"{min(both[k][call][0] for both in times):.2f}" for k in (0, 1))
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
