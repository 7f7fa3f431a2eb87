import os
import random
import shlex
import signal
import sys
import time

import pytest

from tests.grids import slow
from tests.harness import assert_same_rows, run_files, stored_ids, wait_for

SLOW = {"SLOW": "1"}


@pytest.mark.parametrize(
    ("executor", "number"),
    [("local", signal.SIGINT), ("ray", signal.SIGINT), ("ray", signal.SIGTERM)],
)
@pytest.mark.slow
def test_a_signal_saves_prints_the_command_and_leaves_no_process(
    spawn, local, tmp_path, executor, number
):
    out = tmp_path / "my out"
    process = spawn.start(*slow(1000), f"executor={executor}", "out=my out", env=SLOW)
    before = len(wait_for(lambda: stored_ids(out), process))
    assert spawn.family()
    os.killpg(process.pid, number)  # To the whole group, as a terminal and Slurm send it.
    finished = spawn.finish(process, status=128 + number)
    wait_for(lambda: not spawn.family())
    assert "Traceback" not in finished.err
    assert "failed" not in finished.err
    assert f"Stopped: {len(stored_ids(out)):,} saved" in finished.out
    assert len(stored_ids(out)) > before or number == signal.SIGTERM

    python, flag, package, *resume = shlex.split(finished.out.splitlines()[-1])
    assert (python, flag, package) == ("python", "-m", "sweep")
    spawn(*resume, "executor=local")
    local(*slow(1000))
    assert_same_rows(out, "out")


@pytest.mark.slow
def test_a_driver_killed_at_random_moments_resumes_to_the_same_rows(spawn, local, tmp_path):
    rng, out, count = random.Random(7), tmp_path / "killed", 0
    for executor in ("ray", "local", "ray"):
        process = spawn.start(*slow(1000), f"executor={executor}", "out=killed", env=SLOW)
        wait_for(lambda count=count: len(stored_ids(out)) > count, process)
        moment = time.monotonic() + rng.uniform(0, 3.2)
        while time.monotonic() < moment:
            stored_ids(out)  # Every file must be readable at every look.
            time.sleep(0.02)
        assert spawn.family()
        process.kill()
        assert process.wait() == -9
        # Ray's two idle agents take a minute to notice; all else must go at once.
        wait_for(lambda: len(spawn.family()) <= 2)
        spawn.kill_all()
        process.communicate()
        count = len(stored_ids(out))
    assert f"{count} already stored" in spawn(*slow(1000), "out=killed").out
    local(*slow(1000))
    assert_same_rows(out, "out")
    assert len(run_files(out)) <= 6


@pytest.mark.slow
def test_finished_runs_reach_the_disk_while_a_long_run_goes_on(spawn, tmp_path):
    command = [*slow(1), "variant=de", "problem.kwargs.pause=1.1,600", "executor=local", "out=out"]
    process = spawn.start(*command, env=SLOW)
    assert len(wait_for(lambda: stored_ids(tmp_path / "out"), process)) == 1


@pytest.mark.parametrize(
    "each", [[[f"shard={index}/3"] for index in range(3)], [[], []]], ids=["shards", "twice"]
)
@pytest.mark.slow
def test_sweeps_at_once_leave_each_run_exactly_once(spawn, local, tmp_path, each):
    command = [*slow(120), "executor=local", "out=shared"]
    for process in [spawn.start(*command, *own, env=SLOW) for own in each]:
        spawn.finish(process)
    local(*slow(120))
    assert_same_rows(tmp_path / "shared", "out")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_child_that_the_users_code_forks_loses_no_signal(spawn, number):
    """A pool that is closed at once signals its worker while that is still starting."""
    script = f"""
import os, signal, time
from sweep.execute.interrupts import Interrupts
with (interrupts := Interrupts()).caught():
    for _ in range(100):
        if not (child := os.fork()):
            time.sleep(30)
            os._exit(0)
        os.kill(child, {number:d})
        assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -{number:d}
    assert interrupts.signal is None
    signal.raise_signal({number:d})
print(interrupts.signal)
"""
    assert spawn(program=[sys.executable, "-c", script]).out == f"{number:d}\n"
